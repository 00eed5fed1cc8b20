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
from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.queries.gradient import Likelihood, sigma_from_odds

Pullback = Callable[[Floats], Floats]  # from the gradient in L to the gradient in θ

_STRICTNESS = 1 + 1e-5  # keeps B + C and C well conditioned


class Family:
    """A map from free parameters θ to valid matrices, scaled for variables with these means."""

    name: str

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
        B, C = self._factors(theta)
        inverse = np.linalg.inv(C)
        L = B @ inverse

        def pullback(gradient: Floats) -> Floats:
            in_B = gradient @ inverse.T
            G = np.array([in_B, -L.T @ in_B])
            in_squares = (
                _STRICTNESS * G.diagonal(0, 1, 2)[:, None, :, None] + G[:, None] * self._signs
            )
            return 2 * theta * in_squares.ravel()

        return L, pullback

    def sigma(self, theta: Floats) -> Floats:
        B, C = self._factors(theta)
        return B @ np.linalg.inv(B + C) * (1 - 2 * self.centre) + np.diag(self.centre)

    def _factors(self, theta: Floats) -> Floats:
        squares = theta.reshape(2, 2, self.p, self.p) ** 2
        diagonals = _STRICTNESS * squares.sum(axis=(1, 3)) + 1e-12
        return (squares * self._signs).sum(axis=1) + diagonals[:, None] * np.eye(self.p)


def ascend(
    family: Family, theta: Floats, sample: Sample, *, limit: int, scout: int | None = None
) -> Candidate:
    """Maximise the likelihood from θ, or just take the first `scout` iterations."""
    likelihood = Likelihood(sample.rows, family.centre)
    climber = Climber(theta)

    def objective(theta: Floats) -> tuple[float, Floats]:
        L, pullback = family.L(theta)
        value, gradient = likelihood.in_odds(L, sample.shares)
        return value, pullback(gradient)

    def reached(converged: bool) -> Candidate:
        refit = partial(ascend, family, climber.best, limit=limit)
        return Candidate([family.sigma(climber.best)], climber.value, family.name, refit, converged)

    try:
        if scout is None:
            return reached(climber.converge(objective, limit, sample.negligible_gain))
        climber.run(objective, min(scout, limit))
        return reached(False)
    except KeyboardInterrupt:
        raise Interrupted(reached(False)) from None
