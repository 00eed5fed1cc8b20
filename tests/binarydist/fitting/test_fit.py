import pickle
import subprocess
import sys
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.optimize import approx_fprime

from binarydist.errors import BinaryDistError
from binarydist.fitting import fit, sample
from binarydist.fitting.search.families import Dominant, DominantShares, Smooth
from binarydist.numeric import GrassmannBinary
from binarydist.numeric.queries.gradient import Definition, sigma_from_odds
from binarydist.paper import PAPER_SIGMA

PAPER = GrassmannBinary(PAPER_SIGMA)
METHODS = ["smooth", "dominant", "free"]
PAIRS = [[0, 0], [0, 1], [1, 0], [1, 1]]


def states(p):
    return np.array(list(product((0.0, 1.0), repeat=p)))


def determinants(model):
    """Every probability from the definition, with no rounding to zero."""
    zeros = 1 - states(model.p)
    return np.linalg.det(model.sigma - zeros[:, None] * np.eye(model.p)) * (-1) ** zeros.sum(1)


def chain(p, stay):
    """The table of a Markov chain, which is a Grassmann distribution with strong dependence."""
    return np.where(np.diff(states(p)) == 0, stay, 1 - stay).prod(axis=1) / 2


@pytest.mark.parametrize("kind", [Smooth, Dominant, DominantShares])
def test_a_family_is_valid_and_pulls_gradients_back(kind):
    rng = np.random.default_rng(0)
    family = kind(rng.random(4), np.array([0.0, 1, 1, 0]))
    theta, G = rng.normal(size=len(family.start(rng))), rng.normal(size=(4, 4))
    L, pullback = family.L(theta)
    slopes = approx_fprime(theta, lambda theta: (family.L(theta)[0] * G).sum())
    assert_allclose(pullback(G), slopes, atol=1e-5)
    assert_allclose(family.sigma(theta), sigma_from_odds(L, family.centre), atol=1e-12)
    assert determinants(GrassmannBinary(family.sigma(theta))).min() > 0


@pytest.mark.parametrize("method", METHODS)
def test_two_variables_are_fitted_exactly(method):
    counts = np.array([30, 5, 15, 50])
    result = fit(PAIRS, counts, rng=0, method=method, starts=3)
    assert_allclose(result.distribution.table(), counts / 100, atol=1e-4)
    assert_allclose(result.log_likelihood, counts @ np.log(counts / 100), atol=1e-4)
    assert (result.method, result.converged, result.n) == (method, True, 100)


def test_the_default_recovers_the_papers_table_which_the_smooth_family_misses():
    result = fit(states(5), PAPER.table() * 1e6, rng=0)
    assert_allclose(result.distribution.table(), PAPER.table(), atol=1e-6)
    smooth = fit(states(5), PAPER.table() * 1e6, rng=0, method="smooth", starts=3)
    assert smooth.log_likelihood < result.log_likelihood - 100


def test_a_sample_is_likelier_under_its_fit_than_under_the_truth():
    X = PAPER.sample(20_000, 3)
    result = fit(X, rng=0)
    assert 0 < result.log_likelihood - PAPER.logpmf(X).sum() < 30  # half a χ² on 21 degrees
    assert_allclose(result.log_likelihood, result.distribution.logpmf(X).sum())
    assert_allclose(result.distribution.mean(), X.mean(axis=0), atol=1e-6)
    assert result.parameters == 21
    assert_allclose(result.aic, 42 - 2 * result.log_likelihood)
    assert_allclose(result.bic, 21 * np.log(20_000) - 2 * result.log_likelihood)


def test_strong_dependence_is_reached_past_the_size_for_newtons_method():
    table = chain(8, 0.85)
    rows = np.vstack([states(8), np.column_stack([states(7), np.full(128, np.nan)])])
    counts = 1e4 * np.concatenate([table, chain(7, 0.85)])
    result = fit(rows, counts, rng=0, method="free", starts=4)
    assert result.converged
    assert np.abs(result.distribution.table() - table).sum() < 0.02


def test_many_variables_are_fitted_without_a_table():
    X = np.random.default_rng(0).integers(2, size=(300, 10)).repeat(2, axis=1)
    result = fit(X, rng=0, starts=1, max_iterations=200)
    assert (result.distribution.corr().diagonal(1)[::2] > 0.95).all()
    assert GrassmannBinary(result.distribution.sigma).validity


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.coo_matrix])
def test_sparse_rows_give_the_fit_of_dense_ones(kind, monkeypatch):
    X = PAPER.sample(50, 0).astype(float)
    X[3, 1] = np.nan
    dense = fit(X, rng=0, starts=1)
    monkeypatch.setattr(sample, "_BLOCK", 35)
    assert_array_equal(fit(kind(X), rng=0, starts=1).distribution.sigma, dense.distribution.sigma)
    X[40, 2] = 2
    with pytest.raises(BinaryDistError, match="row 40, column 'x3'"):
        fit(kind(X))


def test_missing_entries_are_summed_over():
    # x2 is seen less often when x1 = 1, so the maximum is p(x1) from all, p(x2 | x1) from some.
    result = fit([*PAIRS, [1, None], [None, None]], [30, 10, 5, 15, 40, 9], rng=0)
    assert_allclose(result.distribution.table(), [0.3, 0.1, 0.15, 0.45], atol=1e-6)
    assert result.n == 100


def test_weights_are_counts_and_the_seed_decides_the_rest():
    X = PAPER.sample(100, 0)
    rows, counts = np.unique(X, axis=0, return_counts=True)
    first, second = fit(X, rng=5, starts=1), fit(rows[::-1], counts[::-1], rng=5, starts=1)
    assert_array_equal(first.distribution.sigma, second.distribution.sigma)
    assert (first.distribution.sigma != fit(X, rng=6, starts=1).distribution.sigma).any()
    assert pickle.loads(pickle.dumps(first)).log_likelihood == first.log_likelihood


@pytest.mark.parametrize("method", METHODS)
def test_pseudocounts_are_added_to_every_state_but_not_reported(method):
    result = fit([[0, 0], [1, 1]], [5, 1], rng=0, method=method, pseudocount=1, starts=3)
    assert_allclose(result.distribution.table(), [0.6, 0.1, 0.1, 0.2], atol=1e-4)
    assert_allclose(result.log_likelihood, 5 * np.log(0.6) + np.log(0.2), atol=1e-3)


@pytest.mark.parametrize("method", ["auto", *METHODS])
def test_constant_equal_and_opposite_columns(method):
    x, y = np.array(PAIRS).T
    X = np.column_stack([0 * x, x, x, y, 1 - y, 1 + 0 * x])
    counts = np.outer([0.7, 0.3], [0.4, 0.6]).ravel() * 100
    result = fit(X, counts, rng=0, method=method, starts=3)
    assert_allclose(result.distribution.pmf(X), counts / 100, atol=1e-3)
    assert determinants(result.distribution).min() > -1e-15
    assert "nan" not in result.summary().split()


@pytest.mark.parametrize("X", [[[1]], [[0], [1], [1]], [[1, 0, 1]]])
def test_the_smallest_tables(X):
    result = fit(X, rng=0, starts=2)
    assert_allclose(result.distribution.mean(), np.mean(X, axis=0), atol=1e-6)
    assert result.summary().startswith("One component")


@pytest.mark.parametrize("method", ["auto", *METHODS])
def test_a_search_that_is_cut_short_says_so_and_is_still_valid(method):
    result = fit(PAPER.sample(60, 0), rng=0, method=method, starts=1, max_iterations=2)
    assert not result.converged
    assert "NOT CONVERGED" in result.summary()
    assert determinants(result.distribution).min() > 0


def test_whatever_has_a_likelihood_has_a_gradient():
    rng, rows = np.random.default_rng(0), Definition(np.ones((1, 4)))
    for _ in range(300):  # singular, but for rounding
        sigma = rng.normal(size=(4, 3)) @ rng.normal(size=(3, 4))
        value, slopes = rows.in_sigma(sigma, np.ones(1))
        assert np.isfinite(slopes).all()
        assert slopes.any() == np.isfinite(value)


def test_column_names_are_kept():
    pd = pytest.importorskip("pandas")
    frame = pd.DataFrame({"rain": [True, False, True], "wet": pd.array([1, 0, None], "Int8")})
    assert fit(frame, starts=1, rng=0).distribution.names == ("rain", "wet")
    assert fit(frame, names=["wet"], starts=1, rng=0).distribution.names == ("wet",)
    assert fit(PAIRS, names=["a", "b"], starts=1, rng=0).distribution.names == ("a", "b")


def test_a_small_fit_needs_no_compiler_and_prints_nothing():
    code = (
        "import sys, numpy as np; from binarydist.fitting import fit;"
        "fit(np.random.default_rng(0).integers(2, size=(500, 5)), rng=0);"
        "assert 'numba' not in sys.modules"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


@pytest.mark.parametrize(
    ("X", "options", "message"),
    [
        ([[0, 1], [1, 2]], {}, "row 1, column 'x2' .* not 2"),
        ({"a": [0, 1, 0], "b": ["y", "n", "maybe"]}, {}, "column 'b', row 3.*'maybe'"),
        ([[1, -1], [-1, 1]], {}, "row 0, column 'x2' .* not -1"),
        ([[1, 2], [2, 1]], {}, "not 2"),
        ([0, 1, 1], {}, "two axes"),
        ([], {}, "empty"),
        (np.empty((0, 3)), {}, "empty"),
        ([[0, None], [1, None]], {}, "column 'x2' has no observed entry"),
        (PAIRS, {"weights": [1, 2]}, "expected 4 weights"),
        (PAIRS, {"weights": [1, 2, -1, 1]}, "row 2"),
        (PAIRS, {"weights": [0, 0, 0, 0]}, "positive weight"),
        (PAIRS, {"weights": [1e308] * 4}, "total weight"),
        (PAIRS, {"components": 0}, "at least 1"),
        (PAIRS, {"components": 1.5}, "whole number"),
        (PAIRS, {"components": "best"}, "auto"),
        (PAIRS, {"components": 10**6}, "at most 1000"),
        (PAIRS, {"components": 2, "method": "free"}, "one component"),
        (PAIRS, {"components": 2, "validation": 1}, "fraction below 1"),
        (PAIRS, {"components": 2, "validation": [[0, 3]]}, "validation: row 0"),
        (PAIRS, {"components": "auto", "validation": 0}, "needs held-out rows"),
        (PAIRS, {"validation": 0.2}, "one component"),
        ([[0, 1]], {"components": 2}, "too few rows"),
        (PAIRS, {"average": 2}, "for mixtures"),
        (PAIRS, {"components": 600, "average": 2}, "at most 1000"),
        (PAIRS, {"method": "newton"}, "unknown method 'newton'"),
        (PAIRS, {"pseudocount": -1}, "pseudocount"),
        (PAIRS, {"starts": 0}, "starts"),
        (PAIRS, {"n_jobs": 0}, "n_jobs"),
        (PAIRS, {"rng": "seed"}, "rng"),
        (PAIRS, {"names": "ab"}, "list of strings"),
        (np.eye(19), {"pseudocount": 1}, "at most 18"),
        (np.eye(19), {"method": "free"}, "at most 18"),
        (np.eye(1001), {}, "at most 1000"),
    ],
)
def test_bad_input_is_named(X, options, message):
    with pytest.raises(BinaryDistError, match=message):
        fit(X, **options)
