"""Monotone numerical fluxes F(a, b), for a state a on the left of an edge and b on its right."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from nlpde.inputs import Array, Function, refusal, require_finite, vectorised
from nlpde.sampling.states import Bound, Span, on_range, steepest, turning_points, widened
from nlpde.terms import Burgers, Linear
from nlpde.terms.parts import Untreatable

EdgeFlux = Callable[[Array, Array], Array]

NAMES = ("engquist-osher", "godunov", "lax-friedrichs")
MODIFIED = "modified-lax-friedrichs"  # its viscosity depends on the step, so `Monotone` adds it


@dataclass(frozen=True)
class Convection:
    """The flux f, the numerical flux F, and the speed that limits the step.

    The speed bounds ∂F/∂a (u, ·) - ∂F/∂b (·, u). For the named fluxes that is max |f'|.
    """

    f: Function
    at_edges: EdgeFlux
    speed: Bound
    f_at: Callable[[Array, Any], Array] | None = None  # f at some edges, if it differs among them
    frozen: Callable[[Array, float], "Convection"] | None = None

    def now(self, u: Array, t: float) -> "Convection":
        """The flux with its field, if it has one, taken at this state and time."""
        return self.frozen(u, t) if self.frozen else self

    def at(self, u: Array, edges: Any) -> Array:
        return self.f_at(u, edges) if self.f_at else self.f(u)


def require_flux(flux: object, names: tuple[str, ...] = NAMES) -> None:
    if not (callable(flux) or (isinstance(flux, str) and flux in names)):
        raise refusal("flux", flux, ", ".join(map(repr, names)) + " or a function F(a, b)")


def lipschitz(f: Function | None, span: Span, reach: Span | None = None) -> tuple[Function, Bound]:
    """The flux, checked on `span`, and |f'| there or as far as polynomials `reach`."""
    if hasattr(f, "_convection"):
        raise Untreatable("a flux that depends on a field")
    if type(f := Linear(0) if f is None else f) is Linear:  # a subclass may be any function
        return f, Bound([0], [abs(f.speed)])
    if type(f) is Burgers:
        low, high = reach or span
        states = np.array([low, min(max(low, 0), high), high])
        return f, Bound(states, np.abs(f.scale * states))
    f = on_range("flux", f, *span, reach=reach)
    return f, steepest(f, *widened(*(reach or span)))


def convection(
    f: Function | None, flux: str | EdgeFlux, span: Span, check: bool, reach: Span | None = None
) -> Convection:
    """Prepare a numerical flux for states in `span`, or for polynomials that `reach` beyond."""
    low, high = widened(*(reach or span))
    f, speed = lipschitz(f, span, reach)
    if callable(flux):
        return _own(f, flux, low, high, check)
    if flux == MODIFIED:
        return Convection(f, lambda a, b: (f(a) + f(b)) / 2, speed)
    if type(f) is Linear:  # all three fluxes come to this
        return Convection(f, lambda a, b: f.speed * (a if f.speed > 0 else b), speed)
    if flux == "lax-friedrichs":  # its viscosity, and so its limit, is that of the whole range
        most = speed.now
        return Convection(f, lambda a, b: (f(a) + f(b) - most * (b - a)) / 2, Bound([0], [most]))
    if type(f) is Burgers:
        return Convection(f, _burgers(f.scale, flux), speed)
    margin = (high - low) / 4 if reach else 0
    turns, rising = turning_points(f, low - margin, high + margin)
    at_edges = _godunov(f, turns) if flux == "godunov" else _engquist_osher(f, turns, rising)
    return Convection(f, at_edges, speed)


def _burgers(scale: float, name: str) -> EdgeFlux:
    """Of what flows into the edge from each side, Engquist-Osher adds and Godunov picks."""

    def at_edges(a: Array, b: Array) -> Array:
        if scale < 0:
            a, b = b, a
        if name == "godunov":
            through = np.maximum(a, -b)
            np.maximum(through, 0.0, out=through)
            through *= through
        else:
            through, back = np.maximum(a, 0.0), np.minimum(b, 0.0)
            through *= through
            through += back * back
        through *= scale / 2
        return through

    return at_edges


def _godunov(f: Function, turns: Array) -> EdgeFlux:
    """F = the least f on [a, b] if a ≤ b, and the greatest on [b, a] otherwise."""
    extremes = f(turns) if len(turns) else turns

    def at_edges(a: Array, b: Array) -> Array:
        sign = np.where(a <= b, 1.0, -1.0)
        least = np.minimum(sign * f(a), sign * f(b))
        for turn, extreme in zip(turns, extremes, strict=True):
            np.minimum(least, sign * extreme, out=least, where=(a < turn) != (b < turn))
        return np.asarray(sign * least)

    return at_edges


def _engquist_osher(f: Function, turns: Array, rising: bool) -> EdgeFlux:
    """F = f(a) + ∫ min(f', 0) from a to b. The integral is exact between turning points."""
    if not len(turns):
        return lambda a, b: f(a if rising else b)
    falls = (np.arange(len(turns) + 1) % 2 == rising).astype(float)
    # On piece n the primitive of min(f', 0) is falls[n] f + offset[n], which is continuous.
    offset = np.append(0, np.cumsum(-np.diff(falls) * f(turns)))

    def at_edges(a: Array, b: Array) -> Array:
        m, n = np.searchsorted(turns, a), np.searchsorted(turns, b)
        return np.asarray((1 - falls[m]) * f(a) + falls[n] * f(b) + (offset[n] - offset[m]))

    return at_edges


def _own(f: Function, flux: EdgeFlux, low: float, high: float, check: bool) -> Convection:
    """A user's flux, tried on a table of states for consistency, monotonicity and its speed."""
    name = "the numerical flux"
    u = np.linspace(low, high, 257)
    at_edges = vectorised(name, flux, u[:2], u[:2])
    a, b = (states.ravel() for states in np.meshgrid(u, u, indexing="ij"))
    with np.errstate(all="ignore"):
        table = require_finite(name, at_edges(a, b), "a", a).reshape(len(u), len(u))
    in_a, in_b = np.diff(table, axis=0), -np.diff(table, axis=1).T
    noise = 1e-10 * np.abs(table).max()
    mismatch = np.abs(table.diagonal() - f(u))
    if mismatch.max() > noise:
        raise ValueError(f"{name} must have F(u, u) = f(u); not so at u = {u[mismatch.argmax()]:g}")
    worst = np.minimum(in_a, in_b).min(axis=1)
    if check and worst.min() < -noise:
        raise ValueError(
            f"{name} F(a, b) must rise with a and fall with b; not so near the state "
            f"{u[worst.argmin()]:g}. Pass check=False to run it anyway"
        )
    speed = (np.abs(in_a).max(axis=1) + np.abs(in_b).max(axis=1)) / (u[1] - u[0])
    between = np.maximum(speed[:-1], speed[1:])
    # Secants lag behind the slope at the ends of the range, so extrapolate to them.
    ends = 1.5 * speed[[0, -1]] - 0.5 * speed[[1, -2]]
    return Convection(f, at_edges, Bound(u, np.concatenate([ends[:1], between, ends[1:]])))
