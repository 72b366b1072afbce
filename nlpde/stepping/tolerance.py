"""How large an error a step may make."""

import math
from collections.abc import Sequence

import numpy as np

from nlpde._problem.problem import Problem
from nlpde.inputs import Array
from nlpde.schemes.base import Limits, Method, State

_SHARE = 0.03  # of the grid's error, where no stability limit is near
_CREDIT = 8  # a cell can excuse this many times its own error, however rough it is
_FEW = 32  # a coarser grid is held to the accuracy of this one, as far as cells are on their own
_FAINT = 1e-6  # of its earlier range: a solution that has faded so far is at rest
_NOISE = 1e-14  # of the state: the round-off in one step
LENIENCE = 2  # a step is taken again if its error is this many times the aim


class Tolerance:
    """A step may err as much as the grid does, so that a scheme keeps its order p.

    A run is allowed a share of how much u varies in x and t, over cells^p, so that neither an
    offset nor a unit matters. One step may use all that for errors that are soon forgotten, and a
    cell's share of it for those that add up.
    """

    def __init__(self, problem: Problem, method: Method) -> None:
        self._problem, self._datum = problem, np.atleast_2d(method.output(method.state))[0]
        low, high = problem.extremes(self._datum, 0.0, problem.end)
        self._lately = 0.0  # how far u has moved of late, times t², so that the memory fades
        self._least = _FAINT * (high - low + problem.swing) * len(self._datum)

    def misfit(
        self, method: Method, states: Sequence[State], dt: float, t: float, limits: Limits
    ) -> float:
        """The error over what is allowed. `states` are those at t - dt and t, and the error."""
        before, after, errors = (np.atleast_2d(method.output(state)) for state in states)
        u, error, cells = after[0], np.abs(errors).sum(axis=0), after.shape[1]
        moved, travelled = np.abs(u - before[0]), np.abs(u - self._datum)
        source = self._problem.source
        busy = max(moved.sum(), cells * source.push if source else 0)  # a balance hides its parts
        lately, earlier = min(busy * t / dt, travelled.sum()), max(self._lately / t**2, self._least)
        if forgets := not (source and source.regrows(after, t, self._problem.end)):
            lately = max(lately, earlier)
        size = np.abs(u - u.sum() / cells).sum() + np.abs(after[1:]).sum() + lately / 4
        noise = _NOISE * np.abs(u).sum() + 1e-300
        noise += cells * (_NOISE * source.swing / 10 + source.doubt) if source else 0
        share = 1 / max(cells, _FEW)
        whole = method.strictness * size * share**method.order / 6
        if method.tolerance:  # equal shares, except that a rough start gets more
            share = max(dt / min(1000 * t, self._problem.end or t), 3e-5)
            whole = method.tolerance * size
        at_once, adding_up, lasting = whole + noise, share * whole + noise, 1.0
        decay = ((source.decay if source else 0) - dt * self._problem.growth) * forgets + 0 * u
        if limits.coupling and not method.tolerance:
            rows = before[0], u, errors[0], error, decay
            more = self._coupled(method, rows, size, dt, t, limits)
            at_once, adding_up, lasting = at_once + more[0], adding_up + more[1], more[2]
        kept = error * share / np.maximum(share, decay) if source else error
        misfit = float(max(error.sum() / at_once, lasting * kept.sum() / adding_up))
        if source and source.skips_a_band(before, after, dt, t - dt):
            misfit = max(misfit, 2 * LENIENCE)
        if source and limits.coupling:  # split from what holds it back, a faster growth is unstable
            misfit = max(misfit, (2 * source.growth) ** (method.order + 1))
        if misfit <= LENIENCE:
            self._lately, self._least = lately * t**2, max(self._least, _FAINT * travelled.sum())
        return misfit if math.isfinite(misfit + size) else math.inf

    def _coupled(
        self,
        method: Method,
        rows: Sequence[Array],
        size: float,
        dt: float,
        t: float,
        limits: Limits,
    ) -> tuple[float, float, float]:
        """What coupled cells may add to the two allowances, and the share of an error that lasts.

        They may match the scheme's local error, a (p + 1)th difference of u, so that a shock, which
        no step resolves, shortens none. They keep only an error's four longest waves.
        """
        (before, u, signed, error, decay), p, grid = rows, method.order, self._problem.grid
        mixing, angle = min(dt * limits.coupling, 1), 2 * np.pi / len(u)
        courant = min(max(dt * limits.carrying, (dt / limits.stable) ** (p + 1)), mixing)
        constant = math.factorial(p) / math.factorial(2 * p)  # about that of a scheme of order p
        padded = grid.pad(before, t - dt)
        outer = padded[[0, -1] if grid.walls else [-3, 2]]
        rough = np.abs(np.diff(np.concatenate([outer[:1], padded, outer[1:]]), p + 1))
        rough = {1: rough[1:-1], 2: np.maximum(rough[:-1], rough[1:]), 3: rough}[p]
        # A grid errs little at a jump that stands still. A step may err more only if that fades.
        fades = p > 1 and limits.coupling * self._problem.end > len(u)
        moving = min(dt * limits.carrying, 1) if p > 1 else courant  # Euler's step is the scheme
        weight = max(moving, mixing**p / (1 if fades else 10))
        excused, total = np.minimum(constant * weight * rough, _CREDIT * error), error.sum()
        in_short_waves = excused[rough > (4 * angle) ** (p + 1) * size / len(u)].sum()
        in_short_waves += (total - np.abs(signed).sum()) / 6  # the moment of a wrong slope
        waves, wrong = np.abs(np.fft.rfft([u, signed])[:, :4])
        in_one_wave = max(courant, _SHARE) * size + 1e-300
        in_all = max(courant * waves @ np.arange(len(waves)) ** (p + 1), in_one_wave)
        if self._problem.growth and p == 1:  # no error in the waves excuses Euler's in the mass
            wrong[0] *= in_all / in_one_wave
        lasting = wrong[0] + min(total, wrong[1:].sum())
        so_far = max(min(t * limits.carrying, 1) * size, in_one_wave) * constant * angle**p
        at_a_shock = min(in_short_waves, 2 * total) * min(1, 3 * angle)
        # In a thin layer, a reaction turns the grid's own error into one of mass at its rate.
        reacting = np.abs([np.roll(decay, 1), decay, np.roll(decay, -1)]).max(0).clip(0, mixing)
        in_a_layer = np.minimum(constant * reacting * rough, _CREDIT * error).sum()
        smooth = method.strictness * constant * angle ** (p + 1) * in_all
        return excused.sum() + so_far, at_a_shock + in_a_layer + smooth, lasting / (total + 1e-300)
