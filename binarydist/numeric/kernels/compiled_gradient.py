"""The kernels behind `gradient`: the minors of many rows, and a sum over all 2ᵖ states."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.kernels.simd import (
    LANES,
    empty_vectors,
    fill_lanes,
    load_lanes,
    store,
    where_less,
)
from grassmann.jit import inlined, kernel, subroutine

_GROWTH_LIMIT = 1e8  # past this, elimination without pivoting has lost half of the digits
_PANEL = 4


@kernel
def minors(
    L: Floats,
    order: NDArray,
    in_S: NDArray,
    shifts: Floats,
    weights: Floats,
    logs: Floats,
    gradient: Floats,
    diagonals: Floats,
) -> None:
    """Fill `logs`, add to `gradient`, and fill `diagonals` unless it is empty.

    `order` sorts the rows by size. A row that needs pivoting keeps its NaN. L has a last row and
    column of zeros, which pad the smaller rows. `work` holds a transposed k × k minor whose every
    entry is one vector, with a lane for each row.
    """
    p = in_S.shape[1]
    largest = np.count_nonzero(in_S[order[-1]]) if len(order) else 0
    work, scratch = empty_vectors(largest * largest), empty_vectors(2 * largest)
    members, sizes = np.empty((p + 1, LANES), np.uint32), np.empty(LANES, np.intp)
    for first in range(0, len(order), LANES):
        rows = order[first : first + LANES]
        k = _list_members(in_S, rows, members, sizes)
        for i in range(k):
            for j in range(k):
                at = (i * k + j) * LANES
                for lane in range(LANES):
                    work[np.uintp(at + lane)] = L[members[j, lane], members[i, lane]]
            for lane in range(LANES):
                shift = shifts[rows[lane], members[i, lane]] if i < sizes[lane] else 1.0
                work[(i * k + i) * LANES + lane] += shift
        _gauss_jordan(work, k, scratch, len(weights) > 0)
        for lane, row in enumerate(rows):
            logs[row] = _log_product(scratch, k, lane)
            if np.isnan(logs[row]):
                sizes[lane] = 0
        for i in range(k if len(weights) else 0):
            for lane, row in enumerate(rows):
                if i < sizes[lane]:
                    target, weight, at = members[i, lane], weights[row], i * k * LANES + lane
                    for j in range(sizes[lane]):
                        gradient[target, members[j, lane]] += (
                            weight * work[np.uintp(at + j * LANES)]
                        )
                    if len(diagonals):
                        diagonals[row, target] = work[at + i * LANES]


@subroutine
def _list_members(in_S: NDArray, rows: NDArray, members: NDArray, sizes: NDArray) -> int:
    """Each lane's S, padded with the position past the last variable. The largest size."""
    p = in_S.shape[1]
    for lane in range(LANES):
        size = 0
        for column in range(p if lane < len(rows) else 0):
            members[np.uintp(size), lane] = column
            size += in_S[rows[lane], column]
        sizes[lane] = size
    k = sizes[len(rows) - 1]
    for lane in range(LANES):
        for i in range(sizes[lane], k):
            members[i, lane] = p
    return k


@subroutine
def _gauss_jordan(work: Floats, k: int, scratch: Floats, invert: bool) -> None:
    """Eliminate, or invert in place. `scratch` starts with the pivots: NaN if not to be trusted.

    It goes on with the sum of the sizes of each diagonal entry's updates. Pivots come four to a
    panel, so that an entry outside it is loaded and stored once for four updates.
    """
    for c in range(k):
        store(scratch, c * LANES, load_lanes(work, (c * k + c) * LANES))
        store(scratch, (k + c) * LANES, fill_lanes(0.0))
    whole = k - k % _PANEL
    for panel in range(0, whole, _PANEL):
        end = panel + _PANEL
        for c in range(panel, end):
            _pivot(work, k, scratch, c, panel, end, 0 if invert else panel)
        if invert:
            _update_rows(work, k, scratch, panel, 0, panel, 0)
        _update_rows(work, k, scratch, panel, end, k, 0 if invert else end)
    for c in range(whole, k):
        start = 0 if invert else c + 1
        _pivot(work, k, scratch, c, start, k, start)


@subroutine
def _pivot(work: Floats, k: int, scratch: Floats, c: int, top: int, end: int, left: int) -> None:
    """Clear column c in the rows from `top` to `end`, working on the columns from `left` on."""
    zero, one = fill_lanes(0.0), fill_lanes(1.0)
    pivot, initial = load_lanes(work, (c * k + c) * LANES), load_lanes(scratch, c * LANES)
    limit = fill_lanes(_GROWTH_LIMIT) * where_less(initial, pivot, initial, pivot)
    grown = load_lanes(scratch, (k + c) * LANES)
    store(scratch, c * LANES, where_less(grown, limit, pivot, fill_lanes(np.nan)))
    store(work, (c * k + c) * LANES, one)
    reciprocal = one / pivot
    for j in range(left, k):
        store(work, (c * k + j) * LANES, load_lanes(work, (c * k + j) * LANES) * reciprocal)
    for i in range(top, end):
        if i == c:
            continue
        factor = load_lanes(work, (i * k + c) * LANES)
        store(work, (i * k + c) * LANES, zero)
        _note_update(scratch, k + i, factor * load_lanes(work, (c * k + i) * LANES))
        for j in range(left, k):
            update = factor * load_lanes(work, (c * k + j) * LANES)
            store(work, (i * k + j) * LANES, load_lanes(work, (i * k + j) * LANES) - update)


@subroutine
def _update_rows(
    work: Floats, k: int, scratch: Floats, panel: int, top: int, end: int, left: int
) -> None:
    """Clear a finished panel's columns in these rows, two at a time. An odd one is done twice."""
    width, above = k * LANES, panel * k * LANES
    for i in range(top, end, 2):
        other = min(i + 1, end - 1)
        f = g = _take_factors(work, k, scratch, panel, i)
        if other > i:
            g = _take_factors(work, k, scratch, panel, other)
        for j in range(left * LANES, width, LANES):
            r0, r1 = load_lanes(work, above + j), load_lanes(work, above + width + j)
            r2, r3 = (
                load_lanes(work, above + 2 * width + j),
                load_lanes(work, above + 3 * width + j),
            )
            x, y = load_lanes(work, i * width + j), load_lanes(work, other * width + j)
            store(work, i * width + j, x - f[0] * r0 - f[1] * r1 - f[2] * r2 - f[3] * r3)
            store(work, other * width + j, y - g[0] * r0 - g[1] * r1 - g[2] * r2 - g[3] * r3)


@inlined
def _take_factors(work: Floats, k: int, scratch: Floats, panel: int, i: int) -> Any:
    """Row i's entries in the panel's columns, which are set to 0."""
    at = (i * k + panel) * LANES
    f0, f1 = load_lanes(work, at), load_lanes(work, at + LANES)
    f2, f3 = load_lanes(work, at + 2 * LANES), load_lanes(work, at + 3 * LANES)
    for a in range(_PANEL):
        entry = load_lanes(work, ((panel + a) * k + i) * LANES)
        _note_update(scratch, k + i, load_lanes(work, at + a * LANES) * entry)
        store(work, at + a * LANES, fill_lanes(0.0))
    return f0, f1, f2, f3


@inlined
def _note_update(scratch: Floats, place: int, update: Any) -> None:
    zero = fill_lanes(0.0)
    less_size = where_less(update, zero, update, zero - update)
    store(scratch, place * LANES, load_lanes(scratch, place * LANES) - less_size)


@subroutine
def _log_product(pivots: Floats, k: int, lane: int) -> float:
    """The log of one lane's determinant. Logarithms are dear, so few are taken."""
    total, product = 0.0, 1.0
    for c in range(k):
        product *= pivots[c * LANES + lane]
        if not 1e-100 < product < 1e100:
            total, product = total + np.log(product), 1.0
    total += np.log(product)
    return total if np.isfinite(total) else np.nan


@kernel
def branch(M: Floats, complements: Floats, reciprocals: Floats, table: Floats) -> bool:
    """Eliminate one variable, both ways, from each of the n matrices along M's last axis.

    `complements[:, :, b]` are the matrices given the value b, and `table[b]` takes on that
    value's chance. It is False if some chance is not positive.
    """
    m, n = len(M) - 1, M.shape[2]
    inside = 0
    for x in range(n):
        inside += (M[0, 0, x] > 0.0) & (M[0, 0, x] < 1.0)
    if inside < n:
        return False
    for x in range(n):
        reciprocals[0, x] = 1.0 / (M[0, 0, x] - 1.0)
        reciprocals[1, x] = 1.0 / M[0, 0, x]
    for x in range(n):
        table[1, x] = table[0, x] * M[0, 0, x]
        table[0, x] *= 1.0 - M[0, 0, x]
    for i in range(m):
        for j in range(m):
            for b in range(2):
                for x in range(n):
                    update = M[i + 1, 0, x] * M[0, j + 1, x] * reciprocals[b, x]
                    complements[i, j, b, x] = M[i + 1, j + 1, x] - update
    return True


@kernel
def merge(M: Floats, G: Floats, reciprocals: Floats, weights: Floats) -> None:
    """`branch`, differentiated backwards: overwrite M with the gradient in it.

    G is the gradient in the complements, and is spent. `weights[0]` gains `weights[1]`.
    """
    m, n, r = len(M) - 1, M.shape[2], reciprocals
    for x in range(n):
        M[0, 0, x] = weights[0, x] * r[0, x] + weights[1, x] * r[1, x]
    for x in range(n):
        weights[0, x] += weights[1, x]
    for i in range(m):
        for j in range(m):
            for x in range(n):
                M[i + 1, j + 1, x] = G[i, j, 0, x] + G[i, j, 1, x]
            for x in range(n):
                through = G[i, j, 0, x] * r[0, x] ** 2 + G[i, j, 1, x] * r[1, x] ** 2
                M[0, 0, x] += through * M[i + 1, 0, x] * M[0, j + 1, x]
            for x in range(n):
                through = G[i, j, 0, x] * r[0, x] + G[i, j, 1, x] * r[1, x]
                G[i, j, 0, x] = through * M[0, j + 1, x]
                G[i, j, 1, x] = through * M[i + 1, 0, x]
    for i in range(m):
        for x in range(n):
            M[i + 1, 0, x] = M[0, i + 1, x] = 0.0
        for j in range(m):
            for x in range(n):
                M[i + 1, 0, x] -= G[i, j, 0, x]
            for x in range(n):
                M[0, i + 1, x] -= G[j, i, 1, x]
