"""The recursion s_j = ratio s_(j-1) + gain u_j, without a loop over j."""

import math

import numpy as np

from nlpde.inputs import Array

_BLOCK = 32  # longer blocks cost more products per value, and shorter ones more levels
_ONE_BLOCK_UP_TO = 128  # values; for so few, another level costs more than it saves
_NEGLIGIBLE_POWER = 1e-30  # far below round-off; smaller ones lead to slow subnormal products


class Recursion:
    """Solves each block of the sequence by one matrix product, in O(length) time.

    The values that the blocks hand on obey the same recursion, over a shorter sequence.
    """

    def __init__(self, ratio: float, gain: float, length: int) -> None:
        size = length if length <= _ONE_BLOCK_UP_TO else _BLOCK
        count = math.ceil(length / size)
        self._ratio = ratio
        self._blocks = np.zeros((count, size))
        lag = np.arange(size) - np.arange(size)[:, None]
        powers = np.triu(ratio ** np.abs(lag))
        powers[powers < _NEGLIGIBLE_POWER] = 0
        self._matrix = gain * powers
        self._last = powers[:, -1].copy()
        self._carries = Recursion(ratio**size, 1.0, count - 1) if count > 1 else None

    def __call__(self, u: Array, before: float) -> Array:
        """s_0, s_1, ..., given s_(-1) = gain × `before`."""
        blocks = self._blocks
        blocks.reshape(-1)[: len(u)] = u
        blocks[0, 0] += self._ratio * before
        if self._carries:
            blocks[1:, 0] += self._ratio * self._carries(blocks[:-1] @ self._last, 0.0)
        solved: Array = blocks @ self._matrix
        return solved.reshape(-1)[: len(u)]
