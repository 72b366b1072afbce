"""Monotone numerical fluxes F(a, b), for a state a on the left of an edge and b on its right."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from nlpde.inputs import Array, Function, Span, refusal, require_finite
from nlpde.sampling.functions import vectorised
from nlpde.sampling.states import (
    Bound,
    constant,
    on_range,
    resolution,
    turning_points,
    widened,
    with_chords,
)
from nlpde.terms.local import Burgers, Linear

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
    # The rest is for a flux in a field, which is `frozen` at a state and a time before it is used.
    frozen: Callable[[Array, float], "Convection"] | None = None
    at_starts: Callable[[Array, Any], Array] | None = None  # f at the left ends of some cells
    at_ends: Function | None = None  # f at the right ends of all
    jumps: Any = ()  # the edges at which the field does

    def now(self, u: Array, t: float) -> "Convection":
        return self.frozen(u, t) if self.frozen else self

    def starts(self, u: Array, cells: Any = slice(None)) -> Array:
        return self.at_starts(u, cells) if self.at_starts else self.f(u)

    def ends(self, u: Array) -> Array:
        return (self.at_ends or self.f)(u)


def require_flux(flux: object, names: tuple[str, ...] = NAMES) -> None:
    if not (callable(flux) or (isinstance(flux, str) and flux in names)):
        raise refusal("flux", flux, ", ".join(map(repr, names)) + " or a function F(a, b)")


def lipschitz(
    f: Function | None, span: Span, cells: int, reach: Span | None = None
) -> tuple[Function, Bound]:
    """The flux, checked on `span`, and |f'| there or as far as polynomials `reach`."""
    f = Linear(0) if f is None else f
    if type(f) is Linear:  # a subclass may be any function
        return f, constant(f.speed)
    low, high = reach or span
    if type(f) is Burgers:
        states = np.array([low, min(max(low, 0), high), high])
        return f, Bound(states, np.abs(f.scale * states))
    f = on_range("flux", f, *span, reach=reach)
    return with_chords("flux", f, (low, high), resolution(span, cells))


def convection(
    f: Function | None,
    flux: str | EdgeFlux,
    span: Span,
    check: bool,
    reach: Span | None = None,
    cells: int = 1,
) -> Convection:
    """Prepare a numerical flux for states in `span`, or for polynomials that `reach` beyond."""
    low, high = widened(*(reach or span))
    f, speed = lipschitz(f, span, cells, reach)
    if callable(flux):
        return _own(f, flux, low, high, check)
    if flux == MODIFIED:
        return Convection(f, lambda a, b: (f(a) + f(b)) / 2, speed)
    if type(f) is Linear:  # all three fluxes come to this
        return Convection(f, lambda a, b: f.speed * (a if f.speed > 0 else b), speed)
    if flux == "lax-friedrichs":  # its viscosity, and so its limit, is that of the whole range
        most = speed.now
        return Convection(f, lambda a, b: (f(a) + f(b) - most * (b - a)) / 2, constant(most))
    if type(f) is Burgers:
        return Convection(f, _burgers(f.scale, flux), speed)
    margin = (high - low) / 4 if reach else 0
    turns, rising = turning_points(f, low - margin, high + margin)
    if not len(turns):  # both fluxes come to this
        return Convection(f, lambda a, b: f(a if rising else b), speed)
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
            through = np.maximum(a, 0.0)
            back = np.minimum(b, 0.0)
            through *= through
            through += back * back
        through *= scale / 2
        return through

    return at_edges


def _godunov(f: Function, turns: Array) -> EdgeFlux:
    """F = the least f on [a, b] if a ≤ b, and the greatest on [b, a] otherwise."""
    extremes = f(turns)

    def at_edges(a: Array, b: Array) -> Array:
        sign = np.where(a <= b, 1.0, -1.0)
        least = np.minimum(sign * f(a), sign * f(b))
        for turn, extreme in zip(turns, extremes, strict=True):
            np.minimum(least, sign * extreme, out=least, where=(a < turn) != (b < turn))
        return np.asarray(sign * least)

    return at_edges


def _engquist_osher(f: Function, turns: Array, rising: bool) -> EdgeFlux:
    """F = f(a) + ∫ min(f', 0) from a to b. The integral is exact between turning points."""
    falls = (np.arange(len(turns) + 1) % 2 == rising).astype(float)
    # On piece n the primitive of min(f', 0) is falls[n] f + offset[n], which is continuous.
    offset = np.append(0, np.cumsum(-np.diff(falls) * f(turns)))

    def at_edges(a: Array, b: Array) -> Array:
        m = turns.searchsorted(a)
        n = turns.searchsorted(b)
        return np.asarray((1 - falls[m]) * f(a) + falls[n] * f(b) + (offset[n] - offset[m]))

    return at_edges


def _own(f: Function, flux: EdgeFlux, low: float, high: float, check: bool) -> Convection:
    """A user's flux, tried on a table of states for consistency, monotonicity and its speed."""
    name = "the numerical flux"
    u = np.linspace(low, high, 257)
    at_edges = vectorised(name, flux, u[:2], u[:2])
    a, b = (states.ravel() for states in np.meshgrid(u, u, indexing="ij"))
    table = require_finite(name, at_edges(a, b), "a", a).reshape(len(u), len(u))
    in_a = np.diff(table, axis=0)
    in_b = -np.diff(table, axis=1).T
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
