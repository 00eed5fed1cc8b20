"""Mixtures of independent variables, by EM: the start of our mixtures, and their yardstick."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp, softmax

from binarydist.fitting.sample import Sample
from binarydist.numeric.inputs.parameter import Floats

_PRIOR = 0.1  # the ones, and the zeros, that each component has seen in advance
_MOST_ITERATIONS = 150


@dataclass(frozen=True, eq=False)
class BernoulliMixture:
    """K weights, and K rows of means."""

    weights: Floats
    means: Floats

    def log_joint(self, indicators: Floats) -> Floats:
        """log P(row, component), for rows as `_indicators` gives them."""
        logs = np.log(np.hstack([self.means, 1 - self.means]))
        return indicators @ logs.T + np.log(self.weights)

    def likeliest(self, sample: Sample, count: int) -> NDArray[np.bool_]:
        """Components × rows: whether each is among so many that are likeliest, given the row."""
        joint = self.log_joint(_indicators(sample)).T
        return joint >= np.sort(joint, axis=0)[-min(count, len(joint))]

    def score(self, sample: Sample) -> float:
        """The mean log-likelihood."""
        return float(sample.shares @ logsumexp(self.log_joint(_indicators(sample)), axis=1))


def fit_bernoulli(
    sample: Sample, K: int, rng: np.random.Generator, starts: int = 3
) -> BernoulliMixture:
    """The best of a few runs of EM."""
    runs = (refit_bernoulli(_random_start(sample, K, rng), sample) for _ in range(starts))
    return max(runs, key=lambda mixture: mixture.score(sample))


def refit_bernoulli(mixture: BernoulliMixture, sample: Sample) -> BernoulliMixture:
    """EM from this mixture."""
    X, p, prior = _indicators(sample), sample.p, _PRIOR * sample.one_row
    for _ in range(_MOST_ITERATIONS):
        shares = softmax(mixture.log_joint(X), axis=1) * sample.shares[:, None]
        seen, sizes = shares.T @ X + prior, shares.sum(axis=0) + prior
        before = mixture.means
        mixture = BernoulliMixture(sizes / sizes.sum(), seen[:, :p] / (seen[:, :p] + seen[:, p:]))
        if np.abs(mixture.means - before).max() < 1e-4:
            break
    return mixture


def _random_start(sample: Sample, K: int, rng: np.random.Generator) -> BernoulliMixture:
    chances = np.sqrt(sample.shares)  # or the commonest row would seed most components
    seeds = rng.choice(sample.rows, K, replace=len(chances) < K, p=chances / chances.sum())
    means = 0.4 * (seeds == 1) + 0.4 * sample.mean + rng.uniform(0.05, 0.15, seeds.shape)
    return BernoulliMixture(np.full(K, 1 / K), means)


def _indicators(sample: Sample) -> Floats:
    """Where the ones are, then where the zeros are. A missing entry is in neither half."""
    return np.hstack([sample.rows == 1, sample.rows == 0]).astype(float)
