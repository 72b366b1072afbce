"""The programs that a user would write: the method of lines around SciPy, and plain loops."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import integrate, sparse

Function = Callable[..., Any]


def insulated(t: float, u: Any, dx: float) -> tuple[float, float]:
    return u[0], u[-1]


def periodic(t: float, u: Any, dx: float) -> tuple[float, float]:
    return u[-1], u[0]


def held(left: Function, right: Function) -> Function:
    return lambda t, u, dx: (2 * left(t) - u[0], 2 * right(t) - u[-1])


def minmod(a: Any, b: Any) -> Any:
    return np.maximum(np.minimum(a, b), 0) + np.minimum(np.maximum(a, b), 0)


@dataclass(frozen=True)
class Lines:
    """u_t + f(u, x)_x = A(u)_xx + nonlocal(u) + s(x, t, u), with a ghost cell at each end.

    The flux is centred, or given its greatest `speed` Rusanov's between limited lines.
    `nonlocal_term(cells, dx)` gives that term's function.
    """

    ghosts: Function = insulated
    primitive: Function | None = None
    flux: Function | None = None
    speed: float = 0.0
    source: Function | None = None
    nonlocal_term: Function | None = None
    method: str = "LSODA"

    def solve(self, u0: Any, x: Any, end: float, rtol: float) -> Any:
        dx = x[1] - x[0]
        edges = np.append(x - dx / 2, x[-1] + dx / 2)
        term = self.nonlocal_term(len(x), dx) if self.nonlocal_term else None

        def rate(t: float, u: Any) -> Any:
            left, right = self.ghosts(t, u, dx)
            padded = np.concatenate(([left], u, [right]))
            change = np.diff(self.primitive(padded), 2) / dx**2 if self.primitive else 0 * u
            if self.flux:
                change -= np.diff(self._through(self.flux, padded, edges)) / dx
            if self.source:
                change += self.source(x, t, u)
            return change + term(u) if term else change

        options: dict[str, Any] = {"rtol": rtol, "atol": rtol / 100, "t_eval": [end]}
        if self.method == "LSODA":
            width = 2 if self.speed else 1
            options |= {"lband": width, "uband": width}
        if self.method == "BDF":  # on a ring, whose matrix is not banded
            offsets = [1 - len(x), -1, 0, 1, len(x) - 1]
            options["jac_sparsity"] = sparse.diags([1.0] * 5, offsets, (len(x), len(x)))
        return integrate.solve_ivp(rate, (0, end), u0, self.method, **options).y[:, -1]

    def _through(self, f: Function, u: Any, edges: Any) -> Any:
        if not self.speed:
            return f((u[:-1] + u[1:]) / 2, edges)
        rise = np.diff(u)
        half = minmod((rise[:-1] + rise[1:]) / 4, minmod(rise[:-1], rise[1:]))
        half = np.pad(half, 1, "wrap" if self.ghosts is periodic else "constant")
        a = (u + half)[:-1]
        b = (u - half)[1:]
        return (f(a, edges) + f(b, edges) - self.speed * (b - a)) / 2


def by_symbol(symbol: Function, of: Function = np.asarray) -> Function:
    """A term on a ring, applied to a function `of` u."""

    def prepare(cells: int, dx: float) -> Function:
        factor = symbol(2 * np.pi * np.fft.rfftfreq(cells, dx))
        return lambda u: np.fft.irfft(factor * np.fft.rfft(of(u)), cells)

    return prepare


def fractional_between_walls(order: float) -> Function:
    """Centred fractional differences, with zero outside."""

    def prepare(cells: int, dx: float) -> Function:
        k = 2 * np.pi * np.fft.rfftfreq(64 * cells)
        weights = np.fft.irfft(-((2 * np.sin(k / 2) / dx) ** order))[:cells]
        factor = np.fft.rfft(np.concatenate([weights, [0], weights[:0:-1]]))
        return lambda u: np.fft.irfft(factor * np.fft.rfft(u, 2 * cells))[:cells]

    return prepare


def engquist_osher(u: Any, dx: float, end: float) -> Any:
    """Burgers' equation on a ring."""
    steps = int(end * np.abs(u).max() / (0.9 * dx)) + 1
    for _ in range(steps):
        through = (np.maximum(u, 0) ** 2 + np.minimum(np.roll(u, -1), 0) ** 2) / 2
        u = u - end / steps / dx * (through - np.roll(through, 1))
    return u


def galerkin(u: Any, dx: float, end: float) -> Any:
    """The same by DG of degree 1 and SSP-RK3."""

    def rate(state: Any) -> Any:
        mean, slope = state
        ahead = np.roll(mean - slope, -1)
        out = (np.maximum(mean + slope, 0) ** 2 + np.minimum(ahead, 0) ** 2) / 2
        into = np.roll(out, 1)
        return np.array([into - out, 3 * (mean**2 + slope**2 / 3 - into - out)]) / dx

    steps = int(end * np.abs(u).max() / (0.36 * dx)) + 1
    dt = end / steps
    state = np.array([u, 0 * u])
    for _ in range(steps):
        first = state + dt * rate(state)
        second = (3 * state + first + dt * rate(first)) / 4
        state = (state + 2 * (second + dt * rate(second))) / 3
    return state[0]


def strang(u: Any, dx: float, end: float, symbol: Function) -> Any:
    """Burgers' flux by centred differences and Heun's method, between exact linear half steps."""

    def rate(v: Any) -> Any:
        return (np.roll(v, 1) ** 2 - np.roll(v, -1) ** 2) / (4 * dx)

    steps = int(end * np.abs(u).max() / (0.5 * dx)) + 1
    dt = end / steps
    half = np.exp(dt / 2 * symbol(2 * np.pi * np.fft.rfftfreq(len(u), dx)))
    for _ in range(steps):
        u = np.fft.irfft(half * np.fft.rfft(u))
        first = rate(u)
        u = np.fft.irfft(half * np.fft.rfft(u + dt / 2 * (first + rate(u + dt * first))))
    return u


def integrating_factor(u: Any, dx: float, end: float, symbol: Function) -> Any:
    """The same by Fourier series, and RK4 with an integrating factor."""
    steps = int(end * np.abs(u).max() / (0.5 * dx)) + 1
    dt = end / steps
    k = 2 * np.pi * np.fft.rfftfreq(len(u), dx)
    half = np.exp(dt / 2 * symbol(k))
    slope = -0.5j * dt * k

    def push(v: Any) -> Any:
        return slope * np.fft.rfft(np.fft.irfft(v) ** 2)

    v = np.fft.rfft(u)
    for _ in range(steps):
        a = push(v)
        b = push(half * (v + a / 2))
        c = push(half * v + b / 2)
        d = push(half * (half * v + c))
        v = half * (half * (v + a / 6) + (b + c) / 3) + d / 6
    return np.fft.irfft(v)
