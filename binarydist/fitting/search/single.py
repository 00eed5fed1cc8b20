"""The search for one Σ. The likelihood has many local maxima, so it scouts and then commits.

Every method gets several short runs from random starts. The best is then carried to convergence,
in its own family or, where the 2ᵖ states can be visited, over all valid matrices.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from binarydist.fitting.candidate import Candidate, independent
from binarydist.fitting.parallel import run_tasks
from binarydist.fitting.sample import Sample
from binarydist.fitting.search import barrier, stochastic
from binarydist.fitting.search.families import Dominant, DominantShares, Smooth, ascend
from binarydist.fitting.search.fields import with_best_fields

Task = Callable[[np.random.Generator], Candidate]

METHODS = ("auto", "smooth", "dominant", "free", "independent")
MOST_FREE_COEFFICIENTS = 2000  # BFGS holds the square of their number

_SCOUTING_WORK = 2e10  # multiplications for one start
_WANDERING_WORK = 5e10  # for one start by stochastic steps
_SEARCH_WORK = 1e12  # and for one search to its end
_TIE = 1e-7  # what the last barrier and the tolerances may cost
_WITHIN_REACH = 0.005  # for each variable: more than a stochastic scout has left to gain
_STEPS_PER_VARIABLE = 60  # stochastic ones
_STEPS_PER_ROW = 40
_STEPS_PER_ITERATION = 20  # of a low limit
_BRIEF_LIMIT = 60  # iterations
_MOST_SCOUTING = 400  # iterations
_ROWS_PER_ENTRY = 10  # of Σ


@dataclass(frozen=True)
class Settings:
    """The user's choices that reach the searches."""

    method: str
    starts: int | None
    limit: int
    n_jobs: int | None
    polishes: bool = True  # whether "auto" may go on to the method "free"

    def for_shrinking(self, sample: Sample) -> Self:
        """For a fit that a prior will shrink. Few rows cannot repay a sum over many states."""
        is_dear = barrier.LARGEST_NEWTON_P < sample.p <= barrier.LARGEST_P
        has_few_rows = sample.one_row > 1 / (_ROWS_PER_ENTRY * sample.p**2)
        return replace(self, polishes=not (is_dear and has_few_rows))

    def brief(self, components: int = 1) -> Self:
        """For a fit that only guides another. A mixture is stopped early as it is."""
        most = _BRIEF_LIMIT if self.polishes else _MOST_SCOUTING
        return replace(
            self, starts=1, limit=min(self.limit, most) if components == 1 else self.limit
        )


def default_limit(sample: Sample) -> int:
    """The most iterations of a local search: fewer where each is dear."""
    return int(np.clip(_SEARCH_WORK / _work(sample), 300, 5000))


def search_single(
    sample: Sample, settings: Settings, rng: np.random.Generator, found: list[Candidate]
) -> Candidate:
    """The best Σ that the search finds. It adds to `found` as it goes, in case it is cut short."""
    run = partial(run_tasks, rng=rng, n_jobs=settings.n_jobs)
    found.append(independent(sample))
    first = len(found)
    for candidate in run(_scouts(sample, settings), description="starts"):
        found.append(candidate)
    ranked = sorted(found[first:], key=lambda candidate: candidate.score)
    polishing = _polishes(sample, settings)
    if polishing:
        finishes = [partial(_polish, ranked[-1], sample, settings.limit)]
    else:
        # A short run says little about where another method would end, unless it is far behind.
        leaders = {candidate.method: candidate for candidate in ranked}.values()
        reach = ranked[-1].score - _WITHIN_REACH * sample.p
        finishes = [partial(resume, leader, sample) for leader in leaders if leader.score >= reach]
    for candidate in run(finishes, description="finishing"):
        found.append(candidate)
    if polishing and found[-1].score + _TIE < ranked[-1].score and ranked[-1].method != "free":
        found.extend(run([partial(resume, ranked[-1], sample)]))  # the barrier led it astray
    return _best(found[first:])


def search_regression(
    sample: Sample, settings: Settings, rng: np.random.Generator, found: list[Candidate]
) -> Candidate:
    """The best Σ and coefficients. It is no worse than the fit without covariates, its rival."""
    run = partial(run_tasks, rng=rng, n_jobs=settings.n_jobs)
    plain = search_single(sample.without_covariates(), settings, rng, found)
    fresh = search_single(sample, settings, rng, found)
    tasks = [partial(_with_fields, candidate, sample) for candidate in (plain, fresh)]
    tilted, fresh = run(tasks, description="coefficients")
    found += [tilted, fresh]
    if tilted.score < fresh.score - _WITHIN_REACH * sample.p:
        return fresh
    (resumed,) = run([partial(resume, tilted, sample)], description="finishing")
    # Resuming begins under a barrier, and can end a little lower than it began.
    return _best([fresh, resumed, replace(tilted, converged=resumed.converged)])


def _best(candidates: list[Candidate]) -> Candidate:
    return max(candidates, key=lambda candidate: candidate.score + _TIE * candidate.converged)


def _polishes(sample: Sample, settings: Settings) -> bool:
    is_small = sample.p <= barrier.LARGEST_P and sample.p * sample.terms <= MOST_FREE_COEFFICIENTS
    return settings.method == "auto" and settings.polishes and is_small


def _scouts(sample: Sample, settings: Settings) -> list[Task]:
    tasks: list[Task] = []
    for method, default in _default_starts(sample, settings).items():
        for index in range(settings.starts or default):
            if method == "free":
                tasks.append(partial(_scout_freely, sample, settings.limit, heavy=index % 3 == 0))
            elif sample.p > barrier.LARGEST_P:
                tasks.append(partial(_wander, method, sample, settings.limit))
            else:
                steps = _scouting_iterations(sample, settings.method)
                tasks.append(partial(_scout, method, sample, settings.limit, steps))
    return tasks


def _default_starts(sample: Sample, settings: Settings) -> dict[str, int]:
    p, method = sample.p, settings.method
    free = 24 if p <= barrier.LARGEST_NEWTON_P else 12 if p <= 12 else 6 if p <= 16 else 3
    if sample.terms:  # each step is dearer, and the fit without covariates has had all its starts
        free //= 3
    if method == "free":
        return {"free": free}
    if method != "auto":
        return {method: 24 if p <= barrier.LARGEST_NEWTON_P else 8 if p <= barrier.LARGEST_P else 4}
    if _polishes(sample, settings):
        return {"smooth": 2, "dominant": 2, "free": free}
    return {"smooth": 1, "dominant": 8 if p <= barrier.LARGEST_P else 4}


def _scouting_iterations(sample: Sample, method: str) -> int:
    if method == "auto" and sample.p <= barrier.LARGEST_NEWTON_P:
        return 40  # Newton's method finishes sooner
    return int(np.clip(_SCOUTING_WORK / _work(sample), 50, _MOST_SCOUTING))


def _work(sample: Sample, rows: int | None = None) -> float:
    """The multiplications of one iteration, on all the distinct rows or on so many random ones."""
    each = (sample.rows != sample.centre).sum(axis=1) ** 3.0 + bool(sample.terms) * sample.p**3
    return (each.sum() if rows is None else rows * (sample.shares @ each)) + 20 * sample.p**3


def _scout(
    method: str, sample: Sample, limit: int, iterations: int, rng: np.random.Generator
) -> Candidate:
    family = (Smooth if method == "smooth" else Dominant).around(sample)
    return ascend(family, family.start(rng), sample, limit=limit, scout=iterations)


def _wander(method: str, sample: Sample, limit: int, rng: np.random.Generator) -> Candidate:
    steps = int(np.clip(_WANDERING_WORK / _work(sample, stochastic.BATCH), 300, 4000))
    steps = min(steps, _STEPS_PER_VARIABLE * sample.p, _STEPS_PER_ITERATION * limit)
    steps = min(steps, _STEPS_PER_ROW * max(len(sample.rows), 20))
    if method == "smooth":  # which has no dormant entries to wait for
        return stochastic.wander(Smooth.around(sample), sample, steps // 5, limit, rng)
    return stochastic.wander(DominantShares.around(sample), sample, steps, limit, rng)


def _scout_freely(
    sample: Sample, limit: int, rng: np.random.Generator, *, heavy: bool
) -> Candidate:
    if sample.p <= barrier.LARGEST_NEWTON_P:
        sigma, B = barrier.random_sigma(sample, rng), None
        barriers = barrier.stages(sample.p, 0.25 if heavy else 1e-3, 1e-3)
    else:  # at this size, a dominant start leads highest
        start = _scout("dominant", sample, limit, _scouting_iterations(sample, "free"), rng)
        sigma, B = start.sigmas[0], start.coefficients
        barriers = barrier.stages(sample.p, 0.25, 0.03)
    return barrier.polish(sigma, sample, barriers=barriers, limit=limit, scout=200, B=B)


def _polish(leader: Candidate, sample: Sample, limit: int, _: np.random.Generator) -> Candidate:
    sigma, B = leader.sigmas[0], leader.coefficients
    return barrier.polish(sigma, sample, barriers=barrier.stages(sample.p), limit=limit, B=B)


def _with_fields(candidate: Candidate, sample: Sample, _: np.random.Generator) -> Candidate:
    return with_best_fields(candidate, sample)


def resume(leader: Candidate, sample: Sample, _: np.random.Generator) -> Candidate:
    """The task of repeating a candidate's last search on this sample."""
    return leader.refit(sample)
