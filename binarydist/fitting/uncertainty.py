"""Standard errors and intervals for the means and covariances of a fitted model.

Σ itself has none: the gauge and the transpose leave it undetermined, but not its moments.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.linalg import qr
from scipy.special import ndtri

from binarydist.errors import InputError, TooLargeError
from binarydist.fitting.candidate import Candidate
from binarydist.fitting.parallel import run_tasks
from binarydist.fitting.sample import Sample, every_state
from binarydist.numeric.distribution import GrassmannBinary
from binarydist.numeric.inputs.arguments import checked_rng
from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.kernels.threads import spans
from binarydist.numeric.mixture import Mixture
from binarydist.numeric.queries.gradient import Definition

_LARGEST_EXACT_P = 16
_LARGEST_FISHER_P = 40
_DRAWS = 50_000
_MOST_RESAMPLED_ENTRIES = 10**8


@dataclass(frozen=True, eq=False)
class Interval:
    """Four arrays of one shape."""

    estimate: Floats
    standard_error: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Intervals:
    """For the p means, and for the p × p covariances."""

    mean: Interval
    cov: Interval


def by_fisher(
    model: GrassmannBinary | Mixture, sample: Sample, level: float, rng: Any
) -> Intervals:
    """The delta method on the inverse of the expected information, with normal intervals."""
    if isinstance(model, Mixture):
        raise InputError(
            "a mixture is stopped short of its maximum, where the Fisher information does not "
            'apply: use the method "bootstrap"'
        )
    if model.p > _LARGEST_FISHER_P:
        raise TooLargeError(
            f"the Fisher information takes at most {_LARGEST_FISHER_P} variables, not {model.p}: "
            'use the method "bootstrap"'
        )
    p, sigma = model.p, model.sigma
    # The information is RᵀR. Working with R keeps the digits that its square would lose.
    R = _gauge_directions(sigma)
    for rows, chances in _expected_rows(model, sample, checked_rng(rng)):
        scores = Definition(rows).scores(sigma).reshape(len(rows), -1)
        R = qr(np.vstack([R, np.sqrt(chances)[:, None] * scores]), mode="r")[0][: p * p]
    root = np.linalg.pinv(R, rcond=1e-13).reshape(p, p, -1) / np.sqrt(sample.n)
    mean_error = np.linalg.norm(root.diagonal(), axis=0)
    # The covariance −Σ_ij Σ_ji has the differential −(Σ_ji dΣ_ij + Σ_ij dΣ_ji).
    half = sigma.T[:, :, None] * root
    cov_error = np.linalg.norm(half + half.swapaxes(0, 1), axis=2)
    np.fill_diagonal(cov_error, np.abs(1 - 2 * model.mean()) * mean_error)

    z = ndtri((1 + level) / 2)
    mean = _normal(model.mean(), mean_error, z, 0, 1)
    cov = _normal(model.cov(), cov_error, z, -0.25, 0.25)
    # A variance μ(1 − μ) is far from linear near μ = ½, so it takes its mean's interval.
    ends, peak = np.array([mean.low, mean.high]), np.clip(0.5, mean.low, mean.high)
    np.fill_diagonal(cov.low, (ends * (1 - ends)).min(axis=0))
    np.fill_diagonal(cov.high, peak * (1 - peak))
    return Intervals(mean, cov)


def by_bootstrap(
    best: Candidate,
    sample: Sample,
    pseudocount: float,
    level: float,
    resamples: int,
    rng: Any,
    n_jobs: int | None,
) -> Intervals:
    """Percentile intervals. Each resample repeats the winning search, and not all the starts."""
    if not len(sample.rows) <= round(sample.n) < 2**53:
        raise InputError(
            f"the bootstrap takes weights as counts, but {len(sample.rows)} distinct rows have "
            f"the total weight {sample.n:.6g}"
        )
    most = _MOST_RESAMPLED_ENTRIES // max(sample.p**2, 100)
    if resamples > most:
        raise TooLargeError(f"{sample.p} variables allow at most {most} resamples, not {resamples}")
    tasks = [partial(_resampled_moments, best, sample, pseudocount)] * resamples
    means, covs = zip(*run_tasks(tasks, rng, n_jobs=n_jobs, description="bootstrap"), strict=True)
    model = best.distribution(sample.variables.names)
    return Intervals(_percentile(model.mean(), means, level), _percentile(model.cov(), covs, level))


def _gauge_directions(sigma: Floats) -> Floats:
    """The changes of Σ that no data can see. Information added along them moves no moment."""
    identity = np.eye(len(sigma))
    return ((identity[:, :, None] - identity[:, None, :]) * sigma).reshape(len(sigma), -1)


def _expected_rows(
    model: GrassmannBinary, sample: Sample, rng: np.random.Generator
) -> Iterator[tuple[Floats, Floats]]:
    """Blocks of rows with their chances, under the model and the data's patterns of NaN."""
    patterns, labels = np.unique(np.isnan(sample.rows), axis=0, return_inverse=True)
    shares = np.bincount(labels.ravel(), sample.shares)
    if len(patterns) * 2**model.p <= 2**_LARGEST_EXACT_P:
        rows = np.where(patterns[:, None], np.nan, every_state(model.p)).reshape(-1, model.p)
        chances = np.outer(shares, model.table()).ravel()
    else:
        hidden = patterns[rng.choice(len(patterns), _DRAWS, p=shares)]
        rows = np.where(hidden, np.nan, model.sample(_DRAWS, rng))
        chances = np.full(_DRAWS, 1 / _DRAWS)
    rows, chances = rows[chances > 0], chances[chances > 0]
    for start, stop in spans(len(rows), 4096):
        yield rows[start:stop], chances[start:stop]


def _normal(estimate: Floats, error: Floats, z: float, least: float, most: float) -> Interval:
    low, high = np.clip([estimate - z * error, estimate + z * error], least, most)
    return Interval(estimate, error, low, high)


def _resampled_moments(
    best: Candidate, sample: Sample, pseudocount: float, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    resample = sample.recounted(rng.multinomial(round(sample.n), sample.shares))
    model = best.refit(resample.with_pseudocount(pseudocount)).distribution(sample.variables.names)
    return model.mean(), model.cov()


def _percentile(estimate: Floats, replicates: tuple[Floats, ...], level: float) -> Interval:
    # Weibull's positions, k/(B + 1), give the stated level with few resamples too.
    tails = [(1 - level) / 2, (1 + level) / 2]
    low, high = np.quantile(replicates, tails, axis=0, method="weibull")
    return Interval(estimate, np.std(replicates, axis=0, ddof=1), low, high)
