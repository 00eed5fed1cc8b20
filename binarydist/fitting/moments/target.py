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


def correlation_of_odds_ratios(mu: Floats, psi: Floats) -> Floats:
    """Each pair's correlation from ψ = P(00) P(11) / (P(01) P(10)), which may be 0 or infinite.

    The covariance c solves (1 − ψ)c² + (alike + ψ · unlike)c + (1 − ψ)V = 0, where V is the product
    of the variances. With ψ = above / below, the root is written so that nothing cancels.
    """
    above, below = np.minimum(psi, 1), 1 / np.maximum(psi, 1)
    m, n = mu[:, None], mu
    alike, unlike = m * n + (1 - m) * (1 - n), m * (1 - n) + (1 - m) * n
    unit = np.sqrt(m * (1 - m)) * np.sqrt(n * (1 - n))
    squares = (below * (1 - m - n)) ** 2 + (above * (m - n)) ** 2
    root = np.sqrt(squares + 2 * above * below * (alike * unlike + 4 * unit**2))
    denominator = below * alike + above * unlike + root
    rho = np.divide(
        2 * (above - below) * unit, denominator, out=np.zeros(psi.shape), where=unit > 0
    )
    return np.clip(rho / 2 + rho.T / 2, *correlation_range(mu))
