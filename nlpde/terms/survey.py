"""Where a source changes in t, in x and in u, on a range of states."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from nlpde.bases.transfer import Quadrature, representative
from nlpde.grid import Grid
from nlpde.inputs import Array, Function, Span
from nlpde.sampling.functions import attempt
from nlpde.sampling.scan import Scan, uneven
from nlpde.sampling.states import slopes, widened
from nlpde.sampling.timed import Timed

IN_SPACE = 20_000  # a feature is seen if it is wider than the grid over this
_AT_ONCE = 512  # the same, for one that is also brief
_IN_STATE = 5000  # and one in u if it is wider than the range of states over this
_PROBES = 0.02, 0.46, 0.98  # shares of the range of states, none of them a likely root
_PLACES = 8  # at which the source is tried for a jump in u


class Survey(NamedTuple):
    cuts: Array  # in x, for a quadrature
    resolved: bool  # whether values at the centres stand for the cells
    smooth: bool  # whether its slope in u is bounded
    breaks: Array  # states between which it is close to a quartic in u


def survey(
    formula: Timed,
    grid: Grid,
    datum: Array,
    states: Span,
    scan_times: Callable[[Function], list[float]],
) -> Survey:
    """`scan_times` makes the run stop where a function of t changes, and returns a few moments."""
    low, high = states

    at = partial(_defined, formula, grid, datum)

    def in_time(x: Array) -> list[float]:
        u = _states(low, high, len(x))
        if formula.is_steady(x, u):
            return [0.0]
        return scan_times(lambda times: formula.reduced(partial(_totals, at, x, u), x, times, u))

    def in_space(x: Array) -> Array:
        # Unequal weights keep the probes from cancelling.
        probes = enumerate(product(moments, low + (high - low) * np.array(_PROBES)))
        return np.asarray(sum((1 + n / 7) * at(x, t, np.full_like(x, u)) for n, (t, u) in probes))

    moments = in_time(np.linspace(grid.left, grid.right, 2 * _AT_ONCE + 1)[1::2])
    across = Scan(in_space, grid.left, grid.right, IN_SPACE)
    cuts = np.append(across.breaks, across.near_poles(in_space))
    places = grid.left + grid.length * (np.arange(_PLACES) + 0.382) / _PLACES
    resolved = True
    if across.swing:
        fine = Quadrature(grid, 0, 3, cuts)
        centres = in_space(grid.x)
        means = fine.project(in_space(fine.x))[0]
        resolved = not len(across.jumps) and np.array_equal(representative(centres, means), centres)
        if not resolved:  # its narrow parts may have moments of their own
            moments = in_time(fine.x[:: len(fine.x) // (2 * _AT_ONCE) + 1])
        ranked = across.points[np.argsort(across.values)]  # from where it is least to greatest
        places = np.append(places, ranked[[0, -1]])

    def in_state(u: Array) -> Array:
        return np.asarray(sum(at(np.full_like(u, x), t, u) for x, t in product(places, moments)))

    low, high = widened(low, high)
    breaks = Scan(in_state, low, high, _IN_STATE).breaks
    return Survey(
        cuts, resolved, not (len(breaks) and slopes(in_state, low, high).unbounded), breaks
    )


def _defined(formula: Timed, grid: Grid, datum: Array, x: Array, t: float, u: Array) -> Array:
    """Where the source has no value at these states, that on the datum stands in."""
    values: Array = attempt(formula, x, t, u, otherwise=np.nan * x)
    if np.isfinite(values).all():
        return values
    on_datum = attempt(formula, x, t, np.interp(x, grid.x, datum), otherwise=np.nan)
    return np.where(np.isfinite(values), values, on_datum)


def _totals(at: Callable[..., Array], x: Array, u: Array, table: Array, times: Array) -> Array:
    """One number for each time. Unequal weights keep the points from cancelling."""
    weights = (1 + uneven(len(x))) / len(x)
    totals = table @ weights
    for n in np.flatnonzero(~np.isfinite(totals)):
        totals[n] = at(x, float(times[n]), u) @ weights
    return totals


def _states(low: float, high: float, count: int) -> Array:
    """Half of them crowd towards 0, where a decay will linger."""
    states = low + (high - low) * uneven(count + 1)[1:]
    nearest = min(max(low, 0), high)
    states[1::2] += (nearest - states[1::2]) * (1 - 1e-6 ** uneven(count // 2))
    return states
