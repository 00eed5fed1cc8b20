"""Moments and correlations, from the paper's closed forms."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from binarydist.errors import TooLargeError
from binarydist.numeric.inputs.parameter import ROUNDING, Floats, Indices, Parameter
from binarydist.numeric.inputs.rows import Codes
from binarydist.numeric.kernels import paths
from binarydist.numeric.kernels.reference import SMALL_PIVOT

_MOST_PAIRWISE_WORK = 3e11  # pairs × p³: every pair of 225 variables


def mean(parameter: Parameter) -> Floats:
    """μ_i = Σ_ii. As everywhere, a mean within rounding of 1 is 1."""
    means = parameter.sigma.diagonal()
    return np.where(means >= 1 - ROUNDING, 1.0, np.maximum(means, 0))


def cov(parameter: Parameter) -> Floats:
    """−Σ_ij Σ_ji, and μ_i (1 − μ_i) on the diagonal."""
    mu = mean(parameter)
    result = 0 - parameter.sigma * parameter.sigma.T
    np.fill_diagonal(result, mu * (1 - mu))
    return result


def corr(covariance: Floats) -> Floats:
    """Pearson's correlations, which a constant variable does not have."""
    deviation = np.sqrt(covariance.diagonal())
    deviation[deviation == 0] = np.nan
    result = np.clip(covariance / deviation / deviation[:, None], -1, 1)
    np.fill_diagonal(result, deviation / deviation)
    return (result + result.T) / 2


@np.errstate(invalid="ignore")
def corr_of_cells(logs: Floats) -> Floats:
    """The same for pairs, from log P(00), P(01), P(10) and P(11), which need not be normalised."""
    a, b, c, d = np.exp(logs - logs.max(axis=0))
    return (a * d - b * c) / (np.sqrt((a + b) * (c + d)) * np.sqrt((a + c) * (b + d)))


def central_moment(parameter: Parameter, indices: list[int]) -> float:
    """E ∏ (x_i − μ_i), where a variable may occur several times."""
    powers = Counter(indices)
    marginal = parameter.select(list(powers))
    mu, k = mean(marginal), np.array(list(powers.values()))
    # On {0, 1}, (x − μ)ᵏ is its own mean plus a slope times x − μ.
    slope = (1 - mu) ** k - (-mu) ** k
    matrix = slope[:, None] * marginal.balanced
    np.fill_diagonal(matrix, mu * (1 - mu) * ((1 - mu) ** (k - 1) - (-mu) ** (k - 1)))
    return float(np.linalg.det(matrix))


def sample_cov_variance(parameter: Parameter, n: int) -> Floats:
    """Var s_ij for the unbiased sample covariance of n rows."""
    m_ij, slope = cov(parameter), 1 - 2 * mean(parameter)
    m_ii_m_jj = np.outer(m_ij.diagonal(), m_ij.diagonal())
    m_iijj = np.outer(slope, slope) * m_ij + m_ii_m_jj
    return np.maximum(m_iijj / n + (m_ii_m_jj - (n - 2) * m_ij**2) / (n * (n - 1)), 0)


@np.errstate(all="ignore")
def partial_corr(parameter: Parameter, given: Mapping[int, int]) -> Floats:
    """The correlation of each pair when the others are 1, or as given; NaN where it has none."""
    p = parameter.p
    state = np.array([given.get(index, 1) for index in range(p)], np.int8)
    result = np.full((p, p), np.nan)
    if p and paths.logpmf(parameter, state[None])[0] > -np.inf:
        result = _from_the_inverse(parameter.balanced, state)
    i, j = np.nonzero(np.triu(~np.isfinite(result), 1))
    if len(i) * p**3 > _MOST_PAIRWISE_WORK:
        raise TooLargeError(
            f"the conditioning state is impossible or nearly so, so {len(i)} pairs of {p} "
            "variables need a determinant each: condition or marginalise first"
        )
    result[i, j] = result[j, i] = _pair_by_pair(parameter, state, i, j)
    np.fill_diagonal(result, 1)
    return np.clip(result, -1, 1)


def _from_the_inverse(sigma: Floats, x: Codes) -> Floats:
    """The paper's formula in Λ̃, the precision with x's zeros flipped; NaN where it loses digits."""
    signs = 2.0 * x - 1
    inverse = np.linalg.inv(sigma - np.diag(1 - x))
    precision = inverse * signs
    diagonal, product = precision.diagonal()[:, None], precision * precision.T
    # Λ̃_jj − 1 as a sum of its own, which keeps its digits when a mean is near 0 or 1.
    terms = inverse.T * (np.diag(x) - sigma)
    # Given the others, x_j stays or changes with odds of `diagonal` to `changes`.
    changes = diagonal * terms.sum(axis=0) - product
    noise = diagonal * np.abs(terms).sum(axis=0) + np.abs(product)
    sure = (changes > SMALL_PIVOT * noise) & (changes > 10 * ROUNDING * diagonal * diagonal.T)
    deviation = np.where(sure, np.sqrt(diagonal) * np.sqrt(changes), np.nan)
    result = 0 - np.outer(signs, signs) * product / deviation / deviation.T
    return (result + result.T) / 2


def _pair_by_pair(parameter: Parameter, state: Codes, i: Indices, j: Indices) -> Floats:
    """The same from the four probabilities of each pair, which needs no inverse."""
    p = len(state)
    one_flip = np.where(np.eye(p, dtype=bool), 1 - state, state)
    two_flips = one_flip[i]
    two_flips[np.arange(len(i)), j] = 1 - state[j]
    singles = np.zeros(p)
    singles[np.union1d(i, j)] = paths.logpmf(parameter, one_flip[np.union1d(i, j)])
    neither = np.broadcast_to(paths.logpmf(parameter, state[None]), i.shape)
    logs = np.stack([neither, singles[i], singles[j], paths.logpmf(parameter, two_flips)])
    phi = corr_of_cells(logs)
    return np.where(state[i] == state[j], phi, 0 - phi)
