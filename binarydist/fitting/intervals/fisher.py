"""Standard errors of a model's moments: the delta method on the expected information.

The information is singular along the gauge, and along whatever the data leave open. A trace of
information is added in every direction. The gauge moves no moment, so a moment that still has a
huge variance is one that the data do not determine.
"""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import qr, solve_triangular

from binarydist.fitting.intervals.gaps import Gaps
from binarydist.fitting.sample import Sample, every_state
from binarydist.numeric.distribution import GrassmannBinary
from binarydist.numeric.inputs.parameter import Floats, balancing_shifts
from binarydist.numeric.inputs.rows import distinct_rows
from binarydist.numeric.kernels.threads import spans
from binarydist.numeric.queries.gradient import Definition

_MOST_EXACT_ROWS = 2**16
_DRAWS = 50_000
_TRACE = 1e-8  # the root of the information that is added
_UNDETERMINED = 1e4  # a moment's standard error from one row is at most ½ if the row is complete


def standard_errors(
    model: GrassmannBinary, sample: Sample, gaps: Gaps, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Of the means and of the covariances. They are infinite where nothing is determined."""
    p, sigma = model.p, np.ldexp(model.sigma, balancing_shifts(model.sigma))
    # The information is RᵀR. Working with R keeps the digits that its square would lose.
    R = _TRACE * np.eye(p * p)
    all_rows, chances = _expected_rows(model, sample, gaps, rng)
    for start, stop in spans(len(chances), 4096):
        scores = Definition(all_rows[start:stop]).scores(sigma).reshape(stop - start, -1)
        R = qr(np.vstack([np.sqrt(chances[start:stop, None]) * scores, R]), mode="r")[0][: p * p]
    root = solve_triangular(R, np.eye(p * p)).reshape(p, p, -1)
    # The covariance −Σ_ij Σ_ji has the differential −(Σ_ji dΣ_ij + Σ_ij dΣ_ji).
    half = sigma.T[:, :, None] * root
    mean, cov = (
        np.where(errors < _UNDETERMINED, errors / np.sqrt(sample.n), np.inf)
        for errors in (
            np.linalg.norm(root.diagonal(), axis=0),
            np.linalg.norm(half + half.swapaxes(0, 1), axis=2),
        )
    )
    return mean, cov


def _expected_rows(
    model: GrassmannBinary, sample: Sample, gaps: Gaps, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Rows with their chances. The gaps and the gates are the data's, and the rest the model's."""
    hidden = np.isnan(sample.rows)
    fixed = np.where(gaps.gates.any(axis=1) & ~hidden, sample.rows, -1)
    first, labels = distinct_rows(np.where(hidden, -2, fixed))
    strata = hidden[first], fixed[first], np.bincount(labels, sample.shares).astype(float)
    if len(first) * 2**model.p <= _MOST_EXACT_ROWS:
        blocks = _every_row(model, *strata)
    else:
        blocks = _drawn_rows(model, *strata, rng)
    rows, chances = map(np.concatenate, zip(*blocks, strict=True))
    return rows[chances > 0], chances[chances > 0]


def _every_row(
    model: GrassmannBinary, hidden: np.ndarray, fixed: Floats, shares: Floats
) -> Iterator[tuple[Floats, Floats]]:
    states, table = every_state(model.p), model.table()
    for gaps, gates, share in zip(hidden, fixed, shares, strict=True):
        chances = table * ((states == gates) | (gates < 0)).all(axis=1)
        yield np.where(gaps, np.nan, states), share * chances / chances.sum()


def _drawn_rows(
    model: GrassmannBinary,
    hidden: np.ndarray,
    fixed: Floats,
    shares: Floats,
    rng: np.random.Generator,
) -> Iterator[tuple[Floats, Floats]]:
    draws = np.ceil(_DRAWS * shares).astype(int)
    first, labels = distinct_rows(fixed)
    for label, gates in enumerate(fixed[first]):
        strata = np.repeat(np.flatnonzero(labels == label), draws[labels == label])
        given = {k: value for k, value in enumerate(gates.tolist()) if value >= 0}
        states = model.sample(len(strata), rng, given=given)
        yield np.where(hidden[strata], np.nan, states), (shares / draws)[strata]
