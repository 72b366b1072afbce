"""The power λ / 2 of the three-point Laplacian on unit cells, for 0 < λ < 2.

Its symbol is -|2 sin(k / 2)|^λ and its weights are w_j = -(-1)^j binom(λ, λ / 2 + j), positive
for j ≠ 0 (the centred fractional difference). The functions are those of `galerkin`, for degree 0.
"""

import math

import numpy as np

from nlpde.inputs import Array


def line_blocks(order: float, degree: int, offsets: np.ndarray) -> Array:
    """w_j for the given j ≥ 0, from w_(j+1) / w_j = (j - λ / 2) / (j + 1 + λ / 2)."""
    j = np.arange(offsets.max())
    half = order / 2
    diagonal = -math.gamma(1 + order) / math.gamma(1 + half) ** 2
    return np.cumprod(np.append(diagonal, (j - half) / (j + 1 + half)))[None, None, offsets]


def periodic_blocks(order: float, degree: int, cells: int) -> Array:
    """Σ_m w_(j + mN) for j = 0 ... N - 1, which is the inverse DFT of the symbol."""
    symbol = -((2 * np.sin(np.pi * np.fft.rfftfreq(cells))) ** order)
    return np.fft.irfft(symbol, cells)[None, None]


def tails(order: float, degree: int, cells: int) -> Array:
    """Σ_(j ≥ n) w_j for n = 1 ... N, which telescopes to w_n (n + λ / 2) / λ."""
    n = np.arange(1, cells + 1)
    return np.asarray(line_blocks(order, degree, n)[0] * (n + order / 2) / order)
