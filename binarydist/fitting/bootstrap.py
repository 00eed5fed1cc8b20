"""Any statistic on resampled rows, and the spread of its values."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np

from binarydist.errors import InputError, TooLargeError
from binarydist.fitting.parallel import run_tasks
from binarydist.fitting.sample import Sample
from binarydist.numeric.inputs.parameter import Floats

Value = TypeVar("Value")

_MOST_ENTRIES = 10**8


def resampled(
    statistic: Callable[[Sample], Value], sample: Sample, count: int, rng: Any, n_jobs: int | None
) -> list[Value]:
    """The statistic on each of so many resamples."""
    if not len(sample.rows) <= round(sample.n) < 2**53:
        raise InputError(
            f"the bootstrap takes weights as counts, but {len(sample.rows)} distinct rows have "
            f"the total weight {sample.n:.6g}"
        )
    most = _MOST_ENTRIES // max(sample.p * (sample.p + sample.terms), 100)
    if count > most:
        raise TooLargeError(f"{sample.p} variables allow at most {most} resamples, not {count}")
    tasks = [partial(_on_a_resample, statistic, sample)] * count
    return list(run_tasks(tasks, rng, n_jobs=n_jobs, description="bootstrap"))


def spread(replicates: Sequence[Floats], level: float) -> tuple[Floats, Floats, Floats]:
    """The standard error, and the two ends of the percentile interval."""
    # Weibull's positions, k/(B + 1), give the stated level with few resamples too.
    tails = [(1 - level) / 2, (1 + level) / 2]
    low, high = np.quantile(replicates, tails, axis=0, method="weibull")
    return np.std(replicates, axis=0, ddof=1), low, high


def _on_a_resample(
    statistic: Callable[[Sample], Value], sample: Sample, rng: np.random.Generator
) -> Value:
    return statistic(sample.recounted(rng.multinomial(round(sample.n), sample.shares)))
