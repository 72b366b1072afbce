"""The range of states that a scheme is prepared for, which follows a solution that grows."""

import math

import numpy as np

from nlpde._problem.problem import Problem
from nlpde.sampling.states import widened
from nlpde.schemes.base import Limits, Scheme, State
from nlpde.stepping import checks
from nlpde.terms import Linear

_MARGIN = 0.25  # of the range: the room to spare on a side that has been outgrown
_RIPPLE = 0.05  # how far a scheme may stray to where a user's function is not defined


class States:
    """Keeps `method` prepared for the states so far, or if `fixed` for those of the whole run."""

    def __init__(self, problem: Problem, scheme: Scheme, fixed: bool) -> None:
        self._problem, self._scheme, equation = problem, scheme, problem.equation
        linear = type(equation.flux) in (Linear, type(None)) and not callable(equation.diffusion)
        linear &= all(term._linear for term in problem.terms) and not problem.fed
        problem.room, self._bounds = None, (-math.inf, math.inf)
        if problem.bounded:
            self._bounds = problem.span(problem.coefficients[0])
        if not (fixed or linear or (problem.bounded and problem.growth <= 0)):
            problem.room = problem.extremes(problem.coefficients[0], 0.0, problem.end)
        try:
            self._span, self.method = problem.room, checks.method(problem, scheme)
        except ValueError:  # a constant datum may lie on a pole, whose mean needs some width
            if not problem.room or problem.room[0] < problem.room[1]:
                raise
            self._prepare(*map(problem.last_defined, problem.room, widened(*problem.room)))

    def limits(self, state: State, start: float, stop: float) -> Limits:
        """Those for this state, and for what the walls hold between two times."""
        u = np.atleast_2d(self.method.output(state))
        if len(u) > 1:  # no Legendre polynomial exceeds 1
            u = u[0] + np.outer([-1, 1], np.abs(u[1:]).sum(axis=0))
        span = self._problem.extremes(u, start, stop)
        for bound in self.method.bounds:
            bound.follow(span)
        self.method.follow(state)
        return self.method.limits()

    def grow(self, state: State) -> bool:
        """Make room for any values that lie outside the range, and say whether there were some."""
        values, survey = np.atleast_2d(self.method.output(state))[0], self._problem.survey
        if survey and survey.extend(values):
            return True
        if self._span is None:
            return False
        low, high = self._span
        least = min(max(values.min(), self._bounds[0]), low)
        most = max(min(values.max(), self._bounds[1]), high)
        width = high - low or most - least
        span = self._further(low, least, width), self._further(high, most, width)
        if span == self._span:
            return False
        try:
            self._prepare(*span)
        except ValueError:  # the margin holds an infinite slope, or a negative diffusion
            self._prepare(max(least, span[0]), min(most, span[1]))
        return True

    def _further(self, edge: float, value: float, width: float) -> float:
        """Where the range should end, now that a `value` lies beyond its `edge`."""
        if abs(excess := value - edge) <= 1e-9 * width:
            return edge
        # Steps that were too long may have gone anywhere, so trust them only so far.
        trusted = min(abs(excess), max(width, *map(abs, self._span or ())))
        far = edge + math.copysign(trusted + _MARGIN * width, excess)
        if abs((end := self._problem.last_defined(edge, far)) - edge) > 1e-13 * width:
            return end
        return edge if abs(excess) < _RIPPLE * width else value  # and that is then refused

    def _prepare(self, low: float, high: float) -> None:
        self._problem.room = max(low, self._bounds[0]), min(high, self._bounds[1])
        self._problem.scan_inflows(self._problem.room)
        self.method, self._span = checks.method(self._problem, self._scheme), (low, high)
