"""`MUSCL`'s whole rate by Rosenbrock's method, where no wave outruns the diffusion."""

import numpy as np

from nlpde.inputs import Array, Rate
from nlpde.problem import Problem
from nlpde.schemes.hancock import Hancock
from nlpde.schemes.spreading import Spreading
from nlpde.stepping.method import Estimate, Method, State, reciprocal
from nlpde.stepping.rosenbrock import Rosenbrock
from nlpde.terms.source import INCREMENT


class Linearised(Method):
    """Such a diffusion leaves a limiter nothing to do, so convection takes centred differences.

    The Jacobian is then tridiagonal, but for the nonlocal terms. They are left out of it, and their
    `load` limits the step. Beside a `degenerate` diffusion it changes too fast to count as exact.
    """

    order = 2
    extrapolates = True

    def __init__(
        self,
        problem: Problem,
        hancock: Hancock,
        spreading: Spreading,
        load: float,
        degenerate: bool,
    ) -> None:
        self.initial = hancock.initial
        self.speed = hancock.speed
        self._problem = problem
        self._hancock = hancock
        self._spreading = spreading
        self._load = load
        exact = not (load or degenerate)
        self._steps = Rosenbrock(self.rate, not problem.scans, exact)
        self.time_order = self._steps.order
        # No edge's flux depends on two cells of one colour. At a wall it sees the first two cells.
        cells = problem.grid.cells
        colours = np.arange(cells) % 2
        if cells % 2 and not problem.grid.walls:
            colours[-1] = 2
        beside = np.pad(colours, 1, "reflect" if problem.grid.walls else "wrap") * (cells + 1)
        self._colours = (colours == np.unique(colours)[:, None]).astype(float)
        self._behind = beside[:-1] + np.arange(cells + 1)
        self._ahead = beside[1:] + np.arange(cells + 1)
        self._constant = (
            self._transfers(self.initial, max(map(abs, problem.first_range)) or 1.0, 0.0)
            if problem.linear
            else None
        )

    def limit(self) -> float:
        return reciprocal(self._load)

    def rate(self, u: Array, t: float = 0.0) -> Array:
        change = self._rate_without_source(u, t)
        if self._problem.source:
            change += self._problem.source.local(u, t)
        return change

    def advance(
        self, state: State, dt: float, t: float, forcing: Rate | None = None
    ) -> tuple[State, Estimate]:
        u = state.u
        source = self._problem.source
        first = self._rate_without_source(u, t)
        diagonal: Array | float = self._problem.growth
        if source:
            own = source.local(u, t)
            diagonal += source.slope(u, own, dt, t)
            first += own
        if self._constant is None:
            scale = np.abs(u).max() or dt * np.abs(first).max() or 1.0
            lower, main, upper = self._transfers(u, INCREMENT * scale, t)
        else:
            lower, main, upper = self._constant
        jacobian = lower, main + diagonal, upper
        new, error = self._steps.step(jacobian, u, first, dt, t)
        return State(new), lambda: error

    def _rate_without_source(self, u: Array, t: float) -> Array:
        change = self._spreading.rate(u, t)
        if not self._hancock.idle:
            through = self._hancock.centred_fluxes(u, t)
            change += (through[:-1] - through[1:]) / self._problem.grid.dx
        return change

    def _transfers(self, u: Array, increment: float, t: float) -> tuple[Array, Array, Array]:
        """Three diagonals, by Curtis, Powell and Reid's differences of the fluxes at the edges.

        So each column adds up to what crosses the walls, and a step keeps the mass.
        """

        def fluxes(u: Array) -> Array:
            through = self._spreading.fluxes(u, t)
            return through if self._hancock.idle else through + self._hancock.centred_fluxes(u, t)

        slopes = np.array([fluxes(u + increment * colour) for colour in self._colours]) - fluxes(u)
        slopes *= 1 / (increment * self._problem.grid.dx)
        behind = slopes.take(self._behind)
        ahead = slopes.take(self._ahead)
        lower = behind[:-1]
        main = ahead[:-1] - behind[1:]
        upper = -ahead[1:]
        if self._problem.grid.walls:
            upper[0] += lower[0]
            lower[-1] += upper[-1]
            lower[0] = upper[-1] = 0
        return lower, main, upper
