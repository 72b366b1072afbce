"""Checks of what a caller passes in. Each error names the argument, its value and what fits."""

import inspect
import math
import numbers
import reprlib
import warnings
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Spectrum = NDArray[np.complex128]
Function = Callable[[Array], Array]
Rate = Callable[[Array, float], Array]  # of a state and a time
Span = tuple[float, float]

MAX_UNKNOWNS = 2**24
OVERRIDE = "(check=False runs it anyway)"

_brief = reprlib.Repr()
_brief.maxother = 80
_brief.maxstring = 200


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


def require_finite(name: str, values: NDArray[Any], variable: str, points: Array) -> Array:
    bad = ~np.isfinite(values)
    if bad.any():
        raise ValueError(
            f"{name} must be finite; got {values[bad][0]} at {variable} = {points[bad][0]:.6g}"
        )
    return values


def warn(message: str) -> None:
    """Warn, pointing at the user's own line."""
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(
        ("nlpde.", "functools", "numpy.")
    ):
        frame = frame.f_back
        level += 1
    warnings.warn(message, stacklevel=level)


def store(frozen: object, **fields: object) -> None:
    """Set the checked fields of a frozen dataclass."""
    for name, value in fields.items():
        object.__setattr__(frozen, name, value)
