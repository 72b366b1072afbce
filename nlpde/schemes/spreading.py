"""The diffusion, the nonlocal terms and the walls' given fluxes, as `MUSCL` takes them."""

import numpy as np

from nlpde.inputs import Array
from nlpde.problem import Walls
from nlpde.terms.diffusivity import Diffusivity
from nlpde.terms.parts import Sum
from nlpde.walls import End, GivenFlux

_AT_WALL = 1.5  # the weight of its cell in the value at a wall; the next cell has 1 less that


class Spreading:
    """(A(u_(i+1)) - 2 A(u_i) + A(u_(i-1))) / Δx² and the `parts`, with A = ∫ a.

    A value holds at the wall itself, half a cell away. A given flux sees the value there too, if
    the diffusion outweighs convection at this `speed`, and otherwise that of the cell.
    """

    def __init__(self, walls: Walls, a: Diffusivity, parts: Sum, speed: float) -> None:
        self._grid = walls.grid
        self._a = a
        self._parts = parts
        self._speed = speed
        self._diffuses = a.largest.now > 0
        self._fed = [end for end in walls.grid.ends if isinstance(end.wall, GivenFlux)]
        self._at_walls = _AT_WALL * walls.diagonal
        resolved = walls.grid.cells > 2 and self._outweighs(a.largest.now)
        self._weight = _AT_WALL if resolved else 1
        self._stencil = np.array([1, -2, 1]) / walls.grid.dx**2
        self.idle = not (self._diffuses or parts.rates or self._fed)
        self.bounds = [a.largest, *parts.bounds]

    def spectral_radius(self) -> float:
        """By Gershgorin's theorem."""
        return 4 * self._a.largest.now / self._grid.dx**2 + 2 * (self._parts.load + self._at_walls)

    def rate(self, u: Array, t: float) -> Array:
        if self._diffuses:
            change = np.correlate(self._primitive(u, t), self._stencil)
        else:
            change = np.zeros(len(u))
        for end in self._fed:
            change[end.at] += self._inflow(u, end, t) / self._grid.dx
        return self._parts.added(change, u, t)

    def fluxes(self, u: Array, t: float) -> Array:
        """Of the diffusion and the walls, at each edge."""
        primitive = self._primitive(u, t)
        through = (primitive[:-1] - primitive[1:]) / self._grid.dx
        for end in self._fed:
            through[end.at] += end.inward * self._inflow(u, end, t)
        return through

    def outweighs_convection(self, state: float) -> bool:
        return self._outweighs(float(self._a.largest.at(state)))

    def _outweighs(self, a: float) -> bool:
        """Whether the cell Péclet number is below 2."""
        dx = self._grid.dx
        return 2 * a / dx + self._parts.load * dx > self._speed

    def _primitive(self, u: Array, t: float) -> Array:
        primitive = self._a.primitive(self._grid.pad(u, t))
        if self._grid.walls:
            primitive[0] += primitive[0] - primitive[1]
            primitive[-1] += primitive[-1] - primitive[-2]
        return primitive

    def _inflow(self, u: Array, end: End, t: float) -> float:
        further = u.item((end.at + end.inward) % len(u))
        return end.wall.inflow(self._weight * u.item(end.at) + (1 - self._weight) * further, t)
