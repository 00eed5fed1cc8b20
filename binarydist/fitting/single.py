"""The search for one Σ. The likelihood has many local maxima, so it scouts and then commits.

Every method gets several short runs from random starts. The best is then carried to convergence,
in its own family or, where the 2ᵖ states can be visited, over all valid matrices.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from binarydist.fitting import barrier
from binarydist.fitting.candidate import Candidate, independent
from binarydist.fitting.families import Dominant, Family, Smooth, ascend
from binarydist.fitting.parallel import run_tasks
from binarydist.fitting.sample import Sample

Task = Callable[[np.random.Generator], Candidate]

METHODS = ("auto", "smooth", "dominant", "free")

_FAMILIES: dict[str, type[Family]] = {"smooth": Smooth, "dominant": Dominant}
_SCOUTING_WORK = 2e9  # multiplications for one start
_TIE = 1e-7  # what the last barrier and the tolerances may cost


@dataclass(frozen=True)
class Settings:
    """The user's choices that reach the searches."""

    method: str
    starts: int | None
    limit: int
    n_jobs: int | None


def search_single(
    sample: Sample, settings: Settings, rng: np.random.Generator, found: list[Candidate]
) -> Candidate:
    """The best Σ that the search finds. It adds to `found` as it goes, in case it is cut short."""
    run = partial(run_tasks, rng=rng, n_jobs=settings.n_jobs)
    found.append(independent(sample))
    for candidate in run(_scouts(sample, settings), description="starts"):
        found.append(candidate)
    leader = max(found[1:], key=lambda candidate: candidate.score)
    if not leader.converged:
        found.extend(run([partial(_finish, leader, sample, settings)], description="finishing"))
    return max(found[1:], key=lambda candidate: candidate.score + _TIE * candidate.converged)


def _scouts(sample: Sample, settings: Settings) -> list[Task]:
    tasks: list[Task] = []
    for method, default in _default_starts(sample, settings.method).items():
        for index in range(settings.starts or default):
            if method == "free":
                heavy = index % 3 == 0 or sample.p > barrier.LARGEST_NEWTON_P
                tasks.append(partial(_scout_freely, sample, settings.limit, heavy))
            else:
                tasks.append(partial(_scout, _FAMILIES[method], sample, settings))
    return tasks


def _default_starts(sample: Sample, method: str) -> dict[str, int]:
    p = sample.p
    free = 24 if p <= barrier.LARGEST_NEWTON_P else 6 if p <= 12 else 3 if p <= 16 else 2
    if method == "free":
        return {"free": free}
    if method != "auto":
        return {method: 24 if p <= barrier.LARGEST_NEWTON_P else 8}
    if p <= barrier.LARGEST_P:
        return {"smooth": 2, "dominant": 2, "free": free}
    return {"smooth": 4, "dominant": 2}


def _scout(
    kind: type[Family], sample: Sample, settings: Settings, rng: np.random.Generator
) -> Candidate:
    family = kind.around(sample)
    work = ((sample.rows != sample.centre).sum(axis=1) ** 3.0).sum() + 20 * sample.p**3
    iterations = int(np.clip(_SCOUTING_WORK / work, 50, 400))
    if settings.method == "auto" and sample.p <= barrier.LARGEST_P:
        iterations = 8 * sample.p  # the polish finishes sooner
    return ascend(family, family.start(rng), sample, limit=settings.limit, scout=iterations)


def _scout_freely(sample: Sample, limit: int, heavy: bool, rng: np.random.Generator) -> Candidate:
    last = 1e-3 if sample.p <= barrier.LARGEST_NEWTON_P else 1e-8
    barriers = barrier.stages(sample.p, heavy=heavy, last=last)
    return barrier.polish(barrier.random_sigma(sample, rng), sample, barriers=barriers, limit=limit)


def _finish(
    leader: Candidate, sample: Sample, settings: Settings, _: np.random.Generator
) -> Candidate:
    if settings.method == "auto" and sample.p <= barrier.LARGEST_P:
        barriers = barrier.stages(sample.p, heavy=False)
        polished = barrier.polish(leader.sigmas[0], sample, barriers=barriers, limit=settings.limit)
        if leader.method == "free" or polished.score + _TIE >= leader.score:
            return polished
    return leader.refit(sample)
