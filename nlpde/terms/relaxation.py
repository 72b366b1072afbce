"""The relaxation term of the augmented Burgers equation."""

from dataclasses import dataclass

import numpy as np

from nlpde.grid import Grid
from nlpde.inputs import Array, Span, Spectrum, number, store
from nlpde.operators import relaxation
from nlpde.terms.parts import Discretisable, Part, Untreatable, Weights

_TIME_RANGE = 1e-100, 1e100  # so that time² and its inverse are far from overflow
_MAX_EXCESS = 3  # F2 beyond which we warn: it is 2.5 at Δx = time, so the cells are then wider


@dataclass(frozen=True)
class Relaxation(Discretisable):
    """The term strength K ∗ u_xx, with K(z) = exp(-z / time) / time for z > 0.

    Its symbol is -strength k² / (1 + i time k): a viscosity for long waves, and a mere damping
    and drift for short ones.
    """

    strength: float
    time: float
    keeps_order = True

    def __post_init__(self) -> None:
        store(self, strength=number("strength", self.strength))
        store(self, time=number("time", self.time, *_TIME_RANGE))

    def symbol(self, k: Array) -> Spectrum:
        k = np.asarray(k)
        return np.asarray(-self.strength * k**2 / (1 + 1j * self.time * k))

    def monotone(self, grid: Grid, span: Span, scheme: Weights) -> Part:
        self._refuse_mirrors(grid)
        options = scheme.nodes, ("corrected" if scheme.factors is None else scheme.factors)

        def doubt(datum: Array, times: Array) -> str | None:
            excess = relaxation.relaxation_factors(grid.dx, self.time, scheme.nodes)[2]
            if scheme.factors or not self.strength or excess <= _MAX_EXCESS:
                return None
            return (
                f"the cells are wider than the relaxation time {self.time:g}, so that term "
                f"is {excess:.2g} times too strong; Monotone(factors='matched') mends it"
            )

        load = relaxation.relaxation_drain(self, grid.dx, *options)
        return Part(relaxation.relaxation_operator(self, grid, *options), load, doubt=doubt)

    def second_order(self, grid: Grid, span: Span) -> Part:
        """c K ∗ u_xx, which is also c (K ∗ u - u) / θ² + c u_x / θ.

        On cells wider than θ, the first form has weights of one sign. On narrower ones the second
        has, and its u_x joins the flux. The kernel is geometric, with K's first moments.
        """
        self._refuse_mirrors(grid)
        c = self.strength
        h = grid.dx / self.time
        ratio = (2 - h) / (2 + h) if h < 1 else 1 / (1 + h)  # of successive weights of the kernel
        pull = c / self.time**2 * 2 / (2 + h)  # the rate at which u relaxes to its mean behind
        behind = relaxation.looking_back(grid, ratio)

        def relaxed(u: Array, t: float) -> Array:
            return pull * (behind(u, grid.beyond(u[0], u[-1], t)) - u)

        def centred(u: Array, t: float) -> Array:
            padded = grid.pad(u, t)
            diffusion = c / grid.dx**2 * np.diff(padded, 2)
            # Beyond a wall u is constant, so out there u_xx is zero except in the first cell.
            outside = (1 - ratio) * c / grid.dx**2 * (u[0] - padded[0]), 0.0
            mean_behind = behind(diffusion, outside if grid.walls else None)
            return (1 - ratio) * diffusion + ratio * mean_behind

        if h < 1:
            return Part(relaxed, abs(pull), drift=-c / self.time)
        return Part(centred, 2 * abs(c) / grid.dx**2, stiff=True)

    def _refuse_mirrors(self, grid: Grid) -> None:
        if any(wall.closed for wall in grid.walls):
            raise Untreatable(
                f"{self!r} at a closed wall, where a one-sided kernel has no mirror image"
            )
