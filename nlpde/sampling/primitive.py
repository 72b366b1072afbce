"""The primitive of a user's function, tabulated once so that a step only looks it up."""

import numpy as np

from nlpde.inputs import Array, Function

_PIECES = 1024  # to start with; a narrower feature than this resolves can be missed
_MOST_PIECES = 2**17
_TOLERANCE = 1e-12


class Primitive:
    """∫ h from `origin` to u, for a function h with kinks, jumps and flat stretches.

    On each piece h is replaced by a line with Simpson's mean, and pieces are halved until that
    is right to round-off. The primitive is constant where h = 0 and never falls where h ≥ 0.
    Beyond the first and last of the `breaks` it goes on as a straight line.
    """

    def __init__(self, h: Function, breaks: list[float], origin: float) -> None:
        self.nodes = _refined(h, np.unique(np.linspace(breaks[:-1], breaks[1:], _PIECES + 1)))
        values, width = h(self.nodes), np.diff(self.nodes)
        left, right = values[:-1], values[1:]
        mean = (left + 4 * h(self.nodes[:-1] + width / 2) + right) / 6
        most = np.where(left * right < 0, np.inf, np.abs(mean))  # the line keeps the sign of h
        rise = np.clip((right - left) / 2, -most, most)
        # Summing outwards from the origin keeps distant, large values out of the round-off.
        n, area = np.searchsorted(self.nodes, origin), mean * width
        level = np.concatenate([-np.cumsum(area[:n][::-1])[::-1], [0], np.cumsum(area[n:])])
        slope, curve = np.concatenate([left[:1], mean - rise, right[-1:]]), np.pad(rise / width, 1)
        # Where h is constant, one piece does for many, and a look-up has fewer to search.
        new = np.append(True, (np.diff(slope) != 0) | (curve[1:] != 0) | (curve[:-1] != 0))
        start, level = np.append(self.nodes[0], self.nodes), np.append(level[0], level)
        self._ends = self.nodes[new[1:]]
        self._table = np.stack([row[new] for row in (start, curve, slope, level)])

    def __call__(self, u: Array) -> Array:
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
    left, right, found = nodes[:-1], nodes[1:], [nodes]
    while len(left) and sum(map(len, found)) + len(left) <= _MOST_PIECES:
        middle = (left + right) / 2
        rough = np.abs(h(middle) - (h(left) + h(right)) / 2) * (right - left) > tolerance
        rough &= (left < middle) & (middle < right)
        found.append(middle[rough])
        left, right = np.append(left[rough], found[-1]), np.append(found[-1], right[rough])
    return np.sort(np.concatenate(found))
