"""The log-likelihood of weighted rows, with its gradient.

By definition p(x) = ±det(Σ − diag(1 − x)), and the gradient of log p(x) is that matrix's
transposed inverse: p³ work for each row. `plain_likelihood` does just that.

Real rows lie near one another, so `Likelihood` measures them from a central state. Recode the
variables so that the centre is all zeros, and let L = (I − Σ)⁻¹ − I in that coding. Then

    p(x) = det L_SS / det(I + L),    S = the entries in which x differs from the centre,

and summing over a missing entry puts it in S and adds 1 to its diagonal. A row costs |S|³.
Rows of like size are inverted side by side, one to a vector lane.
"""

import numpy as np
from numpy.typing import NDArray

from binarydist.numeric.parameter import Floats

_COMPILE_FROM = 20_000  # matrix entries in all; less work than this is left to NumPy
_STACK_ENTRIES = 2**21


def scores(sigma: Floats, rows: Floats) -> Floats:
    """The gradient in Σ of log p(x), one matrix for each row. NaN marks a missing entry."""
    seen = ~np.isnan(rows)
    matrices, pairs = _submatrices(sigma, seen, -1.0 * (rows == 0))
    return np.linalg.inv(matrices).swapaxes(1, 2) * pairs


def plain_logpmf(sigma: Floats, rows: Floats) -> Floats:
    """log p(x) of each row, from the definition. It is NaN where p(x) is negative."""
    matrices, _ = _submatrices(sigma, ~np.isnan(rows), -1.0 * (rows == 0))
    return _log_determinants(matrices * np.where(rows == 0, -1.0, 1.0)[:, None, :])


def plain_likelihood(sigma: Floats, rows: Floats, weights: Floats) -> tuple[float, Floats]:
    """The weighted sum of log p(x) and its gradient in Σ, from the definition."""
    value = weights @ plain_logpmf(sigma, rows)
    return float(value), np.tensordot(weights, scores(sigma, rows), 1)


def table_likelihood(sigma: Floats, weights: Floats) -> tuple[float, Floats]:
    """The same for all 2ᵖ states in a table's order, in O(2ᵖ); −inf unless all are positive."""
    from binarydist.numeric.compiled_gradient import table_and_gradient

    table, gradient = np.empty(len(weights)), np.zeros(sigma.shape)
    if not table_and_gradient(sigma[::-1, ::-1].copy(), weights, table, gradient):
        return -np.inf, gradient
    return float(weights @ np.log(table, out=table)), gradient[::-1, ::-1]


def sigma_from_odds(L: Floats, centre: Floats) -> Floats:
    """Σ from L, whose principal minors are the odds of each state against the centre."""
    identity = np.eye(len(L))
    return (identity - np.linalg.inv(identity + L)) * (1 - 2 * centre) + np.diag(centre)


def odds_from_sigma(sigma: Floats, centre: Floats) -> Floats:
    """The inverse of `sigma_from_odds`. The centre must have positive probability."""
    identity = np.eye(len(sigma))
    return np.linalg.inv(identity - (sigma - np.diag(centre)) * (1 - 2 * centre)) - identity


class Likelihood:
    """Rows of 0, 1 and NaN, laid out once for the many evaluations that a fit makes.

    An impossible row gives −inf, and one of negative probability NaN; the gradient then means
    nothing.
    """

    def __init__(self, rows: Floats, centre: Floats, *, compiled: bool | None = None) -> None:
        self.centre = centre
        self._identity = np.eye(len(centre))
        self._missing = np.isnan(rows, order="C")
        self._in_S = rows != centre
        self._compiled = rows.size * len(centre) >= _COMPILE_FROM if compiled is None else compiled
        if self._compiled:
            self._order = np.argsort(self._in_S.sum(axis=1), kind="stable")
            self._sizes = self._in_S.sum(axis=1)[self._order]
            members = np.argsort(~self._in_S[self._order], axis=1, kind="stable")
            self._members = members.astype(np.uint16)

    def logpmf(self, L: Floats) -> Floats:
        """log p(x) of each row."""
        logs, _ = self._minors(L, np.empty(0))
        return logs - np.linalg.slogdet(self._identity + L)[1]

    def in_odds(self, L: Floats, weights: Floats) -> tuple[float, Floats]:
        """The weighted sum of log p(x), and its gradient in L."""
        logs, gradient = self._minors(L, weights)
        total, N = weights.sum(), self._identity + L
        value = weights @ logs - total * np.linalg.slogdet(N)[1]
        return float(value), gradient - total * np.linalg.inv(N).T

    def in_sigma(self, sigma: Floats, weights: Floats) -> tuple[float, Floats]:
        """The weighted sum of log p(x), and its gradient in Σ."""
        L = odds_from_sigma(sigma, self.centre)
        value, gradient = self.in_odds(L, weights)
        N = self._identity + L
        return value, N.T @ gradient @ N.T * (1 - 2 * self.centre)

    def _minors(self, L: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """Each log det L_SS and, if there are weights, the gradient of their weighted sum."""
        logs = np.full(len(self._in_S), np.nan)
        gradient = np.zeros(L.shape)
        if self._compiled:
            from binarydist.numeric.compiled_gradient import minors

            layout = self._order, self._sizes, self._members, self._missing
            minors(np.ascontiguousarray(L), *layout, weights, logs, gradient)
        left = np.flatnonzero(np.isnan(logs))
        step = _STACK_ENTRIES // max(L.size, 1) + 1
        for start in range(0, len(left), step):
            some = left[start : start + step]
            matrices, pairs = _submatrices(L, self._in_S[some], self._missing[some])
            logs[some] = _log_determinants(matrices)
            if len(weights) and np.isfinite(logs[some]).all():
                gradient += np.einsum("n,nji->ij", weights[some], np.linalg.inv(matrices) * pairs)
        return logs, gradient


def _submatrices(A: Floats, kept: NDArray[np.bool_], shift: NDArray) -> tuple[Floats, NDArray]:
    """Principal submatrices of A + diag(shift), padded with the identity, and their masks."""
    pairs = kept[:, :, None] & kept[:, None, :]
    matrices = A * pairs
    np.einsum("nii->ni", matrices)[...] += np.where(kept, shift, 1.0)
    return matrices, pairs


def _log_determinants(matrices: Floats) -> Floats:
    signs, logs = np.linalg.slogdet(matrices)
    return np.where(signs < 0, np.nan, logs)
