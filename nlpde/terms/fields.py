"""The field of a `FieldFlux` at the cell edges: one that is given, or an average of u."""

import math
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nlpde.grid import Grid
from nlpde.inputs import Array, Function, Span, refusal, require_finite, store
from nlpde.operators.half_line import HalfLine, half_lines, inner_moment
from nlpde.operators.toeplitz import convolution, images
from nlpde.sampling.scan import uneven
from nlpde.sampling.states import on_range, resolution, with_chords
from nlpde.sampling.timed import Timed
from nlpde.terms.parts import seen_through
from nlpde.terms.survey import IN_SPACE
from nlpde.walls import Exterior

_STANDS_OUT = 8  # times the rise beside it makes a jump. A pole 1 / x reaches 5
_HIDDEN = 0.1  # of its range: how far a field may stray between the points at which it is read
_NO_JUMPS = np.empty(0, int)


class Sides(NamedTuple):
    """The field just behind and just ahead of each edge, and the edges at which those differ."""

    behind: Array
    ahead: Array
    jumps: NDArray[np.int_] = _NO_JUMPS


class Field(NamedTuple):
    at: Callable[[Array, float], Sides]  # from the cell averages and the time
    span: Span
    heaviest: float = 0.0  # the most that one cell's value weighs in it
    parting: float = 0.0  # the most that it differs across a cell, whatever the cells hold


@dataclass(frozen=True)
class Average:
    """The field w(x) = ∫ kernel(z) u(x + z) dz over the `support`, for a `FieldFlux`.

    The kernel may have either sign, and is not normalised. If it is singular like 1 / z, the
    integral is a principal value. Beyond a wall u is the exterior state, and beyond a closed one
    there is nothing: the average sees the interval alone.
    """

    kernel: Callable[[Array], Any]
    support: tuple[float, float]
    A: Function | None = field(default=None, init=False, repr=False)
    _sides: list[HalfLine] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        sides = half_lines("kernel", self.kernel, self.support)
        store(self, _sides=sides, support=tuple(map(float, self.support)))
        outer = sum(side.nearer(1) + side.farther() for side in sides)
        if not math.isfinite(inner_moment(sides, 0) + outer):
            raise ValueError(
                "kernel must be integrable over its support, or at 0 have a principal value"
            )

    def of(self, A: Function) -> "Average":
        """The average of A(u), for any function A. Beyond a wall it sees A of the state there."""
        if not callable(A) or self.A:
            raise refusal("A", A, "one function of u")
        store(composed := copy(self), A=A)
        return composed

    def on(self, grid: Grid, span: Span) -> Field:
        A = on_range("A", self.A, *span) if self.A else np.asarray
        A, slope = with_chords("A", A, span, resolution(span, grid.cells))
        ahead, behind, far = self._weights(grid.dx, images(grid) * grid.cells + 1)
        seen = A(np.linspace(*span, 257))
        if grid.walls:
            walls = (0.0 if wall.closed else seen_through(A, wall) for wall in grid.walls)
            seen = np.append(seen, [0.0] * len(grid.closed_ends))
            grid = replace(grid, boundary=Exterior(*walls))
        longer = replace(grid, right=grid.right + grid.dx, cells=grid.cells + 1)
        product = convolution(longer if grid.walls else grid, ahead, np.append(0, behind), far)

        def at(u: Array, t: float) -> Sides:
            w = product(grid.pad(A(u), t)[1:] if grid.walls else A(u), t)
            w = w if grid.walls else np.append(w, w[0])
            return Sides(w, w)

        weights = np.concatenate([ahead, behind])
        shares = np.outer(np.append(weights, far), [seen.min(), seen.max()])
        values = shares.min(axis=1).sum(), shares.max(axis=1).sum()
        return Field(at, values, np.abs(weights).max() * slope.now)

    def _weights(self, dx: float, count: int) -> tuple[Array, Array, tuple[float, float]]:
        """The kernel's masses over the cells ahead of an edge, those behind it, and beyond."""
        (ahead, far_ahead), (behind, far_behind) = (x.moments(dx, count) for x in self._sides)
        inner = [side.nearer(0) for side in self._sides]
        if math.isfinite(sum(inner)):
            ahead[0, 0] += inner[0]
            behind[0, 0] += inner[1]
        else:  # a principal value needs u to be continuous: the line between the two cells
            mass = ahead[0, 0] + behind[0, 0] + inner_moment(self._sides, 0)
            moment = ahead[1, 0] - behind[1, 0] + inner_moment(self._sides, 1) / dx
            ahead[0, 0] = mass / 2 + moment
            behind[0, 0] = mass / 2 - moment
        return ahead[0], behind[0], (far_ahead, far_behind)


def given_field(
    function: Callable[..., Any],
    grid: Grid,
    scan_times: Callable[[Function], list[float]],
    refuse: Callable[[str], None],
) -> Field:
    """A function w(x, t), read at the edges and the centres. A jump moves to the nearest edge."""
    x = np.linspace(grid.left, grid.right, 2 * grid.cells + 1)
    for end in grid.closed_ends:  # no flux is taken there, so the field may have a pole
        x[end.at] += end.inward * grid.dx * (1 if grid.cells > 1 else 0.5)
    x[-1] = x[-1] if grid.walls else x[0]
    formula = Timed("the field w(x, t)", function, x)
    require_finite("field", formula(x, 0.0), "x", x)

    def sides(t: float) -> Sides:
        return _sides(formula(x, t), bool(grid.walls))

    extremes = []
    weights = (1 + uneven(len(x))) / len(x)

    def total(table: Array, times: Array) -> Array:
        edges = table[:, ::2]
        extremes.append([-edges.min(), edges.max(), np.abs(np.diff(edges)).max()])
        return table @ weights

    fine = np.linspace(grid.left, grid.right, IN_SPACE)
    steady = formula.is_steady(np.append(x, fine[1:-1]))
    moments = [0.0] if steady else scan_times(lambda times: formula.reduced(total, x, times))
    for t in moments:
        behind, ahead, _ = sides(t)
        both = np.append(behind, ahead)
        extremes.append([-both.min(), both.max(), np.abs(behind[1:] - ahead[:-1]).max()])
        _require_seen(formula, grid, t, refuse)
    below, above, parting = np.nanmax(extremes, axis=0)
    first = sides(0.0)
    return Field(lambda u, t: first if steady else sides(t), (-below, above), parting=parting)


def _sides(values: Array, walled: bool) -> Sides:
    """From the values at edges and centres in turn."""
    at_edges = values[::2]
    centres = np.pad(values[1::2], 2, "edge" if walled else "wrap")
    rise = np.abs(np.diff(centres))
    beside = np.minimum(rise[:-2], rise[2:])
    if walled and len(rise) > 5:  # the first inner edges have one neighbour only
        beside[[1, -2]] = rise[[3, -4]]
    jumps = np.flatnonzero(rise[1:-1] > _STANDS_OUT * beside + np.ptp(centres) / 100 + 1e-300)
    behind = at_edges.copy()
    ahead = at_edges.copy()
    behind[jumps] = centres[jumps + 1]
    ahead[jumps] = centres[jumps + 2]
    return Sides(behind, ahead, jumps)


def _require_seen(formula: Timed, grid: Grid, t: float, refuse: Callable[[str], None]) -> None:
    """Refuse a feature that lies between an edge and a centre."""
    parts = IN_SPACE // (2 * grid.cells) + 1
    x = np.linspace(grid.left, grid.right, 2 * grid.cells * parts + 1)[parts : -parts or None]
    w = formula(x, t)
    read = w[::parts]
    between = w[:-1].reshape(-1, parts).T
    strays = np.abs(between - between.clip(*np.sort([read[:-1], read[1:]], axis=0)))
    hidden = strays > _HIDDEN * np.ptp(w) + 1e-9 * np.abs(w).max()
    if hidden.any():
        widths = hidden.sum(axis=0)
        place = x[widths.argmax() * parts + hidden[:, widths.argmax()].argmax()]
        refuse(
            f"the field has a feature near x = {place:.4g} that is too narrow for the grid to "
            f"see; take at least {grid.cells * parts // widths[widths > 0].min() * 2:,} cells"
        )
