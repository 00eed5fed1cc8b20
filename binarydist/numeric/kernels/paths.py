"""Choose a numeric path, run it block by block, and have the pivoted path settle its doubts.

A path is a module with `logpmf(parameter, codes)`, `sample(parameter, uniforms)` and
`table(parameter, out, first)`. `Parameter.path` forces one of PATHS on any input. Rows that differ
little from a typical one go to `nearby` first.
"""

import os
import sys
from collections.abc import Callable, Iterator
from importlib import import_module
from types import ModuleType

import numpy as np
from numpy.typing import NDArray

from binarydist.errors import TooLargeError
from binarydist.numeric.inputs.parameter import Floats, Parameter
from binarydist.numeric.inputs.rows import MISSING, Codes, Rows, states_at
from binarydist.numeric.kernels import nearby, pivoted
from binarydist.numeric.kernels.threads import run_blocks, spans

PATHS = ("reference", "compiled", "blocked", "pivoted")

AFFORDABLE_P = 24  # the largest table that a query makes unasked: 128 MB
LARGEST_TABLE_P = 30  # 8 GB

FEW_ROWS = 8  # fewer go to LAPACK one by one
FEWEST_COMPILED_ROWS = 32
LARGEST_COMPILED_P = 640
WORTH_COMPILING = 10**7  # in `_work`
WORTH_COMPILING_TABLE_P = 18
WORTH_COMPILING_NEARBY_ROWS = 256
BLOCK_WORK = 2**28  # a compiled block: long enough to hide Python, short enough to share out
BLOCK_ENTRIES = 2**17  # and small enough to stay in the cache
SMALLEST_NEARBY_P = 48
SMALLEST_NEARBY_P_FOR_FEW = 256
NEARBY_BLOCK_ENTRIES = 2**20
TABLE_BLOCK = 2**16
WORKING_BYTES = 150 * 10**6  # for all threads together


def logpmf(parameter: Parameter, codes: Codes) -> Floats:
    """log p(x) for each row of codes."""
    return _by_blocks(parameter, len(codes), lambda start, stop: codes[start:stop])


def logpmf_of_rows(parameter: Parameter, rows: Rows) -> Floats:
    """The same for a user's rows, which are read a block at a time."""
    is_few = rows.n < nearby.FEWEST_FOR_A_MAJORITY
    least_p = SMALLEST_NEARBY_P_FOR_FEW if is_few else SMALLEST_NEARBY_P
    worth_a_look = rows.n and parameter.p >= least_p and not parameter.path
    if worth_a_look and (odds := nearby.choose(parameter, rows.glimpse(64))):
        return _by_differences(parameter, rows, odds)
    return _by_blocks(parameter, rows.n, rows.codes)


def _by_differences(parameter: Parameter, rows: Rows, odds: nearby.Odds) -> Floats:
    """Each path takes the rows that the one before it left in doubt."""
    is_compiled = rows.n >= WORTH_COMPILING_NEARBY_ROWS and can_compile()
    stages = [_module("compiled_nearby"), nearby] if is_compiled else [nearby]
    result = np.full(rows.n, np.nan)

    def work(span: tuple[int, int]) -> None:
        out, differences = (
            result[slice(*span)],
            rows.differences(odds.centre, *span, stages[0].scan),
        )
        left = np.flatnonzero(2 * differences.sizes <= parameter.p)
        for stage in stages:
            out[left] = stage.logpmf(odds, differences, left)
            left = left[np.isnan(out[left])]
        doubts = np.isnan(out)
        if doubts.any():
            out[doubts] = logpmf(parameter, rows.codes(*span)[doubts])

    run_blocks(work, spans(rows.n, NEARBY_BLOCK_ENTRIES // parameter.p), most_threads=8)
    return result


def _by_blocks(parameter: Parameter, n: int, read: Callable[[int, int], Codes]) -> Floats:
    path, size, threads = _plan(parameter, n)
    result = np.empty(n)

    def work(span: tuple[int, int]) -> None:
        codes = read(*span)
        values = path.logpmf(parameter, codes)
        doubts = np.isnan(values)
        if doubts.any():
            values[doubts] = pivoted.logpmf(parameter, codes[doubts])
        result[slice(*span)] = values

    run_blocks(work, spans(n, size), most_threads=threads)
    return result


def sample(
    parameter: Parameter,
    rng: np.random.Generator,
    out: NDArray[np.integer],
    columns: list[int] | slice = slice(None),
) -> None:
    """Fill these columns of `out` with draws, using one uniform number an entry, row by row."""
    path, size, threads = _plan(parameter, len(out))

    def blocks() -> Iterator[tuple[int, Floats]]:
        for start, stop in spans(len(out), size):
            yield start, rng.random((stop - start, parameter.p))

    def work(block: tuple[int, Floats]) -> None:
        start, uniforms = block
        codes = path.sample(parameter, uniforms)
        if codes.min(initial=0) == MISSING:
            for row in np.flatnonzero((codes == MISSING).any(axis=1)):
                sure = codes[None, row, : np.argmin(codes[row])]
                codes[row] = pivoted.sample(parameter, uniforms[None, row], sure)[0]
        out[start : start + len(codes), columns] = codes

    run_blocks(work, blocks(), most_threads=threads)


def sample_codes(parameter: Parameter, n: int, rng: np.random.Generator) -> Codes:
    """n draws, for the package's own use."""
    codes = allocate((n, parameter.p), np.int8, f"a sample of {n} rows")
    sample(parameter, rng, codes)
    return codes


def table(parameter: Parameter) -> Floats:
    """All 2ᵖ probabilities."""
    p = parameter.p
    if p > LARGEST_TABLE_P:
        raise TooLargeError(
            f"a table of {p} variables has 2^{p} entries, and the limit is {LARGEST_TABLE_P} "
            "variables: take a marginal first, or ask pmf for the states that you need"
        )
    result = allocate((2**p,), np.float64, f"a table of {p} variables")
    name = parameter.path or ("compiled" if p >= WORTH_COMPILING_TABLE_P else "reference")
    path = _module(_usable(name, p))

    def work(span: tuple[int, int]) -> None:
        out = result[slice(*span)]
        path.table(parameter, out, span[0])
        doubts = np.flatnonzero(np.isnan(out))
        out[doubts] = np.exp(pivoted.logpmf(parameter, states_at(span[0] + doubts, p)))

    run_blocks(work, spans(2**p, TABLE_BLOCK), most_threads=8)
    return result


def allocate(shape: tuple[int, ...], dtype: type, what: str) -> NDArray:
    """An empty array, or a refusal if it exceeds the machine's memory."""
    size = np.dtype(dtype).itemsize * float(np.prod(shape, dtype=float))
    try:
        if size < _physical_memory():
            return np.empty(shape, dtype)
    except MemoryError:
        pass
    raise TooLargeError(f"{what} needs {size / 1e9:.3g} GB, which is more memory than there is")


def _physical_memory() -> float:
    if not hasattr(os, "sysconf"):  # Windows, which refuses what it cannot back
        return sys.maxsize
    return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")


def _work(p: int) -> int:
    """The cost of one row, in units of about a nanosecond of NumPy's time."""
    return (p + 2) ** 3


def _plan(parameter: Parameter, n: int) -> tuple[ModuleType, int, int]:
    """The path for n rows, the rows to a block, and the most threads to use."""
    p = max(parameter.p, 1)
    name = _usable(parameter.path or _fastest(p, n), p)
    if name != "compiled":
        return _module(name), BLOCK_ENTRIES // p**2, 1
    size = max(min(BLOCK_WORK // _work(p), BLOCK_ENTRIES // p) // 8 * 8, FEWEST_COMPILED_ROWS)
    bytes_each = 80 * p**2 + 80 * BLOCK_ENTRIES
    return _module(name), size, max(WORKING_BYTES // bytes_each, 1)


def _fastest(p: int, n: int) -> str:
    """The choice rests on the input alone, so that a repeated call repeats every bit."""
    if n < FEW_ROWS or p > LARGEST_COMPILED_P:
        return "blocked"
    if n * _work(p) >= WORTH_COMPILING and n >= FEWEST_COMPILED_ROWS:
        return "compiled"
    return _uncompiled(p)


def _uncompiled(p: int) -> str:
    return "reference" if p <= 32 else "blocked"


def _usable(name: str, p: int) -> str:
    return _uncompiled(p) if name == "compiled" and not can_compile() else name


def can_compile() -> bool:
    """False under NUMBA_DISABLE_JIT. Asking loads Numba."""
    from grassmann import jit

    return jit.ENABLED


def _module(name: str) -> ModuleType:
    return import_module(f"{__package__}.{name}")
