"""The diffusive flux a(u) u_x of a discontinuous state, inside the cells and at their edges.

Formulas are those of Cifani, Jakobsen and Karlsen's paper on degenerate equations. At an edge
[v] is the right limit minus the left, and {v} their mean. With `one_sided`, an exterior state is
a Dirichlet value at the wall; without, it is a constant polynomial in one more cell.
"""

from collections.abc import Callable, Sequence

import numpy as np

from nlpde.bases.legendre import basis, inverse_mass
from nlpde.grid import Grid
from nlpde.inputs import OVERRIDE, Array, refusal
from nlpde.schemes.elements import Elements
from nlpde.terms.diffusivity import Diffusivity

# From the coefficients, their values inside the cells, and their left and right traces.
DiffusiveFlux = Callable[[Array, Array, Array, Array], tuple[Array, Array]]


def ddg(a: Diffusivity, cells: Elements, one_sided: bool, beta: Sequence[float]) -> DiffusiveFlux:
    """Liu and Yan's direct DG flux, (2.5): ĥ = β_0 [A] / Δx + {A_x} + Σ β_m Δx^(2m - 1) [∂^(2m) A].

    The sum differentiates the projection of A_x = a(u) u_x, so that a needs no derivative.
    """
    degree = cells.degree
    dx = cells.grid.dx
    # A cell's start is the right limit at an edge, and its end the left: hence the signs in [·].
    higher = _odd_derivatives(degree, beta) @ cells.projection * [[1], [-1]]

    def flux(coefficients: Array, u: Array, left: Array, right: Array) -> tuple[Array, Array]:
        inside = a.a(u) * cells.slopes(coefficients)
        starts, ends = cells.end_slopes(coefficients)
        starts *= a.a(right[:-1])
        ends *= a.a(left[1:])
        wall = starts[0], ends[-1]
        shares = higher @ inside  # what each cell adds to ĥ at its start and at its end
        shares[0] += starts / 2
        shares[1] += ends / 2
        jump = (a.primitive(right) - a.primitive(left)) / dx
        at_edges = beta[0] * jump + np.add(*cells.sides(shares, outside=(0, 0)))
        if one_sided:  # A_x has the weight 1 at a wall, not 1/2, so stability needs more penalty
            at_edges[0] = (beta[0] + degree**2) * jump[0] + wall[0]
            at_edges[-1] = (beta[0] + degree**2) * jump[-1] + wall[1]
        return inside, at_edges

    return flux


def ldg(a: Diffusivity, cells: Elements, one_sided: bool) -> DiffusiveFlux:
    """Cockburn and Shu's local DG flux, (2.9) with c12 from (5.24).

    With g = ∫ √a, the variable q = g(u)_x takes g from the left, and ĥ = q⁺ [g] / [u].
    The equation for q is integrated by parts once more than in (2.10). That changes nothing if
    the integrals are exact, and keeps the energy identity exact when they are not.
    """
    degree = cells.degree
    dx = cells.grid.dx
    ends = basis(degree, np.array([0.0, 1.0]))
    lift = inverse_mass(degree) * ends.T / dx  # what a unit jump at either end adds to q

    def flux(coefficients: Array, u: Array, left: Array, right: Array) -> tuple[Array, Array]:
        root = a.root(u)
        mean_root = a.mean_root(left, right)  # [g] / [u]
        jump = mean_root * (right - left)
        q = cells.projection @ (root * cells.slopes(coefficients)) + lift[:, :1] * jump[:-1]
        if one_sided:
            q[:, -1] += lift[:, 1] * jump[-1]
            q_outside = q[:, -1].sum() + jump[-1] / dx  # q⁻ at the right wall, and a penalty
        else:
            q_outside = (degree + 1) ** 2 * jump[-1] / dx  # the lifted jump, as u is constant there
        _, q_right = cells.sides(ends @ q, outside=(0, q_outside))
        return root * cells.inside(q), mean_root * q_right

    return flux


def insulated(flux: DiffusiveFlux, grid: Grid) -> DiffusiveFlux:
    """The same flux, but with none through a wall that has no value, and no jump across it."""
    edges = [edge for edge, wall in zip((0, -1), grid.walls, strict=False) if not wall.holds]

    def within(coefficients: Array, u: Array, left: Array, right: Array) -> tuple[Array, Array]:
        left, right = left.copy(), right.copy()
        if 0 in edges:  # the left wall
            left[0] = right[0]
        if -1 in edges:  # the right wall
            right[-1] = left[-1]
        inside, at_edges = flux(coefficients, u, left, right)
        at_edges[edges] = 0
        return inside, at_edges

    return within if edges else flux


def default_weights(degree: int) -> tuple[float, ...]:
    """Weights that meet (2.4) with α = 1 and γ = 1/2 if a is constant.

    At an even degree k the order is k + 1 only if β_1 = 1 / (2k (k + 1)). Degree 3 keeps the 1/12
    of degree 2.
    """
    if degree < 2:
        return (degree + 1.0,)
    beta_1 = 1 / 12 if degree <= 3 else 1 / (2 * degree * (degree + 1))
    return max(2, 1 + _trace_constant(degree, (0, beta_1)) / 2), beta_1


def require_admissible(degree: int, beta: Sequence[float]) -> None:
    """For constant a, condition (2.4) comes to 4γ (β_0 - α) ≥ Γ."""
    if degree == 0 and beta[0] != 1:
        raise refusal("weights", beta, f"(1,) at degree 0, or they multiply a {OVERRIDE}")
    least = _trace_constant(degree, beta) / 4
    if beta[0] <= least:
        raise refusal("weights", beta, f"admissible: the first above {least:.6g} {OVERRIDE}")


def _odd_derivatives(degree: int, beta: Sequence[float]) -> Array:
    """Σ β_m ∂^(2m - 1) P_p at the two ends of the unit cell."""
    total = np.zeros((2, degree + 1))
    for m, weight in enumerate(beta[1 : degree // 2 + 1], start=1):
        total += weight * basis(degree, np.array([0.0, 1.0]), 2 * m - 1)
    return total


def _trace_constant(degree: int, beta: Sequence[float]) -> float:
    """The least Γ with Δx Σ (ĥ - β_0 [u] / Δx)² ≤ Γ ∫ u_x², for a = 1."""
    terms = (inverse_mass(degree)[:, 0] * (1 - 2 * _odd_derivatives(degree, beta)[1]) ** 2)[:-1]
    return float(max(terms[::2].sum(), terms[1::2].sum()))
