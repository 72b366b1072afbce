"""Where a function of one variable changes, so that no step or quadrature crosses that unseen."""

from collections.abc import Iterator

import numpy as np

from nlpde.inputs import Array, Function
from nlpde.sampling.search import zoom

_GOLDEN = 0.6180339887498949  # the number that fractions approach worst
_JITTER = 0.39  # of their spacing: how far the points stray, so that no period hides among them
_DEGREE = 4
_FIT = 1e-3  # of a piece's own range
_NOISE = 1e-12  # of the largest value
_SPIKE = 8  # how far a lone sample must stand out, beside the changes around it
_FINER = 4  # times the points, after such a sample
_MOST_POINTS = 2**19
_POLES = 8  # the most that are looked for


def uneven(count: int) -> Array:
    """Numbers in [0, 1) with no period, and the same in every run."""
    turns = np.arange(count, dtype=np.float64) ** 2 * _GOLDEN
    return turns - np.floor(turns)


class Scan:
    """A function sampled at uneven `points`, at most (high - low) / `features` apart.

    A feature that one point alone hits shows that others like it may lie between the points, so
    they are then refined. If that has not helped, the scan is not `resolved`.

    `jumps` has a row for each jump, with a point just before it and one just after. Between two
    `breaks` the function is close to a quartic. Where it is not finite, its `values` are NaN.
    """

    def __init__(self, function: Function, low: float, high: float, features: int) -> None:
        count = round((1 + _JITTER) * features) + 1
        shares = (np.arange(count) + _JITTER * uneven(count)) / count
        self.points = np.append(low + (high - low) * shares, high)
        while True:
            found = function(self.points)
            self.values = np.where(np.isfinite(found), found, np.nan)
            values = np.where(np.isfinite(found), found, 0)
            self._noise = _NOISE * np.abs(values).max()
            self.swing = float(np.ptp(values))
            self.resolved = not (self.swing and self._has_a_spike())
            if self.resolved or _FINER * len(values) > _MOST_POINTS:
                break
            places = np.arange(_FINER * (len(values) - 1) + 1) / _FINER
            self.points = np.interp(places, np.arange(len(values)), self.points)
        self.jumps = self._jumps(function, values) if self.swing else np.empty((0, 2))
        cuts = self.points.searchsorted(self.jumps[:, 1])
        pieces = map(self._breaks, np.split(self.points, cuts), np.split(values, cuts))
        self.breaks = np.union1d(self.jumps, [point for piece in pieces for point in piece])

    def between(self, start: float, stop: float) -> Array:
        """The values there, or the next one if there is none."""
        first = min(int(self.points.searchsorted(start)), len(self.values) - 1)
        return self.values[first : max(self.points.searchsorted(stop, "right"), first + 1)]

    def missed_by(self, step: float) -> bool:
        """Whether samples a `step` apart get the integral wrong by a quarter of what is to get."""
        taken = np.interp(self.points - self.points % step + step / 2, self.points, self.values)
        widths = np.diff(self.points, append=self.points[-1])
        missed = np.abs(np.cumsum((taken - self.values) * widths)).max()
        whole = np.abs(self.values - np.median(self.values)) @ widths
        return bool(len(self.breaks) > 3 and missed > whole / 4)

    def near_poles(self, function: Function) -> Array:
        """Points that close in on each of the highest peaks, if it grows as it is approached."""
        if not self.swing:
            return np.empty(0)
        size = np.abs(np.nan_to_num(self.values))
        beside = np.pad(size, 1)
        peaks = np.flatnonzero((size > beside[:-2]) & (size >= beside[2:]))
        peaks = peaks[np.argsort(-size[peaks])[:_POLES]]
        low, high = self.points.take([peaks - 1, peaks + 1], mode="clip")
        places, sizes = zoom(lambda x: np.fmax(np.abs(function(x)), 0), low, high, 7, points=33)
        poles = sizes[-1] > 2 * size[peaks]
        offsets = np.outer(0.5 ** np.arange(-2, 28), (high - low)[poles])
        return np.append(places[poles] - offsets, places[poles] + offsets)

    def _has_a_spike(self) -> bool:
        rise = np.diff(self.values)
        height = np.minimum(np.abs(rise[1:-2]), np.abs(rise[2:-1])) * (rise[1:-2] * rise[2:-1] < 0)
        around = np.maximum(np.abs(rise[:-3]), np.abs(rise[3:]))
        return bool((height > _SPIKE * around + _FIT * self.swing + self._noise).any())

    def _jumps(self, function: Function, values: Array) -> Array:
        """Halve each interval whose slope stands out, for as long as one half has all its rise."""
        rise = np.diff(values)
        slope = rise / np.diff(self.points)
        bend = np.abs(np.diff(slope, prepend=0, append=0))
        stands_out = np.minimum(bend[:-1], bend[1:]) > np.abs(slope) / 2
        n = np.flatnonzero(stands_out & (np.abs(rise) > self._noise))
        brackets = np.array([self.points[n], self.points[n + 1], values[n], values[n + 1]])
        for _ in range(32):  # down to 1e-13 of the interval
            if not brackets.size:
                break
            left, right, before, after = brackets
            middle = (left + right) / 2
            value = np.nan_to_num(function(middle), posinf=0, neginf=0)
            early = np.abs(value - before) > np.abs(after - value)
            halves = np.where(early, (left, middle, before, value), (middle, right, value, after))
            brackets = halves[:, np.abs(halves[3] - halves[2]) > 0.7 * np.abs(after - before)]
        return brackets[:2].T

    def _breaks(self, points: Array, values: Array) -> Iterator[float]:
        if len(points) < 2 or np.ptp(values) <= self._noise:
            return
        if len(points) < _DEGREE + 3:  # too few to tell that anything fits
            yield from points
            return
        powers = np.polynomial.polynomial.polyvander(
            (points - points.mean()) / np.ptp(points), _DEGREE
        )
        varying = values - values[0]
        misfit = powers @ np.linalg.solve(powers.T @ powers, varying @ powers) - varying
        if np.abs(misfit).max() > _FIT * np.ptp(values) + self._noise:
            half = len(points) // 2
            yield points[half]
            yield from self._breaks(points[: half + 1], values[: half + 1])
            yield from self._breaks(points[half:], values[half:])
