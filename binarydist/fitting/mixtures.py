"""Fit a mixture: start from independent components, then climb in all their Σ at once.

K·p² parameters overfit long before they converge. So the climb goes in rounds, held-out rows
pick the best round and the best K, and a weak prior keeps each component from ruling states out:
det(I − SᵀS) to a small power, with S = 2Σ − I, which for a diagonal Σ is a beta prior on the means.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_softmax, logsumexp, softmax

from binarydist.fitting.bernoulli import BernoulliMixture, fit_bernoulli, refit_bernoulli
from binarydist.fitting.candidate import (
    Candidate,
    Climber,
    Interrupted,
    Objective,
    best_so_far,
    independent,
)
from binarydist.fitting.families import Smooth
from binarydist.fitting.parallel import run_tasks
from binarydist.fitting.sample import Sample
from binarydist.fitting.single import Settings, resume, search_single
from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.queries.gradient import Likelihood

_AUTOMATIC = (1, 2, 4, 8, 16, 32)

_PRIOR = 1.0  # in rows
_SPREAD = 0.1  # of the start, off the diagonal
_ROUND = 15  # iterations
_PATIENCE = 3  # rounds without a better held-out score
_NEGLIGIBLE = 1e-5  # a component this unlikely, given a row, skips that row for a round


def search_mixture(
    sample: Sample,
    train: Sample,
    held_out: Sample | None,
    sizes: Sequence[int] | None,
    settings: Settings,
    rng: np.random.Generator,
    found: list[Candidate],
) -> tuple[Candidate, dict[int, float]]:
    """The best model for `sample`, and each K's score. No `sizes`: double K while that helps."""
    run = partial(run_tasks, rng=rng, n_jobs=settings.n_jobs)
    judge = held_out or train
    found.append(independent(train, judge))
    best: dict[int, Candidate] = {}
    for K in sizes or [K for K in _AUTOMATIC if len(train.rows) >= K]:
        first = len(found)
        if K == 1:
            found.append(_judged_single(train, judge, settings, rng))
        else:
            starts = settings.starts or (3 if K * train.rows.size < 10**5 else 1)
            tasks = [partial(_from_random_start, K, train, held_out, settings.limit)] * starts
            for candidate in run(tasks, description=f"{K} components"):
                found.append(candidate)
        best[K] = max(found[first:], key=lambda candidate: candidate.score)
        if not sizes and K > 2 and best[K].score < max(c.score for c in best.values()):
            break
    winner = max(best.values(), key=lambda candidate: candidate.score)
    if train is not sample:
        try:
            (refitted,) = run([partial(resume, winner, sample)], description="all rows")
        except Interrupted:  # its score is on other rows than those in `found`
            raise KeyboardInterrupt from None
        stopped = len(winner.sigmas) > 1  # by the held-out rows, at the round just replayed
        winner = replace(refitted, converged=winner.converged) if stopped else refitted
    return winner, {K: candidate.score for K, candidate in best.items()} if held_out else {}


def _judged_single(
    train: Sample, judge: Sample, settings: Settings, rng: np.random.Generator
) -> Candidate:
    def judged(candidate: Candidate) -> Candidate:
        logs = candidate.distribution(train.variables.names).logpmf(judge.rows)
        return replace(candidate, score=float(judge.shares @ logs))

    found: list[Candidate] = []
    try:
        return judged(search_single(train, settings, rng, found))
    except KeyboardInterrupt as interrupt:
        raise Interrupted(judged(best_so_far(found, interrupt))) from None


def _from_random_start(
    K: int, train: Sample, held_out: Sample | None, limit: int, rng: np.random.Generator
) -> Candidate:
    bernoulli, seed = fit_bernoulli(train, K, rng), int(rng.integers(2**63))
    return _climb(bernoulli, seed, max(limit // _ROUND, 1), train, held_out)


def _replay(bernoulli: BernoulliMixture, seed: int, rounds: int, sample: Sample) -> Candidate:
    """The same start and the same number of rounds, on other rows."""
    return _climb(refit_bernoulli(bernoulli, sample), seed, rounds, sample, None)


def _climb(
    bernoulli: BernoulliMixture, seed: int, rounds: int, train: Sample, held_out: Sample | None
) -> Candidate:
    """The round that the held-out rows like best, or without them the last one."""
    model, judge = Components(bernoulli), held_out or train

    def reached(theta: Floats, index: int) -> Candidate:
        score = float(judge.shares @ logsumexp(model.log_joint(theta, judge), axis=0))
        return model.candidate(theta, score, partial(_replay, bernoulli, seed, index))

    climber = Climber(model.start(np.random.default_rng(seed)))
    best, best_round = reached(climber.best, 0), 0
    try:
        for index in range(1, rounds + 1):
            objective = model.objective(train, model.active(climber.best, train))
            before = objective(climber.best)[0]
            climber.run(objective, _ROUND)
            latest = reached(climber.best, index)
            if held_out is None or latest.score > best.score:
                best, best_round = latest, index
            settled = climber.value - before < train.negligible_gain / 10
            if settled or index >= best_round + _PATIENCE:
                return replace(best, converged=True)
    except KeyboardInterrupt:
        raise Interrupted(best) from None
    return best


class Components:
    """K smooth components. θ has a row for each: its own θ, then its log weight."""

    def __init__(self, bernoulli: BernoulliMixture) -> None:
        self._families = [Smooth(mean, mean.round()) for mean in bernoulli.means]
        self._weights = bernoulli.weights
        # A component's curvature goes with its weight, and this evens that out.
        self._scale = np.sqrt(self._weights + 0.01 / len(self._weights))[:, None]

    def start(self, rng: np.random.Generator) -> Floats:
        thetas = [family.start(rng, _SPREAD) for family in self._families]
        return (np.column_stack([thetas, np.log(self._weights)]) * self._scale).ravel()

    def candidate(
        self, theta: Floats, score: float, refit: Callable[[Sample], Candidate]
    ) -> Candidate:
        thetas, log_weights = self._split(theta)
        order = np.argsort(-log_weights, kind="stable")
        sigmas = [self._families[k].sigma(thetas[k]) for k in order]
        return Candidate(sigmas, score, Smooth.name, refit, weights=softmax(log_weights[order]))

    def log_joint(self, theta: Floats, sample: Sample) -> Floats:
        """log P(component, row), with the components down the first axis."""
        thetas, log_weights = self._split(theta)
        logs = [
            Likelihood(sample.rows, family.centre).logpmf(family.L(own)[0])
            for family, own in zip(self._families, thetas, strict=True)
        ]
        return np.array(logs) + log_weights[:, None]

    def active(self, theta: Floats, sample: Sample) -> NDArray[np.bool_]:
        """Which components have a chance at which rows. Most have none, and can skip them."""
        return softmax(self.log_joint(theta, sample), axis=0) > _NEGLIGIBLE

    def objective(self, sample: Sample, active: NDArray[np.bool_]) -> Objective:
        """The mean log-likelihood, summed over the active components of each row, and the prior."""
        families, p, prior = self._families, sample.p, _PRIOR * sample.one_row
        likelihoods = [
            Likelihood(sample.rows[rows], family.centre)
            for family, rows in zip(families, active, strict=True)
        ]

        def evaluate(theta: Floats) -> tuple[float, Floats]:
            thetas, log_weights = self._split(theta)
            maps = [family.L(own) for family, own in zip(families, thetas, strict=True)]
            joint = np.full(active.shape, -np.inf)
            for k, (L, _) in enumerate(maps):
                joint[k, active[k]] = likelihoods[k].logpmf(L) + log_weights[k]
            logs = logsumexp(joint, axis=0)
            shares = np.exp(joint - logs) * sample.shares
            value = sample.shares @ logs + prior * log_weights.sum()
            gradient = np.empty((len(families), p * p + 1))
            gradient[:, -1] = shares.sum(axis=1) + prior
            gradient[:, -1] -= gradient[:, -1].sum() * np.exp(log_weights)
            for k, (L, pullback) in enumerate(maps):
                # Up to a constant, det(I − SᵀS) = det(V)² / det(I + L)².
                N, V_diagonal = np.eye(p) + L, thetas[k, :: p + 1]
                value += 2 * prior * (np.log(np.abs(V_diagonal)).sum() - np.linalg.slogdet(N)[1])
                in_L = likelihoods[k].in_odds(L, shares[k, active[k]])[1]
                gradient[k, :-1] = pullback(in_L - 2 * prior * np.linalg.inv(N).T)
                gradient[k, : p * p : p + 1] += 2 * prior / V_diagonal
            return float(value), (gradient / self._scale).ravel()

        return evaluate

    def _split(self, theta: Floats) -> tuple[Floats, Floats]:
        rows = theta.reshape(len(self._families), -1) / self._scale
        return rows[:, :-1], log_softmax(rows[:, -1])
