"""The fractional Laplacian L of order λ < 1 between Legendre polynomials on unit cells.

The block B_j[q, p] is the integral over cell 0 of P_q L[P_p on cell j]. With the overlap
C(s)[q, p] = ∫ P_q(x) P_p(x + s) dx, a polynomial on [0, 1] with C(-s) = C(s)ᵀ,

    B_j / c_λ = ∫ (C(z - j) - C(-j)) |z|^(-1 - λ) dz.

Closed forms of this cancel catastrophically as j grows. So the singular blocks j = 0 and 1 use
a Gauss-Jacobi rule, which is exact for them, and the others a series in 1 / j.
All results here leave out the factor c_λ, and have the offset as their last axis.
"""

import math
from collections.abc import Callable

import numpy as np

from nlpde.bases.legendre import basis, gauss
from nlpde.inputs import Array

_SERIES_TERMS = 56  # of the series in 1 / j, whose terms halve at j = 2: 2^-56 is round-off
_BERNOULLI = 1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730  # B_2, B_4, ..., B_12
_ZETA_TERMS = 12  # summed one by one; after so many, those six corrections reach round-off

# Gauss points beyond the degree, to reach round-off with a pole one cell away.
_NEAR_EXTRA_POINTS = 16  # for the power -1 - λ, against the product of two polynomials
_TAIL_EXTRA_POINTS = 12  # for the power -λ, against one


def _overlap(degree: int, s: Array) -> Array:
    """C(s), for s in [0, 1] along the last axis."""
    nodes, weights = gauss(degree + 1)
    x = np.outer(1 - s, nodes)
    left, right = basis(degree, x), basis(degree, x + s[:, None])
    return np.asarray(np.einsum("s,n,snq,snp->qps", 1 - s, weights, left, right))


def _jacobi(order: float, degree: int) -> tuple[Array, Array]:
    """The Gauss-Jacobi rule for ∫ p(s) s^(-λ) ds on [0, 1], exact up to degree 2 degree + 1.

    By Golub and Welsch's method: the nodes are the eigenvalues of the tridiagonal matrix of the
    recurrence for Jacobi's P_n^(0, b), and the weights are ∫ s^(-λ) ds times the squares of the
    eigenvectors' first components.
    """
    n = np.arange(1, degree + 1)
    b = -order
    diagonal = np.append(b / (2 + b), b**2 / ((2 * n + b) * (2 * n + b + 2)))
    subdiagonal = 2 * n * (n + b) / ((2 * n + b) * np.sqrt((2 * n - 1 + b) * (2 * n + 1 + b)))
    nodes, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(subdiagonal, -1))
    return (nodes + 1) / 2, vectors[0] ** 2 / (1 - order)


def zeta(s: float, a: Array | float) -> Array:
    """Hurwitz's Σ (a + n)^-s over n ≥ 0, continued to any s ≠ 1 by the Euler-Maclaurin formula.

    The terms from z = a + N on add up to

        z^-s (z / (s - 1) + 1/2) + Σ_m B_2m / (2m)! s (s + 1) ... (s + 2m - 2) z^(1 - s - 2m).
    """
    z = np.add(a, float(_ZETA_TERMS))
    total = sum(np.add(a, n) ** -s for n in range(_ZETA_TERMS)) + z**-s * (z / (s - 1) + 0.5)
    term = s * z ** (-s - 1)
    for m, bernoulli in enumerate(_BERNOULLI, start=1):
        total = total + bernoulli / math.factorial(2 * m) * term
        term = term * (s + 2 * m - 1) * (s + 2 * m) / z**2
    return np.asarray(total)


def _near(order: float, degree: int) -> Array:
    """B_0 and B_1. The integral for B_1 is split into its singular part, z < 1, and the rest."""
    s, w = _jacobi(order, degree)
    mass = _overlap(degree, np.zeros(1))
    overlap = _overlap(degree, s)
    own = (overlap + overlap.swapaxes(0, 1) - 2 * mass) @ (w / s) - 2 * mass[..., 0] / order
    singular = _overlap(degree, 1 - s).swapaxes(0, 1) @ (w / s)
    s, w = gauss(degree + _NEAR_EXTRA_POINTS)
    regular = _overlap(degree, s) @ (w * (1 + s) ** (-1 - order))
    return np.stack([own, singular + regular], axis=-1)


def _far(order: float, degree: int, j: Array, power: Callable[[float, Array], Array]) -> Array:
    """B_j = Σ_n binom(-1 - λ, n) j^(-1 - λ - n) ∫ C(s) s^n ds, for j ≥ 2.

    `power(s, j)` is j^-s, or on a periodic grid the sum of that over the images of j.
    """
    s, w = gauss(degree + _SERIES_TERMS // 2 + 1)
    overlap = _overlap(degree, s)
    p = np.arange(degree + 1)
    lowest = p + p[:, None]
    blocks = np.zeros((*lowest.shape, len(j)))
    binomial = 1.0
    for n in range(_SERIES_TERMS):
        # By orthogonality and parity only n = p + q, p + q + 2, ... contribute.
        present = (n >= lowest) & ((n - lowest) % 2 == 0)
        if present.any():
            moment = np.where(present, 2 * (overlap @ (w * s**n)), 0)
            # For larger j, this term is round-off beside the first term of every entry.
            needed = j < 2.0 ** (_SERIES_TERMS / max(n - 2 * degree, 1))
            blocks[..., needed] += binomial * moment[..., None] * power(1 + order + n, j[needed])
        binomial *= -(1 + order + n) / (n + 1)
    return blocks


def line_blocks(order: float, degree: int, offsets: np.ndarray) -> Array:
    """B_j for the given j ≥ 0."""
    blocks = _far(order, degree, np.maximum(offsets, 2.0), lambda s, j: j**-s)
    blocks[..., offsets < 2] = _near(order, degree)[..., offsets[offsets < 2]]
    return blocks


def periodic_blocks(order: float, degree: int, cells: int) -> Array:
    """Σ_m B_(j + mN) for j = 0 ... N - 1. Each power sums to a Hurwitz zeta function."""

    def images(s: float, j: Array) -> Array:
        return np.asarray(j**-s + float(cells) ** -s * zeta(s, 1 + j / cells))

    near = _near(order, degree)
    ahead = np.roll(_far(order, degree, np.arange(2.0, cells + 2), images), 2, axis=-1)
    ahead[..., 1 % cells] += near[..., 1]
    blocks = ahead + ahead[..., -np.arange(cells)].swapaxes(0, 1)
    blocks[..., 0] += near[..., 0]
    # Mass and constants are kept exactly, not merely to the accuracy of the zeta function.
    blocks[0, :, 0] -= blocks[0].sum(axis=-1)
    blocks[1:, 0, 0] = blocks[0, 1:, 0]
    return blocks


def tails(order: float, degree: int, cells: int) -> Array:
    """Σ_(j ≥ n) B_j[q, 0] = ∫ P_q(x) (n - x)^(-λ) dx / λ for n = 1 ... N.

    This is the weight of a constant state on the half-line x > n.
    """
    s, w = _jacobi(order, degree)
    result = np.zeros((degree + 1, cells))
    result[:, 0] = w @ basis(degree, 1 - s)
    n = np.arange(2.0, cells + 1)
    s, w = gauss(degree + _TAIL_EXTRA_POINTS)
    for x, weighted in zip(s, w[:, None] * basis(degree, s), strict=True):
        result[:, 1:] += np.outer(weighted, (n - x) ** -order)
    return result / order
