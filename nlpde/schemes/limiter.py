"""The slope limiter for discontinuous Galerkin states."""

from dataclasses import dataclass

import numpy as np

from nlpde.grid import Grid
from nlpde.inputs import Array, number, refusal, store


@dataclass(frozen=True)
class Minmod:
    """Cockburn and Shu's TVB minmod limiter, which never changes a cell average.

    A cell whose edge values stray beyond the neighbouring averages becomes linear, with a slope
    that does not. Deviations up to `bound` Δx² are let through: with `bound` about max|u_xx|
    smooth extrema keep their accuracy, and with 0 the variation of the averages cannot grow.
    """

    bound: float = 0.0

    def __post_init__(self) -> None:
        store(self, bound=number("bound", self.bound))
        if self.bound < 0:
            raise refusal("bound", self.bound, "at least 0")

    def apply(self, coefficients: Array, grid: Grid, t: float = 0.0) -> Array:
        """Limit the coefficients U[p, i] by the modified minmod function

            m(d) = d if |d| ≤ bound Δx², and otherwise minmod(d, ū_(i+1) - ū_i, ū_i - ū_(i-1)).

        A cell is troubled if m changes the deviation d of either edge value from the average ū_i.
        It then keeps only ū_i and the slope m(U[1, i]).
        """
        if len(coefficients) == 1:
            return coefficients
        rise = np.diff(grid.pad(coefficients[0], t))
        allowance = self.bound * grid.dx**2
        # minmod(d, a, b) is d clipped to the interval between 0 and minmod(a, b).
        upper = np.maximum(np.minimum(rise[:-1], rise[1:]), 0)
        lower = np.minimum(np.maximum(rise[:-1], rise[1:]), 0)

        def strays(deviation: Array) -> np.ndarray:
            return (np.abs(deviation) > allowance) & ((deviation < lower) | (deviation > upper))

        # P_p is 1 at a cell's right edge, and (-1)^p at its left.
        odd = coefficients[1::2].sum(axis=0)
        even = coefficients[2::2].sum(axis=0)
        troubled = strays(odd + even) | strays(odd - even)
        limited = coefficients.copy()
        limited[2:, troubled] = 0
        np.clip(limited[1], lower, upper, out=limited[1], where=troubled & strays(limited[1]))
        return limited
