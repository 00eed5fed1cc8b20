"""Each query against a plain sum over the exact table."""

import pickle
from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import entr, rel_entr
from scipy.stats import binom

from binarydist.errors import ImpossibleEventError, InputError, InvalidSigmaError, TooLargeError
from binarydist.numeric import Estimate, GrassmannBinary
from binarydist.numeric.kernels import paths
from tests.binarydist.numeric import models

MATRICES = {
    "paper": models.PAPER,
    "dominant": models.dominant(5),
    "rescaled": models.rescaled(models.contraction(5), 60),
    "projection": models.rational_projection(5, 3),
    "copy": models.with_copy(models.contraction(4), 1),
    "opposite": models.with_copy(np.round(models.contraction(4) * 64) / 64, 1, opposite=True),
    "triangular": np.triu(np.full((5, 5), 7.0), 1) + np.diag([0.3, 0, 1, 0.5, 0.9]),
}
STATES = models.states(5)


@pytest.fixture(params=MATRICES, scope="module")
def case(request):
    sigma = MATRICES[request.param]
    table = models.exact_table(sigma)
    return GrassmannBinary(sigma), np.where(table < 1e-15, 0, table)


def matching(evidence):
    return (STATES[:, list(evidence)] == list(evidence.values())).all(axis=1)


def correlation(weights, i, j):
    if any(len(set(STATES[weights > 0, k])) < 2 for k in (i, j)):
        return np.nan
    cov = np.cov(STATES[:, [i, j]].T, aweights=weights, ddof=0)
    return cov[0, 1] / np.sqrt(cov[0, 0] * cov[1, 1])


def test_marginal_keeps_the_order_given(case):
    d, table = case
    marginal = d.marginal(["x4", 0])
    assert marginal.names == ("x4", "x1")
    assert_allclose(marginal.table(), table.reshape([2] * 5).sum(axis=(1, 2, 4)).T.ravel())


@pytest.mark.parametrize("given", [{}, {2: 0}, {1: 1}, {4: 0, 1: 1}, {0: 1, 2: 1, 3: 1}])
def test_conditional(case, given):
    d, table = case
    part = table[matching(given)]
    if part.any():
        assert_allclose(d.conditional(given).table(), part / part.sum(), rtol=1e-10)
    else:
        with pytest.raises(ImpossibleEventError, match=r"x\d=\d.*probability 0"):
            d.conditional(given)


def test_conditional_sigma_is_the_schur_complement():
    S = models.PAPER
    expected = S[:3, :3] - S[:3, 3:] @ np.linalg.inv(S[3:, 3:] - np.diag([1, 0])) @ S[3:, :3]
    assert_allclose(GrassmannBinary(S).conditional({3: 0, 4: 1}).sigma, expected)


def test_flip(case):
    d, table = case
    assert_allclose(d.flip([0, 3]).table(), np.flip(table.reshape([2] * 5), (0, 3)).ravel())


def test_moments(case):
    d, table = case
    assert_allclose(d.mean(), table @ STATES)
    assert_allclose(d.cov(), np.cov(STATES.T, aweights=table, ddof=0), atol=1e-14)
    expected = [[correlation(table, i, j) for j in range(5)] for i in range(5)]
    assert_allclose(d.corr(), expected, atol=1e-13)


@pytest.mark.parametrize("indices", [[], [1], [0, 3], [0, 1, 4], [0, 0, 1, 1], [3, 0, 3, 3, 4, 4]])
def test_central_moment(case, indices):
    d, table = case
    expected = table @ (STATES - table @ STATES)[:, indices].prod(axis=1)
    assert d.central_moment(indices) == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize("given", [{}, {1: 0}, {0: 0, 4: 0}, dict.fromkeys(range(5), 0)])
def test_partial_corr(case, given):
    d, table = case
    expected = np.eye(5)
    for i, j in combinations(range(5), 2):
        others = {k: given.get(k, 1) for k in range(5) if k not in (i, j)}
        expected[i, j] = expected[j, i] = correlation(table * matching(others), i, j)
    assert_allclose(d.partial_corr(given), expected, atol=1e-11)


def test_conditional_mean(case):
    d, table = case
    X = d.sample(60, rng=0).astype(float)
    X[np.random.default_rng(0).random(X.shape) < 0.4] = np.nan
    weights = table * ((X[:, None] == STATES) | np.isnan(X[:, None])).all(axis=2)
    expected = weights @ STATES / weights.sum(axis=1, keepdims=True)
    assert_allclose(d.conditional_mean(X), expected, rtol=1e-10)
    assert_allclose(d.conditional_mean(X[0]), expected[0], rtol=1e-10)


def test_conditional_mean_names_an_impossible_row():
    d = GrassmannBinary(np.diag([0, 0.5]), ["a", "b"])
    with pytest.raises(ImpossibleEventError, match="a=1 in row 1"):
        d.conditional_mean([[0, np.nan], [1, np.nan]])


def test_sampling_given_evidence():
    X = GrassmannBinary(models.PAPER).sample(5000, rng=0, given={"x4": 0, 1: 1})
    weights = models.exact_table(models.PAPER) * matching({3: 0, 1: 1})
    assert (X[:, [1, 3]] == [1, 0]).all()
    assert_allclose(X.mean(axis=0), weights @ STATES / weights.sum(), atol=0.025)


def test_count_entropy_divergence_and_mode(case):
    d, table = case
    assert_allclose(d.count_pmf(), np.bincount(STATES.sum(axis=1), table))
    assert type(d.entropy()) is float
    assert d.entropy() == pytest.approx(entr(table).sum())
    paper = models.exact_table(models.PAPER)
    assert d.kl_divergence(models.PAPER) == pytest.approx(rel_entr(table, paper).sum())
    assert GrassmannBinary(models.PAPER).kl_divergence(d) == pytest.approx(
        rel_entr(paper, table).sum()
    )
    assert d.pmf(d.mode()) == pytest.approx(table.max())


def test_divergence_survives_an_underflow():
    divergence = GrassmannBinary(np.eye(2) / 2 + [[0, 1e-99], [1e-99, 0]]).kl_divergence(
        np.eye(2) * 1e-200
    )
    assert divergence == pytest.approx(200 * np.log(10) - 2 * np.log(2))


@pytest.mark.parametrize("sigma", [models.contraction(16), models.dominant(16, density=0.3)])
def test_count_by_eigenvalues(sigma):
    d = GrassmannBinary(sigma)
    assert_allclose(d.count_pmf(), np.bincount(models.states(16).sum(axis=1), d.table()), rtol=1e-9)


def test_count_keeps_its_tails_and_its_zeros():
    d = GrassmannBinary(models.contraction(200))
    assert_allclose(d.count_pmf()[[0, -1]], d.pmf([[0] * 200, [1] * 200]), rtol=1e-10)
    assert_allclose(GrassmannBinary(np.eye(60) / 9).count_pmf(), binom.pmf(range(61), 60, 1 / 9))
    assert_array_equal(GrassmannBinary(models.projection(40, 7)).count_pmf(), np.arange(41) == 7)


def test_count_where_its_factors_cancel():
    # Twenty cycles of 3 variables, barely coupled, whose count is mostly a multiple of 3.
    sigma = np.eye(60) / 2 + np.kron(np.eye(20), 0.499 * np.roll(np.eye(3), 1, axis=1))
    coupled = sigma + 1e-9 * np.roll(np.eye(60), 3, axis=1)
    assert_allclose(
        GrassmannBinary(coupled).count_pmf(), GrassmannBinary(sigma).count_pmf(), atol=1e-14
    )


def test_estimates_say_what_they_are(monkeypatch):
    d, e = GrassmannBinary(models.contraction(8)), GrassmannBinary(models.dominant(8))
    exact = d.entropy(), d.kl_divergence(e)
    monkeypatch.setattr(paths, "AFFORDABLE_P", 4)
    for estimate, value in zip((d.entropy(rng=0), d.kl_divergence(e, rng=0)), exact, strict=True):
        assert isinstance(estimate, Estimate)
        assert abs(estimate - value) < 3 * estimate.standard_error < 0.1
        assert "standard_error" in str(pickle.loads(pickle.dumps(estimate)))


def test_mode_by_branch_and_bound(monkeypatch):
    ds = [GrassmannBinary(models.contraction(12, seed, norm=1)) for seed in range(20)]
    best = [d.table().max() for d in ds]
    monkeypatch.setattr(paths, "AFFORDABLE_P", 4)
    assert_allclose([d.pmf(d.mode()) for d in ds], best)
    assert not np.allclose([d.pmf(d.mode(exact=False)) for d in ds], best)


def test_a_mode_out_of_reach_is_refused_and_a_local_one_offered():
    d = GrassmannBinary(models.contraction(80))
    with pytest.raises(TooLargeError, match="exact=False"):
        d.mode()
    x = d.mode(exact=False)
    assert (d.logpmf(x ^ np.eye(80, dtype=int)) < d.logpmf(x)).all()


def test_sampling_variances_against_every_sample_of_three():
    d = GrassmannBinary(models.PAPER).marginal([2, 3])
    samples = models.states(6).reshape(64, 3, 2)
    weights = d.pmf(samples.reshape(-1, 2)).reshape(64, 3).prod(axis=1)

    def variance(values):
        return np.average(values**2, 0, weights) - np.average(values, 0, weights) ** 2

    assert_allclose(d.sample_mean_variance(3), variance(samples.mean(axis=1)))
    assert_allclose(d.sample_cov_variance(3), variance(np.array([np.cov(s.T) for s in samples])))


def test_precision():
    sigma = models.rescaled(models.PAPER, 80)
    d = GrassmannBinary(sigma)
    assert_allclose(d.precision, models.rescaled(np.linalg.inv(models.PAPER), 80), rtol=1e-12)
    assert_allclose(GrassmannBinary.from_precision(d.precision).sigma, sigma, rtol=1e-12)
    with pytest.raises(InputError, match="singular"):
        GrassmannBinary(models.projection(5, 4)).precision  # noqa: B018
    with pytest.raises(InvalidSigmaError, match="singular"):
        GrassmannBinary.from_precision([[1, 2], [2, 4]])
    with pytest.raises(InvalidSigmaError, match="x1=0"):
        GrassmannBinary.from_precision([[0.5]])


def test_from_dominant():
    B, C = models.dominant_pair(5)
    assert_allclose(GrassmannBinary.from_dominant(B, C).precision, B @ np.linalg.inv(C) + np.eye(5))
    with pytest.raises(InputError, match=r"C\[1, 1\] = 1 is below 2"):
        GrassmannBinary.from_dominant(np.eye(2), [[1, 0], [2, 1]])


@pytest.mark.parametrize("scale", [1e-30, 1, 1e4])
def test_from_l_kernel(scale):
    F = np.random.default_rng(0).normal(size=(5, 2))
    L = scale * F @ F.T
    weights = [np.linalg.det(L[x][:, x]) * (x.sum() <= 2) for x in STATES == 1]
    assert_allclose(GrassmannBinary.from_l_kernel(L).table(), weights / np.sum(weights), rtol=1e-8)
    with pytest.raises(InvalidSigmaError):
        GrassmannBinary.from_l_kernel([[1, 3], [3, 1]])
