"""What a scheme must know of a user's function of u, found by sampling it."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nlpde.inputs import Array, Function, attempt, is_pointwise, require_finite, vectorised

SAMPLES = 4097

Span = tuple[float, float]


class Bound:
    """The greatest value of a sampled function, `now` that the solution has the states it has."""

    def __init__(self, states: ArrayLike, values: ArrayLike) -> None:
        self._states, self._values = np.asarray(states), np.asarray(values)
        self.now = float(self._values.max())

    def at(self, states: Span | float) -> Array:
        return np.asarray(np.interp(states, self._states, self._values))

    def follow(self, span: Span) -> None:
        inside = self._values[slice(*self._states.searchsorted(span))]
        self.now = float(max(*self.at(span), inside.max(initial=0)))


def widened(low: float, high: float) -> Span:
    """An interval around [low, high] that is wide enough to take differences on."""
    margin = (1e-7 * (max(abs(low), abs(high)) or 1.0) - (high - low)) / 2
    return (low - margin, high + margin) if margin > 0 else (low, high)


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
    margin = (end - start) / 2
    with np.errstate(all="ignore"):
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
        floor, ceiling = _safe_end(f, low, start - margin), _safe_end(f, high, end + margin)
    if np.isinf(floor) and np.isinf(ceiling):
        return f
    return lambda u: f(np.clip(u, floor, ceiling))


def last_defined(f: Function, edge: float, far: float, poles: bool = True) -> float:
    """The last state from `edge` towards `far` before f ends, or one well short of its `poles`.

    It is infinite if there is no such place.
    """
    u, end = np.linspace(edge, far, 65), math.copysign(math.inf, far - edge)
    with np.errstate(all="ignore"):
        for _ in range(10):
            if not (n := int(np.isnan(f(u)).argmax())):
                break
            end = far = float(u[n - 1])
            u = np.linspace(far, u[n], 65)
        pole = _safe_end(f, edge, far) if poles and np.isfinite(f(u[:1])).all() else math.inf
    return pole if math.isfinite(pole) else end


def lenient(function: Callable[..., Any]) -> Function:
    """A user's function, with NaN at the states where it fails."""

    def values(u: Array) -> Array:
        if np.shape(found := attempt(function, u.copy())) != u.shape:
            found = [attempt(function, state, otherwise=math.nan) for state in u]
        return np.asarray(found, dtype=float)

    return values


def _safe_end(f: Function, edge: float, far: float) -> float:
    """How far beyond the `edge` of the data, towards `far`, states may go before f gives out."""
    u, sizes = np.linspace(edge, far, 129), []
    for _ in range(4):  # zoom in on the sharpest bend: only at a pole does f keep growing
        values = attempt(f, u, otherwise=np.nan)
        if np.isnan(values).any():
            return edge
        sizes.append(np.abs(values).max())
        n = int(np.abs(np.diff(values, 2)).argmax()) + 1
        u = np.linspace(u[max(n - 2, 0)], u[min(n + 2, 128)], 129)
    if max(sizes) == np.inf or sizes[-1] > 30 * sizes[0]:
        return float(edge + (u[64] - edge) / 4)
    return math.copysign(math.inf, far - edge)


def steepest(f: Function, low: float, high: float) -> Bound:
    """The slopes of the flux on [low, high], with the steepest found by zooming in on it."""
    slopes, noise, tables = [], [], []
    for samples in SAMPLES, 65, 65:
        u = np.linspace(low, high, samples)
        values = f(u)
        secants = np.abs(np.diff(values) / np.diff(u))
        noise.append(4 * np.spacing(np.abs(values).max()) / (u[1] - u[0]))
        tables.append((np.linspace(low, high, samples - 1), secants))
        best = int(secants.argmax())
        slopes.append(float(secants[best]))
        low, high = u[max(best - 1, 0)], u[min(best + 2, samples - 1)]
    if slopes[2] - noise[2] > 1.2 * slopes[1]:
        raise ValueError(
            f"flux must be Lipschitz on the range of the data; its slope is unbounded near "
            f"u = {u[best]:.4g}"
        )
    states, secants = tables[0]  # zooming in magnifies round-off, which must not pass for a slope
    secants[secants.argmax()] = max(slopes[0], slopes[1] - noise[1], slopes[2] - noise[2])
    return Bound(states, secants)


def turning_points(f: Function, low: float, high: float) -> tuple[Array, bool]:
    """The local extrema of f inside [low, high] in order, and whether f starts by rising."""
    u = np.linspace(low, high, SAMPLES)
    values = f(u)
    change = np.diff(values)
    moving = np.flatnonzero(np.abs(change) > 4 * np.spacing(np.abs(values[1:])))
    rising = change[moving] > 0
    turns = np.flatnonzero(np.diff(rising))
    left, right = u[moving[turns]], u[moving[turns + 1] + 1]
    sign = np.where(rising[turns], 1.0, -1.0)
    for _ in range(80 if len(turns) else 0):  # ternary search, on all brackets at once
        third = (right - left) / 3
        goes_right = sign * f(left + third) < sign * f(right - third)
        left, right = left + third * goes_right, right - third * ~goes_right
    return (left + right) / 2, bool(rising[:1].all())


def inflections(f: Function, low: float, high: float) -> list[float]:
    """The states in [low, high] at which f changes between convex and concave."""
    values = f(u := np.linspace(low, high, 257))
    bend, slope = np.diff(values, 2), np.ptp(values) / (high - low or 1)
    noise = 1e-13 * np.abs(values).max() + 4 * np.spacing(np.abs(u).max()) * slope
    bent = np.flatnonzero(np.abs(bend) > 1e-6 * np.abs(bend).max() + noise)
    turns = np.flatnonzero(np.diff(bend[bent] > 0))
    return list((u[bent[turns] + 1] + u[bent[turns + 1] + 1]) / 2)
