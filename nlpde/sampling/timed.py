"""A user's function of x, t and perhaps u: a field, or a source."""

from collections.abc import Callable
from typing import Any

import numpy as np

from nlpde.inputs import Array
from nlpde.sampling.functions import UNREAD, attempt, vectorised

_AT_ONCE = 2**15  # values in one table, which then fits the cache


class Timed:
    """Called with an array x, one time t, and an array u if the function takes one."""

    def __init__(self, name: str, function: Callable[..., Any], *probe: Array) -> None:
        self._function = function
        self._now = 0.0
        ends = (points[[0, -1]] for points in probe)
        self._at = vectorised(name, lambda x, *u: function(x, self._now, *u), *ends)

    def __call__(self, x: Array, t: float, *u: Array) -> Array:
        self._now = t
        return self._at(x, *u)

    def is_steady(self, x: Array, *u: Array) -> bool:
        """Whether it makes no use of t at these points."""
        return attempt(self, x, UNREAD, *u) is not None

    def reduced(self, reduce: Callable[..., Array], x: Array, times: Array, *u: Array) -> Array:
        """`reduce(table, times)`, where the table has a row of values for each time.

        A row is NaN if the function fails at that time.
        """
        chunks = np.array_split(times, len(times) * len(x) // _AT_ONCE + 1)
        return np.concatenate([reduce(self._table(x, c, *u), c) for c in chunks if len(c)])

    def _table(self, x: Array, times: Array, *u: Array) -> Array:
        """Most formulas take a column of times as they stand, which is several times faster."""

        def row(t: float) -> Array:
            return np.asarray(attempt(self, x, t, *u, otherwise=np.nan * x))

        def whole() -> Array:
            values = self._function(x.copy(), times[:, None].copy(), *map(np.copy, u))
            return np.broadcast_to(np.asarray(values, float), (len(times), len(x)))

        table = attempt(whole)
        if table is None or not np.array_equal(table[-1], row(times[-1].item())):
            table = np.array([row(t) for t in times.tolist()])
        return np.asarray(table)
