"""Fluxes and diffusions with closed forms."""

from dataclasses import dataclass

import numpy as np

from nlpde.inputs import Array, Function, number, refusal, store


@dataclass(frozen=True)
class Burgers:
    """The flux f(u) = scale u² / 2."""

    scale: float = 1.0

    def __post_init__(self) -> None:
        store(self, scale=number("scale", self.scale))

    def __call__(self, u: Array) -> Array:
        return 0.5 * self.scale * np.square(u, dtype=float)


@dataclass(frozen=True)
class Linear:
    """The flux f(u) = speed u."""

    speed: float

    def __post_init__(self) -> None:
        store(self, speed=number("speed", self.speed))

    def __call__(self, u: Array) -> Array:
        return self.speed * np.asarray(u)


@dataclass(frozen=True)
class Diffusion:
    """A diffusion `coefficient` a(u), with its `primitive` ∫ a or its `root_primitive` ∫ √a.

    Without them a scheme tabulates its own, to about 12 digits. Yours may be faster.
    """

    coefficient: Function
    primitive: Function | None = None
    root_primitive: Function | None = None

    def __post_init__(self) -> None:
        for name, function in vars(self).items():
            if function is None and name != "coefficient":  # the primitives are optional
                continue
            if not callable(function):
                raise refusal(name, function, "a function of u")

    def __call__(self, u: Array) -> Array:
        return self.coefficient(u)
