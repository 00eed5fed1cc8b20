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
def table_and_gradient(sigma: Floats, weights: Floats, table: Floats, gradient: Floats) -> bool:
    """Fill in every p(x), and the gradient of Σ weight(x)·log p(x). False if some p(x) ≤ 0.

    The elimination takes both branches at each variable, and is then differentiated backwards,
    at a few operations for each state. Here the first variable is a state's lowest bit.
    """
    p = len(sigma)
    levels = [sigma.copy().reshape(p, p, 1)]
    table[0] = 1.0
    for k in range(p):
        n, pivots = 1 << k, levels[k][0, 0]
        for x in range(n):
            if not 0.0 < pivots[x] < 1.0:
                return False
            table[n + x] = table[x] * pivots[x]
            table[x] *= 1.0 - pivots[x]
        levels.append(_branch(levels[k]))
    adjoint, totals = levels[p], weights.copy()
    for k in range(p - 1, -1, -1):
        adjoint = _merge(levels[k], adjoint, totals)
    for i in range(p):
        for j in range(p):
            gradient[i, j] = adjoint[i, j, 0]
    return True


@subroutine
def _reciprocals(M: Floats) -> Floats:
    result = np.empty((2, M.shape[2]))
    for x in range(M.shape[2]):
        result[0, x], result[1, x] = 1.0 / (M[0, 0, x] - 1.0), 1.0 / M[0, 0, x]
    return result


@subroutine
def _branch(M: Floats) -> Floats:
    """The Schur complements given that the next variable is 0, then those given that it is 1."""
    m, n, r = len(M) - 1, M.shape[2], _reciprocals(M)
    result = np.empty((m, m, 2, n))
    for i in range(m):
        for j in range(m):
            for b in range(2):
                for x in range(n):
                    update = M[i + 1, 0, x] * M[0, j + 1, x] * r[b, x]
                    result[i, j, b, x] = M[i + 1, j + 1, x] - update
    return result.reshape(m, m, 2 * n)


@subroutine
def _merge(M: Floats, adjoint: Floats, totals: Floats) -> Floats:
    """The gradient in M from that in `_branch(M)`. Sums the branches' weights in `totals`."""
    m, n, r = len(M) - 1, M.shape[2], _reciprocals(M)
    G, result = adjoint.reshape(m, m, 2, n), np.zeros(M.shape)
    through = np.empty((2, n))
    for x in range(n):
        result[0, 0, x] = totals[x] * r[0, x] + totals[n + x] * r[1, x]
        totals[x] += totals[n + x]
    for i in range(m):
        for j in range(m):
            for x in range(n):
                zero, one = G[i, j, 0, x] * r[0, x], G[i, j, 1, x] * r[1, x]
                through[0, x], through[1, x] = zero + one, zero * r[0, x] + one * r[1, x]
            for x in range(n):
                result[i + 1, j + 1, x] = G[i, j, 0, x] + G[i, j, 1, x]
            for x in range(n):
                result[i + 1, 0, x] -= through[0, x] * M[0, j + 1, x]
            for x in range(n):
                result[0, j + 1, x] -= through[0, x] * M[i + 1, 0, x]
            for x in range(n):
                result[0, 0, x] += through[1, x] * M[i + 1, 0, x] * M[0, j + 1, x]
    return result
