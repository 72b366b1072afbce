"""Where a function of one variable changes, so that no step or quadrature crosses that unseen."""

from collections.abc import Iterator

import numpy as np

from nlpde.inputs import Array, Function

_DEGREE = 4
_FIT = 1e-3  # of a piece's own range
_NOISE = 1e-12  # of the largest value
_POLES = 8  # the most that are looked for


def uneven(count: int) -> Array:
    """Numbers in [0, 1) with no period, and the same in every run."""
    return np.arange(count, dtype=np.float64) ** 2 * 0.6180339887498949 % 1


class Scan:
    """A function sampled at uneven `points`, at most (high - low) / `features` apart.

    `jumps` has a row for each jump, with a point just before it and one just after. Between two
    `breaks` the function is close to a quartic. Where it is not finite, its `values` are NaN.
    """

    def __init__(self, function: Function, low: float, high: float, features: int) -> None:
        count = round(1.4 * features) + 1
        shares = (np.arange(count) + 0.39 * uneven(count)) / count
        self.points = np.append(low + (high - low) * shares, high)
        with np.errstate(all="ignore"):
            self.values = np.where(np.isfinite(found := function(self.points)), found, np.nan)
            values = np.nan_to_num(self.values)
            self._noise = _NOISE * np.abs(values).max()
            self.jumps = self._jumps(function, self.points, values)
            cuts = self.points.searchsorted(self.jumps[:, 1])
            pieces = zip(np.split(self.points, cuts), np.split(values, cuts), strict=True)
            smooth = [point for piece in pieces for point in self._breaks(*piece)]
        self.breaks = np.union1d(self.jumps, smooth)

    def between(self, start: float, stop: float) -> Array:
        """The values there, or the next one if there is none."""
        first, last = self.points.searchsorted(start), self.points.searchsorted(stop, "right")
        return self.values[min(first, len(self.values) - 1) : max(last, first + 1)]

    def missed_by(self, step: float) -> bool:
        """Whether samples a `step` apart get the integral wrong by a quarter of what is to get."""
        taken = np.interp(self.points - self.points % step + step / 2, self.points, self.values)
        widths, middle = np.diff(self.points, append=self.points[-1]), np.median(self.values)
        missed = np.abs(np.cumsum((taken - self.values) * widths)).max()
        return bool(len(self.breaks) > 3 and missed > np.abs(self.values - middle) @ widths / 4)

    def near_poles(self, function: Function) -> Array:
        """Points that close in on each of the highest peaks, if it grows as it is approached."""
        size, points = np.abs(np.nan_to_num(self.values)), np.pad(self.points, 1, "edge")
        beside, found = np.pad(size, 1), [np.empty(0)]
        peaks = np.flatnonzero((size > beside[:-2]) & (size >= beside[2:]))
        for n in peaks[np.argsort(-size[peaks])[:_POLES]]:
            near, width = points[n : n + 3], points[n + 2] - points[n]
            for _ in range(12):  # each narrows it fivefold
                tried = np.linspace(near[0], near[-1], 11)
                k = np.argmax(sizes := np.nan_to_num(np.abs(function(tried)), posinf=np.inf))
                near = tried[max(k - 1, 0) : k + 2]
            if sizes[k] > 2 * size[n]:
                found += [tried[k] + side * width / 2.0 ** np.arange(-2, 28) for side in (-1, 1)]
        return np.concatenate(found).clip(points[0], points[-1])

    def _jumps(self, function: Function, points: Array, values: Array) -> Array:
        """Halve each interval whose slope stands out, for as long as one half has all its rise."""
        rise = np.diff(values)
        slope = np.pad(rise / np.diff(points), 1)
        apart = np.minimum(np.abs(np.diff(slope[:-1])), np.abs(np.diff(slope[1:])))
        n = np.flatnonzero((apart > np.abs(slope[1:-1]) / 2) & (np.abs(rise) > self._noise))
        left, right, before, after = points[n], points[n + 1], values[n], values[n + 1]
        for _ in range(32):
            if not len(left):
                break
            value = np.nan_to_num(function(middle := (left + right) / 2), posinf=0, neginf=0)
            early, whole = np.abs(value - before) > np.abs(after - value), np.abs(after - before)
            halves = (left, middle, before, value), (middle, right, value, after)
            found = np.where(early, *halves)
            left, right, before, after = found[:, np.abs(found[3] - found[2]) > 0.7 * whole]
        return np.column_stack([left, right])

    def _breaks(self, points: Array, values: Array) -> Iterator[float]:
        if len(points) < 2 or (size := np.ptp(values)) <= self._noise:
            return
        if len(points) < _DEGREE + 3:  # too few to tell that anything fits
            yield from points
            return
        s = (points - points.mean()) / np.ptp(points)
        misfit = np.polyval(np.polyfit(s, values, _DEGREE), s) - values
        if np.abs(misfit).max() > _FIT * size + self._noise:
            yield points[half := len(points) // 2]
            yield from self._breaks(points[: half + 1], values[: half + 1])
            yield from self._breaks(points[half:], values[half:])
