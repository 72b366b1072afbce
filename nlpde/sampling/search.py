"""The one search for an extremum."""

from typing import Any

import numpy as np

from nlpde.inputs import Array, Function


def zoom(
    size: Function, low: Any, high: Any, rounds: int, points: int = 65
) -> tuple[Any, list[Array]]:
    """Where `size` is greatest between `low` and `high`, and its greatest value in each round.

    This is a uniform search: a round keeps the two intervals beside its best point. It needs no
    smoothness, and the values of the rounds show whether the peak is a pole. The bounds may be
    arrays, with a search for each entry. `size` may return differences, and so fewer rows.
    """
    shares = np.arange(points) / (points - 1)
    peaks = []
    for _ in range(rounds):
        values = size(np.minimum(low + np.multiply.outer(shares, high - low), high))
        peaks.append(values.max(axis=0))
        spacing = (high - low) / (points - 1)
        half_stencil = (points - len(values)) / 2
        place = low + spacing * (values.argmax(axis=0) + half_stencil)
        low = np.maximum(place - spacing * (1 + half_stencil), low)
        high = np.minimum(place + spacing * (1 + half_stencil), high)
    return place, peaks
