"""Lie and Strang splitting."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import partial

import numpy as np

from nlpde.bases.fourier import power
from nlpde.equation import Equation
from nlpde.inputs import OVERRIDE, Array, Rate, Span, choice, instance, number, refusal, store
from nlpde.problem import Problem
from nlpde.schemes.fourier import ExactFlow, Waves
from nlpde.schemes.scheme import Scheme
from nlpde.schemes.spectral import Exponential
from nlpde.stepping.diagnostics import is_dispersive
from nlpde.stepping.explicit import RK3_REACH, euler, ssp_rk3
from nlpde.stepping.method import SAFETY, Estimate, Method, State, forced, reciprocal

Flow = Callable[[Array, float, float], Array]  # of a state, for a time, from a time

_TAIL = 1e-2  # the size of the shortest waves, beside the largest, at which a grid is too coarse


@dataclass(frozen=True)
class Splitting(Scheme):
    """Two flows in turn, on a periodic grid: the method of Bouharguane and Carles.

    The viscosity is shared out as a = ε + η, with ε = `share` a. The flow Y solves
    u_t + f(u)_x = ε u_xx. The flow X solves the rest, which is linear, exactly by FFT.
    A step is::

        "lie":     X(Δt) Y(Δt),             first order,
        "strang":  X(Δt/2) Y(Δt) X(Δt/2),   second order,

    and `reverse=True` exchanges X and Y. A linear equation is all X, and has no error in time.

    `flow` says how Y is computed.

    - "euler" is one step of the paper's centred differences (6.2). It is first order, and
      stable for Δt ≤ min(Δx² / 2ε, 2ε / max f'²). It is the default for Lie, if ε > 0.
    - "runge-kutta" is one SSP-RK3 step of the same differences. It keeps Strang's second order,
      is stable without viscosity, and is otherwise the default.
    - "exact" takes small steps of `Spectral`, and stands for the flow in the paper's theorems.

    Centred differences add an error O(Δx²), and oscillate at a front that they do not resolve.
    Their limit is that of Y alone. X often damps what a longer step of Y amplifies.
    A dispersive term damps nothing, and a warning says when a given step is too long for it.
    """

    method: str = "strang"
    _: KW_ONLY
    reverse: bool = False
    share: float = 0.5
    flow: str | None = None
    fourier = True

    def __post_init__(self) -> None:
        choice("method", self.method, ("lie", "strang"))
        choice("flow", self.flow, (None, "euler", "runge-kutta", "exact"))
        instance("reverse", self.reverse, bool, "True or False")
        store(self, share=number("share", self.share))
        if not 0 <= self.share <= 1:
            raise refusal("share", self.share, "from 0 to 1")

    def own_method(self, problem: Problem, span: Span) -> Method:
        return _Split(self, problem, span)


class _Split(Method):
    fourier = True

    def __init__(self, scheme: Splitting, problem: Problem, span: Span) -> None:
        equation = problem.equation
        self._scheme = scheme
        self._grid = problem.grid
        self._waves = waves = Waves(problem, span)
        assert not callable(equation.diffusion)
        self._eps = eps = 0.0 if waves.linear else scheme.share * equation.diffusion
        if problem.check and Equation(None, equation.diffusion - eps, equation.terms).ill_posed():
            allowed = "small enough to leave the linear flow well-posed"
            raise refusal("share", scheme.share, f"{allowed} {OVERRIDE}")
        symbol = waves.symbol + eps * waves.k**2
        self._x_flow = ExactFlow(symbol, waves.cells)
        self._flow = scheme.flow or ("euler" if scheme.method == "lie" and eps else "runge-kutta")
        self._spectral = Exponential(waves, np.asarray(-eps * waves.k**2, complex), 1)
        self._substep = _substep(waves)
        self.order = 1 if scheme.method == "lie" or self._flow == "euler" else 2
        self.time_order = 0 if waves.linear else self.order
        self.dispersive = not waves.linear and is_dispersive(symbol, waves.cells)
        self.initial = waves.values
        self.speed = waves.speed
        self.bounds = [waves.speed]
        if problem.check and not self.limit():
            raise refusal("flow", self._flow, f"'runge-kutta' or 'exact' when ε = 0 {OVERRIDE}")

    def advance(
        self, state: State, dt: float, t: float, forcing: Rate | None = None
    ) -> tuple[State, Estimate]:
        if self._waves.linear and not forcing:
            return State(self._x_flow(state.u, dt)), None
        flows: list[Flow] = [self._x_flow, partial(self._y_flow, forcing)]
        outer, inner = flows[::-1] if self._scheme.reverse else flows
        if self._scheme.method == "lie":
            return State(outer(inner(state.u, dt, t), dt, t)), None
        return State(outer(inner(outer(state.u, dt / 2, t), dt, t), dt / 2, t + dt / 2)), None

    def rate(self, u: Array, t: float = 0.0) -> Array:
        if self._flow == "exact":
            y_rate = self._spectral.output(self._spectral.rate(np.fft.rfft(u), t))
        else:
            y_rate = self._centred_differences(u, t)
        return y_rate + self._x_flow.rate(u)

    def limit(self) -> float:
        """Von Neumann's condition on the centred differences."""
        eps = self._eps
        speed = self.speed.now
        dx = self._grid.dx
        if self._flow == "exact":
            return math.inf
        if self._flow == "euler":
            return min(dx**2 / 2 * reciprocal(eps), 2 * eps / speed**2 if speed else math.inf)
        return reciprocal(4 * eps / dx**2 / RK3_REACH + speed / dx / math.sqrt(3))

    def longest(self) -> float:
        """No default step carries a wave further than half a cell."""
        return min(
            SAFETY * self.limit() or math.inf, self._grid.dx / 2 * reciprocal(self.speed.now)
        )

    def watch(self, u: Array, t: float) -> None:
        self._waves.watch(np.fft.rfft(u), _TAIL)

    def _y_flow(self, forcing: Rate | None, u: Array, dt: float, t: float) -> Array:
        if self._flow != "exact":
            step = euler if self._flow == "euler" else ssp_rk3
            return step(forced(self._centred_differences, forcing), u, dt, t)
        state = State(np.fft.rfft(u))
        count = max(1, math.ceil(dt / self._substep))
        for n in range(count):
            state, _ = self._spectral.advance(state, dt / count, t + n * dt / count, forcing)
        return self._spectral.output(state.u)

    def _centred_differences(self, u: Array, t: float) -> Array:
        """The paper's (6.2)."""
        dx = self._grid.dx
        padded = self._grid.pad(u)
        f = self._waves.f(padded)
        bend = padded[:-2] + padded[2:] - 2 * u
        return np.asarray((f[:-2] - f[2:]) / (2 * dx) + self._eps / dx**2 * bend)


def _substep(waves: Waves) -> float:
    """An exact flow's steps cross a quarter of a cell at the fastest speed that u can reach.

    That of a wave is |symbol| / k. A growing one counts, since convection must keep up with it.
    """
    energy = power(waves.values)[1:]
    speeds = np.abs(waves.symbol[1:] / waves.k[1:])
    gains = waves.symbol.real
    speed = fastest = float(speeds[gains[1:] > max(gains[0], 0)].max(initial=waves.speed.now))
    if energy.any():
        fastest = max(speed, speeds[round(float(np.arange(len(energy)) @ energy / energy.sum()))])
    return min(SAFETY * waves.limit(speed), waves.dx / 2 * reciprocal(fastest)) / 2
