"""The recursion s_j = ratio s_(j-1) + gain u_j, without a loop over j."""

import numpy as np

from nlpde.inputs import Array

_BLOCK = 32
_WHOLE_UP_TO = 128


class Recursion:
    """Solves each block of the sequence by one matrix product, in O(length) time.

    The values that the blocks hand on obey the same recursion, over a shorter sequence.
    """

    def __init__(self, ratio: float, gain: float, length: int) -> None:
        size = length if length <= _WHOLE_UP_TO else _BLOCK
        self._ratio = ratio
        self._blocks = np.zeros((-(-length // size), size))
        lag = np.arange(size) - np.arange(size)[:, None]
        powers = np.triu(ratio ** np.abs(lag))
        powers[powers < 1e-30] = 0  # they would only breed subnormal numbers
        self._matrix, self._last = gain * powers, powers[:, -1].copy()
        count = len(self._blocks) - 1
        self._carries = Recursion(ratio**size, 1.0, count) if count else None

    def __call__(self, u: Array, before: float) -> Array:
        """s_0, s_1, ..., given s_(-1) = gain × `before`."""
        blocks = self._blocks
        blocks.reshape(-1)[: len(u)] = u
        blocks[0, 0] += self._ratio * before
        if self._carries:
            blocks[1:, 0] += self._ratio * self._carries(blocks[:-1] @ self._last, 0.0)
        solved: Array = blocks @ self._matrix
        return solved.reshape(-1)[: len(u)]
