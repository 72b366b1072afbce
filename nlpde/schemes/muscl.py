"""Second-order finite volumes: the scheme that `solve` uses unless told otherwise."""

from dataclasses import dataclass

import numpy as np

from nlpde._problem.problem import Problem
from nlpde.bases.fourier import three_point
from nlpde.equation import Equation
from nlpde.inputs import Array
from nlpde.schemes.base import SAFETY, Limits, Method, Scheme, reciprocal
from nlpde.schemes.diagnostics import dispersion_auditor, watch_ringing
from nlpde.schemes.fourier import ExactFlow
from nlpde.schemes.hancock import Hancock
from nlpde.schemes.strang import Stiff, Strang
from nlpde.terms.diffusivity import diffusivity
from nlpde.terms.parts import Part, Sum


@dataclass(frozen=True)
class MUSCL(Scheme):
    """Cell averages with limited slopes: sharp shocks, and second order where u is smooth.

    Convection takes a step of van Leer's MUSCL-Hancock method, with the monotonised central
    limiter and Godunov's flux. Where a flux changes between convex and concave the limiter is
    minmod, and a jump has no slope, since a steeper line can
    settle on a shock that breaks the entropy condition.

    Diffusion and the stiff terms take half a step before and after (Strang's splitting), so Δt
    stays of the size of Δx. On a periodic grid the linear terms flow exactly, by FFT, and may be
    any with a symbol. Otherwise the half steps are Runge-Kutta-Legendre steps. For a diffusion, an
    exterior value holds at the wall itself.
    """

    def _method(self, problem: Problem) -> Method:
        equation, state, source = problem.equation, problem.coefficients[0], problem.source
        grid, wall_load = problem.walled(span := problem.span(state), order=2)
        parts = [term.second_order(grid, span) for term in problem.terms]
        flux, at_walls = problem.convection("godunov", span), 1.5 * wall_load
        diffusion, symbol = equation.diffusion, np.zeros(grid.cells // 2 + 1, dtype=complex)
        for part in parts:
            symbol += part.symbol
        if not (grid.walls or callable(diffusion)):
            symbol, diffusion = symbol - diffusion * three_point(grid) ** 2, 0.0
        a = diffusivity(diffusion, span, span, problem.check, grid.cells)
        if a.degenerate and Equation(terms=equation.terms).ill_posed():
            problem.warn(
                "the terms are anti-diffusive, and the diffusion (nearly) vanishes for some "
                "states, so the equation may be ill-posed. Add a constant to the diffusion"
            )
        if callable(diffusion) and (gain := (symbol.real - symbol.real[0]).clip(0)).any():
            # Flowing alone, an anti-diffusion would feed short waves faster than a step damps them.
            symbol -= gain
            parts.append(Part(ExactFlow(gain + 0j, grid.cells).rate, gain.max() / 2, stiff=True))
        if not (grid.walls or problem.keeps_order):
            watch_ringing(problem, symbol, state)
        mild, drift = Sum(p for p in parts if not p.stiff), sum(part.drift for part in parts)
        stiff = Stiff(grid, a, Sum(part for part in parts if part.stiff), at_walls)
        hancock = Hancock(problem, flux, span, mild, drift, stiff)
        flow = ExactFlow(symbol, grid.cells)
        inner = Strang(source, flux, stiff, hancock).step if stiff.radius else hancock.step
        if stiff.holds_the_walls(flux.speed.now, span):
            at_walls = 0.0
        moves = bool(drift or stiff.radius or not hancock.idle)

        def merged(u: Array, dt: float, t: float, steps: int) -> Array:
            """Where two exact half steps meet, they are one."""
            for n in range(steps):
                u = inner(flow(u, dt if n else dt / 2), dt, t + n * dt)
            return flow(u, dt / 2)

        def step(u: Array, dt: float, t: float = 0.0) -> Array:
            if not source or stiff.radius or not symbol.any():
                return merged(u, dt, t, 1)
            lent = source.balanced(u, flow.rate(u), t)
            gained = flow.forced(lent, dt / 2)
            return flow(hancock.step(flow(u, dt / 2) + gained, dt, t, lent), dt / 2) + gained

        def rate(u: Array, t: float = 0.0) -> Array:
            return hancock.rate(u, t) + stiff.rate(u, t) + flow.rate(u)

        def limits() -> Limits:
            carrying = (flux.speed.now + abs(drift)) / grid.dx
            stable = reciprocal(carrying + mild.load + at_walls)
            coupling = carrying + mild.coupling + stiff.radius / 2 + flow.coupling
            return Limits(stable, SAFETY * stable, coupling, carrying)

        audit = dispersion_auditor(step, symbol, problem) if flux.speed.now else None
        bounds = [flux.speed, a.largest, *mild.bounds, *stiff.parts.bounds]
        return Method(state, rate, step, limits, bounds, 2 * moves, audit=audit, merged=merged)
