"""The Fourier spectral method."""

from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from nlpde.inputs import Array, Rate, Span, Spectrum, number, store
from nlpde.problem import Problem
from nlpde.schemes.fourier import Waves
from nlpde.schemes.scheme import Scheme
from nlpde.stepping.exponential import etdrk4, lawson
from nlpde.stepping.method import SAFETY, Estimate, Method, State, reciprocal

_DEFAULT_TOLERANCE = 1e-5
_TAIL = 1e-4  # the size of the shortest waves, beside the largest, at which a grid is too coarse


@dataclass(frozen=True)
class Spectral(Scheme):
    """Fourier series, with fourth-order exponential time differencing, on a periodic grid::

        û' = symbol(k) û - ik FFT(f(u)).

    The linear part is integrated exactly, so only convection limits the step. The flux sees and
    moves the longest two thirds of the waves, which removes all aliasing if f is quadratic.

    For a smooth solution the error falls faster than any power of Δx. It warns when the spectrum
    shows that the grid is too coarse, as any grid is for a shock.

    Without a `dt`, the steps follow an estimate of their error. Where nothing damps the waves
    much, they are of fifth order, by Dormand and Prince's pair with an integrating factor.
    Over the run, the steps' errors add up to about `tolerance` times the size of the waves. An
    equation may magnify them: a soliton's error in height becomes one in place. Unless the
    tolerance is looser than the default, no step carries the datum further than half a cell, so
    most runs are far more accurate.
    """

    tolerance: float = _DEFAULT_TOLERANCE
    fourier = True

    def __post_init__(self) -> None:
        store(self, tolerance=number("tolerance", self.tolerance, 0, 1))

    def own_method(self, problem: Problem, span: Span) -> Method:
        waves = Waves(problem, span)
        return Exponential(waves, waves.symbol, self.tolerance)

    def prepared(self, problem: Problem, span: Span, adaptive: bool = False) -> Method:
        if not adaptive or problem.source:
            return super().prepared(problem, span)
        waves = Waves(problem, span)
        moved = waves.symbol[: waves.kept]
        # An integrating factor loses its order in waves that a step damps, and is best in the rest.
        damped = -moved.real.min() > max(np.abs(moved.imag).max(), waves.speed.now / waves.dx)
        return Exponential(waves, waves.symbol, self.tolerance, fifth_order=not damped)


class Exponential(Method):
    """Waves that the flux or a forcing moves take a step of ETDRK4, and the others flow exactly."""

    order = 4
    fourier = equal_steps = extrapolates = True

    def __init__(
        self, waves: Waves, symbol: Spectrum, tolerance: float, fifth_order: bool = False
    ) -> None:
        self.initial = np.fft.rfft(waves.values)
        self.time_order = 0 if waves.linear else 5 if fifth_order else 4
        self.tolerance = tolerance
        self.speed = waves.speed
        self.bounds = [waves.speed]
        self._waves = waves
        self._symbol = symbol
        self._kept = kept = 0 if waves.linear else waves.kept
        self._moved = lru_cache(2)(partial(lawson if fifth_order else etdrk4, symbol[:kept]))
        self._others = lru_cache(2)(lambda dt: np.exp(dt * symbol[kept:]))
        self._all = lru_cache(4)(partial(etdrk4, symbol))
        self._reach = waves.dx / 2 * max(1, tolerance / _DEFAULT_TOLERANCE) ** 0.25

    def rate(self, u: Spectrum, t: float = 0.0) -> Spectrum:
        return self._symbol * u + self._waves.forced(None)(u, t)

    def advance(
        self, state: State, dt: float, t: float, forcing: Rate | None = None
    ) -> tuple[State, Estimate]:
        if forcing:
            return State(self._all(dt)(self._waves.forced(forcing), state.u, t)[0]), None
        others = self._others(dt) * state.u[self._kept :]
        if not self._kept:
            return State(others), None
        moved, error = self._moved(dt)(self._waves.convection, state.u[: self._kept], t)
        return State(np.concatenate([moved, others])), lambda: self.output(error())

    def limit(self) -> float:
        return self._waves.limit(self.speed.now)

    def longest(self) -> float:
        return min(SAFETY * self.limit(), self._reach * reciprocal(self.speed.now))

    def output(self, u: Spectrum) -> Array:
        return np.fft.irfft(u, self._waves.cells)

    def from_output(self, values: Array, t: float) -> Spectrum:
        return np.fft.rfft(values)

    def watch(self, u: Spectrum, t: float) -> None:
        self._waves.watch(u, _TAIL)
