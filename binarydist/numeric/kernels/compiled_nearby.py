"""The minors of `nearby`, compiled: rows of like size side by side, one to a vector lane."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.inputs.rows import Codes, Differences, unequal_entries
from binarydist.numeric.kernels.nearby import Odds
from binarydist.numeric.kernels.reference import SMALL_PIVOT, probes
from binarydist.numeric.kernels.simd import (
    LANES,
    RUN,
    empty_vectors,
    fill_lanes,
    load_lanes,
    store,
    unequal_bits,
    where_less,
)
from grassmann.jit import kernel, subroutine

LARGEST_MINOR = 256
_PIVOTS_TO_A_LOG = 32
_SCANNED = (np.uint8, np.int8, np.int16, np.int32, np.int64, np.float32, np.float64)


@np.errstate(divide="ignore")
def logpmf(odds: Odds, differences: Differences, rows: NDArray[np.intp]) -> Floats:
    """log p(x) for these of the rows, or NaN where in doubt or too large."""
    result, sizes = np.full(differences.n, np.nan), differences.sizes
    small = rows[sizes[rows] <= LARGEST_MINOR]
    order = small[np.argsort(sizes[small].astype(np.int16), kind="stable")]
    layout = order, differences.starts, differences.columns, differences.missing
    _minors(
        odds.pairs, odds.scales, -2 * np.log(odds.scales), probes(LARGEST_MINOR), *layout, result
    )
    return result[rows] + odds.log_centre


def scan(block: NDArray, centre: Codes) -> tuple[NDArray, ...]:
    """`unequal_entries` in one pass, where the block's type and layout allow."""
    values = block.view(np.uint8) if block.dtype == bool else block
    if values.dtype not in _SCANNED or not values.flags.c_contiguous or len(centre) < RUN:
        return unequal_entries(block, centre)
    starts, same = np.zeros(len(block) + 1, np.intp), centre.astype(values.dtype)
    for room in (block.size // 16, block.size):  # fresh memory is dear, so little is tried first
        columns, found = np.empty(room, np.intp), np.empty(room, values.dtype)
        if _scan(values, same, starts, columns, found):
            break
    return starts, columns[: starts[-1]], found[: starts[-1]]


@kernel
def _scan(
    block: NDArray, centre: NDArray, starts: NDArray, columns: NDArray, found: NDArray
) -> bool:
    """False if there may not be room. Runs that differ are listed first, which needs no branch."""
    (n, p), count = block.shape, 0
    masks, firsts = np.empty(p // RUN + 1, np.int64), np.empty(p // RUN + 1, np.intp)
    for row in range(n):
        if count + p > len(columns):
            return False
        runs = 0
        for first in range(0, p, RUN):
            at = min(first, p - RUN)  # the last run overlaps the one before it
            bits = unequal_bits(block, row * p + at, centre, at) >> (first - at)
            masks[np.uintp(runs)], firsts[np.uintp(runs)] = bits, first
            runs += bits != 0
        for run in range(runs):
            bits = masks[run]
            while bits:
                column = np.uintp(firsts[run] + trailing_zeros(bits))
                columns[np.uintp(count)], found[np.uintp(count)] = column, block[row, column]
                count += 1
                bits &= bits - 1
        starts[row + 1] = count
    return True


@kernel
def _minors(
    pairs: Floats,
    scales: Floats,
    log_scales: Floats,
    b_and_c: Floats,
    order: NDArray,
    starts: NDArray,
    columns: NDArray,
    missing: NDArray,
    out: Floats,
) -> None:
    """`work` holds L_SS, bordered by the probes, with a vector for each entry."""
    if not len(order):
        return
    most = starts[order[-1] + 1] - starts[order[-1]] + 1
    work, own = empty_vectors(most * most), empty_vectors(most)
    for first in range(0, len(order), LANES):
        count = min(LANES, len(order) - first)
        last = order[first + count - 1]
        k = starts[last + 1] - starts[last]
        width = (k + 1) * LANES
        for entry in range((k + 1) ** 2):
            store(work, entry * LANES, fill_lanes(0.0))
        for lane in range(LANES):
            row = order[first + min(lane, count - 1)]
            start, size, total = starts[row], starts[row + 1] - starts[row], 0.0
            for i in range(size):
                source, is_missing = np.uintp(columns[start + i]), np.uintp(missing[start + i])
                at = i * width + lane
                for j in range(i, size):
                    target = np.uintp(columns[np.uintp(start + j)])
                    work[np.uintp(at + j * LANES)] = pairs[source, target, 0]
                    work[np.uintp(j * width + i * LANES + lane)] = pairs[source, target, 1]
                work[at + i * LANES] += is_missing
                own[i * LANES + lane] = scales[is_missing, source]
                total += log_scales[is_missing, source]
            for i in range(size, k):
                work[i * width + i * LANES + lane] = own[i * LANES + lane] = 1.0
            out[row] = total
        _eliminate(work, k, own, b_and_c)
        for lane in range(count):
            product, total = 1.0, 0.0
            for i in range(k):
                product *= own[i * LANES + lane]
                if i % _PIVOTS_TO_A_LOG == _PIVOTS_TO_A_LOG - 1:
                    product, total = 1.0, total + np.log(product)
            total += np.log(product)
            is_sure = abs(work[k * width + k * LANES + lane]) < 1 / SMALL_PIVOT
            out[order[first + lane]] += total if is_sure and np.isfinite(total) else np.nan


@subroutine
def _eliminate(work: Floats, k: int, own: Floats, b_and_c: Floats) -> None:
    """`own` brings the scales and takes the pivots, with NaN for one made by cancellation."""
    width, zero, one = (k + 1) * LANES, fill_lanes(0.0), fill_lanes(1.0)
    for i in range(k):
        scale = load_lanes(own, i * LANES)
        for j in range(k):
            at = i * width + j * LANES
            store(work, at, load_lanes(work, at) * scale * load_lanes(own, j * LANES))
        store(work, i * width + k * LANES, fill_lanes(b_and_c[0, i]))
        store(work, k * width + i * LANES, fill_lanes(b_and_c[1, i]))
    for i in range(k + 1):
        store(own, i * LANES, one)  # until it is a pivot, the sizes of the terms added to it
    for c in range(k):
        pivot = load_lanes(work, c * width + c * LANES)
        least = fill_lanes(SMALL_PIVOT) * load_lanes(own, c * LANES)
        store(own, c * LANES, where_less(least, pivot, pivot, fill_lanes(np.nan)))
        reciprocal = one / pivot
        for i in range(c + 1, k + 1):
            factor = load_lanes(work, i * width + c * LANES) * reciprocal
            term = factor * load_lanes(work, c * width + i * LANES)
            added = load_lanes(own, i * LANES) - where_less(term, zero, term, zero - term)
            store(own, i * LANES, added)
            for j in range(c + 1, k + 1):
                at, above = i * width + j * LANES, load_lanes(work, c * width + j * LANES)
                store(work, at, load_lanes(work, at) - factor * above)
