"""What lies beyond the ends of a grid."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from nlpde.inputs import number, refusal, store


class Wall:
    """One end of a grid. A scheme asks it what it needs to know, and never tests its class."""

    holds: ClassVar[bool] = False  # a value, towards which u diffuses
    closed: ClassVar[bool] = False  # it sets the whole flux, and is a mirror for nonlocal terms
    feeds: ClassVar[bool] = False  # the flux that it sets may be other than zero
    varies = False  # in time

    def state(self, inside: float, t: float) -> float:
        """The state beyond the wall, beside a cell that holds `inside`."""
        return inside

    def inflow(self, inside: float, t: float) -> float:
        """The flux into the interval, if the wall is closed."""
        return 0.0

    def _prepared(self, span: tuple[float, float], pieces: int, times: list[float]) -> "Prepared":
        """The wall for states in `span`, and the most that its flux changes with the state.

        It need not tell apart states that are closer than the span over `pieces`.
        """
        return self, 0.0


Prepared = tuple[Wall, float]


@dataclass(frozen=True)
class Outflow(Wall):
    """An open end. The state outside is that of the last cell, so waves leave freely."""


@dataclass(frozen=True)
class NoFlux(Wall):
    """A wall that nothing crosses. A fractional Laplacian sees the mirror image in it."""

    closed = True


class Held(Wall):
    holds = True

    def __init__(self, value: float | Callable[[float], float]) -> None:
        self._value, self.varies = value, callable(value)

    def state(self, inside: float, t: float) -> float:
        if not callable(self._value):
            return self._value
        try:
            value = self._value(t)
        except TypeError as error:
            raise ValueError(f"an exterior state must be a function of t alone: {error}") from error
        if isinstance(value, (float, bool, np.bool_)) and math.isfinite(value):
            return float(value)
        return number(f"the exterior state at t = {t:g}", value)


Side = float | Callable[[float], float] | Wall


@dataclass(frozen=True)
class Exterior:
    """What lies beyond each end of the grid: a number, a function of t, or a wall.

    A wall is `Outflow()`, `NoFlux()` or `GivenFlux(q)`.
    A number or a function gives the value at the wall, and on the whole half-line beyond it.
    """

    left: Side = 0.0
    right: Side = 0.0

    def __post_init__(self) -> None:
        for name, side in ("left", self.left), ("right", self.right):
            if isinstance(side, type | Periodic):
                raise refusal(
                    name, side, "a number, a function of t, Outflow(), NoFlux() or GivenFlux(q)"
                )
            if not (callable(side) or isinstance(side, Wall)):
                store(self, **{name: number(name, side)})

    def walls(self) -> tuple[Wall, ...]:
        return tuple(s if isinstance(s, Wall) else Held(s) for s in (self.left, self.right))


@dataclass(frozen=True)
class Periodic:
    """Repeats the grid along the whole line."""

    def walls(self) -> tuple[Wall, ...]:
        return ()
