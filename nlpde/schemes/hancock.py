"""The MUSCL-Hancock step, for convection and for the terms that are not stiff."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from nlpde._problem.problem import Problem
from nlpde.inputs import Array
from nlpde.sampling.states import Span, inflections
from nlpde.terms import Burgers
from nlpde.terms.fluxes import Convection
from nlpde.terms.parts import Sum

if TYPE_CHECKING:
    from nlpde.schemes.strang import Stiff

_CAUTION = 4  # cells on each side of an inflection that take the minmod slope


class Hancock:
    """Advance each cell's line by half a step, and take the fluxes between the results."""

    def __init__(
        self,
        problem: Problem,
        flux: Convection,
        span: Span,
        mild: Sum,
        drift: float,
        stiff: "Stiff",
    ) -> None:
        self._grid, self._source, self._flux = stiff.grid, problem.source, flux
        self._mild, self._drift, self._stiff = mild, drift, stiff
        self._bounded = not (problem.source or flux.frozen) and problem.growth <= 0
        self.idle = not (flux.speed.now or mild.rates or problem.source or problem.fed)
        self._still = problem.equation.flux is None and not (drift or mild.rates or problem.fed)
        self._inflections = inflections(flux.f, *span)
        self._nudge = 1e-6 * (span[1] - span[0]) or 1e-6
        self._nudges = np.array([-self._nudge, self._nudge])
        self._jump = (span[1] - span[0]) / 20
        self._zeros = np.zeros(stiff.grid.cells)  # np.maximum is faster with an array than with 0
        self.walls = dict(zip((0, -1), stiff.grid.walls, strict=False))
        self._left, self._right = np.empty((2, stiff.grid.cells + 1))  # of each edge
        self._ends, self._starts = self._left[1:], self._right[:-1]  # the same, by cell

    def step(
        self, u: Array, dt: float, t: float, lent: Array | None = None, shut: Sequence[int] = ()
    ) -> Array:
        """At long steps a nonlinear flux can overshoot. Such cells then do without their slopes.

        A `lent` rate is left out, having already brought the walls' cells to t + dt / 2.
        So is the flux through the `shut` ends.
        """
        if self._source and self._still:
            moved = 0 * u if lent is None else -lent
            return u + dt * (moved + self._source.mean(u, moved, dt, t))
        padded = self._grid.pad(u, t if lent is None else t + dt / 2)
        flux = self._flux.now(u, t)
        half, (low, high) = self._half_slopes(padded, flux), _extremes(padded)
        noise = 1e-14 * max(high, -low)
        while True:
            new = self._advanced(flux, u, half, dt, t, lent, shut)
            least, most = _extremes(new)
            if not self._bounded or low - noise <= least <= most <= high + noise:
                return new
            slack = noise if lent is None else noise + 2 * dt * np.abs(lent)
            astray = (new < low - slack) | (new > high + slack)
            # A wall's cell may follow its value, or fill up.
            for end, wall in self.walls.items():
                astray[end] &= not (wall.varies or wall.closed)
            astray |= np.roll(astray, 1) | np.roll(astray, -1)
            if not half[astray].any():
                return new
            half[astray] = 0

    def rate(self, u: Array, t: float, shut: Sequence[int] = ()) -> Array:
        half = self._half_slopes(self._grid.pad(u, t), self._flux.now(u, t))
        change = self._rate(u, half, t, 1.0, shut)
        return change + self._source.rate(u, t) if self._source else change

    def _advanced(
        self,
        flux: Convection,
        u: Array,
        half: Array,
        dt: float,
        t: float,
        lent: Array | None,
        shut: Sequence[int],
    ) -> Array:
        f, ratio = flux.f, dt / self._grid.dx
        if type(f) is Burgers:  # the same difference, in two passes for seven
            early = u * half
            early *= -f.scale * ratio
        else:
            early = (flux.at(u - half, np.s_[:-1]) - flux.at(u + half, np.s_[1:])) * (ratio / 2)
        if self._drift:
            early -= self._drift * ratio * half
        for rate in self._mild.rates:
            early += dt / 2 * rate(u, t)
        if lent is not None:
            early -= dt / 2 * lent
        if self._source:
            early += (gain := dt / 2 * self._source.mean(u, early * (2 / dt), dt, t))
        early += u  # each cell's value after dt / 2, from its own line alone
        new = self._rate(early, half, t + dt / 2, dt, shut)
        new += u
        if lent is not None:
            new -= dt * lent
        return new + 2 * gain if self._source else new

    def _rate(self, u: Array, half: Array, t: float, dt: float, shut: Sequence[int]) -> Array:
        """The rate of all but the source, times `dt`."""
        grid, drift, left, right = self._grid, self._drift, self._left, self._right
        np.add(u, half, out=self._ends)
        np.subtract(u, half, out=self._starts)
        left[0], right[-1] = grid.beyond(u[0], u[-1], t) or (left[-1], right[0])
        through = self._flux.now(u, t).at_edges(left, right)
        if drift:
            through = through + drift * (left if drift > 0 else right)
        if self.walls:
            grid.seal(through, u, t, shut)
        change = through[:-1] - through[1:]
        change *= dt / grid.dx
        for rate in self._mild.rates:
            change += dt * rate(u, t)
        return change

    def _half_slopes(self, padded: Array, flux: Convection) -> Array:
        """Half the rise of the limited line across each cell."""
        rise, held = padded[1:] - padded[:-1], []
        for end in self.walls:
            if self._ignores_the_wall(padded[1:-1], end, flux):
                rise[end] = rise[-3 if end else 2]
            else:
                rise[end] *= 2  # the wall is half a cell away
                held.append(end)
        behind, ahead = rise[:-1], rise[1:]
        most, least = np.minimum(behind, ahead), np.maximum(behind, ahead)
        np.maximum(most, self._zeros, out=most)
        np.minimum(least, self._zeros, out=least)
        half = behind + ahead
        half *= 0.25
        np.minimum(half, most, out=half)
        np.maximum(half, least, out=half)
        for end in held:  # the line must not pass the wall's value
            room = abs(rise[end]) / 2
            half[end] = min(max(half[end], -room), room)
        for state in self._inflections:
            crossing = np.diff(padded < state)
            around = np.pad(crossing[:-1], _CAUTION, "constant" if self.walls else "wrap")
            around[_CAUTION + len(half)] = crossing[-1]
            near = np.convolve(around[1:], np.ones(2 * _CAUTION), "valid") > 0
            np.copyto(half, (most + least) / 2, where=near)
            crossing &= np.abs(rise) > self._jump
            half[crossing[:-1] | crossing[1:]] = 0
        return half

    def _ignores_the_wall(self, u: Array, end: int, flux: Convection) -> bool:
        """The outside has no say in a slope where waves leave, or diffuse at a closed wall."""
        if len(u) < 3:
            return False
        below, above = flux.at(u[end] + self._nudges, [end, end]).tolist()
        rightwards = above - below + 2 * self._nudge * self._drift
        if rightwards > 0 if end else rightwards < 0:
            return True
        return self.walls[end].closed and end in self._stiff.ends(u, self._flux.speed.now)


def at_walls(u: Array) -> Array:
    return np.array([1.5 * u[0] - u[1] / 2, 1.5 * u[-1] - u[-2] / 2])


def _extremes(u: Array) -> tuple[float, float]:
    """The least and the greatest value. On small arrays `min` and `max` cost twice this."""
    return u.item(u.argmin()), u.item(u.argmax())
