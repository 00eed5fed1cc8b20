"""Some valid Σ with the wanted moments, for more variables than have a table.

Validity must then come from a construction or a certificate. The constructions are a Markov chain
and noisy copies of a hidden bit; the search is for a Σ with ‖2Σ − I‖₂ ≤ 1.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from binarydist.fitting.moments.search import (
    chain_start,
    descend_exactly,
    descend_freely,
    noisy_copies,
    random_start,
)
from binarydist.fitting.moments.target import Target, correlation_range
from binarydist.numeric import validate
from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.validity.certificates import is_contraction

_MARGIN = 0.01  # the descent aims this far inside the contractions, so that it arrives
_BISECTIONS = 7


def any_valid(target: Target, rng: np.random.Generator) -> Floats | None:
    """A valid R with the wanted correlations, if one is found."""
    if _is_markov(target):
        return chain_start(target)
    if (R := noisy_copies(target)) is not None or (R := _contraction(target, rng)) is not None:
        return R
    R = chain_start(target)
    return R if validate(target.sigma(R)) else None


def weakened(target: Target, rng: np.random.Generator) -> Floats:
    """A valid R for the largest multiple of the wanted correlations that is found."""
    best, low, high = np.zeros(target.rho.shape), 0.0, 1.0
    while high - low > high / 2**_BISECTIONS and high > 1e-9:
        middle = (low + high) / 2
        R = any_valid(replace(target, rho=middle * target.rho), rng)
        best, low, high = (best, low, middle) if R is None else (R, middle, high)
    return best


def _is_markov(target: Target) -> bool:
    """Whether each correlation is the product of those of the neighbours between its two."""
    rho, (low, high) = target.rho, correlation_range(target.mu)
    links = rho.diagonal(1)
    i, j = np.triu_indices(target.p, 2)
    is_product = np.allclose(rho[i, j], rho[i, j - 1] * links[j - 1], rtol=1e-13, atol=1e-300)
    return is_product and bool(((low.diagonal(1) <= links) & (links <= high.diagonal(1))).all())


def _contraction(target: Target, rng: np.random.Generator) -> Floats | None:
    # Each row and column of a contraction is at most 1 long, which bounds a variable's covariances.
    if (np.abs(target.rho * target.cov_unit).sum(axis=1) > target.cov_unit.diagonal()).any():
        return None
    cost = partial(_expansion, target)
    steps = int(np.clip(1e10 / target.p**3, 20, 200))
    R = random_start(target, rng, spread=0)
    for weight in (1, 30, 1000):
        R = descend_freely(cost, target, R, weight, steps)
    _, R = descend_exactly(cost, target, R, 2 * steps, 1e-12)
    return R if is_contraction(target.sigma(R), 0) else None


def _expansion(target: Target, R: Floats) -> tuple[float, Floats]:
    """How far I − KᵀK, with K = 2Σ − I, is from positive definite; and the gradient in R."""
    identity = np.eye(target.p)
    K = 2 * target.sigma(R) - identity
    values, V = np.linalg.eigh((identity - K.T @ K) / (4 * target.cov_unit))
    lack = np.maximum(_MARGIN - values, 0)
    gradient = 2 * K @ ((V * lack) @ V.T / target.cov_unit)
    return float(lack @ lack), gradient * np.sqrt(target.cov_unit)
