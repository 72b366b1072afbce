"""Trigonometric polynomials, known by their values at the cell centres of a periodic grid."""

import numpy as np

from nlpde.grid import Grid
from nlpde.inputs import Array

_TAYLOR_TERMS = 24  # |k (x - centre)| ≤ π / 2, and (π / 2)^24 / 24! is below round-off


def wavenumbers(grid: Grid) -> Array:
    """The angular wavenumbers k ≥ 0 that go with a real FFT."""
    return np.arange(grid.cells // 2 + 1, dtype=np.float64) * (2 * np.pi / grid.length)


def three_point(grid: Grid) -> Array:
    """The modified wavenumbers 2 sin(k Δx / 2) / Δx.

    The symbol of the three-point Laplacian is minus their square.
    """
    return np.asarray(2 / grid.dx * np.sin(wavenumbers(grid) * grid.dx / 2))


def power(values: Array) -> Array:
    """The one-sided power spectrum: the share of each wavenumber in the mean of u²."""
    squares = np.abs(np.fft.rfft(values) / len(values)) ** 2
    squares[1 : (len(values) + 1) // 2] *= 2  # k and -k
    if len(values) % 2 == 0:
        squares[-1] /= 2  # the Nyquist wave is sampled at its crests, where u² is twice its mean
    return squares


def evaluate(values: Array, grid: Grid, x: Array) -> Array:
    """The values anywhere, by Taylor's series around the nearest centre: O(N log N + points)."""
    s = (x - grid.left) / grid.dx % grid.cells
    cell = np.minimum(s.astype(int), grid.cells - 1)
    offset = s - cell - 0.5
    spectrum = np.fft.rfft(values)
    derivative = 1j * wavenumbers(grid) * grid.dx
    total = values[cell]
    term = np.ones(len(x))  # offset^n / n!
    for n in range(1, _TAYLOR_TERMS):
        spectrum *= derivative
        term *= offset / n
        total += term * np.fft.irfft(spectrum, grid.cells)[cell]
    return np.asarray(total)
