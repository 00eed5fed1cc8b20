"""The figures of docs/binarydist/accuracy.md, held on smaller cases."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from binarydist.errors import ImpossibleEventError
from binarydist.numeric import GrassmannBinary
from binarydist.numeric.distribution import on_path
from binarydist.numeric.inputs.parameter import Parameter
from binarydist.numeric.kernels import paths
from tests.binarydist.numeric import accuracy, models


@pytest.mark.parametrize("family", accuracy.FAMILIES)
def test_against_exact_arithmetic(family):
    errors = accuracy.measure(family, 6, range(3), paths.PATHS)
    assert errors.misjudged == 0
    assert max(errors.logpmf, errors.table) < (1e-5 if "1e9" in family else 1e-10)


def test_a_thousand_variables_do_not_underflow():
    sigma, X, exact = accuracy.large_model(1000, 2)
    assert exact.max() < -745
    assert_allclose(GrassmannBinary(sigma).logpmf(X), exact, rtol=1e-14)


@pytest.mark.parametrize("path", paths.PATHS)
def test_rare_states_within_a_rare_event_keep_their_digits(path):
    rare = 1 - (1 - 1e-12)
    sigma = [[1 - rare, 1e-6], [-0.499999 * rare / 1e-6, 0.5]]  # P(x2 = 1 | x1 = 0) = 1e-6
    d, exact = on_path(GrassmannBinary(sigma), path), models.exact_table(sigma)
    assert_allclose([d.table(), d.pmf(models.states(2))], [exact, exact], rtol=1e-9)
    assert_allclose(d.flip(0).table(), exact[[2, 3, 0, 1]], rtol=1e-9)
    assert_allclose(d.conditional({0: 0}).table(), exact[:2] / rare, rtol=1e-9)
    assert d.conditional_mean([0, np.nan])[1] == pytest.approx(1e-6)


def test_a_conditional_made_of_rounding_is_refused():
    sigma = (1 - 2e-13) * models.with_copy(models.PAPER, 0) + 1e-13 * np.eye(6)
    with pytest.raises(ImpossibleEventError, match="x1=1, x6=0: it is within rounding"):
        GrassmannBinary(sigma).conditional({0: 1, 5: 0})


def test_many_rare_values_are_not_taken_for_an_impossible_state():
    d = GrassmannBinary(np.eye(300) * (1 - 2.0**-43))
    assert d.logpmf([0] * 300) == pytest.approx(300 * -43 * np.log(2), rel=1e-14)


@pytest.mark.parametrize("path", ["reference", "compiled", "blocked"])
def test_a_large_projection_has_exactly_its_rank_in_ones(path):
    d = on_path(GrassmannBinary(models.projection(60, 25)), path)
    X = d.sample(40, rng=0)
    assert_array_equal(X.sum(axis=1), 25)
    assert np.isfinite(d.logpmf(X)).all()
    X[:, 7] ^= 1
    assert_array_equal(d.logpmf(X), -np.inf)


@pytest.mark.parametrize("path", paths.PATHS)
def test_an_impossible_state_that_no_pivot_betrays(path):
    # Rounding builds up along a smooth projection until the last pivot looks like a real chance.
    Q = np.linalg.qr(np.polynomial.chebyshev.chebvander(np.linspace(-1, 1, 48), 22))[0]
    X = np.random.default_rng(0).permuted(np.tile(np.arange(48) < 24, (800, 1)), axis=1)
    assert_array_equal(on_path(GrassmannBinary(Q @ Q.T), path).logpmf(X), -np.inf)


def test_zeros_survive_conditioning_one_variable_at_a_time():
    d = GrassmannBinary(models.projection(30, 15))
    x = d.sample(1, rng=0)[0]
    for value in x[:22]:
        d = d.conditional({0: value})
    assert_array_equal(d.table() > 0, models.states(8).sum(axis=1) == x[22:].sum())


@pytest.mark.parametrize("path", paths.PATHS)
@pytest.mark.parametrize("uniform", [0.0, 1 - 2.0**-53])
def test_the_unluckiest_draws_stay_possible(path, uniform):
    class Constant:
        def random(self, shape):
            return np.full(shape, uniform)

    for seed in range(10):
        sigma = models.projection(7, 3, seed)
        parameter = Parameter(sigma, np.abs(sigma), path=path)
        assert paths.sample_codes(parameter, 1, Constant()).sum() == 3
