"""Hard matrices, and the error of each path on them against exact rational arithmetic."""

from dataclasses import dataclass
from fractions import Fraction

import mpmath
import numpy as np

from binarydist.numeric import GrassmannBinary
from binarydist.numeric.distribution import on_path
from tests.binarydist.numeric import models


def fractions(sigma):
    return np.array([[Fraction(entry) for entry in row] for row in sigma])


def extreme_means(p, seed):
    """Means within 1e-12 of 0 and of 1, with correlations of ordinary size."""
    sigma = models.contraction(p, seed)
    scale = np.where(np.arange(p) % 3 == 2, 1, 1e-6)
    sigma *= np.outer(scale, scale)
    sigma[:, ::3] *= -1
    sigma[np.diag_indices(p)] += np.arange(p) % 3 == 0
    return sigma


def tiny_means(p, seed):
    scale = np.where(np.arange(p) % 2, 1, 1e-100)
    return models.contraction(p, seed) * np.outer(scale, scale)


def deterministic(p, seed):
    sigma = models.contraction(p, seed)
    sigma[1], sigma[:, 3] = 0, np.arange(p) == 3
    return sigma


def copies(p, seed):
    """Thirds keep the floats from being exact."""
    sigma = fractions(models.contraction(p - 2, seed)) * Fraction(2, 3)
    return models.with_copy(models.with_copy(sigma, 0), 1, opposite=True)


def singular(p, seed):
    return np.array(models.rational_projection(p, p // 2, seed)) * Fraction(9, 10)


def rescaled_projection(p, seed):
    powers = np.random.default_rng(seed).integers(-50, 50, p).tolist()
    d = np.array([Fraction(10) ** power for power in powers])
    return np.array(models.rational_projection(p, p // 2, seed)) * (d / d[:, None])


def near_copy(p, seed):
    """A copy that fails once in 1e9. Such a probability is a difference of Σ's entries."""
    sigma = models.with_copy(models.contraction(p - 1, seed), 0)
    return (1 - 2e-9) * sigma + 1e-9 * np.eye(p)


FAMILIES = {
    "dense": models.contraction,
    "means within 1e-12 of 0 or 1": extreme_means,
    "means of 1e-200": tiny_means,
    "deterministic variables": deterministic,
    "copied and opposite variables": copies,
    "singular, of half rank": singular,
    "projection": lambda p, seed: models.rational_projection(p, p // 2, seed),
    "dense, rescaled over 200 decades": lambda p, seed: models.rescaled(
        models.contraction(p, seed), 200
    ),
    "projection, rescaled over 100 decades": rescaled_projection,
    "a copy that fails once in 1e9": near_copy,
}


@dataclass
class Errors:
    logpmf: float = 0  # the largest absolute error of log p, which is the relative error of p
    table: float = 0  # the largest relative error, down to 1e-300
    impossible: int = 0
    misjudged: int = 0  # impossible but not 0 and −inf, or the reverse, or sampled


def log(value):
    with mpmath.workdps(40):
        return float(mpmath.log(mpmath.mpf(value.numerator) / value.denominator))


def measure(family, p, seeds, paths):
    """The errors on every state. The model gets floats; the truth is that of the exact matrix."""
    errors, states = Errors(), models.states(p)
    for seed in seeds:
        sigma = FAMILIES[family](p, seed)
        exact = [models.exact_pmf(sigma, x) for x in states.tolist()]
        logs, table = np.array([log(value) for value in exact]), np.array(exact, float)
        possible, normal = np.isfinite(logs), table > 1e-300
        errors.impossible += int((~possible).sum())
        d = GrassmannBinary(sigma)
        for path in paths:
            model = on_path(d, path)
            found_logs, found_table = model.logpmf(states), model.table()
            drawn = model.sample(200, seed) @ 2 ** np.arange(p - 1, -1, -1)
            errors.misjudged += int(
                ((found_logs != -np.inf) != possible).sum()
                + np.count_nonzero(found_table[~possible])
                + (~possible[drawn]).sum()
            )
            errors.logpmf = np.max(
                np.abs(found_logs[possible] - logs[possible]), initial=errors.logpmf
            )
            errors.table = np.max(
                np.abs(found_table[normal] / table[normal] - 1), initial=errors.table
            )
    return errors


def large_model(p, rows):
    """A dense Σ, some states, and their exact log-probabilities.

    Σ is diagonal plus rank 4, in numbers that floats hold exactly, so the matrix determinant
    lemma gives the exact value from a 4 × 4 determinant.
    """
    rng = np.random.default_rng(0)
    diagonal = rng.integers(8, 57, p) / 64
    U, V = rng.integers(-8, 9, (2, p, 4)) / 512
    X = rng.integers(0, 2, (rows, p))
    exact = []
    for x in X:
        shifted = fractions([diagonal - (1 - x)])[0]
        core = np.eye(4, dtype=int) + fractions(V).T @ (fractions(U) / shifted[:, None])
        exact.append(log(abs(shifted.prod()) * models.exact_pmf(core, [1] * 4)))
    return np.diag(diagonal) + U @ V.T, X, np.array(exact)
