"""What the schemes that use the FFT have in common."""

import math
from functools import lru_cache

import numpy as np

from nlpde._problem.problem import Problem
from nlpde.bases.fourier import wavenumbers
from nlpde.bases.transform import Transform
from nlpde.inputs import Array, Spectrum
from nlpde.schemes.base import reciprocal
from nlpde.steppers import RK4_REACH, SpectralMap, etdrk4, phi
from nlpde.terms import Burgers, Linear
from nlpde.terms.fluxes import lipschitz
from nlpde.terms.parts import Untreatable

_TAIL = 1e-4  # the size of the shortest waves, beside the largest, at which a grid is too coarse


class ExactFlow:
    """Called with values u and a time, it solves u_t = L u, where L has the given `symbol`."""

    def __init__(self, symbol: Spectrum, cells: int) -> None:
        if cells % 2 == 0:
            symbol[-1] = symbol[-1].real  # the grid cannot see this wave move
        self.coupling = float(np.abs(symbol - symbol[0]).max()) / 2
        self._fft, self._idle = Transform(cells), not symbol.any()
        self._symbol = symbol = self._fft.ordered(symbol)
        rates = symbol if symbol.imag.any() else symbol.real  # a real exponential is far faster
        self._factor = lru_cache(2)(lambda dt: np.exp(dt * rates).astype(complex))

    def __call__(self, u: Array, dt: float, t: float = 0.0) -> Array:
        return u if self._idle else self._multiplied(self._factor(dt), u)

    def rate(self, u: Array, t: float = 0.0) -> Array:
        return self._multiplied(self._symbol, u)

    def forced(self, source: Array, dt: float) -> Array:
        """The solution of u_t = L u + source, from zero."""
        return dt * self._multiplied(phi(dt * self._symbol, 1)[1], source)

    def _multiplied(self, factor: Spectrum, u: Array) -> Array:
        spectrum = self._fft.forward(u)
        spectrum *= factor
        return self._fft.backward(spectrum)


class FourierProblem:
    """A periodic problem as û' = symbol û - ik FFT(f(u)). A linear flux is part of the symbol."""

    def __init__(self, problem: Problem) -> None:
        equation, grid = problem.equation, problem.grid
        if grid.walls:
            raise Untreatable("a grid that is not Periodic()")
        if callable(equation.diffusion):
            raise Untreatable("a diffusion that depends on u")
        self.cells, self.dx, self.k = grid.cells, grid.dx, wavenumbers(grid)
        self.values, self.source = problem.point_values, problem.source
        self.symbol = equation.symbol(self.k)
        self.flow = ExactFlow(self.symbol, grid.cells)
        flux = None if type(equation.flux) is Linear else equation.flux
        self.linear = flux is None and not self.source
        self.f, self.speed = lipschitz(flux, problem.span(self.values))
        # Two thirds of the waves: those whose products cannot alias to one of themselves.
        self.kept = (grid.cells - 1) // 3 + 1
        self._flux, self._derivative = self.f, -1j * self.k[: self.kept]
        if type(flux) is Burgers:  # small transforms are cheap, and every other call counts
            self._flux, self._derivative = np.square, flux.scale / 2 * self._derivative
        self._nodal, self._modal = np.empty(grid.cells), np.empty(len(self.k), dtype=complex)
        self._problem = problem

    def convection(self, spectrum: Spectrum, t: float = 0.0) -> Spectrum:
        """The kept waves of -f(u)_x, from those of u."""
        u = np.fft.irfft(spectrum, self.cells, out=self._nodal)
        waves = np.fft.rfft(self._flux(u), out=self._modal)
        change: Spectrum = self._derivative * waves[: self.kept]
        return change

    def nonlinear(self, spectrum: Spectrum, t: float) -> Spectrum:
        """All the waves of s - f(u)_x."""
        change = np.zeros_like(spectrum)
        if self.source:
            change += np.fft.rfft(self.source.rate(np.fft.irfft(spectrum, self.cells), t))
        change[: self.kept] += self.convection(spectrum[: self.kept])
        return change

    def stepper(self, symbol: Spectrum) -> SpectralMap:
        """ETDRK4 for the waves that the flux or the source moves. The others flow exactly."""
        moved = len(symbol) if self.source else 0 if self.linear else self.kept
        nonlinear = self.nonlinear if self.source else self.convection

        @lru_cache(maxsize=4)
        def planned(dt: float) -> tuple[SpectralMap, Spectrum]:
            return etdrk4(symbol[:moved], nonlinear, dt), np.exp(dt * symbol[moved:])

        def step(spectrum: Spectrum, dt: float, t: float = 0.0) -> Spectrum:
            advance, factor = planned(dt)
            first = advance(spectrum[:moved], t) if moved else spectrum[:0]
            return np.concatenate([first, factor * spectrum[moved:]])

        return step

    def limit(self, speed: float) -> float:
        """A wave that is damped twice as fast as it is carried is stable with any step."""
        carried = speed * self.k[: self.kept]
        at_risk = carried > -self.symbol.real[: self.kept] / 2
        return RK4_REACH * reciprocal(float(carried[at_risk].max(initial=0)))

    def watch(self, spectrum: Spectrum, allowed: float = _TAIL) -> None:
        """Warn when the last sixth of the waves in use has not died out."""
        used, size = len(spectrum) if self.linear else self.kept, np.abs(spectrum)
        tail, largest = size[used - math.ceil(used / 6) :].max(), size[1:].max(initial=0)
        noise = 1e-9 if self.source else 1e-13  # a source's roots have 11 digits, in every step
        if used > 1 and tail > allowed * largest + noise * size[0]:
            self._problem.warn(
                f"the grid is too coarse: its shortest waves have over {allowed:g} of the "
                "largest amplitude. Take more cells, or MUSCL() if the solution has jumps",
            )
