"""The first-order monotone finite volume scheme."""

from dataclasses import KW_ONLY, dataclass
from functools import partial

import numpy as np

from nlpde._problem.problem import Problem
from nlpde.inputs import Array, choice, integer
from nlpde.operators.relaxation import FACTORS, MAX_NODES
from nlpde.schemes.base import SAFETY, Limits, Method, Scheme, reciprocal, vetted
from nlpde.steppers import added, rkl
from nlpde.terms.diffusivity import diffusivity
from nlpde.terms.fluxes import MODIFIED, NAMES, EdgeFlux, require_flux
from nlpde.terms.parts import Sum


@dataclass(frozen=True)
class Monotone(Scheme):
    """Cell averages and forward Euler: scheme (4.1) of Cifani, Jakobsen and Karlsen::

        U_i ← U_i - Δt/Δx (F(U_i, U_(i+1)) - F(U_(i-1), U_i)) + Δt/Δx Σ_j m_j U_(i+j).

    A diffusion subtracts [A] / Δx from F, with [A] the jump of A = ∫ a across the edge. That is
    scheme (5.2) of their paper on degenerate equations. It is first order, and keeps ordered data
    in order if `Δt (max|f'| + 2 max a / Δx + |m_0|) ≤ Δx`.

    `diffusion="ldg"` gives their scheme (5.25), with [g]² / [u] for [A], where g = ∫ √a. It keeps
    the maximum principle, but is not monotone.

    `flux` is "engquist-osher", "godunov", "lax-friedrichs", your own function F(a, b), or
    "modified-lax-friedrichs", which is centred with the viscosity Δx² / 4Δt and halves the limit.

    `weights` are the m_j of a fractional Laplacian: "galerkin", the paper's, which exist for
    orders below 1, or "laplacian-power". By default they are the paper's where those exist.
    These carry a viscosity of size Δx^(2 - order) / (1 - order), so close to order 1 the others
    are more accurate.

    A relaxation is treated as in scheme (7) of the paper on augmented Burgers. Its whole kernel is
    summed, unless `nodes` cuts it off. `factors` is "corrected", the paper's F0 and F1 and the
    default; "unit", F0 = F1 = 1, which loses mass and drifts; or "matched", which also divides
    the term by F2. Only the last has the right large-time viscosity on every grid. Where the
    default weights or factors are far too viscous, a warning says so; naming them silences it.

    `stepper="rkl"` lifts the limit that a diffusion, or a fractional order above 1, puts on Δt.
    After each Euler step of the rest, these terms take one Runge-Kutta-Legendre step. That is
    still first order, and far faster on a fine grid, but no longer provably monotone.
    """

    flux: str | EdgeFlux = "engquist-osher"
    weights: str | None = None
    _: KW_ONLY
    diffusion: str = "ddg"
    nodes: int | None = None
    factors: str | None = None
    stepper: str = "euler"

    def __post_init__(self) -> None:
        require_flux(self.flux, (*NAMES, MODIFIED))
        choice("stepper", self.stepper, ("euler", "rkl"))
        choice("factors", self.factors, (None, *FACTORS))
        if self.nodes is not None:
            integer("nodes", self.nodes, 1, MAX_NODES)
        choice("weights", self.weights, (None, "galerkin", "laplacian-power"))
        choice("diffusion", self.diffusion, ("ddg", "ldg"))

    def _method(self, problem: Problem) -> Method:
        dx, state, source = problem.grid.dx, problem.coefficients[0], problem.source
        grid, at_walls = problem.walled(span := problem.span(state), order=1)
        parts = vetted((term.monotone(grid, span, self) for term in problem.terms), problem, state)
        flux = problem.convection(self.flux, span)
        a = diffusivity(problem.equation.diffusion, span, span, problem.check, grid.cells)
        diffuses, smoothed = a.largest.now > 0, self.flux == MODIFIED
        split = self.stepper == "rkl" and (diffuses or any(part.stiff for part in parts))
        mild = Sum(part for part in parts if not (split and part.stiff))
        stiff = Sum(part for part in parts if split and part.stiff)

        def diffusive_flux(u: Array) -> Array:
            if self.diffusion == "ldg":
                return a.mean_root(u[:-1], u[1:]) ** 2 / dx * (u[:-1] - u[1:])
            primitive = a.primitive(u)
            through = primitive[:-1] - primitive[1:]
            through *= 1 / dx
            return through

        def mild_rate(u: Array, t: float) -> Array:
            padded = grid.pad(u, t)
            through = flux.now(u, t).at_edges(padded[:-1], padded[1:])
            if diffuses and not split:
                through += diffusive_flux(padded)
            grid.seal(through, u, t, (0, -1) if split else ())
            change = through[:-1] - through[1:]
            change *= 1 / dx
            return mild.added(change, u, t)

        def stiff_rate(u: Array, t: float) -> Array:
            grid.seal(through := diffusive_flux(grid.pad(u, t)), u, t)
            return stiff.added((through[:-1] - through[1:]) * (1 / dx), u, t)

        def limits() -> Limits:
            carrying, heat = flux.speed.now / dx, 2 * a.largest.now / dx**2 + at_walls
            drain = mild.load + heat * (not split)
            stable = reciprocal(2 * max(drain, carrying) if smoothed else drain + carrying)
            coupling = carrying + heat + mild.coupling + stiff.load
            return Limits(stable, SAFETY * stable, coupling, carrying)

        def step(u: Array, dt: float, t: float = 0.0) -> Array:
            moved, spreading = mild_rate(u, t), stiff_rate
            if source and split:
                moved -= (lent := source.balanced(u, stiff_rate(u, t), t))
                spreading = partial(added, stiff_rate, lent)
            if source:
                moved += source.mean(u, moved, dt, t)
            moved *= dt
            moved += u
            if smoothed:
                moved += np.diff(grid.pad(u, t), 2) / 4
            radius = 4 * a.largest.now / dx**2 + 2 * (stiff.load + at_walls)
            return rkl(spreading, moved, dt, radius, 1, t) if split else moved

        def rate(u: Array, t: float = 0.0) -> Array:
            change = mild_rate(u, t) + (source.rate(u, t) if source else 0)
            if smoothed:
                change += np.diff(grid.pad(u, t), 2) / 4 / limits().longest
            return change + stiff_rate(u, t) if split else change

        bounds = [flux.speed, a.largest, *mild.bounds, *stiff.bounds]
        return Method(state, rate, step, limits, bounds, order=1)
