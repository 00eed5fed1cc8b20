"""Shrinking a fit towards independent variables, and choosing how far by cross-validation.

A fit to n rows is weighed against m rows' worth of independence: each variable is kept with the
chance n / (n + m), and otherwise drawn afresh by itself. That is linear in Σ, as the posterior
mean of a Gaussian's covariance is, and it keeps every Σ valid at any p. No value of a variable is
then ruled out, whatever the others are. And one fit to each fold serves for every m.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import betaln

from binarydist.fitting.candidate import Candidate, Refit
from binarydist.fitting.parallel import run_tasks
from binarydist.fitting.sample import Sample
from binarydist.fitting.search.fields import with_best_fields
from binarydist.fitting.search.plan import Plan
from binarydist.numeric.inputs.parameter import Floats

LEAST_ROWS = 1.0  # that cross-validation may choose

_FOLDS = 5
_ENOUGH_HELD_OUT = 1000  # rows, after which no more folds are fitted
_STRONGEST = 32  # times the rows of data: this leaves a thousandth of each covariance
_CLEAR = 2.0  # the log of a Bayes factor
_TIE = 1.0  # of the total log-likelihood


def shrunk(candidate: Candidate, sample: Sample, rows: float) -> Candidate:
    """The candidate under a prior of so many rows."""
    if not rows:
        return candidate
    seen = sample.copies @ ~np.isnan(sample.rows)
    kept = seen / (seen + rows)
    coins = min(rows, _coin_rows(sample.mean * seen, (1 - sample.mean) * seen))
    mean = candidate.weights @ [sigma.diagonal() for sigma in candidate.sigmas]
    fresh = np.diag((1 - kept) * mean + (0.5 - mean) * coins / (seen + coins))
    sigmas = [sigma * np.sqrt(np.outer(kept, kept)) + fresh for sigma in candidate.sigmas]
    result = replace(candidate, sigmas=sigmas)
    if sample.design is not None:
        result = with_best_fields(result, sample, min(rows, 1.0))
    return replace(result, refit=partial(_refit, candidate.refit, rows))


def cross_validated_rows(plan: Plan, sample: Sample, rng: np.random.Generator) -> float:
    """The strongest prior that held-out rows cannot tell from the best."""
    n = 1 / sample.one_row
    priors = LEAST_ROWS * _ladder(_STRONGEST * n / LEAST_ROWS)
    if n < _FOLDS:
        return float(priors[-1])
    folds = sample.folds(_FOLDS, rng)[: math.ceil(_FOLDS * _ENOUGH_HELD_OUT / n)]
    tasks = [partial(_held_out_logs, plan, priors, *fold) for fold in folds]
    logs = np.hstack(list(run_tasks(tasks, rng, n_jobs=plan.settings.n_jobs, description="prior")))
    counts = np.concatenate([held_out.counts for _, held_out in folds]) * (n / sample.n)
    totals = logs @ counts
    return float(priors[totals >= totals.max() - _TIE].max())


def _coin_rows(ones: Floats, zeros: Floats) -> float:
    """How many of the prior's rows are fair coins: 1 adds ½ to each count, and 2 adds 1.

    It is 2, unless the columns' counts clearly favour 1, as those of rare events do.
    """
    evidence = [np.sum(betaln(ones + a, zeros + a) - betaln(a, a)) for a in (0.5, 1)]
    return 1.0 if evidence[0] > evidence[1] + _CLEAR else 2.0


def _ladder(top: float) -> Floats:
    """Powers of 2 from 1 to the top, or of a larger power of 2 if there would be too many."""
    doublings = math.ceil(math.log2(top))
    return np.exp2(np.arange(0, doublings + 1, doublings // 32 + 1))


def _held_out_logs(
    plan: Plan, priors: Floats, train: Sample, held_out: Sample, rng: np.random.Generator
) -> Floats:
    """For each prior, the log-probability of each held-out row."""
    best, _ = plan.run(train, rng, [])
    return np.array([shrunk(best, train, rows).logpmf(held_out) for rows in priors])


def _refit(refit: Refit, rows: float, sample: Sample) -> Candidate:
    return shrunk(refit(sample), sample, rows)
