"""The functions that the solver computes itself, so as to need NumPy alone."""

import mpmath
import numpy as np
import pytest
from scipy.special import betainc, roots_sh_jacobi

from nlpde.operators import relaxation_factors
from nlpde.operators.galerkin import _jacobi, zeta


@pytest.mark.parametrize("s", [-0.9, -0.3, 0.01, 0.5, 0.999, 1.001, 1.5, 3, 20, 57.5])
def test_zeta_is_hurwitzs(s):
    a = np.array([1e-3, 0.3, 1, 2.5])
    with mpmath.workdps(40):
        expected = [float(mpmath.zeta(s, shift)) for shift in a]
    assert zeta(s, a) == pytest.approx(expected, rel=1e-11 if s < 1 else 1e-14, abs=0)


@pytest.mark.parametrize("order", [0.01, 0.5, 0.99])
@pytest.mark.parametrize("degree", [0, 1, 6])
def test_the_jacobi_rule_is_gausss(order, degree):
    nodes, weights = _jacobi(order, degree)
    powers = np.arange(2 * degree + 2)
    assert nodes == pytest.approx(roots_sh_jacobi(degree + 1, 1 - order, 1 - order)[0], abs=1e-13)
    assert nodes ** powers[:, None] @ weights == pytest.approx(1 / (powers + 1 - order), rel=1e-12)


@pytest.mark.parametrize("reach", [1e-6, 0.69, 0.7, 50])  # the formula changes at log 2
@pytest.mark.parametrize("nodes", [1, 300, 10**12])
def test_the_relaxation_factors_are_negative_binomial_sums(reach, nodes):
    h = reach / nodes
    first, p = -np.expm1(-h), np.arange(3)
    expected = (h / first) ** p * betainc(p + 1, nodes, first)
    assert relaxation_factors(2 * h, 2, nodes) == pytest.approx(expected, rel=1e-10, abs=0)
