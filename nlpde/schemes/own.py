"""A reader's own scheme."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from nlpde.inputs import Array, Rate, Span, real_array, refusal
from nlpde.problem import Problem
from nlpde.schemes.scheme import Scheme
from nlpde.stepping.method import SAFETY, Estimate, Method, State
from nlpde.terms.parts import Untreatable


@dataclass(frozen=True)
class OwnScheme(Scheme):
    """Your scheme for cell averages on a periodic grid.

    `step(u, dx, dt)` returns the next values, and `limit(u, dx)` the longest step from them.
    The step stands for the whole equation, which can therefore have no source. Default steps are
    0.9 of the limit, with no estimate of their error.
    """

    step: Callable[[Array, float, float], Any]
    limit: Callable[[Array, float], Any]

    def __post_init__(self) -> None:
        for name, form in ("step", "step(u, dx, dt)"), ("limit", "limit(u, dx)"):
            if not callable(getattr(self, name)):
                raise refusal(name, getattr(self, name), f"a function {form}")

    def own_method(self, problem: Problem, span: Span) -> Method:
        if problem.grid.walls or problem.source:
            raise Untreatable("a source" if problem.source else "a grid that is not Periodic()")
        method = _Own(self, problem)
        try:
            method.follow(method.initial, span)
            method.rate(method.initial)
        except TypeError as error:
            raise ValueError(
                f"step(u, dx, dt) or limit(u, dx) cannot be called: {error}"
            ) from error
        return method


class _Own(Method):
    order = time_order = 0

    def __init__(self, scheme: OwnScheme, problem: Problem) -> None:
        self.initial = problem.coefficients[0]
        self._scheme = scheme
        self._dx = problem.grid.dx
        self._limit = math.inf

    def advance(
        self, state: State, dt: float, t: float, forcing: Rate | None = None
    ) -> tuple[State, Estimate]:
        new = real_array("the result of step", self._scheme.step(state.u.copy(), self._dx, dt))
        if new.shape != state.u.shape:
            raise refusal("the shape of step's result", new.shape, f"that of u, {state.u.shape}")
        return State(new), None

    def rate(self, u: Array, t: float = 0.0) -> Array:
        dt = SAFETY * min(self._limit, self._dx)
        return np.asarray((self.advance(State(u), dt, t)[0].u - u) / dt)

    def limit(self) -> float:
        return self._limit

    def follow(self, u: Array, span: Span) -> None:
        try:
            found = real_array("the result of limit", self._scheme.limit(u.copy(), self._dx))
        except ZeroDivisionError:  # nothing moves
            found = np.array(math.inf)
        if found.ndim or not found > 0:
            raise refusal("the result of limit", found.tolist(), "one positive number")
        self._limit = float(found)
