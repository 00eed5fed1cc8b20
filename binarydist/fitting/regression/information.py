"""Standard errors of the coefficients, from the information that the model expects of the rows.

Σ is estimated too, so what its scores explain of the coefficients' scores is taken out first.
Σ's gauge then does no harm: it only makes some of its scores repeat others.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import expit

from binarydist.errors import TooLargeError
from binarydist.fitting.candidate import Candidate
from binarydist.fitting.intervals.gaps import Gaps
from binarydist.fitting.sample import Sample, every_state
from binarydist.fitting.search.fields import separate_logits
from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.inputs.rows import distinct_rows
from binarydist.numeric.kernels.threads import spans
from binarydist.numeric.queries.regression_gradient import RegressionLikelihood
from binarydist.numeric.regression import Regression

LARGEST_FULL_P = 40  # past this, Σ is taken as known but for its means

_MOST_COEFFICIENTS = 3000
_MOST_SUMMED = 2**17  # pairs of a state and a row of covariates
_DRAWS = 40_000  # at least, and two for each distinct row
_UNSEEN = 1e-3  # of a row's or a state's share: a state this rare brings no information
_ROUNDING = 1e-12


def coefficient_errors(
    best: Candidate, sample: Sample, basis: Floats, rng: np.random.Generator
) -> Floats:
    """The standard errors of basis @ coefficients. They are vast where the data say nothing."""
    p, q = sample.p, sample.terms
    if not q:
        return np.zeros((len(basis), p))
    if best.method == "independent":
        roots = [_root(information, 1) for information in _separate_informations(best, sample)]
    else:
        if p * q > _MOST_COEFFICIENTS:
            raise TooLargeError(
                f"the Fisher information takes at most {_MOST_COEFFICIENTS} coefficients, not "
                f'{p * q}: use the method "bootstrap"'
            )
        information = _joint_information(best, sample, rng)
        roots = list(_root(information, len(information) - p * q).reshape(p, q, -1))
    errors = [np.hypot.reduce(basis @ root, axis=1) for root in roots]
    return np.abs(np.transpose(errors)) / np.sqrt(sample.n)


def _separate_informations(best: Candidate, sample: Sample) -> Iterator[Floats]:
    """That of each variable's own logistic regression, with the intercept first."""
    assert sample.design is not None
    design = np.column_stack([np.ones(len(sample.rows)), sample.design])
    logits = separate_logits(best, sample)
    for variances in (expit(logits) * expit(-logits) * ~np.isnan(sample.rows)).T:
        yield design.T * (sample.shares * variances) @ design


def _joint_information(best: Candidate, sample: Sample, rng: np.random.Generator) -> Floats:
    """Of Σ's entries or else the intercepts, and then of each variable's coefficients in turn."""
    B = sample.coefficients(best.coefficients)
    model = Regression(best.components(sample.variables.names)[0], B)
    total = np.zeros(())
    for rows, design, weights in _expected_rows(model, sample, rng):
        in_sigma, in_field = RegressionLikelihood(rows, design, sample.centre).scores(
            model.base.sigma, B
        )
        others = in_sigma if sample.p <= LARGEST_FULL_P else in_field
        parts = others, in_field[:, :, None] * design[:, None]
        scores = np.hstack([part.reshape(len(rows), -1) for part in parts])
        scores *= np.sqrt(weights)[:, None]
        total = total + scores.T @ scores
    return total


def _expected_rows(
    model: Regression, sample: Sample, rng: np.random.Generator
) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Blocks of the model's rows with their weights, at the sample's covariates and gaps.

    The entries on which gaps depend are the sample's too, or the model would fill in kinds of row
    that the data never show.
    """
    assert sample.design is not None
    p, gaps = sample.p, np.isnan(sample.rows)
    is_gate = Gaps(sample.without_covariates()).gates.any(axis=1) if gaps.any() else False
    fixed = np.where(is_gate & ~gaps, sample.rows, -1)
    first, labels = distinct_rows(np.hstack([sample.design, gaps, fixed]))
    designs, gaps, fixed = sample.design[first], gaps[first], fixed[first]
    shares = np.bincount(labels, sample.shares)
    is_exact = len(first) * 2**p <= _MOST_SUMMED
    if is_exact:
        repeats = np.full(len(first), 2**p)
    else:  # a rare level has few rows, which decide its coefficients, and so need more draws
        leverage = shares * (1 + (designs**2).mean(axis=1))
        repeats = np.maximum(np.ceil(_DRAWS * leverage / leverage.sum()), 2).astype(int)
    groups = np.repeat(np.arange(len(first)), repeats)
    for start, stop in spans(len(groups), 2**22 // (p * (p + sample.terms))):
        some = groups[start:stop]
        if is_exact:
            states = every_state(p)[np.arange(start, stop) % 2**p]
            chances = model.pmf(states, designs[some])
            chances *= ((states == fixed[some]) | (fixed[some] < 0)).all(axis=1)
            chances /= model.pmf(np.where(fixed[some] < 0, np.nan, fixed[some]), designs[some])
            chances[chances < _UNSEEN * min(sample.one_row, 2.0**-p)] = 0
        else:
            states, chances = _drawn(model, designs[some], fixed[some], rng), 1 / repeats[some]
        if (kept := chances > 0).any():
            rows = np.where(gaps[some], np.nan, states)
            yield rows[kept], designs[some][kept], (shares[some] * chances)[kept]


def _drawn(model: Regression, designs: Floats, fixed: Floats, rng: np.random.Generator) -> Floats:
    """A state for each row of covariates, given its fixed entries: those that are not negative."""
    first, labels = distinct_rows(fixed)
    states = np.empty(fixed.shape)
    for label, entries in enumerate(fixed[first].tolist()):
        given = {i: value for i, value in enumerate(entries) if value >= 0}
        states[labels == label] = model.sample(designs[labels == label], rng, given=given)
    return states


def _root(information: Floats, others: int) -> Floats:
    """R, where RRᵀ is the covariance of all the parameters but the first few."""
    scale = np.sqrt(np.maximum(information.diagonal(), 1e-100))
    unit = information / scale / scale[:, None]
    values, vectors = np.linalg.eigh(unit[:others, :others])
    seen = values > _ROUNDING
    explained = unit[others:, :others] @ (vectors[:, seen] / np.sqrt(values[seen]))
    values, vectors = np.linalg.eigh(unit[others:, others:] - explained @ explained.T)
    return vectors / np.sqrt(np.maximum(values, _ROUNDING)) / scale[others:, None]
