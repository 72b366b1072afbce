import math

import mpmath
import numpy as np
import pytest
from scipy import integrate, special

from nlpde import (
    Burgers,
    Equation,
    Fowler,
    FractionalLaplacian,
    Grid,
    Linear,
    Monotone,
    Periodic,
    Reaction,
    Spectral,
    Splitting,
    Symbol,
    discretise,
    solve,
)
from nlpde.analysis import (
    convergence,
    distance,
    fourier_integral,
    hopf_cole,
    interpolate,
    norm,
    project,
    riemann,
    seminorm,
    sobolev_norm,
)
from nlpde.stepping.exponential import phi

DUNES = Equation(Burgers(), 1, [Fowler()])
SCHEMES = [Spectral(), Splitting("lie"), Splitting("strang"), Splitting(flow="exact")]


def ring(cells, half=np.pi):
    return Grid(-half, half, round(cells), Periodic())


def bell(x):
    return np.exp(-(x**2))


@pytest.mark.parametrize("order", [0.3, 1, 4 / 3, 1.8])
@pytest.mark.parametrize("x", [-1, 0, 0.7])
def test_the_symbol_is_that_of_the_integral(order, x):
    def curvature(z):
        return (4 * (x - z) ** 2 - 2) * bell(x - z)

    direct = integrate.quad(curvature, 0, 12, weight="alg", wvar=(1 - order, 0), epsabs=1e-13)[0]
    symbol = Fowler(order, 2).symbol
    image = fourier_integral(Equation(), lambda k: symbol(k) * np.sqrt(np.pi) * bell(k / 2), 0)
    assert image(x) == pytest.approx(-2 * direct, abs=1e-10)


def test_phi_functions_of_complex_and_tiny_arguments():
    z = np.outer([0, 1e-12, 1e-3, 1.99, 2.01, 30, 1e6], [-1, 1j, -0.6 + 0.8j]).ravel()
    for n, values in enumerate(phi(z, 7)):
        exact = [complex(mpmath.hyp1f1(1, n + 1, w)) / math.factorial(n) for w in z]
        assert values == pytest.approx(exact, rel=1e-12, abs=1e-300)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("cells", [64, 65])
@pytest.mark.parametrize("k", [0.1, 0.3, 2])
def test_growth_and_phase_of_a_single_mode(scheme, cells, k):
    equation = Equation(Linear(2), 1, [Fowler(), Symbol(lambda k: 1j * k**3), Reaction(0.1)])
    rate = -2j * k - k**2 - math.gamma(2 / 3) * (1j * k) ** (4 / 3) + 1j * k**3 + 0.1
    run = solve(equation, lambda x: np.cos(k * x), ring(cells, 10 * np.pi), 1.5, scheme)
    x = np.linspace(-50, 50, 77)
    assert run(x) == pytest.approx(np.exp(1.5 * rate + 1j * k * x).real, abs=1e-13)


@pytest.mark.parametrize("cells", [128, 129])
@pytest.mark.parametrize("flux", [Burgers(), lambda u: u * u / 2])
def test_spectral_against_hopf_cole(cells, flux):
    run = solve(Equation(flux, 0.2), np.sin, ring(cells), 1, Spectral(), 0.005)
    assert distance(run, hopf_cole(np.sin, 0.2, 1)) < 1e-9


@pytest.mark.parametrize(("method", "order"), [("lie", 1), ("strang", 2)])
@pytest.mark.parametrize("odd", [0, 1])
def test_splitting_against_hopf_cole(method, order, odd):
    exact = hopf_cole(np.sin, 0.2, 1)

    def error(dx, flow):
        grid, scheme = ring(2 * np.pi / dx + odd), Splitting(method, flow=flow)
        dt = grid.dx / 2 if flow else None  # an order in Δt needs equal steps
        return distance(solve(Equation(Burgers(), 0.2), np.sin, grid, 1, scheme, dt), exact)

    widths = np.pi / np.array([64, 128])
    assert convergence(lambda h: error(h, "exact"), widths).order == pytest.approx(order, abs=0.1)
    assert convergence(lambda h: error(h, None), widths / 2).order == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize(
    ("scheme", "order"),
    [(Spectral(), 4), (Splitting("strang", flow="euler"), 1)]
    + [
        (Splitting(method, reverse=reverse, flow=flow, share=share), order)
        for method, order in [("lie", 1), ("strang", 2)]
        for reverse in (False, True)
        for flow, share in [(None, 0.5), ("exact", 0.5), (None, 0)]
    ],
)
def test_order_in_time(scheme, order):
    def run(dt):
        return solve(DUNES, lambda x: 2 * bell(x / 2), ring(128, 16), 1, scheme, dt)

    study = convergence(lambda dt: distance(run(dt), run(dt / 2)), [1 / 64, 1 / 128])
    assert study.order == pytest.approx(order, abs=0.1)


def test_one_lie_step_is_the_papers():
    grid, dt = ring(33), 0.01
    u, k = np.random.default_rng(0).random(33), np.fft.fftfreq(33, 1 / 33)
    ahead, behind = np.roll(u, -1), np.roll(u, 1)
    w = u - dt / (4 * grid.dx) * (ahead**2 - behind**2)
    w += 0.3 * dt * (ahead - 2 * u + behind) / grid.dx**2
    symbol = -0.7 * k**2 - math.gamma(2 / 3) * (1j * k) ** (4 / 3)
    expected = np.fft.ifft(np.exp(dt * symbol) * np.fft.fft(w)).real
    assert solve(DUNES, u, grid, dt, Splitting("lie", share=0.3), dt).u == pytest.approx(expected)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("cells", [1, 2, 3, 200, 201])
def test_mass_is_conserved(scheme, cells):
    equation = Equation(np.sin, 1, [Fowler(), FractionalLaplacian(0.5)])
    run = solve(equation, bell, ring(cells, 10), [0, 2], scheme, check=False)
    assert run.u.sum() == pytest.approx(run.states[0].sum(), rel=1e-12)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_default_step_survives_growth(scheme):
    run = solve(DUNES, lambda x: 1e-3 * np.cos(0.3 * x), ring(128, np.pi / 0.3), 300, scheme)
    assert 0.3 < run.u.max() < 3


def test_convection_is_free_of_aliasing():
    discrete = discretise(Equation(Burgers()), lambda x: np.cos(10 * x), ring(32), 1, Spectral())
    assert np.abs(discrete.rate(discrete.state)).max() < 1e-12


@pytest.mark.parametrize("scheme", [Spectral(), Splitting("lie"), Splitting("strang")])
@pytest.mark.parametrize("viscosity", [1e-3, 0.03, 0.3, 3])
def test_the_limit_is_sufficient(scheme, viscosity):
    u0 = 2 + 1e-6 * np.random.default_rng(0).normal(size=64)
    equation = Equation(Burgers(), viscosity)
    dt = min(discretise(equation, u0, ring(64), 1, scheme).limit, 10)
    run = solve(equation, u0, ring(64), 300 * dt, scheme, dt, check=False)
    assert run.u.std() <= u0.std()


def test_splitting_warns_of_a_shock():
    with pytest.warns(UserWarning, match="too coarse"):
        solve(Equation(Burgers()), lambda x: 0.5 + np.sin(x), ring(128), 2, Splitting())


def test_the_papers_condition_alone_is_refused():
    with pytest.raises(ValueError, match=r"limit 0\.001 "):
        solve(Equation(Burgers(), 1e-3), np.ones(64), ring(64), 1, Splitting("lie"), 0.05)


def test_spectral_warns_once_even_of_a_passing_shock(recwarn):
    equation = Equation(Burgers(), 0.02)
    solve(equation, np.sin, ring(1024), 2, Spectral())
    assert not recwarn
    solve(equation, np.sin, ring(64), 100, Spectral())
    assert [(w.filename, "too coarse" in str(w.message)) for w in recwarn] == [(__file__, True)]


@pytest.mark.parametrize(
    ("equation", "scheme", "message"),
    [
        (Equation(Burgers(), 0, [Fowler()]), Spectral(), "ill-posed"),
        (Equation(None, 0, [Fowler(), FractionalLaplacian(1.2)]), Splitting(), "ill-posed"),
        (Equation(None, 1, [Symbol(lambda k: k**4)]), Spectral(), "ill-posed"),
        (DUNES, Splitting(share=1), "share"),
        (DUNES, Splitting(share=0, flow="euler"), "flow"),
        (DUNES, Monotone(), r"Splitting\(\) or Spectral\(\)"),
        (Equation(None, np.exp), Spectral(), r"Monotone\(\) or DG"),
        (Equation(terms=[Symbol(lambda k: -1 / k)]), Spectral(), "finite.*k = 0"),
        (Equation(terms=[Symbol(lambda k: 1j + k * 0)]), Spectral(), "real at k = 0"),
        (Equation(terms=[Symbol(math.cos)]), Spectral(), "each k"),
    ],
)
def test_refusals(equation, scheme, message):
    with pytest.raises(ValueError, match=message):
        solve(equation, np.sin, ring(32), 1, scheme)


@pytest.mark.parametrize(
    "terms", [[Fowler(0.5)], [Fowler(1)], [Fowler(), FractionalLaplacian(1.5)]]
)
def test_well_posed_without_viscosity(terms):
    assert norm(solve(Equation(terms=terms), np.sin, ring(32), 1, Spectral())) <= 1.001 * np.pi**0.5


def test_a_wall_is_refused_with_advice():
    with pytest.raises(ValueError, match=r"Spectral\(\) on a Periodic\(\) grid"):
        solve(DUNES, bell, Grid(-5, 5, 32), 1, Monotone())


@pytest.mark.parametrize("cells", [8, 9])
def test_sobolev_norms(cells):
    u = interpolate(lambda x: 1 + np.sin(3 * x), ring(cells))
    for s in -1, 0, 1.5:
        assert sobolev_norm(u, s) ** 2 == pytest.approx(np.pi * (2 + 10**s))
    assert norm(u) == pytest.approx(sobolev_norm(u, 0))
    assert seminorm(u, 0.25) == pytest.approx(seminorm(project(u, ring(40), 4), 0.25))
    with pytest.raises(ValueError, match="interpolate"):
        sobolev_norm(project(np.sin, ring(cells)), 1)


def test_hopf_cole_against_bessel_series():
    x, n = np.linspace(-3, 3, 25)[:, None], np.arange(1, 60)
    terms = special.ive(n, 1 / 0.4) * np.exp(-0.2 * n**2)
    series = 0.8 * (np.sin(n * x) @ (n * terms))
    series /= special.ive(0, 1 / 0.4) + 2 * np.cos(n * x) @ terms
    assert hopf_cole(np.sin, 0.2, 1)(x[:, 0]) == pytest.approx(series, abs=1e-11)


@pytest.mark.parametrize(("left", "right"), [(1, 0), (-1, 2)])
def test_hopf_cole_with_a_tiny_viscosity(left, right):
    x = np.linspace(-2.05, 2.95, 11)
    u = hopf_cole(lambda x: np.where(x < 0, left, right), 1e-5, 1)(x)
    assert u == pytest.approx(riemann(Burgers(), left, right, 1)(x), abs=1e-3)
