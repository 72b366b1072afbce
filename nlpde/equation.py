"""The equation, which knows nothing of grids or schemes."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from nlpde.inputs import Array, Function, Spectrum, number, refusal, store
from nlpde.sampling.functions import attempt
from nlpde.terms import Linear, Term
from nlpde.terms.parts import checked_symbol, discretisable


@dataclass(frozen=True)
class Equation:
    """u_t + f(u)_x = (a(u) u_x)_x + s(x, t, u) + the sum of `terms` applied to u.

    `flux` is any function f(u), a `FieldFlux`, or None for f = 0.
    `diffusion` is a number or any function a(u) ≥ 0. Neither needs a derivative or a primitive.
    `source` is any function s(x, t, u), of arrays x and u and a number t; it may return one
    number for all x.
    """

    flux: Callable[..., Any] | None = None
    diffusion: float | Function = 0.0
    terms: Sequence[Term] = ()
    source: Callable[..., Any] | None = None

    def __post_init__(self) -> None:
        if self.flux is not None and (not callable(self.flux) or isinstance(self.flux, type)):
            raise refusal("flux", self.flux, "a function f(u) such as Burgers(), or None")
        if not callable(self.diffusion):
            store(self, diffusion=number("diffusion", self.diffusion))
        elif not _takes_one_argument(self.diffusion):
            raise ValueError(
                "diffusion must be a number or a function a(u) of the state alone; it cannot "
                "depend on x or t, as a source and the field of a FieldFlux may"
            )
        if self.source is not None and not callable(self.source):
            raise refusal("source", self.source, "a function s(x, t, u), or None")
        allowed = "a list of linear terms, such as [FractionalLaplacian(0.5)], and no flux"
        if not isinstance(self.terms, Iterable):
            raise refusal("terms", self.terms, allowed)
        store(self, terms=tuple(self.terms))
        for term in self.terms:
            if not isinstance(term, Term) or isinstance(term, type):
                raise refusal("terms", term, allowed)

    def symbol(self, k: Array) -> Spectrum:
        """The rate at which the linear part multiplies exp(ikx).

        It holds the terms, a constant diffusion and a `Linear` flux.
        """
        k = np.asarray(k, dtype=float)
        total = np.zeros(k.shape, dtype=complex)
        for term in self.terms:
            total += checked_symbol(term, k)
        if not callable(self.diffusion):
            total -= self.diffusion * k**2
        if type(self.flux) is Linear:
            total -= 1j * self.flux.speed * k
        return total

    def ill_posed(self) -> bool:
        """Whether ever shorter waves grow ever faster, judged at two enormous wavenumbers."""
        if callable(self.diffusion) or all(discretisable(x).keeps_order for x in self.terms):
            return False
        try:
            short, shorter = self.symbol(np.array([1e11, 1e12]))
        except ValueError:  # a symbol that overflows out there says nothing
            return False
        return bool(shorter.real > max(1.01 * short.real, 1e-14 * abs(shorter)))


def _takes_one_argument(function: Callable[..., Any]) -> bool:
    signature = attempt(inspect.signature, function)  # some built-in functions have none
    return signature is None or attempt(signature.bind, 0.0) is not None
