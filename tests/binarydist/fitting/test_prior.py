import pickle
import warnings

import numpy as np
import pytest
from joblib import parallel_config
from numpy.testing import assert_allclose, assert_array_equal

from binarydist.errors import BinaryDistError
from binarydist.fitting import FitWarning, estimate, fit
from binarydist.fitting.sample import Sample, every_state
from binarydist.numeric import GrassmannBinary
from binarydist.paper import PAPER_SIGMA

PAPER = GrassmannBinary(PAPER_SIGMA)
THREE = [[0, 0], [1, 0], [0, 1]]
QUICK = {"rng": 0, "starts": 1, "max_iterations": 15}


def smoothed(X, count=1):
    return GrassmannBinary(np.diag((X.sum(axis=0) + count) / (len(X) + 2 * count)))


def expected_log(model, truth=PAPER):
    return truth.table() @ np.log(model.table())


def test_a_state_that_is_merely_unseen_is_warned_of_and_the_prior_keeps_it():
    with pytest.warns(FitWarning, match='x.=1 has the probability .* given x.=1.*prior="auto"'):
        plain = fit(THREE, [90, 5, 5], rng=0)
    assert plain.prior == 0
    assert plain.distribution.logpmf([1, 1]) < -15
    assert "all but rules out" in plain.summary()
    with warnings.catch_warnings(action="error"):
        result = fit(THREE, [90, 5, 5], rng=0, prior="auto")
    assert result.distribution.logpmf([1, 1]) > -8
    assert "by a prior of" in result.summary()


@pytest.mark.parametrize("counts", [[90, 5, 4, 1], [1e9, 1e9, 1e9, 1e-3]])
def test_there_is_no_warning_if_every_state_was_seen(counts):
    assert fit(every_state(2), counts, rng=0, starts=2).cautions == ()


def test_past_a_table_the_warning_looks_next_to_the_rows():
    X = np.random.default_rng(0).integers(2, size=(100, 20))
    assert fit(X, method="independent").cautions == ()
    X[:, 7] = 0
    with pytest.warns(FitWarning, match="x8=1 has the probability 5e-11 given some values"):
        fit(X, method="independent")


@pytest.mark.parametrize("components", [1, 2])
def test_the_prior_redraws_each_variable_with_the_chance_of_its_share(components):
    X, rows = PAPER.sample(60, 0), 20
    plain, result = (fit(X, None, components, prior=prior, **QUICK) for prior in (0, rows))
    mean, states = (60 * plain.distribution.mean() + 1) / 62, every_state(5)
    fresh = (mean - 0.75 * plain.distribution.mean()) / 0.25
    moves = 0.75 * (states[:, None] == states) + 0.25 * np.where(states, fresh, 1 - fresh)
    assert_allclose(result.distribution.table(), plain.distribution.table() @ moves.prod(2), 1e-6)
    assert_allclose(result.log_likelihood, result.distribution.logpmf(X).sum())
    assert pickle.loads(pickle.dumps(result)).prior == rows


@pytest.mark.parametrize(("chance", "count"), [(0.4, 1), (0.005, 0.5)])
def test_a_vast_prior_leaves_smoothed_independent_variables(chance, count):
    X = np.random.default_rng(0).random((30, 4)) < chance
    model = fit(X, rng=0, starts=1, prior=1e9).distribution
    assert_allclose(model.table(), smoothed(X, count).table(), 1e-4)


def test_a_column_is_smoothed_by_its_own_number_of_entries():
    result = fit([[0, 0], [1, 0], [1, None], [0, None]], [2, 2, 498, 498], rng=0, prior=5)
    assert result.distribution.mean() == pytest.approx([0.5, 1 / 6], abs=1e-4)


def test_fractional_weights_do_not_make_the_prior_heavier():
    X = PAPER.sample(50, 0)
    whole, parts = (fit(X, np.full(50, weight), prior=10, **QUICK) for weight in (1, 0.02))
    assert_allclose(parts.distribution.table(), whole.distribution.table(), atol=1e-6)


def test_auto_keeps_dependence_and_drops_noise():
    X = PAPER.sample(300, 0)
    result = fit(X, rng=0, starts=3, prior="auto")
    assert expected_log(result.distribution) > expected_log(smoothed(X)) + 0.15
    coins = GrassmannBinary(np.eye(5) / 2)
    X = coins.sample(40, 0)
    result = fit(X, rng=0, starts=3, prior="auto")
    assert expected_log(result.distribution, coins) > expected_log(smoothed(X), coins) - 0.02


def test_the_prior_works_past_the_size_of_a_table():
    X, new = np.random.default_rng(0).integers(2, size=(2, 30, 10)).repeat(2, axis=2)
    new[:, 1] = 1 - new[:, 0]
    model = fit(X, prior="auto", **QUICK).distribution
    assert model.logpmf(new).mean() > smoothed(X).logpmf(new).mean()
    assert GrassmannBinary(model.sigma).validity


def test_few_rows_of_many_variables_skip_the_sum_over_states():
    X = np.random.default_rng(0).integers(2, size=(30, 8))
    assert fit(X, prior=5, **QUICK).method in ("smooth", "dominant")
    assert fit(X, prior=5, method="free", **QUICK).method == "free"


@pytest.mark.parametrize("rows", [1, 2, 5])
@pytest.mark.parametrize("components", [1, "auto"])
def test_auto_on_the_fewest_rows(rows, components):
    X = PAPER.sample(rows + (components == "auto"), 0)[:, :2]
    assert fit(X, None, components, prior="auto", **QUICK).distribution.table().min() > 0.005


def test_the_folds_hold_out_each_observation_once():
    sample = Sample.read(THREE, [90, 5, 7])
    folds = sample.folds(5, np.random.default_rng(0))
    assert sorted(round(held.n) for _, held in folds) == [20, 20, 20, 21, 21]
    assert_allclose(sum(held.counts @ held.rows for _, held in folds), [5, 7])
    assert_allclose([train.n + held.n for train, held in folds], 102)


def test_the_bootstrap_repeats_the_prior():
    result = fit(every_state(2), [40, 10, 10, 40], rng=0, starts=1, prior=1e6)
    assert result.intervals("bootstrap", resamples=5, rng=0).cov.standard_error[0, 1] < 1e-6


def test_workers_choose_the_same_prior():
    X = PAPER.sample(50, 0)
    with parallel_config(backend="multiprocessing", n_jobs=2):
        apart = fit(X, prior="auto", **QUICK)
    assert_array_equal(apart.distribution.sigma, fit(X, prior="auto", **QUICK).distribution.sigma)


def test_an_interrupted_choice_leaves_the_least_prior(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(estimate, "cross_validated_rows", interrupt)
    result = fit(THREE, [90, 5, 5], prior="auto", **QUICK)
    assert (result.interrupted, result.prior) == (True, 1)


@pytest.mark.parametrize("prior", [-1, np.inf, np.nan, "best", True, [1]])
def test_a_bad_prior_is_named(prior):
    with pytest.raises(BinaryDistError, match="prior must be"):
        fit(THREE, prior=prior)


def test_a_prior_and_a_pseudocount_do_not_mix():
    with pytest.raises(BinaryDistError, match="only one"):
        fit(THREE, prior="auto", pseudocount=1)
