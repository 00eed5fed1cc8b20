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
from binarydist.numeric.gradient import Likelihood, sigma_from_odds
from binarydist.numeric.parameter import Floats

Pullback = Callable[[Floats], Floats]  # from the gradient in L to the gradient in θ

_STRICTNESS = 1 + 1e-5  # keeps B + C and C well conditioned


class Family:
    """A map from free parameters θ to valid matrices, scaled for variables with these means."""

    name: str
    positive = False  # whether θ must stay at or above 0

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

    θ is a pair u, v ≥ 0 for each of B and C. An entry off the diagonal is u − v, and one on it
    is the row's sum of u + v, plus the square of its own u + v.
    """

    name = "dominant"
    positive = True

    def start(self, rng: np.random.Generator) -> Floats:
        theta = rng.random((2, 2, self.p, self.p)) ** 3 * 3 / self.p
        np.einsum("kuii->kui", theta)[...] = 0.4
        return (theta * np.power.outer(self.odds, [0.25, -0.25]).T[:, None, :, None]).ravel()

    def L(self, theta: Floats) -> tuple[Floats, Pullback]:
        (B, C), slack = self._factors(theta)
        inverse = np.linalg.inv(C)
        L = B @ inverse

        def pullback(gradient: Floats) -> Floats:
            in_B = gradient @ inverse.T
            G = np.array([in_B, -L.T @ in_B])
            diagonal = np.einsum("kii->ki", G)
            result = _STRICTNESS * diagonal[:, None, :, None] + np.stack([G, -G], axis=1)
            np.einsum("kuii->kui", result)[...] = (2 * slack * diagonal)[:, None]
            return result.ravel()

        return L, pullback

    def sigma(self, theta: Floats) -> Floats:
        (B, C), _ = self._factors(theta)
        return B @ np.linalg.inv(B + C) * (1 - 2 * self.centre) + np.diag(self.centre)

    def _factors(self, theta: Floats) -> tuple[Floats, Floats]:
        u, v = theta.reshape(2, 2, self.p, self.p).swapaxes(0, 1)
        factors, slack = u - v, np.einsum("kii->ki", u + v)
        others = ((u + v) * (1 - np.eye(self.p))).sum(axis=2)
        np.einsum("kii->ki", factors)[...] = _STRICTNESS * others + slack**2 + 1e-10
        return factors, slack


def ascend(
    family: Family, theta: Floats, sample: Sample, *, limit: int, scout: int | None = None
) -> Candidate:
    """Maximise the likelihood from θ, or just take the first `scout` iterations."""
    likelihood = Likelihood(sample.rows, family.centre)
    climber = Climber(theta, positive=family.positive)

    def objective(theta: Floats) -> tuple[float, Floats]:
        L, pullback = family.L(theta)
        value, gradient = likelihood.in_odds(L, sample.shares)
        return value, pullback(gradient)

    def reached(converged: bool) -> Candidate:
        refit = partial(ascend, family, climber.best, limit=limit)
        return Candidate([family.sigma(climber.best)], climber.value, family.name, refit, converged)

    try:
        if scout is None:
            return reached(climber.converge(objective, limit))
        climber.run(objective, min(scout, limit))
        return reached(False)
    except KeyboardInterrupt:
        raise Interrupted(reached(False)) from None
