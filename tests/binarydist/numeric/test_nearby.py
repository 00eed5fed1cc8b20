"""Rows near a typical one, and SciPy's sparse rows."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from binarydist.errors import InputError, InvalidSigmaError
from binarydist.numeric import GrassmannBinary
from binarydist.numeric.distribution import on_path, trusted
from binarydist.numeric.inputs.rows import MISSING, Differences, unequal_entries
from binarydist.numeric.kernels import compiled_nearby, nearby, paths
from binarydist.numeric.mixture import Mixture
from tests.binarydist.numeric import accuracy, models

SHOP = GrassmannBinary.from_l_kernel(models.basket_kernel(60, 5))


@pytest.mark.parametrize("family", accuracy.FAMILIES)
def test_about_any_centre_a_row_is_right_or_in_doubt(family):
    rng, answered = np.random.default_rng(0), 0
    states = models.states(6).astype(np.int8)
    codes = np.vstack([states, np.where(rng.random(states.shape) < 0.3, MISSING, states)])
    for seed in range(2):
        sigma = accuracy.FAMILIES[family](6, seed)
        rows = np.where(codes == MISSING, np.nan, codes).tolist()
        exact = np.array([accuracy.log(models.exact_pmf(sigma, x)) for x in rows])
        parameter = GrassmannBinary(sigma)._parameter
        for centre in states:
            odds = nearby.odds_about(parameter, centre)
            for path in (nearby, compiled_nearby) if odds else ():
                found = path.logpmf(odds, Differences.between(codes, centre), np.arange(128))
                sure = ~np.isnan(found)
                assert_allclose(found[sure], exact[sure], rtol=1e-14, atol=1e-11)
                answered += sure.sum()
    assert answered > 100


@pytest.mark.parametrize("n", [40, 300])
@pytest.mark.parametrize("flipped", [[], [3, 7, 50]])
def test_baskets_need_no_full_determinant(n, flipped, monkeypatch):
    d = SHOP.flip(flipped)
    X = d.sample(n, rng=0).astype(float)
    X[np.random.default_rng(0).random(X.shape) < 0.02] = np.nan
    expected = on_path(d, "pivoted").logpmf(X)
    monkeypatch.delattr(paths, "_by_blocks")
    monkeypatch.setattr(paths, "NEARBY_BLOCK_ENTRIES", 2000)
    for rows in (
        X,
        np.asfortranarray(X),
        sparse.csr_array(X),
        dict(zip(d.names, X.T, strict=True)),
    ):
        assert_allclose(d.logpmf(rows), expected, rtol=1e-13)


def test_one_row_of_a_large_model_reuses_its_kernel(monkeypatch):
    L, X = models.basket_kernel(260, 8), models.baskets(2, 260, 8)
    d = GrassmannBinary.from_l_kernel(L)
    d.logpmf(X[0])
    monkeypatch.delattr(nearby, "odds_about")
    monkeypatch.delattr(paths, "_by_blocks")
    minor = np.linalg.det(L[np.ix_(X[1] == 1, X[1] == 1)])
    assert d.pmf(X[1]) == pytest.approx(minor / np.linalg.det(np.eye(260) + L), rel=1e-12)


def test_where_no_basket_is_empty_a_real_row_is_the_centre(monkeypatch):
    d = GrassmannBinary(models.projection(60, 4))
    X = d.sample(300, rng=0)
    X[5], X[6, :30] = 0, 1
    expected, full, plain = on_path(d, "pivoted").logpmf(X), [], paths.logpmf
    monkeypatch.setattr(paths, "logpmf", lambda *given: full.extend(given[1]) or plain(*given))
    assert_allclose(d.logpmf(X), expected, rtol=1e-12)
    assert_array_equal(expected[5:7], -np.inf)
    assert 2 <= len(full) < 30


def test_rows_far_from_the_rest_and_negative_rows():
    X = models.baskets(300, 60, 3).astype(float)
    X[1], X[2] = np.nan, 1
    assert_allclose(SHOP.logpmf(X), on_path(SHOP, "pivoted").logpmf(X), rtol=0, atol=1e-12)
    sigma = np.eye(60) / 20
    sigma[0, 1] = sigma[1, 0] = 0.1
    with pytest.raises(InvalidSigmaError, match="x1=1, x2=1"):
        trusted(sigma).logpmf(np.where(np.arange(60) < 2, np.eye(300, 1, -9), X * 0))


@pytest.mark.parametrize(
    "form", ["csr_array", "csc_matrix", "coo_array", "lil_matrix", "dok_array"]
)
@pytest.mark.parametrize("d", [SHOP, SHOP.marginal(range(5))], ids=["wide", "narrow"])
def test_sparse_rows_are_read_as_dense_ones(d, form):
    X, mixture = d.sample(40, rng=0), Mixture([d, d.flip(0)], [0.5, 0.5])
    for dtype in (bool, np.uint8, np.float32):
        rows = getattr(sparse, form)(X.astype(dtype))
        assert_allclose(d.logpmf(rows), d.logpmf(X))
        assert_allclose(mixture.logpmf(rows), mixture.logpmf(X))
    assert_array_equal(d.conditional_mean(rows), X)
    assert d.logpmf(sparse.coo_array(X[0])) == pytest.approx(d.logpmf(X[0]))


def test_stored_zeros_and_repeats_mean_what_scipy_means():
    X = sparse.csr_array(([0.5, 0, 0.5], [9, 2, 9], [0] + [3] * 40), shape=(40, 60))
    assert_allclose(SHOP.logpmf(X), SHOP.logpmf(X.toarray()))
    assert X.nnz == 3


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
@pytest.mark.parametrize("row", [200, 201])
def test_a_bad_entry_is_named(form, row):
    X = models.baskets(300, 60, 3)
    X[row, 7] = -1
    with pytest.raises(InputError, match=f"row {row}, column 'x8'"):
        SHOP.logpmf(form(X))


@pytest.mark.parametrize("dtype", [bool, np.int64, np.float64, np.float16, ">f8"])
@pytest.mark.parametrize("p", [32, 45, 64])
def test_the_compiled_scan_finds_what_numpy_finds(p, dtype):
    rng = np.random.default_rng(p)
    values = [0, 1, 2, np.nan, -0.0] if np.dtype(dtype).kind == "f" else [0, 1, 2]
    block, centre = rng.choice(values, (9, p)).astype(dtype), rng.integers(0, 2, p, np.int8)
    found, expected = compiled_nearby.scan(block, centre), unequal_entries(block, centre)
    for ours, theirs in zip(found, expected, strict=True):
        assert_array_equal(ours, theirs)
