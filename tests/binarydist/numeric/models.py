"""Matrices to test on, and their probabilities in exact rational arithmetic."""

from fractions import Fraction
from itertools import product

import numpy as np
from flint import fmpq, fmpq_mat

from binarydist.paper import PAPER_SIGMA

PAPER = np.array(PAPER_SIGMA, float)


def states(p):
    return np.array(list(product((0, 1), repeat=p)), int).reshape(2**p, p)


def exact_pmf(sigma, x):
    """The definition. Floats count as the rationals that they are, and NaN drops a variable."""
    seen = [i for i, value in enumerate(x) if value == value]
    rows = [[Fraction(sigma[i][j]) - (i == j and x[i] == 0) * 1 for j in seen] for i in seen]
    entries = [fmpq(int(e.numerator), int(e.denominator)) for row in rows for e in row]
    det = fmpq_mat(len(seen), len(seen), entries).det()
    return Fraction(int(det.p), int(det.q)) * (-1) ** sum(int(x[i] == 0) for i in seen)


def exact_table(sigma):
    return np.array([float(exact_pmf(sigma, x)) for x in states(len(sigma)).tolist()])


def stacked_logpmf(sigma, X):
    return np.linalg.slogdet(sigma - (1 - X)[:, :, None] * np.eye(len(sigma)))[1]


def contraction(p, seed=0, norm=0.9):
    """A dense Σ, with correlations of both signs, that has ‖2Σ − I‖₂ = norm."""
    K = np.random.default_rng(seed).normal(size=(p, p))
    return (np.eye(p) + norm * K / np.linalg.norm(K, 2)) / 2


def dominant_pair(p, seed=0, margin=1.05, density=1.0):
    rng = np.random.default_rng(seed)
    pair = rng.normal(size=(2, p, p)) * (rng.random((2, p, p)) < density) * (1 - np.eye(p))
    pair += np.eye(p) * (margin * np.abs(pair).sum(axis=2, keepdims=True) + 1e-3)
    return pair * np.exp(rng.normal(size=(2, p, 1)))


def dominant(p, seed=0, **options):
    B, C = dominant_pair(p, seed, **options)
    return C @ np.linalg.inv(B + C)


def projection(p, rank, seed=0):
    """Every sample has exactly `rank` ones."""
    Q = np.linalg.qr(np.random.default_rng(seed).normal(size=(p, rank)))[0]
    return Q @ Q.T


def rational_projection(p, rank, seed=0):
    """The same in fractions, so that its impossible states are exactly so."""
    V = fmpq_mat(np.random.default_rng(seed).integers(-9, 10, (p, rank)).tolist())
    P = V * (V.transpose() * V).inv() * V.transpose()
    return [[Fraction(int(e.p), int(e.q)) for e in row] for row in P.tolist()]


def with_copy(sigma, k, opposite=False):
    """Σ with one more variable, which equals variable k or its opposite."""
    p = len(sigma)
    order = [*range(p), k]
    result = np.array(sigma)[np.ix_(order, order)]
    result[p, k] -= 1
    if opposite:
        result[:, p] *= -1
        result[p, p] += 1
    return result


def rescaled(sigma, decades, seed=0):
    rng = np.random.default_rng(seed)
    d = 10 ** rng.uniform(-decades / 2, decades / 2, len(sigma)) * rng.choice([-1, 1], len(sigma))
    return sigma * (d / d[:, None])


def basket_kernel(p, ones, seed=0):
    """A dense L kernel, with correlations of both signs, whose rows have about so many ones."""
    V, K = np.random.default_rng(seed).normal(size=(2, p, p)) / np.sqrt(p)
    return (V @ V.T + K - K.T) * ones / p


def baskets(n, p, ones, seed=0):
    """Rows with exactly so many ones."""
    return np.random.default_rng(seed).permuted(
        np.tile(np.int8(np.arange(p) < ones), (n, 1)), axis=1
    )
