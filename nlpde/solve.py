"""From an equation, a datum and a grid to a `Solution`."""

import math

import numpy as np
from numpy.typing import ArrayLike

from nlpde.equation import Equation
from nlpde.grid import Grid
from nlpde.inputs import Function
from nlpde.schemes import MUSCL
from nlpde.schemes.base import Discretisation, Scheme, State
from nlpde.solution import Solution
from nlpde.stepping import checks
from nlpde.stepping.controller import Controller, Stalled
from nlpde.stepping.states import States

DEFAULT = MUSCL()


class BlowUpError(FloatingPointError):
    """A run stopped being finite.

    `solution` holds the outputs so far and ends with the last finite state, at `time`.
    """

    def __init__(self, solution: Solution) -> None:
        super().__init__(solution)
        self.solution, self.time = solution, float(solution.times[-1])

    def __str__(self) -> str:
        return (
            f"the solution stopped being finite after t = {self.time:.6g}; "
            "this error's .solution holds the last good state"
        )


def discretise(
    equation: Equation,
    u0: Function | ArrayLike,
    grid: Grid,
    t: ArrayLike,
    scheme: Scheme = DEFAULT,
    *,
    check: bool = True,
) -> Discretisation:
    """Prepare what `solve` would run, to study its rate, single steps or stability limit."""
    problem = checks.problem(equation, u0, grid, t, scheme, check)
    whole, controller = States(problem, scheme, fixed=True), Controller(problem, scheme)
    method, limits = whole.method, whole.method.limits()

    def step(state: State, dt: float, t: float = 0.0) -> State:
        """The first default step may be too long once the solution has grown, so divide it."""
        if problem.growth <= 0 or dt <= limits.stable:
            return method.step(state, dt, t)
        count = math.ceil(dt / whole.limits(state * math.exp(problem.growth * dt), t, t).stable)
        return method.leap(state, dt / max(count, 1), t, max(count, 1))

    def pace(before: State, after: State, dt: float, t: float) -> float:
        misfit = controller.trial(before, dt, t - dt, limits)[1]
        return min(controller.next_step(dt, misfit), limits.longest)

    with np.errstate(all="ignore"):
        dt = controller.first_step()
    fields = method.basis, method.output, method.watch, method.audit, pace, method.leap
    return Discretisation(method.state, method.rate, step, limits.stable, dt, *fields)


def solve(
    equation: Equation,
    u0: Function | ArrayLike,
    grid: Grid,
    t: ArrayLike,
    scheme: Scheme = DEFAULT,
    dt: float | None = None,
    *,
    check: bool = True,
) -> Solution:
    """Solve `equation` from the datum `u0`, a function of x or one value per cell.

    A function that does not treat each x alone, such as a random one, gives the cells' values from
    its call on their centres. `u0` may also be a `Profile`, or a `Solution`, whose final state
    then starts the run at t = 0.
    `t` is the final time or a rising list of output times; the run lands exactly on each.
    `scheme` is by default `MUSCL()`.
    `dt` is the largest step, and the steps are then equal between outputs. Without it they follow
    the solution: they are stable and as accurate as the grid, and the outputs do not change them.
    `check=False` turns off the checks of stability, sign and resolution.

    Bad input raises ValueError before the first step, and a run that stops being finite raises
    `BlowUpError`. Any error in mid-run, even an interruption, has the outputs so far as its
    `.solution`. A run shows a progress bar after two seconds, or writes a line to a log every
    half minute, unless the environment has NLPDE_PROGRESS=0.
    """
    return run(Controller(checks.problem(equation, u0, grid, t, scheme, check), scheme, dt))


def run(controller: Controller) -> Solution:
    grid, times, method = controller.problem.grid, controller.problem.times, controller.method
    initial, done = np.atleast_2d(method.output(method.state)).copy(), 0
    outputs = np.empty((len(times), *initial.shape))

    def so_far(times: ArrayLike, kept: ArrayLike) -> Solution:
        arrays = np.asarray(times, float), np.asarray(kept)
        return Solution(grid, *arrays, initial, controller.steps, method.basis)

    try:
        with np.errstate(all="ignore"):
            for state in controller.outputs():
                outputs[done], done = method.output(state), done + 1
    except Stalled:
        outputs[done] = method.output(controller.state)
        reached = np.union1d(times[:done], [controller.now])
        raise BlowUpError(so_far(reached, outputs[: len(reached)])) from None
    except BaseException as error:
        kept = (times[:done], outputs[:done]) if done else ([0], [initial])
        vars(error).setdefault("solution", so_far(*kept))
        raise
    return so_far(times, outputs)
