"""Gauge fixing, and the many ways in which two matrices can be one distribution."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import block_diag

from binarydist.numeric import GrassmannBinary
from tests.binarydist.numeric import models


def cut_pair(p):
    """Two halves joined by blocks of rank one, and the same with one half transposed."""
    A, B = models.contraction(p // 2, 1, 0.5), models.contraction(p // 2, 2, 0.5)
    a, b, c, d = np.random.default_rng(0).normal(size=(4, p // 2, 1)) / (2 * p**0.5)
    return np.block([[A, a @ b.T], [c @ d.T, B]]), np.block([[A, a @ c.T], [b @ d.T, B.T]])


def test_the_papers_gauge():
    fixed = GrassmannBinary(models.PAPER).fix_gauge()
    assert_array_equal(fixed.sigma[1:, 0], -1)
    assert_allclose(fixed.table(), models.exact_table(models.PAPER))
    assert_allclose(
        GrassmannBinary(models.rescaled(models.PAPER, 50)).fix_gauge().sigma, fixed.sigma
    )
    assert_array_equal(fixed.fix_gauge("x5").sigma[:4, 4], -1)


def test_gauge_fixing_goes_round_zeros():
    sigma = block_diag(np.triu(models.contraction(4, norm=0.5), -1), [[0.5, 3], [0, 0.5]])
    fixed = GrassmannBinary(sigma).fix_gauge()
    assert_allclose(GrassmannBinary(models.rescaled(sigma, 9)).fix_gauge().sigma, fixed.sigma)
    assert_allclose(fixed.table(), models.exact_table(sigma))


@pytest.mark.parametrize("p", [4, 60])
def test_scaling_and_transposing_groups_changes_nothing(p):
    A, B = models.contraction(p, 1), models.contraction(p, 2)
    other = np.block([[A, np.ones((p, p))], [np.zeros((p, p)), B.T]])
    assert GrassmannBinary(block_diag(A, B)).same_distribution(models.rescaled(other, 30))


@pytest.mark.parametrize(("p", "status"), [(6, "same"), (16, "same"), (30, "unknown")])
def test_a_partial_transpose_is_never_called_different(p, status):
    first, second = cut_pair(p)
    result = GrassmannBinary(first).same_distribution(second)
    assert (result.status, bool(result)) == (status, status == "same")


@pytest.mark.parametrize("p", [4, 16, 40])
def test_equal_moments_are_not_enough(p):
    sigma = models.contraction(p, norm=0.5)
    other = sigma.copy()
    other[[1, 2], [2, 1]] *= -1
    d, e = GrassmannBinary(sigma), GrassmannBinary(other)
    assert_array_equal(d.cov(), e.cov())
    result = d.same_distribution(e)
    assert result.status == "different"
    assert d.logpmf(result.witness) != pytest.approx(e.logpmf(result.witness), abs=1e-7)


def test_rare_events_and_names_count():
    assert GrassmannBinary([[1e-12]]).same_distribution([[2e-12]]).status == "different"
    d = GrassmannBinary(models.PAPER, list("abcde"))
    assert d.same_distribution(d.marginal(list("edcba")))
