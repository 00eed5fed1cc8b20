"""Long work: its progress on a terminal, its independent jobs, and how it is stopped.

Jobs go through joblib. They take threads on all cores, unless `joblib.parallel_config` names
another number of workers or another backend, such as a Dask cluster.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any, Self, TypeVar

from joblib import Parallel, cpu_count, delayed, effective_n_jobs
from joblib.parallel import get_active_backend
from tqdm import tqdm

Result = TypeVar("Result")

_SECONDS_BEFORE_BAR = 1
_BAR_FORMAT = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
_BATCH = 4  # jobs for each worker, where a backend returns only whole lists


class Progress:
    """Counts the work that is done. Once its block is left, by Ctrl-C say, it stops all workers."""

    def __init__(self, description: str = "", total: float = 0) -> None:
        self._lock = threading.Lock()
        self._is_stopped = False
        self._done, self._total = 0.0, total
        # With `disable=None`, tqdm draws only if stderr is a terminal.
        self._bar = tqdm(
            desc=description,
            total=total,
            disable=None if total else True,
            leave=False,
            delay=_SECONDS_BEFORE_BAR,
            bar_format=_BAR_FORMAT,
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._is_stopped = True
            self._bar.close()

    def __reduce__(self) -> tuple[Any, ...]:
        """In another process it draws nothing."""
        return Progress, ()

    def advance(self, amount: float) -> None:
        with self._lock:
            if self._is_stopped:
                raise CancelledError
            self._done += amount
            self._bar.update(min(self._done, self._total) - self._bar.n)

    def reach(self, share: float) -> None:
        """Count what other processes have done, which cannot report as they go."""
        self.advance(max(0, share * self._total - self._done))


def thread_count() -> int:
    """How many threads one job may take, when it runs alone."""
    wanted, cores = get_active_backend()[1] or -1, cpu_count()
    return max(1, min(cores, wanted if wanted > 0 else cores + 1 + wanted))


def run_jobs(
    jobs: Sequence[Callable[[], Result]], progress: Progress, most_threads: int | None = None
) -> list[Result]:
    """The results, in order. `most_threads` is how many jobs fit in this process's memory."""
    results = []
    for result in _as_they_come([delayed(job)() for job in jobs], most_threads):
        results.append(result)
        progress.reach(len(results) / len(jobs))
    return results


def _as_they_come(calls: list[Any], most_threads: int | None) -> Iterator[Any]:
    backend, _ = get_active_backend(prefer="threads")
    n_jobs = get_active_backend()[1] or -1
    if getattr(backend, "uses_threads", False) and most_threads:
        n_jobs = min(most_threads, thread_count())
    if backend.supports_return_generator:
        yield from Parallel(n_jobs, prefer="threads", return_as="generator", max_nbytes=None)(calls)
        return
    batch = _BATCH * effective_n_jobs(n_jobs)
    with Parallel(n_jobs, max_nbytes=None) as parallel:
        for start in range(0, len(calls), batch):
            yield from parallel(calls[start : start + batch])
