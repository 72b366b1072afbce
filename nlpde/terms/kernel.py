"""A term given by its kernel."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from nlpde.grid import Grid
from nlpde.inputs import Array, Rate, Span, Spectrum, store
from nlpde.operators.half_line import HalfLine, half_lines, inner_moment
from nlpde.operators.toeplitz import convolution, images, mirrored
from nlpde.terms.composed import Composable
from nlpde.terms.parts import Part, Untreatable, Weights


@dataclass(frozen=True)
class Kernel(Composable):
    """The term ∫ (u(x + z) - u(x)) density(z) dz over the `support`, with a density ≥ 0.

    The density may be one-sided, and may jump. At 0 it may be singular like `|z|^(-1 - λ)` with
    λ < 2. From λ = 1 on the integral is a principal value, so the two sides must be equally
    singular. At a closed wall the density must be even. A bump far narrower than its distance
    from 0 can be missed, unless the support shows where it is.
    """

    density: Callable[[Array], Any]
    support: tuple[float, float] = (-math.inf, math.inf)
    _sides: list[HalfLine] = field(init=False, repr=False, compare=False)
    _even: bool = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        ahead, behind = sides = half_lines("density", self.density, self.support)
        z = np.append(ahead.z, behind.z)
        values = np.array([ahead.at(z), behind.at(z)])
        even = np.allclose(values[0], values[1], rtol=1e-12, atol=1e-300)
        store(self, support=tuple(map(float, self.support)), _sides=sides, _even=even)
        if values.min(initial=0) < 0:
            where = np.append(z, -z)[values.argmin()]
            raise ValueError(
                f"density must be at least 0; got {values.min():.3g} at z = {where:.3g}. "
                "If it ends before that, give its support"
            )
        if not math.isfinite(inner_moment(sides, 1) + inner_moment(sides, 2)):
            raise ValueError(
                "density is too singular at 0. It may grow like |z|^(-1 - λ) with λ < 2, and its "
                "odd part with λ < 1"
            )
        if any(math.isinf(side.farther()) for side in sides):
            raise ValueError(
                "density must fall faster than 1 / |z| far away, or have a finite support"
            )

    def symbol(self, k: Array) -> Spectrum:
        ahead, behind = self._sides
        size = np.abs(np.asarray(k, dtype=float)).ravel()
        if self._even:
            return np.asarray(2 * ahead.transform(size).real + 0j).reshape(np.shape(k))
        drift = inner_moment(self._sides, 1)
        values = ahead.transform(size) + behind.transform(size).conj() + 1j * size * drift
        return np.asarray(np.where(np.ravel(k) < 0, values.conj(), values).reshape(np.shape(k)))

    def monotone(self, grid: Grid, span: Span, scheme: Weights) -> Part:
        return self._part(grid, upwind=True)

    def second_order(self, grid: Grid, span: Span) -> Part:
        part = self._part(grid, upwind=False)
        if grid.walls or not part.rate:
            return part
        return Part(symbol=np.fft.rfft(part.rate(np.eye(1, grid.cells)[0], 0.0)), drift=part.drift)

    def _part(self, grid: Grid, upwind: bool) -> Part:
        if not self._even and any(wall.closed for wall in grid.walls):
            raise Untreatable(f"{self!r} at a closed wall, where only an even kernel has an image")
        load = drift = 0.0

        def operator(grid: Grid) -> Rate:
            nonlocal load, drift
            found = [_weights(side, grid.dx, images(grid) * grid.cells + 1) for side in self._sides]
            (ahead, far_ahead, forward), (behind, far_behind, backward) = found
            drift = 0.0 if self._even else backward - forward - inner_moment(self._sides, 1)
            if upwind:
                (behind if drift > 0 else ahead)[1] += abs(drift) / grid.dx
            load = ahead.sum() + behind.sum() + far_ahead + far_behind
            ahead[0] = -load
            return convolution(grid, ahead, behind, (far_ahead, far_behind))

        rate = mirrored(operator, grid, 0)
        return Part(
            rate, load, stiff=math.isinf(self._sides[0].nearer(1)), drift=0.0 if upwind else drift
        )


def _weights(side: HalfLine, dx: float, count: int) -> tuple[Array, float, float]:
    """Weights ≥ 0 for the cells 0 to `count`, the mass beyond, and the first moment that they miss.

    They integrate the line through neighbouring values, which overstates the second moment: by
    Δx² times the mass, however narrow the kernel. So the nearest weight gives up that excess, as
    far as it can.
    """
    (mass, first, second), beyond = side.moments(dx, count)
    weights = np.concatenate([[0, second[0]], first[1:]])
    weights[1:-1] += mass[1:] - first[1:]
    excess = min((first - second)[1:].sum(), weights[1])
    weights[1] -= excess
    return weights, beyond, float(first[0] - second[0] + excess) * dx
