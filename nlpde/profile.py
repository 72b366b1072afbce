"""Measured data as an initial state."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nlpde.bases.transfer import cuts_off, negligible, project_pieces
from nlpde.grid import Datum, Grid
from nlpde.inputs import Array, real_array, refusal, store, warn
from nlpde.walls import Exterior

_MAX_MAGNITUDE = 1e300  # so that sums and differences of the points do not overflow


@dataclass(frozen=True, eq=False)
class Profile(Datum):
    """Straight lines through the points (x, u). A repeated x is a jump.

    As `u0` it is integrated exactly over each cell, so its mass is kept; the Fourier schemes take
    the cell averages as values. Beyond its ends it is the exterior state, or on a periodic grid
    the line from its last point to its first. Called as a function, it is zero there.
    """

    x: Array
    u: Array

    def __post_init__(self) -> None:
        x = real_array("x", self.x)
        u = real_array("u", self.u)
        bounded = x.ndim == 1 and len(x) > 1 and (np.abs(x) < _MAX_MAGNITUDE).all()
        if not bounded or (np.diff(x) < 0).any() or x[0] == x[-1]:
            raise refusal("x", self.x, "two or more finite numbers that rise")
        if u.shape != x.shape or not (np.abs(u) < _MAX_MAGNITUDE).all():
            raise refusal("u", self.u, "one finite number for each x")
        store(self, x=x, u=u)

    def __call__(self, x: ArrayLike) -> Array:
        return np.asarray(np.interp(real_array("x", x), self.x, self.u, 0, 0))

    def project(self, grid: Grid, degree: int) -> Array:
        x, u = self._continued(grid)
        return project_pieces(lambda at: np.interp(at, x, u), x, degree // 2 + 2, grid, degree)

    def sample(self, grid: Grid) -> Array:
        return np.asarray(self.project(grid, 0)[0])

    def _continued(self, grid: Grid) -> tuple[Array, Array]:
        """The points of a polygon that covers the grid, with a warning if its ends do not fit."""
        if self.x[-1] <= grid.left or self.x[0] >= grid.right:
            raise ValueError(
                f"u0 lies between x = {self.x[0]:g} and {self.x[-1]:g}, wholly outside the grid"
            )
        x, u = windowed(self.x, self.u, grid.left, grid.right)
        outside = grid.beyond(u[0], u[-1], 0.0)
        if outside:
            left, right = outside
            wanted = f"the exterior states are {left:g} and {right:g}"
        else:
            left, right = u[-1], u[0]
            wanted = "a periodic grid joins them"
        if max(abs(u[0] - left), abs(u[-1] - right)) > negligible(self.u):
            warn(
                f"the profile's ends, {u[0]:.4g} and {u[-1]:.4g}, do not match the boundary: "
                f"{wanted}. See baseline= and window= of read_profile"
            )
        if cuts_off(grid, self.x, self.u):
            warn(f"the grid cuts off part of the profile, on [{self.x[0]:g}, {self.x[-1]:g}]")
        if isinstance(grid.boundary, Exterior):
            before = [grid.left, x[0]]
            after = [x[-1], grid.right]
        else:
            before = [min(x[-1] - grid.length, grid.left)] * 2
            after = [max(x[0] + grid.length, grid.right)] * 2
        return np.concatenate([before, x, after]), np.concatenate([[left] * 2, u, [right] * 2])


def windowed(x: Array, u: Array, left: float, right: float) -> tuple[Array, Array]:
    """The points from `left` to `right`, with new ones where the window cuts a line."""
    inside = (left < x) & (x < right)
    if left <= x[0]:
        inside |= x == x[0]
    if right >= x[-1]:
        inside |= x == x[-1]
    points = np.array([x[inside], u[inside]])
    if left > x[0]:
        points = np.column_stack([[left, np.interp(left, x, u)], points])
    if right < x[-1]:  # mirrored, so that a jump on the end is seen from inside
        points = np.column_stack([points, [right, np.interp(-right, -x[::-1], u[::-1])]])
    return points[0], points[1]
