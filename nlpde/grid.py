"""The uniform grid."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nlpde.inputs import MAX_UNKNOWNS, Array, instance, integer, number, refusal, store
from nlpde.walls import End, Exterior, Periodic, Wall


@dataclass(frozen=True)
class Grid:
    """The interval from `left` to `right`, cut into `cells` equal cells."""

    left: float
    right: float
    cells: int
    boundary: Exterior | Periodic = Exterior()  # noqa: RUF009 (it is frozen)

    def __post_init__(self) -> None:
        left = number("left", self.left)
        right = number("right", self.right, above=left)
        cells = integer("cells", self.cells, 1, MAX_UNKNOWNS)
        instance("boundary", self.boundary, (Exterior, Periodic), "Exterior(...) or Periodic()")
        store(self, left=left, right=right, cells=cells)
        if not 64 * np.spacing(max(abs(left), abs(right))) < self.dx < np.inf:
            raise refusal("(right - left) / cells", self.dx, "finite and well above round-off")

    @property
    def length(self) -> float:
        return self.right - self.left

    @cached_property
    def dx(self) -> float:
        """The width of a cell."""
        return self.length / self.cells

    @property
    def edges(self) -> Array:
        """The cells + 1 cell edges."""
        return np.linspace(self.left, self.right, self.cells + 1)

    @property
    def x(self) -> Array:
        """The cell centres."""
        return self.left + self.dx * (np.arange(self.cells) + 0.5)

    @cached_property
    def walls(self) -> tuple[Wall, ...]:
        """The left one and the right, or none on a ring."""
        return self.boundary.walls()

    @cached_property
    def ends(self) -> list[End]:
        return list(map(End, self.walls, (0, -1), (1, -1)))

    @cached_property
    def closed_ends(self) -> list[End]:
        return [end for end in self.ends if end.wall.closed]

    def beyond(self, first: float, last: float, t: float) -> tuple[float, float] | None:
        """The states outside, beside cells that hold `first` and `last`. None if it is periodic."""
        walls = self.walls
        return (walls[0].state(first, t), walls[1].state(last, t)) if walls else None

    def pad(self, u: Array, t: float = 0.0) -> Array:
        """One value per cell, with that of the neighbour beyond each end."""
        padded = np.empty(len(u) + 2)
        padded[1:-1] = u
        padded[0], padded[-1] = self.beyond(u[0], u[-1], t) or (u[-1], u[0])
        return padded

    def shut(self, flux: Array) -> None:
        """Stop a flux, given at every edge, at the closed walls."""
        for end in self.closed_ends:
            flux[end.at] = 0

    def seal(self, flux: Array, u: Array | Sequence[float], t: float) -> None:
        """Let each closed wall set the flux through its edge, from the value of u beside it."""
        for end in self.closed_ends:
            flux[end.at] = end.inward * end.wall.inflow(u[end.at], t)


class Datum(ABC):
    """An initial state that knows best how to go on a grid: a `Profile` or a `Solution`."""

    @abstractmethod
    def project(self, grid: Grid, degree: int) -> Array:
        """The Legendre coefficients U[p, i]."""

    @abstractmethod
    def sample(self, grid: Grid) -> Array:
        """The values for a Fourier scheme."""
