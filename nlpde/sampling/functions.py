"""A user's function, however it is written, as a function of arrays."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nlpde.inputs import Array, Function, real_array, require_finite

_APPROACH = np.logspace(-2, -15, 14)[:, None]  # relative distances, down to round-off


class _Unread:
    """An argument that nothing can be done with, not even a comparison."""

    __eq__ = __bool__ = None  # type: ignore[assignment]


UNREAD: Any = _Unread()  # a function that runs with this argument does not depend on it


def attempt(function: Callable[..., Any], *arguments: Any, otherwise: Any = None) -> Any:
    """Call a user's function with arguments that it may not have been written for."""
    try:
        return function(*arguments)
    except Exception:  # if the run itself needs that value, it meets the error again
        return otherwise


def lenient(function: Callable[..., Any]) -> Function:
    """A function of one variable, with NaN wherever it fails."""

    def values(points: Array) -> Array:
        found = attempt(function, points.copy())
        if np.shape(found) != points.shape:
            found = [attempt(function, point, otherwise=math.nan) for point in points]
        return np.asarray(found, dtype=float)

    return values


def vectorised(name: str, function: Callable[..., Any], *probe: Array) -> Callable[..., Array]:
    """Make a function take and return real arrays, even if it is written for single numbers.

    Where its formula is 0/0 or inf × 0, the result has its limit.
    """
    if not attempt(_takes_arrays, function, probe):
        function = _pointwise(name, function)

    def as_written(*points: Array) -> Array:
        # Flat copies, since a function may loop over its argument or work on it in place.
        shape = points[0].shape
        values = function(*[p.flatten() for p in points])
        if type(values) is np.ndarray and values.shape == shape and values.dtype == float:
            return values.copy()  # the usual case, which every stage of every step takes
        values = real_array(name, values)
        if values.ndim == 0:
            return np.full(shape, values)
        if values.shape != (math.prod(shape),):
            raise ValueError(
                f"{name} must return one value per point; got {values.shape} for {math.prod(shape)}"
            )
        return values.reshape(shape)

    def evaluate(*points: Array) -> Array:
        values = as_written(*points)
        return with_limits(as_written, values, *points) if _has_nan(values) else values

    return evaluate


def sampled(name: str, function: Function, variable: str, points: Array) -> Array:
    return require_finite(name, vectorised(name, function, points[:2])(points), variable, points)


@np.errstate(all="ignore")
def with_limits(function: Callable[..., Any], values: NDArray[Any], *points: Array) -> NDArray[Any]:
    """The `values` of a function at the `points`, with its limit in place of each isolated NaN.

    The limit is taken in one argument at a time, and is the mean of the sides that have one.
    """
    for n in range(len(points)):
        bad = np.isnan(values)
        arguments = [np.tile(np.asarray(p)[bad], (len(_APPROACH), 1)) for p in points]
        centre = arguments[n]
        sides = []
        for sign in 1, -1:
            arguments[n] = centre + sign * _APPROACH * np.where(centre, np.abs(centre), 1)
            sides.append(_limit(attempt(function, *arguments, otherwise=centre * np.nan)))
        values[bad] = np.nansum(sides, axis=0) / np.isfinite(sides).sum(axis=0)
    return values


def _limit(rows: NDArray[Any]) -> NDArray[Any]:
    """Follow each column while its differences shrink. After that it shows only round-off."""
    gaps = np.abs(np.diff(rows, axis=0))
    last = np.cumprod(gaps[1:] <= gaps[:-1] / 2, axis=0).sum(axis=0)
    columns = np.arange(rows.shape[1])
    value = rows[last + 1, columns]
    value[np.abs(value) <= gaps[last, columns]] = 0
    converges = (last > 0) | (gaps[0] <= 1e-9 * np.abs(value))
    return np.where(converges & np.isfinite(rows).all(axis=0), value, np.nan)


def _has_nan(values: Array) -> bool:
    return math.isnan(np.vdot(values, values))  # a third of the time of isnan and any


def is_pointwise(function: Callable[..., Any], points: NDArray[Any], values: Array) -> bool:
    """Whether a function, which gave `values` at all the `points`, gives the same at a few."""
    finite = np.flatnonzero(np.isfinite(values))
    if not len(finite):
        return True
    few = finite[np.linspace(len(finite) - 1, 0, 7).astype(int)]
    extremes = finite[[values[finite].argmax(), values[finite].argmin()]]
    tolerance = 1e-7 * np.abs(values[extremes]).max()  # an iteration may stop at another place

    def agrees(chosen: NDArray[Any]) -> bool:
        return bool((np.abs(function(points[chosen]) - values[chosen]) <= tolerance).all())

    subsets = few, few[:2], few[3:5], *(np.array([n, n]) for n in (*extremes, few[2]))
    return all(attempt(agrees, chosen) for chosen in subsets)


def _takes_arrays(function: Callable[..., Any], probe: tuple[Array, ...]) -> bool:
    """One number for many points is a constant, or else a sum over what was meant as one."""
    with np.errstate(all="ignore"):
        whole = function(*(points.copy() for points in probe))
        return np.ndim(whole) > 0 or all(single == whole for single in map(function, *probe))


def _pointwise(name: str, function: Callable[..., Any]) -> Callable[..., list[Any]]:
    """Apply a function of single numbers to flat arrays. As in NumPy, overflow does not raise."""

    def at(*point: float) -> Any:
        try:
            return function(*point)
        except (ArithmeticError, TypeError, ValueError) as error:
            if isinstance(error, ArithmeticError) or not all(map(math.isfinite, point)):
                return math.nan
            raise ValueError(f"{name} failed at {', '.join(map(str, point))}: {error}") from error

    return lambda *points: list(map(at, *(p.tolist() for p in points)))
