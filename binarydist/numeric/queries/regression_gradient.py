"""The log-likelihood of rows under a field h = zB, with its gradient.

In the coding of `gradient`, where the centre is all zeros, the field multiplies row i of L by
t_i = e^(±h_i). Taking these factors out of each determinant leaves only its diagonal changed:

    p(x | h) = det (L + diag(missing / t))_SS ∏_S t_i  /  det(L + diag(1 / t)) ∏ t_i.
"""

import numpy as np
from scipy.special import expit

from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.inputs.rows import distinct_rows
from binarydist.numeric.queries.gradient import Minors, gradient_in_sigma, odds_from_sigma

_LARGEST_EXPONENT = 300  # 1 / t is capped here, far past where it has swamped L


class RegressionLikelihood:
    """Rows of 0, 1 and NaN, each with a row of the design. Equal ones share a normaliser.

    B is terms × variables, in the data's own coding. As for `Likelihood`, an impossible row gives
    −inf and a negative one NaN.
    """

    def __init__(
        self, rows: Floats, design: Floats, centre: Floats, *, compiled: bool | None = None
    ) -> None:
        self.centre, self._rows = centre, rows
        first, self._labels = distinct_rows(design)
        self._designs, self._design = design[first], design
        self._in_S, self._missing = rows != centre, np.isnan(rows)
        self._numerators = Minors(self._in_S, compiled=compiled)
        self._normalisers = Minors(np.ones((len(first), len(centre)), bool), compiled=compiled)

    def logpmf(self, L: Floats, B: Floats) -> Floats:
        """log p(x | z) of each row."""
        exponents, shifts = self._field(B)
        above, _ = self._numerators(L, shifts[self._labels] * self._missing)
        below, _ = self._normalisers(L, shifts)
        return self._combined(above, below, exponents)

    def in_odds(self, L: Floats, B: Floats, weights: Floats) -> tuple[float, Floats, Floats]:
        """The weighted sum of log p(x | z), and its gradients in L and in B."""
        exponents, shifts = self._field(B)
        own_shifts = shifts[self._labels] * self._missing
        own, common = np.zeros(own_shifts.shape), np.zeros(shifts.shape)
        above, gain = self._numerators(L, own_shifts, weights, own)
        totals = np.bincount(self._labels, weights, len(shifts)).astype(float)
        below, loss = self._normalisers(L, shifts, totals, common)
        # The chance that each entry differs from the centre given the row, less that given z alone.
        residuals = self._in_S - own_shifts * own - (1 - shifts * common)[self._labels]
        in_B = (self._design.T * weights) @ residuals * (1 - 2 * self.centre)
        return float(weights @ self._combined(above, below, exponents)), gain - loss, in_B

    def in_sigma(self, sigma: Floats, B: Floats, weights: Floats) -> tuple[float, Floats, Floats]:
        """The weighted sum of log p(x | z), and its gradients in Σ and in B."""
        L = odds_from_sigma(sigma, self.centre)
        value, in_odds, in_B = self.in_odds(L, B, weights)
        return value, gradient_in_sigma(in_odds, L, self.centre), in_B

    def scores(self, sigma: Floats, B: Floats) -> tuple[Floats, Floats]:
        """Each row's gradient in Σ and in its own field h, by plain inverses of Σ's matrices."""
        b = expit(self._design @ B)
        own, common = _scores(sigma, np.where(self._missing, b, self._rows)), _scores(sigma, b)
        return own[0] - common[0], own[1] - common[1]

    def _field(self, B: Floats) -> tuple[Floats, Floats]:
        """log t and 1 / t for each distinct row of the design."""
        exponents = self._designs @ B * (1 - 2 * self.centre)
        return exponents, np.exp(-np.clip(exponents, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))

    def _combined(self, above: Floats, below: Floats, exponents: Floats) -> Floats:
        own = exponents[self._labels]
        # What the cap took from 1 / t cancels where the entry is missing, and is put back if not.
        capped = np.maximum(own, -_LARGEST_EXPONENT)
        factors = np.where(self._in_S, (own - capped) * ~self._missing, -capped)
        return above - below[self._labels] + factors.sum(axis=1)


def _scores(sigma: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The gradients of log det(diag(a)(I − Σ) + diag(b)Σ) in Σ and in log b, at a = 1 − b."""
    slopes = (2 * b - 1)[:, :, None]
    inverses = np.linalg.inv(slopes * sigma + (1 - b)[:, :, None] * np.eye(len(sigma)))
    return slopes * inverses.swapaxes(1, 2), b * np.einsum("ij,nji->ni", sigma, inverses)
