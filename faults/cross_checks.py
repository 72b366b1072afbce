"""Faults in `MUSCL` and in the controller, and one in each family that they are checked against."""

from faults.planting import Fault

FAULTS = [
    Fault(
        "MUSCL's limiter allows slopes twice too steep",
        "schemes/hancock.py",
        "np.minimum(behind, ahead)\n        least = ",
        "2 * np.minimum(behind, ahead)\n        least = 2 * ",
        must_fail=("MUSCL's limiter",),
    ),
    Fault(
        "Hancock's half step of Burgers' flux is 20% short",
        "schemes/hancock.py",
        "early *= -flux.f.scale * ratio",
        "early *= -0.8 * flux.f.scale * ratio",
        must_fail=("MUSCL's step",),
    ),
    Fault(
        "MUSCL's half step does not feel the other terms",
        "schemes/hancock.py",
        "midway += dt / 2 * felt",
        "pass",
        must_fail=("MUSCL's step",),
    ),
    Fault(
        "The estimate of a step's error is ignored",
        "stepping/controller.py",
        "np.abs(np.atleast_2d(error)[0]).sum() / allowed",
        "0",
        must_fail=("Accurate steps",),
    ),
    Fault(
        "The stops that a scan finds are dropped",
        "problem.py",
        "np.union1d(self.stops, scan.breaks)",
        "self.stops",
        must_fail=("A short pulse",),
    ),
    Fault(
        "Monotone's default step is 30% over its limit",
        "schemes/monotone.py",
        "reciprocal(convective + others)",
        "1.3 / 0.9 * reciprocal(convective + others)",
        must_fail=("Stable steps",),
    ),
    Fault(
        "Convection 10% too strong in DG",
        "schemes/dg.py",
        "self._flux.f(values)\n        at_edges = ",
        "1.1 * self._flux.f(values)\n        at_edges = 1.1 * ",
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
        "stepping/exponential.py",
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
        "checks.py",
        " if attempt(trial, scheme)]",
        "]",
        must_fail=("Refusals",),
    ),
]
