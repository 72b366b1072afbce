"""Steps for û' = symbol û + N(û, t) that treat the symbol exactly."""

import math
from collections.abc import Callable

import numpy as np

from nlpde.inputs import Spectrum

RK4_REACH = 2.8  # RK4 is stable on the imaginary axis up to 2.83

Nonlinear = Callable[[Spectrum, float], Spectrum]
# From N, û and t to the next û, and to a function that gives the step's error.
Stepper = Callable[[Nonlinear, Spectrum, float], tuple[Spectrum, Callable[[], Spectrum]]]

_SERIES_TERMS = 24  # 2^24 / 24! is below round-off
_INVERSE_FACTORIALS = np.array([1 / math.factorial(n) for n in range(2 * _SERIES_TERMS)], complex)
_GONE = -500  # a wave that decays by so many e-foldings is gone, and exp(500) is still finite

_NODES = np.array([1 / 5, 3 / 10, 4 / 5, 8 / 9, 1])  # Dormand and Prince (1980), RK5(4)7M
_TABLE = [
    np.array([1, *row], dtype=complex)
    for row in (
        [1 / 5],
        [3 / 40, 9 / 40],
        [44 / 45, -56 / 15, 32 / 9],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    )
]
_DEFECT = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])


def lawson(symbol: Spectrum, dt: float) -> Stepper:
    """Dormand and Prince's pair of orders 5 and 4, applied to exp(-t symbol) û (Lawson, 1967).

    N must not depend on t. The error is that of the latest step.
    """
    z = dt * symbol
    np.maximum(z.real, _GONE, out=z.real)
    forward = np.exp(np.multiply.outer(_NODES, z))[[0, 1, 2, 3, 4, 4]]
    back = dt / forward
    rows = np.empty((8, len(z)), dtype=complex)  # û, and Δt N at each stage, brought back to t
    stages = [(a, rows[: len(a)], forward[n], back[n], rows[n + 2]) for n, a in enumerate(_TABLE)]

    def step(N: Nonlinear, u: Spectrum, t: float) -> tuple[Spectrum, Callable[[], Spectrum]]:
        rows[0] = u
        np.multiply(N(u, t), dt, out=rows[1])
        for weights, known, onward, backward, row in stages[:-1]:
            np.multiply(N(weights.dot(known) * onward, t), backward, out=row)
        new = _TABLE[-1].dot(rows[:7]) * forward[-1]

        def error() -> Spectrum:
            rows[7] = N(new, t) * back[-1]
            return np.asarray(_DEFECT.dot(rows[1:]) * forward[-1])

        return new, error

    return step


def etdrk4(symbol: Spectrum, dt: float) -> Stepper:
    """Krogstad's (2005) exponential method of order 4.

    With N at the result in place of the last stage it has order 3, which gives the error
    (Whalen, Brio and Moloney, 2015).
    """
    (half, whole), (h1, p1), (h2, p2), (_, p3) = phi(np.outer([dt / 2, dt], symbol), 3)
    a21 = dt / 2 * h1
    a32 = dt * h2
    a41 = dt * p1
    a43 = 2 * dt * p2
    b2 = dt * (2 * p2 - 4 * p3)
    b4 = dt * (4 * p3 - p2)

    def step(N: Nonlinear, u: Spectrum, t: float) -> tuple[Spectrum, Callable[[], Spectrum]]:
        first = N(u, t)
        to_middle = half * u + a21 * first
        to_end = whole * u + a41 * first
        second = N(to_middle, t + dt / 2) - first
        third = N(to_middle + a32 * second, t + dt / 2) - first
        fourth = N(to_end + a43 * third, t + dt) - first
        new = to_end + b2 * (second + third) + b4 * fourth
        return new, lambda: b4 * (N(new, t + dt) - first - fourth)

    return step


def phi(z: Spectrum, last: int) -> list[Spectrum]:
    """φ_0 = exp z, ..., φ_last, where φ_(n+1) = (φ_n - 1 / n!) / z, for complex z.

    That recurrence cancels near zero, so there φ_n is its series Σ z^j / (n + j)!.
    """
    small = np.abs(z) < 2
    away = np.where(small, 1, z)
    values = [np.exp(z)]
    for n in range(last):
        values.append((values[-1] - 1 / math.factorial(n)) / away)
    powers = np.vander(z[small], _SERIES_TERMS, increasing=True)
    for n in range(1, last + 1):
        values[n][small] = powers @ _INVERSE_FACTORIALS[n : n + _SERIES_TERMS]
    return values
