"""A user's kernel on one side of zero, as quadrature rules that know its jumps and its ends."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from nlpde.bases.legendre import basis, gauss, inverse_mass
from nlpde.inputs import Array, Function, Spectrum, real_array, refusal, require_finite, vectorised
from nlpde.sampling.scan import Scan

_NODES = 16
_OCTAVES = np.arange(-40.0, 51)  # the distances that are sampled; a power law is assumed beyond


def half_lines(name: str, function: Callable[..., Any], support: Any) -> list["HalfLine"]:
    """The sides z > 0 and z < 0."""
    ends = real_array("support", support)
    if ends.shape != (2,) or not ends[0] < ends[1]:
        raise refusal("support", support, "a pair (low, high) with low < high")
    if not callable(function):
        raise refusal(name, function, "a function of z")
    inside = np.clip([0.3, 0.7], *ends) if ends[1] > 0 else np.clip([-0.7, -0.3], *ends)
    formula = vectorised(name, function, inside)
    with np.errstate(all="ignore"):
        return [HalfLine(name, formula, s, *sorted((s * ends).clip(0))) for s in (1, -1)]


class HalfLine:
    """The kernel at `sign` z, for z from `low` to `high`, with the `masses` at its nodes `z`."""

    def __init__(self, name: str, formula: Function, sign: int, low: float, high: float) -> None:
        self._formula, self._name, self._sign = formula, name, sign
        self._low, self._high = low, high
        edges = np.unique(np.clip((low or min(high, 1)) * 2**_OCTAVES, low, high))
        if len(edges) > 1:  # scan the logarithm, in which a power law hides nothing
            first, last = np.log(edges[[0, -1]])
            scan = Scan(
                lambda s: np.arcsinh(1e100 * formula(sign * np.exp(s))), first, last, 20_000
            )
            edges = np.union1d(edges, np.exp(scan.breaks).clip(edges[0], edges[-1]))
        nodes, weights = gauss(_NODES)
        transform = (inverse_mass(_NODES - 1) * weights * basis(_NODES - 1, nodes).T).T
        for _ in range(30):  # halve each piece until a polynomial fits it
            self._edges, self.z = edges, edges[:-1, None] + np.outer(np.diff(edges), nodes)
            self._series = (values := self.at(self.z)) @ transform
            rough = np.abs(self._series[:, -2:]).sum(axis=1) > 1e-9 * np.abs(values).max(axis=1)
            if not 0 < rough.sum() < 500:  # noise never settles
                break
            edges = np.union1d(edges, (edges[:-1] + edges[1:])[rough] / 2)
        self.masses = values * np.outer(np.diff(self._edges), weights)
        sizes, starts = np.abs(self.masses).sum(axis=1), self._edges[:-1]
        for n in np.flatnonzero(rough & (np.diff(self._edges) < 1e-8 * starts)):
            if sizes[n] > 1e-3 * sizes[starts > starts[n] / 2].sum():
                raise ValueError(
                    f"{name} is too singular at z = {sign * starts[n]:.4g}. Away from 0 it may "
                    "grow like the inverse square root of the distance"
                )

    def at(self, z: Array) -> Array:
        inside, values = (self._low < z) & (z < self._high), np.zeros(z.shape)
        with np.errstate(all="ignore"):
            values[inside] = self._formula(self._sign * z[inside]) if inside.any() else 0
        values[np.isnan(values) & (z > 300)] = 0  # as when exp(z) / (1 + exp(z))² overflows
        return require_finite(f"{self._name}, on its support,", values, "z", self._sign * z)

    def nearer(self, power: int) -> float:
        """The moment of z^power inside the first node. It is infinite if it diverges."""
        return 0.0 if self._low else self._rest(power, 0, 16)

    def farther(self) -> float:
        """The mass beyond the last node."""
        return 0.0 if self._high <= self._edges[-1] else self._rest(0, -1, 1 / 16)

    def _rest(self, power: int, end: int, factor: float) -> float:
        shell = np.log(self.z / self._edges[end]) // math.log(factor)
        last, before = ((self.masses * self.z**power)[shell == n].sum() for n in (0, 1))
        if not last:
            return 0.0
        return float(last**2 / (before - last)) if abs(last) < 0.9999 * abs(before) else math.inf

    def moments(self, dx: float, count: int) -> tuple[Array, float]:
        """∫ s^p over z = (j + s) dx, as [p, j] for p < 3 and j < count, and the mass beyond."""
        top, (nodes, weights) = min(count * dx, self._edges[-1]), gauss(6)
        cuts = np.union1d(self._edges, np.clip(dx * np.arange(count + 1), self._edges[0], top))
        cell = np.minimum((cuts[:-1] + cuts[1:]) / 2 / dx, count).astype(int)
        found = np.zeros((3, count + 1))
        for node, weight in zip(nodes, weights, strict=True):
            masses = weight * np.diff(cuts) * self.at(z := cuts[:-1] + node * np.diff(cuts))
            found += [np.bincount(cell, masses * (z / dx - cell) ** p, count + 1) for p in range(3)]
        found[:, 0] += [self.nearer(p) / dx**p for p in range(3)]
        return found[:, :-1], float(found[0, -1] + self.farther())

    def transform(self, k: Array) -> Spectrum:
        """∫ (exp(ikz) - 1) dz for k ≥ 0, but for the drift inside the first node.

        Where a wave is too short for Gauss's rule, the piece's polynomial is integrated exactly, by
        ∫ P_n(s) exp(iκs) ds = 2 i^n j_n(κ) on [-1, 1] (Bakhvalov and Vasil'eva's form of Filon's).
        """
        total = -(k**2) / 2 * self.nearer(2) - (k > 0) * self.farther() + 0j
        for n in np.flatnonzero(self.masses.any(axis=1)):
            left, right = self._edges[n : n + 2]
            long = k * (right - left) <= _NODES
            total[long] += np.expm1(1j * np.outer(k[long], self.z[n])) @ self.masses[n]
            if len(angle := k[~long] * (right - left) / 2):
                older, bessel, series = np.cos(angle) / angle, np.sin(angle) / angle, 0j * angle
                for p, coefficient in enumerate(self._series[n]):
                    series += coefficient * 1j**p * bessel
                    older, bessel = bessel, (2 * p + 1) / angle * bessel - older
                series *= np.exp(1j * k[~long] * (left + right) / 2)
                total[~long] += (right - left) * series - self.masses[n].sum()
        return np.asarray(total)
