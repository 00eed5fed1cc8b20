"""A sample's mean log-likelihood, with or without covariates, in the one form that searches use."""

from typing import Any

import numpy as np

from binarydist.fitting.sample import Sample
from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.queries.gradient import Likelihood, gradient_in_sigma, odds_from_sigma
from binarydist.numeric.queries.regression_gradient import RegressionLikelihood


class MeanLikelihood:
    """A function of L or Σ and of the coefficients B, which have no rows without covariates.

    With `chosen` and `shares`, it is the sum over those rows alone, at those weights.
    """

    def __init__(
        self,
        sample: Sample,
        centre: Floats,
        chosen: Any = slice(None),
        shares: Floats | None = None,
    ) -> None:
        self._shares = sample.shares[chosen] if shares is None else shares
        self._rows = (
            Likelihood(sample.rows[chosen], centre)
            if sample.design is None
            else RegressionLikelihood(sample.rows[chosen], sample.design[chosen], centre)
        )

    def in_odds(self, L: Floats, B: Floats) -> tuple[float, Floats, Floats]:
        """The value, and its gradients in L and in B."""
        if isinstance(self._rows, Likelihood):
            return *self._rows.in_odds(L, self._shares), B
        return self._rows.in_odds(L, B, self._shares)

    def in_sigma(self, sigma: Floats, B: Floats) -> tuple[float, Floats, Floats]:
        """The value, and its gradients in Σ and in B."""
        L = odds_from_sigma(sigma, self._rows.centre)
        value, in_L, in_B = self.in_odds(L, B)
        return value, gradient_in_sigma(in_L, L, self._rows.centre), in_B


def field_units(sample: Sample) -> Floats:
    """For each variable, the change of its field along which the curvature is about 1."""
    return np.maximum(sample.mean * (1 - sample.mean), 1e-3) ** -0.5
