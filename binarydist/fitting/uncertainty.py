"""Standard errors and intervals for the means and covariances of a fitted model.

Σ itself has none: the gauge and the transpose leave it undetermined, but not its moments.

The likelihood has several peaks and often an edge, and the information or a resampled fit sees only
the one that was found. So each interval is widened to what the counts alone allow, and again where
the gaps leave its quantity open.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtri

from binarydist.errors import InputError, TooLargeError
from binarydist.fitting.bootstrap import resampled, spread
from binarydist.fitting.candidate import Candidate
from binarydist.fitting.intervals import fisher
from binarydist.fitting.intervals.gaps import Gaps
from binarydist.fitting.intervals.small_counts import (
    RARE,
    cov_error,
    cov_limits,
    mean_limits,
    pair_tables,
)
from binarydist.fitting.intervals.undetermined import Undetermined, errors_if_needed
from binarydist.fitting.sample import Sample
from binarydist.numeric.distribution import GrassmannBinary
from binarydist.numeric.inputs.arguments import checked_rng
from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.mixture import Mixture

_LARGEST_FISHER_P = 40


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
    """The delta method on the inverse of the expected information, widened as above."""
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
    gaps = Gaps(sample)
    errors = fisher.standard_errors(model, sample, gaps, checked_rng(rng))
    mean, cov = model.mean(), model.cov()
    # With gaps at random the model does no worse than the counts, though its draws may miss a
    # rare state. And where Σ_ij = Σ_ji = 0, the delta method has no slope to go by.
    is_gated = gaps.is_gated
    with np.errstate(divide="ignore", invalid="ignore"):
        most = np.where(is_gated, np.inf, np.sqrt(cov.diagonal() / gaps.together.diagonal()))
    own = cov_error(pair_tables(mean, cov) * gaps.together)
    is_kept = (errors[1] > 0) & (is_gated | is_gated[:, None] | (errors[1] < own))
    mean_error, error = np.fmin(errors[0], most), np.where(is_kept, errors[1], own)
    np.fill_diagonal(error, np.abs(1 - 2 * mean) * np.minimum(mean_error, 1))
    reach = ndtri((1 + level) / 2) * error
    found = Intervals(
        Interval(mean, mean_error, mean, mean), Interval(cov, error, cov - reach, cov + reach)
    )
    return _widened(found, Undetermined(model, sample, gaps, errors), gaps, sample.n, level)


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
    moments = partial(_refitted_moments, best, pseudocount)
    means, covs = zip(*resampled(moments, sample, resamples, rng, n_jobs), strict=True)
    model = best.distribution(sample.variables.names)
    found = Intervals(
        Interval(model.mean(), *spread(means, level)), Interval(model.cov(), *spread(covs, level))
    )
    gaps = Gaps(sample)
    unknown = Undetermined(model, sample, gaps, errors_if_needed(model, sample, gaps))
    return _widened(found, unknown, gaps, sample.n, level)


def _widened(
    found: Intervals, unknown: Undetermined, gaps: Gaps, n: float, level: float
) -> Intervals:
    reach, sides = gaps.thin_reach(level), np.array([[-1], [1]])
    limits = _mean_limits(found.mean, unknown, gaps, n, level)
    low, high = _hull(found.mean, *limits, *np.clip(found.mean.estimate + sides * reach, 0, 1))
    error = np.where(unknown.means, np.inf, found.mean.standard_error)
    mean = Interval(found.mean.estimate, error, low, high)

    # Rows that a gate lets through are no fair sample, so there the model gives the proportions.
    is_gated = gaps.is_gated
    fitted = pair_tables(mean.estimate, found.cov.estimate) * gaps.together
    fitted *= np.outer(gaps.worth, gaps.worth)
    limits = cov_limits(np.where(is_gated | is_gated[:, None], fitted, gaps.cells), level)
    moves = np.outer(reach.max(axis=0), np.maximum(mean.estimate, 1 - mean.estimate))
    moved = found.cov.estimate + sides[:, None] * np.hypot(moves, moves.T)
    low, high = _hull(found.cov, *limits, *moved)
    low, high = np.clip([low - unknown.cov_slack, high + unknown.cov_slack], -0.25, 0.25)
    # A variance μ(1 − μ) is far from linear near μ = ½, so it takes its mean's interval.
    ends, peak = np.array([mean.low, mean.high]), np.clip(0.5, mean.low, mean.high)
    np.fill_diagonal(low, (ends * (1 - ends)).min(axis=0))
    np.fill_diagonal(high, peak * (1 - peak))
    error = np.where(unknown.cov_slack > 0, np.inf, found.cov.standard_error)
    return Intervals(mean, Interval(found.cov.estimate, error, low, high))


@np.errstate(divide="ignore", invalid="ignore")
def _mean_limits(
    found: Interval, unknown: Undetermined, gaps: Gaps, n: float, level: float
) -> Floats:
    """Binomial limits, for as many complete rows as would give this standard error."""
    mean, seen = found.estimate, gaps.together.diagonal()
    most = np.where(gaps.counts.min(axis=0) < RARE, seen, n)
    worth = np.where(
        gaps.is_complete, n, np.fmin(mean * (1 - mean) / found.standard_error**2, most)
    )
    limits = mean_limits(np.where(gaps.is_complete, gaps.counts[1] / seen, mean), worth, level)
    low, high = (mean_limits(end, unknown.rows_behind, level) for end in unknown.mean_range)
    return np.where(unknown.means, [low[0], high[1]], limits)


def _hull(found: Interval, *limits: Floats) -> tuple[Floats, Floats]:
    ends = [found.estimate, found.low, found.high, *limits]
    return np.min(ends, axis=0), np.max(ends, axis=0)


def _refitted_moments(best: Candidate, pseudocount: float, sample: Sample) -> tuple[Floats, Floats]:
    model = best.refit(sample.with_pseudocount(pseudocount)).distribution(sample.variables.names)
    return model.mean(), model.cov()
