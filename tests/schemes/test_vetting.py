"""A scheme outside its competence says so, once; inside it, nothing."""

import numpy as np
import pytest

from nlpde import DG, Equation, Exterior, FractionalLaplacian, Grid, Monotone, Periodic, solve

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "flux", [lambda u: u**2 / (u**2 + (1 - u) ** 2 / 2), lambda u: (u - 0.5) ** 3]
)
def test_dg_refuses_a_shock_of_a_flux_that_is_not_convex(flux):
    problem = Equation(flux), np.zeros_like, Grid(0, 1, 50, Exterior(1, 0)), 0.1
    with pytest.raises(ValueError, match=r"convex to concave.*MUSCL"):
        solve(*problem, DG(2, limiter="minmod"))
    solve(*problem, DG(0))


def test_a_water_flood_by_the_suggested_scheme_has_welges_front():
    equation = Equation(lambda u: u**2 / (u**2 + (1 - u) ** 2 / 2))
    run = solve(equation, np.zeros_like, Grid(0, 1, 400, Exterior(1, 0)), 0.5, Monotone())
    assert run.x[run.u > 0.2][-1] == pytest.approx((1 + 3**0.5) / 4, abs=0.01)


def decay(order, cells, scheme):
    grid = Grid(0, 2 * np.pi, cells, Periodic())
    run = solve(
        Equation(terms=[FractionalLaplacian(order)]), lambda x: np.sin(4 * x), grid, 0.25, scheme
    )
    return run.u.max() / np.exp(-(4**order) / 4)


@pytest.mark.parametrize(("order", "coarse", "fine"), [(0.95, 128, 4096), (0.7, 24, 512)])
def test_viscous_weights_are_judged_by_the_grid_and_the_datum(order, coarse, fine):
    with pytest.warns(UserWarning, match="laplacian-power"):
        assert decay(order, coarse, Monotone()) < 0.8
    assert decay(order, fine, Monotone()) == pytest.approx(1, abs=0.05)
    assert decay(order, 512, Monotone(weights="laplacian-power")) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("scheme", [Monotone(), DG(2), DG(2, limiter="minmod")], ids=repr)
def test_a_pole_outside_the_data_does_no_harm(scheme):
    problem = Equation(lambda u: u / (0.2 + u)), lambda x: 1.0 * (abs(x - 1) < 0.503)
    run = solve(*problem, Grid(0, 4, 200, Periodic()), 0.2, scheme)
    assert run.u.sum() * run.grid.dx == pytest.approx(1.006)
    # The rear is a shock of speed f(1) / 1.
    assert run.x[run.u > 0.5][0] == pytest.approx(0.497 + 0.2 / 1.2, abs=2 * run.grid.dx)


@pytest.mark.parametrize("t", [0.01, 0.1, 1])
def test_a_jump_on_a_coarse_grid_is_an_ordinary_run(t):
    grid = Grid(-1, 1, 64, Periodic())
    run = solve(
        Equation(terms=[FractionalLaplacian(0.5)]), lambda x: x - np.sign(x), grid, t, Monotone()
    )
    assert np.abs(run.u).max() < 1
