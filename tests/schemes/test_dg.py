import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from nlpde import (
    DG,
    Burgers,
    Equation,
    Exterior,
    FractionalLaplacian,
    Grid,
    Linear,
    Minmod,
    Periodic,
    Reaction,
    discretise,
    solve,
)
from nlpde.analysis import convergence, distance, project, variation

seeded = settings(max_examples=30, derandomize=True, deadline=None, database=None)
quadratics = arrays(float, (3, 6), elements=st.floats(-1 / 3, 1 / 3))


def observed_order(equation, u0, exact, scheme, cells):
    def error(dx):
        grid = Grid(0, 2 * np.pi, round(2 * np.pi / dx), Periodic())
        return distance(solve(equation, u0, grid, 0.5, scheme), exact)

    return convergence(error, 2 * np.pi / np.array(cells)).order


@pytest.mark.parametrize("degree", range(6))
def test_linear_order_is_degree_plus_one(degree):
    equation = Equation(Linear(-3), terms=[FractionalLaplacian(0.5, 0.5), Reaction(1)])

    def exact(x):
        return np.exp((1 - 0.5 * 2**0.5) / 2) * np.sin(2 * x + 3)

    cells = [20, 40] if degree else [200, 400]
    order = observed_order(equation, lambda x: np.sin(2 * x), exact, DG(degree), cells)
    assert order == pytest.approx(degree + 1, abs=0.15)


@pytest.mark.parametrize("degree", range(4))
@pytest.mark.parametrize(("f", "slope"), [(Burgers(), lambda u: u), (np.exp, np.exp)])
def test_nonlinear_order_is_degree_plus_one(degree, f, slope):
    def u0(x):
        return 1 + np.sin(x) / 5

    def exact(x):
        u = u0(x)
        for _ in range(40):  # along characteristics; a contraction before the shock
            u = u0(x - 0.5 * slope(u))
        return u

    order = observed_order(Equation(f), u0, exact, DG(degree), [40, 80])
    assert order == pytest.approx(degree + 1, abs=0.15)


@pytest.mark.parametrize("degree", [0, 1, 2, 3, 5, 7])
@pytest.mark.parametrize(
    "equation",
    [
        Equation(Linear(1)),
        Equation(terms=[FractionalLaplacian(0.9)]),
        Equation(Linear(-1), terms=[FractionalLaplacian(0.5, 5), Reaction(-20)]),
    ],
    ids=["transport", "fractional", "all"],
)
def test_the_limit_is_stable_and_within_a_factor_two_of_sharp(degree, equation):
    discrete = discretise(equation, np.sin, Grid(0, 1, 12, Periodic()), 1, DG(degree))
    units = np.eye(discrete.state.size).reshape(-1, *discrete.state.shape)
    rates = np.linalg.eigvals([discrete.rate(unit).ravel() for unit in units])

    def amplification(dt):
        return np.abs(np.polyval([1 / 6, 1 / 2, 1, 1], dt * rates)).max()

    assert amplification(discrete.limit) < 1 + 1e-12
    assert amplification(2 * discrete.limit) > 1.01


@pytest.mark.parametrize("degree", [0, 1, 2, 4])
def test_a_shock_survives_steps_at_the_limit(degree):
    problem = Equation(Burgers()), lambda x: 1 + np.sin(x), Grid(0, 2 * np.pi, 20, Periodic()), 6
    solution = solve(*problem, DG(degree), dt=discretise(*problem, DG(degree)).limit)
    assert np.abs(solution.u - 1).max() < np.pi / 6  # Oleinik's bound, half the period over t


@seeded
@given(
    u=quadratics,
    f=st.sampled_from([None, Linear(1), Burgers(), lambda u: u**3 - u]),
    flux=st.sampled_from(["engquist-osher", "godunov", "lax-friedrichs"]),
    order=st.floats(0.05, 0.95),
)
def test_mass_is_kept_and_energy_decays(u, f, flux, order):
    equation = Equation(f, terms=[FractionalLaplacian(order, 0.01)])
    grid = Grid(0, 1, 6, Periodic())
    rate = discretise(equation, np.linspace(-1, 1, 6), grid, 1, DG(2, flux=flux)).rate(u)
    assert rate[0].sum() == pytest.approx(0, abs=1e-12)
    assert (u * rate).sum(axis=1) @ [1, 1 / 3, 1 / 5] <= 1e-12


def test_an_inflow_state_fills_the_grid():
    solution = solve(Equation(Linear(-1)), np.sin, Grid(0, 1, 2, Exterior(9, 2)), 8, DG(3))
    assert solution(np.linspace(0, 1, 9)) == pytest.approx(2, abs=1e-10)


@seeded
@given(u=quadratics)
def test_the_limiter_keeps_averages_and_their_variation_cannot_grow(u):
    grid = Grid(0, 1, 6, Periodic())
    limited = Minmod().apply(u, grid)
    assert (limited[0] == u[0]).all()
    discrete = discretise(Equation(Burgers()), [1] * 6, grid, 1, DG(2, limiter="minmod"))
    after = discrete.step(limited, discrete.limit)
    assert variation(project(after[0], grid)) <= variation(project(u[0], grid)) + 1e-13


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_the_limiter_removes_the_overshoot_at_a_shock(degree):
    def overshoot(limiter):
        grid, scheme = Grid(-1, 1, 20, Exterior(2, 1)), DG(degree, limiter=limiter)
        solution = solve(Equation(Burgers()), lambda x: 1 + (x < 0.03), grid, 0.3, scheme)
        return np.abs(solution(np.linspace(-1, 1, 401)) - 1.5).max() - 0.5

    assert overshoot("minmod") < 1e-13
    assert overshoot(None) > 0.05


def test_a_tvb_bound_spares_smooth_extrema():
    def order(limiter):
        scheme = DG(2, limiter=limiter)
        return observed_order(
            Equation(Linear(2)), np.sin, lambda x: np.sin(x - 1), scheme, [20, 80]
        )

    assert order(Minmod(1)) == pytest.approx(3, abs=0.15)
    assert 1.5 < order("minmod") < 2.5


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: DG(-1), "degree must be an integer from 0 to 32; got -1"),
        (lambda: DG(1.5), "degree .* got 1.5"),
        (lambda: DG(1, limiter="superbee"), "limiter .*'minmod'.* got 'superbee'"),
        (lambda: DG(1, flux=None), "flux .* got None"),
        (lambda: Minmod(-1), "bound must be at least 0; got -1"),
    ],
)
def test_bad_options_are_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()
