"""The discontinuous Galerkin method."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache

import numpy as np

from nlpde.bases.legendre import basis
from nlpde.grid import Grid
from nlpde.inputs import Array, Rate, Span, choice, instance, integer, real_array, refusal, store
from nlpde.operators.fractional import MAX_DEGREE
from nlpde.operators.spectrum import spectral_radius
from nlpde.problem import Problem
from nlpde.sampling.states import hull
from nlpde.schemes import dg_diffusion
from nlpde.schemes.dg_diffusion import DiffusiveFlux
from nlpde.schemes.dg_jumps import JumpWatch
from nlpde.schemes.elements import Elements
from nlpde.schemes.limiter import Minmod
from nlpde.schemes.scheme import Scheme, vetted
from nlpde.stepping.explicit import RK3_REACH, ssp_rk3
from nlpde.stepping.method import SAFETY, Estimate, Method, State, Stiff, forced, reciprocal
from nlpde.terms import Burgers, Linear
from nlpde.terms.diffusivity import ConstantDiffusivity, Diffusivity, diffusivity
from nlpde.terms.field_flux import local_flux
from nlpde.terms.fluxes import EdgeFlux, convection, require_flux
from nlpde.terms.parts import Sum
from nlpde.walls import Periodic

_FEW = 8  # cells that show both the interior's modes and a wall's


@dataclass(frozen=True)
class DG(Scheme):
    """Polynomials of any degree on each cell: scheme (2.3) of Cifani, Jakobsen and Karlsen::

        U_qi' ∫ P_q² = ∫ f(u) P_q' + (-1)^q F_i - F_(i+1) + ∫ L[u] P_q.

    It is stepped by SSP-RK3. On smooth solutions it has order degree + 1; above degree 2 the
    default step shrinks faster than Δx to keep that. It oscillates at shocks unless `limiter` is
    "minmod" or a `Minmod(bound)`. `flux` is as for `Monotone`.

    `diffusion` is "ddg" or "ldg", schemes (2.5) and (2.10) of their paper on degenerate
    equations. LDG is stable for every a(u) ≥ 0. DDG is proved so for constant a.
    Its `weights` (β_0, β_1, ...) are by default (1,) at degree 0,
    (2, 1/12) up to degree 3, and admissible ones above.

    For the diffusion, `wall="one-sided"` holds an exterior state at the grid's end and keeps the
    order. `"ghost"` is the paper's reading, a constant in the next cell, and is first order. At
    degree 0 both are the latter.

    `stepper="rkl"` lifts the diffusion's limit on Δt: the diffusion takes a Runge-Kutta-Legendre
    step, beside the mean rate of the rest. That is second order in time.

    From degree 1 on, even when limited, it can converge to a wrong solution at two kinds of jump:
    one across an inflection of f, and one between states that diffuse and states that do not. A
    run in which such a jump appears is refused. `MUSCL` and `Monotone` are right there.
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

    def own_method(self, problem: Problem, span: Span) -> Method:
        return _Galerkin(self, problem, span)


class _Galerkin(Method):
    time_order = 3

    def __init__(self, scheme: DG, problem: Problem, span: Span) -> None:
        equation = problem.equation
        degree = scheme.degree
        self.order = (
            min(degree + 1, 2)
            if scheme.stepper == "rkl" or scheme.limiter == Minmod()
            else degree + 1
        )
        self._scheme = scheme
        self._grid, at_walls, _ = problem.walls(span, degree + 1)
        self._at_walls = (degree + 1) ** 2 * at_walls
        self.initial = self._limited(problem.coefficients, 0.0)
        self._parts = Sum(vetted((x.galerkin(self._grid, degree) for x in problem.terms), problem))
        reach = hull(span, basis(degree, np.linspace(0, 1, 2 * degree + 1)) @ self.initial)
        options = problem.check, reach, self._grid.cells
        self._flux = convection(local_flux(equation.flux), scheme.flux, span, *options)
        self._a = diffusivity(equation.diffusion, span, reach, problem.check, self._grid.cells)
        polynomial = type(self._flux.f) in (Burgers, Linear) and not callable(equation.diffusion)
        points = 3 * degree // 2 + 1 if polynomial else 2 * degree + 2
        self._elements = Elements(self._grid, degree, points)
        self._diffusive = _diffusive_flux(scheme, self._a, self._elements)
        self._diffuses = self._a.largest.now > 0
        if self._diffuses and problem.check and scheme.weights is not None:
            dg_diffusion.require_admissible(degree, scheme.weights)
        if self._diffuses and scheme.stepper == "rkl":
            self.stiff = Stiff(self._heat, self._spectral_radius)
        self.speed = self._flux.speed
        self.bounds = [self.speed, self._a.largest]
        self._jumps = JumpWatch(problem, self._flux, self._a, span) if degree else None

    def rate(self, u: Array, t: float = 0.0) -> Array:
        values = self._elements.inside(u)
        left, right = self._elements.traces(u, t)
        inside = self._flux.f(values)
        at_edges = self._flux.at_edges(left, right)
        if self.stiff:
            self._grid.shut(at_edges)
        else:
            if self._diffuses:
                heat_inside, heat_at_edges = self._diffusive(u, values, left, right)
                inside = inside - heat_inside
                at_edges = at_edges - heat_at_edges
            self._grid.seal(at_edges, [right[0], left[-1]], t)
        return self._parts.added(self._elements.inflow(inside, at_edges), u, t)

    def advance(
        self, state: State, dt: float, t: float, forcing: Rate | None = None
    ) -> tuple[State, Estimate]:
        return State(ssp_rk3(forced(self.rate, forcing), state.u, dt, t, self._limited)), None

    def limit(self) -> float:
        others = self._parts.load + (0 if self.stiff else self._spectral_radius())
        return reciprocal(self._convective_rate() + others / RK3_REACH)

    def longest(self) -> float:
        """Above degree 2, Δt³ must fall like Δx^(degree + 1), until it is round-off."""
        cells = self._grid.cells
        shorter = min(1, max((8 / cells) ** (max(self._scheme.degree - 2, 0) / 3), 1e-4 * cells))
        return SAFETY * min(self.limit(), shorter * reciprocal(self._convective_rate()))

    def from_output(self, values: Array, t: float) -> Array:
        return self._limited(values, t)

    def watch(self, u: Array, t: float) -> None:
        if self._jumps and t:
            self._jumps(u[0], *self._elements.traces(u, t))

    def _convective_rate(self) -> float:
        degree = self._scheme.degree
        # Below the von Neumann limit of upwind and Lax-Friedrichs fluxes at every degree.
        courant = min(1, 2.4 / ((degree + 1) * (degree + 2)))
        return self.speed.now / (courant * self._grid.dx)

    def _limited(self, u: Array, t: float) -> Array:
        limiter = self._scheme.limiter
        return limiter.apply(u, self._grid, t) if isinstance(limiter, Minmod) else u

    def _heat(self, u: Array, t: float) -> Array:
        return _heat(self._diffusive, self._elements, u, t)

    def _spectral_radius(self) -> float:
        grid = self._grid
        few = min(grid.cells, _FEW) if grid.walls else 0
        unit = _unit_radius(self._scheme, few) if self._diffuses else 0
        return self._a.largest.now * unit / grid.dx**2 + self._at_walls


def _diffusive_flux(scheme: DG, a: Diffusivity, elements: Elements) -> DiffusiveFlux:
    one_sided = bool(elements.grid.walls) and scheme.wall == "one-sided" and scheme.degree > 0
    if scheme.diffusion == "ldg":
        flux = dg_diffusion.ldg(a, elements, one_sided)
    else:
        weights = scheme.weights or dg_diffusion.default_weights(scheme.degree)
        flux = dg_diffusion.ddg(a, elements, one_sided, weights)
    return dg_diffusion.insulated(flux, elements.grid)


def _heat(flux: DiffusiveFlux, elements: Elements, u: Array, t: float = 0.0) -> Array:
    left, right = elements.traces(u, t)
    inside, at_edges = flux(u, elements.inside(u), left, right)
    at_edges = -at_edges
    elements.grid.seal(at_edges, [right[0], left[-1]], t)
    return elements.inflow(-inside, at_edges)


@lru_cache(16)
def _unit_radius(scheme: DG, walled_cells: int) -> float:
    """That of the diffusion for a = Δx = 1, on a ring, and on so many cells between walls."""

    def on(grid: Grid) -> float:
        elements = Elements(grid, scheme.degree, scheme.degree + 1)
        flux = _diffusive_flux(scheme, ConstantDiffusivity(1), elements)
        return spectral_radius(lambda u: _heat(flux, elements, u), (scheme.degree + 1, grid.cells))

    ring = on(Grid(0, _FEW, _FEW, Periodic()))
    return max(ring, on(Grid(0, walled_cells, walled_cells))) if walled_cells else ring
