"""Search the matrices that have the wanted moments.

The moments fix Σ's diagonal and each product Σ_ij Σ_ji: a hyperbola for each pair, with two
branches, so the search falls into a piece for each choice of signs. A descent with the products
held only by a penalty can cross between pieces; one along the hyperbolas then keeps them exact.
Everything is in the units of `Target.sigma`, in which the products are R_ij R_ji = −ρ_ij.
"""

from collections.abc import Callable, Iterator
from itertools import product

import numpy as np
from scipy.optimize import minimize

from binarydist.fitting.moments.target import Target
from binarydist.numeric.inputs.parameter import Floats

Cost = Callable[[Floats], tuple[float, Floats]]  # a function of R, with its gradient


def chain_start(target: Target) -> Floats:
    """The R of a Markov chain, if the moments are those of one.

    For other moments it is a good start: it holds far stronger correlations than random signs do.
    """
    sign = np.ones(target.p)  # −1 flips a variable, so that most correlations are positive
    for i in range(1, target.p):
        sign[i] = np.copysign(1, target.rho[i, :i] @ sign[:i])
    skew = (target.mu / (1 - target.mu)) ** (sign / 4)
    upper = np.triu(np.sqrt(np.abs(target.rho)) * np.outer(skew, skew)) * sign
    return upper + _partners(target.rho, upper).T


def noisy_copies(target: Target) -> Floats | None:
    """A valid R, if the moments are those of variables that are independent given a hidden bit.

    Their correlations are products l_i l_j. Exact copies of a bit of mean m have m above Σ's
    diagonal and m − 1 below it, and noise on a variable only scales its column.
    """
    rho, mu, p = target.rho, target.mu, target.p
    if p < 3 or np.count_nonzero(rho) < p * (p - 1):
        return None
    logs = np.log(np.abs(rho) + np.eye(p)).sum(axis=1)
    loadings = np.copysign(
        np.exp((logs - logs.sum() / (2 * p - 2)) / (p - 2)), rho[0] + np.eye(p)[0]
    )
    # With t² = (1 − m)/m, P(x_i = 1 | the bit) is μ_i + l_i σ_i t or μ_i − l_i σ_i / t.
    odds = (mu / (1 - mu)) ** (np.sign(loadings) / 2)
    least, most = (np.abs(loadings) / odds).max(), (1 / (np.abs(loadings) * odds)).min()
    t = np.sqrt(least * most)
    R = (np.tri(p, k=-1).T / t - np.tri(p, k=-1) * t) * loadings
    return R if least <= most * (1 + 1e-14) and np.abs(target.miss(R)).max() < 1e-12 else None


def piece_starts(target: Target, rng: np.random.Generator) -> Iterator[Floats]:
    """An R in every piece. Scaling a variable by −1 changes nothing, so one row keeps its signs."""
    i, j = np.triu_indices(target.p - 1, 1)
    for signs in product((1, -1), repeat=len(i)):
        upper = np.triu(np.abs(random_start(target, rng)))
        upper[i + 1, j + 1] *= signs
        yield upper + _partners(target.rho, upper).T


def random_start(target: Target, rng: np.random.Generator, spread: float = 0.5) -> Floats:
    """An R with the wanted correlations, in a random piece."""
    shape = target.rho.shape
    sizes = np.sqrt(np.abs(target.rho)) * rng.lognormal(0, spread, shape)
    upper = np.triu(sizes * rng.choice([-1, 1], shape))
    return upper + _partners(target.rho, upper).T


def _partners(rho: Floats, entries: Floats) -> Floats:
    return np.divide(-rho, entries, out=np.zeros(rho.shape), where=entries != 0)


def descend_freely(cost: Cost, target: Target, R: Floats, weight: float, steps: int) -> Floats:
    """Lower the cost plus `weight` times the squared misses of the correlations."""
    off_diagonal = 1 - np.eye(target.p)

    def penalised(flat: Floats) -> tuple[float, Floats]:
        R = flat.reshape(off_diagonal.shape)
        value, gradient = cost(R)
        miss = target.miss(R)
        gradient = (gradient - 2 * weight * miss * R.T) * off_diagonal
        return value + weight * (miss**2).sum() / 2, gradient.ravel()

    return _descend(penalised, R.ravel(), steps, 1e-11)[1].reshape(R.shape)


class Chart:
    """Coordinates near R that keep the correlations exact: the larger entry of each pair."""

    def __init__(self, target: Target, R: Floats) -> None:
        i, j = np.triu_indices(target.p, 1)
        is_upper = np.abs(R[i, j]) >= np.abs(R[j, i])
        self._lead = np.where(is_upper, i, j), np.where(is_upper, j, i)
        self._rho, self._shape = target.rho[i, j], R.shape
        least = np.sqrt(np.abs(self._rho))
        self.start = np.copysign(np.maximum(np.abs(R[self._lead]), least), R[self._lead])

    def matrix(self, u: Floats) -> Floats:
        R = np.zeros(self._shape)
        R[self._lead], R.T[self._lead] = u, _partners(self._rho, u)
        return R

    def pull_back(self, u: Floats, gradient: Floats) -> Floats:
        """A gradient in R, as one in u."""
        return gradient[self._lead] - gradient.T[self._lead] * _partners(self._rho, u**2)


def descend_exactly(
    cost: Cost, target: Target, R: Floats, steps: int, tolerance: float
) -> tuple[float, Floats]:
    """Lower the cost among the R that have the wanted correlations; give it and its R."""
    chart = Chart(target, R)

    def charted(u: Floats) -> tuple[float, Floats]:
        value, gradient = cost(chart.matrix(u))
        return value, chart.pull_back(u, gradient)

    value, u = _descend(charted, chart.start, steps, tolerance)
    return value, chart.matrix(u)


def _descend(cost: Cost, start: Floats, steps: int, tolerance: float) -> tuple[float, Floats]:
    stride = 0.1  # L-BFGS first steps a length of 1, which would leave the piece

    def finite(point: Floats) -> tuple[float, Floats]:
        with np.errstate(all="ignore"):
            value, gradient = cost(stride * point)
        if np.isfinite(value) and np.isfinite(gradient).all():
            return value, stride * gradient
        return 1e100, np.zeros(len(point))

    options = {"maxfun": steps, "maxiter": steps, "ftol": tolerance, "gtol": 0, "maxcor": 20}
    result = minimize(finite, start / stride, jac=True, method="L-BFGS-B", options=options)
    return float(result.fun), stride * result.x
