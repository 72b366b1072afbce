"""A periodic problem in Fourier space, as the peers that only step in time are given it."""

from collections.abc import Callable
from typing import Any

import numpy as np


class Waves:
    """û' = symbol(k) û - ik scale FFT(u²) / 2 on a ring of this `length`.

    Like `Spectral`, it steps only the longest two thirds of the waves.
    """

    def __init__(
        self, datum: Any, symbol: Callable[[Any], Any], scale: float = 1, length: float = 40
    ) -> None:
        k = 2 * np.pi / length * np.arange((len(datum) + 2) // 3)
        self.datum = datum
        self.length = length
        self.symbol = symbol(k)
        self._slope = -0.5j * scale * k

    def transform(self, u: Any) -> Any:
        return np.fft.rfft(u)[: len(self.symbol)]

    def values(self, spectrum: Any) -> Any:
        return np.fft.irfft(spectrum, len(self.datum))

    def convection(self, spectrum: Any) -> Any:
        return self._slope * self.transform(self.values(spectrum) ** 2)
