import numpy as np
import pytest

from nlpde.bases.transform import Transform

LENGTHS = [7, 64, 72 * 72, 73 * 137, 75 * 80, 80 * 81, 10_007]  # short, folded four ways, and prime


@pytest.mark.parametrize("length", LENGTHS)
def test_a_product_of_spectra_is_the_circular_convolution(length):
    u, fft = np.random.default_rng(length).normal(size=(2, length)), Transform(length)
    stencil = np.zeros(length)
    stencil[[1, 5]] = 2, -3
    product = fft.backward(fft.forward(u) * fft.forward(stencil))
    assert product == pytest.approx(2 * np.roll(u, 1, 1) - 3 * np.roll(u, 5, 1), abs=1e-12)


@pytest.mark.parametrize("length", LENGTHS)
def test_an_ordered_symbol_meets_its_own_waves(length):
    u, fft = np.random.default_rng(length).normal(size=length), Transform(length)
    shift = np.exp(-2j * np.pi * 3 * np.arange(length // 2 + 1) / length)
    assert fft.backward(fft.forward(u) * fft.ordered(shift)) == pytest.approx(
        np.roll(u, 3), abs=1e-12
    )
