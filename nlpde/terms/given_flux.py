"""A wall's given flux q(t, u), prepared for a range of states."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from nlpde.inputs import Array, Span
from nlpde.sampling.functions import lenient
from nlpde.sampling.search import zoom
from nlpde.sampling.states import last_defined, widened
from nlpde.walls import GivenFlux, Wall

_STEEP = 20  # times its mean slope: no linearisation of such a flux lasts for a step


class Inflow(NamedTuple):
    wall: Wall
    slope: float = 0.0  # the most that its flux changes with the state
    smooth: bool = True


def prepared(wall: Wall, span: Span, pieces: int, times: Sequence[float]) -> Inflow:
    """So many chords stand for q on the span, so that it may switch, or have an infinite slope."""
    if not (isinstance(wall, GivenFlux) and callable(wall.q)):
        return Inflow(wall)
    low, high = widened(*span)
    width = (high - low) / pieces
    anchor = min(max(0, span[0]), span[1])  # a node at 0 lets a decay keep its digits
    q = lenient(partial(wall.q, times[-1] / 3))
    floor = last_defined(q, span[0], 2 * low - high)
    ceiling = last_defined(q, span[1], 2 * high - low)

    def at(t: float, u: float) -> float:
        inflow = wall.inflow(min(max(u, floor), ceiling), t)
        if math.isnan(inflow) and low <= u <= high:
            raise ValueError(
                f"q of a GivenFlux must give a finite number; got nan at t = {t:g}, u = {u:g}"
            )
        return inflow

    def chord(t: float, u: float) -> float:
        past = math.fmod(u - anchor, width)
        start = at(t, u - past)
        end = at(t, u - past + math.copysign(width, past))
        return start + (end - start) * abs(past) / width

    def steepness(u: Array) -> Array:
        table = np.nan_to_num([lenient(partial(chord, t))(u) for t in times])
        rises = np.abs(np.diff(table)) - 4 * np.spacing(np.abs(table[:, 1:]))
        return np.asarray(rises.max(axis=0) / (u[1] - u[0]))

    chord(0.0, span[0])  # a q that cannot be called is named before the first step
    rounds = math.ceil(math.log(pieces, 10))  # each narrows the search tenfold
    slope = float(np.max(zoom(steepness, low, high, rounds, points=33)[1], initial=0))
    mean_slope = steepness(np.linspace(low, high, 33)).clip(0).mean()
    return Inflow(GivenFlux(chord), slope, slope <= _STEEP * mean_slope)
