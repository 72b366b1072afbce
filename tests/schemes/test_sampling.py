"""What sampling finds of a user's function, above all at the ends of the range."""

import numpy as np
import pytest

from nlpde import Diffusion
from nlpde.sampling.states import on_range, slopes, turning_points, widened
from nlpde.terms.diffusivity import diffusivity

each_end = pytest.mark.parametrize("sign", [1, -1])


@pytest.mark.parametrize(
    ("given", "wide"),
    [((0, 0), (-5e-8, 5e-8)), ((-4, -4 + 1e-7), (-4 - 1.5e-7, -4 + 2.5e-7)), ((2, 3), (2, 3))],
)
def test_a_range_is_widened_about_its_middle_to_a_ten_millionth_of_its_size(given, wide):
    assert widened(*given) == pytest.approx(wide, abs=1e-14)


@each_end
@pytest.mark.parametrize(("pole", "last"), [(3.9, 3.225), (4.1, 5)])
def test_a_pole_within_half_the_range_is_approached_a_quarter_of_the_way(sign, pole, last):
    f = on_range("f", lambda u: 1 / (sign * u - pole), *sorted([sign, 3 * sign]))
    assert f(sign * np.array([-9.0, 5])) == pytest.approx(1 / (np.array([-9, last]) - pole), 1e-4)


@each_end
def test_a_function_that_ends_within_reach_is_held_at_the_end_of_the_data(sign):
    span, reach = sorted([sign, 3 * sign]), sorted([sign, 4 * sign])
    f = on_range("f", lambda u: np.sqrt(5 - sign * u), *span, reach=reach)
    assert f(sign * np.array([-4.0, 7])) == pytest.approx([3, 2**0.5])


@each_end
def test_the_steepest_slope_is_found_at_an_end_and_between_samples(sign):
    assert slopes(lambda u: np.exp(5 * sign * u), -1, 1).bound.now == pytest.approx(
        5 * np.exp(5), 1e-5
    )
    for centre in sign * np.linspace(0.3, 0.3005, 7):
        found = slopes(lambda u, centre=centre: np.tanh(3000 * (u - centre)), -1, 1).bound
        assert found.now == pytest.approx(3000, 1e-5)


@each_end
def test_turning_points_beside_the_ends_are_found(sign):
    turns, rising = turning_points(lambda u: sign * np.cos(u), -0.0021, np.pi + 0.0017)
    assert turns == pytest.approx([0, np.pi], abs=1e-7)
    assert rising == (sign > 0)


@pytest.mark.parametrize("primitive", [None, lambda u: u**3 / 3], ids=["table", "given"])
@pytest.mark.parametrize("jump", [0, 1e-12, -1e-5, 1e-2, -1.5])
def test_mean_root_is_the_mean_of_the_root_across_any_jump(primitive, jump):
    """For a = u⁴, the mean of u² from l to r is (l² + l r + r²) / 3."""
    a = diffusivity(Diffusion(lambda u: u**4, root_primitive=primitive), (-1, 2), (-1, 2), True)
    left = np.array([0.7, 1.9])
    right = left + jump
    expected = (left**2 + left * right + right**2) / 3
    assert a.mean_root(left, right) == pytest.approx(expected, rel=1e-7)
