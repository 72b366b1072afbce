"""The scheme under audit, stepped up to its full limit."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from traceback import walk_tb

import numpy as np

from nlpde.analysis._audit.theory import exemptions, ring
from nlpde.equation import Equation
from nlpde.inputs import Array, Function
from nlpde.schemes import OwnScheme
from nlpde.schemes.discretisation import Discretisation
from nlpde.schemes.scheme import Scheme
from nlpde.solve import discretise, solve
from nlpde.stepping.method import Values
from nlpde.terms import Kernel
from nlpde.terms.fields import Average

_MOST_STEPS = 5000  # in one run


class Breakdown(Exception):
    """The scheme raised an error, or its values stopped being finite."""


class TooSlow(Exception):
    """A run needs more steps than an audit can wait for."""


class Subject:
    """Every datum is one value per cell of the periodic interval [0, 1]."""

    def __init__(self, scheme: Scheme, equation: Equation, states: tuple[float, float]) -> None:
        self.scheme, self.equation, self.states = scheme, equation, states
        self.width = states[1] - states[0]
        self._bounded = "bounds" not in exemptions(equation)
        self._own, self._ready = isinstance(scheme, OwnScheme), dict[bytes, Discretisation]()
        parts = [getattr(term, "term", term) for term in equation.terms]
        parts.append(getattr(equation.flux, "field", None))
        # Each datum needs these integrated anew, which costs as much as a thousand steps.
        self.costly = not self._own and any(isinstance(p, Kernel | Average) for p in parts)
        try:
            self._prepare(np.linspace(states[0], states[1], 16))
        except Exception as error:  # a refusal is bad input; the scheme's own error is a finding
            frame = [*walk_tb(error.__traceback__)][-1][0]
            if frame.f_globals.get("__name__", "").startswith("nlpde."):
                raise

    def step(self, data: Array, share: float = 1.0) -> tuple[Array, float]:
        """One step of this share of the limit from each row, and its length.

        The first row's range must hold the others.
        """
        with _guarded():
            # A scheme may tune itself to the range, and all rows need the same scheme.
            first = self._prepare(data[0])
            if self._own or not np.array_equal(first.state, data[0]):
                prepared = [first, *map(self._prepare, data[1:])]
                states, dt = [each.state for each in prepared], min(p.limit for p in prepared)
            else:
                states, dt = list(data), first.limit
            dt = share * (dt if dt < math.inf else 1 / data.shape[1])
            return np.array([_values(first, first.step(state.copy(), dt)) for state in states]), dt

    def change(self, datum: Function, cells: int, longest: float, t: float) -> tuple[Array, float]:
        """What one step from the time t adds to a function's cell values, and the step's length."""
        with _guarded():
            prepared = discretise(self.equation, datum, ring(cells), 0, self.scheme, check=False)
            dt = min(prepared.limit, longest)
            after = prepared.step(prepared.state.copy(), dt, t)
            return _values(prepared, after) - _values(prepared, prepared.state), dt

    def steps(self, u: Array, t: float) -> float:
        """About how many steps it takes to reach t."""
        with _guarded():
            return t / self._prepare(u).limit

    def run(self, u: Array, t: float) -> Array:
        """The values at t. Steps shrink with the cells, even if the scheme has no limit."""
        scheme, dx = self.scheme, 1 / len(u)
        with _guarded():
            if not (self._bounded or self._own):  # the limit will change
                return solve(self.equation, u, ring(len(u)), t, scheme, check=False).u
            prepared = self._prepare(u)
            state, limit, now, size = prepared.state.copy(), prepared.limit, 0.0, np.abs(u).max()
            for _ in range(_MOST_STEPS):
                if isinstance(scheme, OwnScheme):
                    limit = _own_limit(scheme, state)
                dt = min(limit, 8 * t * dx, t - now)
                state, now = prepared.step(state, dt, now), now + dt
                values = _values(prepared, state)
                if self._bounded and np.abs(values).max() > 10 * (size + self.width):
                    raise Breakdown("the values blow up")
                if now >= t * (1 - 1e-12):
                    return values
        raise TooSlow

    def _prepare(self, u: Array) -> Discretisation:
        if (key := u.tobytes()) not in self._ready:
            grid = ring(len(u))
            self._ready[key] = discretise(self.equation, u, grid, 0, self.scheme, check=False)
        return self._ready[key]


def _own_limit(scheme: OwnScheme, u: Array) -> float:
    try:
        limit = float(scheme.limit(u.copy(), 1 / len(u)))
    except ZeroDivisionError:  # nothing moves
        return math.inf
    if not limit > 0:
        raise Breakdown(f"the limit becomes {limit:g}")
    return limit


def _values(prepared: Discretisation, state: Values) -> Array:
    values: Array = np.atleast_2d(prepared.output(state))[0].copy()
    if not np.isfinite(values).all():
        raise Breakdown("the values stop being finite")
    return values


@contextmanager
def _guarded() -> Iterator[None]:
    try:
        yield
    except Breakdown:
        raise
    except Exception as error:  # a reader's step may raise anything
        raise Breakdown(f"the scheme raises {type(error).__name__}: {error}") from error
