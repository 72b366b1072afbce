"""Checks of what a caller passes in. Each error names the argument, its value and what fits."""

import dis
import inspect
import math
import numbers
import re
import reprlib
import warnings
from collections.abc import Callable, Collection
from contextlib import suppress
from types import FunctionType
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Spectrum = NDArray[np.complex128]
Function = Callable[[Array], Array]

MAX_UNKNOWNS = 2**24
OVERRIDE = "(check=False runs it anyway)"

_brief = reprlib.Repr()
_brief.maxother, _brief.maxstring = 80, 200


def refusal(name: str, value: object, allowed: str) -> ValueError:
    shown = value.item() if isinstance(value, np.generic) else value
    return ValueError(f"{name} must be {allowed}; got {_brief.repr(shown)}")


def number(name: str, value: Any, above: float = -math.inf, below: float = math.inf) -> float:
    """A finite real number in the open interval (above, below)."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    with suppress(OverflowError):  # an integer beyond the floats
        if real and above < float(value) < below:
            return float(value)
    bounded = math.isfinite(above) or math.isfinite(below)
    allowed = f"a number in ({above:g}, {below:g})" if bounded else "a finite real number"
    raise refusal(name, value, allowed)


def integer(name: str, value: Any, least: int, most: int) -> int:
    whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if whole and least <= int(value) <= most:
        return int(value)
    raise refusal(name, value, f"an integer from {least} to {most:,}")


def choice(name: str, value: object, options: Collection[str | None]) -> None:
    if not (value is None or isinstance(value, str)) or value not in options:
        raise refusal(name, value, "one of " + ", ".join(map(repr, options)))


def instance(name: str, value: object, kind: type | tuple[type, ...], example: str) -> None:
    if not isinstance(value, kind):
        raise refusal(name, value, example)


def real_array(name: str, values: Any) -> Array:
    """A fresh array of floats, which need not be finite."""
    if hasattr(values, "mask") and np.ma.is_masked(values):  # np.ma is slow to import
        raise refusal(name, values, "free of masked values")
    try:
        array = np.asarray(values)
        if array.dtype.kind in "biufO":
            return array.astype(float)
    except (TypeError, ValueError):
        pass
    raise refusal(name, values, "real numbers")


def require_finite(name: str, values: Array, variable: str, points: Array) -> Array:
    bad = ~np.isfinite(values)
    if bad.any():
        raise ValueError(
            f"{name} must be finite; got {values[bad][0]} at {variable} = {points[bad][0]:.6g}"
        )
    return values


def vectorised(name: str, function: Callable[..., Any], *probe: Array) -> Callable[..., Array]:
    """Make a user's function take and return real arrays, even if written for single numbers."""
    try:
        with np.errstate(all="ignore"):
            whole = function(*(points.copy() for points in probe))
            # One number for many points is a constant, or else a sum over what was meant as one.
            singles = (function(*point) for point in zip(*probe, strict=True))
            takes_arrays = np.ndim(whole) > 0 or all(single == whole for single in singles)
    except (AttributeError, TypeError, ValueError):
        takes_arrays = False
    if not takes_arrays:
        function = _pointwise(name, function)

    def evaluate(*points: Array) -> Array:
        # Flat copies, since a function may loop over its argument or work on it in place.
        copies = [np.array(p, dtype=float) for p in points]
        shape, size = copies[0].shape, copies[0].size
        values = real_array(name, function(*[p.ravel() for p in copies]))
        if values.shape == (size,):
            return values.reshape(shape)
        if values.ndim == 0:
            return np.full(shape, values)
        raise ValueError(f"{name} must return one value per point; got {values.shape} for {size}")

    return evaluate


def attempt(function: Callable[..., Any], *arguments: Any, otherwise: Any = None) -> Any:
    """Call a user's function with arguments that it may not have been written for."""
    with suppress(ArithmeticError, AttributeError, IndexError, TypeError, ValueError):
        return function(*arguments)
    return otherwise


def is_pointwise(function: Callable[..., Any], points: NDArray[Any], values: Array) -> bool:
    """Whether a function, which gave `values` at all the `points`, gives the same at a few."""
    finite = np.flatnonzero(np.isfinite(values))
    if not len(finite):
        return True
    few = finite[np.linspace(len(finite) - 1, 0, 7).astype(int)]
    extremes = finite[[values[finite].argmax(), values[finite].argmin()]]
    tolerance = 1e-7 * np.abs(values[extremes]).max()  # an iteration may stop at another place
    for chosen in few, few[:2], few[3:5], *(np.array([n, n]) for n in (*extremes, few[2])):
        try:
            with np.errstate(all="ignore"):
                again = np.broadcast_to(function(points[chosen]), chosen.shape)
        except (IndexError, ValueError, ArithmeticError):
            return False
        if not (np.abs(again - values[chosen]) <= tolerance).all():
            return False
    return True


def reads(function: object, position: int) -> bool:
    """Whether a function may depend on an argument: not if its code never names it.

    This only spares work. What has no code to look at, such as a `partial`, is taken to read all.
    """
    if not isinstance(function, FunctionType) or function.__code__.co_argcount <= position:
        return True
    signs = {function.__code__.co_varnames[position], "locals", "vars", "eval", "evaluate"}
    lines = dis.get_instructions(function)
    return any(signs.intersection(re.findall(r"\w+", line.argrepr)) for line in lines)


def sampled(name: str, function: Function, variable: str, points: Array) -> Array:
    return require_finite(name, vectorised(name, function, points[:2])(points), variable, points)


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


def warn(message: str) -> None:
    """Warn, pointing at the user's own line."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(("nlpde.", "functools")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def store(frozen: object, **fields: object) -> None:
    """Set the checked fields of a frozen dataclass."""
    for name, value in fields.items():
        object.__setattr__(frozen, name, value)
