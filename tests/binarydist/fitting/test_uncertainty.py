"""Intervals where the data are few, rare or full of gaps."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import binomtest

from binarydist.fitting import fit
from binarydist.fitting.intervals import fisher
from binarydist.fitting.intervals.gaps import Gaps
from binarydist.fitting.intervals.small_counts import cov_limits
from binarydist.fitting.intervals.undetermined import notes
from binarydist.fitting.sample import Sample
from binarydist.numeric import GrassmannBinary
from binarydist.paper import PAPER_SIGMA

both_methods = pytest.mark.parametrize("method", ["fisher", "bootstrap"])
SKIP = [[0, None], [1, 1], [1, 0]]


def analysed(rows, counts, method="fisher", **options):
    result = fit(rows, counts, rng=0, starts=2, **options)
    said = " ".join(notes(result.distribution, Sample.read(rows, counts)))
    return result.intervals(method, resamples=4, rng=0), said


@both_methods
def test_a_pair_that_is_never_seen_together(method):
    found, said = analysed([[0, None], [1, None], [None, 0], [None, 1]], [50] * 4, method)
    assert (found.cov.low[0, 1], found.cov.high[1, 0]) == (-0.25, 0.25)
    assert found.cov.standard_error[0, 1] == np.inf
    assert_allclose([found.mean.low, found.mean.high], [[0.4] * 2, [0.6] * 2], atol=0.04)
    assert "x1 and x2 are never seen together" in said


@both_methods
def test_a_question_that_is_asked_only_after_a_yes(method):
    found, said = analysed(SKIP, [700, 200, 100], method)
    ends = binomtest(200, 1000).proportion_ci().low, binomtest(900, 1000).proportion_ci().high
    assert_allclose([found.mean.low[1], found.mean.high[1]], ends, rtol=1e-4)
    assert found.cov.low[0, 1] < 0.2 - 0.3 * 0.9
    assert found.cov.high[0, 1] > 0.2 - 0.3 * 0.2
    assert found.mean.high[0] - found.mean.low[0] < 0.07
    assert "x2 (0.2 to 0.9), which is never seen when x1 = 0" in said


def test_a_mixture_leaves_the_same_range_open():
    found, said = analysed(SKIP, [700, 200, 100], "bootstrap", components=2)
    assert_allclose([found.mean.low[1], found.mean.high[1]], [0.176, 0.918], atol=0.01)
    assert "(0.2 to 0.9)" in said


@both_methods
def test_the_information_finds_a_pair_seen_together_only_after_a_yes(method):
    apart = [[0, 0, None], [0, 1, None], [0, None, 0], [0, None, 1]]
    rows = [*apart, [1, 0, 0], [1, 0, 1], [1, 1, 0], [1, 1, 1]]
    found, said = analysed(rows, [150, 100, 80, 170, 200, 90, 60, 150], method)
    assert np.argwhere(np.isinf(found.cov.standard_error)).tolist() == [[1, 2], [2, 1]]
    assert "x2 and x3 are never seen together in some kind of row" in said


@both_methods
def test_a_question_that_is_asked_after_either_of_two(method):
    rows = [[0, 0, None], *list(product((0, 1), repeat=3))[2:]]
    found, said = analysed(rows, [400, 100, 100, 100, 100, 100, 100], method)
    assert found.mean.low[2] < 0.3 < 0.7 < found.mean.high[2]
    assert np.isinf(found.mean.standard_error).tolist() == [False, False, True]
    assert "x3 (0.3 to 0.7)" in said


@pytest.mark.parametrize("stray", [[0, 0], [0, 1], [None, 1]])
def test_one_stray_answer_does_not_settle_a_skipped_question(stray):
    found, said = analysed([*SKIP, stray], [700, 200, 100, 1])
    assert found.mean.high[1] - found.mean.low[1] > 0.6
    assert found.cov.high[0, 1] - found.cov.low[0, 1] > 0.2
    assert "barely determine the mean of x2" in said


@pytest.mark.parametrize("most_exact_rows", [2**16, 0])
def test_gaps_that_depend_on_an_answer_give_a_stratified_error(most_exact_rows, monkeypatch):
    monkeypatch.setattr(fisher, "_MOST_EXACT_ROWS", most_exact_rows)
    found, said = analysed([*SKIP, [0, 1], [0, 0]], [650, 200, 100, 10, 40])
    within = 0.7**2 * 0.2 * 0.8 / 50 + 0.3**2 * (2 / 9) / 300
    between = 0.7 * 0.3 * (2 / 3 - 0.2) ** 2 / 1000
    assert found.mean.standard_error[1] == pytest.approx(np.sqrt(within + between), rel=0.02)
    assert said == ""


def test_gaps_at_random_show_no_gate():
    rng = np.random.default_rng(0)
    X = GrassmannBinary(PAPER_SIGMA).sample(300, rng)
    samples = (Sample.read(np.where(rng.random(X.shape) < 0.4, np.nan, X)) for _ in range(50))
    assert sum(Gaps(sample).gates.any() for sample in samples) <= 2


@both_methods
@pytest.mark.parametrize("ones", [0, 1, 200])
def test_a_rare_event_gets_the_exact_binomial_interval(ones, method):
    found, said = analysed([[0], [1]], [200 - ones, ones], method)
    exact = binomtest(ones, 200).proportion_ci()
    assert_allclose([found.mean.low[0], found.mean.high[0]], exact, atol=2e-4)
    assert ("(up to 0.018)" in said) == (ones != 1)


def test_an_event_never_seen_counts_only_the_rows_that_could_show_it():
    found, _ = analysed([[0, 0], [1, 0], [0, None], [1, None]], [100, 100, 400, 400])
    assert found.mean.high[1] == pytest.approx(1 - 0.025 ** (1 / 200), rel=0.01)


@pytest.mark.parametrize(
    "table", [[0.25] * 4, [0.9, 0.045, 0.045, 0.01], [0.49, 0.01, 0.01, 0.49], [0.6, 0.01, 0.39, 0]]
)
def test_the_limits_of_a_covariance_cover_it(table):
    cells = np.random.default_rng(0).multinomial(200, table, 4000).T.reshape(2, 2, -1, 1)
    low, high = cov_limits(cells, 0.95)
    truth = table[0] * table[3] - table[1] * table[2]
    assert 0.935 < np.mean((low <= truth) & (truth <= high)) < (0.985 if min(table) else 1)


def test_other_gaps_in_a_skipped_question_are_filled_by_the_model():
    assert "(0.2 to 0.9)" in analysed([*SKIP, [1, None]], [700, 100, 50, 150])[1]


def test_a_shrunk_fit_keeps_the_counts_own_covariance_inside():
    found, _ = analysed([[0, 0], [0, 1], [1, 0], [1, 1]], [90, 10, 10, 90], prior=2000)
    assert found.cov.estimate[0, 1] < 0.15 < 0.2 < found.cov.high[0, 1]
