"""Maximum likelihood over every valid Σ, where the 2ᵖ states can be visited.

A pseudocount on all states is a barrier: the likelihood falls to −∞ as any probability nears 0.
It is lowered stage by stage until it no longer matters. Starting heavy is what finds the strong
dependence that the parametrised families miss: under a light barrier the search jams at a wall.

SciPy's line searches cannot cope with that wall, so the steps are halved here. Their direction
is Newton's for a few variables, and from SciPy's BFGS update for more, or with covariates.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy.linalg.lapack import dposv
from scipy.optimize import BFGS

from binarydist.fitting.candidate import TOLERANCE, Candidate, Interrupted, blurred
from binarydist.fitting.sample import Sample, every_state
from binarydist.fitting.search.objective import MeanLikelihood, field_units
from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.queries.gradient import AllStates, Definition

LARGEST_P = 18
LARGEST_NEWTON_P = 7

_WINDOW = 20  # BFGS may gain little for a few steps, and then much
_FIELD_STEP = 10  # near a wall, the curvature in Σ is about the square of this


def stages(p: int, first: float = 0.1, last: float = 1e-8) -> list[float]:
    """The barrier's total weight at each stage, where that of the data is 1."""
    if p <= LARGEST_NEWTON_P:
        weights = [0.25, 1e-3, 1e-5, 1e-8]
    else:
        weights = [0.25, 0.1, 0.03, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8]
    return [weight for weight in weights if last <= weight <= first]


def random_sigma(sample: Sample, rng: np.random.Generator) -> Floats:
    """A valid Σ near the independent model, but off its saddle point."""
    mean = 0.98 * sample.mean + 0.01
    noise = rng.normal(size=(sample.p, sample.p)) * (1 - np.eye(sample.p))
    room = np.sqrt(np.minimum(mean, 1 - mean))
    return np.diag(mean) + np.outer(room, room) * noise * 0.8 / max(np.linalg.norm(noise, 2), 1)


def polish(
    sigma: Floats,
    sample: Sample,
    *,
    barriers: Sequence[float],
    limit: int,
    scout: int | None = None,
    B: Floats | None = None,
) -> Candidate:
    """Climb from a valid Σ under each barrier in turn, for at most `scout` or `limit` steps."""
    kind = _Newton if sample.p <= LARGEST_NEWTON_P and not sample.terms else _QuasiNewton
    search = kind(sample, blurred(sigma, min(barriers[0], 0.2)), sample.coefficients(B))

    def reached(converged: bool) -> Candidate:
        sigma, B = search.sigma, search.B
        refit = partial(polish, sigma, barriers=stages(sample.p), limit=limit, B=B)
        return Candidate(
            [sigma], search.evaluate(sigma, B, 0), "free", refit, converged, coefficients=B
        )

    steps = min(scout or limit, limit)
    try:
        # The heavy stages only lead the way, and need not arrive.
        arrived = [search.climb(barrier, steps) or barrier > 1e-2 for barrier in barriers]
        return reached(all(arrived) and barriers[-1] <= 1e-8)
    except KeyboardInterrupt:
        raise Interrupted(reached(False)) from None


class _Search:
    """Ascent inside the valid matrices. `sigma` is always one of them."""

    def __init__(self, sample: Sample, sigma: Floats, B: Floats) -> None:
        self.sigma, self.B, self.p = sigma, B, sample.p
        self.units = _FIELD_STEP * field_units(sample)
        # The other rows are states, whose shares q can simply be added to the barrier's.
        self.apart = np.isnan(sample.rows).any(axis=1) | bool(sample.terms)
        positions = sample.rows[~self.apart] @ 2.0 ** np.arange(self.p)[::-1]
        self.q: Floats = np.zeros(2**self.p)
        np.add.at(self.q, positions.astype(int), sample.shares[~self.apart])

    def evaluate(self, sigma: Floats, B: Floats, barrier: float) -> float:
        """The objective, which is −inf or NaN for an invalid Σ."""
        raise NotImplementedError

    def climb(self, barrier: float, limit: int) -> bool:
        """Maximise under one barrier, and say whether that ended within the limit."""
        raise NotImplementedError

    def step(
        self, direction: Floats, slope: float, length: float, value: float, barrier: float
    ) -> tuple[float, float]:
        """Move as far as pays, and return the length and the new value. A length of 0 is none."""
        in_sigma, in_B = np.split(direction.reshape(-1, self.p), [self.p])
        while length * slope > 1e-16:
            sigma, B = self.sigma + length * in_sigma, self.B + length * in_B * self.units
            reached = self.evaluate(sigma, B, barrier)
            if reached >= value + 0.1 * length * slope:
                self.sigma, self.B = sigma, B
                return length, reached
            length /= 2
        return 0.0, value


class _Newton(_Search):
    """Levenberg's damped Newton steps, in NumPy alone."""

    def __init__(self, sample: Sample, sigma: Floats, B: Floats) -> None:
        super().__init__(sample, sigma, B)
        self._rows = Definition(np.vstack([every_state(self.p), sample.rows[self.apart]]))
        self._shares_apart = sample.shares[self.apart]
        self._damping = 1e-2

    def evaluate(self, sigma: Floats, B: Floats, barrier: float) -> float:
        logs = self._rows.logpmf(sigma)
        return float(self._weights(barrier) @ logs) if np.isfinite(logs).all() else -np.inf

    def climb(self, barrier: float, limit: int) -> bool:
        p, weights = self.p, self._weights(barrier)
        value = self.evaluate(self.sigma, self.B, barrier)
        if value == -np.inf:  # rounding has tipped the start over the wall
            return False
        for _ in range(limit):
            G = self._rows.scores(self.sigma).reshape(len(weights), p * p)
            gradient = weights @ G
            # −∂² log det M / ∂M_ij ∂M_kl = G_il G_kj, where G = M⁻ᵀ.
            curvature = (G.T * weights @ G).reshape(p, p, p, p).swapaxes(1, 3).reshape(p * p, -1)
            variance = self.sigma.diagonal() * (1 - self.sigma.diagonal())
            metric = np.diag(np.outer(variance, variance).ravel() ** -0.5)
            while (solved := dposv(curvature + self._damping * metric, gradient))[2]:
                self._damping *= 4
                if self._damping > 1e100:  # rounding has ruined the curvature
                    return False
            slope = float(gradient @ solved[1])
            length, value = self.step(solved[1], slope, 1.0, value, barrier)
            enough = max(TOLERANCE / 100, 1e-5 * barrier)
            if not length or slope * max(self._damping * 1e3, 1) < enough:
                return True
            self._damping = max(self._damping / 4, 1e-9) if length == 1 else self._damping * 2
        return False

    def _weights(self, barrier: float) -> Floats:
        return np.concatenate([self.q + barrier / len(self.q), self._shares_apart])


class _QuasiNewton(_Search):
    """BFGS steps, on the sum over all states, which is compiled unless they are few."""

    def __init__(self, sample: Sample, sigma: Floats, B: Floats) -> None:
        super().__init__(sample, sigma, B)
        self._enough = sample.negligible_gain / 10
        is_small = self.p <= LARGEST_NEWTON_P
        self._states = Definition(every_state(self.p)) if is_small else AllStates(self.p)
        self._rows_apart = MeanLikelihood(sample, sample.centre, self.apart)

    def evaluate(self, sigma: Floats, B: Floats, barrier: float) -> float:
        value, gradient = self._states.in_sigma(sigma, self.q + barrier / len(self.q))
        in_B = np.zeros(B.shape)
        if self.apart.any() and value > -np.inf:
            try:
                more, in_sigma, in_B = self._rows_apart.in_sigma(sigma, B)
            except np.linalg.LinAlgError:  # the centre is within rounding of impossible
                return -np.inf
            value, gradient = value + more, gradient + in_sigma
        self._gradient = np.vstack([gradient, in_B * self.units]).ravel()
        return value

    def climb(self, barrier: float, limit: int) -> bool:
        inverse = BFGS(init_scale=_FIELD_STEP**-2)
        inverse.initialize(self.p**2 + self.B.size, "inv_hess")
        values, length = [self.evaluate(self.sigma, self.B, barrier)], 1.0
        for _ in range(limit):
            gradient = self._gradient
            direction = inverse.dot(gradient)
            slope = float(gradient @ direction)
            length, value = self.step(direction, slope, min(4 * length, 1), values[-1], barrier)
            values.append(value)
            enough = max(self._enough, 1e-4 * barrier)
            if not length or (len(values) > _WINDOW and value - values[-_WINDOW] < enough):
                return True
            if (gradient != self._gradient).any():
                inverse.update(length * direction, gradient - self._gradient)
        return False
