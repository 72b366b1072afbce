"""The primitive of a user's function, tabulated once so that a step only looks it up."""

import numpy as np

from nlpde.inputs import Array, Function

_FIRST_PIECES = 1024  # between two breaks; a feature narrower than one piece can be missed
_MAX_PIECES = 2**17  # bounds the table where h is noisy, which no halving resolves
_TOLERANCE = 1e-12  # on the integral over a piece, relative to ∫ |h|: just above round-off


class Primitive:
    """∫ h from `origin` to u, for a function h with kinks, jumps and flat stretches.

    On each piece h is replaced by a line with Simpson's mean, and pieces are halved until that
    is right to round-off. The primitive is constant where h = 0 and never falls where h ≥ 0.
    Beyond the first and last of the `breaks` it goes on as a straight line.

    The table has a column for each piece, on which the primitive is

        level + slope s + quadratic s²,   s = u - start.
    """

    def __init__(self, h: Function, breaks: list[float], origin: float) -> None:
        self.nodes = _refined(h, np.unique(np.linspace(breaks[:-1], breaks[1:], _FIRST_PIECES + 1)))
        width = np.diff(self.nodes)
        values = h(self.nodes)
        left, right = values[:-1], values[1:]
        mean = (left + 4 * h(self.nodes[:-1] + width / 2) + right) / 6
        # The line runs from mean - rise to mean + rise. Where h keeps its sign, so must the line.
        max_rise = np.where(left * right < 0, np.inf, np.abs(mean))
        rise = np.clip((right - left) / 2, -max_rise, max_rise)

        # Summing outwards from the origin keeps distant, large values out of the round-off.
        n = np.searchsorted(self.nodes, origin)
        area = mean * width
        level = np.concatenate([-np.cumsum(area[:n][::-1])[::-1], [0], np.cumsum(area[n:])])

        # One more piece at each end holds the straight line beyond it.
        start = np.append(self.nodes[0], self.nodes)
        level = np.append(level[0], level)
        slope = np.concatenate([left[:1], mean - rise, right[-1:]])
        quadratic = np.pad(rise / width, 1)

        # Where h is constant, one piece does for many, and a look-up has fewer to search.
        changes = (np.diff(slope) != 0) | (quadratic[1:] != 0) | (quadratic[:-1] != 0)
        kept = np.append(True, changes)
        self._ends = self.nodes[changes]
        self._table = np.stack([row[kept] for row in (start, quadratic, slope, level)])

    def __call__(self, u: Array) -> Array:
        """Horner's rule, in place. The table's rows are start, quadratic, slope and level."""
        table = self._table.take(self._ends.searchsorted(u), axis=1, mode="clip")
        s = u - table[0]
        result: Array = table[1] * s
        result += table[2]
        result *= s
        result += table[3]
        return result


def _refined(h: Function, nodes: Array) -> Array:
    """Halve every piece on which the midpoint and trapezoid rules disagree."""
    tolerance = _TOLERANCE * np.abs(h(nodes)[1:] * np.diff(nodes)).sum()
    left, right = nodes[:-1], nodes[1:]
    found = [nodes]
    while len(left) and sum(map(len, found)) + len(left) <= _MAX_PIECES:
        middle = (left + right) / 2
        rough = np.abs(h(middle) - (h(left) + h(right)) / 2) * (right - left) > tolerance
        rough &= (left < middle) & (middle < right)  # neighbouring floats have no middle
        cuts = middle[rough]
        found.append(cuts)
        left = np.append(left[rough], cuts)
        right = np.append(cuts, right[rough])
    return np.sort(np.concatenate(found))
