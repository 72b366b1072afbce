"""What a scheme must know of a user's function of u, on a range of states."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from nlpde.inputs import Array, Function, Span, require_finite
from nlpde.sampling.functions import attempt, is_pointwise, vectorised
from nlpde.sampling.search import zoom

SAMPLES = 4097

_UNBOUNDED = 1.2  # a slope that a twentyfold zoom steepens by more than this has no bound
_JUMP = 15  # and one that it steepens nearly twentyfold is a jump
_POLE = 30  # the growth of a function, under a zoom of 30,000, that shows a pole
_MOST_CHORDS = 8


class Bound:
    """The greatest value of a sampled function, `now` that the solution has the states it has."""

    def __init__(self, states: ArrayLike, values: ArrayLike) -> None:
        self._states = np.asarray(states)
        self._values = np.asarray(values)
        self.now = float(self._values.max())

    def at(self, states: ArrayLike) -> Array:
        return np.asarray(np.interp(np.asarray(states), self._states, self._values))

    def follow(self, span: Span) -> None:
        if len(self._states) > 1:
            inside = self._values[slice(*self._states.searchsorted(span))]
            self.now = float(max(*self.at(span), inside.max(initial=0)))


def constant(value: float) -> Bound:
    return Bound([0], [abs(value)])


def hull(span: Span, values: Array) -> Span:
    return min(span[0], float(values.min())), max(span[1], float(values.max()))


def widened(low: float, high: float) -> Span:
    """An interval around [low, high] that is wide enough to take differences on."""
    margin = (1e-7 * (max(abs(low), abs(high)) or 1.0) - (high - low)) / 2
    return (low - margin, high + margin) if margin > 0 else (low, high)


def resolution(span: Span, cells: int) -> float:
    """States closer than this need not be told apart: it is the error of a second-order scheme."""
    low, high = widened(*span)
    return (high - low) * min(4 / cells**2, 0.01)


@np.errstate(all="ignore")
def on_range(
    name: str, function: Callable[..., Any], low: float, high: float, reach: Span | None = None
) -> Function:
    """The function, checked on [low, high] and continued as a constant if it ends there.

    So u^1.5 survives the states that round-off or an overshoot puts just below zero. A pole
    outside the interval is kept at a distance in the same way.
    """
    u = np.linspace(low, high, SAMPLES)
    f = vectorised(name, function, u[[0, -1]])
    start, end = widened(*(reach or (low, high)))
    values = require_finite(name, f(u), "u", u)
    if low == high:  # one state cannot show whether the others matter
        u = np.linspace(start, end, 65)
        values = attempt(f, u, otherwise=u * np.nan)
    reduces = np.ptp(values) > 0 and np.ndim(attempt(function, u.copy(), otherwise=u)) == 0
    if reduces or not is_pointwise(f, u, values):
        raise ValueError(
            f"{name} must be a function of each u alone, but its value at one state changes "
            "with the others in the array. A scheme calls it on edges and tables, not on the "
            "solution, so it cannot hold a sum, a mean, a gradient or a random number"
        )
    margin = (end - start) / 2
    floor = _safe_end(f, low, start - margin)
    ceiling = _safe_end(f, high, end + margin)
    if np.isinf(floor) and np.isinf(ceiling):
        return f
    return lambda u: f(np.clip(u, floor, ceiling))


def last_defined(f: Function, edge: float, far: float, poles: bool = True) -> float:
    """The last state from `edge` towards `far` before f ends, or one well short of its `poles`.

    It is infinite if there is no such place.
    """
    u = np.linspace(edge, far, 65)
    end = math.copysign(math.inf, far - edge)
    for _ in range(10):  # down to round-off
        first_bad = int(np.isnan(f(u)).argmax())
        if not first_bad:
            break
        end = far = float(u[first_bad - 1])
        u = np.linspace(far, u[first_bad], 65)
    pole = _safe_end(f, edge, far) if poles and np.isfinite(f(u[:1])).all() else math.inf
    return pole if math.isfinite(pole) else end


def _safe_end(f: Function, edge: float, far: float) -> float:
    """How far beyond the `edge` of the data, towards `far`, states may go before f gives out."""
    sizes = []

    def bend(u: Array) -> Array:
        values: Array = attempt(f, u, otherwise=np.nan * u)
        sizes.append(np.abs(values).max())
        return np.abs(np.diff(values, 2))

    place, _ = zoom(bend, min(edge, far), max(edge, far), rounds=4, points=129)
    if np.isnan(sizes).any():
        return edge
    if max(sizes) == np.inf or sizes[-1] > _POLE * sizes[0]:
        return float(edge + (place - edge) / 4)
    return math.copysign(math.inf, far - edge)


class Slopes(NamedTuple):
    """|f'| on a range of states."""

    bound: Bound
    steepest: float  # the state
    unbounded: bool  # there
    jumps: bool


def slopes(f: Function, low: float, high: float) -> Slopes:
    def above_noise(u: Array) -> Array:
        values = f(u)
        rises = np.abs(np.diff(values)) - 4 * np.spacing(np.abs(values).max())
        return np.asarray(rises / (u[1] - u[0] or math.inf))

    u = np.linspace(low, high, SAMPLES)
    secants = np.abs(np.diff(f(u)) / np.diff(u))
    best = int(secants.argmax())
    place, (near, nearer) = zoom(above_noise, u[max(best - 1, 0)], u[min(best + 2, len(u) - 1)], 2)
    near = max(near, secants[best])
    secants[best] = max(near, nearer)
    # A singular state is most often an end of the range or 0, and then should be met exactly.
    exact = (state for state in (low, high, 0.0) if abs(state - place) < 1e-5 * (high - low))
    bound = Bound(np.linspace(low, high, SAMPLES - 1), secants)
    return Slopes(
        bound, next(exact, place), bool(nearer > _UNBOUNDED * near), bool(nearer > _JUMP * near)
    )


def with_chords(name: str, f: Function, span: Span, width: float) -> tuple[Function, Bound]:
    """f, with a chord of this `width` on each side of any infinite slope, and its |f'|.

    No step is stable at such a state. The chords change the solution by less than their width.
    """
    for _ in range(_MOST_CHORDS):
        found = slopes(f, *widened(*span))
        if not found.unbounded:
            return f, found.bound
        if found.jumps and name == "flux":  # its waves would cross the grid in no time
            break
        knots = found.steepest + width * np.array([-1, 0, 1])
        f = partial(_chords, f, knots, f(knots))
    raise ValueError(
        f"{name} must be continuous on the range of the data, and have few infinite slopes; "
        f"see u = {found.steepest:.4g}"
    )


def _chords(f: Function, knots: Array, values: Array, u: Array) -> Array:
    return np.where((knots[0] < u) & (u < knots[-1]), np.interp(u, knots, values), f(u))


def turning_points(f: Function, low: float, high: float) -> tuple[Array, bool]:
    """The local extrema of f inside [low, high] in order, and whether f starts by rising."""
    u = np.linspace(low, high, SAMPLES)
    values = f(u)
    change = np.diff(values)
    moving = np.flatnonzero(np.abs(change) > 4 * np.spacing(np.abs(values[1:])))
    rising = change[moving] > 0
    turns = np.flatnonzero(np.diff(rising))
    places = u[moving[turns]]
    if len(turns):
        sign = np.where(rising[turns], 1.0, -1.0)
        places, _ = zoom(lambda u: sign * f(u), places, u[moving[turns + 1] + 1], rounds=9)
    return places, bool(rising[:1].all())


def inflections(f: Function, low: float, high: float) -> list[float]:
    """The states in [low, high] at which f changes between convex and concave."""
    u = np.linspace(low, high, 257)
    values = f(u)
    bend = np.diff(values, 2)
    slope = np.ptp(values) / (high - low or 1)
    noise = 1e-13 * np.abs(values).max() + 4 * np.spacing(np.abs(u).max()) * slope
    bent = np.flatnonzero(np.abs(bend) > 1e-6 * np.abs(bend).max() + noise)
    turns = np.flatnonzero(np.diff(bend[bent] > 0))
    return list((u[bent[turns] + 1] + u[bent[turns + 1] + 1]) / 2)
