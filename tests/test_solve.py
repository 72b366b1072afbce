import math
import pickle
import re

import numpy as np
import pytest

from nlpde import (
    DG,
    BlowUpError,
    Burgers,
    Equation,
    Exterior,
    FractionalLaplacian,
    Grid,
    Linear,
    Monotone,
    Periodic,
    Reaction,
    Relaxation,
    discretise,
    solve,
)

either_scheme = pytest.mark.parametrize("scheme", [Monotone(), DG(2)], ids=["monotone", "dg"])


def run(**changes):
    equation, grid = Equation(Linear(1)), Grid(0, 1, 4, Periodic())
    defaults = {"equation": equation, "u0": np.sin, "grid": grid, "t": 1, "scheme": Monotone()}
    return solve(**defaults | changes)


def fractal(flux=None, order=0.5, strength=1):
    return Equation(flux, terms=[FractionalLaplacian(order, strength)])


class Dispersion:
    def symbol(self, k):
        return 1j * k**3


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"u0": [0, np.nan, 0, 0]}, "u0 must be finite; got nan at x = 0.375"),
        ({"u0": lambda x: np.log(x - 0.5)}, "u0 must be finite; got nan at x = "),
        ({"u0": lambda x: math.log(x - 0.5)}, "u0 failed at 0.0"),
        ({"u0": lambda x, t: x}, "u0 failed at .* missing 1 required"),
        ({"u0": [1j, 0, 0, 0]}, r"u0 must be real numbers; got \[1j"),
        ({"u0": lambda x: np.exp(1j * x)}, "u0 must be real"),
        ({"u0": lambda x: np.exp(1j * x) if x > 0 else 0}, "u0 must be real"),
        ({"u0": "sine"}, "u0 must be real"),
        ({"u0": [[1, 2], [3]]}, "u0 must be real"),
        ({"u0": np.ma.masked_less([0, 1, 2, 3], 1)}, "u0 .* masked"),
        ({"u0": np.ones(5)}, r"u0 .* each of the 4 cells; got shape \(5,\)"),
        ({"u0": np.ones((4, 1))}, r"u0 .* got shape \(4, 1\)"),
        ({"u0": lambda x: x[1:]}, "u0 must return one value per point"),
        *(({"t": t}, "t must be") for t in (-1, np.inf, [], [1, 1], [2, 1], [[1]], True, None, 1j)),
        *(({"dt": dt}, "dt must be a number") for dt in (0, -1, np.nan, "0.1")),
        ({"dt": 0.26}, "dt must be at most the stability limit 0.25 .* got 0.26"),
        ({"dt": 1e-10}, r"dt = 1e-10 needs more than the 1e\+09 steps"),
        ({"t": 1e300, "check": False}, "steps allowed"),
        ({"equation": Burgers()}, "equation must be an Equation"),
        ({"grid": (0, 1, 4)}, "grid must be a Grid"),
        ({"scheme": Monotone}, r"scheme must be .* Monotone\(\), DG"),
        ({"equation": fractal(strength=-1)}, "strength .* at least 0 .* got -1"),
        ({"equation": fractal(order=1), "scheme": DG(1)}, r"DG cannot treat .* Use MUSCL\(\)"),
        ({"equation": fractal(order=1), "scheme": Monotone(weights="galerkin")}, "below 1"),
        ({"equation": Equation(terms=[Dispersion()])}, "cannot treat .*Dispersion.* Use MUSCL"),
        ({"equation": Equation(None, np.exp, [Dispersion()])}, r"Use MUSCL\(\)$"),
        ({"equation": Equation(np.sqrt), "u0": [-1, 0, 1, 0]}, "flux must be finite; .* u = -1"),
        ({"equation": Equation(np.sign), "u0": [-1, 0, 2, 0]}, "flux must be continuous"),
        ({"grid": Grid(0, 1, 2**23), "scheme": DG(2)}, "unknowns; got 25165824"),
        ({"grid": Grid(0, 1, 2**24), "t": np.arange(10**6)}, "1,000,000 output times.* memory"),
    ],
)
def test_bad_input_is_refused_by_name(changes, message):
    with pytest.raises(ValueError, match=message):
        run(**changes)


@either_scheme
def test_the_limit_in_a_refusal_is_accepted(scheme):
    problem = {"equation": fractal(Burgers()), "scheme": scheme}
    with pytest.raises(ValueError, match="stability limit") as refusal:
        run(**problem, dt=1)
    limit = float(re.search(r"limit (\S+)", str(refusal.value))[1])
    assert run(**problem, dt=limit).steps == math.ceil(1 / limit)


def test_check_false_runs_unstable_steps_and_wrong_signs():
    sawtooth = [1, -1, 1, -1]
    assert run(u0=sawtooth, dt=0.5, check=False).u.tolist() == [9, -9, 9, -9]
    assert run(equation=fractal(strength=-1), u0=sawtooth, check=False).u[0] > 1


def test_a_blow_up_carries_the_last_finite_state():
    # Each step multiplies by exactly 2^10, so step 103 is the first beyond 2^1024.
    with pytest.raises(BlowUpError, match="after t = 102;") as caught:
        run(equation=Equation(terms=[Reaction(1023)]), u0=[1] * 4, t=[1, 200], dt=1)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.time, error.solution.times.tolist()) == (102, [1, 102])
    assert error.solution.states[:, 0].tolist() == [2.0**10, 2.0**1020]


@pytest.mark.parametrize("flux", [lambda u: max(u, 0) ** 3, lambda u: 9 * u + math.sin(u)])
def test_a_scalar_flux_blows_up_like_any_other(flux):
    with pytest.raises(BlowUpError):
        run(equation=Equation(flux), u0=[2, 0, 1, 0], t=1000, dt=1, check=False)


def test_a_run_lands_on_each_output_time():
    # Inflow at unit rate makes the mass a clock.
    times = [0, 0.1, 1 / 3, 0.34, 2]
    solution = run(u0=np.zeros(40), grid=Grid(0, 10, 40, Exterior(1, 0)), t=times, dt=0.2)
    assert solution.times.tolist() == times
    assert solution.states.sum(axis=1) / 4 == pytest.approx(times, abs=1e-14)
    assert solution.steps == 1 + 2 + 1 + 9


@either_scheme
def test_the_callers_arrays_are_neither_altered_nor_shared(scheme):
    u0, t = np.arange(4.0), np.array([0, 0.5])
    solution = run(equation=fractal(Burgers()), u0=u0, t=t, scheme=scheme)
    for array in solution.times, solution.initial, solution.coefficients:
        array[:] = -1
    assert (u0.tolist(), t.tolist()) == ([0, 1, 2, 3], [0, 0.5])


@either_scheme
@pytest.mark.parametrize("dtype", [int, np.uint8, bool, np.float32, object])
def test_any_real_array_is_a_datum(scheme, dtype):
    u0 = np.array([1.0, 0, 0, 1])
    assert (run(u0=u0.astype(dtype), scheme=scheme).u == run(u0=u0, scheme=scheme).u).all()


@either_scheme
@pytest.mark.parametrize(
    "sine",
    [
        math.sin,
        lambda v: math.sin(v) if v > 0 else -math.sin(-v),
        lambda v: [math.sin(each) for each in v],
        lambda v: np.sin(v, out=v),
    ],
    ids=["math", "branching", "loop", "in-place"],
)
def test_functions_may_be_written_in_any_style(scheme, sine):
    expected = run(equation=Equation(np.sin), scheme=scheme).u
    assert run(equation=Equation(sine), u0=sine, scheme=scheme).u == pytest.approx(expected)


@either_scheme
@pytest.mark.parametrize("flux", [None, lambda u: u**3 - u], ids=["no flux", "cubic"])
@pytest.mark.parametrize(("length", "size"), [(2.0**-30, 2.0**40), (2.0**30, 2.0**-40)])
def test_the_units_do_not_matter(scheme, flux, length, size):
    def in_units(length, size):
        scaled = flux and (lambda u: size * length**0.5 * flux(u / size))
        grid = Grid(0, length, 20, Exterior(size, 0))
        t = 0.2 * length**0.5
        problem = fractal(scaled), lambda x: size * np.cos(5 * x / length), grid, t
        return solve(*problem, scheme, check=False).u

    assert in_units(length, size) / size == pytest.approx(in_units(1, 1), abs=1e-12)


@pytest.mark.parametrize("scheme", [Monotone(), Monotone(weights="laplacian-power"), DG(3)])
@pytest.mark.parametrize("boundary", [Exterior(-2, -2), Periodic()])
@pytest.mark.parametrize("cells", [1, 2, 400])
def test_a_constant_state_stays_constant(scheme, boundary, cells):
    solution = solve(fractal(np.sin), lambda x: -2, Grid(0, cells, cells, boundary), 1, scheme)
    assert solution(np.linspace(0, cells, 50)) == pytest.approx(-2, abs=1e-13)


@pytest.mark.parametrize("scheme", [Monotone(), DG(0)])
def test_one_cell_settles_at_the_mean_of_the_exterior_states(scheme):
    solution = solve(fractal(), [0], Grid(0, 1, 1, Exterior(1, 4)), 30, scheme)
    assert solution.u == pytest.approx([2.5], abs=1e-13)


def test_two_periodic_cells_relax_at_the_rate_of_a_square_wave():
    # Its mode nπ, for odd n, holds the share 8 / (nπ)² of the energy.
    zeta = 2.612375348685488  # ζ(3/2)
    rate = 8 * np.pi**-1.5 * (1 - 2**-1.5) * zeta
    discrete = discretise(fractal(), [1, -1], Grid(0, 2, 2, Periodic()), 1, Monotone())
    assert discrete.rate(discrete.state) == pytest.approx([-rate, rate], rel=1e-13)


def test_a_function_that_reduces_its_argument_is_no_constant():
    grid = Grid(-1, 1, 4)
    for square in lambda x: np.dot(x, x), lambda x: x * x if x.is_integer() else x**2:
        assert solve(Equation(), square, grid, 0, Monotone()).u * 12 == pytest.approx([7, 1, 1, 7])


@pytest.mark.parametrize(
    ("term", "option", "value"),
    [
        (FractionalLaplacian(0.99), "weights", "laplacian-power"),
        (Relaxation(1, 0.01), "factors", "matched"),
    ],
)
def test_a_far_too_viscous_default_names_its_cure(term, option, value):
    problem = Equation(terms=[term]), np.sin, Grid(0, 2 * np.pi, 128, Periodic())
    with pytest.warns(UserWarning, match=f"{option}='{value}'"):
        solve(*problem, 0, Monotone())
    assert solve(*problem, 1, Monotone(**{option: value})).u.max() == pytest.approx(
        1 / np.e, abs=0.01
    )
