"""Lie and Strang splitting."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import partial

import numpy as np

from nlpde._problem.problem import Problem
from nlpde.bases.fourier import power
from nlpde.equation import Equation
from nlpde.grid import Grid
from nlpde.inputs import OVERRIDE, Array, choice, instance, number, refusal, store
from nlpde.schemes.base import SAFETY, Limits, Method, Scheme, reciprocal
from nlpde.schemes.diagnostics import dispersion_auditor
from nlpde.schemes.fourier import ExactFlow, FourierProblem
from nlpde.steppers import RK3_REACH, euler, ssp_rk3

Flow = Callable[..., Array]


@dataclass(frozen=True)
class Splitting(Scheme):
    """Two flows in turn, on a periodic grid: the method of Bouharguane and Carles.

    The viscosity is shared out as a = ε + η, with ε = `share` a. The flow Y solves
    u_t + f(u)_x = ε u_xx + s. The flow X solves the rest, which is linear, exactly by FFT.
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

    def __post_init__(self) -> None:
        choice("method", self.method, ("lie", "strang"))
        choice("flow", self.flow, (None, "euler", "runge-kutta", "exact"))
        instance("reverse", self.reverse, bool, "True or False")
        store(self, share=number("share", self.share))
        if not 0 <= self.share <= 1:
            raise refusal("share", self.share, "from 0 to 1")

    def _method(self, problem: Problem) -> Method:
        equation, waves = problem.equation, FourierProblem(problem)
        viscosity = 0.0 if callable(equation.diffusion) else equation.diffusion
        eps = 0.0 if waves.linear else self.share * viscosity
        if problem.check and Equation(None, viscosity - eps, equation.terms).ill_posed():
            allowed = "small enough to leave the linear flow well-posed"
            raise refusal("share", self.share, f"{allowed} {OVERRIDE}")
        x_flow = ExactFlow(symbol := waves.symbol + eps * waves.k**2, waves.cells)
        flow = self.flow or ("euler" if self.method == "lie" and eps else "runge-kutta")
        if flow == "exact":
            y_rate, y_flow = _spectral_flow(waves, eps)
        else:
            y_rate = partial(_centred_differences, waves, eps, problem.grid)

            def y_flow(u: Array, dt: float, t: float) -> Array:
                return (euler if flow == "euler" else ssp_rk3)(y_rate, u, dt, t=t)

        def limits() -> Limits:
            speed = waves.speed.now
            stable = math.inf if flow == "exact" else _limit(flow, eps, speed, waves.dx)
            longest = min(SAFETY * stable or math.inf, waves.dx / 2 * reciprocal(speed))
            return Limits(stable, longest, speed / waves.dx + waves.flow.coupling, speed / waves.dx)

        if problem.check and not limits().stable:
            raise refusal("flow", flow, f"'runge-kutta' or 'exact' when ε = 0 {OVERRIDE}")
        step = x_flow if waves.linear else self._composed(x_flow, y_flow)
        return Method(
            waves.values,
            lambda u, t=0.0: y_rate(u, t) + x_flow.rate(u),
            step,
            limits,
            [waves.speed],
            order=0 if waves.linear else 1 if self.method == "lie" or flow == "euler" else 2,
            basis="fourier",
            watch=lambda u: waves.watch(np.fft.rfft(u), 1e-2),  # nobody expects more accuracy here
            audit=None if waves.linear else dispersion_auditor(step, symbol, problem),
        )

    def _composed(self, x_flow: Flow, y_flow: Flow) -> Flow:
        outer, inner = (y_flow, x_flow) if self.reverse else (x_flow, y_flow)
        if self.method == "lie":
            return lambda u, dt, t=0.0: outer(inner(u, dt, t), dt, t)
        return lambda u, dt, t=0.0: outer(inner(outer(u, dt / 2, t), dt, t), dt / 2, t + dt / 2)


def _centred_differences(
    waves: FourierProblem, eps: float, grid: Grid, u: Array, t: float
) -> Array:
    padded = grid.pad(u)
    f = waves.f(padded)
    bend = padded[:-2] + padded[2:] - 2 * u
    change: Array = (f[:-2] - f[2:]) / (2 * grid.dx) + eps / grid.dx**2 * bend
    return change + waves.source.rate(u, t) if waves.source else change


def _spectral_flow(waves: FourierProblem, eps: float) -> tuple[Flow, Flow]:
    """Substeps cross a quarter of a cell at the fastest speed that the datum's waves can reach.

    That of a wave is |symbol| / k. A growing one counts, since convection must keep up with it.
    """
    heat, energy = np.asarray(-eps * waves.k**2, dtype=complex), power(waves.values)[1:]
    speeds, gains = np.abs(waves.symbol[1:] / waves.k[1:]), waves.symbol.real
    speed = fastest = float(speeds[gains[1:] > max(gains[0], 0)].max(initial=waves.speed.now))
    if energy.any():
        fastest = max(speed, speeds[round(float(np.arange(len(energy)) @ energy / energy.sum()))])
    largest = min(SAFETY * waves.limit(speed), waves.dx / 2 * reciprocal(fastest)) / 2
    step = waves.stepper(heat)

    def rate(u: Array, t: float) -> Array:
        spectrum = np.fft.rfft(u)
        return np.fft.irfft(heat * spectrum + waves.nonlinear(spectrum, t), waves.cells)

    def flow(u: Array, dt: float, t: float) -> Array:
        spectrum, count = np.fft.rfft(u), max(1, math.ceil(dt / largest))
        for n in range(count):
            spectrum = step(spectrum, dt / count, t + n * dt / count)
        return np.fft.irfft(spectrum, waves.cells)

    return rate, flow


def _limit(flow: str, eps: float, speed: float, dx: float) -> float:
    """Von Neumann's condition on the centred differences."""
    if flow == "euler":
        return min(dx**2 / 2 * reciprocal(eps), 2 * eps / speed**2 if speed else math.inf)
    return reciprocal(4 * eps / dx**2 / RK3_REACH + speed / dx / math.sqrt(3))
