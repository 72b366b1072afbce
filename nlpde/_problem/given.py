"""A user's datum and source, vetted and put in the form that the schemes take."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from nlpde.bases.legendre import gauss
from nlpde.equation import Source
from nlpde.grid import Datum, Grid
from nlpde.inputs import (
    Array,
    Function,
    attempt,
    is_pointwise,
    real_array,
    require_finite,
    vectorised,
)


def datum(u0: Any, grid: Grid) -> Datum | Function | Array:
    if isinstance(u0, Datum):
        return u0
    if callable(u0):
        u0 = _function_or_values(u0, grid)
        if callable(u0):
            return u0  # type: ignore[no-any-return]
    values = real_array("u0", u0)
    if values.shape != (grid.cells,):
        raise ValueError(
            f"u0 must be a function, or one value for each of the {grid.cells} cells; "
            f"got shape {values.shape}"
        )
    return require_finite("u0", values, "x", grid.x)


def _function_or_values(u0: Callable[..., Any], grid: Grid) -> Function | Array:
    """A function of each x alone, or else what it gives at its first call, on the cell centres."""
    ends = np.array([grid.left, grid.right])
    with np.errstate(all="ignore"):
        values = attempt(lambda: real_array("u0", u0(grid.x)))  # it may want one number at a time
        if values is not None and values.shape == (grid.cells,):
            return vectorised("u0", u0, ends) if is_pointwise(u0, grid.x, values) else values
        function, few = vectorised("u0", u0, ends), grid.left + grid.dx * gauss(4)[0]
        return function if is_pointwise(function, few, function(few)) else function(grid.x)


def source(given: Any, x: Array, u: Array) -> Source:
    """The source, tried on the datum u(x). It takes any array, even if written for one number."""
    rate = _timed("source", given, x, u)
    with np.errstate(all="ignore"):
        if np.size(attempt(given, x[0], 0.0, u[0])) > 1:
            raise ValueError(
                "source must give one value for each x that it is passed, and those are not always "
                "the grid's. For an array of values, use np.interp(x, grid.x, values)"
            )
        require_finite("source, at t = 0,", rate(x, 0.0, u), "x", x)
        ramp = np.linspace(u.min(), u.max(), len(u))  # the datum may be constant
        values = rate(x, 0.0, ramp)
        if not is_pointwise(lambda n: rate(x[n], 0.0, ramp[n]), np.arange(len(u)), values):
            raise ValueError(
                "source must be a function of each x and u alone, but its value at one point "
                "changes with the others. It cannot hold a sum, a mean or a random number"
            )
    return rate


def field(given: Callable[..., Any], x: Array) -> Callable[[float], Array]:
    values = partial(_timed("the field w(x, t)", given, x), x)
    with np.errstate(all="ignore"):
        require_finite("field", values(0.0), "x", x)
    return values


def _timed(name: str, given: Callable[..., Any], *probe: Array) -> Callable[..., Array]:
    """A function of x, t and perhaps u, made to take arrays for all but t."""
    now = 0.0
    at = vectorised(name, lambda x, *u: given(x, now, *u), *(points[[0, -1]] for points in probe))

    def values(x: Array, t: float, *u: Array) -> Array:
        nonlocal now
        now = t
        return at(x, *u)

    return values
