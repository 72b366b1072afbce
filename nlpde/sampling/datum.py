"""A user's datum, vetted and put in a form that can go on a grid."""

from collections.abc import Callable
from typing import Any

from nlpde.bases.legendre import gauss
from nlpde.grid import Datum, Grid
from nlpde.inputs import Array, Function, real_array, require_finite
from nlpde.sampling.functions import attempt, is_pointwise, vectorised


def datum(u0: Any, grid: Grid) -> Datum | Function | Array:
    if isinstance(u0, Datum):
        return u0
    given = _function_or_values(u0, grid) if callable(u0) else u0
    if callable(given):
        return given
    values = real_array("u0", given)
    if values.shape != (grid.cells,):
        raise ValueError(
            f"u0 must be a function, or one value for each of the {grid.cells} cells; "
            f"got shape {values.shape}"
        )
    return require_finite("u0", values, "x", grid.x)


def _function_or_values(u0: Callable[..., Any], grid: Grid) -> Function | Array:
    """A function of each x alone, or else what it gives at its first call, on the cell centres."""
    values: Array | None = attempt(lambda: real_array("u0", u0(grid.x)))
    if values is not None and values.shape == (grid.cells,):
        if not is_pointwise(u0, grid.x, values):
            return values
        return vectorised("u0", u0, grid.edges[[0, -1]])
    function = vectorised("u0", u0, grid.edges[[0, -1]])  # it may want one number at a time
    few = grid.left + grid.dx * gauss(4)[0]
    return function if is_pointwise(function, few, function(few)) else function(grid.x)
