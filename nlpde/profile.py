"""Measured data as an initial state."""

import numbers
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from nlpde._files.text import name_lines, read_text
from nlpde.bases.transfer import cuts_off, negligible, project_pieces
from nlpde.grid import Datum, Exterior, Grid
from nlpde.inputs import Array, choice, instance, number, real_array, refusal, store, warn

_SLIP = 0.1  # of the length: how far x may step back and still be sorted


@dataclass(frozen=True, eq=False)
class Profile(Datum):
    """Straight lines through the points (x, u). A repeated x is a jump.

    As `u0` it is integrated exactly over each cell, so its mass is kept; the Fourier schemes take
    the cell averages as values. Beyond its ends it is the exterior state, or on a periodic grid
    the line from its last point to its first. Called as a function, it is zero there.
    """

    x: Array
    u: Array

    def __post_init__(self) -> None:
        x, u = real_array("x", self.x), real_array("u", self.u)
        bounded = x.ndim == 1 and len(x) > 1 and (np.abs(x) < 1e300).all()
        if not bounded or (np.diff(x) < 0).any() or x[0] == x[-1]:
            raise refusal("x", self.x, "two or more finite numbers that rise")
        if u.shape != x.shape or not (np.abs(u) < 1e300).all():
            raise refusal("u", self.u, "one finite number for each x")
        store(self, x=x, u=u)

    def __call__(self, x: ArrayLike) -> Array:
        return np.asarray(np.interp(real_array("x", x), self.x, self.u, 0, 0))

    def project(self, grid: Grid, degree: int) -> Array:
        x, u = self._continued(grid)
        return project_pieces(lambda at: np.interp(at, x, u), x, degree // 2 + 2, grid, degree)

    def sample(self, grid: Grid) -> Array:
        return np.asarray(self.project(grid, 0)[0])

    def _continued(self, grid: Grid) -> tuple[Array, Array]:
        """The points of a polygon that covers the grid, with a warning if its ends do not fit."""
        if self.x[-1] <= grid.left or self.x[0] >= grid.right:
            raise ValueError(
                f"u0 lies between x = {self.x[0]:g} and {self.x[-1]:g}, wholly outside the grid"
            )
        x, u = _window(self.x, self.u, grid.left, grid.right)
        if outside := grid.beyond(u[0], u[-1], 0.0):
            left, right = outside
            wanted = f"the exterior states are {left:g} and {right:g}"
        else:
            left, right, wanted = u[-1], u[0], "a periodic grid joins them"
        if max(abs(u[0] - left), abs(u[-1] - right)) > negligible(self.u):
            warn(
                f"the profile's ends, {u[0]:.4g} and {u[-1]:.4g}, do not match the boundary: "
                f"{wanted}. See baseline= and window= of read_profile"
            )
        if cuts_off(grid, self.x, self.u):
            warn(f"the grid cuts off part of the profile, on [{self.x[0]:g}, {self.x[-1]:g}]")
        if isinstance(grid.boundary, Exterior):
            before, after = [grid.left, x[0]], [x[-1], grid.right]
        else:
            before = [min(x[-1] - grid.length, grid.left)] * 2
            after = [max(x[0] + grid.length, grid.right)] * 2
        return np.concatenate([before, x, after]), np.concatenate([[left] * 2, u, [right] * 2])


def read_profile(
    path: str | os.PathLike[str],
    columns: Sequence[int | str] | None = None,
    *,
    window: tuple[float, float] | None = None,
    baseline: float | str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Profile:
    """Read x and u from two `columns` of a file, chosen by name or by number from 0.

    The file is a text table, a `.npy` array or Clawpack's `fort.q`. By default the columns are the
    first two, after an unnamed index. Where the reader has had to guess, it says what it took.

    `window=(left, right)` keeps that range of x. `baseline` then subtracts a number, the "mean",
    or the line through the "ends". `decimal` ("." or ",") and `encoding` are found from the file
    unless given. An ambiguous or damaged file raises ValueError, naming the line and the cause.
    """
    instance("path", path, (str, os.PathLike), "the path of a file")
    instance("encoding", encoding, (str, type(None)), "a name such as 'cp1251'")
    choice("decimal", decimal, (None, ".", ","))
    chosen = None if columns is None else _columns(columns)
    profile, _ = read_labelled(path, chosen, decimal, encoding)
    x, u = profile.x, profile.u
    if window is not None:
        ends = real_array("window", window)
        if (
            ends.shape != (2,)
            or not max(ends[0], x[0]) < min(ends[1], x[-1])
            or np.isnan(ends).any()
        ):
            raise refusal("window", window, f"(left, right), overlapping {x[0]:g} to {x[-1]:g}")
        x, u = _window(x, u, ends[0], ends[1])
    return Profile(x, u - _baseline(x, u, baseline))


def read_labelled(
    path: str | os.PathLike[str],
    columns: Sequence[int | str] | None,
    decimal: str | None,
    encoding: str | None = None,
) -> tuple[Profile, Sequence[str]]:
    """The whole profile, and the labels of its two columns."""
    from nlpde._files import arrays, clawpack, doubts  # their patterns take a while to compile
    from nlpde._files.curve import read_curve

    try:
        if arrays.is_npy(Path(path)):
            curve = arrays.read_npy(Path(path), columns)
        elif clawpack.is_frame(text := read_text(Path(path), encoding)):
            curve = clawpack.read_frame(text, columns)
        else:
            curve = read_curve(text, columns, decimal)
        order = _rising(curve.x, curve.lines)
        profile = Profile(curve.x[order], curve.u[order])
        doubts.vet_fillers(curve.u, curve.lines)
        return profile, curve.labels
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _columns(columns: Sequence[int | str]) -> list[int | str]:
    def valid(column: object) -> bool:
        whole = isinstance(column, numbers.Integral) and not isinstance(column, bool)
        return isinstance(column, str) or (whole and int(str(column)) >= 0)

    if not isinstance(columns, tuple | list) or len(columns) != 2 or not all(map(valid, columns)):
        raise refusal("columns", columns, "a pair of names, or of numbers counted from 0")
    return [column if isinstance(column, str) else int(column) for column in columns]


def _rising(x: Array, lines: Array) -> np.ndarray:
    """The order of the points by x. The two sides of a jump keep their places."""
    if len(x) < 2:
        raise ValueError(f"line {lines[0]:.0f} is the only row; a profile needs two")
    falling = np.sign(np.diff(x / 2)).sum() < 0
    forwards = (-x if falling else x) / 2
    behind = np.maximum.accumulate(forwards) - forwards
    if (far := behind > _SLIP * np.ptp(forwards)).any():
        raise ValueError(
            f"line {lines[far][0]:.0f}: x turns back to {x[far][0]:g}. If the file has several "
            "zones, split it; if its rows are shuffled, sort them"
        )
    if len(slips := lines[1:][np.diff(forwards) < 0]):
        warn(f"x steps back on {name_lines(slips)}; the points were sorted")
    return np.argsort(forwards, kind="stable")[:: -1 if falling else 1]


def _window(x: Array, u: Array, left: float, right: float) -> tuple[Array, Array]:
    """The points from `left` to `right`, with new ones where the window cuts a line."""
    inside = (
        (left < x) & (x < right) | (x == x[0]) & (left <= x[0]) | (x == x[-1]) & (right >= x[-1])
    )
    points = np.array([x[inside], u[inside]])
    if left > x[0]:
        points = np.column_stack([[left, np.interp(left, x, u)], points])
    if right < x[-1]:  # mirrored, so that a jump on the end is seen from inside
        points = np.column_stack([points, [right, np.interp(-right, -x[::-1], u[::-1])]])
    return points[0], points[1]


def _baseline(x: Array, u: Array, baseline: float | str | None) -> Array | float:
    if not isinstance(baseline, str):
        return 0.0 if baseline is None else number("baseline", baseline)
    choice("baseline", baseline, ("ends", "mean"))
    if baseline == "mean":
        return float(np.trapezoid(u, x) / (x[-1] - x[0]))
    return np.asarray(np.interp(x, x[[0, -1]], u[[0, -1]]))
