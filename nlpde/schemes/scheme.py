"""What a scheme is."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar

from nlpde.inputs import Span
from nlpde.problem import Problem
from nlpde.stepping.method import Method
from nlpde.stepping.unsplit import Unsplit
from nlpde.terms.parts import Part


class Scheme(ABC):
    """A method of discretising."""

    fourier: ClassVar[bool] = False

    def polynomial_degree(self) -> int:
        return 0

    def prepared(self, problem: Problem, span: Span, adaptive: bool = False) -> Method:
        """The scheme for states in `span`, with steps that are `adaptive` or given.

        This is where a source, and terms that are too stiff for its own step, join a scheme.
        """
        own = self.own_method(problem, span)
        if not (problem.source or own.stiff):
            return own
        forcible = (own.time_order or own.order) > 1 and not own.stiff
        return Unsplit(own, problem.source, not (own.time_order or own.fourier), forcible)

    @abstractmethod
    def own_method(self, problem: Problem, span: Span) -> Method:
        """The scheme's formula, without the source. It may raise `Untreatable`."""


def vetted(parts: Iterable[Part], problem: Problem) -> list[Part]:
    found = list(parts)
    for part in found:
        if part.doubt and problem.check:
            problem.warn(part.doubt(problem.coefficients[0], problem.times))
    return found
