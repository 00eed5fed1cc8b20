from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

from binarydist.numeric import GrassmannBinary
from binarydist.numeric.queries.gradient import (
    AllStates,
    Definition,
    Likelihood,
    odds_from_sigma,
    sigma_from_odds,
)
from binarydist.numeric.queries.regression_gradient import RegressionLikelihood
from binarydist.numeric.regression import Regression


def problem(p, n, missing=0.2):
    rng = np.random.default_rng(p)
    A = rng.normal(size=(p, p)) / np.sqrt(p)
    sigma = np.linalg.inv(1.2 * np.eye(p) + A @ A.T + A - A.T)
    rows = np.where(rng.random((n, p)) < missing, np.nan, rng.integers(2, size=(n, p)))
    return sigma, rows, rng.random(n), rng.integers(2, size=p).astype(float)


def test_the_reference_is_the_derivative_of_the_distribution():
    sigma, rows, weights, _ = problem(4, 7)
    value, gradient = Definition(rows).in_sigma(sigma, weights)
    assert_allclose(value, weights @ GrassmannBinary(sigma).logpmf(rows))
    for i, j in np.ndindex(4, 4):
        step = np.zeros((4, 4))
        step[i, j] = 1e-6
        above, below = (GrassmannBinary(sigma + h).logpmf(rows) for h in (step, -step))
        assert_allclose(gradient[i, j], weights @ (above - below) / 2e-6, atol=1e-6)


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize(("p", "n"), [(1, 5), (2, 1), (5, 32), (9, 33), (16, 200), (40, 70)])
def test_the_fast_paths_agree_with_the_reference(p, n, compiled):
    sigma, rows, weights, centre = problem(p, n)
    likelihood = Likelihood(rows, centre, compiled=compiled)
    value, gradient = likelihood.in_sigma(sigma, weights)
    expected = Definition(rows).in_sigma(sigma, weights)
    assert_allclose(value, expected[0])
    assert_allclose(gradient, expected[1], atol=1e-9)
    L = odds_from_sigma(sigma, centre)
    assert_allclose(weights @ likelihood.logpmf(L), expected[0])
    assert_allclose(sigma_from_odds(L, centre), sigma, atol=1e-12)


@pytest.mark.parametrize("tiny", [0, 1e-30, 1e-13])
def test_rows_that_need_pivoting_stay_accurate(tiny):
    L = np.array([[tiny, 1, 0.3], [-1, tiny, 0.7], [-0.3, -0.7, 2]])
    rows, weights = np.array([[1.0, 1, 1], [1, 1, 0], [0, 0, 1], [1, 1, np.nan]]), np.ones(4)
    sigma = sigma_from_odds(L, np.zeros(3))
    likelihood = Likelihood(rows, np.zeros(3), compiled=True)
    assert_allclose(likelihood.logpmf(L), GrassmannBinary(sigma).logpmf(rows))
    plain = Likelihood(rows, np.zeros(3), compiled=False)
    assert_allclose(likelihood.in_odds(L, weights)[1], plain.in_odds(L, weights)[1], atol=1e-12)


@pytest.mark.parametrize("compiled", [False, True])
def test_zero_and_negative_probabilities_are_not_hidden(compiled):
    likelihood = Likelihood(np.eye(3), np.zeros(3), compiled=compiled)
    assert_allclose(likelihood.logpmf(np.diag([0, -0.5, 1])), [-np.inf, np.nan, 0])


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("p", [1, 2, 7])
def test_the_sum_over_all_states_agrees_with_the_reference(p, compiled, monkeypatch):
    monkeypatch.setattr("grassmann.jit.ENABLED", compiled)
    sigma, _, weights, _ = problem(p, 2**p)
    expected = Definition(np.array(list(product((0.0, 1.0), repeat=p)))).in_sigma(sigma, weights)
    value, gradient = AllStates(p).in_sigma(sigma, weights)
    assert_allclose(value, expected[0])
    assert_allclose(gradient, expected[1], atol=1e-10)


def test_the_sum_over_all_states_rejects_an_invalid_sigma():
    assert AllStates(2).in_sigma(np.array([[0.5, 0.6], [0.6, 0.5]]), np.ones(4))[0] == -np.inf


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("size", [0.5, 1000])
@pytest.mark.parametrize("p", [1, 4, 11])
def test_the_regression_likelihood_is_that_of_the_model(p, size, compiled):
    sigma, rows, weights, centre = problem(p, 30)
    rng = np.random.default_rng(0)
    Z, B = rng.normal(size=(12, 2))[rng.integers(12, size=30)], size * rng.normal(size=(2, p))
    likelihood = RegressionLikelihood(rows, Z, centre, compiled=compiled)

    def logs(step_sigma=0, step_B=0):
        return Regression(GrassmannBinary(sigma + step_sigma), B + step_B).logpmf(rows, Z)

    assert_allclose(likelihood.logpmf(odds_from_sigma(sigma, centre), B), logs(), atol=1e-10)
    value, in_sigma, in_B = likelihood.in_sigma(sigma, B, weights)
    assert_allclose(value, weights @ logs())
    u, v = 1e-5 * rng.normal(size=(p, p)), 1e-5 * rng.normal(size=(2, p))
    assert_allclose(2 * (in_sigma * u).sum(), weights @ (logs(u) - logs(-u)), rtol=1e-5)
    assert_allclose(2 * (in_B * v).sum(), weights @ (logs(0, v) - logs(0, -v)), rtol=1e-5)
    by_sigma, by_field = likelihood.scores(sigma, B)
    assert_allclose(np.tensordot(weights, by_sigma, 1), in_sigma, atol=1e-9)
    assert_allclose(Z.T * weights @ by_field, in_B, atol=1e-9)


def test_rows_that_need_pivoting_keep_their_gradient_in_the_field():
    L, rows = np.array([[0, 1.0], [-1, 0]]), np.array([[1, 1], [np.nan, 1], [0, np.nan]])
    likelihood = RegressionLikelihood(rows, np.ones((3, 1)), np.zeros(2), compiled=True)
    value, _, in_B = likelihood.in_odds(L, np.zeros((1, 2)), np.ones(3))
    assert_allclose([value, *in_B[0]], [3 * np.log(0.5), 0.5, 0.5])
