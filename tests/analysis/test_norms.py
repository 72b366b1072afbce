import numpy as np
import pytest

from nlpde import (
    Burgers,
    Equation,
    Exterior,
    FractionalLaplacian,
    Grid,
    Linear,
    NoFlux,
    Outflow,
    Periodic,
    solve,
)
from nlpde.analysis import distance, leakage, norm, project, seminorm, variation


@pytest.mark.parametrize("jump", [1e-6, 0.1, 1 / 3, 0.5, 0.77, 1 - 1e-6])
@pytest.mark.parametrize("degree", [0, 1, 4])
def test_a_jump_inside_a_cell_is_projected_exactly(jump, degree):
    u = project(lambda x: x < jump, Grid(-1, 2, 3), degree).initial
    legendre = [np.polynomial.Legendre.basis(p, [0, 1]) for p in range(degree + 1)]
    expected = [(2 * p + 1) * each.integ(lbnd=0)(jump) for p, each in enumerate(legendre)]
    assert u[:, 1] == pytest.approx(expected, abs=1e-11)
    assert u[0, [0, 2]] == pytest.approx([1, 0], abs=1e-15)


def test_projection_on_a_large_grid_gives_the_cell_averages():
    grid = Grid(0, 4e4, 40000)
    assert np.abs(project(np.cos, grid).u - np.diff(np.sin(grid.edges))).max() < 1e-10


@pytest.mark.parametrize("size", [1e-200, 1, 1e200])
@pytest.mark.parametrize(
    ("p", "expected"), [(1, 2), (2, (8 / 3) ** 0.5), (4, 6.4**0.25), (np.inf, 2)]
)
def test_norms_of_a_ramp(size, p, expected):
    assert norm(project(lambda x: size * x, Grid(0, 2, 3), 1), p) / size == pytest.approx(expected)


def test_distance_between_grids_that_do_not_nest():
    halves, thirds = project([0, 1], Grid(0, 1, 2)), project([0, 3, 1], Grid(0, 1, 3))
    assert distance(halves, thirds, 1) == pytest.approx(3 / 6 + 2 / 6)
    assert distance(halves, halves) == 0


@pytest.mark.parametrize(("boundary", "expected"), [(Exterior(3, -1), 6), (Periodic(), 2)])
def test_variation_counts_the_jumps_at_the_ends(boundary, expected):
    assert variation(project(lambda x: x, Grid(0, 1, 4, boundary), 1)) == pytest.approx(expected)


@pytest.mark.parametrize("s", [0.1, 0.4])
def test_seminorm_of_a_box(s):
    box = project([6] * 5, Grid(0, 3, 5, Exterior(5, 5)))
    assert seminorm(box, s) ** 2 == pytest.approx(2 * 3 ** (1 - 2 * s) / (s * (1 - 2 * s)))


def test_seminorm_of_a_sine():
    # 2π / c_λ, with c_λ = 1 / √(8π) at λ = 1/2.
    sine = project(np.sin, Grid(0, 2 * np.pi, 8, Periodic()), 6)
    assert seminorm(sine, 0.25) ** 2 == pytest.approx(2 * np.pi * np.sqrt(8 * np.pi))


def test_unequal_exterior_states_have_no_finite_seminorm():
    assert seminorm(project([0], Grid(0, 1, 1, Exterior(0, 1))), 0.25) == np.inf


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda u: norm(u, 0.5), "p"),
        (lambda u: norm(u.u), "solution"),
        (lambda u: variation(u.u), "solution"),
        (lambda u: seminorm(u.u, 0.25), "solution"),
        (lambda u: seminorm(u, 0.5), "s"),
        (lambda u: distance(u, u.u), "other"),
    ],
)
def test_bad_input_is_refused(call, name):
    with pytest.raises(ValueError, match=f"^{name} must be"):
        call(project([1], Grid(0, 1, 1)))


def leakage_of_a_standing_shock(order, end, cells):
    equation = Equation(Burgers(), terms=[FractionalLaplacian(order)])
    grid = Grid(-end, end, cells, Exterior(1, -1))
    return leakage(solve(equation, lambda x: -np.sign(x), grid, 2))


@pytest.mark.parametrize("order", [0.5, 1.5])
def test_leakage_sees_an_odd_datum_on_a_short_grid(order):
    assert leakage_of_a_standing_shock(order, 2, 80) > 0.01


def test_leakage_of_an_odd_datum_is_no_more_than_its_tail():
    """Far from a jump of 2, the term changes u at the rate 2 c |x|^(-λ) / λ."""
    rate = 2 * FractionalLaplacian(1.5).constant * 180**-1.5 / 1.5
    assert leakage_of_a_standing_shock(1.5, 200, 800) < 2 * rate


@pytest.mark.parametrize("cells", [100, 800])
@pytest.mark.parametrize("boundary", [Exterior(), Exterior(Outflow(), Outflow())])
def test_leakage_sees_odd_heat_reach_the_ends_on_any_grid(boundary, cells):
    def leaked(end):
        grid = Grid(-end, end, cells, boundary)
        return leakage(solve(Equation(diffusion=1), lambda x: x * (abs(x) < 1), grid, 0.5))

    assert leaked(2) > 1e-3
    assert leaked(12) < 1e-9  # the tails are Gaussian


@pytest.mark.parametrize("boundary", [Periodic(), Exterior(NoFlux(), NoFlux())])
def test_nothing_leaks_from_a_ring_or_between_closed_walls(boundary):
    assert leakage(solve(Equation(diffusion=1), np.sign, Grid(-1, 1, 40, boundary), 0.5)) < 1e-12


@pytest.mark.parametrize(("t", "share"), [(8.5, 0), (9.25, 0.25), (12, 1)])
def test_leakage_of_one_sign_is_the_mass_that_has_left(t, share):
    run = solve(Equation(Linear(1)), lambda x: x < 1, Grid(0, 10, 1000), t)
    assert leakage(run) == pytest.approx(share, abs=1e-3)
