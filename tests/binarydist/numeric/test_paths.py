"""Every numeric path against the definition, and against each other."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import chisquare

from binarydist.errors import InputError, TooLargeError
from binarydist.numeric import GrassmannBinary
from binarydist.numeric.distribution import on_path
from binarydist.numeric.kernels import paths, pivoted
from tests.binarydist.numeric import models

every_path = pytest.mark.parametrize("path", paths.PATHS)
fast_paths = pytest.mark.parametrize("path", ["reference", "compiled", "blocked"])


@every_path
@pytest.mark.parametrize("p", range(10))
def test_table_and_pmf_follow_the_definition(path, p):
    sigma = models.contraction(p, p) if p else np.zeros((0, 0))
    d = on_path(GrassmannBinary(sigma), path)
    exact = models.exact_table(sigma)
    assert_allclose(d.table(), exact, rtol=1e-12)
    assert_allclose(d.pmf(models.states(p)), exact, rtol=1e-12)


@every_path
def test_published_probabilities(path):
    d = on_path(GrassmannBinary(models.PAPER), path)
    assert d.pmf([0, 1, 0, 0, 1]) == pytest.approx(3164399 / 312500000, rel=1e-13)
    assert d.pmf([1, 1, 1, 1, 1]) == pytest.approx(253216429 / 1250000000, rel=1e-13)


@every_path
def test_a_missing_entry_is_summed_over(path):
    sigma, states = models.dominant(6), models.states(6)
    table = models.exact_table(sigma)
    X = np.random.default_rng(0).choice([0, 1, np.nan], (100, 6))
    X[0] = np.nan
    sums = [table[((states == x) | np.isnan(x)).all(axis=1)].sum() for x in X]
    values = on_path(GrassmannBinary(sigma), path).pmf(X)
    assert_allclose(values, sums, rtol=1e-12)
    assert values[0] == 1


@fast_paths
@pytest.mark.parametrize("p", [13, 16, 31, 66, 130])
def test_a_fast_path_needs_no_help_on_ordinary_rows(path, p, monkeypatch):
    sigma = models.contraction(p)
    d = on_path(GrassmannBinary(sigma), path)
    monkeypatch.delattr(pivoted, "logpmf")
    X = d.sample(11, rng=1)
    assert_array_equal(X, on_path(d, "reference").sample(11, rng=1))
    assert_allclose(d.logpmf(X), models.stacked_logpmf(sigma, X), rtol=1e-13)


@pytest.mark.parametrize("path", ["reference", "compiled"])
def test_a_table_in_several_blocks(path, monkeypatch):
    monkeypatch.setattr(paths, "TABLE_BLOCK", 8)
    sigma = models.with_copy(models.PAPER, 0)[np.ix_(*[[0, 5, 1, 2, 3, 4]] * 2)]
    assert_allclose(on_path(GrassmannBinary(sigma), path).table(), models.exact_table(sigma))


@every_path
def test_samples_follow_the_table(path):
    X = on_path(GrassmannBinary(models.PAPER), path).sample(2000, rng=0)
    counts = np.bincount(X @ 2 ** np.arange(4, -1, -1), minlength=32)
    assert chisquare(counts, 2000 * models.exact_table(models.PAPER)).pvalue > 0.01


def test_threads_and_batch_size_change_nothing(monkeypatch):
    d = on_path(GrassmannBinary(models.contraction(9)), "compiled")
    monkeypatch.setenv("BINARYDIST_NUM_THREADS", "1")
    X = d.sample(1001, rng=5)
    logs = d.logpmf(X)
    monkeypatch.setenv("BINARYDIST_NUM_THREADS", "3")
    monkeypatch.setattr(paths, "BLOCK_ENTRIES", 400)
    assert_array_equal(d.sample(1001, rng=5), X)
    assert_array_equal(d.sample(7, rng=5), X[:7])
    assert_array_equal(d.logpmf(X), logs)
    assert_array_equal(d.logpmf(np.asfortranarray(X)[3::2]), logs[3::2])
    X[900, 4] = 2
    with pytest.raises(InputError, match="row 900, column 'x5'"):
        d.logpmf(X)


def test_a_bad_thread_count_is_named(monkeypatch):
    monkeypatch.setenv("BINARYDIST_NUM_THREADS", "many")
    with pytest.raises(InputError, match="BINARYDIST_NUM_THREADS"):
        GrassmannBinary(models.PAPER).logpmf(np.ones((20_000, 5)))


def test_working_memory_does_not_grow_with_the_rows(monkeypatch):
    monkeypatch.setenv("BINARYDIST_NUM_THREADS", "2")
    d = GrassmannBinary(models.contraction(16))
    X = np.broadcast_to(d.sample(2000, rng=0)[0].astype(float), (1_000_000, 16))
    d.logpmf(X[:2000])
    tracemalloc.start()
    output = d.logpmf(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak - output.nbytes < X.size / 4


def test_what_cannot_fit_in_memory_is_refused():
    d = GrassmannBinary(np.eye(40) / 2)
    with pytest.raises(TooLargeError, match="40 variables"):
        d.table()
    with pytest.raises(TooLargeError, match="GB"):
        d.sample(10**15)


def test_small_inputs_load_neither_numba_nor_sympy():
    script = (
        "import sys, binarydist as bd; from binarydist.paper import PAPER_SIGMA\n"
        "d = bd.GrassmannBinary(PAPER_SIGMA); d.logpmf(d.sample(1000)); d.entropy()\n"
        "sys.exit(bool({'numba', 'sympy', 'pandas'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_large_work_runs_with_numba_switched_off(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    script = (
        "import numpy as np, binarydist as bd\n"
        "from binarydist.numeric.queries.gradient import Likelihood, odds_from_sigma\n"
        "sigma = np.eye(18) / 2 + np.eye(18, k=1) / 5 - np.eye(18, k=-1) / 5\n"
        "d, centre = bd.GrassmannBinary(sigma), np.zeros(18)\n"
        "X = d.sample(2000, rng=0)\n"
        "logs = np.log(d.table()[X @ 2 ** np.arange(17, -1, -1)])\n"
        "assert np.allclose(d.logpmf(X), logs)\n"
        "L = odds_from_sigma(sigma, centre)\n"
        "assert np.allclose(Likelihood(1.0 * X, centre).logpmf(L), logs)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
