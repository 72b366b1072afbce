"""The discontinuous Galerkin method."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial

import numpy as np

from nlpde._problem.problem import Problem
from nlpde.bases.legendre import basis
from nlpde.grid import Grid, Periodic
from nlpde.inputs import Array, choice, instance, integer, real_array, refusal, store
from nlpde.operators.fractional import MAX_DEGREE
from nlpde.sampling.states import inflections
from nlpde.schemes import dg_diffusion
from nlpde.schemes.base import SAFETY, Limits, Method, Scheme, reciprocal, vetted
from nlpde.schemes.dg_diffusion import DiffusiveFlux
from nlpde.schemes.elements import Elements
from nlpde.schemes.limiter import Minmod
from nlpde.steppers import RK3_REACH, added, rkl, spectral_radius, ssp_rk3
from nlpde.terms import Burgers, Linear
from nlpde.terms.diffusivity import ConstantDiffusivity, Diffusivity, diffusivity
from nlpde.terms.fluxes import EdgeFlux, convection, require_flux
from nlpde.terms.parts import Sum


@dataclass(frozen=True)
class DG(Scheme):
    """Polynomials of any degree on each cell: scheme (2.3) of Cifani, Jakobsen and Karlsen::

        U_qi' ∫ P_q² = ∫ f(u) P_q' + (-1)^q F_i - F_(i+1) + ∫ L[u] P_q.

    It is stepped by SSP-RK3. On smooth solutions it has order degree + 1; above degree 2 the
    default step shrinks faster than Δx to keep that. It oscillates at shocks unless `limiter` is
    "minmod" or a `Minmod(bound)`. `flux` is as for `Monotone`.

    `diffusion` is "ddg" or "ldg", schemes (2.5) and (2.10) of their paper on degenerate
    equations. LDG is stable for every a(u) ≥ 0. DDG is proved so for constant a, and warns if a
    varies more than twentyfold. Its `weights` (β_0, β_1, ...) are by default (1,) at degree 0,
    (2, 1/12) up to degree 3, and admissible ones above.

    For the diffusion, `wall="one-sided"` holds an exterior state at the grid's end and keeps the
    order. `"ghost"` is the paper's reading, a constant in the next cell, and is first order. At
    degree 0 both are the latter.

    `stepper="rkl"` lifts the diffusion's limit on Δt: the diffusion takes half a step by a
    Runge-Kutta-Legendre method before and after the rest. That is second order in time.

    With a non-convex f it can settle on a shock that breaks the entropy condition, even when
    limited: f = u³ does so. It warns of that. `Monotone` and degree 0 cannot.
    """

    degree: int
    diffusion: str = "ddg"
    limiter: Minmod | str | None = None
    _: KW_ONLY
    flux: str | EdgeFlux = "engquist-osher"
    weights: Sequence[float] | None = None
    wall: str = "one-sided"
    stepper: str = "ssp-rk3"

    def __post_init__(self) -> None:
        store(self, degree=integer("degree", self.degree, 0, MAX_DEGREE))
        if isinstance(self.limiter, str) and self.limiter == "minmod":
            store(self, limiter=Minmod())
        instance("limiter", self.limiter, (Minmod, type(None)), "None, 'minmod' or Minmod(bound)")
        require_flux(self.flux)
        choice("diffusion", self.diffusion, ("ddg", "ldg"))
        choice("stepper", self.stepper, ("ssp-rk3", "rkl"))
        choice("wall", self.wall, ("one-sided", "ghost"))
        if self.weights is not None:
            if self.diffusion == "ldg":
                raise refusal("weights", self.weights, "None, since LDG has none")
            beta = real_array("weights", self.weights)
            if beta.ndim != 1 or not beta.size or not np.isfinite(beta).all():
                raise refusal("weights", self.weights, "a list of finite numbers β_0, β_1, ...")
            store(self, weights=tuple(beta.tolist()))

    def polynomial_degree(self) -> int:
        return self.degree

    def _method(self, problem: Problem) -> Method:
        equation, grid, degree, source = problem.equation, problem.grid, self.degree, problem.source

        def limited(u: Array, t: float = 0.0) -> Array:
            return self.limiter.apply(u, grid, t) if isinstance(self.limiter, Minmod) else u

        state = limited(problem.coefficients)
        parts = Sum(vetted((x.galerkin(grid, degree) for x in problem.terms), problem, state[0]))
        walled, wall_load = problem.walled(span := problem.span(state[0]), degree + 1)
        reach = problem.span(basis(degree, np.linspace(0, 1, 2 * degree + 1)) @ state)
        flux = convection(equation.flux, self.flux, span, problem.check, reach)
        a = diffusivity(equation.diffusion, span, reach, problem.check, grid.cells)
        exact = type(flux.f) in (Burgers, Linear) and not callable(equation.diffusion)
        elements = Elements(walled, degree, 3 * degree // 2 + 1 if exact else 2 * degree + 2)
        diffusive, diffuses = self._diffusive_flux(a, elements), a.largest.now > 0
        if diffuses and problem.check and self.weights is not None:
            dg_diffusion.require_admissible(degree, self.weights)
        if degree and self.diffusion == "ddg" and a.degenerate:
            problem.warn(
                f"DDG of degree {degree} has no stability guarantee, since the diffusion "
                f"(nearly) vanishes or has a pole; LDG has one: DG({degree}, 'ldg')",
            )
        viscosity = 0 if callable(equation.diffusion) else equation.diffusion
        shocks = problem.end and flux.speed.now * grid.dx >= 2 * viscosity
        if degree and shocks and inflections(flux.f, *span):
            problem.warn(
                f"the flux is not convex, so DG of degree {degree} may settle on a shock that "
                "breaks the entropy condition, even when limited; MUSCL() and Monotone() do not"
            )

        def rate(coefficients: Array, t: float = 0.0, diffusing: bool = diffuses) -> Array:
            u, traces = elements.inside(coefficients), elements.traces(coefficients, t)
            inside, at_edges = flux.f(u), flux.at_edges(*traces)
            if diffusing:
                less = diffusive(coefficients, u, *traces)
                inside, at_edges = inside - less[0], at_edges - less[1]
            shut = (0, -1) if diffuses and not diffusing else ()
            walled.seal(at_edges, np.array([traces[1][0], traces[0][-1]]), t, shut)
            change = parts.added(elements.inflow(inside, at_edges), coefficients, t)
            return change + source.rate(coefficients, t) if source else change

        # Below the von Neumann limit of upwind and Lax-Friedrichs fluxes at every degree.
        courant = min(1, 2.4 / ((degree + 1) * (degree + 2)))
        # The factor on the step that makes Δt³ fall like Δx^(degree + 1), until it is round-off.
        shorter = min(1, max((8 / grid.cells) ** (max(degree - 2, 0) / 3), 1e-4 * grid.cells))
        stiffness = self._heat_radius(grid) / grid.dx**2 if diffuses else 0.0
        at_walls = (degree + 1) ** 2 * wall_load
        split, heat = self.stepper == "rkl" and diffuses, partial(_heat, diffusive, elements)

        def limits() -> Limits:
            carrying = flux.speed.now / (courant * grid.dx)
            radius = a.largest.now * stiffness + at_walls
            stable = reciprocal(carrying + (parts.load + radius * (not split)) / RK3_REACH)
            longest = SAFETY * min(stable, shorter * reciprocal(carrying))
            return Limits(
                stable, longest, carrying + (parts.coupling + radius) / RK3_REACH, carrying
            )

        def step(u: Array, dt: float, t: float = 0.0) -> Array:
            if not split:
                return ssp_rk3(rate, u, dt, limited, t)
            radius = (a.largest.now * stiffness + at_walls) / SAFETY
            lent = source.balanced(u, heat(u, t), t) if source else 0.0
            spreading, rest = partial(added, heat, lent), partial(rate, diffusing=False)
            u = limited(rkl(spreading, u, dt / 2, radius, 2, t), t + dt / 2)
            u = ssp_rk3(partial(added, rest, -lent), u, dt, limited, t)
            return limited(rkl(spreading, u, dt / 2, radius, 2, t + dt / 2), t + dt)

        order = min(degree + 1, 2 if split else 3)
        strictness = shorter**4 * (courant**3 if split else 1)  # its error in x is that much less
        return Method(state, rate, step, limits, [flux.speed, a.largest], order, strictness)

    def _diffusive_flux(self, a: Diffusivity, elements: Elements) -> DiffusiveFlux:
        one_sided = bool(elements.grid.walls) and self.wall == "one-sided" and self.degree > 0
        if self.diffusion == "ldg":
            flux = dg_diffusion.ldg(a, elements, one_sided)
        else:
            weights = self.weights or dg_diffusion.default_weights(self.degree)
            flux = dg_diffusion.ddg(a, elements, one_sided, weights)
        return dg_diffusion.insulated(flux, elements.grid)

    def _heat_radius(self, grid: Grid) -> float:
        """The radius for a = Δx = 1. A few cells show both the interior's modes and a wall's."""

        def on(small: Grid) -> float:
            elements = Elements(small, self.degree, self.degree + 1)
            heat = partial(_heat, self._diffusive_flux(ConstantDiffusivity(1), elements), elements)
            return spectral_radius(heat, (self.degree + 1, small.cells))

        few = min(grid.cells, 8)
        return max(on(Grid(0, few, few)) if grid.walls else 0, on(Grid(0, 8, 8, Periodic())))


def _heat(flux: DiffusiveFlux, elements: Elements, u: Array, t: float = 0.0) -> Array:
    left, right = elements.traces(u, t)
    inside, at_edges = flux(u, elements.inside(u), left, right)
    elements.grid.seal(at_edges := -at_edges, np.array([right[0], left[-1]]), t)
    return elements.inflow(-inside, at_edges)
