"""What the schemes that use the FFT have in common."""

import math
from functools import lru_cache

import numpy as np

from nlpde.bases.fourier import wavenumbers
from nlpde.bases.transform import Transform
from nlpde.inputs import Array, Rate, Span, Spectrum
from nlpde.problem import Problem
from nlpde.sampling.states import hull
from nlpde.stepping.exponential import RK4_REACH, Nonlinear
from nlpde.stepping.method import reciprocal
from nlpde.terms import Burgers, Linear
from nlpde.terms.field_flux import local_flux
from nlpde.terms.fluxes import lipschitz
from nlpde.terms.parts import Untreatable

_NOISE = 1e-13  # of the mean, or of the datum's largest wave: the round-off of many steps


def at_the_shortest_wave(symbol: Spectrum, cells: int) -> Spectrum:
    """An even number of cells cannot see their shortest wave move."""
    return symbol if cells % 2 else np.append(symbol[:-1], symbol[-1].real)


class ExactFlow:
    """Called with values u and a time, it solves u_t = L u, where L has the given `symbol`."""

    def __init__(self, symbol: Spectrum, cells: int) -> None:
        self.fft = Transform(cells)
        self._idle = not symbol.any()
        ordered = self.fft.ordered(at_the_shortest_wave(symbol, cells))
        self.symbol = rates = ordered if ordered.imag.any() else ordered.real.copy()  # far faster
        self._factor = lru_cache(2)(lambda dt: np.exp(dt * rates).astype(complex))

    def __call__(self, u: Array, dt: float, t: float = 0.0) -> Array:
        return u if self._idle else self._multiplied(self._factor(dt), u)

    def rate(self, u: Array, t: float = 0.0) -> Array:
        return self._multiplied(self.symbol, u)

    def _multiplied(self, factor: Spectrum | Array, u: Array) -> Array:
        spectrum = self.fft.forward(u)
        spectrum *= factor
        return self.fft.backward(spectrum)


class Waves:
    """A periodic problem as û' = symbol û - ik FFT(f(u)). A linear flux is part of the symbol."""

    def __init__(self, problem: Problem, span: Span) -> None:
        equation = problem.equation
        grid = problem.grid
        if grid.walls:
            raise Untreatable("a grid that is not Periodic()")
        if callable(equation.diffusion):
            raise Untreatable("a diffusion that depends on u")
        self.cells = grid.cells
        self.dx = grid.dx
        self.k = wavenumbers(grid)
        self.values = problem.point_values
        self.symbol = at_the_shortest_wave(equation.symbol(self.k), grid.cells)
        flux = None if type(equation.flux) is Linear else local_flux(equation.flux)
        self.linear = flux is None
        self.f, self.speed = lipschitz(flux, hull(span, self.values), grid.cells)
        # Two thirds of the waves: those whose products cannot alias to one of themselves.
        self.kept = (grid.cells - 1) // 3 + 1
        self._flux = self.f
        self._derivative = -1j * self.k[: self.kept]
        if type(flux) is Burgers:  # small transforms are cheap, and every other call counts
            self._flux = np.square
            self._derivative = flux.scale / 2 * self._derivative
        self._nodal = np.empty(grid.cells)
        self._modal = np.empty(len(self.k), dtype=complex)
        self._problem = problem
        self._largest = 0.0  # wave so far

    def convection(self, spectrum: Spectrum, t: float = 0.0) -> Spectrum:
        """The kept waves of -f(u)_x, from those of u."""
        u = np.fft.irfft(spectrum, self.cells, out=self._nodal)
        waves = np.fft.rfft(self._flux(u), out=self._modal)
        change: Spectrum = self._derivative * waves[: self.kept]
        return change

    def forced(self, forcing: Rate | None) -> Nonlinear:
        """All the waves of the forcing and of -f(u)_x."""

        def nonlinear(spectrum: Spectrum, t: float) -> Spectrum:
            change = np.zeros_like(spectrum)
            if forcing:
                change += np.fft.rfft(forcing(np.fft.irfft(spectrum, self.cells), t))
            if not self.linear:
                change[: self.kept] += self.convection(spectrum[: self.kept])
            return change

        return nonlinear

    def limit(self, speed: float) -> float:
        """A wave that is damped twice as fast as it is carried is stable with any step."""
        carried = speed * self.k[: self.kept]
        at_risk = carried > -self.symbol.real[: self.kept] / 2
        return RK4_REACH * reciprocal(float(carried[at_risk].max(initial=0)))

    def watch(self, spectrum: Spectrum, allowed: float) -> None:
        """Warn when the last sixth of the waves in use has not died out."""
        used = len(spectrum) if self.linear else self.kept
        size = np.abs(spectrum)
        self._largest = max(self._largest, size[1:].max(initial=0))
        tail = size[used - math.ceil(used / 6) :].max()
        # A source's steps leave noise, which may outlast the waves that have decayed.
        largest = self._largest if self._problem.source else size[1:].max(initial=0)
        noise = (1e4 if self._problem.source else 1) * _NOISE * max(size[0], self._largest)
        if used > 1 and tail > allowed * largest + noise:
            self._problem.warn(
                f"the grid is too coarse: its shortest waves have over {allowed:g} of the "
                "largest amplitude. Take more cells, or MUSCL() if the solution has jumps",
            )
