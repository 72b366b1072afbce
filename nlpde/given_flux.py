"""A wall with a given flux."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from nlpde.inputs import number, reads, store
from nlpde.sampling.states import Span, last_defined, lenient, widened
from nlpde.walls import Prepared, Wall


@dataclass(frozen=True)
class GivenFlux(Wall):
    """A wall through which the total flux *into* the interval is `q`.

    `q` is a number, or a function q(t, u) with u the value at the wall. For the heat equation,
    Robin's u_x + u = 0 on the right is `GivenFlux(lambda t, u: -u)`. A nonlocal term sees the
    mirror image in it, and so carries nothing across.
    """

    q: float | Callable[[float, float], float]
    closed = feeds = True

    def __post_init__(self) -> None:
        store(self, q=self.q if callable(self.q) else number("q", self.q))
        store(self, varies=callable(self.q) and reads(self.q, 0))

    def inflow(self, inside: float, t: float) -> float:
        try:
            return float(self.q(t, inside)) if callable(self.q) else self.q
        except TypeError as error:
            raise ValueError(
                f"q must be a function q(t, u) that gives a number: {error}"
            ) from error

    def _prepared(self, span: Span, pieces: int, times: list[float]) -> Prepared:
        """Chords stand for q, so that it may switch, or have an infinite slope."""
        if not callable(self.q):
            return self, 0.0
        low, high = widened(*span)
        width, q = (high - low) / pieces, lenient(partial(self.inflow, t=times[-1] / 3))
        floor = last_defined(q, span[0], 2 * low - high)
        ceiling = last_defined(q, span[1], 2 * high - low)

        def chord(t: float, u: float) -> float:
            start = u - (past := (u - span[0]) % width)
            a, b = (self.inflow(min(max(v, floor), ceiling), t) for v in (start, start + width))
            return a + (b - a) * past / width

        u, slope = np.linspace(low, high, 17), 0.0
        with np.errstate(all="ignore"):
            while u[1] - u[0] > width / 16:  # zoom in on the steepest chord
                table = np.nan_to_num([lenient(partial(chord, t))(u) for t in times])
                rises = np.abs(np.diff(table)) - 4 * np.spacing(np.abs(table[:, 1:]))
                row, n = divmod(int(rises.argmax()), 16)
                slope = max(slope, rises[row, n] / (u[1] - u[0]))
                times, u = [times[row]], np.linspace(u[max(n - 1, 0)], u[min(n + 2, 16)], 17)
        return GivenFlux(chord), slope
