"""The simplest terms: a reaction, and one given by its symbol."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nlpde.grid import Grid
from nlpde.inputs import Array, Span, Spectrum, number, refusal, store
from nlpde.terms.parts import Discretisable, Part, Weights


@dataclass(frozen=True)
class Reaction(Discretisable):
    """The term rate u.

    The default steps follow the solution as it grows. A `dt` of your own must be stable for growth
    by exp(rate t), even if a flux holds the solution back.
    """

    rate: float
    keeps_order = True

    def __post_init__(self) -> None:
        store(self, rate=number("rate", self.rate))
        store(self, growth=self.rate)

    def symbol(self, k: Array) -> Array:
        return np.full(np.shape(k), self.rate)

    def monotone(self, grid: Grid, span: Span = (0, 0), scheme: Weights | None = None) -> Part:
        return Part(lambda u, t: self.rate * u, max(-self.rate, 0), local=True)

    def second_order(self, grid: Grid, span: Span) -> Part:
        return self.monotone(grid) if grid.walls else Part(symbol=self.rate)

    def galerkin(self, grid: Grid, degree: int) -> Part:
        return self.monotone(grid)


@dataclass(frozen=True)
class Symbol(Discretisable):
    """Your own term, which multiplies exp(ikx) by `function(k)`.

    The function takes an array of k ≥ 0; the term is real, so -k gets the conjugate. Any object
    with a method `symbol(k)` does as well.
    """

    function: Callable[[Array], Array | Spectrum]

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise refusal("function", self.function, "a function of the wavenumber k")

    def symbol(self, k: Array) -> Spectrum:
        values = np.asarray(self.function(np.abs(k)), dtype=complex)
        return np.where(np.asarray(k) < 0, values.conj(), values)
