"""Problems whose entropy solution is known without the scheme under audit."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from nlpde.analysis._audit.theory import keeps_order, local_flux, ring
from nlpde.equation import Equation
from nlpde.inputs import Array, Function
from nlpde.sampling.functions import attempt
from nlpde.schemes import MUSCL, Monotone
from nlpde.solve import discretise, solve
from nlpde.terms.field_flux import FieldFlux

_REACH = 5 / 24  # how far the fastest wave goes: those from two jumps would meet at 1/4
_EXACT_CELLS, _RUN_CELLS, _RUN_STEPS = 2048, 512, 1200


@dataclass(frozen=True)
class Case:
    datum: Array  # its values on the fewest cells that hold it
    t: float
    solution: Array  # on a grid that every grid of the test divides
    doubt: float  # how far in L¹ that may be from the truth
    origin: str
    earlier: Callable[[], "Case"] | None = None  # the same problem at a quarter of the time

    def start(self, cells: int) -> Array:
        return on_cells(self.datum, cells)


def on_cells(u: Array, cells: int) -> Array:
    """The averages of a step function over finer or coarser cells."""
    return np.repeat(u, cells // len(u)) if cells > len(u) else u.reshape(cells, -1).mean(axis=1)


def cases(equation: Equation, states: tuple[float, float]) -> Iterator[Case]:
    """Each pair of states jumps both up and down, and so gives shocks and fans."""
    (low, high), flux = states, local_flux(equation, states[1])
    levels = np.linspace(low, high, 5)
    pairs = [(levels[i], levels[j]) for i, j in [(0, 4), (2, 4), (0, 2), (1, 4), (0, 3), (3, 4)]]
    if _is_flux_alone(equation):
        yield from (_from_theory(flux, a, b) for a, b in pairs)
    elif keeps_order(equation):
        yield from (_from_a_run(equation, flux, np.repeat(pair, 2)) for pair in pairs[:2])
    else:  # a jump would ring
        wave = np.sin(2 * np.pi * ring(_RUN_CELLS).x)
        yield _from_a_run(equation, flux, np.interp(wave, [-1, 1], states))


def standing_jumps(equation: Equation, states: tuple[float, float]) -> Iterator[Case]:
    """Two states of equal flux about each of its first extrema. One of their jumps must spread."""
    if not _is_flux_alone(equation):
        return
    flux, u = local_flux(equation, states[1]), np.linspace(*states, 1025)
    f = flux(u)
    slopes = np.diff(f)
    moving = np.flatnonzero(np.abs(slopes) > 1e-12 * np.abs(f).max())
    turns = moving[1:][np.diff(np.sign(slopes[moving])) != 0]
    ends = [0, *turns, len(u) - 1]
    for before, turn, after in zip(ends, turns[:4], ends[2:], strict=False):
        near, far = sorted([before, after], key=lambda end: abs(f[end] - f[turn]))
        inner, outer, side = u[turn], u[far], np.sign(f[near] - f[turn])
        for _ in range(60):  # bisect for the state beyond the turn that has the flux of u[near]
            middle = (inner + outer) / 2
            short = side * (flux(np.array([middle]))[0] - f[near]) < 0
            inner, outer = (middle, outer) if short else (inner, middle)
        yield _from_theory(flux, min(u[near], outer), max(u[near], outer))


def _is_flux_alone(equation: Equation) -> bool:
    extras = equation.diffusion, equation.terms, equation.source is not None
    return not (any(extras) or isinstance(equation.flux, FieldFlux))


def _speed(flux: Function, low: float, high: float) -> float:
    u = np.linspace(low, high, 1025)
    return float(np.abs(np.diff(flux(u)) / np.diff(u)).max()) or 1.0


def _from_theory(flux: Function, low: float, high: float, reach: float = _REACH) -> Case:
    """Hopf's formula: ∫ u dx is the greatest of x u - t f(u) for a jump up, and else the least."""
    t, u = reach / _speed(flux, low, high), np.linspace(low, high, 513)
    x = np.linspace(-0.25, 0.25, _EXACT_CELLS // 2 + 1)
    lines = np.outer(x, u) - t * flux(u)
    down, up = (np.diff(ends) * _EXACT_CELLS for ends in (lines.min(axis=1), lines.max(axis=1)))
    solution = np.roll(np.concatenate([down, up]), -_EXACT_CELLS // 4)
    doubt = (high - low) / 4096  # a fan is a staircase of these states
    earlier = partial(_from_theory, flux, low, high, reach / 4) if reach > _REACH / 1000 else None
    datum = np.repeat([low, high], 2)
    return Case(datum, t, solution, doubt, "the exact entropy solution", earlier)


def _from_a_run(equation: Equation, flux: Function, datum: Array) -> Case:
    """Extrapolated from two grids, whose difference is the doubt."""
    t, monotone = _REACH / _speed(flux, datum.min(), datum.max()), keeps_order(equation)
    scheme = Monotone(weights="laplacian-power", factors="matched") if monotone else MUSCL()
    fine = ring(_RUN_CELLS)
    limit = discretise(equation, on_cells(datum, fine.cells), fine, 0, scheme, check=False).limit
    pace = np.abs(attempt(equation.symbol, np.array([2 * np.pi]), otherwise=0)).max()
    t = min(t, _RUN_STEPS * limit, 1 / pace if pace and not monotone else t)

    def run(cells: int) -> Array:
        u = solve(equation, on_cells(datum, cells), ring(cells), t, scheme, check=False).u
        return on_cells(u, _RUN_CELLS // 4)

    better, worse = run(_RUN_CELLS), run(_RUN_CELLS // 2)
    solution = better + (better - worse) / (1 if monotone else 3)
    doubt = 2 * float(np.abs(better - worse).mean())
    return Case(datum, t, solution, doubt, f"a finer run of {type(scheme).__name__}")
