"""The entropy of Σ and its gradient in O(2ᵖ), for a search that also passes through invalid Σ.

The best Σ often has states of probability 0, where elimination would divide by zero. So the table
is computed for a blurred model, in which each variable is now and then drawn afresh from its
mean. That only scales Σ's off-diagonal, and it is a linear map of the table, undone exactly.
"""

from collections.abc import Callable
from functools import reduce

import numpy as np

from binarydist.numeric.inputs.parameter import Floats

_KEPT = 0.875  # the chance that blurring leaves a variable alone
_ZERO_OR_ONE = np.array([[1.0], [0.0]])  # 1 − x
_SIGNS = np.array([[-1.0], [1.0]])


def independent_table(mu: Floats) -> Floats:
    """The table of independent variables with these means."""
    return reduce(np.multiply.outer, np.stack([1 - mu, mu], axis=1)).ravel()


def signed_table(sigma: Floats) -> tuple[Floats, Callable[[Floats], Floats]]:
    """The table, negative entries too, and a map from a gradient in it to one in Σ_ij, i ≠ j."""
    mu = sigma.diagonal()
    S = (_KEPT * sigma + np.diag((1 - _KEPT) * mu))[:, :, None]
    weight, steps = np.ones(1), []
    for size in range(len(mu) - 1, -1, -1):
        pivot, row, column = S[0, 0] - _ZERO_OR_ONE, S[0, 1:], S[1:, 0]
        steps.append((weight, pivot, row, column))
        weight = (weight * pivot * _SIGNS).ravel()
        S = S[1:, 1:, None] - (column[:, None] * row)[:, :, None] / pivot
        S = S.reshape(size, size, len(weight))
    # Each variable became the slowest axis in its turn; a table has the first one slowest.
    unblur = (np.eye(2) - (1 - _KEPT) * np.stack([1 - mu, mu], axis=1)[:, :, None]) / _KEPT

    def pull_back(d_table: Floats) -> Floats:
        d_weight = _along_axes(unblur.swapaxes(1, 2), _reversed(d_table, len(mu)))
        d_S = np.empty((0, 0, len(d_table)))
        for size, (weight, pivot, row, column) in enumerate(reversed(steps)):
            d_weight = d_weight.reshape(pivot.shape) * _SIGNS
            d_rest = d_S.reshape(size, size, *pivot.shape)
            scaled = d_rest / pivot
            d_column = np.einsum("ijxn,jn->ixn", scaled, row)
            d_pivot = d_weight * weight + np.einsum("ixn,in->xn", d_column, column) / pivot
            d_S = np.empty((size + 1, size + 1, len(weight)))
            d_S[0, 0] = d_pivot[0] + d_pivot[1]
            d_S[0, 1:] = -np.einsum("ijxn,in->jn", scaled, column)
            d_S[1:, 0] = -d_column[:, 0] - d_column[:, 1]
            d_S[1:, 1:] = d_rest[:, :, 0] + d_rest[:, :, 1]
            d_weight = d_weight[0] * pivot[0] + d_weight[1] * pivot[1]
        return _KEPT * d_S[:, :, 0] * (1 - np.eye(len(mu)))

    return _reversed(_along_axes(unblur, weight), len(mu)), pull_back


def _along_axes(matrices: Floats, values: Floats) -> Floats:
    """Apply one 2×2 matrix to each variable, in a table whose first variable runs fastest."""
    for matrix in matrices:
        values = (matrix @ values.reshape(-1, 2).T).ravel()
    return values


def _reversed(values: Floats, p: int) -> Floats:
    return values.reshape((2,) * p).T.ravel()


def entropy_deficit(sigma: Floats, independent: Floats, floor: float) -> tuple[float, Floats]:
    """How far the entropy is below that of independent variables, and its gradient in Σ.

    Where a probability is less than `floor` times its independent value, r log r goes on as a
    parabola, which turns a negative probability into a penalty.
    """
    table, pull_back = signed_table(sigma)
    ratio = table / independent
    clipped = np.maximum(ratio, floor)
    below, log = ratio - clipped, np.log(clipped)
    terms = ratio * log - clipped + 1 + below**2 / (2 * floor)
    return float(independent @ terms), pull_back(log + below / floor)
