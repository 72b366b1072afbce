"""Two things that a source can do which no estimate of a step's error would show."""

import math

import numpy as np

from nlpde.inputs import Array
from nlpde.sampling.scan import uneven
from nlpde.stepping.method import reciprocal
from nlpde.terms.source import INCREMENT, Source

_ON_THE_WAY = 2048  # states that are tried within a step, over all the nodes
_SHARES = 1 - uneven(2 * _ON_THE_WAY)
_UNLIKE = 0.01  # of the source: what a band of states must change it by, to be noticed


def growth_time(source: Source, before: Array, after: Array, dt: float, t: float) -> float:
    """The time in which the source would grow e-fold by its own effect, after this step.

    A longer step could cross a pole, as at a quench. Where other terms hold u still, nothing grows.
    """
    u = source.unknowns(after)
    rate = source.local(u, t, trial=True)
    moving = np.abs(u - source.unknowns(before)) / (dt * np.abs(rate).max() + 1e-300)
    growth = (source.slope(u, rate, dt, t) * np.minimum(2 * moving, 1)).max()
    return reciprocal(growth) if math.isfinite(growth) else 0.0


def skips_a_band(source: Source, before: Array, after: Array, dt: float, t: float) -> bool:
    """Whether the source took a node across states in which it is unlike that at either end.

    No stage of the step need have fallen there.
    """
    if np.abs(after - before).max() < source.narrowest:
        return False
    start = source.at_nodes(before)
    first = source.tried(source.x, t, start)
    own = dt * first
    way = np.minimum(np.maximum(source.at_nodes(after) - start, own.clip(max=0)), own.clip(0))
    rows = _ON_THE_WAY // len(way) + 2
    shares = np.resize(_SHARES, (rows, len(way)))
    shares[0] = 1
    met = source.tried(np.broadcast_to(source.x, shares.shape), t, start + shares * way)
    excess = np.maximum(
        met.max(axis=0) - np.maximum(first, met[0]), np.minimum(first, met[0]) - met.min(axis=0)
    )
    return bool((dt * excess > _UNLIKE * np.abs(own) + INCREMENT * np.abs(start).max()).any())
