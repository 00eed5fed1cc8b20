"""The log-likelihood of weighted rows, with its gradient.

By definition p(x) = ±det(Σ − diag(1 − x)), and the gradient of log p(x) is that matrix's
transposed inverse: p³ work for each row. `Definition` does just that.

Real rows lie near one another, so `Likelihood` measures them from a central state. Recode the
variables so that the centre is all zeros, and let L = (I − Σ)⁻¹ − I in that coding. Then

    p(x) = det L_SS / det(I + L),    S = the entries in which x differs from the centre,

and summing over a missing entry puts it in S and adds 1 to its diagonal. A row costs |S|³.
Rows of like size are inverted side by side, one to a vector lane.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dgetrf, dgetri

from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.kernels.paths import can_compile

_COMPILE_FROM = 20_000  # matrix entries in all; less work than this is left to NumPy
_STACK_ENTRIES = 2**21
_NONE = np.empty(0)


class Definition:
    """Rows of 0, 1 and NaN, each evaluated by its own determinant: the plain reference."""

    def __init__(self, rows: Floats) -> None:
        self._pairs, self._diagonals = _layout(~np.isnan(rows), -1.0 * (rows == 0))
        self._signs = (-1) ** (rows == 0).sum(axis=1)

    def logpmf(self, sigma: Floats) -> Floats:
        """log p(x) of each row. It is NaN where p(x) is negative."""
        return _log_determinants(sigma * self._pairs + self._diagonals, self._signs)

    def scores(self, sigma: Floats) -> Floats:
        """The gradient in Σ of log p(x), one matrix for each row."""
        # The very matrices of `logpmf`: a transpose could round to singular where they do not.
        return np.linalg.inv(sigma * self._pairs + self._diagonals).swapaxes(1, 2) * self._pairs

    def in_sigma(self, sigma: Floats, weights: Floats) -> tuple[float, Floats]:
        """The weighted sum of log p(x), and its gradient in Σ: 0 if the sum is not finite."""
        logs = self.logpmf(sigma)
        if not np.isfinite(logs).all():
            return float(logs.min()), np.zeros(sigma.shape)
        return float(weights @ logs), np.tensordot(weights, self.scores(sigma), 1)


class AllStates:
    """The weighted sum of log p(x) over all 2ᵖ states, at a few operations for each.

    The elimination takes both branches at each variable, and is then differentiated backwards.
    It runs from the last variable to the first, so that states come in the order of a table.
    """

    def __init__(self, p: int) -> None:
        self._table = np.empty(2**p)
        levels = [np.empty((p - k, p - k, 2**k)) for k in range(p + 1)]
        self._root = levels[0][::-1, ::-1, 0]
        self._steps = [
            (levels[k], levels[k + 1].reshape(p - k - 1, p - k - 1, 2, 2**k), np.empty((2, 2**k)))
            for k in range(p)
        ]

    def in_sigma(self, sigma: Floats, weights: Floats) -> tuple[float, Floats]:
        """The sum and its gradient in Σ. The sum is −inf unless every p(x) is positive."""
        if can_compile():
            from binarydist.numeric.kernels.compiled_gradient import branch, merge
        else:
            from binarydist.numeric.kernels.reference_gradient import branch, merge

        table, self._root[...] = self._table, sigma
        table[0] = 1.0
        for k, step in enumerate(self._steps):
            if not branch(*step, table[: 2 << k].reshape(2, -1)):
                return -np.inf, np.zeros(sigma.shape)
        value = float(weights @ np.log(table, out=table))
        table[:] = weights
        for k, step in reversed(list(enumerate(self._steps))):
            merge(*step, table[: 2 << k].reshape(2, -1))
        return value, self._root.copy()


def sigma_from_odds(L: Floats, centre: Floats) -> Floats:
    """Σ from L, whose principal minors are the odds of each state against the centre."""
    identity = np.eye(len(L))
    return (identity - np.linalg.inv(identity + L)) * (1 - 2 * centre) + np.diag(centre)


def odds_from_sigma(sigma: Floats, centre: Floats) -> Floats:
    """The inverse of `sigma_from_odds`. The centre must have positive probability."""
    identity = np.eye(len(sigma))
    return np.linalg.inv(identity - (sigma - np.diag(centre)) * (1 - 2 * centre)) - identity


class Minors:
    """The principal minors det (L + diag(shifts))_SS, with a set S and shifts for each row."""

    def __init__(self, in_S: NDArray[np.bool_], *, compiled: bool | None = None) -> None:
        self._in_S = np.ascontiguousarray(in_S)
        compiled = in_S.size * in_S.shape[1] >= _COMPILE_FROM if compiled is None else compiled
        self._order = None
        if compiled and can_compile():
            self._order = np.argsort(np.count_nonzero(in_S, axis=1), kind="stable")

    def __call__(
        self, L: Floats, shifts: Floats, weights: Floats = _NONE, diagonals: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Each minor's log and, if there are weights, the gradient in L of their weighted sum.

        `diagonals`, if given with weights, takes each log's gradient in its own shifts.
        """
        logs, gradient = np.full(len(self._in_S), np.nan), np.zeros(L.shape)
        if self._order is not None:
            from binarydist.numeric.kernels.compiled_gradient import minors

            padded = np.zeros((len(L) + 1, len(L) + 1))
            padded[:-1, :-1] = L
            given = np.ascontiguousarray(shifts), np.ascontiguousarray(weights, float)
            wanted = np.empty((0, 0)) if diagonals is None else diagonals
            minors(padded, self._order, self._in_S, *given, logs, gradient, wanted)
        left = np.flatnonzero(np.isnan(logs))
        step = _STACK_ENTRIES // max(L.size, 1) + 1
        for start in range(0, len(left), step):
            some = left[start : start + step]
            pairs, shifted = _layout(self._in_S[some], shifts[some])
            matrices = L * pairs + shifted
            logs[some] = _log_determinants(matrices)
            if len(weights) and np.isfinite(logs[some]).all():
                inverses = np.linalg.inv(matrices) * pairs
                gradient += np.einsum("n,nji->ij", weights[some], inverses)
                if diagonals is not None:
                    diagonals[some] = inverses.diagonal(axis1=1, axis2=2)
        return logs, gradient


class Likelihood:
    """Rows of 0, 1 and NaN, laid out once for the many evaluations that a fit makes.

    An impossible row gives −inf, and one of negative probability NaN; the gradient then means
    nothing.
    """

    def __init__(self, rows: Floats, centre: Floats, *, compiled: bool | None = None) -> None:
        self.centre = centre
        self._missing = np.isnan(rows, order="C").astype(float)
        self._minors = Minors(rows != centre, compiled=compiled)

    def logpmf(self, L: Floats) -> Floats:
        """log p(x) of each row."""
        logs, _ = self._minors(L, self._missing)
        return logs - np.linalg.slogdet(np.eye(len(L)) + L)[1]

    def in_odds(self, L: Floats, weights: Floats) -> tuple[float, Floats]:
        """The weighted sum of log p(x), and its gradient in L."""
        logs, gradient = self._minors(L, self._missing, weights)
        factors, swaps, singular = dgetrf(np.eye(len(L)) + L.T)
        if singular:
            raise np.linalg.LinAlgError("I + L is singular")
        total = weights.sum()
        value = weights @ logs - total * np.log(np.abs(factors.diagonal())).sum()
        return float(value), gradient - total * dgetri(factors, swaps, 32 * len(L))[0]

    def in_sigma(self, sigma: Floats, weights: Floats) -> tuple[float, Floats]:
        """The weighted sum of log p(x), and its gradient in Σ."""
        L = odds_from_sigma(sigma, self.centre)
        value, gradient = self.in_odds(L, weights)
        return value, gradient_in_sigma(gradient, L, self.centre)


def gradient_in_sigma(in_odds: Floats, L: Floats, centre: Floats) -> Floats:
    """A gradient in L, or a stack of them, as one in Σ."""
    N = np.eye(len(L)) + L
    return N.T @ in_odds @ N.T * (1 - 2 * centre)


def _layout(kept: NDArray[np.bool_], shift: NDArray) -> tuple[NDArray[np.bool_], Floats]:
    """`A * pairs + diagonals` are the kept parts of A + diag(shift), padded with the identity."""
    pairs = kept[:, :, None] & kept[:, None, :]
    return pairs, np.where(kept, shift, 1.0)[:, None] * np.eye(kept.shape[1])


def _log_determinants(matrices: Floats, expected_signs: NDArray | int = 1) -> Floats:
    signs, logs = np.linalg.slogdet(matrices)
    return np.where(signs == -expected_signs, np.nan, logs)
