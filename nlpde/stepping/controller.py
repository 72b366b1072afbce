"""The one place where the length of a step is chosen."""

import math
from bisect import bisect_right
from collections.abc import Iterator

import numpy as np

from nlpde._problem.problem import Problem
from nlpde.inputs import OVERRIDE, number, refusal
from nlpde.progress import Progress
from nlpde.schemes.base import SAFETY, Limits, Method, Scheme, State, reciprocal
from nlpde.schemes.diagnostics import watch_fronts, watch_given_step, watch_growth
from nlpde.stepping import checks
from nlpde.stepping.states import States
from nlpde.stepping.tolerance import LENIENCE, Tolerance

_INSTANT = 1e-13  # of the time: what lies between the two sides of a jump
_BATCH = 64  # the most steps between two estimates


class Stalled(Exception):
    """No step from the controller's present state will do."""


class Controller:
    """Takes steps in batches, and judges the last step of each before it keeps any."""

    def __init__(self, problem: Problem, scheme: Scheme, dt: float | None = None) -> None:
        self.problem, self._given = problem, None if dt is None else number("dt", dt, above=0)
        # A given step is held to the datum's range, unless something may carry u past it.
        driven = problem.source or problem.grid.walls or problem.gathers
        fixed = dt is not None and (problem.bounded or not driven)
        self._scheme, self._states = scheme, States(problem, scheme, fixed)
        self.state, self.now, self.steps = self.method.state, 0.0, 0
        self.chosen = list[tuple[float, float]]()  # start and length of steps below the limit
        self._first, self._tolerance = self.method.limits(), Tolerance(problem, self.method)
        limit = self._first.stable  # a user may pass back the seven digits printed below
        if problem.check and self._given and self._given > limit * (1 + 1e-6):
            raise refusal("dt", dt, f"at most the stability limit {limit:.7g} {OVERRIDE}")
        self._forced = bool(problem.scans or problem.growth or not problem.keeps_order)

    @property
    def method(self) -> Method:
        return self._states.method

    def outputs(self) -> Iterator[State]:
        """The state at each output time."""
        checks.require_an_end(self.problem.end, self._given or self._first.longest)
        with Progress("step") as self._progress:
            self._keep(self.state, 0.0, 0, math.inf)
            yield from self._equal_steps(self._given) if self._given else self._chosen_steps()

    def first_step(self) -> float:
        """A stable step to repeat by hand. No rough datum makes it shorter than t / cells."""
        problem = self.problem
        limits = self._states.limits(self.state, 0.0, problem.end)
        dt, shortest = min(limits.longest, problem.end), problem.end / problem.grid.cells
        while dt > shortest and (misfit := self.trial(self.state, dt, 0.0, limits)[1]) > 1:
            dt = max(SAFETY * self.next_step(dt, misfit), shortest)
        return dt if dt < problem.end else limits.longest

    def trial(self, state: State, dt: float, t: float, limits: Limits) -> tuple[State, float]:
        """The state after a step, and its misfit: its error over what that may be."""
        method, t = self.method, self._within(t, dt)
        if method.pair:
            after, error = method.pair(state, dt, 1)
        elif self._estimates(limits):
            error = (after := method.step(state, dt, t)) - method.leap(state, dt / 2, t, 2)
        else:
            return (after := method.step(state, dt, t)), 0 if np.isfinite(after).all() else math.inf
        return after, self._tolerance.misfit(method, (state, after, error), dt, t + dt, limits)

    def next_step(self, dt: float, misfit: float) -> float:
        order = 4 if self.problem.source and misfit < 1 else self.method.order  # it takes RK4
        factor = (misfit + 1e-300) ** (-1 / (order + 1))
        if self.method.tolerance:  # a new length costs exponentials; equal steps keep waves best
            factor = max(min(SAFETY * factor, 1), factor / (2 if self.method.pair else 1.3))
        return float(dt * min(max(factor, 0.1), 4))

    def _within(self, t: float, dt: float) -> float:
        """Round-off must not take a step past the end, where a user's table may stop."""
        end = self.problem.end
        return (
            max(end - dt - 4 * math.ulp(end), 0) if math.isclose(t + dt, end, rel_tol=1e-13) else t
        )

    def _estimates(self, limits: Limits) -> bool:
        """Where convection far outweighs all else, a stable step is as accurate as the grid."""
        others = limits.coupling - limits.carrying
        return bool(self.method.order and (self._forced or 20 * others > limits.carrying))

    def _chosen_steps(self) -> Iterator[State]:
        """Each is the shorter of the stability limit and what the estimate allows."""
        problem, due = self.problem, self.problem.times.tolist()
        instant = _INSTANT * problem.end
        wanted, batch = 1e-6 * problem.end if problem.source else math.inf, 1
        if problem.source:
            problem.source.judged = True
        rough = self._estimates(self._first) and not self.method.pair
        while due:
            stop = problem.next_stop(self.now)
            if rough and (not self.now or (problem.varies and stop <= self.now + instant)):
                # A datum or a jump at a wall needs a nearly explicit start.
                wanted, batch = min(wanted, 2 * reciprocal(self._first.coupling)), 1
            while (left := stop - self.now) > instant:
                limits = self._states.limits(self.state, self.now, stop)
                if (dt := min(wanted, limits.longest)) < _INSTANT / 10 * (self.now + 1e-10 * stop):
                    raise Stalled
                steps = max(1, min(batch, math.floor(left / dt * (1 + 1e-12))))
                lands = steps * dt >= left * (1 - 1e-12)
                dt, later = (left / steps, stop) if lands else (dt, self.now + steps * dt)
                passed = due[: bisect_right(due, later * (1 - _INSTANT))]
                before, outputs, aside = self._walk(dt, steps - 1, passed)
                after, misfit = self.trial(before, dt, self.now + (steps - 1) * dt, limits)
                if misfit > LENIENCE:
                    wanted, batch = SAFETY * self.next_step(dt, misfit if steps == 1 else 1), 1
                elif self._states.grow(after):
                    self._require_an_end()
                    stop = problem.next_stop(self.now)  # new states may have shown new features
                elif (longest := self._states.limits(after, later, stop).longest) < SAFETY * dt:
                    wanted, batch = max(longest, dt / 8), 1
                else:
                    if free := dt < SAFETY * limits.longest and self.method.order:
                        self.chosen += [(self.now + n * dt, dt) for n in range(steps)]
                    wanted = max(self.next_step(dt, misfit), wanted if lands and misfit < 1 else 0)
                    steady = 0.95 * dt < min(wanted, longest) < 1.2 * dt
                    # A source may switch within a long step, so each of those is judged.
                    batch = min(4 * batch, _BATCH) if steady else max(batch // 2, 1)
                    batch = 1 if free and problem.source and problem.source.reads_u else batch
                    self._keep(after, later, steps + aside, dt)
                    del due[: len(passed)]
                    yield from outputs
                    if self._at_rest(before, after, left / dt) and problem.is_constant(later, stop):
                        break
            self.now = stop
            while due and due[0] <= stop:
                yield self.state
                del due[0]

    def _walk(self, dt: float, steps: int, times: list[float]) -> tuple[State, list[State], int]:
        """The state after some steps, those at the `times` on the way, and the steps these cost.

        An output is reached by a step aside, so that it changes no other.
        """
        method, state, taken, outputs, aside = self.method, self.state, 0, [], 0

        def leap(state: State, dt: float, since: float, steps: int) -> State:
            if method.pair and steps:
                return method.pair(state, dt, steps)[0]
            return method.leap(state, dt, self.now + since, steps)

        for time in times:
            whole = min(max(math.floor((time - self.now) / dt * (1 + 1e-12)), 0), steps)
            state, taken = leap(state, dt, taken * dt, whole - taken), whole
            aside += (extra := int((rest := time - self.now - taken * dt) > _INSTANT * time))
            outputs.append(leap(state, rest, taken * dt, extra))
        return leap(state, dt, taken * dt, steps - taken), outputs, aside

    def _equal_steps(self, largest: float) -> Iterator[State]:
        """Between outputs they are equal. Only a batch that leaves the range is taken again."""
        batch = 16
        watch_given_step(self.problem, largest, math.inf)
        for end in self.problem.times.tolist():
            left = math.ceil((end - self.now) / largest * (1 - 1e-12))
            dt = (end - self.now) / max(left, 1)
            while steps := min(batch, left):
                before = self.method.leap(self.state, dt, self.now, steps - 1)
                after = self.method.step(before, dt, self._within(self.now + (steps - 1) * dt, dt))
                if not np.isfinite(after).all():
                    if steps == 1:
                        raise Stalled
                    batch = 1  # retrace them, to find the last good one
                elif self._states.grow(after):
                    watch_given_step(self.problem, largest, self.method.limits().stable)
                else:
                    left -= steps
                    self._keep(after, self.now + steps * dt if left else end, steps, dt)
                    watch_growth(self.problem)
                    if self.method.audit:
                        self.method.audit(before, after, dt, self.now, steps)
            yield self.state

    def _keep(self, state: State, now: float, steps: int, dt: float) -> None:
        problem, method = self.problem, self.method
        self.state, self.now, self.steps = state, now, self.steps + steps
        if steps:
            self._progress.advance(steps, left=round((problem.end - now) / dt))
        if problem.check:
            method.watch(state)
        if problem.check and problem.source:
            u = np.atleast_2d(method.output(state))[0]
            watch_fronts(problem, u, now, method.limits().coupling)

    def _require_an_end(self) -> None:
        """Refuse a growth that nothing holds back, if the rest of it would take for ever."""
        problem = self.problem
        if problem.growth > 0 and self.method.limits().longest < self._first.longest / 1000:
            whole = States(problem, self._scheme, fixed=True).method
            checks.require_an_end(problem.end, whole.limits().longest)

    def _at_rest(self, before: State, after: State, steps: float) -> bool:
        """Whether a step changed nothing but round-off, so that so many more would not either."""
        states = map(self.method.output, (before, after, after - before))
        old, size, change = (np.abs(np.atleast_2d(u)).sum(axis=0) for u in states)
        if source := self.problem.source:
            change -= 4 * source.doubt * (source.decay >= 1)
        small = change <= 1e-12 * size + 1e-15 * size.max() * (size <= old)  # a tiny seed may grow
        return bool(small.all() and change.max() * steps <= 1e-9 * size.max())
