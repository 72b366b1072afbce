"""Relaxation on a grid: the nonlocal part of scheme (7) for augmented Burgers."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from nlpde.grid import Grid
from nlpde.inputs import Array, choice, integer, number
from nlpde.operators.recursion import Recursion

if TYPE_CHECKING:
    from nlpde.terms import Relaxation

FACTORS = ("corrected", "unit", "matched")
MAX_NODES = 2**53


def relaxation_factors(
    dx: float, time: float = 1.0, nodes: int | None = None
) -> tuple[float, float, float]:
    """The moments F0, F1 and F2 of the weights ω_m = (1 - exp(-h)) exp(-(m - 1) h), h = dx / time::

        F0 = Σ ω_m,   F1 = h Σ m ω_m,   F2 = h² Σ m (m + 1) ω_m / 2,

    summed from m = 1 to `nodes`, or for ever. At large times the scheme's relaxation acts as the
    viscosity strength F2. (The paper has m - 1 for m + 1.)
    """
    h = number("dx", dx, above=0) / number("time", time, above=0)
    first = -math.expm1(-h)
    shares = [1.0] * 3
    if nodes is not None:
        n, cut = integer("nodes", nodes, 1, MAX_NODES), math.exp(-h * nodes)
        # Negative binomial sums: 1 - exp(-nh) Σ_(j < p) t_j, or the rest of that series if small.
        terms = np.cumprod(np.append(cut, first * (n + np.arange(99.0)) / np.arange(1, 100)))
        shares = [float(terms[p:].sum() if cut > 0.5 else 1 - terms[:p].sum()) for p in (1, 2, 3)]
    return shares[0], shares[1] * h / first, shares[2] * (h / first) ** 2


def relaxation_operator(
    term: "Relaxation", grid: Grid, nodes: int | None = None, factors: str = "corrected"
) -> Callable[..., Array]:
    """The map from cell averages u to the term applied to u, in O(cells) time::

        c / θ² (Σ ω_m u_(j-m) - F0 u_j) + c / θ F1 (u_(j+1) - u_j) / Δx.

    `nodes` and `factors` are as for `Monotone`.
    """
    scale, own, ahead = _coefficients(term, grid.dx, nodes, factors)
    h, cells = grid.dx / term.time, grid.cells
    behind, cut_off = looking_back(grid, math.exp(-h)), math.exp(-h * nodes) if nodes else 0.0
    lag = min(nodes or 0, cells) if grid.walls else (nodes or 0) % cells

    def apply(u: Array, t: float = 0.0) -> Array:
        outside = grid.beyond(u[0], u[-1], t)
        total, beyond = behind(u, outside), outside[1] if outside else u[0]
        total *= scale
        if cut_off > 1e-17:  # the nodes beyond N hold the same sum, N cells back
            back = cut_off * total
            total[lag:] -= back[: cells - lag]
            total[:lag] -= back[0] if outside else back[cells - lag :]
        total -= (own + ahead) * u
        total[:-1] += ahead * u[1:]
        total[-1] += ahead * beyond
        return total

    return apply


def looking_back(grid: Grid, ratio: float) -> Callable[[Array, tuple[float, float] | None], Array]:
    """The mean Σ (1 - r) r^(m - 1) u_(j-m) over m ≥ 1, given the states outside, if any."""
    first, recursion = 1 - ratio, Recursion(ratio, 1 - ratio, grid.cells)
    around = np.zeros(0) if grid.walls else ratio ** np.arange(grid.cells)[::-1]
    around /= around.sum() or 1

    def mean(u: Array, outside: tuple[float, float] | None) -> Array:
        start = outside[0] if outside else float(around @ u)
        total = np.empty(grid.cells)
        total[0], total[1:] = start, recursion(u, start / first)[:-1]
        return total

    return mean


def relaxation_drain(term: "Relaxation", dx: float, nodes: int | None, factors: str) -> float:
    """The rate at which a cell loses its own value."""
    _, own, ahead = _coefficients(term, dx, nodes, factors)
    return abs(own + ahead)


def _coefficients(
    term: "Relaxation", dx: float, nodes: int | None, factors: str
) -> tuple[float, float, float]:
    """Those of Σ ω_m u_(j-m), of -u_j and of u_(j+1) - u_j."""
    choice("factors", factors, FACTORS)
    f0, f1, f2 = (1, 1, 1) if factors == "unit" else relaxation_factors(dx, term.time, nodes)
    scale = term.strength / term.time**2 / (f2 if factors == "matched" else 1)
    return scale, scale * f0, scale * f1 * term.time / dx
