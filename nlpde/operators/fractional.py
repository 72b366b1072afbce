"""The fractional Laplacian on a grid, exterior states and periodic images included."""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from nlpde.bases.legendre import inverse_mass
from nlpde.grid import Grid
from nlpde.inputs import Array, choice, integer, number, refusal
from nlpde.operators import galerkin, laplacian_power
from nlpde.operators.toeplitz import BlockToeplitz, Operator, mirrored, parity, with_exterior

_WEIGHTS = ("galerkin", "laplacian-power")
MAX_DEGREE = 32


class FractionalTerm(Protocol):
    """What the operator needs of a term such as `nlpde.FractionalLaplacian`."""

    @property
    def order(self) -> float: ...
    @property
    def strength(self) -> float: ...
    @property
    def constant(self) -> float: ...


def fractional_constant(order: float) -> float:
    """c_λ = Γ(1 + λ) sin(πλ / 2) / π."""
    return math.gamma(1 + order) * math.sin(math.pi * order / 2) / math.pi


def fractional_blocks(order: float, degree: int, offsets: ArrayLike) -> Array:
    """B[n, q, p]: the integral over cell 0 of P_q L[P_p on cell offsets[n]], for 0 < order < 1.

    Cells have width 1; multiply by Δx^(1 - order) for another. At degree 0 these are the weights
    m_j of Cifani, Jakobsen and Karlsen, Proposition 4.1.
    """
    order = number("order", order, 0, 1)
    j = np.atleast_1d(offsets)
    if j.dtype.kind != "i" or j.ndim != 1:
        raise refusal("offsets", offsets, "a list of integers")
    blocks = galerkin.line_blocks(order, integer("degree", degree, 0, MAX_DEGREE), np.abs(j))
    blocks = np.where(j < 0, blocks.swapaxes(0, 1), blocks)  # B_(-j) is the transpose of B_j
    return fractional_constant(order) * np.moveaxis(blocks, -1, 0)


def fractional_operator(
    term: FractionalTerm, grid: Grid, degree: int = 0, weights: str = "galerkin"
) -> Callable[..., Array]:
    """The map from the Legendre coefficients U[p, i] of u to those of the term applied to u.

    Its second argument, if any, is the time at which to take the exterior states.

    `weights="galerkin"` projects the exact operator, for orders below 1. `"laplacian-power"`
    takes the fractional power of the three-point Laplacian, for any order at degree 0.
    """
    choice("weights", weights, _WEIGHTS)
    order = term.order
    projected = weights == "galerkin"
    integer("degree", degree, 0, MAX_DEGREE if projected else 0)
    scale = term.strength * grid.dx**-order * inverse_mass(degree)
    if projected:
        number("order, with Galerkin weights,", order, 0, 1)
        scale *= term.constant
    family = galerkin if projected else laplacian_power

    def build(grid: Grid) -> Operator:
        if not grid.walls:
            return BlockToeplitz(family.periodic_blocks(order, degree, grid.cells), True, scale)
        blocks = family.line_blocks(order, degree, np.arange(grid.cells))
        tails = scale * family.tails(order, degree, grid.cells)
        product = BlockToeplitz(blocks, False, scale)
        return with_exterior(product, grid, parity(degree) * tails, tails[:, ::-1])

    return mirrored(build, grid, degree)
