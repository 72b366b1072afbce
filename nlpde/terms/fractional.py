"""The fractional Laplacian."""

import math
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from nlpde.bases.fourier import three_point, wavenumbers
from nlpde.grid import Grid, Periodic
from nlpde.inputs import Array, number, store
from nlpde.operators.fractional import fractional_blocks, fractional_constant, fractional_operator
from nlpde.operators.laplacian_power import line_blocks
from nlpde.steppers import spectral_radius
from nlpde.terms.composed import Composable
from nlpde.terms.parts import Part, Span, Untreatable

if TYPE_CHECKING:
    from nlpde.schemes import Monotone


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

    def monotone(self, grid: Grid, span: Span, scheme: "Monotone") -> Part:
        if (weights := scheme.weights) == "galerkin" and self.order >= 1:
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
        pull = self.strength * order / (4 - order) / grid.dx**order

        def rate(u: Array, t: float) -> Array:
            """The weights put a wall λ/4 of a cell too far out. A pull on its cell mends that."""
            change, padded = operator(u, t), grid.pad(u[[0, -1]], t)
            change[0] += pull * (padded[0] - u[0])
            change[-1] += pull * (padded[-1] - u[-1])
            return change

        return Part(rate, abs(self.strength) * (2 / grid.dx) ** order / 2, stiff=True)

    def _explicit(self, grid: Grid, span: Span) -> Part:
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
        datum's waves decay with and without ν. The difference must be a fifth of what the term does
        to the datum, or of what it leaves, and a twentieth of the datum.
        """
        if not self.strength or len(datum) < 2:
            return None
        order, count = self.order, 2 * grid.cells if grid.walls else grid.cells
        viscosity = 2 * (1 / (1 - order) + 0.6) * (grid.dx / (2 * math.pi)) ** (2 - order)  # to 3%
        angle = 2 * math.pi / count * np.arange(1, count // 2 + 1)
        size = np.abs(np.fft.rfft(np.diff(grid.pad(datum)), count)[1:]) / np.sin(angle / 2)
        size, k = size / (size.max() or 1), angle / grid.dx
        resolved = angle < 2 * math.pi / 5  # any first-order scheme smears a jump's short waves
        spans = abs(self.strength) * times[times > 0]
        # With no time to go by, take that in which the strongest wave decays.
        for t in spans[[0, -1]] if len(spans) else [k[size.argmax()] ** -order]:
            left = size * np.exp(-t * k**order)
            lost = np.linalg.norm((left * np.expm1(-t * viscosity * k**2))[resolved])
            effect = min(np.linalg.norm(size - left), np.linalg.norm(left))
            if lost > max(0.2 * effect, 0.05 * np.linalg.norm(size)):
                return (
                    f"at order {order:g}, on this grid, the default weights add a large viscosity; "
                    "Monotone(weights='laplacian-power') does not, nor does MUSCL()"
                )
        return None
