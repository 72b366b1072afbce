"""The reference cell of the discontinuous Galerkin methods."""

import numpy as np

from nlpde.bases.legendre import basis, gauss, inverse_mass
from nlpde.grid import Grid
from nlpde.inputs import Array


class Elements:
    """Evaluates coefficients U[p, i] inside cells and at edges, and takes weak derivatives."""

    def __init__(self, grid: Grid, degree: int, points: int) -> None:
        self.grid = grid
        self.degree = degree
        nodes, weights = gauss(points)
        ends = np.array([0.0, 1.0])
        self._values = basis(degree, nodes)
        self._slopes = basis(degree, nodes, derivative=1) / grid.dx
        self._ends = basis(degree, ends)
        self._end_slopes = basis(degree, ends, derivative=1) / grid.dx
        self.projection = inverse_mass(degree) * weights * self._values.T
        self._volume = inverse_mass(degree) * weights * self._slopes.T
        self._surface = inverse_mass(degree) * self._ends.T * [1, -1] / grid.dx

    def inside(self, coefficients: Array) -> Array:
        """The values at the quadrature nodes, a column for each cell."""
        return self._values @ coefficients

    def slopes(self, coefficients: Array) -> Array:
        """u_x at the quadrature nodes."""
        return self._slopes @ coefficients

    def end_slopes(self, coefficients: Array) -> Array:
        """u_x at the start and at the end of each cell."""
        return self._end_slopes @ coefficients

    def traces(self, coefficients: Array, t: float = 0.0) -> tuple[Array, Array]:
        """The limits of u from the left and from the right at each of the cells + 1 edges."""
        outside = self.grid.beyond(coefficients[0, 0], coefficients[0, -1], t)
        return self.sides(self._ends @ coefficients, outside)

    def sides(self, at_ends: Array, outside: tuple[float, float] | None) -> tuple[Array, Array]:
        """Values at the starts and ends of cells, sorted by the side of the edge they are on.

        `outside` holds the values beyond the two walls. A periodic grid ignores it.
        """
        left = np.empty(self.grid.cells + 1)
        right = np.empty(self.grid.cells + 1)
        right[:-1], left[1:] = at_ends
        if self.grid.walls and outside is not None:
            left[0], right[-1] = outside
        else:
            left[0] = left[-1]
            right[-1] = right[0]
        return left, right

    def inflow(self, inside: Array, at_edges: Array) -> Array:
        """The coefficients of -h_x for a flux h: (∫ h P_q' + (-1)^q ĥ_i - ĥ_(i+1)) / ∫ P_q²."""
        change = self._volume @ inside
        change += self._surface @ np.array([at_edges[:-1], at_edges[1:]])
        return change
