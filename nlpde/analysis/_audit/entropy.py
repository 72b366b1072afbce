"""The test of convergence to the entropy solution."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from nlpde.analysis._audit.reference import Case, cases, on_cells, standing_jumps
from nlpde.analysis._audit.report import Finding
from nlpde.analysis._audit.subject import Breakdown, Subject, TooSlow

_STALLED, _DOUBTFUL = 0.25, 0.45  # orders; Kuznetsov's, for a monotone scheme, is 1/2
_STEPS, _FEWEST_CELLS = 250, 64  # the finest grid is coarsened until it needs no more steps


def convergence(subject: Subject) -> Finding:
    """The first case that fails, or else the one of lowest order."""
    try:
        known = list(cases(subject.equation, subject.states))
        jumps = list(standing_jumps(subject.equation, subject.states))
    except (ValueError, FloatingPointError) as error:
        return Finding(None, f"No reference solution could be computed: {error}.")
    if not (known := [case for case in known if case.doubt < 0.05 * subject.width]):
        return Finding(None, "The reference solution does not settle as its grid is refined.")
    passed: list[Finding] = []
    for case in known + [jump for jump in jumps if _stands(subject, jump)]:
        try:
            finding = _judged(subject, case)
        except TooSlow:
            if passed:  # slow waves, under a step that is set by the fastest
                continue
            return Finding(None, "The steps are too short to reach the time of the test.")
        except Breakdown as breakdown:
            text = f"Before t = {case.t:.4g}, as the datum is refined, {breakdown}."
            return Finding(False, text, case.datum, case.t, curves={"datum": case.datum})
        if not finding.holds:
            return finding
        passed.append(finding)
    lowest = min(passed, key=lambda finding: round(finding.order, 6))
    among = f" That is the lowest order of {len(passed)} data." if len(passed) > 1 else ""
    return replace(lowest, text=lowest.text + among * (lowest.order < math.inf))


def _stands(subject: Subject, case: Case) -> bool:
    """Whether a step leaves the datum as it was."""
    u = case.start(16)
    try:
        after, dt = subject.step(u[None])
    except Breakdown:
        return False
    return bool(np.abs(after - u).max() <= 1e-6 * np.ptp(u) * dt / case.t)


def _order(coarse: float, fine: float, refinement: float, noise: float) -> float:
    if min(coarse, fine) < noise:
        return math.inf if fine < noise else -math.inf
    return math.log(coarse / fine) / math.log(refinement)


def _judged(subject: Subject, case: Case) -> Finding:
    run = cache(lambda cells: subject.run(case.start(cells), case.t))

    def error(cells: int) -> float:
        return float(np.abs(run(cells) - on_cells(case.solution, cells)).mean())

    def order(coarse: int, fine: int) -> float:
        return _order(error(coarse), error(fine), fine / coarse, 1e-12 * subject.width)

    cells = min(len(case.solution), 512)
    while cells > _FEWEST_CELLS and subject.steps(case.start(cells), case.t) > _STEPS:
        cells //= 2
    rate = order(cells // 4, cells)
    if _STALLED / 2 < rate < _DOUBTFUL and 4 * cells <= len(case.solution):
        rate = order(cells, cells := 4 * cells)
    if rate == math.inf:
        return Finding(True, f"It agrees with {case.origin} to round-off.", order=rate)
    errors = (
        f"The L¹ distance from {case.origin} at t = {case.t:.4g} is {error(cells // 4):.2g} on "
        f"{cells // 4} cells and {error(cells):.2g} on {cells}: order {round(rate, 2) + 0:.2f}."
    )
    if error(cells) <= case.doubt:
        errors += " The reference is no more accurate, so the true order may be higher."
        return Finding(True, errors, order=rate)
    if rate >= _STALLED:
        return Finding(True, errors, order=rate)
    if error(cells) <= np.ptp(case.datum) / cells:
        errors += " A jump that is one cell off errs as much, so the true order may be higher."
        return Finding(True, errors, order=rate)
    if case.earlier and np.ptp(run(cells // 4)) < np.ptp(case.datum) / 2:
        # The scheme's viscosity has levelled the ring, and so the error had no room to differ.
        return _judged(subject, case.earlier())
    curves = {
        "entropy solution": on_cells(case.solution, cells // 4),
        f"the scheme, {cells // 4} cells": run(cells // 4),
    }
    return Finding(False, errors, case.datum, case.t, rate, curves)
