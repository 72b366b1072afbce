"""The first-order monotone finite volume scheme."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from nlpde.inputs import Array, Rate, Span, choice, integer
from nlpde.operators.relaxation import FACTORS, MAX_NODES
from nlpde.problem import Problem
from nlpde.schemes.scheme import Scheme, vetted
from nlpde.stepping.explicit import euler
from nlpde.stepping.method import Estimate, Method, State, Stiff, forced, reciprocal
from nlpde.terms.diffusivity import diffusivity
from nlpde.terms.fluxes import MODIFIED, NAMES, EdgeFlux, require_flux
from nlpde.terms.parts import Sum, Weights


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
    These terms take a Runge-Kutta-Legendre step, beside the fixed rate of the rest. That is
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

    def own_method(self, problem: Problem, span: Span) -> Method:
        return _Euler(self, problem, span)


class _Euler(Method):
    order = 1

    def __init__(self, scheme: Monotone, problem: Problem, span: Span) -> None:
        self._grid, self._at_walls, _ = problem.walls(span, self.order)
        self._scheme = scheme
        self.time_order = 0 if scheme.flux == MODIFIED else 1  # shorter steps only smear it more
        self._flux = problem.convection(scheme.flux, span)
        self._a = diffusivity(
            problem.equation.diffusion, span, span, problem.check, self._grid.cells
        )
        self._diffuses = self._a.largest.now > 0
        weights = Weights(scheme.weights, scheme.nodes, scheme.factors)
        parts = vetted(
            (term.monotone(self._grid, span, weights) for term in problem.terms), problem
        )
        lifted = scheme.stepper == "rkl"
        self._mild = Sum(part for part in parts if not (lifted and part.stiff))
        self._stiff_parts = Sum(part for part in parts if lifted and part.stiff)
        if lifted and (self._diffuses or self._stiff_parts.rates):
            self.stiff = Stiff(self._stiff_rate, self._spectral_radius)
        self.initial = problem.coefficients[0]
        self.confined = problem.confinement(span)
        self.speed = self._flux.speed
        self.bounds = [self.speed, self._a.largest, *Sum(parts).bounds]

    def advance(
        self, state: State, dt: float, t: float, forcing: Rate | None = None
    ) -> tuple[State, Estimate]:
        new = euler(forced(self._rate, forcing), state.u, dt, t)
        if self._scheme.flux == MODIFIED:
            new += self._smoothing(state.u, t)
        return State(new), None

    def limit(self) -> float:
        """No cell may lose more than its own value."""
        convective = self.speed.now / self._grid.dx
        others = self._mild.load + (0 if self.stiff else self._diagonal())
        if self._scheme.flux == MODIFIED:  # its viscosity takes half
            return reciprocal(2 * max(convective, others))
        return reciprocal(convective + others)

    def rate(self, u: Array, t: float = 0.0) -> Array:
        if self._scheme.flux == MODIFIED:
            return self._rate(u, t) + self._smoothing(u, t) / self.longest()
        return self._rate(u, t)

    def _rate(self, u: Array, t: float) -> Array:
        padded = self._grid.pad(u, t)
        through = self._flux.now(u, t).at_edges(padded[:-1], padded[1:])
        if self.stiff:
            self._grid.shut(through)
        else:
            if self._diffuses:
                through += self._diffusive_flux(padded)
            self._grid.seal(through, u, t)
        return self._mild.added(self._inflow(through), u, t)

    def _diffusive_flux(self, u: Array) -> Array:
        if self._scheme.diffusion == "ldg":
            jump = self._a.mean_root(u[:-1], u[1:]) ** 2 * (u[:-1] - u[1:])
        else:
            primitive = self._a.primitive(u)
            jump = primitive[:-1] - primitive[1:]
        jump *= 1 / self._grid.dx
        return jump

    def _inflow(self, through: Array) -> Array:
        change = through[:-1] - through[1:]
        change *= 1 / self._grid.dx
        return change

    def _smoothing(self, u: Array, t: float) -> Array:
        return np.diff(self._grid.pad(u, t), 2) / 4

    def _diagonal(self) -> float:
        """How fast the diffusion and the walls drain a cell."""
        return 2 * self._a.largest.now / self._grid.dx**2 + self._at_walls

    def _stiff_rate(self, u: Array, t: float) -> Array:
        through = self._diffusive_flux(self._grid.pad(u, t))
        self._grid.seal(through, u, t)
        return self._stiff_parts.added(self._inflow(through), u, t)

    def _spectral_radius(self) -> float:
        return 2 * (self._diagonal() + self._stiff_parts.load)
