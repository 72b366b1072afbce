"""Strang's splitting of `MUSCL`'s stiff terms from the rest, with its order kept at the walls."""

from dataclasses import dataclass

import numpy as np

from nlpde._problem.source import Source
from nlpde.grid import Grid
from nlpde.inputs import Array
from nlpde.sampling.states import Span
from nlpde.schemes.base import SAFETY
from nlpde.schemes.hancock import Hancock, at_walls
from nlpde.steppers import rkl
from nlpde.terms.diffusivity import Diffusivity
from nlpde.terms.fluxes import Convection
from nlpde.terms.parts import Rate, Sum

_SHARE = 4  # cells that take what is left of a wall's mass. In one alone, it could feed on itself


class Stiff:
    """The diffusion and the stiff `parts`, with eigenvalues down to -`radius`."""

    def __init__(self, grid: Grid, a: Diffusivity, parts: Sum, wall_load: float) -> None:
        self.grid, self._a, self.parts, self._diffuses = grid, a, parts, a.largest.now > 0
        self._at_walls = wall_load if self._diffuses or parts.rates else 0.0
        self._stencil = np.array([1, -2, 1]) / grid.dx**2

    @property
    def radius(self) -> float:
        return 4 * self._a.largest.now / self.grid.dx**2 + 2 * (self.parts.load + self._at_walls)

    def rate(self, u: Array, t: float) -> Array:
        if not self._diffuses:
            return self.parts.added(np.zeros(len(u)), u, t)
        primitive = self._a.primitive(self.grid.pad(u, t))
        if self.grid.walls:  # a wall is half a cell away
            primitive[0] += primitive[0] - primitive[1]
            primitive[-1] += primitive[-1] - primitive[-2]
        return self.parts.added(np.correlate(primitive, self._stencil), u, t)

    def holds_the_walls(self, speed: float, span: Span) -> bool:
        """Whether the walls are among the `ends` in every state, so that their fluxes are stiff."""
        states = np.linspace(*span, 17) if self._at_walls and self.grid.cells >= 2 * _SHARE else ()
        return bool(len(states)) and all(self.ends(np.array([u]), speed) for u in states)

    def ends(self, u: Array, speed: float) -> list[int]:
        """The walls, as 0 and -1, in whose cell these terms outweigh convection at `speed`."""
        needed = (speed - self.parts.load * self.grid.dx) * self.grid.dx / 2
        ends = (0, -1) if self.grid.walls else ()
        return [end for end in ends if self._a.largest.at(u[end]) > needed]


@dataclass(frozen=True)
class Strang:
    """Half a step of the `stiff` terms, a step of `hancock`, and the other half."""

    source: Source | None
    flux: Convection
    stiff: Stiff
    hancock: Hancock

    def step(self, u: Array, dt: float, t: float) -> Array:
        """Alone, each part would break the condition at a wall, and the order would be one.

        So near it the stiff terms borrow the other rate, as Einkemmer and Ostermann propose.
        At a closed wall they also carry back what convection brings, as each stage finds it.
        An extra unknown at each end counts that mass, so that none is lost.
        """
        grid, source, speed = self.stiff.grid, self.source, self.flux.speed.now
        lends = len(u) >= 2 * _SHARE and not self.hancock.idle
        ends = self.stiff.ends(u, speed) if lends else []
        if not (ends or (source and not (speed and grid.walls))):
            u = self.hancock.step(self._half(self.stiff.rate, u, dt, t), dt, t)
            return self._half(self.stiff.rate, u, dt, t + dt / 2)
        rate = self.hancock.rate(u, t, ends)
        fed = [end for end in ends if grid.walls[end].feeds]
        closed = [end for end in ends if speed and grid.walls[end].closed]
        for end, inflow in self._inflows(u, closed, t):
            rate[end] += inflow
        lent = source.balanced(u, self.stiff.rate(u, t), t) if source else np.zeros(len(u))
        if source:  # what all cells share needs no fading
            lent += np.clip(0, (rate - lent).min(), (rate - lent).max())
        reach = dt * self.stiff.radius / len(u) ** 2  # of diffusion in this step, squared
        lent += _near(ends, rate - lent, max(reach, 1 / 16))

        def borrowing(state: Array, t: float) -> Array:
            u, change = state[1:-1], np.zeros(len(state))
            inside = np.add(self.stiff.rate(u, t), lent, out=change[1:-1])
            for end, inflow in self._inflows(u, closed, t):
                inside[end] -= inflow
                change[end] = inflow
            for end in fed:
                inside[end] += grid.walls[end].inflow(at_walls(u)[end], t) / grid.dx
            return change

        state = self._half(borrowing, np.concatenate([[0], u, [0]]), dt, t)
        u, inflows = state[1:-1], self._inflows(state[1:-1], closed, t + dt / 2)
        u[:] = self.hancock.step(u, dt, t, lent, ends)
        for end, inflow in inflows:
            u[end] += dt * inflow
            state[end] -= dt * inflow
        state = self._half(borrowing, state, dt, t + dt / 2)
        state[1 : 1 + _SHARE] += state[0] / _SHARE
        state[-1 - _SHARE : -1] += state[-1] / _SHARE
        return state[1:-1]

    def _half(self, rate: Rate, u: Array, dt: float, t: float) -> Array:
        """An even number of stages will do, since `SAFETY` damps the shortest waves."""
        return rkl(rate, u, dt / 2, self.stiff.radius / SAFETY, 2, t, odd=False)

    def _inflows(self, u: Array, ends: list[int], t: float) -> list[tuple[int, float]]:
        """The rate at which convection would fill the cell at each end, if its wall were open."""
        if not ends:
            return []
        through, dx = self.flux.now(u, t).at(at_walls(u), [0, -1]).tolist(), self.stiff.grid.dx
        return [(end, through[end] / (-dx if end else dx)) for end in ends]


def _near(ends: list[int], rate: Array, reach: float) -> Array:
    """The rate without its shocks, fading from each end over the share √reach of the grid."""
    size = np.abs(rate[1:] + rate[:-1]) + 4 * np.abs(np.diff(rate))  # bounds a line for 3 cells
    most = size.take(np.arange(len(rate)) + np.arange(-3, 3)[:, None], mode="clip").min(axis=0)
    fading = np.maximum(1 - np.linspace(0, 1, len(rate)) ** 2 / reach, 0) ** 2
    left, right = (end in ends for end in (0, -1))
    return np.asarray(
        rate.clip(-most, most) * (1 - (1 - left * fading) * (1 - right * fading[::-1]))
    )
