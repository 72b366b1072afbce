"""The arguments of `solve`, once they are checked."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from nlpde._problem import given
from nlpde._problem.survey import Survey
from nlpde.bases.legendre import project
from nlpde.bases.transfer import representative
from nlpde.equation import Equation
from nlpde.grid import Datum, Exterior, Grid
from nlpde.inputs import Array, attempt, require_finite, warn
from nlpde.sampling.scan import Scan, uneven
from nlpde.sampling.states import Span, last_defined, lenient
from nlpde.terms.fields import Field, FieldFlux
from nlpde.terms.fluxes import Convection, EdgeFlux, convection
from nlpde.terms.parts import discretisable

_IN_TIME = 5000  # a feature is seen if it is longer than the run over this


class Problem:
    """`room` is the range of states to prepare for. Without it, all that the run might reach."""

    def __init__(
        self, equation: Equation, u0: object, grid: Grid, times: Array, check: bool, degree: int
    ) -> None:
        self.equation, self.grid, self.times, self.check = equation, grid, times, check
        self.u0, self.degree, self.end = given.datum(u0, grid), degree, float(times[-1])
        self.terms = [discretisable(term) for term in equation.terms]
        self.growth = sum(term._growth for term in self.terms)
        self.fed = [wall for wall in grid.walls if wall.feeds]
        piles_up = equation.flux is not None and any(wall.closed for wall in grid.walls)
        self.gathers = bool(piles_up or self.fed or isinstance(equation.flux, FieldFlux))
        self.keeps_order = not self.gathers and all(term.keeps_order for term in self.terms)
        self.bounded = self.keeps_order and equation.source is None  # by its `span`
        self.room: Span | None = None
        self._said, self._held, self.scans = set[str](), list[Scan](), list[Scan]()
        self.stops = np.array([self.end])  # times that a default step does not cross
        for wall in grid.walls:
            if wall.varies and wall.holds:
                self._held.append(self.scan(partial(wall.state, math.nan)))
        self.swing = self.scan_inflows(self.coefficients[0]) if self.fed else 0.0
        self.varies = bool(self.scans)
        self._fields: list[Field] = []
        self.survey = None if equation.source is None else Survey(self, equation.source)
        self.source = self.survey.source if self.survey else None

    def warn(self, message: str | None) -> None:
        """Warn once in a run, however often the scheme is prepared."""
        if self.check and message and message not in self._said:
            self._said.add(message)
            warn(message)

    @cached_property
    def coefficients(self) -> Array:
        """The datum projected on polynomials in each cell."""
        if isinstance(self.u0, Datum):
            return self.u0.project(self.grid, self.degree)
        if callable(self.u0):
            return project(self.u0, self.grid, self.degree)
        return np.vstack([self.u0, np.zeros((self.degree, self.grid.cells))])

    @cached_property
    def point_values(self) -> Array:
        """The datum at the cell centres, or its averages where those would miss a feature."""
        if isinstance(self.u0, Datum):
            return self.u0.sample(self.grid)
        if not callable(self.u0):
            return self.u0
        with np.errstate(all="ignore"):
            centres = require_finite("u0", self.u0(self.grid.x), "x", self.grid.x)
        try:
            return representative(centres, self.coefficients[0])
        except ValueError:  # it is singular between the centres
            return centres

    def extremes(self, values: Array, start: float, stop: float) -> Span:
        """The least and the greatest of some values, and of what the walls hold in that time."""
        ends = [values.min(), values.max(), *(self.grid.beyond(math.nan, math.nan, start) or ())]
        for scan in self._held:
            ends += [f.reduce(scan.between(start, stop)) for f in (np.fmin, np.fmax)]
        ends = [float(end) for end in ends if not math.isnan(end)]
        return min(ends), max(ends)

    def convection(self, name: str | EdgeFlux, span: Span) -> Convection:
        """The flux, prepared for cell averages in `span`."""
        if isinstance(self.equation.flux, FieldFlux):
            return self.equation.flux._convection(self, name, span)
        return convection(self.equation.flux, name, span, self.check)

    def field(self, formula: Callable[[Array, float], Array]) -> Field:
        """A function of x and t at the edges. It is scanned once."""
        x = self.grid.edges if self.grid.walls else np.append(self.grid.edges[:-1], self.grid.left)
        if not self._fields:
            at, seen, weights = given.field(formula, x), list[Sequence[float]](), 1 + uneven(len(x))

            def total(t: float) -> float:
                seen.append([-(w := at(t)).min(), w.max(), np.abs(w[1:] - w[:-1]).max()])
                return float(w @ weights) / len(x)

            self.scan(total)
            below, above, jump = np.nanmax(seen, axis=0)
            self._fields.append(Field(lambda u, t: at(t), (-below, above), jump=jump))
        return self._fields[0]

    def walled(self, span: Span, order: int) -> tuple[Grid, float]:
        """The grid with its walls prepared for a scheme of this order, and their load on a cell."""
        if not self.fed:
            return self.grid, 0.0
        pieces = max(self.grid.cells ** min(order, 2) // order, 32)
        found = (wall._prepared(span, pieces, self._times) for wall in self.grid.walls)
        walls, slopes = zip(*found, strict=True)
        return replace(self.grid, boundary=Exterior(*walls)), max(slopes) / self.grid.dx

    def last_defined(self, edge: float, far: float) -> float:
        """How far from `edge` towards `far` the states can go, before a function of them ends."""
        functions: list[object] = [self._flux, diffusion := self.equation.diffusion]
        functions += [partial(wall.inflow, t=self.end / 3) for wall in self.fed]
        functions += [getattr(term, "A", None) for term in self.terms]
        ends = [
            last_defined(lenient(f), edge, far, poles=f is not diffusion)  # its pole may be crossed
            for f in functions
            if callable(f)
        ]
        return min([far, *ends], key=lambda end: abs(end - edge))

    def is_constant(self, start: float, stop: float) -> bool:
        """Whether the walls and the source stay as they are between two times."""
        found = (scan.between(start, stop) for scan in self.scans)
        return all(len(values) > 1 and np.ptp(values) == 0 for values in found)

    def span(self, values: Array) -> Span:
        """The interval to which the maximum principle confines a solution with these values."""
        ends = self.extremes(values, 0.0, self.end)
        factor = math.exp(min(self.growth * self.end, 200))  # beyond that no step is small enough
        states = (*ends, *(self.room or (factor * state for state in ends)))
        return min(states), max(states)

    def next_stop(self, t: float) -> float:
        return float(self.stops.take(self.stops.searchsorted(t, "right"), mode="clip"))

    def scan(self, function: Callable[[float], float], briefly: bool = False) -> Scan:
        """Add stops where a function of t changes. `briefly` is for one that seems not to.

        A function that fails is met again in the run, which then has the outputs so far.
        """

        def at(t: float) -> float:
            with suppress(Exception):
                return function(t)
            return math.nan

        features = (100 if briefly else _IN_TIME) if self.end else 0
        scan = Scan(lambda times: np.array([*map(at, times.tolist())]), 0, self.end, features)
        self.stops, self.scans = np.union1d(self.stops, scan.breaks), [*self.scans, scan]
        return scan

    def scan_inflows(self, states: Span | Array) -> float:
        """Scan the walls' fluxes at these states, and say what their changes can add to u."""
        span, walls = (np.min(states), np.max(states)), [w for w in self.fed if w.varies]
        scans = (self.scan(partial(_on_average, wall.inflow, *span)) for wall in walls)
        return sum(np.ptp(np.nan_to_num(s.values)) for s in scans) * self.end / self.grid.length

    def keeps_the_sign(self) -> bool:
        """Whether nothing but the source could take a solution that is at least 0 below it."""
        inflows = [attempt(w.inflow, 0.0, t, otherwise=-1) for w in self.fed for t in self._times]
        drains = self.gathers and self._flux and lenient(self._flux)(np.zeros(1)).any()
        orderly = all(term.keeps_order for term in self.terms)
        return orderly and not drains and min(inflows, default=0) >= 0

    @property
    def _flux(self) -> Callable[..., Array] | None:
        """As a function of u alone, in a unit field."""
        flux = self.equation.flux
        return partial(flux, w=np.ones(())) if isinstance(flux, FieldFlux) else flux

    @property
    def _times(self) -> list[float]:
        """A few that show what the walls do."""
        few = self.stops[:: len(self.stops) // 32 + 1]
        return list(map(float, np.union1d(np.linspace(0, self.end, 9), few)))


def _on_average(
    inflow: Callable[[float, float], float], low: float, high: float, t: float
) -> float:
    """A wall's flux at two states, of which one at least is not in balance."""
    return inflow(low, t) + 0.618 * inflow(high if high > low else low + (abs(low) or 1) / 8, t)
