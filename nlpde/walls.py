"""What lies beyond the ends of a grid."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from nlpde.inputs import number, refusal, store


class Wall:
    """One end of a grid. A scheme asks it what it needs to know, and never tests its class."""

    holds: ClassVar[bool] = False  # a value, towards which u diffuses
    closed: ClassVar[bool] = False  # it sets the whole flux, and is a mirror for nonlocal terms

    def state(self, inside: float, t: float) -> float:
        """The state beyond the wall, beside a cell that holds `inside`."""
        return inside

    def inflow(self, inside: float, t: float) -> float:
        """The flux into the interval, if the wall is closed."""
        return 0.0


class End(NamedTuple):
    """A wall in its place."""

    wall: Wall
    at: int  # the index of its edge and of its cell: 0 or -1
    inward: int  # the direction into the interval: 1 or -1


@dataclass(frozen=True)
class Outflow(Wall):
    """An open end. The state outside is that of the last cell, so waves leave freely."""


@dataclass(frozen=True)
class NoFlux(Wall):
    """A wall that nothing crosses. A fractional Laplacian sees the mirror image in it."""

    closed = True


@dataclass(frozen=True)
class GivenFlux(Wall):
    """A wall through which the total flux *into* the interval is `q`.

    `q` is a number, or a function q(t, u) with u the value at the wall. For the heat equation,
    Robin's u_x + u = 0 on the right is `GivenFlux(lambda t, u: -u)`. A nonlocal term sees the
    mirror image in it, and so carries nothing across.
    """

    q: float | Callable[[float, float], float]
    closed = True

    def __post_init__(self) -> None:
        store(self, q=self.q if callable(self.q) else number("q", self.q))

    def inflow(self, inside: float, t: float) -> float:
        try:
            return float(self.q(t, inside)) if callable(self.q) else self.q
        except TypeError as error:
            raise ValueError(
                f"q must be a function q(t, u) that gives a number: {error}"
            ) from error


@dataclass(frozen=True)
class Held(Wall):
    """What a number or a function of t in an `Exterior` stands for."""

    value: float | Callable[[float], float]
    holds = True

    def state(self, inside: float, t: float) -> float:
        if not callable(self.value):
            return self.value
        try:
            value = self.value(t)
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
