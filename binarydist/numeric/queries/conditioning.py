"""Schur complements of Σ: conditional distributions, conditional means, and Λ.

These matrices are shown to the user, so they come from Σ as given, by elimination without
pivoting. That is blind to the scaling of Σ and keeps its zeros, and its pivots are conditional
probabilities, which are positive whenever the evidence is possible.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.linalg import solve_triangular

from binarydist.numeric.inputs.parameter import EPS, ROUNDING, Floats, Parameter, product_magnitude
from binarydist.numeric.inputs.rows import MISSING, Codes
from binarydist.numeric.kernels import paths
from binarydist.numeric.kernels.pivoted import state_matrices
from binarydist.numeric.kernels.reference import SMALL_PIVOT


def event_codes(p: int, evidence: Mapping[int, int]) -> Codes:
    """The row that has these values and is otherwise missing."""
    codes = np.full((1, p), MISSING, np.int8)
    codes[0, list(evidence)] = list(evidence.values())
    return codes


def conditional(parameter: Parameter, evidence: Mapping[int, int]) -> Parameter | None:
    """Σ_RR − Σ_RC [Σ_CC − diag(1 − x_C)]⁻¹ Σ_CR for possible evidence; None if it is all noise."""
    if not evidence:
        return parameter
    c = len(evidence)
    C, R = slice(c), slice(c, None)
    ordered = parameter.select([*evidence, *(k for k in range(parameter.p) if k not in evidence)])
    A = ordered.sigma.copy()
    A[C, C] -= np.diag([1 - x for x in evidence.values()])
    _factorise(A, c)
    sigma = A[R, R] - A[R, C] @ A[C, R]

    # The result is [−Y I] Σ [−Z I]ᵀ, which shows how it inherits Σ's rounding.
    Y = solve_triangular(A[C, C], A[R, C].T, trans="T", lower=True, unit_diagonal=True).T
    Z = solve_triangular(A[C, C], A[C, R])
    E = ordered.magnitude.copy()
    np.fill_diagonal(E[C, C], ordered.mean_magnitudes[list(evidence.values()), range(c)])
    columns = np.hypot(E[:, R], product_magnitude(E[:, C], Z))
    magnitude = np.hypot(columns[R], product_magnitude(Y, columns[C]))
    if not (EPS * magnitude.diagonal() < 1e-4).all():
        return None
    return computed(parameter, sigma, magnitude)


def computed(template: Parameter, sigma: Floats, magnitude: Floats) -> Parameter:
    """The parameter for a computed Σ, with the means that cancelled to 0 or 1 made exact."""
    means, noise = sigma.diagonal(), ROUNDING * magnitude.diagonal()
    nearest = (means > 0.5).astype(float)
    np.fill_diagonal(sigma, np.where(np.abs(means - nearest) <= noise, nearest, means))
    return replace(template, sigma=sigma, magnitude=np.maximum(magnitude, np.abs(sigma)))


def flipped(parameter: Parameter, indices: list[int]) -> Parameter:
    """The paper's Σ̃: these columns change sign, and these means become 1 − mean."""
    sigma = parameter.sigma.copy()
    sigma[:, indices] = 0 - sigma[:, indices]
    sigma[indices, indices] += 1
    magnitude = parameter.magnitude.copy()
    magnitude[indices, indices] = parameter.mean_magnitudes[0, indices]
    return replace(parameter, sigma=sigma, magnitude=np.maximum(magnitude, np.abs(sigma)))


def inverse(sigma: Floats) -> Floats:
    """Λ, for a Σ under which all ones is a possible state."""
    A = sigma.copy()
    if not len(A):
        return A
    _factorise(A, len(A))
    return solve_triangular(A, solve_triangular(A, np.eye(len(A)), lower=True, unit_diagonal=True))


def conditional_means(parameter: Parameter, codes: Codes) -> Floats:
    """The rows, which must be possible, with P(1 | the row) in place of each missing entry."""
    result = codes.astype(float)
    rows = np.flatnonzero((codes == MISSING).any(axis=1))
    codes, sigma = codes[rows], parameter.balanced
    seen = codes != MISSING
    solved = np.linalg.solve(state_matrices(sigma, codes), sigma * seen[:, :, None])
    terms = sigma.T * solved
    means = sigma.diagonal() - terms.sum(axis=1)

    # A mean near 0 or 1 by cancellation is the ratio of two probabilities that are settled.
    noise = SMALL_PIVOT * np.abs(terms).sum(axis=1)
    row, column = np.nonzero(~seen & ~(np.minimum(means, 1 - means) >= noise))
    branches = np.stack([codes[row], codes[row]])
    branches[:, np.arange(len(row)), column] = [[0], [1]]
    log_zero, log_one = (paths.logpmf(parameter, branch) for branch in branches)
    means[row, column] = np.exp(log_one - np.logaddexp(log_zero, log_one))
    result[rows] = np.where(seen, codes, means)
    return result


def _factorise(A: Floats, steps: int) -> None:
    """Overwrite the first rows and columns of A with those of its factors L and U."""
    for k in range(steps):
        A[k, k:] -= A[k, :k] @ A[:k, k:]
        A[k + 1 :, k] = (A[k + 1 :, k] - A[k + 1 :, :k] @ A[:k, k]) / A[k, k]
