"""What `solve` refuses before it takes a step."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from nlpde.bases.transfer import cuts_off
from nlpde.equation import Equation
from nlpde.grid import Grid
from nlpde.inputs import MAX_UNKNOWNS, OVERRIDE, Array, Span, instance, real_array, refusal
from nlpde.problem import Problem
from nlpde.sampling.functions import attempt
from nlpde.schemes import DG, MUSCL, Monotone, Spectral, Splitting
from nlpde.schemes.scheme import Scheme
from nlpde.solution import Solution
from nlpde.stepping.method import Method
from nlpde.terms.parts import Untreatable
from nlpde.walls import Periodic

_SCHEMES = {
    "MUSCL()": MUSCL(),
    "Monotone()": Monotone(),
    "DG(degree)": DG(1),
    "Splitting()": Splitting(),
    "Spectral()": Spectral(),
}


@np.errstate(all="ignore")
def problem(
    equation: Equation, u0: Any, grid: Grid, t: Any, scheme: Scheme, check: bool, breaks: Any = ()
) -> Problem:
    times = _output_times(t)
    instance("equation", equation, Equation, "an Equation(...)")
    instance("grid", grid, Grid, "a Grid(left, right, cells)")
    instance("scheme", scheme, Scheme, "a scheme: " + ", ".join(_SCHEMES))
    stops = real_array("breaks", breaks).ravel()
    if not np.isfinite(stops).all():
        raise refusal("breaks", breaks, "a list of finite times")
    if check:
        _require_well_posed(equation)
    degree = scheme.polynomial_degree()
    _require_memory(grid.cells * (degree + 1), len(times))
    found = Problem(equation, u0, grid, times, check, degree, scheme.fourier, stops)
    if isinstance(u0, Solution) and cuts_off(grid, u0.x, u0.u, u0.grid):
        found.warn(
            f"the grid cuts off part of the solution, on [{u0.grid.left:g}, {u0.grid.right:g}]; "
            "take a grid that covers it"
        )
    return found


def method(problem: Problem, scheme: Scheme, span: Span, adaptive: bool = False) -> Method:
    """The scheme on the problem, or a refusal that names the schemes that can treat it."""
    try:
        return scheme.prepared(problem, span, adaptive)
    except Untreatable as objection:
        ring = replace(problem.grid, boundary=Periodic())
        advice = _advice(problem, problem.grid, "") or _advice(
            problem, ring, " on a Periodic() grid"
        )
        name = type(scheme).__name__
        raise ValueError(f"scheme {name} cannot treat {objection}{advice}") from None


def _advice(problem: Problem, grid: Grid, where: str) -> str:
    equation = replace(problem.equation, source=None)
    u0 = np.full(2, problem.coefficients[0, 0])
    few = Grid(grid.left, grid.left + 2 * grid.dx, 2, grid.boundary)

    def trial(scheme: Scheme) -> Method:
        small = Problem(equation, u0, few, np.zeros(1), False, scheme.polynomial_degree())
        return scheme.prepared(small, small.first_range)

    able = [name for name, scheme in _SCHEMES.items() if attempt(trial, scheme)]
    return f". Use {' or '.join(able)}{where}" if able else ""


def _output_times(t: Any) -> Array:
    times = np.atleast_1d(real_array("t", t))
    valid = times.ndim == 1 and times.size and np.isfinite(times).all() and times[0] >= 0
    if isinstance(t, bool) or not valid or (np.diff(times) <= 0).any():
        raise refusal("t", t, "a finite time ≥ 0, or a strictly rising list of such times")
    return times


def _require_well_posed(equation: Equation) -> None:
    if not callable(equation.diffusion) and equation.diffusion < 0:
        raise refusal("diffusion", equation.diffusion, f"at least 0 {OVERRIDE}")
    for term in equation.terms:
        strength = getattr(getattr(term, "term", term), "strength", 0)
        if strength < 0:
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
        allowed = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
    except (AttributeError, ValueError):  # Windows has no sysconf
        allowed = 2**32
    if 8 * unknowns * outputs > allowed:
        raise ValueError(
            f"t lists {outputs:,} output times, whose states need {8e-9 * unknowns * outputs:.3g} "
            f"GB; at most {1e-9 * allowed:.3g} GB, half the memory, is allowed"
        )
