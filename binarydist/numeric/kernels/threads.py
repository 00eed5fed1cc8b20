"""Blocks of work on plain threads.

The kernels release the GIL, and a pool lives for one call only, so that a fork finds no thread
half way through its work.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, islice
from typing import TypeVar

from binarydist.errors import InputError

Block = TypeVar("Block")
Result = TypeVar("Result")


def thread_count() -> int:
    """BINARYDIST_NUM_THREADS, or else NUMBA_NUM_THREADS, or else the cores that we may use."""
    # joblib sets Numba's variable in its workers, which keeps them from crowding each other.
    for variable in ("BINARYDIST_NUM_THREADS", "NUMBA_NUM_THREADS"):
        if text := os.environ.get(variable, "").strip():
            if not text.isdecimal() or int(text) < 1:
                raise InputError(f"{variable} must be a positive whole number, not {text!r}")
            return int(text)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def spans(n: int, size: int) -> Iterator[tuple[int, int]]:
    """The start and stop of consecutive blocks of `size` that cover n rows."""
    size = max(size, 1)
    return ((start, min(start + size, n)) for start in range(0, n, size))


def map_blocks(
    work: Callable[[Block], Result], blocks: Iterable[Block], *, most_threads: int | None = None
) -> Iterator[Result]:
    """`map` on threads. Results come in order, so that sums do not depend on the thread count.

    Blocks are drawn in the calling thread and only just ahead of need, which bounds memory
    and lets an interrupt through.
    """
    blocks = iter(blocks)
    first = list(islice(blocks, 2))
    threads = thread_count() if len(first) > 1 else 1
    threads = min(threads, most_threads or threads)
    if threads == 1:
        yield from map(work, chain(first, blocks))
        return
    pending: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for block in chain(first, blocks):
            pending.append(pool.submit(work, block))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def run_blocks(
    work: Callable[[Block], None], blocks: Iterable[Block], *, most_threads: int | None = None
) -> None:
    """`map_blocks` for work that writes its own results."""
    deque(map_blocks(work, blocks, most_threads=most_threads), maxlen=0)
