"""The one place where the length of a step is chosen."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from nlpde.inputs import OVERRIDE, Span, number, refusal
from nlpde.problem import INSTANT, Problem
from nlpde.progress import Progress
from nlpde.stepping import diagnostics, guards
from nlpde.stepping.method import SAFETY, Estimate, Method, State, Values
from nlpde.stepping.state_range import StateRange
from nlpde.stepping.tolerance import allowed_error

_MOST_STEPS = 10**9
_MIN_FACTOR = 0.1
_MAX_FACTOR = 5.0
_HOLD = 1.3  # where a new length is dear, a step is kept unless it could grow by this factor
_FIRST = 1e-5  # of the run: the first step, if nothing else tells its size
_SHORTEST = 1e-14  # of the time: a shorter step is lost in its round-off
_GROWTH = 0.5  # the most e-foldings of a source in one batch
_NEAR_A_POLE = 0.2  # the same. The source -u^-p quenches after p / (p + 1) of one
_HALVING = 6  # an error ratio at which a step of order 2 is halved
_BATCH = 32  # the most steps between two estimates
_WATCH = 16  # steps between two looks at whether the scheme can do what it is asked


class Stalled(Exception):
    """No step from the controller's present state will do."""


def next_step(dt: float, error_ratio: float, order: int) -> float:
    """Hairer, Nørsett and Wanner, Solving ODEs I, section II.4."""
    factor = SAFETY * (error_ratio + 1e-300) ** (-1 / (order + 1))
    return float(dt * min(max(factor, _MIN_FACTOR), _MAX_FACTOR))


class Controller:
    """Takes steps in batches, and judges the last step of each before it keeps any.

    A run that is `finer` than another by some factor may be held to steps up to a `longest`.
    """

    def __init__(
        self,
        problem: Problem,
        prepare: Callable[[Span], Method],
        dt: float | None = None,
        finer: int = 1,
        longest: float = math.inf,
    ) -> None:
        self.problem = problem
        self._given = None if dt is None else number("dt", dt, above=0)
        self._prepare = prepare
        self._finer = finer
        self._longest_asked = longest
        # A given step is held to the datum's range, unless something may carry u past it.
        driven = problem.source or problem.grid.walls or problem.gathers
        fixed = dt is not None and (problem.bounded or not driven)
        self._range = StateRange(problem, prepare, fixed)
        self.state = State(self.method.initial)
        self.now = 0.0
        self.steps = 0
        self._length = 0.0
        self._watched = -_WATCH
        self._first_longest = self.method.longest()
        limit = self.method.limit()  # a user may pass back the seven digits printed below
        if problem.check and self._given and self._given > limit * (1 + 1e-6):
            raise refusal("dt", dt, f"at most the stability limit {limit:.7g} {OVERRIDE}")

    @property
    def method(self) -> Method:
        return self._range.method

    def outputs(self) -> Iterator[Values]:
        """The state at each output time."""
        require_an_end(self.problem.end, self._given or self._first_longest)
        with Progress("step") as self._progress:
            self._keep(self.state, 0.0, 0, math.inf)
            yield from self._equal_steps(self._given) if self._given else self._chosen_steps()

    def first_step(self) -> float:
        """A stable step to repeat by hand. No rough datum makes it shorter than t / cells."""
        end = self.problem.end
        longest = self._longest(self.state, 0.0, end)
        shortest = end / self.problem.grid.cells
        dt = min(longest, end)
        while dt > shortest:
            ratio = self._error_ratio(self.state, *self._step(self.state, dt, 0.0), dt, 0.0)
            if ratio <= 1:
                break
            dt = max(self._next_step(dt, ratio), shortest)
        return dt if dt < end else longest

    def _chosen_steps(self) -> Iterator[Values]:
        """A step is the shortest of what stability, the estimate and the next stop allow."""
        due = self.problem.times.tolist()[::-1]
        instant = INSTANT * self.problem.end
        wanted = self._first_wanted()
        batch = 1
        while due:
            stop = self.problem.next_stop(self.now)
            if due[-1] <= self.now + instant:
                due.pop()
                yield self.state.u
            elif stop <= self.now + instant:
                self.now = stop
            else:
                longest = self._longest(self.state, self.now, stop)
                dt, count, later = _fitted(
                    self._held(min(wanted, longest), stop), batch, self.now, stop
                )
                before, after, estimate, outputs = self._steps(dt, count, due)
                ratio = self._error_ratio(before, after, estimate, dt, later - dt)
                batch = 1
                if ratio > 1:  # of a batch, the first step may have been good
                    wanted = self._next_step(dt, ratio if count == 1 else _HOLD)
                elif self._range.grow(self.method.cells(after.u), self.problem.end / later):
                    self._require_an_end()
                elif self._outruns(after, dt, later, stop):
                    wanted = dt / 2
                else:
                    # A step that was cut short by a stop says little about the next.
                    wanted = max(self._next_step(dt, ratio), wanted * (later == stop))
                    wanted, batch = self._planned(before, after, dt, later, wanted, longest, count)
                    self._keep(after, later, count + len(outputs), dt)
                    del due[len(due) - len(outputs) :]
                    yield from outputs

    def _first_wanted(self) -> float:
        problem = self.problem
        limited = self.method.longest() < problem.end
        if not self._judges() or (self.method.equal_steps and limited and not problem.source):
            return math.inf
        return _FIRST * problem.end

    def _held(self, dt: float, stop: float) -> float:
        """Where a new length is dear, the last one if it is near. A new one divides the way left."""
        if not self.method.equal_steps or not 0 < dt < math.inf:
            return dt
        if not SAFETY * self._length < dt < _HOLD * self._length:
            self._length = (stop - self.now) / math.ceil((stop - self.now) / dt)
        return self._length

    def _steps(
        self, dt: float, count: int, due: list[float]
    ) -> tuple[State, State, Estimate, list[Values]]:
        """The states around the last of so many steps, its estimate, and the outputs on the way.

        An output is reached by a step aside, so that it changes no other.
        """
        after = self.state
        outputs: list[Values] = []
        instant = INSTANT * self.problem.end
        for n in range(count):
            t = self.now + n * dt
            before = after
            while due[-1 - len(outputs)] < t + dt - instant:
                rest = due[-1 - len(outputs)] - t
                outputs.append(self._step(before, rest, t)[0].u if rest > instant else before.u)
            after, estimate = self._step(before, dt, t)
        return before, after, estimate, outputs

    def _step(self, state: State, dt: float, t: float) -> tuple[State, Estimate]:
        return self.method.advance(state, dt, self._within(t, dt))

    def _within(self, t: float, dt: float) -> float:
        """Round-off must not take a step past the end, where a user's table may stop."""
        return max(min(t, self.problem.end * (1 - 1e-15) - dt), 0)

    def _judges(self) -> bool:
        """Under convection alone, a stable step is as accurate as the grid."""
        return bool(self.method.time_order and (self.method.tolerance or not self.problem.plain))

    def _error_ratio(
        self, before: State, after: State, estimate: Estimate, dt: float, t: float
    ) -> float:
        """The error of a step over what is allowed. Two half steps stand in for an estimate."""
        problem = self.problem
        method = self.method
        if not self._judges():
            return 0 if np.isfinite(after.u).all() else math.inf
        error = (
            estimate() if estimate else method.halving_error(before, after, dt, self._within(t, dt))
        )
        cells = method.cells(before.u), method.cells(after.u)
        allowed = allowed_error(problem, method, *cells, dt, t + dt, self._finer)
        ratio = float(np.abs(np.atleast_2d(error)[0]).sum() / allowed)
        if ratio <= 1 and problem.source:
            values = method.output(before.u), method.output(after.u)
            ratio = _HALVING if guards.skips_a_band(problem.source, *values, dt, t) else ratio
        return ratio if math.isfinite(ratio + allowed) else math.inf

    def _next_step(self, dt: float, error_ratio: float) -> float:
        if not (error_ratio or self._judges()):
            return math.inf
        return next_step(dt, error_ratio, max(self.method.time_order - self.method.extrapolates, 1))

    def _planned(
        self,
        before: State,
        after: State,
        dt: float,
        t: float,
        wanted: float,
        longest: float,
        count: int,
    ) -> tuple[float, int]:
        """The next step and batch. Batches grow while the estimate has no say in the length."""
        holds = self.method.equal_steps and SAFETY * dt < wanted < _HOLD * dt
        repeats = wanted >= longest or (holds and not self.problem.source)
        batch = min(2 * count, _BATCH) if repeats else 1
        if self.problem.source:
            values = self.method.output(before.u), self.method.output(after.u)
            safe = (_GROWTH if self.problem.source.smooth else _NEAR_A_POLE) * guards.growth_time(
                self.problem.source, *values, dt, t
            )
            return min(wanted, safe), max(math.floor(min(batch, safe / dt)), 1)
        return wanted, batch

    def _longest(self, state: State, start: float, stop: float) -> float:
        """For this state, and for what the walls hold between two times."""
        method = self.method
        if method.bounds or not method.time_order:
            u = method.output(state.u)
            if u.ndim > 1:  # no Legendre polynomial exceeds 1
                u = u[0] + np.outer([-1, 1], np.abs(u[1:]).sum(axis=0))
            method.follow(state.u, self.problem.extremes(u, start, stop))
        return min(method.longest(), self._longest_asked)

    def _outruns(self, after: State, dt: float, t: float, stop: float) -> bool:
        """Whether the solution has grown so fast that the steps were past its limit."""
        settled = self.problem.bounded and self.problem.growth <= 0 and self.method.time_order
        return not settled and self._longest(after, t, stop) < SAFETY * dt

    def _require_an_end(self) -> None:
        """Refuse a growth that nothing holds back, if the rest of it would take for ever."""
        if self.problem.growth > 0 and self.method.longest() < self._first_longest / 1000:
            whole = self._prepare(self.problem.whole_range())
            require_an_end(self.problem.end, whole.longest())

    def _equal_steps(self, largest: float) -> Iterator[Values]:
        """Between outputs they are equal. Only a batch that leaves the range is taken again."""
        batch = _WATCH
        watch = diagnostics.GivenStep(self.problem, largest)
        for end in self.problem.times.tolist():
            left = math.ceil((end - self.now) / largest * (1 - 1e-12))
            dt = (end - self.now) / max(left, 1)
            while left:
                count = min(batch, left)
                before, after, _, _ = self._steps(dt, count, [math.inf])
                if not np.isfinite(after.u).all():
                    if count == 1:
                        raise Stalled
                    batch = 1  # retrace them, to find the last good one
                elif not self._range.grow(self.method.cells(after.u)):
                    left -= count
                    self._keep(after, self.now + count * dt if left else end, count, dt)
                    watch(self.method, before, after, dt, self.now, count)
            yield self.state.u

    def _keep(self, state: State, now: float, steps: int, dt: float) -> None:
        problem = self.problem
        self.state = state
        self.now = now
        self.steps += steps
        if steps:
            self._progress.advance(steps, left=round((problem.end - now) / dt))
        if problem.check and (self.steps >= self._watched + _WATCH or now >= problem.end):
            self._watched = self.steps
            self.method.watch(state.u, now)
            diagnostics.watch_fronts(problem, self.method, state.u, now)


def _fitted(dt: float, batch: int, now: float, stop: float) -> tuple[float, int, float]:
    """The length and number of the next steps, which do not pass the `stop`, and their end."""
    if not dt > _SHORTEST * (now + _SHORTEST * stop):
        raise Stalled
    fitting = (stop - now) / dt
    count = max(1, min(batch, math.floor(fitting * (1 + 1e-12))))
    if count >= fitting * (1 - 1e-12):
        return (dt if count <= fitting * (1 + 1e-12) else stop - now), count, stop
    return dt, count, now + count * dt


def require_an_end(end: float, dt: float) -> None:
    if end > _MOST_STEPS * dt:
        raise ValueError(
            f"t = {end:g} with dt = {dt:.3g} needs more than the {_MOST_STEPS:.0e} steps "
            "allowed; shorten t, or take fewer cells or a larger dt"
        )
