"""What `solve` refuses before it takes a step."""

import os
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from nlpde._problem.problem import Problem
from nlpde.bases.transfer import cuts_off
from nlpde.equation import Equation
from nlpde.grid import Grid, Periodic
from nlpde.inputs import MAX_UNKNOWNS, OVERRIDE, Array, instance, real_array, refusal
from nlpde.schemes import DG, MUSCL, Monotone, Spectral, Splitting
from nlpde.schemes.base import Method, Scheme
from nlpde.solution import Solution
from nlpde.terms.parts import Untreatable

_MAX_STEPS = 10**9
_SCHEMES = {
    "MUSCL()": MUSCL(),
    "Monotone()": Monotone(),
    "DG(degree)": DG(1),
    "Splitting()": Splitting(),
    "Spectral()": Spectral(),
}


def _output_times(t: Any) -> Array:
    times = np.atleast_1d(real_array("t", t))
    valid = times.ndim == 1 and times.size and np.isfinite(times).all() and times[0] >= 0
    if isinstance(t, bool) or not valid or (np.diff(times) <= 0).any():
        raise refusal("t", t, "a finite time ≥ 0, or a strictly rising list of such times")
    return times


def problem(
    equation: Equation, u0: Any, grid: Grid, t: Any, scheme: Scheme, check: bool
) -> Problem:
    times = _output_times(t)
    instance("equation", equation, Equation, "an Equation(...)")
    instance("grid", grid, Grid, "a Grid(left, right, cells)")
    instance("scheme", scheme, Scheme, "a scheme: " + ", ".join(_SCHEMES))
    if check:
        _require_well_posed(equation)
    _require_memory(grid.cells * ((degree := scheme.polynomial_degree()) + 1), len(times))
    found = Problem(equation, u0, grid, times, check, degree)
    if isinstance(u0, Solution) and cuts_off(grid, u0.x, u0.u, u0.grid):
        found.warn(
            f"the grid cuts off part of the solution, on [{u0.grid.left:g}, {u0.grid.right:g}]; "
            "take a grid that covers it"
        )
    return found


def method(problem: Problem, scheme: Scheme) -> Method:
    """The scheme on the problem, or a refusal that names the schemes that can treat it."""
    try:
        found = scheme._method(problem)
    except Untreatable as objection:
        ring, advice = replace(problem.grid, boundary=Periodic()), ""
        for grid, where in (ring, " on a Periodic() grid"), (problem.grid, ""):
            if able := [name for name, s in _SCHEMES.items() if _treats(s, problem, grid)]:
                advice = f". Use {' or '.join(able)}{where}"
        name = type(scheme).__name__
        raise ValueError(f"scheme {name} cannot treat {objection}{advice}") from None
    if not problem.source:
        return found
    return replace(found, step=problem.source.stepping(found), merged=None)


def _treats(scheme: Scheme, problem: Problem, grid: Grid) -> bool:
    equation, u0 = replace(problem.equation, source=None), np.full(2, problem.coefficients[0, 0])
    few, degree = Grid(0, 2 * grid.dx, 2, grid.boundary), scheme.polynomial_degree()
    with suppress(ValueError):
        return bool(scheme._method(Problem(equation, u0, few, np.zeros(1), False, degree)))
    return False


def require_an_end(end: float, dt: float) -> None:
    if end > _MAX_STEPS * dt:
        raise ValueError(
            f"t = {end:g} with dt = {dt:.3g} needs more than the {_MAX_STEPS:.0e} steps "
            "allowed; shorten t, or take fewer cells or a larger dt"
        )


def _require_well_posed(equation: Equation) -> None:
    if not callable(equation.diffusion) and equation.diffusion < 0:
        raise refusal("diffusion", equation.diffusion, f"at least 0 {OVERRIDE}")
    for term in equation.terms:
        if (strength := getattr(getattr(term, "term", term), "strength", 0)) < 0:
            raise refusal(f"strength of {type(term).__name__}", strength, f"at least 0 {OVERRIDE}")
    if equation.ill_posed():
        raise ValueError(
            "equation is ill-posed: its terms are anti-diffusive, and nothing stronger damps the "
            f"shortest waves. Add a diffusion, or a fractional Laplacian of higher order {OVERRIDE}"
        )


def _require_memory(unknowns: int, outputs: int) -> None:
    if unknowns > MAX_UNKNOWNS:
        raise refusal("cells × (degree + 1)", unknowns, f"at most 2^24 = {MAX_UNKNOWNS:,} unknowns")
    try:
        room = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
    except (AttributeError, ValueError):  # Windows has no sysconf
        room = 2**32
    if 8 * unknowns * outputs > room:
        raise ValueError(
            f"t lists {outputs:,} output times, whose states need {8e-9 * unknowns * outputs:.3g} "
            f"GB; at most {1e-9 * room:.3g} GB, half the memory, is allowed"
        )
