"""Two parametrisations that are valid by construction, at any p. Neither holds the other.

Both keep their form when variables are recoded, so each is written for the matrix L of
`numeric.gradient`, which is the paper's Λ − I when the centre is the state of all ones.
"""

from collections.abc import Callable
from functools import partial
from typing import Self

import numpy as np

from binarydist.fitting.candidate import Candidate, Climber, Interrupted
from binarydist.fitting.sample import Sample
from binarydist.fitting.search.barrier import LARGEST_P
from binarydist.fitting.search.objective import MeanLikelihood, field_units
from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.queries.gradient import sigma_from_odds

Pullback = Callable[[Floats], Floats]  # from the gradient in L to the gradient in θ

_STRICTNESS = 1 + 1e-5  # keeps B + C and C well conditioned
# Among many variables the likelihood creeps up for thousands of iterations, by far less than the
# half a nat for each parameter that noise alone is worth.
_LENIENCE = 10
_SHORT_RUN = 100  # iterations


class Family:
    """A map from free parameters θ to valid matrices, scaled for variables with these means."""

    name: str
    pace: float  # of a stochastic step in θ

    def __init__(self, mean: Floats, centre: Floats) -> None:
        chance = np.clip(np.abs(mean - centre), 1e-3, 1 - 1e-3)
        self.p, self.centre, self.odds = len(mean), centre, chance / (1 - chance)

    @classmethod
    def around(cls, sample: Sample) -> Self:
        return cls(sample.mean, sample.centre)

    def start(self, rng: np.random.Generator) -> Floats:
        """A random θ off the diagonal, since a diagonal Σ is a saddle point."""
        raise NotImplementedError

    def L(self, theta: Floats) -> tuple[Floats, Pullback]:
        raise NotImplementedError

    def sigma(self, theta: Floats) -> Floats:
        raise NotImplementedError


class Smooth(Family):
    """L = VVᵀ + K − Kᵀ, that is ‖2Σ − I‖₂ ≤ 1. θ is a matrix: V, with K above its diagonal."""

    name = "smooth"
    pace = 0.03

    def __init__(self, mean: Floats, centre: Floats) -> None:
        super().__init__(mean, centre)
        self._lower = np.tri(self.p, dtype=bool)
        self._scale = np.outer(self.odds, self.odds) ** 0.25  # evens out the curvature

    def start(self, rng: np.random.Generator, spread: float = 1.0) -> Floats:
        noise = rng.normal(0, spread / np.sqrt(self.p), (self.p, self.p))
        np.fill_diagonal(noise, self.odds**0.25)
        return noise.ravel()

    def L(self, theta: Floats) -> tuple[Floats, Pullback]:
        V = theta.reshape(self.p, self.p) * self._lower
        K = theta.reshape(self.p, self.p) - V

        def pullback(gradient: Floats) -> Floats:
            G = gradient * self._scale
            return np.where(self._lower, (G + G.T) @ V, G - G.T).ravel()

        return self._scale * (V @ V.T + K - K.T), pullback

    def sigma(self, theta: Floats) -> Floats:
        sigma, half = sigma_from_odds(self.L(theta)[0], self.centre), np.eye(self.p) / 2
        return half + (sigma - half) / max(2 * np.linalg.norm(sigma - half, 2), 1)  # for rounding


class Dominant(Family):
    """The paper's L = BC⁻¹, with B and C strictly row dominant.

    θ is a pair of matrices u, v for each of B and C. An entry off the diagonal is u² − v², and
    one on it is its row's sum of u² + v². Bounds on u − v, in place of the squares, would leave
    the optimiser stuck on them, far below the maximum.
    """

    name = "dominant"

    def __init__(self, mean: Floats, centre: Floats) -> None:
        super().__init__(mean, centre)
        self._signs = np.multiply.outer([1, -1], 1 - np.eye(self.p))

    def start(self, rng: np.random.Generator) -> Floats:
        theta = np.sqrt(rng.random((2, 2, self.p, self.p)) ** 3 * 3 / self.p + np.eye(self.p) / 4)
        return (theta * np.power.outer(self.odds, [0.125, -0.125]).T[:, None, :, None]).ravel()

    def L(self, theta: Floats) -> tuple[Floats, Pullback]:
        squares, to_theta = self._squares(theta)
        B, C = self._factors(squares)
        inverse = np.linalg.inv(C)
        L = B @ inverse

        def pullback(gradient: Floats) -> Floats:
            in_B = gradient @ inverse.T
            G = np.array([in_B, -L.T @ in_B])
            return to_theta(
                _STRICTNESS * G.diagonal(0, 1, 2)[:, None, :, None] + G[:, None] * self._signs
            )

        return L, pullback

    def sigma(self, theta: Floats) -> Floats:
        B, C = self._factors(self._squares(theta)[0])
        return B @ np.linalg.inv(B + C) * (1 - 2 * self.centre) + np.diag(self.centre)

    def _squares(self, theta: Floats) -> tuple[Floats, Pullback]:
        """u² and v² of B and of C."""
        return theta.reshape(2, 2, self.p, self.p) ** 2, lambda G: 2 * theta * G.ravel()

    def _factors(self, squares: Floats) -> Floats:
        diagonals = _STRICTNESS * squares.sum(axis=(1, 3)) + 1e-12
        return (squares * self._signs).sum(axis=1) + diagonals[:, None] * np.eye(self.p)


class DominantShares(Dominant):
    """The same matrices, by logarithms: of each square's share of its row, and of B's row sums.

    Among many variables, the best rows give nearly all to one or two entries. In logarithms these
    can overtake the rest within a few steps.
    """

    pace = 0.06

    def start(self, rng: np.random.Generator) -> Floats:
        logs = rng.normal(size=(2, 2, self.p, self.p)) + 3 * np.eye(self.p)
        return np.concatenate([logs.ravel(), np.log(self.odds)])

    def _squares(self, theta: Floats) -> tuple[Floats, Pullback]:
        shares = np.exp(theta[: -self.p].reshape(2, 2, self.p, self.p))
        shares /= shares.sum(axis=(1, 3), keepdims=True)
        sums = np.array([np.exp(theta[-self.p :]), np.ones(self.p)])
        squares = shares * sums[:, None, :, None]

        def pullback(gradient: Floats) -> Floats:
            in_logs = gradient * squares
            in_sums = in_logs.sum(axis=(1, 3), keepdims=True)
            return np.concatenate([(in_logs - shares * in_sums).ravel(), in_sums[0].ravel()])

        return squares, pullback


class Surface:
    """What an optimiser climbs on: one vector for θ and the coefficients, each in its own units."""

    def __init__(self, family: Family, sample: Sample, scale: Floats | float = 1.0) -> None:
        self._family, self._scale = family, scale
        self._zeros, self._units = sample.coefficients(), field_units(sample)

    def point(self, theta: Floats, B: Floats | None = None) -> Floats:
        B = self._zeros if B is None or not len(B) else B
        return np.concatenate([theta / self._scale, (B / self._units).ravel()])

    def split(self, point: Floats) -> tuple[Floats, Floats]:
        end = len(point) - self._zeros.size
        return point[:end] * self._scale, point[end:].reshape(self._zeros.shape) * self._units

    def evaluate(self, likelihood: MeanLikelihood, point: Floats) -> tuple[float, Floats]:
        theta, B = self.split(point)
        L, pullback = self._family.L(theta)
        value, in_L, in_B = likelihood.in_odds(L, B)
        return value, np.concatenate([pullback(in_L) * self._scale, (in_B * self._units).ravel()])


def ascend(
    family: Family,
    theta: Floats,
    sample: Sample,
    *,
    limit: int,
    scout: int | None = None,
    B: Floats | None = None,
    scale: Floats | float = 1.0,
) -> Candidate:
    """Maximise the likelihood from θ and B, or just take the first `scout` iterations."""
    surface = Surface(family, sample, scale)
    objective = partial(surface.evaluate, MeanLikelihood(sample, family.centre))
    climber = Climber(surface.point(theta, B))

    def reached(converged: bool) -> Candidate:
        theta, B = surface.split(climber.best)
        refit = partial(ascend, family, theta, limit=limit, B=B, scale=scale)
        sigmas = [family.sigma(theta)]
        return Candidate(sigmas, climber.value, family.name, refit, converged, coefficients=B)

    try:
        negligible = sample.negligible_gain
        if scout is None and sample.p <= LARGEST_P:
            return reached(climber.converge(objective, limit, negligible))
        if scout is None:
            return reached(climber.converge(objective, limit, _LENIENCE * negligible, _SHORT_RUN))
        climber.run(objective, min(scout, limit))
        return reached(False)
    except KeyboardInterrupt:
        raise Interrupted(reached(False)) from None
