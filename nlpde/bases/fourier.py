"""Trigonometric polynomials, known by their values at the cell centres of a periodic grid."""

import numpy as np

from nlpde.grid import Grid
from nlpde.inputs import Array

_TERMS = 24  # (π / 2)^24 / 24! is below round-off


def wavenumbers(grid: Grid) -> Array:
    """The angular wavenumbers k ≥ 0 that go with a real FFT."""
    return np.arange(grid.cells // 2 + 1, dtype=np.float64) * (2 * np.pi / grid.length)


def three_point(grid: Grid) -> Array:
    """The wavenumbers as the three-point Laplacian sees them: its symbol is minus their square."""
    return np.asarray(2 / grid.dx * np.sin(wavenumbers(grid) * grid.dx / 2))


def power(values: Array) -> Array:
    """The share of each wavenumber in the mean of u²."""
    squares = np.abs(np.fft.rfft(values) / len(values)) ** 2
    squares[1 : (len(values) + 1) // 2] *= 2
    if len(values) % 2 == 0:
        squares[-1] /= 2  # the shortest wave is a cosine, seen only at its crests
    return squares


def evaluate(values: Array, grid: Grid, x: Array) -> Array:
    """The values anywhere, by Taylor's series around the nearest centre: O(N log N + points)."""
    s = (x - grid.left) / grid.dx % grid.cells
    cell = np.minimum(s.astype(int), grid.cells - 1)
    offset = s - cell - 0.5
    spectrum, slope = np.fft.rfft(values), 1j * wavenumbers(grid) * grid.dx
    total, term = values[cell], np.ones(len(x))
    for n in range(1, _TERMS):
        spectrum *= slope
        term *= offset / n
        total += term * np.fft.irfft(spectrum, grid.cells)[cell]
    return np.asarray(total)
