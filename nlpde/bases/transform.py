"""The real FFT behind every convolution."""

import math

import numpy as np

from nlpde.inputs import Array, Spectrum

_MIN_ROWS = 72  # with fewer, two passes are no faster than one
_WORK_ARRAYS = 16  # a generous count of the arrays of a transform's length that a step allocates
_MAX_KEPT_NUMBERS = 4_000_000  # just under the 32 MiB beyond which glibc ignores a freed block


class Transform:
    """A real FFT along the last axis, and its inverse. The waves come in an order of its own.

    A long array is folded into R rows of C numbers, with R near √N, for the four-step FFT
    (Bailey, "FFTs in external or hierarchical memory", 1990). With ω_n = exp(-2πi / n),

        û[p + R q] = Σ_c ω_C^(c q) ω_N^(c p) Σ_r ω_R^(r p) u[C r + c].

    So the columns are transformed, multiplied by the twiddle factors ω_N^(c p), and then the rows
    are transformed. Those fit the cache, and NumPy takes several at once.
    A convolution needs no order in its waves, so the method's transposition is left out.
    """

    def __init__(self, length: int) -> None:
        divisors = (n for n in range(_MIN_ROWS, math.isqrt(length) + 1) if length % n == 0)
        self._length = length
        self._rows = max(divisors, default=0)  # 0 if the array is not folded
        _keep_freed_memory(_WORK_ARRAYS * length)
        if self._rows:
            angles = np.outer(np.arange(self._rows // 2 + 1), np.arange(length // self._rows))
            self._twiddle = np.exp(-2j * np.pi / length * angles)
            self._untwiddle = self._twiddle.conj()

    def ordered(self, symbol: Spectrum) -> Spectrum:
        """A symbol, given at the wavenumbers of `rfft`, in the order of `forward`."""
        if not self._rows:
            return symbol
        whole = np.append(symbol, symbol[(self._length - 1) // 2 : 0 : -1].conj())
        return whole.reshape(-1, self._rows).T[: len(self._twiddle)].flatten()

    def forward(self, u: Array) -> Spectrum:
        others = u.shape[:-1]
        if not self._rows:  # with `out`, a short one is a sixth faster
            return np.fft.rfft(u, out=np.empty((*others, self._length // 2 + 1), complex))
        square = np.fft.rfft(u.reshape(*others, self._rows, -1), axis=-2)
        square *= self._twiddle
        return np.fft.fft(square, out=square).reshape(*others, -1)

    def backward(self, spectrum: Spectrum) -> Array:
        """The inverse of `forward`. It may overwrite the spectrum."""
        others = spectrum.shape[:-1]
        if not self._rows:
            return np.fft.irfft(spectrum, self._length, out=np.empty((*others, self._length)))
        square = spectrum.reshape(*others, *self._twiddle.shape)
        np.fft.ifft(square, out=square)
        square *= self._untwiddle
        return np.fft.irfft(square, self._rows, axis=-2).reshape(*others, -1)


def _keep_freed_memory(numbers: int) -> None:
    """Stop the transforms' work arrays from being fetched from the system anew at every step.

    glibc keeps freed blocks up to the size of the largest that it has seen freed, at most 32 MiB.
    So free one, untouched. Without this, page faults double the time of a large run.
    """
    np.empty(min(numbers, _MAX_KEPT_NUMBERS))
