"""Scouting by Adam's steps on a few rows at a time, for many variables.

A step costs a small part of a pass over the data. It also moves every parameter at a like pace,
however small its gradient, which is what lets a dormant entry of a dominant matrix grow.
"""

from collections.abc import Iterator

import numpy as np

from binarydist.fitting.candidate import Candidate
from binarydist.fitting.sample import Sample
from binarydist.fitting.search.families import Family, Surface, ascend
from binarydist.fitting.search.objective import MeanLikelihood

BATCH = 128  # rows

_MOMENTUM = 0.9
_MEMORY = 0.98  # of squared gradients: short, since they change by orders of magnitude
_WARM_UP = 20  # steps
_FLAT = 1e-3  # a curvature below this is not scaled up any further
_SETTLING = 40  # iterations on all the rows, after which scores can be compared


def wander(
    family: Family, sample: Sample, steps: int, limit: int, rng: np.random.Generator
) -> Candidate:
    """Climb from a random start, with steps that shrink to nothing, and then settle a little."""
    surface = Surface(family, sample)
    point = surface.point(family.start(rng))
    mean, square = np.zeros((2, len(point)))
    with np.errstate(all="ignore"):
        for step, batch in zip(range(1, steps + 1), _batches(sample, family, rng), strict=False):
            value, gradient = surface.evaluate(batch, point)
            if not np.isfinite(value + gradient.sum()):
                continue
            mean += (1 - _MOMENTUM) * (gradient - mean)
            square += (1 - _MEMORY) * (gradient**2 - square)
            rate = family.pace * min(step / _WARM_UP, 1) * (1 - step / steps)
            unbiased = np.sqrt(1 - _MEMORY**step) / (1 - _MOMENTUM**step)
            point += rate * unbiased * mean / (np.sqrt(square) + 1e-8)
    theta, B = surface.split(point)
    # The variance of a row's gradient is the Fisher information, and so the curvature.
    scale = (BATCH * square[: len(theta)] + _FLAT) ** -0.5
    return ascend(family, theta, sample, limit=limit, scout=_SETTLING, B=B, scale=scale)


def _batches(sample: Sample, family: Family, rng: np.random.Generator) -> Iterator[MeanLikelihood]:
    """One row from each of BATCH equal parts of the weight, again and again."""
    ends = np.cumsum(sample.shares)
    while True:
        places = (np.arange(BATCH) + rng.random(BATCH)) * (ends[-1] / BATCH)
        rows, counts = np.unique(np.searchsorted(ends[:-1], places), return_counts=True)
        yield MeanLikelihood(sample, family.centre, rows, counts / BATCH)
