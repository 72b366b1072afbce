"""How large an error a step may make."""

import math

import numpy as np

from nlpde.inputs import Array
from nlpde.problem import Problem
from nlpde.stepping.method import Method

_FEW = 16  # a coarser grid is held to the accuracy of this one, since that costs little
# The relative error of a scheme of order p in a standing wave, as a multiple of (k Δx / 2)^p. The
# second is the three-point Laplacian's, and the third that of DG of degree 2.
_TRUNCATION = {1: 1 / 10, 2: 1 / 3, 3: 1 / 15}
_CARRIED = 10  # times as much at the Courant limit, where upwind differences have 1
_START = 1000  # times its own length: the run that a start is counted as part of
_LEAST_SHARE = 3e-5  # of a tolerance, for any one step
_LAG = 1e-5  # of the accuracy: a share of the time by which a step may be late, to cross a jump
_LEAST_LAG = 1e-12
_MARGIN = 4
_ROUND_OFF = 1e-14
_FADED = 1e-16  # of the datum: a solution that has faded further is held only to round-off of that


def allowed_error(
    problem: Problem, method: Method, before: Array, after: Array, dt: float, t: float, finer: int
) -> float:
    """For the step of length dt to the time t, in the l1 norm. It may err as much as the grid does::

        h^q (|Δu| + h |u - mean u|)  +  c_p |(δ / 2)^p Δu|  +  what cannot be helped.

    Δu is the step's change and δ a difference between cells. The method has order p in space and r
    in time, and its estimate order q. Steps that each change u by the share h then leave a relative
    error h^r, so h^r = cells^-p keeps the order. The second term is the grid's own error in Δu. It
    keeps a shock, which no step resolves, from shortening every step.

    Neither an offset nor a unit changes the formula, and a solution that decays keeps its digits.
    A run that is `finer` than another by some factor is held to that many more cells.
    """
    cells = len(after)
    change = after - before
    size = np.abs(after).sum()
    moved = np.abs(change).sum()
    spread = np.abs(after - after.sum() / cells).sum()
    accuracy = method.tolerance or max(cells, _FEW * finer) ** -method.order / _MARGIN
    if method.tolerance:
        share = max(dt / min(_START * t, problem.end), _LEAST_SHARE)
        allowed = accuracy * share * (spread + abs(change.sum()) * t / dt)
    else:
        if problem.source and method.order == 1:
            accuracy /= _FEW
        h = max(accuracy, _ROUND_OFF) ** (1 / method.time_order)
        allowed = h ** (method.time_order - method.extrapolates) * (min(moved, size) + h * spread)
        allowed += _truncation(problem, method, before, after, dt, t)
    lag = max(_LAG * accuracy, _LEAST_LAG) * (t + _LEAST_LAG * problem.end) * moved / dt
    noise = _ROUND_OFF * (
        size + cells * (problem.swing + _FADED * max(map(abs, problem.first_range)))
    )
    return float(allowed + lag + noise + math.ulp(0))


def _truncation(
    problem: Problem, method: Method, before: Array, after: Array, dt: float, t: float
) -> float:
    """The grid's own error in a step's change.

    That counts as no rougher than u, so that a step cannot excuse its own instability, or an error
    in what it has damped.
    """
    grid = problem.grid
    p = method.order
    if grid.walls:
        rows = after - before, grid.pad(before, t - dt), grid.pad(after, t)
    else:
        rows = tuple(np.concatenate([v, v[: p + 1]]) for v in (after - before, before, after))
    differences = [np.diff(v, p) for v in rows]
    ends = None if grid.walls else -1  # on a ring the last is the first again
    standing = min(np.abs(d[:ends]).sum() for d in differences)
    courant = dt * min(method.speed.now / grid.dx, 1 / method.limit())
    carried = courant and min(np.abs(d[1:] - d[:-1]).sum() for d in differences[1:])
    fades = bool(problem.equation.diffusion) or method.limit() == math.inf or p == 1
    return float(
        _TRUNCATION[min(p, 3)] * (fades * standing + _CARRIED * courant**2 * carried) / 2**p
    )
