"""Fit a mixture: start from independent components, then climb in all their Σ at once.

K·p² parameters overfit long before they converge. So the climb goes in rounds, held-out rows
pick the best round and the best K, and each component is held near its start by a few imaginary
rows of independent variables. If these differ from the centre with the chances π, their mean
log-likelihood is at least Σ π_i log V_ii² − log det(I + L), which stands in for it.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_softmax, logsumexp, softmax

from binarydist.fitting.candidate import (
    Candidate,
    Climber,
    Interrupted,
    Objective,
    Refit,
    best_so_far,
    independent,
)
from binarydist.fitting.parallel import run_tasks
from binarydist.fitting.sample import Sample
from binarydist.fitting.search.bernoulli import BernoulliMixture, fit_bernoulli, refit_bernoulli
from binarydist.fitting.search.families import Smooth
from binarydist.fitting.search.single import Settings, resume, search_single
from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.queries.gradient import Likelihood

AUTOMATIC_SIZES = (1, 2, 4, 8, 16, 32, 64)

_OWN_ROWS = 8.0  # imaginary ones, with a component's first means
_COIN_ROWS = 1.0  # and with means of ½
_SPREAD = 0.1  # of the start, off the diagonal
_ROUND = 15  # iterations
_STEADY = 2000  # held-out rows, from which one round without a clear gain is enough to stop
_SHORTLIST = 8  # components for each row: the likeliest at the start
_NEGLIGIBLE = 1e-5  # a component this unlikely, given a row, skips that row for a round
_LARGE = 5 * 10**6  # components × entries
_FAR_BEHIND = 0.05  # for each variable: more than a brief search for one Σ leaves to gain


def search_mixture(
    sample: Sample,
    train: Sample,
    held_out: Sample | None,
    settings: Settings,
    rng: np.random.Generator,
    found: list[Candidate],
    sizes: Sequence[int] | None,
) -> tuple[Candidate, dict[int, float]]:
    """The best model for `sample`, and each K's score. No `sizes`: double K while that helps."""
    run = partial(run_tasks, rng=rng, n_jobs=settings.n_jobs)
    judge = held_out or train
    found.append(independent(train, judge))
    best: dict[int, Candidate] = {}
    for K in sizes or [K for K in AUTOMATIC_SIZES if len(train.rows) >= K]:
        first = len(found)
        if K == 1:
            found.append(_judged_single(train, judge, settings.brief(), rng))
        else:
            starts = settings.starts or (3 if K * train.rows.size < 10**5 else 1)
            tasks = [partial(_from_random_start, K, train, held_out, settings.limit)] * starts
            for candidate in run(tasks, description=f"{K} components"):
                found.append(candidate)
        best[K] = max(found[first:], key=lambda candidate: candidate.score)
        if not sizes and K > 2 and best[K].score < max(c.score for c in best.values()):
            break
    # One Σ is the dearest size to search well, so that waits until it is seen to have a chance.
    if 1 in best and best[1].score > max(c.score for c in best.values()) - _FAR_BEHIND * train.p:
        found.append(_judged_single(train, judge, settings, rng))
        best[1] = found[-1]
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
        return replace(candidate, score=float(judge.shares @ candidate.logpmf(judge)))

    found: list[Candidate] = []
    try:
        return judged(search_single(train, settings, rng, found))
    except KeyboardInterrupt as interrupt:
        raise Interrupted(judged(best_so_far(found, interrupt))) from None


def _from_random_start(
    K: int, train: Sample, held_out: Sample | None, limit: int, rng: np.random.Generator
) -> Candidate:
    # Runs of EM differ less as the components grow in number, and cost more.
    bernoulli = fit_bernoulli(train, K, rng, starts=1 if K * train.rows.size > _LARGE else 3)
    seed = int(rng.integers(2**63))
    return _climb(bernoulli, seed, max(limit // _ROUND, 1), train, held_out)


def _replay(bernoulli: BernoulliMixture, seed: int, rounds: int, sample: Sample) -> Candidate:
    """The same start and the same number of rounds, on other rows."""
    return _climb(refit_bernoulli(bernoulli, sample), seed, rounds, sample, None)


def _climb(
    bernoulli: BernoulliMixture, seed: int, rounds: int, train: Sample, held_out: Sample | None
) -> Candidate:
    """The round that the held-out rows like best, or without them the last one."""
    model = Components(bernoulli)
    shortlist = bernoulli.likeliest(train, _SHORTLIST)

    def reached(theta: Floats, index: int) -> tuple[Candidate, Floats]:
        joint = model.log_joint(theta, train, shortlist)
        judge, logs = (held_out, model.log_joint(theta, held_out)) if held_out else (train, joint)
        score = float(judge.shares @ logsumexp(logs, axis=0))
        return model.candidate(theta, score, partial(_replay, bernoulli, seed, index)), joint

    climber = Climber(model.start(np.random.default_rng(seed)))
    (best, joint), last_gain = reached(climber.best, 0), 0
    clear_gain = min(1e-4 * train.p, 20 * held_out.one_row) if held_out else -np.inf
    patience = 1 if held_out and held_out.one_row < 1 / _STEADY else 2
    try:
        for index in range(1, rounds + 1):
            objective = model.objective(train, softmax(joint, axis=0) > _NEGLIGIBLE)
            before = objective(climber.best)[0]
            climber.run(objective, _ROUND)
            latest, joint = reached(climber.best, index)
            if latest.score > best.score + clear_gain:
                last_gain = index
            if held_out is None or latest.score > best.score:
                best = latest
            settled = climber.value - before < train.negligible_gain / 10
            if settled or index >= last_gain + patience:
                return replace(best, converged=True)
    except KeyboardInterrupt:
        raise Interrupted(best) from None
    return best


class Components:
    """K smooth components. θ has a row for each: its own θ, then its log weight."""

    def __init__(self, bernoulli: BernoulliMixture) -> None:
        self._families = [Smooth(mean, mean.round()) for mean in bernoulli.means]
        self._weights = bernoulli.weights
        chances = np.minimum(bernoulli.means, 1 - bernoulli.means)
        self._differing = _OWN_ROWS * chances + _COIN_ROWS / 2  # imaginary rows, in each variable
        # A component's curvature goes with its weight, and this evens that out.
        self._scale = np.sqrt(self._weights + 0.01 / len(self._weights))[:, None]

    def start(self, rng: np.random.Generator) -> Floats:
        thetas = [family.start(rng, _SPREAD) for family in self._families]
        return (np.column_stack([thetas, np.log(self._weights)]) * self._scale).ravel()

    def candidate(self, theta: Floats, score: float, refit: Refit) -> Candidate:
        thetas, log_weights = self._split(theta)
        order = np.argsort(-log_weights, kind="stable")
        sigmas = [self._families[k].sigma(thetas[k]) for k in order]
        return Candidate(sigmas, score, Smooth.name, refit, weights=softmax(log_weights[order]))

    def log_joint(
        self, theta: Floats, sample: Sample, wanted: NDArray[np.bool_] | None = None
    ) -> Floats:
        """log P(component, row), with the components down the first axis; −inf if not wanted."""
        thetas, log_weights = self._split(theta)
        joint = np.full((len(thetas), len(sample.rows)), -np.inf)
        for k, family in enumerate(self._families):
            rows = slice(None) if wanted is None else wanted[k]
            logs = Likelihood(sample.rows[rows], family.centre).logpmf(family.L(thetas[k])[0])
            joint[k, rows] = logs + log_weights[k]
        return joint

    def objective(self, sample: Sample, active: NDArray[np.bool_]) -> Objective:
        """The mean log-likelihood, summed over the active components of each row, and the prior."""
        families, p, one_row = self._families, sample.p, sample.one_row
        imaginary, differing = (_OWN_ROWS + _COIN_ROWS) * one_row, self._differing * one_row
        # The centre has p(x) = 1 / det(I + L), so as a last row it gives the prior's determinant.
        likelihoods = [
            Likelihood(np.vstack([sample.rows[rows], family.centre]), family.centre)
            for family, rows in zip(families, active, strict=True)
        ]

        def evaluate(theta: Floats) -> tuple[float, Floats]:
            thetas, log_weights = self._split(theta)
            maps = [family.L(own) for family, own in zip(families, thetas, strict=True)]
            joint = np.full(active.shape, -np.inf)
            value = one_row * log_weights.sum()
            for k, (L, _) in enumerate(maps):
                logs = likelihoods[k].logpmf(L)
                joint[k, active[k]] = logs[:-1] + log_weights[k]
                value += imaginary * logs[-1]
            top = joint.max(axis=0)
            shares = np.exp(joint - top)
            totals = shares.sum(axis=0)
            shares *= sample.shares / totals
            V_diagonals = thetas[:, :: p + 1]
            value += sample.shares @ (top + np.log(totals))
            value += np.vdot(differing, np.log(V_diagonals**2))
            gradient = np.empty((len(families), p * p + 1))
            gradient[:, -1] = shares.sum(axis=1) + one_row
            gradient[:, -1] -= gradient[:, -1].sum() * np.exp(log_weights)
            for k, (L, pullback) in enumerate(maps):
                weights = np.append(shares[k, active[k]], imaginary)
                gradient[k, :-1] = pullback(likelihoods[k].in_odds(L, weights)[1])
            gradient[:, : p * p : p + 1] += 2 * differing / V_diagonals
            return float(value), (gradient / self._scale).ravel()

        return evaluate

    def _split(self, theta: Floats) -> tuple[Floats, Floats]:
        rows = theta.reshape(len(self._families), -1) / self._scale
        return rows[:, :-1], log_softmax(rows[:, -1])
