"""Every term, wall, source and scheme, beside the plain program that a user would write.

Both run on the same cells. SciPy gets the loosest tolerance at which its error is within a tenth
of ours, or of the least that its own grid allows.
"""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

import nlpde as nl
from benchmarks import lines
from benchmarks.lines import Function, Lines, by_symbol, held, periodic
from benchmarks.timing import Row, Run, ratio, seconds
from nlpde import Equation, Exterior, Grid

CELLS = 200, 2000
FINEST = 8000
TOLERANCES = np.logspace(-2, -9, 15)
CLOSED = Exterior(nl.NoFlux(), nl.NoFlux())
RING = Grid(-np.pi, np.pi, 1, nl.Periodic())
ROD = Grid(-1, 1, 1, CLOSED)


@dataclass(frozen=True)
class Case:
    name: str
    equation: Equation
    datum: Function
    grid: Grid
    end: float
    peer: Lines | Function
    scheme: Any = nl.MUSCL()  # noqa: RUF009 (it is frozen)


def bell(x: Any) -> Any:
    return np.exp(-20 * x**2)


def cap(x: Any) -> Any:
    return np.maximum(1 - 9 * x**2, 0)


def zero(t: float) -> float:
    return 0.0


def burgers(u: Any, x: Any) -> Any:
    return u * u / 2


def logistic(x: Any, t: float, u: Any) -> Any:
    return u * (1 - u)


def bistable(x: Any, t: float, u: Any) -> Any:
    return u - u * u * u


def heater(x: Any, t: float, u: Any) -> Any:
    return bell(x) * np.sin(10 * t) - u


def sink(x: Any, t: float, u: Any) -> Any:
    return -1000 * u * u


def robin(t: float, u: Any, dx: float) -> tuple[float, float]:
    return u[0], u[-1] * (2 - 5 * dx) / (2 + 5 * dx)


def tide(t: float) -> Any:
    return np.sin(10 * t)


def laplace(k: Any) -> Any:
    return 1 / (1 + k**2) - 1


def dunes(k: Any) -> Any:
    return nl.Fowler().symbol(k) - k**2


def local_cases() -> Iterator[Case]:
    heat = Lines(primitive=np.asarray)
    coast = replace(ROD, left=-40, right=40)
    fisher = Equation(None, 1, source=logistic)
    yield Case("Heat", Equation(None, 1), bell, ROD, 0.1, heat)
    yield Case("Fisher–KPP", fisher, bell, coast, 12, replace(heat, source=logistic))
    yield Case(
        "Allen–Cahn",
        Equation(None, 1e-3, source=bistable),
        lambda x: x / 2 - 0.47 * np.sin(1.5 * np.pi * x),
        ROD,
        20,
        Lines(primitive=lambda u: 1e-3 * u, source=bistable),
    )
    peer = replace(heat, ghosts=periodic, source=logistic, method="BDF")
    yield Case(
        "Fisher–KPP on a ring", fisher, bell, replace(coast, boundary=nl.Periodic()), 12, peer
    )
    peer = Lines(primitive=lambda u: u * abs(u))
    yield Case("Porous medium", Equation(None, lambda u: 2 * abs(u)), cap, ROD, 0.05, peer)
    yield Case("Diffusion exp u", Equation(None, np.exp), bell, ROD, 0.1, Lines(primitive=np.exp))
    grid = replace(ROD, boundary=Exterior(nl.NoFlux(), nl.GivenFlux(lambda t, u: -5 * u)))
    yield Case(
        "Robin wall", Equation(None, 1), np.ones_like, grid, 0.3, replace(heat, ghosts=robin)
    )
    grid = replace(ROD, boundary=Exterior(tide, 0))
    peer = replace(heat, ghosts=held(tide, zero))
    yield Case("Moving wall value", Equation(None, 1), np.zeros_like, grid, 1, peer)
    peer = replace(heat, source=heater)
    yield Case("Source in x and t", Equation(None, 1, source=heater), np.zeros_like, ROD, 1, peer)
    yield Case(
        "Stiff sink", Equation(None, 1, source=sink), bell, ROD, 0.1, replace(heat, source=sink)
    )
    peer = Lines(held(zero, zero), lambda u: 0.1 * u, burgers)
    yield Case("Viscous Burgers", Equation(nl.Burgers(), 0.1), bell, Grid(-1, 1, 1), 1, peer)
    peer = Lines(held(np.cos, zero), lambda u: 0.005 * u, lambda u, x: u)
    grid = Grid(0, 1, 1, Exterior(np.cos, 0))
    yield Case("Boundary layer", Equation(nl.Linear(1), 0.005), np.ones_like, grid, 1, peer)


def convective_cases() -> Iterator[Case]:
    ends = replace(ROD, boundary=Exterior(nl.Outflow(), nl.Outflow()))
    traffic = Lines(flux=lambda u, x: u * (1 - u), speed=1, method="RK23")
    yield Case("Traffic, open ends", Equation(lambda u: u * (1 - u)), cap, ends, 0.5, traffic)
    peer = Lines(flux=burgers, speed=1, source=logistic, method="RK23")
    yield Case("Shock with a source", Equation(nl.Burgers(), source=logistic), cap, ends, 0.5, peer)
    drift = nl.FieldFlux(np.multiply, lambda x, t: 1 + np.sin(3 * x) / 2)
    peer = Lines(flux=lambda u, x: u * (1 + np.sin(3 * x) / 2), speed=1.5, method="RK23")
    yield Case("Flux in a field", Equation(drift), cap, ends, 0.3, peer)


def nonlocal_cases() -> Iterator[Case]:
    kernel = nl.Kernel(lambda z: np.exp(-abs(z)) / 2)
    for name, term in [
        ("Fractional, order 0.5", nl.FractionalLaplacian(0.5)),
        ("Kernel", kernel),
        ("Relaxation", nl.Relaxation(0.1, 0.5)),
        ("Reaction", nl.Reaction(-1)),
    ]:
        peer = Lines(
            periodic,
            None,
            burgers,
            1,
            None,
            by_symbol(laplace if term is kernel else term.symbol),
            "RK23",
        )
        yield Case(
            f"{name}, with a shock", Equation(nl.Burgers(), 0, [term]), np.sin, RING, 2, peer
        )
    peer = Lines(periodic, source=logistic, nonlocal_term=by_symbol(laplace), method="RK45")
    yield Case("Kernel and source", Equation(terms=[kernel], source=logistic), bell, RING, 5, peer)
    half = nl.FractionalLaplacian(0.5)
    peer = Lines(periodic, nonlocal_term=by_symbol(half.symbol, np.square), method="RK45")
    yield Case(
        "Fractional porous", Equation(terms=[half.of(lambda u: u * abs(u))]), bell, RING, 1, peer
    )
    for order in 0.5, 1.5:
        peer = Lines(nonlocal_term=lines.fractional_between_walls(order), method="RK23")
        equation = Equation(terms=[nl.FractionalLaplacian(order)])
        yield Case(f"Order {order} between walls", equation, bell, Grid(-2, 2, 1), 0.1, peer)


def scheme_cases() -> Iterator[Case]:
    inviscid = Equation(nl.Burgers())
    fowler = Equation(nl.Burgers(), 1, [nl.Fowler()])
    river = replace(RING, left=-20, right=20)

    def hump(x: Any) -> Any:
        return 2 * np.exp(-(x**2) / 4)

    yield Case("`Monotone`", inviscid, np.sin, RING, 2, lines.engquist_osher, nl.Monotone())
    yield Case("`DG(1)`", inviscid, np.sin, RING, 0.5, lines.galerkin, nl.DG(1))
    peer = partial(lines.strang, symbol=dunes)
    yield Case("`Splitting`, Fowler", fowler, hump, river, 1, peer, nl.Splitting(share=0))
    yield Case("`MUSCL`, Fowler", fowler, hump, river, 1, peer)
    peer = partial(lines.integrating_factor, symbol=dunes)
    yield Case("`Spectral`, Fowler", fowler, hump, river, 1, peer, nl.Spectral())


def _raced(case: Case, cells: int, finest: nl.Solution) -> Row:
    grid = replace(case.grid, cells=cells)
    fourier = finest.basis == "fourier"
    u0 = case.datum(grid.x) if fourier else nl.analysis.project(case.datum, grid).u
    truth = finest(grid.x) if fourier else finest.u.reshape(cells, -1).mean(axis=1)

    def error(run: Run) -> float:
        return float(np.abs(run() - truth).mean())

    def ours() -> Any:
        return nl.solve(case.equation, u0, grid, case.end, case.scheme).u

    theirs: Run
    if isinstance(case.peer, Lines):
        runs = [partial(case.peer.solve, u0, grid.x, case.end, rtol) for rtol in TOLERANCES]
        goal = 1.1 * error(ours)
        errors = [error(runs[0]), error(runs[1])]
        while min(errors) > goal and len(errors) < len(runs) and not _settled(errors):
            errors.append(error(runs[len(errors)]))
        theirs = next(
            run for run, e in zip(runs, errors, strict=False) if e <= max(goal, 1.1 * min(errors))
        )
    else:
        theirs = partial(case.peer, u0, grid.dx, case.end)
    note = f"{1e3 * seconds(ours):.3g} ms; errors {error(ours):.1e} and {error(theirs):.1e}"
    against = case.peer.method if isinstance(case.peer, Lines) else "a NumPy loop"
    return Row(f"{case.name}, {cells:,} cells", against, ratio(ours, theirs, 0.5), None, note)


def _settled(errors: list[float]) -> bool:
    return len(errors) > 3 and max(errors[-4:]) < 1.05 * min(errors[-4:])


def rows() -> Iterator[Row]:
    """NLPDE_CASES=Robin keeps the cases with that in their name."""
    for case in *local_cases(), *convective_cases(), *nonlocal_cases(), *scheme_cases():
        if os.environ.get("NLPDE_CASES", "") in case.name:
            grid = replace(case.grid, cells=FINEST)
            finest = nl.solve(case.equation, case.datum, grid, case.end, case.scheme)
            yield from (_raced(case, cells, finest) for cells in CELLS)
