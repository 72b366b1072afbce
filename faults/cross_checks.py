"""Faults in `MUSCL` and in the controller, and one in each family that they are checked against."""

from faults.planting import Fault

FAULTS = [
    Fault(
        "MUSCL's limiter allows slopes twice too steep",
        "schemes/hancock.py",
        "np.minimum(behind, ahead), np.maximum(behind, ahead)",
        "2 * np.minimum(behind, ahead), 2 * np.maximum(behind, ahead)",
        must_fail=("MUSCL's limiter",),
    ),
    Fault(
        "Hancock's half step of Burgers' flux is 20% short",
        "schemes/hancock.py",
        "early *= -f.scale * ratio",
        "early *= -0.8 * f.scale * ratio",
        must_fail=("MUSCL's step",),
    ),
    Fault(
        "Strang's two halves in MUSCL are unequal",
        "schemes/strang.py",
        "self.stiff.rate, u, dt, t), dt, t)\n            return self._half(self.stiff.rate, u, dt,",
        "self.stiff.rate, u, 1.5 * dt, t), dt, t)\n"
        "            return self._half(self.stiff.rate, u, 0.5 * dt,",
        must_fail=("MUSCL's step",),
    ),
    Fault(
        "The estimate of a step's error is ignored",
        "_run/tolerance.py",
        "misfit = float(max(error.sum() / at_once, lasting * kept.sum() / adding_up))",
        "misfit = 0.0",
        must_fail=("Accurate steps",),
    ),
    Fault(
        "The stops that a scan finds are dropped",
        "_problem/problem.py",
        "np.union1d(self.stops, scan.breaks)",
        "self.stops",
        must_fail=("A short pulse",),
    ),
    Fault(
        "Monotone's default step is 30% over its limit",
        "schemes/monotone.py",
        "SAFETY * stable",
        "1.3 * stable",
        must_fail=("Stable steps",),
    ),
    Fault(
        "Convection 10% too strong in DG",
        "schemes/dg.py",
        "flux.f(u), flux.at_edges(*traces)",
        "1.1 * flux.f(u), 1.1 * flux.at_edges(*traces)",
        must_fail=("Monotone", "MUSCL", "DDG(2)", "LDG(2)"),
    ),
    Fault(
        "DDG takes half the slope at a wall",
        "schemes/dg_diffusion.py",
        "wall = starts[0], ends[-1]",
        "wall = starts[0] / 2, ends[-1] / 2",
        must_fail=("DDG(2) beside a wall",),
    ),
    Fault(
        "A wrong weight in the exponential Runge-Kutta step",
        "steppers.py",
        "dt * (4 * p3 - p2)",
        "dt * (5 * p3 - p2)",
        must_fail=("Spectral",),
    ),
    Fault(
        "The linear flow of a splitting keeps all the viscosity",
        "schemes/splitting.py",
        "waves.symbol + eps * waves.k**2",
        "waves.symbol",
        must_fail=("Lie", "Strang", "Strang, Δx"),
    ),
    Fault(
        "A refusal advises every scheme",
        "_run/checks.py",
        " if _treats(s, problem, grid)]",
        "]",
        must_fail=("Refusals",),
    ),
]
