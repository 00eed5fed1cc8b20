"""The kernels behind `gradient`: the minors of many rows, and a sum over all 2ᵖ states."""

import numpy as np
from numpy.typing import NDArray

from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.kernels.simd import LANES, fill_lanes, load_lanes, store, where_less
from grassmann.jit import kernel, subroutine

_GROWTH_LIMIT = 1e8  # past this, elimination without pivoting has lost half of the digits


@kernel
def minors(
    L: Floats,
    order: NDArray,
    sizes: NDArray,
    members: NDArray,
    missing: NDArray,
    weights: Floats,
    logs: Floats,
    gradient: Floats,
) -> None:
    """Fill `logs` and add to `gradient`. A row that needs pivoting keeps its NaN.

    `work` holds a k × k matrix whose every entry is one vector, with a lane for each row.
    """
    largest = sizes[-1] if len(sizes) else 0
    work, scratch = np.empty(largest * largest * LANES), np.empty(2 * largest * LANES)
    for first in range(0, len(order), LANES):
        count = min(LANES, len(order) - first)
        k = sizes[first + count - 1]
        for entry in range(k * k):
            store(work, entry * LANES, fill_lanes(0.0))
        for lane in range(LANES):
            size = sizes[first + lane] if lane < count else 0
            for i in range(size):
                source = members[first + lane, i]
                for j in range(size):
                    work[np.uintp((i * k + j) * LANES + lane)] = L[source, members[first + lane, j]]
                work[(i * k + i) * LANES + lane] += missing[order[first + lane], source]
            for i in range(size, k):
                work[(i * k + i) * LANES + lane] = 1.0
        _gauss_jordan(work, k, scratch, len(weights) > 0)
        for lane in range(count):
            row = order[first + lane]
            logs[row] = _log_product(scratch, k, lane)
            if len(weights) and not np.isnan(logs[row]):
                size, weight = sizes[first + lane], weights[row]
                for i in range(size):
                    target = members[first + lane, i]
                    for j in range(size):
                        inverse = work[np.uintp((j * k + i) * LANES + lane)]
                        gradient[target, members[first + lane, j]] += weight * inverse


@subroutine
def _gauss_jordan(work: Floats, k: int, scratch: Floats, invert: bool) -> None:
    """Eliminate, or invert in place. `scratch` starts with the pivots: NaN if not to be trusted."""
    zero, one = fill_lanes(0.0), fill_lanes(1.0)
    growth = k * LANES  # where in `scratch` each diagonal entry's updates are summed, in size
    for c in range(k):
        store(scratch, c * LANES, load_lanes(work, (c * k + c) * LANES))
        store(scratch, growth + c * LANES, zero)
    for c in range(k):
        pivot, initial = load_lanes(work, (c * k + c) * LANES), load_lanes(scratch, c * LANES)
        limit = fill_lanes(_GROWTH_LIMIT) * where_less(initial, pivot, initial, pivot)
        grown = load_lanes(scratch, growth + c * LANES)
        store(scratch, c * LANES, where_less(grown, limit, pivot, fill_lanes(np.nan)))
        store(work, (c * k + c) * LANES, one)
        start, reciprocal = 0 if invert else c + 1, one / pivot
        for j in range(start, k):
            store(work, (c * k + j) * LANES, load_lanes(work, (c * k + j) * LANES) * reciprocal)
        for i in range(start, k):
            if i == c:
                continue
            factor = load_lanes(work, (i * k + c) * LANES)
            store(work, (i * k + c) * LANES, zero)
            update = factor * load_lanes(work, (c * k + i) * LANES)
            grown = load_lanes(scratch, growth + i * LANES)
            grown = grown - where_less(update, zero, update, zero - update)
            store(scratch, growth + i * LANES, grown)
            for j in range(start, k):
                update = factor * load_lanes(work, (c * k + j) * LANES)
                store(work, (i * k + j) * LANES, load_lanes(work, (i * k + j) * LANES) - update)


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
