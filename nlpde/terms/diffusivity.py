"""The coefficient a(u) of the diffusion, with its primitives A = ∫ a and g = ∫ √a."""

import math
from functools import cached_property, partial

import numpy as np

from nlpde.bases.legendre import gauss
from nlpde.inputs import OVERRIDE, Array, Function, Span, require_finite
from nlpde.sampling.functions import vectorised
from nlpde.sampling.primitive import Primitive
from nlpde.sampling.search import zoom
from nlpde.sampling.states import SAMPLES, Bound, constant, on_range, resolution, slopes, widened
from nlpde.terms.local import Diffusion

_DEGENERATE = 20  # a diffusion that varies by this factor is as bad as one that vanishes
_POLE = 100  # times its value one width away


class ConstantDiffusivity:
    degenerate = jumps = False

    def __init__(self, value: float) -> None:
        self._value = value
        self._root = math.sqrt(max(value, 0))
        self.largest = constant(value)

    def a(self, u: Array) -> Array | float:
        return self._value

    def root(self, u: Array) -> Array | float:
        return self._root

    def primitive(self, u: Array) -> Array:
        return self._value * u

    def mean_root(self, left: Array, right: Array) -> Array | float:
        return self._root


class VariableDiffusivity:
    """A user's a(u), checked on the `span` of the data. States may `reach` further."""

    def __init__(self, diffusion: Function, span: Span, reach: Span, check: bool) -> None:
        self._given = diffusion if type(diffusion) is Diffusion else Diffusion(diffusion)
        self._span = span
        self._floor = 0 if check else -np.inf
        self._a = on_range("diffusion", self._given.coefficient, *span, reach=reach)
        low, high = widened(*reach)
        self._close = 1e-5 * max(high - low, abs(low), abs(high))
        self._breaks = sorted({low - (high - low) / 2, *widened(*span), high + (high - low) / 2})
        if low < 0 < high:
            self._breaks = sorted({0.0, *self._breaks})  # where most coefficients degenerate
        self._table = Primitive(self.a, self._breaks, origin=span[0])
        nodes = self._table.nodes
        u = np.append(span, nodes[(span[0] < nodes) & (nodes < span[1])])
        a = require_finite("diffusion", self._a(u), "u", u)
        if check and a.min() < -1e-12 * np.abs(a).max():
            raise ValueError(
                f"diffusion must be at least 0 on the range of the data; got {a.min():.6g} "
                f"at u = {u[a.argmin()]:.6g} {OVERRIDE}"
            )
        low = min(span[0], reach[0])
        high = max(span[1], reach[1])
        states = np.concatenate([[low], nodes[(low < nodes) & (nodes < high)], [high]])
        self.largest = Bound(states, np.abs(self.a(states)))
        self.degenerate = bool(a.min() < self.largest.now / _DEGENERATE)
        steepest = slopes(self.a, *widened(*span))
        around = self.a(steepest.steepest + self._close * np.array([-2, 2]))
        self.jumps = steepest.jumps and around.min() < around.max() / _DEGENERATE  # as at melting
        self.primitive = self._preferred("primitive", self._given.primitive, self._table)

    def a(self, u: Array) -> Array:
        """a(u), kept from turning negative where a polynomial overshoots the data."""
        return np.maximum(self._a(u), self._floor)

    def root(self, u: Array) -> Array:
        return np.sqrt(np.maximum(self._a(u), 0))

    def mean_root(self, left: Array, right: Array) -> Array:
        """[g] / [u], or √a in the middle where that quotient would cancel."""
        jump = right - left
        close = np.abs(jump) < self._close
        quotient = (self._g(right) - self._g(left)) / np.where(close, 1, jump)
        return np.where(close, self.root(left + jump / 2), quotient)

    @cached_property
    def _g(self) -> Function:
        table = Primitive(self.root, self._breaks, origin=self._span[0])
        return self._preferred("root_primitive", self._given.root_primitive, table)

    def _preferred(self, name: str, given: Function | None, table: Primitive) -> Function:
        """The user's own primitive, if there is one and it is one."""
        if given is None:
            return table
        exact = on_range(name, given, *self._span)
        u = np.linspace(*self._span, SAMPLES)
        values = exact(u)
        wanted = table(u) - table(u[:1])
        miss = np.abs(values - values[0] - wanted)
        if miss.max() > 1e-6 * np.abs(wanted).max() + 1e-13 * np.abs(values).max():
            raise ValueError(
                f"{name} must be a primitive of {'a' if name == 'primitive' else '√a'}; "
                f"it is off by {miss.max():.3g} at u = {u[miss.argmax()]:.6g}"
            )
        return exact


Diffusivity = ConstantDiffusivity | VariableDiffusivity


def diffusivity(
    diffusion: float | Function, span: Span, reach: Span, check: bool, cells: int = 1
) -> Diffusivity:
    if not callable(diffusion):
        return ConstantDiffusivity(diffusion)
    bounded = _without_poles(diffusion, span, resolution(span, cells) * (span[0] < span[1]))
    return VariableDiffusivity(bounded, span, reach, check)


def _without_poles(diffusion: Function, span: Span, width: float) -> Function:
    """Within `width` of an integrable pole, where no step is stable, a(u) is replaced by its mean.

    That is a chord of A, and changes the solution by less than the width.
    """
    a = vectorised("diffusion", diffusion, np.array(span))
    nodes, weights = gauss(8)
    shells = width * 0.5 ** np.arange(1, 17)
    for pole in sorted({*span, min(max(span[0], 0), span[1]), zoom(a, *span, 8, 129)[0]}):
        sides = np.array([s for s in (-1, 1) if span[0] <= pole + s * width <= span[1]])
        peak, *near = a(pole + width * np.append(0, sides))
        if not width or peak <= _POLE * max(near, default=0) or max(near, default=0) <= 0:
            continue
        states = pole + np.multiply.outer(sides, np.outer(shells, 1 + nodes))
        areas = shells * (a(states) @ weights).mean(axis=0)
        ratio = areas[-1] / areas[-2]
        if ratio < 0.99:  # the shells further in are a geometric series
            mean = (areas.sum() + areas[-1] * ratio / (1 - ratio)) / width
            a = diffusion = partial(_levelled, a, pole, width, mean)
    return diffusion


def _levelled(a: Function, pole: float, width: float, mean: float, u: Array) -> Array:
    far = np.abs(u - pole) >= width
    values = np.full(np.shape(u), mean)
    values[far] = a(u[far])
    return values
