"""The fractional Laplacian."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from nlpde.bases.fourier import three_point, wavenumbers
from nlpde.grid import Grid
from nlpde.inputs import Array, Span, number, store
from nlpde.operators.fractional import fractional_blocks, fractional_constant, fractional_operator
from nlpde.operators.laplacian_power import line_blocks
from nlpde.operators.spectrum import spectral_radius
from nlpde.terms.composed import Composable
from nlpde.terms.parts import Part, Untreatable, Weights
from nlpde.walls import Periodic

# For the warning about the numerical viscosity of the Galerkin weights.
_ZETA_OFFSET = 0.6  # ζ(2 - λ) = 1 / (1 - λ) + this, to 3% for 0 < λ < 1
_CELLS_PER_WAVE = 5  # shorter waves do not count, since any first-order scheme smears them
_SHARE_OF_EFFECT = 0.2  # from here on, the viscosity rivals the term itself
_SHARE_OF_DATUM = 0.05  # a smaller error is usual at first order


@dataclass(frozen=True)
class FractionalLaplacian(Composable):
    """The term with symbol `-strength |k|^order`, for 0 < order < 2.

    With λ the order, this is `strength c_λ ∫ (u(x + z) - u(x)) / |z|^(1 + λ) dz`.
    """

    order: float
    strength: float = 1.0

    def __post_init__(self) -> None:
        store(self, order=number("order", self.order, 0, 2))
        store(self, strength=number("strength", self.strength))

    @property
    def constant(self) -> float:
        """c_λ = Γ(1 + λ) sin(πλ / 2) / π, which gives the integral the symbol `-|k|^λ`."""
        return fractional_constant(self.order)

    def symbol(self, k: Array) -> Array:
        return np.asarray(-self.strength * np.abs(k) ** self.order)

    def monotone(self, grid: Grid, span: Span, scheme: Weights) -> Part:
        weights = scheme.weights
        if weights == "galerkin" and self.order >= 1:
            raise Untreatable(f"{self!r} with Galerkin weights, which need an order below 1")
        if weights == "laplacian-power" or self.order >= 1:
            return self._power_of_laplacian(grid)
        load = abs(self.strength * fractional_blocks(self.order, 0, [0]).item())
        doubt = None if weights else partial(self._doubt, grid)
        return Part(fractional_operator(self, grid), load / grid.dx**self.order, doubt=doubt)

    def second_order(self, grid: Grid, span: Span) -> Part:
        order = self.order
        if not grid.walls:  # above order 1 the symbol, cut off at the shortest wave, would ring
            k = three_point(grid) if order > 1 else wavenumbers(grid)
            return Part(symbol=self.symbol(k))
        if order <= 1:
            return self._power_of_laplacian(grid)
        operator = fractional_operator(self, grid, 0, "laplacian-power")
        penalty = self.strength * order / (4 - order) / grid.dx**order

        def rate(u: Array, t: float) -> Array:
            """The weights alone act as if each wall were λ/4 of a cell further out.

            A penalty on the jump between the end cell and the exterior state corrects that.
            """
            change = operator(u, t)
            padded = grid.pad(u[[0, -1]], t)
            change[0] += penalty * (padded[0] - u[0])
            change[-1] += penalty * (padded[-1] - u[-1])
            return change

        return Part(rate, abs(self.strength) * (2 / grid.dx) ** order / 2, stiff=True)

    def explicit(self, grid: Grid, span: Span) -> Part:
        return self.second_order(grid, span) if grid.walls else self._power_of_laplacian(grid)

    def galerkin(self, grid: Grid, degree: int) -> Part:
        if self.order >= 1:
            raise Untreatable(f"{self!r}, since from order 1 on a jump has infinite energy")
        two_cells = Grid(0, 2 * grid.dx, 2, Periodic())  # the fastest mode repeats after one or two
        load = spectral_radius(fractional_operator(self, two_cells, degree), (degree + 1, 2))
        doubt = None if degree else partial(self._doubt, grid)
        return Part(fractional_operator(self, grid, degree), load, doubt=doubt)

    def _power_of_laplacian(self, grid: Grid) -> Part:
        own = line_blocks(self.order, 0, np.arange(1)).item()
        load = abs(self.strength * own) / grid.dx**self.order
        return Part(fractional_operator(self, grid, 0, "laplacian-power"), load, self.order > 1)

    def _doubt(self, grid: Grid, datum: Array, times: Array) -> str | None:
        """Whether the viscosity of the Galerkin weights rivals the term, for this datum and grid.

        Their symbol is about -|k|^λ - ν k², with ν = 2 ζ(2 - λ) (Δx / 2π)^(2 - λ). We let the
        datum's waves decay with and without ν. The difference is worth a warning if it is large
        beside both the datum and the term's effect: the lesser of what it removes and leaves.
        """
        if not self.strength or len(datum) < 2:
            return None
        order = self.order
        viscosity = 2 * (1 / (1 - order) + _ZETA_OFFSET) * (grid.dx / (2 * math.pi)) ** (2 - order)
        count = 2 * grid.cells if grid.walls else grid.cells
        angle = 2 * math.pi / count * np.arange(1, count // 2 + 1)
        k = angle / grid.dx
        resolved = angle < 2 * math.pi / _CELLS_PER_WAVE
        # Transform the differences, which vanish far out even if the exterior states differ.
        amplitude = np.abs(np.fft.rfft(np.diff(grid.pad(datum)), count)[1:]) / np.sin(angle / 2)
        if not amplitude.any():
            return None
        amplitude /= amplitude.max()
        durations = abs(self.strength) * times[times > 0]
        if not len(durations):  # take the time in which the strongest wave decays
            durations = np.array([k[amplitude.argmax()] ** -order])
        for t in durations[[0, -1]]:
            decayed = amplitude * np.exp(-t * k**order)
            error = np.linalg.norm((decayed * np.expm1(-t * viscosity * k**2))[resolved])
            effect = min(np.linalg.norm(amplitude - decayed), np.linalg.norm(decayed))
            if error > max(_SHARE_OF_EFFECT * effect, _SHARE_OF_DATUM * np.linalg.norm(amplitude)):
                return (
                    f"at order {order:g}, on this grid, the default weights add a large viscosity; "
                    "Monotone(weights='laplacian-power') does not, nor does MUSCL()"
                )
        return None
