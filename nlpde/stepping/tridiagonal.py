"""Tridiagonal systems, in NumPy alone."""

import numpy as np

from nlpde.inputs import Array, Function

_DENSE = 32  # below this size an inverse is faster than a further reduction


def factorised(lower: Array, main: Array, upper: Array) -> Function:
    """A solver for lower_i x_(i-1) + main_i x_i + upper_i x_(i+1) = right_i, with i on a ring.

    The two corners are a change of rank one, which Sherman and Morrison's formula undoes.
    """
    if not (lower.any() or upper.any()):
        return lambda right: right / main
    if not (lower[0] or upper[-1]):
        return _reduced(lower, main, upper)
    ratio = -lower[0] / main[0]
    column = np.zeros(len(main))
    column[[0, -1]] = -main[0], upper[-1]
    changed = main.copy()
    changed[[0, -1]] -= column[[0, -1]] * [1, ratio]
    solve = _reduced(lower, changed, upper)
    response = solve(column)
    response /= 1 + response[0] + ratio * response[-1]

    def corrected(right: Array) -> Array:
        x = solve(right)
        return np.asarray(x - (x[0] + ratio * x[-1]) * response)

    return corrected


def _reduced(lower: Array, main: Array, upper: Array) -> Function:
    """Hockney's cyclic reduction: eliminate the even rows, and do the same to what is left."""
    size = len(main)
    if size <= _DENSE:
        matrix = np.zeros(size * size)
        matrix[size :: size + 1] = lower[1:]
        matrix[:: size + 1] = main
        matrix[1 :: size + 1] = upper[:-1]
        return np.linalg.inv(matrix.reshape(size, size)).dot
    odd = size // 2  # the number of odd rows
    inner = (size - 1) // 2  # and of those with a row after them
    pivot = -1 / main[::2]
    # An even unknown is -pivot times its right side, plus these times its two neighbours.
    by_behind = lower[2::2] * pivot[1:]
    by_ahead = upper[: 2 * odd : 2] * pivot[:odd]
    odd_lower = lower[1::2]
    odd_upper = upper[1 : 2 * inner : 2]
    new_lower, new_upper = np.zeros((2, odd))
    new_lower[1:] = odd_lower[1:] * by_behind[: odd - 1]
    new_upper[: odd - 1] = odd_upper[: odd - 1] * by_ahead[1:]
    new_main = main[1::2] + odd_lower * by_ahead
    new_main[:inner] += odd_upper * by_behind
    reduced = _reduced(new_lower, new_main, new_upper)
    pivot = -pivot
    even = np.empty(len(pivot))
    before_odd = even[:odd]
    after_odd = even[1:]

    def solve(right: Array) -> Array:
        np.multiply(right[::2], pivot, even)
        rest = right[1::2] - odd_lower * before_odd
        rest[:inner] -= odd_upper * after_odd
        found = reduced(rest)
        np.add(before_odd, by_ahead * found, before_odd)
        np.add(after_odd, by_behind * found[:inner], after_odd)
        x = np.empty(size)
        x[::2] = even
        x[1::2] = found
        return x

    return solve
