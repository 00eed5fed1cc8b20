from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from binarydist.errors import BinaryDistError
from binarydist.fitting import fit
from binarydist.numeric import GrassmannBinary
from binarydist.numeric.queries.gradient import Definition
from binarydist.paper import PAPER_SIGMA

PAPER = GrassmannBinary(PAPER_SIGMA)
PAIRS = [[0, 0], [0, 1], [1, 0], [1, 1]]
SATURATED = fit(PAIRS, [300, 100, 150, 450], rng=0, starts=2)


def test_the_parameter_count_is_the_rank_of_the_scores():
    for p in range(1, 6):
        states = np.array(list(product((0.0, 1.0), repeat=p)))
        scores = Definition(states).scores(PAPER.sigma[:p, :p]).reshape(2**p, -1)
        result = fit(states, rng=0, starts=1, max_iterations=1)
        assert result.parameters == np.linalg.matrix_rank(scores)


def test_fisher_errors_of_a_saturated_model_are_those_of_the_sample_moments():
    model, intervals = SATURATED.distribution, SATURATED.intervals(level=0.9)
    assert_allclose(intervals.mean.standard_error**2, model.sample_mean_variance(1000), rtol=1e-6)
    assert_allclose(intervals.cov.standard_error**2, model.sample_cov_variance(1000), rtol=0.06)
    half_width = 1.644854 * intervals.mean.standard_error
    assert_allclose(intervals.mean.high, model.mean() + half_width, atol=1e-3)
    assert (intervals.cov.low < model.cov()).all()
    assert (model.cov() < intervals.cov.high).all()


def test_missing_entries_carry_no_information():
    result = fit([[0, None], [1, None], *PAIRS], [150, 150, 25, 25, 25, 25], rng=0, starts=2)
    assert_allclose(result.intervals().mean.standard_error, [0.025, 0.05], rtol=1e-3)


def test_fisher_intervals_cover_the_truth():
    hits = []
    for seed in range(20):
        result = fit(PAPER.sample(5000, seed), rng=seed, method="free", starts=4)
        cov = result.intervals(level=0.8).cov
        hits.append(((cov.low < PAPER.cov()) & (PAPER.cov() < cov.high))[np.triu_indices(5, 1)])
    assert 0.7 < np.mean(hits) < 0.9


@pytest.mark.parametrize("options", [{}, {"method": "smooth"}, {"components": 2}])
def test_the_bootstrap_agrees_with_fisher(options):
    result = fit(PAIRS, [300, 100, 150, 450], rng=0, starts=1, **options)
    resampled, fisher = result.intervals("bootstrap", resamples=50, rng=0), SATURATED.intervals()
    assert_allclose(resampled.mean.standard_error, fisher.mean.standard_error, rtol=0.3)
    assert_allclose(resampled.cov.standard_error[0, 1], fisher.cov.standard_error[0, 1], rtol=0.3)
    assert_allclose(resampled.mean.low, fisher.mean.low, atol=0.02)


def test_the_bootstrap_is_repeatable():
    first, second = (SATURATED.intervals("bootstrap", resamples=5, rng=1) for _ in range(2))
    assert_array_equal(first.cov.low, second.cov.low)


def test_intervals_refuse_what_they_cannot_give():
    for options, message in [
        ({"method": "jackknife"}, "unknown method"),
        ({"level": 95}, "between 0 and 1"),
        ({"method": "bootstrap", "resamples": 1}, "at least 2"),
        ({"method": "bootstrap", "resamples": 10**9}, "at most"),
    ]:
        with pytest.raises(BinaryDistError, match=message):
            SATURATED.intervals(**options)
    with pytest.raises(BinaryDistError, match="bootstrap"):
        fit(PAIRS, [9] * 4, components=2, rng=0, starts=1).intervals()
    with pytest.raises(BinaryDistError, match="weights as counts"):
        fit(PAIRS, [0.25] * 4, rng=0, starts=1).intervals("bootstrap")


def test_the_summary_sets_observed_beside_fitted():
    lines = [line.split() for line in SATURATED.summary().splitlines()]
    alone = 1000 * sum(mean * np.log(mean) for mean in (0.6, 0.4, 0.55, 0.45))
    assert ["x1", "0.6000", "0.6000"] in lines
    assert ["x1,", "x2", "0.492", "0.492"] in lines  # 0.12 / √(0.24 × 0.2475)
    assert ["independent", f"{alone:.2f}", "2"] in [line[:3] for line in lines]


def test_the_summary_says_when_one_component_is_too_few():
    opposed = fit(list(product((0, 1), repeat=3)), [125, *[1625] * 6, 125], rng=0, starts=3)
    text = " ".join(opposed.summary().split())  # no Σ has three correlations of −0.3
    assert "One component cannot hold" in text
    assert "correlations are off" in text
    assert "mixture of 4 sets" in text


def test_the_summary_sees_misfit_beyond_the_correlations():
    states = np.array(list(product((0, 1), repeat=6)))
    three_of_six = fit(states[states.sum(axis=1) == 3], [500] * 20, rng=0, method="free", starts=6)
    assert "own frequencies" in " ".join(three_of_six.summary().split())


def test_the_summary_is_content_with_a_true_model():
    assert "cannot hold" not in fit(PAPER.sample(3000, 0), rng=0).summary()
