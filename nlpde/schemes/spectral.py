"""The Fourier spectral method."""

from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from nlpde._problem.problem import Problem
from nlpde.inputs import Spectrum, number, store
from nlpde.schemes.base import SAFETY, Limits, Method, Scheme, reciprocal
from nlpde.schemes.fourier import FourierProblem
from nlpde.steppers import lawson_pair

_DEFAULT_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Spectral(Scheme):
    """Fourier series, with fourth-order exponential time differencing, on a periodic grid::

        û' = symbol(k) û - ik FFT(f(u)).

    The linear part is integrated exactly, so only convection limits the step. The flux sees and
    moves the longest two thirds of the waves, which removes all aliasing if f is quadratic.

    For a smooth solution the error falls faster than any power of Δx. It warns when the spectrum
    shows that the grid is too coarse, as any grid is for a shock.

    Without a `dt`, the steps follow an estimate of their error. They are then of fifth order,
    by Dormand and Prince's pair with an integrating factor, unless there is a source.
    Over the run, the steps' errors add up to about `tolerance` times the size of the waves. An
    equation may magnify them: a soliton's error in height becomes one in place. Unless the
    tolerance is looser than the default, no step carries the datum further than half a cell, so
    most runs are far more accurate.
    """

    tolerance: float = _DEFAULT_TOLERANCE

    def __post_init__(self) -> None:
        store(self, tolerance=number("tolerance", self.tolerance, 0, 1))

    def _method(self, problem: Problem) -> Method:
        waves = FourierProblem(problem)
        symbol, kept = waves.symbol, waves.kept
        reach = waves.dx / 2 * max(1, self.tolerance / _DEFAULT_TOLERANCE) ** 0.25
        planned = lru_cache(2)(partial(lawson_pair, symbol[:kept], waves.convection))

        def limits() -> Limits:
            stable, speed = waves.limit(waves.speed.now), waves.speed.now
            longest = min(SAFETY * stable, reach * reciprocal(speed))
            return Limits(stable, longest, speed / waves.dx + waves.flow.coupling, speed / waves.dx)

        def pair(spectrum: Spectrum, dt: float, steps: int) -> tuple[Spectrum, Spectrum]:
            moved, error = planned(dt)(spectrum[:kept], steps)
            return np.append(moved, np.exp(steps * dt * symbol[kept:]) * spectrum[kept:]), error

        return Method(
            np.fft.rfft(waves.values),
            lambda spectrum, t=0.0: symbol * spectrum + waves.nonlinear(spectrum, t),
            waves.stepper(symbol),
            limits,
            [waves.speed],
            order=0 if waves.linear else 4,
            tolerance=self.tolerance,
            basis="fourier",
            output=partial(np.fft.irfft, n=waves.cells),
            lift=np.fft.rfft,
            watch=waves.watch,
            pair=None if waves.linear or waves.source else pair,
        )
