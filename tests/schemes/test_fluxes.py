import numpy as np
import pytest

from nlpde import (
    DG,
    Burgers,
    Equation,
    Exterior,
    Grid,
    Linear,
    Monotone,
    Periodic,
    discretise,
    solve,
)
from nlpde.analysis import distance, riemann
from nlpde.terms.fluxes import NAMES, convection


def buckley_leverett(u):
    return u**2 / (u**2 + (1 - u) ** 2 / 2)


PROBLEMS = {
    "shock": (Burgers(), 2, -1),
    "transonic rarefaction": (Burgers(-1), 1, -0.5),
    "buckley-leverett": (buckley_leverett, 1, 0),
    "cubic": (lambda u: u**3 / 3, -1, 1.2),
    "sine": (np.sin, 7, 0.5),
}


@pytest.mark.parametrize("f", [Linear(-2), Burgers(2), Burgers(-1), buckley_leverett, np.sin, abs])
@pytest.mark.parametrize("name", NAMES)
def test_fluxes_match_their_definitions(f, name):
    a, b = np.random.default_rng(0).uniform(-2, 5, (2, 20))
    values = f(np.linspace(a, b, 10001))
    speed = np.abs(np.diff(f(np.linspace(-2, 5, 70001)))).max() / 1e-4
    expected = {
        "engquist-osher": (f(a) + f(b) - np.sign(b - a) * np.abs(np.diff(values, axis=0)).sum(0))
        / 2,
        "godunov": np.where(a < b, values.min(axis=0), values.max(axis=0)),
        "lax-friedrichs": (f(a) + f(b) - speed * (b - a)) / 2,
    }[name]
    flux = convection(f, name, (-2, 5), check=True)
    assert flux.speed.now == pytest.approx(speed, rel=2e-5)
    assert flux.at_edges(a, b) == pytest.approx(expected, abs=7e-4)  # the spacing of the samples


def riemann_order(problem, scheme, coarse, fine):
    f, left, right = PROBLEMS[problem]
    exact, errors = riemann(f, left, right, 0.4), []
    for cells in coarse, fine:
        grid = Grid(-1, 1, cells, Exterior(left, right))
        solution = solve(
            Equation(f), np.where(grid.x < 0, left, right), grid, 0.4, scheme, check=False
        )
        errors.append(distance(solution, exact, 1))
    return np.log(errors[0] / errors[1]) / np.log(fine / coarse)


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("name", NAMES)
def test_monotone_converges_to_the_entropy_solution(problem, name):
    # At least Kuznetsov's 1/2. A jump allows 1, and up to a factor 2 for its place in a cell.
    assert 1 / 2 < riemann_order(problem, Monotone(name), 40, 320) < 4 / 3


@pytest.mark.parametrize("problem", [problem for problem in PROBLEMS if problem != "cubic"])
@pytest.mark.parametrize("name", NAMES)
def test_limited_dg_approaches_the_entropy_solution(problem, name):
    assert 1 / 2 < riemann_order(problem, DG(1, limiter="minmod", flux=name), 40, 320) < 4 / 3


def test_limited_dg_stalls_on_the_cubic_as_its_docstring_warns():
    assert riemann_order("cubic", DG(1, limiter="minmod"), 160, 640) < 1 / 2


def burgers_with(scheme, **options):
    return solve(Equation(Burgers()), [1, -1, 0.5, 0], Grid(0, 1, 4), 0.5, scheme, **options)


@pytest.mark.parametrize("make", [Monotone, lambda flux: DG(2, flux=flux)])
def test_a_users_scalar_flux_runs_like_the_built_in_one(make):
    own = burgers_with(make(lambda a, b: max(a, -b, 0) ** 2 / 2), dt=0.04)
    assert own.coefficients == pytest.approx(burgers_with(make("godunov"), dt=0.04).coefficients)


def test_a_users_viscosity_shortens_the_step():
    scheme = Monotone(lambda a, b: (a**2 + b**2) / 4 - 5 * (b - a))
    with pytest.raises(ValueError, match=r"limit 0\.025 "):  # Δx / 10
        burgers_with(scheme, dt=0.026)


def test_a_users_flux_must_be_consistent_and_monotone():
    with pytest.raises(ValueError, match=r"F\(u, u\) = f\(u\)"):
        burgers_with(Monotone(lambda a, b: a))
    central = Monotone(lambda a, b: (a**2 + b**2) / 4)
    with pytest.raises(ValueError, match="must rise with a and fall with b"):
        burgers_with(central)
    assert burgers_with(central, dt=0.5, check=False).u.tolist() == [0.5, -0.625, 1, 0.125]


@pytest.mark.parametrize("scheme", [Monotone(), DG(2)])
def test_a_flux_need_not_exist_beyond_the_data(scheme):
    solution = solve(
        Equation(lambda u: u**1.5), lambda x: x < 1, Grid(0, 4, 40, Periodic()), 1, scheme
    )
    assert solution.u.mean() == pytest.approx(1 / 4)


@pytest.mark.parametrize(
    ("f", "size", "speed"), [(np.cos, 1e-5, 1e-5), (np.exp, 1e-10, 1), (lambda u: 1e10 + u, 1, 1)]
)
def test_round_off_in_a_flux_is_not_taken_for_a_slope(f, size, speed):
    discrete = discretise(Equation(f), [0, size], Grid(0, 2, 2), 1, Monotone())
    assert discrete.limit * speed == pytest.approx(1, rel=0.02)
