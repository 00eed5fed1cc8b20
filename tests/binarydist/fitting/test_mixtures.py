import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import approx_fprime

from binarydist.fitting import fit
from binarydist.fitting.sample import Sample
from binarydist.fitting.search.bernoulli import fit_bernoulli
from binarydist.fitting.search.mixtures import Components
from binarydist.numeric import GrassmannBinary
from binarydist.numeric.mixture import Mixture


def component(mean, pair):
    sigma = np.eye(6) * mean
    sigma[pair], sigma[pair[::-1]] = 0.3, -0.3
    return GrassmannBinary(sigma)


TRUTH = Mixture([component(0.15, (0, 1)), component(0.85, (2, 5))], [0.35, 0.65])
X = TRUTH.sample(4000, 0).astype(float)
X[np.random.default_rng(0).random(X.shape) < 0.05] = np.nan


def divergence(model):
    return TRUTH.table() @ np.log(TRUTH.table() / model.table())


def test_the_objective_has_its_gradient():
    sample, rng = Sample.read(X[:30, :3]), np.random.default_rng(0)
    model = Components(fit_bernoulli(sample, 2, rng))
    active = np.ones((2, len(sample.rows)), bool)
    active[0, ::3] = False
    objective, theta = model.objective(sample, active), model.start(rng)
    slopes = approx_fprime(theta, lambda theta: objective(theta)[0])
    assert_allclose(objective(theta)[1], slopes, atol=1e-5)


def test_the_bernoulli_yardstick_finds_its_own_kind():
    means = np.array([[0.1] * 6, [0.8] * 6])
    truth = Mixture([GrassmannBinary(np.diag(mean)) for mean in means], [0.3, 0.7])
    sample = Sample.read(truth.sample(5000, 0))
    found = fit_bernoulli(sample, 2, np.random.default_rng(0))
    assert_allclose(np.sort(found.means, axis=0), means, atol=0.03)
    assert_allclose(found.score(sample), sample.shares @ truth.logpmf(sample.rows), atol=0.005)


@pytest.mark.parametrize("validation", [None, 0, TRUTH.sample(1000, 1)])
def test_a_mixture_is_recovered(validation):
    result = fit(X, components=2, rng=0, validation=validation, starts=1)
    assert result.converged
    assert divergence(result.distribution) < 0.015
    assert_allclose(result.distribution.weights, [0.65, 0.35], atol=0.04)
    assert_allclose(result.log_likelihood, result.distribution.logpmf(X).sum())
    assert result.parameters == 63
    assert all(GrassmannBinary(part.sigma).validity for part in result.distribution.components)


def test_an_average_pools_whole_fits():
    one, three = (fit(X[:300], components=2, rng=0, starts=1, average=runs) for runs in (1, 3))
    pooled = three.distribution
    assert len(pooled.components) == 6
    assert (np.diff(pooled.weights) <= 0).all()
    for part, weight in zip(one.distribution.components, one.distribution.weights, strict=True):
        (k,) = [k for k, own in enumerate(pooled.components) if (own.sigma == part.sigma).all()]
        assert_allclose(pooled.weights[k], weight / 3)
    assert (three.intervals("bootstrap", resamples=2, rng=0).mean.standard_error > 0).all()


def test_held_out_rows_choose_the_size():
    held_out = TRUTH.sample(4000, 1)
    result = fit(X, components=[1, 2], rng=0, validation=held_out, starts=1)
    assert len(result.distribution.components) == 2
    assert result.held_out[2] > result.held_out[1]
    assert_allclose(result.held_out[2], result.distribution.logpmf(held_out).mean())
    assert "held-out mean" in result.summary()


def test_auto_stops_doubling_and_early_stopping_curbs_overfitting():
    rng = np.random.default_rng(0)
    noise, fresh = rng.integers(2, size=(60, 7)), rng.integers(2, size=(2000, 7))
    stopped = fit(noise, components="auto", rng=0, starts=1, validation=fresh)
    assert max(stopped.held_out) < 32
    overfitted = fit(noise, components=2, rng=0, starts=1, validation=0)
    assert stopped.distribution.logpmf(fresh).mean() > overfitted.distribution.logpmf(fresh).mean()


def test_fractional_weights_are_split_by_observation():
    sample = Sample.read([[0, 1]] * 60 + [[1, 1]] * 40, np.full(100, 0.01))
    train, held_out = sample.split(0.2, np.random.default_rng(0))
    assert_allclose(held_out.n, 0.2)
    assert_allclose(train.counts + held_out.counts, [0.6, 0.4])


def test_more_components_than_rows_and_constant_columns():
    result = fit([[0, 1, 1], [0, 0, 0]], [500.5, 500.5], 5, rng=0, validation=0, starts=1)
    assert_allclose(result.distribution.pmf([[0, 1, 1], [0, 0, 0]]), 0.5, atol=0.05)


def test_a_mixture_that_is_cut_short_says_so():
    assert not fit(X, components=2, rng=0, starts=1, max_iterations=1).converged


def test_there_are_no_more_components_than_distinct_rows():
    result = fit([[0, 1], [1, 0]], components="auto", rng=0)
    assert list(result.held_out) == [1]
