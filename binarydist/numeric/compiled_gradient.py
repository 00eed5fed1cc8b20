"""The kernels behind `gradient`: the minors of many rows, and a sum over all 2ᵖ states."""

import numpy as np
from numpy.typing import NDArray

from binarydist.numeric.jit import kernel, subroutine
from binarydist.numeric.parameter import Floats

_LANES = 32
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
    """Fill `logs` and add to `gradient`. A row that needs pivoting keeps its NaN."""
    largest = sizes[-1] if len(sizes) else 0
    work = np.empty(largest * largest * _LANES)
    pivot_row = np.empty((largest, _LANES))
    for first in range(0, len(order), _LANES):
        count = min(_LANES, len(order) - first)
        k = sizes[first + count - 1]
        block = work[: k * k * _LANES].reshape(k, k, _LANES)
        work[: block.size] = 0.0
        for lane in range(_LANES):
            size = sizes[first + lane] if lane < count else 0
            for i in range(size):
                source = members[first + lane, i]
                for j in range(size):
                    block[i, j, lane] = L[source, members[first + lane, j]]
                block[i, i, lane] += missing[order[first + lane], source]
            for i in range(size, k):
                block[i, i, lane] = 1.0
        log_determinant = _gauss_jordan(block, pivot_row, len(weights) > 0)
        for lane in range(count):
            if not np.isfinite(log_determinant[lane]):
                continue
            logs[order[first + lane]] = log_determinant[lane]
            if len(weights):
                weight = weights[order[first + lane]]
                for i in range(sizes[first + lane]):
                    target = members[first + lane, i]
                    for j in range(sizes[first + lane]):
                        gradient[target, members[first + lane, j]] += weight * block[j, i, lane]


@subroutine
def _gauss_jordan(block: Floats, pivot_row: Floats, invert: bool) -> Floats:
    """Each lane's log determinant, or NaN if it is not to be trusted; on request, its inverse."""
    k = len(block)
    log_determinant, product = np.zeros(_LANES), np.ones(_LANES)
    factor = np.empty(_LANES)
    initial, growth = np.empty((k, _LANES)), np.zeros((k, _LANES))
    for c in range(k):
        for lane in range(_LANES):
            initial[c, lane] = block[c, c, lane]
    for c in range(k):
        for lane in range(_LANES):
            pivot = block[c, c, lane]
            sound = growth[c, lane] < _GROWTH_LIMIT * min(pivot, initial[c, lane])
            product[lane] *= pivot if sound and 1e-35 < pivot < 1e35 else np.nan
            factor[lane] = 1.0 / pivot
            block[c, c, lane] = 1.0
        if c % 8 == 7 or c == k - 1:  # logarithms are dear, and eight pivots cannot overflow
            for lane in range(_LANES):
                log_determinant[lane] += np.log(product[lane])
                product[lane] = 1.0
        start = 0 if invert else c + 1
        for j in range(start, k):
            for lane in range(_LANES):
                pivot_row[j, lane] = block[c, j, lane] * factor[lane]
            for lane in range(_LANES):
                block[c, j, lane] = pivot_row[j, lane]
        for i in range(start, k):
            if i == c:
                continue
            for lane in range(_LANES):
                factor[lane] = block[i, c, lane]
                block[i, c, lane] = 0.0
            for lane in range(_LANES):
                growth[i, lane] += abs(factor[lane] * pivot_row[i, lane])
            for j in range(start, k):
                for lane in range(_LANES):
                    block[i, j, lane] -= factor[lane] * pivot_row[j, lane]
    return log_determinant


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
