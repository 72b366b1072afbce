"""A nonlocal term applied to a function of u."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nlpde.grid import Exterior, Grid
from nlpde.inputs import Array, Function, refusal
from nlpde.sampling.states import SAMPLES, Bound, on_range, steepest, widened
from nlpde.terms.parts import Discretisable, Part, Span, Untreatable
from nlpde.walls import Wall


class Composable(Discretisable):
    keeps_order = True

    def of(self, A: Function) -> "Composed":
        """This term applied to A(u), for a nondecreasing A. `MUSCL` and `Monotone` take it.

        Beyond a wall it sees A of the exterior state.
        """
        if not callable(A):
            raise refusal("A", A, "a nondecreasing function of u")
        if type(self).symbol.__module__.rpartition(".")[0] != __package__:
            raise refusal("the term", self, "one of nlpde's own, and not a subclass with a symbol")
        return Composed(self, A)

    def _explicit(self, grid: Grid, span: Span) -> Part:
        """A part of the highest order that has a rate, and neither a symbol nor a drift."""
        return self.monotone(grid, span, None)


@dataclass(frozen=True, repr=False)
class Composed(Discretisable):
    term: Composable
    A: Function
    keeps_order, _linear = True, False

    def __repr__(self) -> str:
        return f"{self.term!r}.of({getattr(self.A, '__name__', 'A')})"

    def symbol(self, k: Array) -> Array:
        raise Untreatable(f"{self!r}, which is not linear and so has no symbol")

    def monotone(self, grid: Grid, span: Span, scheme: Any) -> Part:
        return self._part(lambda seen: self.term.monotone(seen, span, scheme), grid, span)

    def second_order(self, grid: Grid, span: Span) -> Part:
        return self._part(lambda seen: self.term._explicit(seen, span), grid, span)

    def _part(self, linear: Callable[[Grid], Part], grid: Grid, span: Span) -> Part:
        A, u = on_range("A", self.A, *span), np.linspace(*span, SAMPLES)
        if (rise := np.diff(values := A(u))).min() < -1e-12 * np.abs(values).max():
            raise ValueError(f"A must be nondecreasing; it falls at u = {u[rise.argmin()]:.6g}")
        try:
            slope = steepest(A, *widened(*span))
        except ValueError:  # a chord stands for an infinite slope, and moves u by under its width
            values = A(u := np.linspace(*widened(*span), min(grid.cells**2 // 4, 2**20) + 99))
            A, slope = (
                (lambda v: np.interp(v, u, values)),
                Bound(u[1:], np.diff(values) / np.diff(u)),
            )
        if grid.walls:
            grid = replace(grid, boundary=Exterior(*(_seen(wall, A) for wall in grid.walls)))
        part = linear(grid)
        rate = part.rate or np.multiply
        return replace(part, rate=lambda u, t: rate(A(u), t), slope=slope)


def _seen(wall: Wall, A: Function) -> Any:
    def value(t: float) -> float:
        return float(A(np.array([wall.state(0, t)]))[0])

    return wall if not wall.holds else value if wall.varies else value(0)
