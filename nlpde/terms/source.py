"""The source s(x, t, u) on a grid."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from nlpde.bases.transfer import Quadrature
from nlpde.grid import Grid
from nlpde.inputs import Array, Function, Span, require_finite
from nlpde.sampling.functions import attempt, is_pointwise, lenient
from nlpde.sampling.states import last_defined
from nlpde.sampling.timed import Timed
from nlpde.terms.survey import survey

INCREMENT = 1.5e-8  # of the states: the root of round-off, best for a difference quotient
_FFT_NOISE = 1e-13  # of the largest state: the round-off of transforms, added up over a run


class Source:
    """The source is integrated over the cells by a quadrature with the nodes `x`.

    It acts on *unknowns* that it does not couple: the cell averages, or at a higher degree the
    values at the nodes. `growth` u is added to it.

    If the problem is `positive`, only the source could take u below 0. If it is `noisy`, transforms
    leave round-off where u should vanish, and an unstable state would magnify that.
    """

    def __init__(
        self,
        written: Callable[..., Any],
        growth: float,
        grid: Grid,
        datum: Array,
        span: Span,
        scan_times: Callable[[Function], list[float]],
        positive: bool,
        noisy: bool,
    ) -> None:
        self._formula = _vetted(written, grid.x, datum[0])
        self._survey = partial(survey, self._formula, grid, datum[0], scan_times=scan_times)
        self._defined = lenient(lambda u: self._formula(np.resize(grid.x, np.shape(u)), 0.0, u))
        self._growth = growth
        self._grid = grid
        self._degree = len(datum) - 1
        self._noisy = noisy
        self._cuts = np.empty(0)
        self._rule: Quadrature | None = None  # while values at the centres will do
        self._resolved = True
        self._span = span
        self._lookahead = 1.0
        self.x = grid.x
        self.smooth = True
        self._breaks = np.empty(0)
        self.narrowest = math.inf  # a change of state in which it does nothing sudden
        low, high = span
        width = high - low or abs(high) or 1.0
        self.size = max(abs(low), abs(high)) or 1.0  # of the states, at the start
        ends_at_zero = not np.isfinite(self._defined(np.full(grid.cells, -1e-3 * width))).all()
        self.positive = low >= -1e-12 * width and (positive or ends_at_zero)
        self._widen(low - width, high + width)

    def cover(self, least: float, most: float) -> bool:
        """Survey well beyond any of these states that are new, and say whether there were some."""
        low, high = self._span
        below = least < low and not (self.positive and low <= 0)
        if not below and most <= high:
            return False
        self._lookahead *= 2  # so that even a blow-up needs few surveys
        ahead = self._lookahead * (high - low)
        self._widen(least - ahead if below else low, most + ahead if most > high else high)
        return True

    def _widen(self, low: float, high: float) -> None:
        """Survey these states, as far as the source is defined on them."""
        low = max(low, 0) if self.positive else low
        start, end = self._span
        self._span = low, high
        found = self._survey(
            (
                max(low, min(start, last_defined(self._defined, start, low, poles=False))),
                min(high, max(end, last_defined(self._defined, end, high, poles=False))),
            )
        )
        self.smooth &= found.smooth
        self._breaks = np.union1d(self._breaks, found.breaks)
        if len(found.breaks):
            bands = np.diff(found.breaks, prepend=low, append=high)
            self.narrowest = min(self.narrowest, bands.min() / 4)
        self._resolved &= found.resolved
        self._cuts = np.union1d(self._cuts, found.cuts)
        if not self._resolved:
            self._rule = Quadrature(self._grid, self._degree, 2 * self._degree + 3, self._cuts)
        elif self._degree:
            self._rule = Quadrature(self._grid, self._degree, 2 * self._degree + 2)
        self.x = self._rule.x if self._rule else self.x

    def is_sharp_near(self, unknowns: Array, reach: float) -> bool:
        """Whether it may do something sudden in a step that moves these states by up to `reach`."""
        if not math.isfinite(reach):
            return True
        if self.smooth and reach < self.narrowest:
            return False
        margin = reach + INCREMENT * self.size
        first, last = self._breaks.searchsorted([unknowns.min() - margin, unknowns.max() + margin])
        return bool(first < last)

    def at_nodes(self, state: Array) -> Array:
        return self._rule.values(state) if self._rule else state.ravel()

    def unknowns(self, state: Array) -> Array:
        return self.at_nodes(state) if self._degree else state.ravel()

    def state(self, unknowns: Array, like: Array) -> Array:
        projected = self._rule.project(unknowns) if self._rule and self._degree else unknowns
        return projected.reshape(like.shape)

    def rate(self, state: Array, t: float) -> Array:
        return self.state(self.local(self.unknowns(state), t), state)

    def local(self, unknowns: Array, t: float, trial: bool = False) -> Array:
        """The rate of each unknown. For `trial` states it is NaN where the formula fails."""
        at = self.tried if trial else self._at
        if self._rule and not self._degree:
            return np.asarray(self._rule.project(at(self.x, t, self._rule.values(unknowns)))[0])
        return at(self.x, t, unknowns)

    def slope(self, unknowns: Array, rate: Array, dt: float, t: float) -> Array:
        """∂s/∂u, where s has this `rate`. The increment suits the states of a step of dt."""
        increment = INCREMENT * (max(np.abs(unknowns).max(), dt * np.abs(rate).max()) or 1.0)
        slope = (self.local(unknowns + increment, t, trial=True) - rate) / increment
        slope[~np.isfinite(slope)] = 0
        return slope

    def tried(self, x: Array, t: float, u: Array) -> Array:
        """The source at states that u may never reach, with NaN where a table of it has ended."""
        values = attempt(self._at, x, t, u)
        if values is None:
            points = zip(x.reshape(-1, 1), u.reshape(-1, 1), strict=True)
            values = np.hstack([attempt(self._at, p, t, v, otherwise=np.nan) for p, v in points])
        return np.reshape(values, u.shape)

    def _at(self, x: Array, t: float, u: Array) -> Array:
        if self._noisy:
            size = np.abs(u)
            u = np.where(size < _FFT_NOISE * size.max(), 0, u)
        if self.positive and u.flat[u.argmin()] < 0:
            # While s ≥ 0 at u = 0, a state below is a scheme's ripple. There the formula may have
            # a pole or no value. So a decay is continued as an odd function, and a growth as none.
            at_zero = self._formula(x, t, np.zeros_like(u))
            self.positive = bool(at_zero.min() >= 0)
            if self.positive:
                values = self._formula(x, t, np.abs(u)) + self._growth * np.abs(u)
                return np.where(u < 0, np.maximum(2 * at_zero - values, at_zero), values)
        values = self._formula(x, t, u)
        return values + self._growth * u if self._growth else values


def _vetted(written: Callable[..., Any], x: Array, u: Array) -> Timed:
    """The source, tried on the datum u(x)."""
    formula = Timed("source", written, x, u)
    if np.size(attempt(written, x[0], 0.0, u[0])) > 1:
        raise ValueError(
            "source must give one value for each x that it is passed, and those are not always "
            "the grid's. For an array of values, use np.interp(x, grid.x, values)"
        )
    require_finite("source, at t = 0,", formula(x, 0.0, u), "x", x)
    ramp = np.linspace(u.min(), u.max(), len(u))  # the datum may be constant
    values = formula(x, 0.0, ramp)
    if not is_pointwise(lambda n: formula(x[n], 0.0, ramp[n]), np.arange(len(u)), values):
        raise ValueError(
            "source must be a function of each x and u alone, but its value at one point "
            "changes with the others. It cannot hold a sum, a mean or a random number"
        )
    return formula
