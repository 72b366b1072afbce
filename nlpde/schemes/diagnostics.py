"""Signs that a run is outside its scheme's competence. They may warn, and never change a step."""

from collections.abc import Callable

import numpy as np

from nlpde._problem.problem import Problem
from nlpde.inputs import Array, Spectrum

_ERROR_ALLOWED = 0.02  # of the solution's range, from splitting off a dispersive term


def is_dispersive(symbol: Spectrum, cells: int) -> bool:
    """Whether some wave parts from the longest one faster than it is damped."""
    waves = symbol[1 : (cells + 1) // 2]
    parting = np.abs(waves.imag - waves.imag[:1] * np.arange(1, len(waves) + 1))
    return bool((parting > 2 * np.abs(waves.real) + 1e-9 * np.abs(waves)).any())


def dispersion_auditor(
    step: Callable[..., Array], symbol: Spectrum, problem: Problem
) -> Callable[[Array, Array, float, float, int], None] | None:
    """Add up the errors of given steps, as halving shows them. Dispersion does not damp them."""
    total = 0.0

    def audit(before: Array, after: Array, dt: float, t: float, steps: int) -> None:
        nonlocal total
        if total < _ERROR_ALLOWED and (size := np.ptp(after)) > 1e-9 * np.abs(after).max():
            finer = step(step(before, dt / 2, t - dt), dt / 2, t - dt / 2)
            total += steps * np.abs(after - finer).max() / size
            if total >= _ERROR_ALLOWED:
                problem.warn(
                    "the step is too long to split off a dispersive term: the errors may add up to "
                    "several per cent. Pass a smaller dt or none, or use Spectral()"
                )

    return audit if problem.check and is_dispersive(symbol, problem.grid.cells) else None


def watch_given_step(problem: Problem, dt: float, limit: float) -> None:
    if any(scan.missed_by(dt) for scan in problem.scans):
        problem.warn("a wall or the source changes too fast for this dt to follow; omit dt")
    if dt > 2 * limit:
        problem.warn("the solution has grown until dt is far above its stability limit; omit dt")


def watch_growth(problem: Problem) -> None:
    if problem.source and problem.source.growth > 1:
        problem.warn("dt is longer than the time in which the source makes u grow e-fold; omit dt")


def watch_ringing(problem: Problem, symbol: Spectrum, datum: Array) -> None:
    """A symbol that moves the shortest waves, and is cut off there, makes a jump ring."""
    t = problem.times[problem.times > 0].min(initial=problem.end)
    ripples = np.fft.rfft(datum) * np.exp(t * symbol.real.clip(max=0)) * np.sin(t * symbol.imag)
    ripples[: len(ripples) * 5 // 6 + 1] = 0
    if (
        np.abs(np.fft.irfft(ripples, len(datum))).max()
        > max(np.ptp(datum), 1e-9 * abs(datum[0])) / 100
    ):
        problem.warn("the datum is too rough for the terms' symbol, and will ring. Smooth it")


def watch_fronts(problem: Problem, u: Array, t: float, coupling: float) -> None:
    """A source that pulls apart the states in a smeared jump moves it (LeVeque and Yee)."""
    jumps, low, high = np.abs(np.diff(u)), u.min(), u.max()
    smears = problem.equation.flux is not None or problem.equation.diffusion
    if (
        problem.source
        and smears
        and jumps.max(initial=0) > (high - low) / 5 + 1e-9 * max(high, -low)
    ):
        states, x = np.linspace(low, high, 33), np.full(33, problem.grid.x[jumps.argmax()])
        growth = (np.diff(problem.source.formula(x, t, states)) / np.diff(states)).max()
        if growth * problem.end > 1 and 0 < coupling < 2.5 * growth:
            problem.warn(
                "the source is stiff on this grid: it acts faster than a front crosses a cell, so "
                "fronts may move at the wrong speed. Take more cells"
            )
