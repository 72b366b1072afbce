"""A flux that depends on a field, and its numerical fluxes."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from nlpde.inputs import Array, Function, Span, refusal, require_finite
from nlpde.sampling.functions import attempt, vectorised
from nlpde.sampling.search import zoom
from nlpde.sampling.states import Bound, constant, turning_points, widened
from nlpde.terms.fields import Average, Field
from nlpde.terms.fluxes import MODIFIED, Convection, EdgeFlux
from nlpde.terms.parts import Untreatable

_FIELD_VALUES = 33
_SHARES = np.array([0, 0.001, 0.999, 1])[:, None]  # of a jump: they show the slopes at its ends
_WIDE = 1 / 32  # of the range: a wider jump may hold extrema that those slopes do not show
_FAR = np.logspace(0, 6, 25)  # ranges beyond the states, in which a middle state is sought too


@dataclass(frozen=True)
class FieldFlux:
    """The flux f(u, w), taken at the cell edges. `field` is a function w(x, t), or an `Average`.

    `MUSCL` and `Monotone` take it. For each edge's w they use Godunov's flux, unless told to use
    one of Lax and Friedrichs'. A solution may leave the range of its data, as mass gathers.

    Where the field jumps, the flux is that of vanishing viscosity: for traffic, the lesser of
    demand and supply. The field may have a pole at a closed wall.
    """

    f: Callable[[Array, Array], Any]
    field: Callable[[Array, float], Any] | Average

    def __post_init__(self) -> None:
        if not callable(self.f):
            raise refusal("f", self.f, "a function f(u, w)")
        if not (callable(self.field) or isinstance(self.field, Average)):
            raise refusal("field", self.field, "a function w(x, t), or an Average")

    def __call__(self, u: Array, w: Array) -> Any:
        return self.f(u, w)


def local_flux(flux: Callable[..., Any] | None) -> Function | None:
    """For a scheme that knows no fields."""
    if isinstance(flux, FieldFlux):
        raise Untreatable("a flux that depends on a field")
    return flux


def field_convection(flux: FieldFlux, field: Field, name: str | EdgeFlux, span: Span) -> Convection:
    if callable(name):
        raise Untreatable("a FieldFlux with a numerical flux of your own")
    f = _confined(
        vectorised("the flux f(u, w)", flux.f, *np.array([span, field.span])), field, span
    )
    speed = _speed(f, field, span)
    viscosity = speed.now if name == "lax-friedrichs" else 0
    tables = lru_cache(64)(partial(_tables, f, span))

    def frozen(u: Array, t: float) -> Convection:
        behind, ahead, jumps = field.at(u, t)

        def at_edges(a: Array, b: Array) -> Array:
            if name in (MODIFIED, "lax-friedrichs"):
                return (f(a, behind) + f(b, ahead) - viscosity * (b - a)) / 2
            through = _godunov(f, a, b, behind, _WIDE * (span[1] - span[0]))
            for n in jumps:
                at_states = f(np.array([a[n], b[n]]), np.array([behind[n], ahead[n]]))
                through[n] = _across_a_jump(a[n], b[n], at_states, *tables(behind[n], ahead[n]))
            return through

        return replace(
            whole,
            at_edges=at_edges,
            at_starts=lambda u, cells: f(u, ahead[:-1][cells]),
            at_ends=lambda u: f(u, behind[1:]),
            jumps=jumps,
        )

    strongest = max(field.span, key=abs)
    whole = Convection(
        partial(_in_field, f, strongest),
        f,
        constant(viscosity) if viscosity else speed,  # that viscosity is the whole range's
        frozen=frozen,
    )
    return whole


def _in_field(f: EdgeFlux, w: float, u: Array) -> Array:
    return f(u, np.full_like(u, w))


def _confined(f: EdgeFlux, field: Field, span: Span) -> EdgeFlux:
    """So that u^1.5 survives the states that round-off puts below zero."""
    low, high = widened(*span)
    beyond = np.meshgrid([2 * low - high, 2 * high - low], field.span)
    defined = np.isfinite(attempt(f, *beyond, otherwise=[[math.nan] * 2])).all(axis=0)
    if defined.all():
        return f
    floor, ceiling = np.where(defined, [-math.inf, math.inf], span)
    return lambda u, w: f(u.clip(floor, ceiling), w)


def _speed(f: EdgeFlux, field: Field, span: Span) -> Bound:
    """For each state, the most that a cell's own value can change what leaves it."""
    u, w = np.meshgrid(np.linspace(*widened(*span), 257), np.linspace(*field.span, _FIELD_VALUES))
    table = require_finite("f", f(u, w), "u", u)
    by_u = np.gradient(table, u[0], axis=1, edge_order=2)
    by_w = np.nan_to_num(np.abs(np.diff(table, axis=0) / np.diff(w, axis=0))).max(axis=0)
    # Where the field parts within a cell, that cell empties through both its edges.
    apart = math.ceil((_FIELD_VALUES - 1) * min(field.parting / (np.ptp(w) or 1), 1))
    both = [np.abs(by_u[n:] - by_u[:-n]).max(axis=0) for n in range(1, apart + 1)]
    return Bound(u[0], np.max([*np.abs(by_u), *both], axis=0) + field.heaviest * by_w)


def _godunov(f: EdgeFlux, a: Array, b: Array, w: Array, wide: float) -> Array:
    """The least f on [a, b] if a ≤ b, and the greatest on [b, a] otherwise."""
    sign = np.where(a <= b, 1.0, -1.0)
    values = sign * f(a + _SHARES * (b - a), np.tile(w, (len(_SHARES), 1)))
    least = np.minimum(values[0], values[-1])
    dips = np.minimum(values[1], values[2]) < least - 1e-14 * np.abs(least)
    n = np.flatnonzero(dips | (np.abs(b - a) > wide))
    if len(n):
        low, high = np.sort([a[n], b[n]], axis=0)
        _, peaks = zoom(lambda u: -sign[n] * f(u, w[n] + 0 * u), low, high, rounds=3)
        least[n] = -np.max(peaks, axis=0)
    return np.asarray(sign * least)


def _tables(f: EdgeFlux, span: Span, behind: float, ahead: float) -> tuple[Array, Array, Array]:
    """States c, with the extrema among them, and f(c) on each side of a jump in the field."""
    low, high = widened(*span)
    size = max(high - low, abs(low), abs(high))
    fluxes = [partial(_in_field, f, w) for w in (behind, ahead)]
    turns = [turning_points(flux, low - size, high + size)[0] for flux in fluxes]
    states = [np.linspace(low - size, high + size, 257), low - size * _FAR, high + size * _FAR]
    c = np.unique(np.concatenate(states + turns))
    left, right = (flux(c) for flux in fluxes)
    finite = np.isfinite(left + right)
    return c[finite], left[finite], right[finite]


def _across_a_jump(a: float, b: float, own: Array, c: Array, left: Array, right: Array) -> float:
    """Diehl's flux: the F with F = G_left(a, c) = G_right(c, b) for some middle state c.

    G is Godunov's flux on that side, so the first falls with c and the second rises. If they never
    meet, mass gathers at the jump, and the least passes.
    """
    offered = _from_one_state(c.searchsorted(a), own[0], left)
    taken = -_from_one_state(c.searchsorted(b), -own[1], -right)
    bounds = np.minimum(offered, taken).max(), np.maximum(offered, taken).min()
    return float(min(max(0, min(bounds)), max(bounds)))


def _from_one_state(place: np.intp, own: float, table: Array) -> Array:
    """G(a, c) for each c of a table, given the `place` of a in it and its `own` flux."""
    below = np.maximum.accumulate(table[:place][::-1])[::-1]
    above = np.minimum.accumulate(table[place:])
    return np.concatenate([np.maximum(below, own), np.minimum(above, own)])
