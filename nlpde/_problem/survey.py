"""Where a source changes in t and in x, at the states that the solution has or may soon have."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from nlpde._problem import given
from nlpde._problem.source import Source
from nlpde.bases.transfer import Quadrature, representative
from nlpde.inputs import Array, attempt, reads
from nlpde.sampling.scan import Scan, uneven
from nlpde.sampling.states import last_defined, lenient

if TYPE_CHECKING:
    from nlpde._problem.problem import Problem

_IN_SPACE = 20_000  # a feature is seen if it is wider than the grid over this
_AT_ONCE = 512  # the same, for one that is also brief


class Survey:
    """Gives the problem its stops in time, and the `source` its quadrature."""

    def __init__(self, problem: "Problem", written: Callable[..., Any]) -> None:
        self._problem, grid, datum = problem, problem.grid, problem.coefficients[0]
        self._formula = given.source(written, grid.x, datum)
        self._defined = lenient(lambda u: self._formula(np.resize(grid.x, np.shape(u)), 0.0, u))
        self._cuts, self._resolved, self._reach = np.empty(0), True, 1.0
        self._in_x, self._in_t = reads(written, 0), reads(written, 1)
        low, high = problem.extremes(datum, 0.0, problem.end)
        width = high - low or abs(high) or 1.0
        with np.errstate(all="ignore"):
            one_by_one = attempt(written, grid.x, 0.0, datum.copy()) is None
            below = np.isfinite(self._defined(np.full(grid.cells, -1e-3 * width))).all()
        self._at_once = _AT_ONCE // 16 if one_by_one and not self._in_x else _AT_ONCE
        positive = low >= -1e-12 * width and (problem.keeps_the_sign() or not below)
        self.source = Source(self._formula, grid.x, positive, reads(written, 2))
        self._span = low, high
        self._widen(low - width, high + width)

    def extend(self, values: Array) -> bool:
        """Scan well beyond any of these states that are new, and say whether there were some."""
        (low, high), least, most = self._span, max(values.min(), self._floor), values.max()
        if not self.source.reads_u or (low <= least and most <= high):
            return False
        self._reach *= 2  # so that even a blow-up needs few scans
        ahead = self._reach * (high - low)
        self._widen(least - ahead if least < low else low, most + ahead if most > high else high)
        return True

    @property
    def _floor(self) -> float:
        return 0 if self.source.positive else -np.inf

    def _widen(self, low: float, high: float) -> None:
        """Scan these states, as far as the source is defined on them."""
        (start, end), self._span = self._span, (low := max(low, self._floor), high)
        ends = map(partial(last_defined, self._defined, poles=False), (start, end), (low, high))
        self._scan(*np.clip([*ends], [low, end], [start, high]))

    def _at(self, x: Array, t: float, u: Array) -> Array:
        """Where the source has no value at these states, that on the datum stands in."""
        values = attempt(self._formula, x, t, u, otherwise=np.nan)
        if (defined := np.isfinite(values)).all():
            return np.asarray(values)
        datum = np.interp(x, self._problem.grid.x, self._problem.coefficients[0])
        return np.where(defined, values, self._formula(x, t, datum))

    def _scan(self, low: float, high: float) -> None:
        problem, grid, degree = self._problem, self._problem.grid, self._problem.degree

        def in_time(x: Array) -> Scan:
            x = x[:: len(x) // (2 * self._at_once) + 1]
            u, weights = _states(low, high, len(x)), 1 + uneven(len(x))
            weights /= len(x)
            return problem.scan(lambda t: float(self._at(x, t, u) @ weights), not self._in_t)

        def in_space(x: Array) -> Array:
            tried = enumerate(product(moments, low + (high - low) * np.array([0.02, 0.46, 0.98])))
            return np.asarray(sum((1 + n / 7) * self._at(x, t, u + 0 * x) for n, (t, u) in tried))

        scan = in_time(np.linspace(grid.left, grid.right, 2 * self._at_once + 1)[1::2])
        ends = np.union1d(problem.stops, [0, problem.end / 3])
        middles = ((ends[:-1] + ends[1:]) / 2)[np.diff(ends) > 1e-9 * problem.end]
        middles = middles[np.isfinite(np.interp(middles, scan.points, scan.values))]
        moments = [0.0, *middles[:: len(middles) // 12 + 1].tolist()]
        across = Scan(in_space, grid.left, grid.right, _IN_SPACE if self._in_x else 1)
        with np.errstate(all="ignore"):
            self._cuts = np.unique([*self._cuts, *across.breaks, *across.near_poles(in_space)])
            fine = Quadrature(grid, degree, 2 * degree + 3, self._cuts)
            centres, means = in_space(grid.x), fine.project(in_space(fine.x))[0]
        if len(across.jumps) or np.abs(representative(centres, means) - centres).max() > 0:
            self._resolved, scan = False, in_time(fine.x)
        if not self._resolved:
            self.source.integrate_by(fine)
        elif degree:  # no more nodes than the scheme's order asks
            self.source.integrate_by(Quadrature(grid, degree, 2 * degree + 2))
        swing = np.fmax.reduce(scan.values) - np.fmin.reduce(scan.values)
        self.source.swing = self.source.swing or float(np.nan_to_num(swing)) * problem.end


def _states(low: float, high: float, count: int) -> Array:
    """Half of them crowd towards 0, where a decay will linger."""
    states, nearest = low + (high - low) * uneven(count + 1)[1:], min(max(low, 0), high)
    states[1::2] += (nearest - states[1::2]) * (1 - 1e-6 ** uneven(count // 2))
    return states
