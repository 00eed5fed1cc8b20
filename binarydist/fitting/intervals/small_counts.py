"""Confidence limits from counts alone, which hold when some counts are small or 0."""

import numpy as np
from scipy.special import betaincinv, gammaincinv

from binarydist.numeric.inputs.parameter import Floats

RARE = 5  # fewer events than this say little of their own standard error
_MOST_ROWS = 1e12  # the quantile functions lose their digits past this


def mean_limits(mean: Floats, n: Floats, level: float) -> Floats:
    """Clopper and Pearson's lower and upper limits, for a mean seen in n rows."""
    n = np.minimum(n, _MOST_ROWS)
    ones, zeros = n * mean, n * (1 - mean)

    def lower(own: Floats, other: Floats) -> Floats:
        return np.where(own > 1e-3, betaincinv(own, other + 1, (1 - level) / 2), 0)

    return np.array([lower(ones, zeros), 1 - lower(zeros, ones)])


def pair_tables(mean: Floats, cov: Floats) -> Floats:
    """[x, y, i, j] is P(x_i = x, x_j = y)."""
    chances = np.array([1 - mean, mean])
    independent = chances[:, None, :, None] * chances[None, :, None, :]
    return np.maximum(independent + np.multiply.outer([[1, -1], [-1, 1]], cov), 0)


@np.errstate(divide="ignore", invalid="ignore")
def cov_error(cells: Floats) -> Floats:
    """The large-sample standard error of the covariance in each 2 × 2 table of counts."""
    n = cells.sum(axis=(0, 1))
    slopes = _cov_and_slopes(cells / n)[1]
    return np.where(n > 0, np.sqrt((cells / n * slopes**2).sum(axis=(0, 1)) / n), np.inf)


@np.errstate(all="ignore")
def cov_limits(cells: Floats, level: float) -> Floats:
    """The lower and upper limits of the covariance in each 2 × 2 table of counts.

    Each count has its own Jeffreys limits, which lean upwards when it is small. Their effects on
    the covariance add in squares, on each side apart.
    """
    cells = cells / np.maximum(cells.sum(axis=(0, 1)) / _MOST_ROWS, 1)
    n = cells.sum(axis=(0, 1))
    cov, slopes = _cov_and_slopes(cells / n)[0], _cov_and_slopes((cells + 0.5) / (n + 2))[1]
    fewer, more = (gammaincinv(cells + 0.5, (1 + side * level) / 2) - cells for side in (-1, 1))
    moves = np.array([np.minimum(fewer, 0), more]) * slopes / n
    down, up = np.linalg.norm([moves.min(axis=0), moves.max(axis=0)], axis=(1, 2))
    return np.clip([np.where(n > 0, cov - down, -1), np.where(n > 0, cov + up, 1)], -0.25, 0.25)


def _cov_and_slopes(table: Floats) -> tuple[Floats, Floats]:
    """The covariance, and n times what one more row in each cell adds to it."""
    cov = table[0, 0] * table[1, 1] - table[0, 1] * table[1, 0]
    first, second = (np.array([-other[1], other[0]]) for other in (table.sum(1), table.sum(0)))
    return cov, first[:, None] * second - cov
