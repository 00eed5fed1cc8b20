"""The elimination in plain NumPy: the path for small inputs, and the model for the compiled one.

Eliminate Σ − diag(1 − x) in order. The k-th diagonal entry, before 1 − x_k is taken off, is
P(x_k = 1 | x_1 … x_(k−1)). Following x gives its probability, drawing x_k a sample, skipping k
a marginal, and taking both branches the table. A result in doubt is marked for the pivoted path.
"""

from functools import lru_cache

import numpy as np

from binarydist.numeric.inputs.parameter import ROUNDING, Floats, Parameter
from binarydist.numeric.inputs.rows import MISSING, Codes

# A probability is in doubt if one of its conditional factors is this small,
SMALL_PIVOT = 1e-4
# or if M = Σ − diag(1 − x) is nearly singular although no pivot shows it, as happens with
# projections. |cᵀM⁻¹b| for two fixed, irregular vectors tells the size of M⁻¹,
LARGE_INVERSE = 1e6
# which is at most about 1/p(x), so that a likely state needs no such test.
LIKELY_LOG = -16.0
# A table doubts a branch once cancellation has shrunk its factors this much in all.
LEAST_TRUST = 1e-9
# A draw is repeated on the pivoted path if it took a branch this unlikely, or refused one that
# was this far below 0.
UNLIKELY_DRAW = 1e-8


@lru_cache(maxsize=16)
def probes(p: int) -> Floats:
    """The vectors b and c."""
    return np.sin(np.arange(1.0, 2 * p + 1) ** 2).reshape(2, p)


@np.errstate(all="ignore")
def logpmf(parameter: Parameter, codes: Codes) -> Floats:
    """log p(x) for each row, or NaN where in doubt."""
    p = parameter.p
    bordered = np.zeros((p + 1, p + 1))  # its corner ends as −cᵀM⁻¹b
    bordered[:p, :p], (bordered[:p, p], bordered[p, :p]) = parameter.balanced, probes(p)
    S = _copies(bordered, len(codes))
    chances = np.ones((p, len(codes)))
    for k, x in enumerate(codes.T):
        pivot = S[k, k] - (1 - x)
        chances[k] = np.where(x == MISSING, 1, pivot * (2 * x - 1))
        _eliminate(S, k, np.where(x == MISSING, np.inf, pivot))
    logs = np.log(chances).sum(axis=0)
    sure = ((chances >= SMALL_PIVOT) & (chances <= 1 + SMALL_PIVOT)).all(axis=0)
    sure &= (logs > LIKELY_LOG) | (np.abs(S[p, p]) < LARGE_INVERSE)
    return np.where(sure, logs, np.nan)


def sample(parameter: Parameter, uniforms: Floats) -> Codes:
    """One state for each row of uniform numbers. A row in doubt has a MISSING entry."""
    return draw(_copies(parameter.balanced, len(uniforms)), uniforms)


@np.errstate(all="ignore")
def draw(S: Floats, uniforms: Floats) -> Codes:
    """`sample` with a matrix S[:, :, row] for each row, which it overwrites."""
    codes = np.empty(uniforms.shape, np.int8)
    for k, u in enumerate(uniforms.T):
        x = u < S[k, k]
        chance = np.where(x, S[k, k], 1 - S[k, k])
        codes[:, k] = np.where(
            (chance >= UNLIKELY_DRAW) & (chance <= 1 + UNLIKELY_DRAW), x, MISSING
        )
        _eliminate(S, k, np.where(x, chance, -chance))
    return codes


@np.errstate(all="ignore")
def table(parameter: Parameter, out: Floats, first: int) -> None:
    """Fill `out` with the states that share a prefix, from position `first` on; NaN if in doubt.

    A table cannot afford to doubt every rare branch, so it doubts those made small by
    cancellation. To tell, it carries P(0) beside P(1), and the sum of the terms added to them.
    """
    magnitudes = parameter.mean_magnitudes
    S = _copies(parameter.balanced, 1)
    zero_chance = 1 - parameter.balanced.diagonal()[:, None]
    added = (magnitudes[1] - np.abs(parameter.balanced.diagonal()))[:, None]
    weight, trust = np.ones(1), np.ones(1)
    for k in range(parameter.p):
        below = 2 ** (parameter.p - 1 - k)
        x = np.array([0, 1] if below < len(out) else [first // below % 2])
        chance = np.stack([zero_chance[0], S[0, 0]], axis=-1)[:, x]
        row, column = S[0, 1:], S[1:, 0]

        # Unless Σ is invalid, nothing depends on a branch that is never taken.
        coupling = np.abs(row).max(axis=0, initial=0) * np.abs(column).max(axis=0, initial=0)
        cancelled = np.abs(chance) <= ROUNDING * magnitudes[x, k]
        impossible = cancelled & (coupling <= ROUNDING)[:, None]
        kept = np.minimum(chance / added[0, :, None], 1)
        trust = trust.reshape(-1, 1) * kept
        sure = ~cancelled & (kept > SMALL_PIVOT) & (trust > LEAST_TRUST)
        factor = np.where(sure, chance, np.where(impossible, 0, np.nan))
        weight = np.where(weight[:, None] == 0, 0, weight[:, None] * factor).ravel()

        update = (column[:, None] * row)[..., None] / (chance * (2 * x - 1))
        shift = np.einsum("ii...->i...", update)
        S = (S[1:, 1:, :, None] - update).reshape(len(row), len(row), len(weight))
        zero_chance = (zero_chance[1:, :, None] + shift).reshape(len(row), len(weight))
        added = (added[1:, :, None] + np.abs(shift)).reshape(len(row), len(weight))
    out[:] = weight


def _copies(sigma: Floats, n: int) -> Floats:
    return np.repeat(sigma[:, :, None], n, axis=2)


def _eliminate(S: Floats, k: int, pivot: Floats) -> None:
    S[k + 1 :, k + 1 :] -= (S[k + 1 :, k] / pivot)[:, None] * S[k, k + 1 :]
