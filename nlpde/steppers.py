"""Time integrators for u' = rate(u). None of them changes the state that it is given.

Given a time `t`, they call `rate(u, t)` at the time of each stage.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from nlpde.inputs import Array, Function, Spectrum

RK3_REACH = 2.5  # SSP-RK3 is stable on the real interval [-2.51, 0]
RK4_REACH = 2.8  # RK4 is stable on the imaginary axis up to 2.83

_INVERSE_FACTORIALS = np.array([1 / math.factorial(n) for n in range(48)], dtype=complex)
_NODES = np.array([1 / 5, 3 / 10, 4 / 5, 8 / 9, 1])  # Dormand and Prince (1980), RK5(4)7M
_TABLE = [
    np.array([1, *row], dtype=complex)
    for row in (
        [1 / 5],
        [3 / 40, 9 / 40],
        [44 / 45, -56 / 15, 32 / 9],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    )
]
_DEFECT = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])

Rate = Callable[..., Array]
SpectralMap = Callable[..., Spectrum]


def _at(function: Rate, u: Array, t: float | None, later: float = 0.0) -> Array:
    return function(u) if t is None else function(u, t + later)


def added(rate: Rate, constant: Array | float, u: Array, t: float) -> Array:
    return rate(u, t) + constant


def euler(rate: Rate, u: Array, dt: float, t: float | None = None, later: float = 0.0) -> Array:
    """Forward Euler. `rate` must return an array of its own, which is reused."""
    change = _at(rate, u, t, later)
    change *= dt
    change += u
    return change


def ssp_rk3(
    rate: Rate, u: Array, dt: float, limit: Rate = lambda u, t=0: u, t: float | None = None
) -> Array:
    """Shu and Osher's third-order method: convex combinations of Euler steps, each limited."""
    first = _at(limit, euler(rate, u, dt, t), t, dt)
    second = _at(limit, u + (euler(rate, first, dt, t, dt) - u) / 4, t, dt / 2)
    return _at(limit, u + (euler(rate, second, dt, t, dt / 2) - u) * (2 / 3), t, dt)


def rkl(
    rate: Rate,
    u: Array,
    dt: float,
    radius: float,
    order: int,
    t: float | None = None,
    odd: bool = True,
) -> Array:
    """A Runge-Kutta-Legendre step of order 1 or 2 (Meyer, Balsara and Aslam).

    With s stages it is stable for about s² Euler steps' worth of time, if the eigenvalues of
    `rate` lie in [-radius, 0]. An `odd` s damps the shortest waves better.
    """
    rows = np.zeros((4, *u.shape))  # the last two changes of u, this rate and the first
    flat, moved = rows.reshape(4, -1), u
    for j, (later, weights) in enumerate(_legendre_stages(dt, radius, order, odd), 1):
        rows[2 if j > 1 else 3] = rate(moved) if t is None else rate(moved, t + later)
        flat[j % 2] = weights.dot(flat)
        moved = u + rows[j % 2]
    return moved


@lru_cache(4)
def _legendre_stages(dt: float, radius: float, order: int, odd: bool) -> list[tuple[float, Array]]:
    """Each stage's time and weights, from the recurrence of the Legendre polynomials."""
    spare = 2 * (order - 1)
    count = math.ceil((math.sqrt(1 + 4 * (order * dt * radius + spare)) - 1) / 2)
    count = max(1 + spare, count | odd)
    w = 2 * order * dt / (count**2 + count - spare)
    b = [max(1 / 3, 0.5 - 1 / max(j * (j + 1), 1)) if spare else 1 for j in range(count + 1)]
    stages = [(0.0, np.array([0, 0, 0, b[1] * w]))]
    for j in range(2, count + 1):
        mu, nu = (2 - 1 / j) * b[j] / b[j - 1], (1 / j - 1) * b[j] / b[j - 2]
        weights = [*((mu, nu) if j % 2 else (nu, mu)), mu * w, (b[j - 1] - 1) * mu * w]
        stages.append((b[j - 1] * w * j * (j - 1) / 2, np.array(weights)))
    return stages


def spectral_radius(operator: Function, shape: tuple[int, int]) -> float:
    """The size of the largest eigenvalue, with more weight on the axis where RK3 reaches less."""
    units = np.eye(math.prod(shape)).reshape(-1, *shape)
    eigenvalues = np.linalg.eigvals([operator(unit).ravel() for unit in units])
    return float((np.abs(eigenvalues.real) + 1.5 * np.abs(eigenvalues.imag)).max())


def lawson_pair(
    symbol: Spectrum, nonlinear: SpectralMap, dt: float
) -> Callable[[Spectrum, int], tuple[Spectrum, Spectrum]]:
    """Steps for u' = symbol u + nonlinear(u), by Dormand and Prince's method on exp(-t symbol) u.

    The result takes a state and a number of steps, to the new state and the last step's error.
    """
    z = dt * symbol
    np.maximum(z.real, -500, out=z.real)  # such a wave is gone anyway, and the factors stay finite
    forward = np.exp(np.multiply.outer(_NODES, z))[[0, 1, 2, 3, 4, 4]]
    back, rows = dt / forward, np.empty((8, len(z)), dtype=complex)
    stages = [(a, rows[: len(a)], forward[n], back[n], rows[n + 2]) for n, a in enumerate(_TABLE)]

    def steps(u: Spectrum, count: int) -> tuple[Spectrum, Spectrum]:
        rows[7] = nonlinear(u) * back[-1]
        for _ in range(count):
            rows[0], rows[1] = u, rows[7] * forward[-1]  # the last rate is the next one's first
            for weights, known, onward, backward, row in stages:
                u = weights.dot(known) * onward
                np.multiply(nonlinear(u), backward, out=row)
        return u, _DEFECT.dot(rows[1:]) * forward[-1]

    return steps


def etdrk4(symbol: Spectrum, nonlinear: SpectralMap, dt: float) -> SpectralMap:
    """A step for u' = symbol u + nonlinear(u): Krogstad's fourth-order exponential method."""
    (half, whole), (h1, p1), (h2, p2), (_, p3) = phi(np.outer([dt / 2, dt], symbol), 3)
    a21, a32, a41, a43 = dt / 2 * h1, dt * h2, dt * p1, 2 * dt * p2
    b2, b4 = dt * (2 * p2 - 4 * p3), dt * (4 * p3 - p2)

    def step(u: Spectrum, t: float | None = None) -> Spectrum:
        start, middle, end = [()] * 3 if t is None else [(t,), (t + dt / 2,), (t + dt,)]
        first = nonlinear(u, *start)
        to_middle, to_end = half * u + a21 * first, whole * u + a41 * first
        second = nonlinear(to_middle, *middle) - first
        third = nonlinear(to_middle + a32 * second, *middle) - first
        fourth = nonlinear(to_end + a43 * third, *end) - first
        result: Spectrum = to_end + b2 * (second + third) + b4 * fourth
        return result

    return step


def phi(z: Spectrum, last: int) -> list[Spectrum]:
    """φ_0 = exp z, ..., φ_last, where φ_(n+1) = (φ_n - 1 / n!) / z, for complex z.

    That recurrence cancels near zero, so there φ_n is its series Σ z^j / (n + j)!.
    """
    small = np.abs(z) < 2
    away, near = np.where(small, 1, z), z[small]
    values = [np.exp(z)]
    for n in range(last):
        values.append((values[-1] - 1 / math.factorial(n)) / away)
    powers = np.vander(near, 24, increasing=True)
    for n in range(1, last + 1):
        values[n][small] = powers @ _INVERSE_FACTORIALS[n : n + 24]
    return values
