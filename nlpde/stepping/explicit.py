"""Explicit steps for u' = rate(u, t). None changes the state that it is given."""

import math
from functools import lru_cache

import numpy as np

from nlpde.inputs import Array, Rate

RK3_REACH = 2.5  # SSP-RK3 is stable on the real interval [-2.51, 0]


def euler(rate: Rate, u: Array, dt: float, t: float) -> Array:
    """Forward Euler. `rate` must return an array of its own, which is reused."""
    change = rate(u, t)
    change *= dt
    change += u
    return change


def ssp_rk3(rate: Rate, u: Array, dt: float, t: float, limit: Rate = lambda u, t: u) -> Array:
    """Shu and Osher's third-order method: convex combinations of Euler steps, each limited."""
    first = limit(euler(rate, u, dt, t), t + dt)
    second = limit(u + (euler(rate, first, dt, t + dt) - u) / 4, t + dt / 2)
    return limit(u + (euler(rate, second, dt, t + dt / 2) - u) * (2 / 3), t + dt)


def legendre_reach(stages: int) -> float:
    """RKL2 is stable for real eigenvalues from -reach / Δt to 0."""
    return (stages**2 + stages - 2) / 2


def legendre_stages(reach: float) -> int:
    """The fewest that reach so far."""
    return max(2, math.ceil((math.sqrt(9 + 8 * reach) - 1) / 2))


def legendre_step(rate: Rate, u: Array, first: Array, dt: float, t: float, stages: int) -> Array:
    """RKL2 of Meyer, Balsara and Aslam (2014), given the `first` rate, that at u::

        d_0 = 0,   d_1 = b_1 w Δt F_0,
        d_j = μ_j (d_(j-1) + w Δt (F_(j-1) - (1 - b_(j-1)) F_0)) + ν_j d_(j-2),

    with F_j the rate at u + d_j, and w = 2 / reach. The result is u + d_s. The free b_1 is 1,
    which gives every F_j a positive weight, so that a step cannot go against a rate that jumps.
    """
    rows = np.zeros((4, *u.shape))  # d_j for an even j and for an odd one, F_j and F_0
    flat = rows.reshape(4, -1)
    rows[3] = first
    moved = u
    for j, (later, weights) in enumerate(_legendre_table(stages, dt), start=1):
        if j > 1:
            rows[2] = rate(moved, t + later)
        flat[j % 2] = weights.dot(flat)
        moved = u + rows[j % 2]
    return moved


@lru_cache(4)
def _legendre_table(stages: int, dt: float) -> list[tuple[float, Array]]:
    """For each stage, the time of the one before and the weights of the four rows."""
    w = 2 * dt / legendre_reach(stages)
    b = [1.0, 1.0] + [legendre_reach(j) / (j * (j + 1)) for j in range(2, stages + 1)]
    table = [(0.0, np.array([0, 0, 0, b[1] * w]))]
    for j in range(2, stages + 1):
        mu = (2 * j - 1) / j * b[j] / b[j - 1]
        nu = (1 - j) / j * b[j] / b[j - 2]
        weights = [*((mu, nu) if j % 2 else (nu, mu)), mu * w, (b[j - 1] - 1) * mu * w]
        table.append((b[j - 1] * w * j * (j - 1) / 2, np.array(weights)))
    return table
