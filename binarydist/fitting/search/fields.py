"""With Σ held but for its means, the likelihood is concave in the coefficients of covariates."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import logit

from binarydist.fitting.candidate import Candidate, Climber, Refit, independent
from binarydist.fitting.sample import Sample
from binarydist.fitting.search.objective import field_units
from binarydist.numeric.distribution import GrassmannBinary
from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.queries.gradient import odds_from_sigma
from binarydist.numeric.queries.regression_gradient import RegressionLikelihood

_ITERATIONS = 300
_LARGEST_TILT = 20


def with_best_fields(candidate: Candidate, sample: Sample, smoothing: float = 0.0) -> Candidate:
    """The same dependence, with the intercepts and the coefficients that suit the sample best.

    `smoothing` adds, for each coefficient of a variable, so many rows that ignore the covariates.
    """
    assert sample.design is not None
    B = np.vstack([np.zeros(sample.p), sample.coefficients(candidate.coefficients)])
    design = np.column_stack([np.ones(len(sample.rows)), sample.design])
    base = candidate.components(sample.variables.names)[0]
    B = _climb(base, B, design, sample, smoothing)
    tilted = replace(candidate, sigmas=[base.tilt(B[0].clip(-_LARGEST_TILT, _LARGEST_TILT)).sigma])
    # Under separation a mean at the centre runs into the margin, and the slopes must allow for it.
    base = tilted.components(sample.variables.names)[0]
    tilted = replace(tilted, coefficients=_climb(base, B[1:], sample.design, sample, smoothing))
    refit = partial(_refit, candidate.refit, smoothing)
    return replace(tilted, score=float(sample.shares @ tilted.logpmf(sample)), refit=refit)


def separate_regressions(sample: Sample) -> Candidate:
    """A logistic regression for each variable."""
    return with_best_fields(replace(independent(sample), converged=True), sample)


def separate_logits(separate: Candidate, sample: Sample) -> Floats:
    """The log odds of each entry of each row, under a diagonal Σ."""
    assert sample.design is not None
    mean = separate.components(sample.variables.names)[0].mean()
    return logit(mean) + sample.design @ sample.coefficients(separate.coefficients)


def _refit(refit: Refit, smoothing: float, sample: Sample) -> Candidate:
    return with_best_fields(refit(sample), sample, smoothing)


def _climb(
    base: GrassmannBinary, B: Floats, design: Floats, sample: Sample, smoothing: float
) -> Floats:
    rows, shares, centre = sample.rows, sample.shares, sample.centre
    pull = np.zeros(B.shape)
    if smoothing:
        # In B, a row x adds x·h − log Z(h). So the centre can stand in for the added rows, if
        # the difference of their means is put back: a fair coin's, and the sample's for each term.
        weight = smoothing * sample.one_row
        totals = 0.5 - centre + sample.terms * (sample.mean - centre)
        pull = weight * np.outer(shares @ design, totals)
        rows, design = (
            np.vstack([rows, np.broadcast_to(centre, rows.shape)]),
            np.vstack([design] * 2),
        )
        shares = np.concatenate([shares, shares * weight * (1 + sample.terms)])
    likelihood = RegressionLikelihood(rows, design, centre)
    L, units = odds_from_sigma(base.sigma, centre), field_units(sample)

    def objective(point: Floats) -> tuple[float, Floats]:
        B = point.reshape(pull.shape) * units
        value, _, gradient = likelihood.in_odds(L, B, shares)
        return value + np.vdot(pull, B), ((gradient + pull) * units).ravel()

    climber = Climber((B / units).ravel())
    if B.size:
        climber.run(objective, _ITERATIONS)
    return climber.best.reshape(B.shape) * units
