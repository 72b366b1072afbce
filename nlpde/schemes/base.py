"""What the controller asks of a scheme."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nlpde._problem.problem import Problem
from nlpde.inputs import Array
from nlpde.sampling.states import Bound
from nlpde.terms.parts import Part

State = NDArray[Any]

SAFETY = 0.9  # the default step, as a share of the stability limit


@dataclass(frozen=True)
class Discretisation:
    """A problem made discrete in space, to be stepped or studied."""

    state: State
    """The initial value in each cell; for `DG` the coefficients U[p, i], for `Spectral` the FFT."""
    rate: Callable[..., State]
    """`rate(state, t=0)` is the time derivative of a state under the semi-discrete scheme."""
    step: Callable[..., State]
    """`step(state, dt, t=0)` is the next state."""
    limit: float
    """Steps up to this are stable, for states within the range of the datum."""
    dt: float
    """A step that is stable at the start, and short enough for a smooth solution."""
    basis: str = "legendre"  # that of the `Solution`
    output: Callable[[State], Array] = np.asarray  # turns a state into what the `Solution` keeps
    watch: Callable[[State], None] = lambda state: None  # sees a state, and may warn
    audit: Callable[[State, State, float, float, int], None] | None = None  # the same of a step
    pace: Callable[[State, State, float, float], float] | None = None  # the step after this one
    leap: Callable[[State, float, float, int], State] | None = None  # several steps at once


class Limits(NamedTuple):
    stable: float  # the longest stable step
    longest: float  # the longest default step
    coupling: float  # the rate at which a cell feels its neighbours
    carrying: float  # the share of convection in that


@dataclass(frozen=True)
class Method:
    """A scheme on one problem. Fields that a `Discretisation` has too mean the same here."""

    state: State
    rate: Callable[..., State]
    step: Callable[..., State]
    limits: Callable[[], Limits]  # for the states that the `bounds` follow
    bounds: Sequence[Bound]
    order: int  # of its error in Δx, or 0 if a step has none
    strictness: float = 1.0  # a factor on the error that a step may make
    tolerance: float | None = None  # for the whole run, if it is not to follow the grid
    basis: str = "legendre"
    output: Callable[[State], Array] = np.asarray
    lift: Callable[[Array], State] = np.asarray  # the inverse of `output`
    watch: Callable[[State], None] = lambda state: None
    audit: Callable[[State, State, float, float, int], None] | None = None
    follow: Callable[[State], None] = lambda state: None  # for limits that need more than bounds
    merged: Callable[[State, float, float, int], State] | None = None  # a faster `leap`
    pair: Callable[[State, float, int], tuple[State, State]] | None = None  # default steps, error

    def leap(self, state: State, dt: float, t: float, steps: int) -> State:
        if self.merged and steps:
            return self.merged(state, dt, t, steps)
        for n in range(steps):
            state = self.step(state, dt, t + n * dt)
        return state


class Scheme(ABC):
    """A method of discretising."""

    def polynomial_degree(self) -> int:
        return 0

    @abstractmethod
    def _method(self, problem: Problem) -> Method:
        """Combine the parts of the problem, or raise `Untreatable`."""


def vetted(parts: Iterable[Part], problem: Problem, datum: Array) -> list[Part]:
    for part in (found := list(parts)):
        if part.doubt and problem.check:
            problem.warn(part.doubt(datum, problem.times))
    return found


def reciprocal(rate: float) -> float:
    return 1 / rate if rate > 0 else math.inf
