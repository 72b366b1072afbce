"""The arguments of `solve`, once they are checked and scanned."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from nlpde.bases.legendre import project
from nlpde.bases.transfer import representative
from nlpde.equation import Equation
from nlpde.grid import Datum, Grid
from nlpde.inputs import OVERRIDE, Array, Function, Span, require_finite, warn
from nlpde.sampling.datum import datum
from nlpde.sampling.functions import UNREAD, attempt, lenient
from nlpde.sampling.scan import Scan
from nlpde.sampling.states import last_defined
from nlpde.terms import Linear, Reaction, given_flux
from nlpde.terms.field_flux import FieldFlux, field_convection
from nlpde.terms.fields import Average, given_field
from nlpde.terms.fluxes import Convection, EdgeFlux, convection
from nlpde.terms.parts import discretisable
from nlpde.terms.source import Source
from nlpde.walls import Exterior, GivenFlux, Held

INSTANT = 1e-13  # of the run: what lies between the two sides of a jump in time
_IN_TIME = 5000  # a feature is seen if it is longer than the run over this
_ROUND_OFF = 1e-13  # of the states, after a step
_MOMENTS = 12  # times that stand for the whole run
_MOST_E_FOLDINGS = 200  # beyond that no step is small enough


class Walls(NamedTuple):
    """A grid whose walls are prepared for a range of states."""

    grid: Grid
    diagonal: float = 0.0  # the most by which a wall's flux drains its cell, for each unit of u
    smooth: bool = True


class Problem:
    """What a scheme is asked to solve. `stops` are the times that no default step crosses."""

    def __init__(
        self,
        equation: Equation,
        u0: object,
        grid: Grid,
        times: Array,
        check: bool,
        degree: int = 0,
        fourier: bool = False,
        breaks: ArrayLike = (),
    ) -> None:
        self.grid = grid
        self.times = times
        self.check = check
        self.degree = degree
        self.end = float(times[-1])
        self.u0 = datum(u0, grid)
        self._said = set[str]()

        # Beside a source a reaction is part of it, so that their balance is seen as one.
        joined = [x for x in equation.terms if type(x) is Reaction and equation.source is not None]
        self.equation = replace(equation, terms=[x for x in equation.terms if x not in joined])
        self.terms = [discretisable(term) for term in self.equation.terms]
        self.growth = sum(term.growth for term in self.terms)
        self._fed = [wall for wall in grid.walls if isinstance(wall, GivenFlux)]
        piles_up = equation.flux is not None and grid.closed_ends
        self.gathers = bool(piles_up or self._fed or isinstance(equation.flux, FieldFlux))
        self.orderly = all(term.keeps_order for term in self.terms)
        self.bounded = self.orderly and not self.gathers and equation.source is None  # by its data
        self.linear = (  # so that a scheme needs no range of states
            type(equation.flux) in (Linear, type(None))
            and not (callable(equation.diffusion) or self.gathers)
            and all(term.linear for term in self.terms)
        )

        self._breaks = np.asarray(breaks, float)
        sides = np.add.outer(self._breaks, INSTANT / 4 * self.end * np.array([-1, 1]))
        self.stops = np.union1d(sides.clip(0, self.end), [self.end])
        self.scans: list[Scan] = []
        self.swing = 0.0  # how far the changes of the data in time could move u
        values = (wall.value for wall in grid.walls if isinstance(wall, Held))
        self._held = [self._scan(lenient(value), 1) for value in values if callable(value)]
        self.first_range = self.extremes(self.coefficients[0], 0.0, self.end)
        self.scan_inflows(self.first_range)
        self.field = None
        if isinstance(equation.flux, FieldFlux) and not isinstance(equation.flux.field, Average):
            self.field = given_field(
                equation.flux.field, grid, partial(self._moments_of, 0), self.refuse
            )
        self.varies = bool(self.scans)  # whether a wall or a field does, in time
        extras = equation.diffusion, equation.terms, equation.source, self._fed, self.varies
        self.plain = not any(extras)  # it is convection alone
        self.source = None
        if equation.source is not None:
            self.source = Source(
                equation.source,
                sum(term.rate for term in joined),
                grid,
                self.coefficients,
                self.first_range,
                partial(self._moments_of, self.end),
                positive=self._keeps_the_sign(),
                noisy=fourier or bool(self.terms),
            )

    def warn(self, message: str | None) -> None:
        """Warn once in a run, however often the scheme is prepared."""
        if self.check and message and message not in self._said:
            self._said.add(message)
            warn(message)

    def refuse(self, message: str) -> None:
        """Stop a run that is known to go wrong."""
        if self.check:
            raise ValueError(f"{message} {OVERRIDE}")

    # The datum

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
        centres = require_finite("u0", self.u0(self.grid.x), "x", self.grid.x)
        return representative(centres, self.coefficients[0])

    # The range of states

    def extremes(self, values: Array, start: float, stop: float) -> Span:
        """The least and the greatest of some values, and of what the walls hold in that time."""
        ends = [values.item(values.argmin()), values.item(values.argmax())]  # twice min's speed
        ends += self.grid.beyond(math.nan, math.nan, start) or ()
        for scan in self._held:
            held = scan.between(start, stop)
            ends += [np.fmin.reduce(held), np.fmax.reduce(held)]
        ends = [float(end) for end in ends if not math.isnan(end)]
        return min(ends, default=math.nan), max(ends, default=math.nan)

    def whole_range(self) -> Span:
        """The interval to which the maximum principle confines the solution, if there is one."""
        ends = self.first_range
        factor = math.exp(min(self.growth * self.end, _MOST_E_FOLDINGS))
        return min(ends[0], factor * ends[0]), max(ends[1], factor * ends[1])

    def confinement(self, span: Span) -> Span | None:
        """The span with room for round-off, unless something may take u out of it anywhere."""
        orderly = self.orderly and self.growth <= 0
        if self.source or isinstance(self.equation.flux, FieldFlux) or self._fed or not orderly:
            return None
        noise = _ROUND_OFF * max(map(abs, span))
        return span[0] - noise, span[1] + noise

    def last_defined(self, edge: float, far: float) -> float:
        """How far from `edge` towards `far` the states can go, before a function of them ends."""
        diffusion = self.equation.diffusion  # whose pole may be crossed
        functions: list[object] = [self._local_flux, diffusion]
        functions += [partial(wall.q, self.end / 3) for wall in self._fed if callable(wall.q)]
        functions += [getattr(term, "A", None) for term in self.terms]
        ends = [
            last_defined(lenient(f), edge, far, poles=f is not diffusion)
            for f in functions
            if callable(f)
        ]
        return min([far, *ends], key=lambda end: abs(end - edge))

    def convection(self, name: str | EdgeFlux, span: Span) -> Convection:
        """The flux, prepared for cell averages in `span`."""
        flux = self.equation.flux
        if not isinstance(flux, FieldFlux):
            return convection(flux, name, span, self.check, cells=self.grid.cells)
        field = flux.field.on(self.grid, span) if isinstance(flux.field, Average) else self.field
        assert field is not None
        return field_convection(flux, field, name, span)

    def walls(self, span: Span, order: int) -> Walls:
        """The walls, with the chords of a given flux as close as a scheme of this order needs."""
        if not self._fed:
            return Walls(self.grid)
        pieces = max(self.grid.cells ** min(order, 2) // order, 32)
        found = (given_flux.prepared(x, span, pieces, self._moments()) for x in self.grid.walls)
        walls, slopes, smooth = zip(*found, strict=True)
        grid = replace(self.grid, boundary=Exterior(*walls))
        return Walls(grid, max(slopes) / grid.dx, all(smooth))

    def _keeps_the_sign(self) -> bool:
        """Whether nothing but the source could take a solution that is at least 0 below it."""
        moments = self._moments()
        inflows = [attempt(w.inflow, 0.0, t, otherwise=-1) for w in self._fed for t in moments]
        drains = self.gathers and self._local_flux and lenient(self._local_flux)(np.zeros(1)).any()
        return self.orderly and not drains and min(inflows, default=0) >= 0

    @property
    def _local_flux(self) -> Callable[..., Array] | None:
        """As a function of u alone, in a unit field."""
        flux = self.equation.flux
        return (lambda u: flux(u, np.ones_like(u))) if isinstance(flux, FieldFlux) else flux

    # Time

    def next_stop(self, t: float) -> float:
        return float(self.stops.take(self.stops.searchsorted(t, "right"), mode="clip"))

    def scan_inflows(self, span: Span) -> None:
        """Scan the walls' fluxes at two states, of which one at least is not in balance."""
        low, high = span if span[0] < span[1] else (span[0], span[0] + (abs(span[0]) or 1) / 8)
        for q in (wall.q for wall in self._fed if callable(wall.q)):

            def mixed(t: float, q: Callable[..., float] = q) -> float:
                return (q(t, low) + 0.618 * q(t, high)) / self.grid.length

            if attempt(mixed, UNREAD) is None:
                self._scan(lenient(mixed), self.end)

    def _scan(self, function: Function, effect: float) -> Scan:
        """Add stops where a function of t changes, a unit of which moves u by the `effect`."""
        scan = Scan(function, 0, self.end, _IN_TIME if self.end else 0)
        if not (scan.resolved or self._breaks.size):
            self.refuse(
                "a wall, a field or the source has pulses too brief to be found. Give the times "
                "at which they start and end as breaks=[...]"
            )
        self.scans.append(scan)
        self.swing = max(self.swing, effect * scan.swing)
        self.stops = np.union1d(self.stops, scan.breaks)
        return scan

    def _moments_of(self, effect: float, function: Function) -> list[float]:
        self._scan(function, effect)
        return self._moments()

    def _moments(self) -> list[float]:
        """A few times, which lie between the stops if the data vary."""
        ends = np.union1d(self.stops, [0, self.end / 3])
        middles = ((ends[:-1] + ends[1:]) / 2)[np.diff(ends) > INSTANT * self.end]
        if not self.scans:
            return [0.0]
        return [0.0, *middles[:: len(middles) // _MOMENTS + 1].tolist()]
