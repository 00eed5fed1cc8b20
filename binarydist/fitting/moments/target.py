"""The wanted moments, and the units in which every search sees them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from binarydist.numeric.inputs.parameter import Floats
from binarydist.variables import Variables

TOLERANCE = 1e-6  # by which a correlation at the edge of the possible may be missed


@dataclass(frozen=True, eq=False)
class Target:
    """Means μ and correlations ρ. The diagonal of ρ is 0, as is the row of a constant."""

    mu: Floats
    rho: Floats
    variables: Variables

    @property
    def p(self) -> int:
        return len(self.mu)

    @cached_property
    def cov_unit(self) -> Floats:
        """The covariance that a correlation of 1 stands for."""
        deviation = np.sqrt(self.mu * (1 - self.mu))
        return np.outer(deviation, deviation)

    def sigma(self, R: Floats) -> Floats:
        """Σ from its off-diagonal in the units in which the correlations are −R_ij R_ji."""
        return R * np.sqrt(self.cov_unit) + np.diag(self.mu)

    def miss(self, R: Floats) -> Floats:
        """The correlations of R, less those wanted."""
        return -R * R.T - self.rho

    def select(self, indices: Sequence[int] | np.ndarray) -> Self:
        block = np.ix_(np.asarray(indices), np.asarray(indices))
        return type(self)(self.mu[indices], self.rho[block], self.variables.select(indices))

    def pair(self, i: int, j: int) -> str:
        return " and ".join(self.variables.select(sorted((i, j))).names)


def correlation_range(mu: Floats) -> tuple[Floats, Floats]:
    """Fréchet's bounds, at which one of a pair's four states has probability 0."""
    with np.errstate(all="ignore"):
        log_odds = np.log(mu) - np.log1p(-mu)
        low, high = (np.exp(-np.abs(log_odds[:, None] + s * log_odds) / 2) for s in (1, -1))
    return -np.nan_to_num(low), np.nan_to_num(high)
