"""`MUSCL` on a ring, where linear terms flow exactly."""

from functools import lru_cache

import numpy as np

from nlpde.inputs import Array, Rate, Spectrum
from nlpde.schemes.fourier import ExactFlow
from nlpde.schemes.hancock import Hancock
from nlpde.stepping.diagnostics import is_dispersive
from nlpde.stepping.method import Estimate, Method, State
from nlpde.stepping.unsplit import Around


class Exponential(Around):
    """The unsplit step when G(u) = L u, with the given `symbol`. Its second move is exact::

        v = exp(Δt L) u + Δt φ_1(Δt L) K,   φ_1(z) = (exp z - 1) / z.

    The first move feels the last step's mean of G alone, which spares a transform. The error is
    what the new mean would change in K: half a step of the difference, carried for a step.
    """

    def __init__(self, hancock: Hancock, symbol: Spectrum) -> None:
        super().__init__(hancock)
        cells = len(self.initial)
        self.time_order = 0 if hancock.idle else 2
        self.dispersive = not hancock.idle and is_dispersive(symbol, cells)
        self._hancock = hancock
        self._flow = ExactFlow(symbol, cells)
        self._fft = self._flow.fft
        self._factors = lru_cache(2)(self._exponentials)

    def rate(self, u: Array, t: float = 0.0) -> Array:
        return self._hancock.rate(u, t) + self._flow.rate(u)

    def advance(
        self, state: State, dt: float, t: float, forcing: Rate | None = None
    ) -> tuple[State, Estimate]:
        u, felt, spectrum = state
        if self._hancock.idle:
            return State(self._flow(u, dt)), None
        if felt is None or spectrum is None:  # a first step makes its own mean
            spectrum = self._fft.forward(u)
            felt = self.advance(State(u, np.zeros_like(u), spectrum), dt, t)[0].mean
            assert felt is not None
        of_start, of_carried = self._factors(dt)
        carried = self._hancock.carried(u, felt, dt, t)
        waves = self._fft.forward(carried)
        waves *= of_carried
        waves += of_start * spectrum
        v = self._fft.backward(waves.copy())
        if self._hancock.strays(u, v) is not None:  # as in `Unsplit`, one move after the other
            carried = self._hancock.carried(u, np.zeros_like(u), dt, t)
            v = self._flow(carried, dt)
            waves = self._fft.forward(v)
        mean = v - carried
        mean *= 1 / dt

        def error() -> Array:
            missed = mean - felt
            return np.asarray(
                dt**2 / 2 * self._hancock.convective_rate() * (missed - np.roll(missed, 1))
            )

        return State(v, mean, waves), error

    def _exponentials(self, dt: float) -> tuple[Spectrum, Spectrum]:
        """The factors of u and of u + Δt K."""
        z = dt * self._flow.symbol
        phi = np.where(z, np.expm1(z) / z, 1)
        return (np.exp(z) - phi).astype(complex), phi.astype(complex)


class Strang(Around):
    """Half a step of a `symbol`, a step of the `inner` method, and the other half.

    This is for a symbol that RKL2 cannot take, as it is far from the real axis or too stiff, beside
    terms that are not linear. A ring has no walls at which splitting would cost an order.
    """

    def __init__(self, inner: Method, symbol: Spectrum) -> None:
        super().__init__(inner)
        self.dispersive = is_dispersive(symbol, len(self.initial))
        self._flow = ExactFlow(symbol, len(self.initial))

    def rate(self, u: Array, t: float = 0.0) -> Array:
        return np.asarray(self.inner.rate(u, t) + self._flow.rate(u))

    def advance(
        self, state: State, dt: float, t: float, forcing: Rate | None = None
    ) -> tuple[State, Estimate]:
        moved, _ = self.inner.advance(State(self._flow(state.u, dt / 2), state.mean), dt, t)
        return State(self._flow(moved.u, dt / 2), moved.mean), None
