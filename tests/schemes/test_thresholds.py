"""Each warning is given a little past the threshold of its formula, and not a little before."""

import warnings

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import zeta

import nlpde as nl
from nlpde.schemes.diagnostics import dispersion_auditor
from nlpde.stepping import checks

pytestmark = pytest.mark.parametrize("past", [0.95, 1.05])

RING = nl.Grid(0, 2 * np.pi, 36, nl.Periodic())


def says(words, function, *arguments):
    with warnings.catch_warnings(record=True, action="always") as said:
        function(*arguments)
    return any(words in str(warning.message) for warning in said)


@pytest.mark.parametrize(("order", "k", "bracket"), [(0.9, 2, (0.01, 0.3)), (0.5, 5, (0.1, 0.7))])
def test_galerkin_weights_warn_when_their_viscosity_takes_a_share_of_a_wave(
    past, order, k, bracket
):
    nu = 2 * zeta(2 - order) * (RING.dx / (2 * np.pi)) ** (2 - order)

    def excess(t):
        left = np.exp(-t * k**order)
        return left * (1 - np.exp(-t * nu * k**2)) / max(min(left, 1 - left) / 5, 1 / 20) - past

    equation, t = nl.Equation(terms=[nl.FractionalLaplacian(order, 3)]), brentq(excess, *bracket)
    problem = equation, np.sin(k * RING.x), RING, t / 3, nl.Monotone()
    assert says("large viscosity", nl.discretise, *problem) == (past > 1)


def test_the_errors_of_split_steps_may_add_up_to_a_fiftieth_of_the_range(past):
    """For u' = t, Euler's step and two half steps differ by Δt² / 4."""

    def step(u, dt, t):
        return u + dt * t

    def run(dt):
        problem = checks.problem(nl.Equation(), np.sin, RING, 1, nl.MUSCL(), True)
        audit, u = dispersion_auditor(step, 1j * np.arange(19) ** 3, problem), np.array([1.0, 4.0])
        for steps in 2, 5:
            audit(u, step(u, dt, 1), dt, 1 + dt, steps)

    assert says("dispersive", run, (past * 4 * 3 / 50 / 7) ** 0.5) == (past > 1)


def test_dg_warns_of_a_cubic_flux_from_a_cell_peclet_number_of_two(past):
    equation = nl.Equation(lambda u: u**3, 3 * RING.dx / (2 * past))
    problem = equation, np.linspace(-1, 1, 36), RING, 1, nl.DG(1)
    assert says("not convex", nl.discretise, *problem) == (past > 1)


def test_ddg_warns_of_a_diffusion_that_varies_twentyfold(past):
    problem = nl.Equation(None, lambda u: u), np.linspace(1, 20 * past, 36), RING, 1, nl.DG(1)
    assert says("no stability guarantee", nl.discretise, *problem) == (past > 1)


@pytest.mark.parametrize(("scheme", "share"), [(nl.Spectral(), 1e-4), (nl.Splitting(), 1e-2)])
@pytest.mark.parametrize("k", [9, 10])
def test_the_tail_is_the_last_sixth_of_the_twelve_waves_in_use(past, scheme, share, k):
    u = 7 + 3 * (np.sin(RING.x) + past * share * np.sin(k * RING.x))
    problem = nl.Equation(nl.Burgers()), u, RING, 0, scheme
    assert says("too coarse", nl.solve, *problem) == (past > 1 and k >= 10)


def test_a_front_must_spread_two_and_a_half_times_as_fast_as_a_source_grows(past):
    growth = past * (3 / RING.dx + 2 * 0.2 / RING.dx**2) / 2.5
    equation = nl.Equation(nl.Linear(-3), 0.2, source=lambda x, t, u: growth * u)
    assert says("wrong speed", nl.solve, equation, RING.x < 3, RING, 1.1 / growth) == (past > 1)


@pytest.mark.parametrize("side", [1, -1])
def test_a_grid_may_cut_off_a_hundredth_of_the_range(past, side):
    x, u = np.arange(-3.0, 4), 2 + np.array([past / 20, 0, 0, 5, 0, 0, 0])[::side]
    whole = nl.solve(nl.Equation(), u, nl.Grid(-3.5, 3.5, 7), 0)
    for u0 in whole, nl.Profile(x, u):
        problem = nl.Equation(), u0, nl.Grid(-2, 2, 8, nl.Exterior(2, 2)), 0
        assert says("cuts off", nl.solve, *problem) == (past > 1)
