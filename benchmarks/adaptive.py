"""Fowler's equation, KdV and Kuramoto-Sivashinsky, with steps chosen from a tolerance."""

from collections.abc import Iterator, Sequence
from importlib import import_module
from typing import Any

import numpy as np

from benchmarks import fowler
from benchmarks.race import Entrant, Race, relative_to
from benchmarks.timing import Row, Run
from benchmarks.waves import Waves

ENDS = {"Fowler": 1, "KdV": 1, "KS": 30}
DIGITS = range(2, 14)  # the tolerance is 10 to the minus this
# IF45DP is far more accurate than its tolerance.
RKSTIFF: dict[str, Sequence[float]] = {
    **dict.fromkeys(("IF34", "ETD34", "ETD35"), DIGITS[2:]),
    "IF45DP": (2, 2.25, 2.5, 2.75, 3),
}


def solitons(t: float) -> Any:
    """The two solitons of u_t + 6 u u_x + u_xxx = 0 that are 6 sech² x at t = 0."""
    x = -20 + 40 / 512 * (np.arange(512) + 0.5)
    above = 3 + 4 * np.cosh(2 * x - 8 * t) + np.cosh(4 * x - 64 * t)
    return 12 * above / (3 * np.cosh(x - 28 * t) + np.cosh(3 * x - 36 * t)) ** 2


def dispersion(k: Any) -> Any:
    return 1j * k**3


def flame(k: Any) -> Any:
    return k**2 - k**4


_ANGLE = 2 * np.pi / 512 * (np.arange(512) + 0.5)
PROBLEMS = {
    "Fowler": fowler.WAVES,
    "KdV": Waves(solitons(-0.5), dispersion, 6),
    "KS": Waves(
        np.cos(_ANGLE) * (1 + np.sin(_ANGLE)), flame, length=32 * np.pi
    ),  # Kassam and Trefethen's
}


def ours(digits: float, name: str) -> Run:
    import nlpde

    waves, scheme = PROBLEMS[name], nlpde.Spectral(10.0**-digits)
    grid = nlpde.Grid(0, waves.length, len(waves.datum), nlpde.Periodic())
    equation = {
        "Fowler": nlpde.Equation(nlpde.Burgers(), 1, [nlpde.Fowler()]),
        "KdV": nlpde.Equation(nlpde.Burgers(6), terms=[nlpde.Symbol(dispersion)]),
        "KS": nlpde.Equation(nlpde.Burgers(), terms=[nlpde.Symbol(flame)]),
    }[name]
    return lambda: nlpde.solve(equation, waves.datum, grid, ENDS[name], scheme).u


def rkstiff(digits: float, name: str, method: str) -> Run:
    from rkstiff.solveras import SolverConfig

    waves, solver = PROBLEMS[name], getattr(import_module(f"rkstiff.{method.lower()}"), method)

    def run() -> Any:
        stepper = solver(waves.symbol, waves.convection, SolverConfig(epsilon=10.0**-digits))
        spectrum = stepper.evolve(waves.transform(waves.datum), 0, ENDS[name], store_data=False)
        return waves.values(spectrum)

    return run


def scipy(digits: float, name: str, method: str) -> Run:
    """BDF gets the symbol as its Jacobian."""
    from scipy import integrate, sparse

    waves, tolerance = PROBLEMS[name], 10.0**-digits
    start = waves.transform(waves.datum)
    options = {"rtol": tolerance, "atol": tolerance}
    if method == "BDF":
        options["jac"] = sparse.diags(waves.symbol, format="csc")

    def rate(t: float, v: Any) -> Any:
        return waves.symbol * v + waves.convection(v)

    def run() -> Any:
        result = integrate.solve_ivp(rate, (0, ENDS[name]), start, method, [ENDS[name]], **options)
        return waves.values(result.y[:, -1])

    return run


def race(name: str, exact: Any, goal: float, scipy_method: str) -> Race:
    peers = [
        Entrant(f"rkstiff, {method}", rkstiff, digits, (name, method), cold=False)
        for method, digits in RKSTIFF.items()
        if (name, method) != ("KS", "IF45DP")  # its factors overflow
    ]
    return Race(
        f"adaptive_{name.lower()}",
        f"{name}, with adaptive steps",
        relative_to(exact),
        (goal,),
        [
            Entrant("nlpde, Spectral", ours, DIGITS, (name,)),
            *peers,
            Entrant(f"SciPy, {scipy_method}", scipy, DIGITS, (name, scipy_method), cold=False),
        ],
        "relative L² error",
        "digits",
    )


def rows() -> Iterator[Row]:
    yield from race("Fowler", fowler.rkstiff(2000)(), 1e-8, "BDF").rows()
    yield from race("KdV", solitons(0.5), 1e-6, "DOP853").rows()
    yield from race("KS", rkstiff(11, "KS", "ETD35")(), 1e-6, "BDF").rows()
