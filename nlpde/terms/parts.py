"""What a term is, and the part that it makes of itself on a grid."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from nlpde.bases.fourier import wavenumbers
from nlpde.grid import Grid
from nlpde.inputs import Array, Function, Rate, Span, Spectrum, refusal, require_finite
from nlpde.sampling.functions import with_limits
from nlpde.sampling.states import Bound
from nlpde.walls import Side, Wall


@runtime_checkable
class Term(Protocol):
    """A linear term that commutes with translations."""

    def symbol(self, k: Array) -> Array | Spectrum: ...


class Untreatable(ValueError):
    """A scheme cannot treat what the message names."""


class Weights(NamedTuple):
    """The options of `Monotone` that say how a nonlocal term is summed."""

    weights: str | None = None
    nodes: int | None = None
    factors: str | None = None


@dataclass(frozen=True)
class Part:
    """One term made discrete. A scheme's stability limit is that of the sum of its parts."""

    rate: Rate | None = None
    load: float = 0.0  # how fast a cell loses its own value; under DG, the largest eigenvalue
    stiff: bool = False  # it would force Δt ≪ Δx. Its eigenvalues lie in [-2 load, 0]
    local: bool = False  # it couples no cells
    drift: float = 0.0  # a speed that joins the flux
    symbol: Array | Spectrum | float = 0.0  # on a periodic grid, what flows exactly
    slope: Bound | None = None  # a factor on the load, if the part is not linear
    doubt: Callable[[Array, Array], str | None] | None = None  # a warning, from datum and times


class Sum:
    """Parts that are stepped together."""

    def __init__(self, parts: Iterable[Part]) -> None:
        self._parts = list(parts)
        self.rates = [part.rate for part in self._parts if part.rate]
        self.bounds = [part.slope for part in self._parts if part.slope]

    @property
    def load(self) -> float:
        return sum(part.load * (part.slope.now if part.slope else 1) for part in self._parts)

    def added(self, change: Array, u: Array, t: float) -> Array:
        for rate in self.rates:
            change += rate(u, t)
        return change


class Discretisable:
    """A term that makes its own parts. By default it has only the exact flow of its symbol."""

    keeps_order = False  # whether larger data give a larger solution
    linear = True
    growth = 0.0  # the rate at which it makes a constant grow
    symbol: Callable[..., Array | Spectrum]

    def monotone(self, grid: Grid, span: Span, scheme: Weights) -> Part:
        """Of first order, with weights of one sign."""
        raise Untreatable(repr(self))

    def second_order(self, grid: Grid, span: Span) -> Part:
        """For `MUSCL`. If the term keeps order, so should the weights."""
        if grid.walls:
            raise Untreatable(f"{self!r} between walls")
        return Part(symbol=checked_symbol(self, wavenumbers(grid)))

    def galerkin(self, grid: Grid, degree: int) -> Part:
        raise Untreatable(repr(self))


class _Foreign(Discretisable):
    def __init__(self, term: Term) -> None:
        self.symbol = term.symbol
        self._name = repr(term)

    def __repr__(self) -> str:
        return self._name


def discretisable(term: Term) -> Discretisable:
    """A term with a symbol of its own, even a subclass of ours, is known by that symbol alone."""
    symbols = sum("symbol" in vars(kind) for kind in type(term).__mro__)
    return term if symbols == 1 and isinstance(term, Discretisable) else _Foreign(term)


def seen_through(A: Function, wall: Wall) -> Side:
    """The wall for A(u), given that for u."""
    return (lambda t: float(A(np.array([wall.state(0, t)]))[0])) if wall.holds else wall


def checked_symbol(term: Term | Discretisable, k: Array) -> Spectrum:
    name = f"the symbol of {type(term).__name__}"

    def as_written(k: Array) -> Spectrum:
        return np.array(np.broadcast_to(term.symbol(k.ravel()), k.size), complex).reshape(k.shape)

    try:
        with np.errstate(all="ignore"):
            values = as_written(k)
            values = with_limits(as_written, values, k) if np.isnan(values).any() else values
    except Untreatable:
        raise
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must give a number for each k of an array: {error}") from error
    require_finite(name, values, "k", k)
    if np.abs(values[k == 0].imag).sum() > 1e-12 * np.abs(values).max(initial=0):
        raise refusal(name, values[k == 0][0], "real at k = 0, so that u stays real")
    return values
