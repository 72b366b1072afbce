"""A reader's own scheme."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from nlpde._problem.problem import Problem
from nlpde.inputs import Array, real_array, refusal
from nlpde.schemes.base import SAFETY, Limits, Method, Scheme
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

    def _method(self, problem: Problem) -> Method:
        if problem.grid.walls or problem.source:
            raise Untreatable("a source" if problem.source else "a grid that is not Periodic()")
        dx, state, stable = problem.grid.dx, problem.coefficients[0], math.inf

        def step(u: Array, dt: float, t: float = 0.0) -> Array:
            new = real_array("the result of step", self.step(u.copy(), dx, dt))
            if new.shape != u.shape:
                raise refusal("the shape of step's result", new.shape, f"that of u, {u.shape}")
            return new

        def follow(u: Array) -> None:
            nonlocal stable
            try:
                found = real_array("the result of limit", self.limit(u.copy(), dx))
            except ZeroDivisionError:  # nothing moves
                found = np.array(math.inf)
            if found.ndim or not found > 0:
                raise refusal("the result of limit", found.tolist(), "one positive number")
            stable = float(found)

        def rate(u: Array, t: float = 0.0) -> Array:
            return (step(u, dt := SAFETY * min(stable, dx)) - u) / dt

        def limits() -> Limits:
            return Limits(stable, SAFETY * stable, 0, 0)

        try:
            with np.errstate(all="ignore"):
                follow(state)
                rate(state)
        except TypeError as error:
            raise ValueError(
                f"step(u, dx, dt) or limit(u, dx) cannot be called: {error}"
            ) from error
        return Method(state, rate, step, limits, [], order=0, follow=follow)
