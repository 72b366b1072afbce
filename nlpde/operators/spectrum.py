"""The eigenvalue that limits an explicit step."""

import math

import numpy as np

from nlpde.inputs import Function

_IMAGINARY = 1.5  # SSP-RK3 reaches 2.5 along the real axis, and 1.7 along the imaginary one


def spectral_radius(operator: Function, shape: tuple[int, int]) -> float:
    """The size of the largest eigenvalue, with more weight on the axis where RK3 reaches less."""
    units = np.eye(math.prod(shape)).reshape(-1, *shape)
    eigenvalues = np.linalg.eigvals([operator(unit).ravel() for unit in units])
    return float((np.abs(eigenvalues.real) + _IMAGINARY * np.abs(eigenvalues.imag)).max())
