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
_SCOUTING_WORK = 2e10  # multiplications for one start
_SEARCH_WORK = 1e12  # and for one search to its end
_TIE = 1e-7  # what the last barrier and the tolerances may cost


@dataclass(frozen=True)
class Settings:
    """The user's choices that reach the searches."""

    method: str
    starts: int | None
    limit: int
    n_jobs: int | None


def default_limit(sample: Sample) -> int:
    """The most iterations of a local search: fewer where each is dear."""
    return int(np.clip(_SEARCH_WORK / _work(sample), 300, 5000))


def search_single(
    sample: Sample, settings: Settings, rng: np.random.Generator, found: list[Candidate]
) -> Candidate:
    """The best Σ that the search finds. It adds to `found` as it goes, in case it is cut short."""
    run = partial(run_tasks, rng=rng, n_jobs=settings.n_jobs)
    found.append(independent(sample))
    for candidate in run(_scouts(sample, settings), description="starts"):
        found.append(candidate)
    # A short run says little about where another method would end, so each leader is finished.
    ranked = sorted(found[1:], key=lambda candidate: candidate.score)
    leaders = list({candidate.method: candidate for candidate in ranked}.values())
    polishing = settings.method == "auto" and sample.p <= barrier.LARGEST_P
    if polishing:
        finishes = [partial(_polish, ranked[-1], sample, settings.limit)]
    else:
        finishes = [partial(resume, leader, sample) for leader in leaders]
    for candidate in run(finishes, description="finishing"):
        found.append(candidate)
    if polishing and found[-1].score + _TIE < ranked[-1].score and ranked[-1].method != "free":
        found.extend(run([partial(resume, ranked[-1], sample)]))  # the barrier led it astray
    return max(found[1:], key=lambda candidate: candidate.score + _TIE * candidate.converged)


def _scouts(sample: Sample, settings: Settings) -> list[Task]:
    tasks: list[Task] = []
    for method, default in _default_starts(sample.p, settings.method).items():
        for index in range(settings.starts or default):
            if method == "free":
                tasks.append(partial(_scout_freely, sample, settings.limit, heavy=index % 3 == 0))
            else:
                steps = _scouting_iterations(sample, settings.method)
                tasks.append(partial(_scout, _FAMILIES[method], sample, settings.limit, steps))
    return tasks


def _default_starts(p: int, method: str) -> dict[str, int]:
    free = 24 if p <= barrier.LARGEST_NEWTON_P else 12 if p <= 12 else 6 if p <= 16 else 3
    if method == "free":
        return {"free": free}
    if method != "auto":
        return {method: 24 if p <= barrier.LARGEST_NEWTON_P else 8}
    if p <= barrier.LARGEST_P:
        return {"smooth": 2, "dominant": 2, "free": free}
    return {"smooth": 2, "dominant": 4}


def _scouting_iterations(sample: Sample, method: str) -> int:
    if method == "auto" and sample.p <= barrier.LARGEST_NEWTON_P:
        return 40  # Newton's method finishes sooner
    return int(np.clip(_SCOUTING_WORK / _work(sample), 50, 400))


def _work(sample: Sample) -> float:
    """The multiplications of one iteration."""
    return ((sample.rows != sample.centre).sum(axis=1) ** 3.0).sum() + 20 * sample.p**3


def _scout(
    kind: type[Family], sample: Sample, limit: int, iterations: int, rng: np.random.Generator
) -> Candidate:
    family = kind.around(sample)
    return ascend(family, family.start(rng), sample, limit=limit, scout=iterations)


def _scout_freely(
    sample: Sample, limit: int, rng: np.random.Generator, *, heavy: bool
) -> Candidate:
    if sample.p <= barrier.LARGEST_NEWTON_P:
        sigma = barrier.random_sigma(sample, rng)
        barriers = barrier.stages(sample.p, 0.25 if heavy else 1e-3, 1e-3)
    else:  # at this size, a dominant start leads highest
        sigma = _scout(Dominant, sample, limit, _scouting_iterations(sample, "free"), rng).sigmas[0]
        barriers = barrier.stages(sample.p, 0.25, 0.03)
    return barrier.polish(sigma, sample, barriers=barriers, limit=limit, scout=200)


def _polish(leader: Candidate, sample: Sample, limit: int, _: np.random.Generator) -> Candidate:
    return barrier.polish(leader.sigmas[0], sample, barriers=barrier.stages(sample.p), limit=limit)


def resume(leader: Candidate, sample: Sample, _: np.random.Generator) -> Candidate:
    """The task of repeating a candidate's last search on this sample."""
    return leader.refit(sample)
