"""A flux that depends on a field: one that is given, or an average of the solution."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from nlpde.grid import Grid
from nlpde.inputs import Array, refusal, require_finite, store, vectorised
from nlpde.operators.half_line import HalfLine, half_lines
from nlpde.operators.toeplitz import convolution, images, reflection
from nlpde.sampling.states import Bound, Span, widened
from nlpde.terms.fluxes import MODIFIED, Convection, EdgeFlux
from nlpde.terms.parts import Rate, Untreatable

if TYPE_CHECKING:
    from nlpde._problem.problem import Problem

_SHARES = np.linspace(0, 1, 5)[:, None]


class Field(NamedTuple):
    """A field on a grid."""

    at_edges: Rate
    span: Span
    heaviest: float = 0.0  # the most that one cell's value weighs in it
    jump: float = 0.0  # the most that it differs across a cell, whatever the cells hold


@dataclass(frozen=True)
class Average:
    """The field w(x) = ∫ kernel(z) u(x + z) dz over the `support`, for a `FieldFlux`.

    The kernel may have either sign, and is not normalised. Beyond a wall u is the exterior state,
    and beyond a closed one its mirror image, as for the nonlocal terms.
    """

    kernel: Callable[[Array], Any]
    support: tuple[float, float]
    _sides: list[HalfLine] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        store(self, _sides=half_lines("kernel", self.kernel, self.support))
        store(self, support=tuple(map(float, self.support)))
        if any(math.isinf(side.nearer(0) + side.farther()) for side in self._sides):
            raise ValueError("kernel must be integrable over its support")

    def _prepared(self, grid: Grid, span: Span) -> Field:
        if doubled := reflection(grid):
            whole, values, heaviest, _ = self._prepared(doubled, span)
            turn = 1 if grid.walls[1].closed else -1
            edges = np.s_[: grid.cells + 1] if turn > 0 else np.s_[grid.cells :]
            return Field(
                lambda u, t: whole(np.hstack([u, u[::-1]][::turn]), t)[edges],
                values,
                2 * heaviest,
            )
        found = [side.moments(grid.dx, images(grid) * grid.cells + 1) for side in self._sides]
        ((ahead, *_), far_ahead), ((behind, *_), far_behind) = found
        longer = replace(grid, right=grid.right + grid.dx, cells=grid.cells + 1)
        product = convolution(
            longer if grid.walls else grid, ahead, np.append(0, behind), (far_ahead, far_behind)
        )

        def at_edges(u: Array, t: float) -> Array:
            if grid.walls:
                return product(grid.pad(u, t)[1:], t)
            return np.append(w := product(u, t), w[0])

        ends = np.outer([*ahead, *behind, far_ahead, far_behind], span)
        heaviest = float(np.abs(np.append(ahead, behind)).max())
        return Field(at_edges, (ends.min(axis=1).sum(), ends.max(axis=1).sum()), heaviest)


@dataclass(frozen=True)
class FieldFlux:
    """The flux f(u, w), taken at the cell edges. `field` is a function w(x, t), or an `Average`.

    `MUSCL` and `Monotone` take it. For each edge's w they use Godunov's flux, unless told to use
    one of Lax and Friedrichs'. A solution may leave the range of its data, as mass gathers.
    """

    f: Callable[[Array, Array], Any]
    field: Callable[[Array, float], Any] | Average

    def __post_init__(self) -> None:
        if not callable(self.f):
            raise refusal("f", self.f, "a function f(u, w)")
        if not (callable(self.field) or isinstance(self.field, Average)):
            raise refusal("field", self.field, "a function w(x, t), or an Average")

    def __call__(self, u: Array, w: Array) -> Any:
        return self.f(u, w)

    def _convection(self, problem: "Problem", name: str | EdgeFlux, span: Span) -> Convection:
        if callable(name):
            raise Untreatable("a FieldFlux with a numerical flux of your own")
        if isinstance(self.field, Average):
            at_edges, values, heaviest, jump = self.field._prepared(problem.grid, span)
        else:
            at_edges, values, heaviest, jump = problem.field(self.field)
        f = vectorised("the flux f(u, w)", self.f, np.array(span), np.array(values))
        u, w = np.meshgrid(np.linspace(*widened(*span), 257), np.linspace(*values, 33))
        with np.errstate(all="ignore"):
            table = f(u.clip(*span) if span[0] < span[1] else u, w)
            require_finite("f", table, "u", u)
            by_w = np.nan_to_num(np.abs(np.diff(table, axis=0) / np.diff(w, axis=0))).max(axis=0)
            beyond = f(*np.meshgrid(np.add(span, np.array([-1, 1]) * np.ptp(u)), values))
        f = f if np.isfinite(beyond).all() else _confined(f, span)
        by_u = np.gradient(table, u[0], axis=1, edge_order=2)
        # Where the field parts within a cell, that cell empties through both its edges.
        rows = min(math.ceil(32 * jump / (np.ptp(values) or 1)), 32)
        parting = [np.abs(by_u[n:] - by_u[:-n]).max(axis=0) for n in range(1, rows + 1)]
        speed = Bound(u[0], np.max([*np.abs(by_u), *parting], axis=0) + heaviest * by_w)
        most = speed.now
        if name == "lax-friedrichs":
            speed = Bound([0], [most])

        def frozen(u: Array, t: float) -> Convection:
            w = at_edges(u, t)

            def through(a: Array, b: Array) -> Array:
                if name in (MODIFIED, "lax-friedrichs"):
                    return (f(a, w) + f(b, w) - most * (name != MODIFIED) * (b - a)) / 2
                return _godunov(f, a, b, w)

            return replace(whole, at_edges=through, f_at=lambda u, edges: f(u, w[edges]))

        strongest = max(values, key=abs)
        whole = Convection(lambda u: f(u, np.full_like(u, strongest)), f, speed, frozen=frozen)
        return whole


def _confined(f: EdgeFlux, span: Span) -> EdgeFlux:
    """So that u^1.5 survives the states that round-off puts below zero."""
    return lambda u, w: f(u.clip(*span), w)


def _godunov(f: EdgeFlux, a: Array, b: Array, w: Array) -> Array:
    """The extreme of f between a and b, from five states and the vertex beside the best of them."""
    sign, edges = np.where(a <= b, 1.0, -1.0), np.arange(len(a))
    values = sign * f(a + _SHARES * (b - a), np.tile(w, (len(_SHARES), 1)))
    best = values.argmin(axis=0).clip(1, 3)
    before, middle, after = (values[best + n, edges] for n in (-1, 0, 1))
    bend = before - 2 * middle + after
    share = (best + (before - after) / (2 * np.where(bend > 0, bend, np.inf))).clip(0, 4) / 4
    return np.asarray(sign * np.minimum(values.min(axis=0), sign * f(a + share * (b - a), w)))
