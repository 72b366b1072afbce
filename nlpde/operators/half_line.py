"""A user's kernel on one side of zero, as quadrature rules that know its jumps and its ends."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from nlpde.bases.legendre import basis, gauss, inverse_mass
from nlpde.inputs import Array, Function, Spectrum, real_array, refusal, require_finite
from nlpde.sampling.functions import vectorised
from nlpde.sampling.scan import Scan

_NODES = 16
_SHELL = 16  # the ratio of the outer radius of a shell to the inner one
_ROUND_OFF = 1e-18  # of the mass beyond one cell
_NEGLIGIBLE = 1e-12  # of the mass nearby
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
    unit = min(1, *np.abs(ends[ends != 0]))  # the same on both sides, so that their shells agree
    with np.errstate(all="ignore"):
        return [HalfLine(name, formula, s, unit, *sorted((s * ends).clip(0))) for s in (1, -1)]


def inner_moment(sides: list["HalfLine"], power: int) -> float:
    """The principal value of ∫ z^power K(z) dz inside the first nodes, or inf if there is none."""
    ahead, behind = sides
    sign = (-1) ** power
    apart = ahead.nearer(power) + sign * behind.nearer(power)
    if math.isfinite(apart):
        return float(apart)
    shells = ahead.shells(power)
    together = shells + sign * behind.shells(power)
    return _series(*together) if abs(together[0]) > 1e-13 * abs(shells[0]) else 0.0


def _series(last: float, before: float) -> float:
    """The sum of the terms that follow these two in a geometric series."""
    if not last:
        return 0.0
    return float(last**2 / (before - last)) if abs(last) < 0.9999 * abs(before) else math.inf


class HalfLine:
    """The kernel at `sign` z, for z from `low` to `high`, with the `masses` at its nodes `z`."""

    def __init__(
        self, name: str, formula: Function, sign: int, unit: float, low: float, high: float
    ) -> None:
        self._formula = formula
        self._name = name
        self._sign = sign
        self._low = low
        edges = np.unique(np.clip((low or unit) * 2**_OCTAVES, low, high))
        self._high = min(high, self._overflow(edges)) if len(edges) > 1 else high
        edges = np.unique(edges.clip(max=self._high))
        if len(edges) > 1:  # scan the logarithm, in which a power law hides nothing
            first, last = np.log(edges[[0, -1]])
            scan = Scan(
                lambda s: np.arcsinh(1e100 * formula(sign * np.exp(s))), first, last, 20_000
            )
            edges = np.union1d(edges, np.exp(scan.breaks).clip(edges[0], edges[-1]))
        nodes, weights = gauss(_NODES)
        transform = (inverse_mass(_NODES - 1) * weights * basis(_NODES - 1, nodes).T).T
        for _ in range(30):  # halve each piece until a polynomial fits it
            self._edges = edges
            self.z = edges[:-1, None] + np.outer(np.diff(edges), nodes)
            values = self.at(self.z)
            self._series = values @ transform
            rough = np.abs(self._series[:, -2:]).sum(axis=1) > 1e-9 * np.abs(values).max(axis=1)
            if not 0 < rough.sum() < 500:  # noise never settles
                break
            edges = np.union1d(edges, (edges[:-1] + edges[1:])[rough] / 2)
        self.masses = values * np.outer(np.diff(self._edges), weights)
        sizes = np.abs(self.masses).sum(axis=1)
        starts = self._edges[:-1]
        for n in np.flatnonzero(rough & (np.diff(self._edges) < 1e-8 * starts)):
            if sizes[n] > 1e-3 * sizes[starts > starts[n] / 2].sum():
                raise ValueError(
                    f"{name} is too singular at z = {sign * starts[n]:.4g}. Away from 0 it may "
                    "grow like the inverse square root of the distance"
                )

    def _overflow(self, edges: Array) -> float:
        """Where a tail that has died away turns into inf × 0, as exp(z) * (z < 0) does."""
        z = np.geomspace(edges[0], edges[-1], 16 * len(edges))[1:-1]
        masses = z * np.abs(self._formula(self._sign * z))
        bad = int(np.isnan(masses).argmax())
        nearby = masses[:bad][z[:bad] > z[bad] / 1000]
        return z[bad - 1] if bad and nearby[-1] <= _NEGLIGIBLE * nearby.max() else math.inf

    def at(self, z: Array) -> Array:
        inside = (self._low < z) & (z < self._high)
        values = np.zeros(z.shape)
        with np.errstate(all="ignore"):
            values[inside] = self._formula(self._sign * z[inside]) if inside.any() else 0
        return require_finite(f"{self._name}, on its support,", values, "z", self._sign * z)

    def nearer(self, power: int) -> float:
        """The moment of z^power inside the first node. It is infinite if it diverges."""
        return 0.0 if self._low else _series(*self.shells(power))

    def farther(self) -> float:
        """The mass beyond the last node."""
        return 0.0 if self._high <= self._edges[-1] else _series(*self.shells(0, -1))

    def shells(self, power: int, end: int = 0) -> Array:
        """The moments of z^power in the two shells at the near `end`, or at the far one."""
        shell = np.abs(np.log(self.z / self._edges[end])) // math.log(_SHELL)
        return np.array([(self.masses * self.z**power)[shell == n].sum() for n in (0, 1)])

    def moments(self, dx: float, count: int) -> tuple[Array, float]:
        """∫ s^p over z = (j + s) dx, as [p, j] for p < 3 and j < count, and the mass beyond.

        What lies inside the first node is left out for p < 2, where it may diverge.
        """
        beyond = np.cumsum(np.abs(self.masses).sum(axis=1)[::-1])[::-1]
        felt = beyond > _ROUND_OFF * beyond[self._edges[1:] > dx].max(initial=0)
        top = min(count * dx, self._edges[felt.sum()])  # further out, the pieces' own rules will do
        nodes, weights = gauss(6)
        cuts = np.union1d(self._edges, np.arange(0, top + dx, dx).clip(self._edges[0], top))
        cell = np.minimum((cuts[:-1] + cuts[1:]) / 2 / dx, count).astype(int)
        found = np.zeros((3, count + 1))
        for node, weight in zip(nodes, weights, strict=True):
            z = cuts[:-1] + node * np.diff(cuts)
            masses = weight * np.diff(cuts) * self.at(z)
            found += [np.bincount(cell, masses * (z / dx - cell) ** p, count + 1) for p in range(3)]
        found[2, 0] += self.nearer(2) / dx**2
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
            angle = k[~long] * (right - left) / 2
            if len(angle):
                older = np.cos(angle) / angle
                bessel = np.sin(angle) / angle
                series = 0j * angle
                for p, coefficient in enumerate(self._series[n]):
                    series += coefficient * 1j**p * bessel
                    older, bessel = bessel, (2 * p + 1) / angle * bessel - older
                series *= np.exp(1j * k[~long] * (left + right) / 2)
                total[~long] += (right - left) * series - self.masses[n].sum()
        return np.asarray(total)
