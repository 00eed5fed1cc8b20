"""Seeded tasks through joblib: restarts, bootstraps and studies.

A task's result must not depend on where it runs. So each gets a generator of its own, and BLAS
runs on one thread, which fixes the order of its sums (and is faster on matrices this small).
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral
from typing import Any, TypeVar

import numpy as np
import scipy.linalg  # noqa: F401  # SciPy's own BLAS must be loaded before it can be limited
from joblib import Parallel, delayed, effective_n_jobs
from joblib.parallel import get_active_backend
from threadpoolctl import ThreadpoolController
from tqdm import tqdm

from binarydist.errors import InputError
from binarydist.numeric.inputs.arguments import checked_rng
from binarydist.numeric.kernels.threads import spans

Result = TypeVar("Result")

_BATCH = 2  # tasks for each worker, where a backend returns only whole lists
_IN_TASK = ContextVar("in_task", default=False)


def run_tasks(
    tasks: Sequence[Callable[[np.random.Generator], Result]],
    rng: Any,
    *,
    n_jobs: int | None = None,
    description: str = "",
) -> Iterator[Result]:
    """Call each task with its own generator, and yield the results in order.

    `n_jobs` and the backend are joblib's. Tasks that start more tasks run those in place.
    Some backends use plain pickle, so a task that may leave the process must not be a lambda.

    >>> dice = [lambda rng: int(rng.integers(6))] * 5
    >>> list(run_tasks(dice, 0)) == list(run_tasks(dice, 0))
    True
    """
    seeds = np.random.SeedSequence(checked_rng(rng).integers(2**63, size=2)).spawn(len(tasks))
    jobs = zip(tasks, seeds, strict=True)
    if in_task():
        yield from (task(np.random.default_rng(seed)) for task, seed in jobs)
        return
    calls = [delayed(_run)(task, seed) for task, seed in jobs]
    # With `disable=None`, tqdm draws only if stderr is a terminal.
    with tqdm(total=len(tasks), desc=description, disable=None, leave=False, delay=1) as bar:
        for result in _results(calls, checked_jobs(n_jobs)):
            bar.update()
            yield result


def in_task() -> bool:
    """Whether the caller is itself part of a task."""
    return _IN_TASK.get()


def checked_jobs(n_jobs: Any) -> int | None:
    """A number of workers as joblib takes it."""
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise InputError(f"n_jobs must be a number of workers, or -1 for all cores, not {n_jobs!r}")
    return None if n_jobs is None else int(n_jobs)


def _results(calls: list[Any], n_jobs: int | None) -> Iterator[Any]:
    """Results as soon as the backend can hand them over, so that Ctrl-C loses few."""
    if get_active_backend()[0].supports_return_generator:
        yield from Parallel(n_jobs, return_as="generator", max_nbytes=None)(calls)
        return
    with Parallel(n_jobs, max_nbytes=None) as parallel:
        for start, stop in spans(len(calls), _BATCH * effective_n_jobs(parallel.n_jobs)):
            yield from parallel(calls[start:stop])


def _run(task: Callable[[np.random.Generator], Result], seed: np.random.SeedSequence) -> Result:
    token = _IN_TASK.set(True)
    try:
        with _BLAS.on_one_thread():
            return task(np.random.default_rng(seed))
    finally:
        _IN_TASK.reset(token)


class _Blas:
    """The limit holds for a whole process, so only the last thread to leave lifts it."""

    def __init__(self) -> None:
        self._controller = ThreadpoolController()
        self._lock = threading.Lock()
        self._users = 0

    @contextmanager
    def on_one_thread(self) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._limit = self._controller.limit(limits=1, user_api="blas")
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._limit.restore_original_limits()


_BLAS = _Blas()
