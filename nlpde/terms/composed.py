"""A nonlocal term applied to a function of u."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from nlpde.grid import Grid
from nlpde.inputs import Array, Function, Span, refusal
from nlpde.sampling.states import SAMPLES, on_range, resolution, with_chords
from nlpde.terms.parts import Discretisable, Part, Untreatable, Weights, discretisable, seen_through
from nlpde.walls import Exterior


class Composable(Discretisable):
    keeps_order = True

    def of(self, A: Function) -> "Composed":
        """This term applied to A(u), for a nondecreasing A. `MUSCL` and `Monotone` take it.

        Beyond a wall it sees A of the exterior state.
        """
        if not callable(A):
            raise refusal("A", A, "a nondecreasing function of u")
        if discretisable(self) is not self:
            raise refusal("the term", self, "one of nlpde's own, and not a subclass with a symbol")
        return Composed(self, A)

    def explicit(self, grid: Grid, span: Span) -> Part:
        """A part of the highest order that has a rate, and neither a symbol nor a drift."""
        return self.monotone(grid, span, Weights())


@dataclass(frozen=True, repr=False)
class Composed(Discretisable):
    term: Composable
    A: Function
    keeps_order = True
    linear = False

    def __repr__(self) -> str:
        return f"{self.term!r}.of({getattr(self.A, '__name__', 'A')})"

    def symbol(self, k: Array) -> Array:
        raise Untreatable(f"{self!r}, which is not linear and so has no symbol")

    def monotone(self, grid: Grid, span: Span, scheme: Weights) -> Part:
        return self._part(lambda seen: self.term.monotone(seen, span, scheme), grid, span)

    def second_order(self, grid: Grid, span: Span) -> Part:
        return self._part(lambda seen: self.term.explicit(seen, span), grid, span)

    def _part(self, linear: Callable[[Grid], Part], grid: Grid, span: Span) -> Part:
        A = on_range("A", self.A, *span)
        u = np.linspace(*span, SAMPLES)
        values = A(u)
        rise = np.diff(values)
        if rise.min() < -1e-12 * np.abs(values).max():
            raise ValueError(f"A must be nondecreasing; it falls at u = {u[rise.argmin()]:.6g}")
        A, slope = with_chords("A", A, span, resolution(span, grid.cells))
        if grid.walls:
            grid = replace(grid, boundary=Exterior(*(seen_through(A, x) for x in grid.walls)))
        part = linear(grid)
        rate = part.rate
        assert rate is not None
        return replace(part, rate=lambda u, t: rate(A(u), t), slope=slope)
