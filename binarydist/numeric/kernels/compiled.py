"""The elimination of `reference`, compiled, for LANES rows of data at once.

The factorisation Σ − diag(1 − x) = LU is Crout's, in tiles of 4 × 4. A tile is read from Σ, takes
all of its updates in sixteen registers, and is written once. L and Uᵀ are stored alike, as
[tile row, k, entry of the tile, lane], so that the inner loop reads both in sequence and one
routine computes both.
"""

from typing import Any

import numpy as np

from binarydist.numeric.inputs.parameter import Floats, Parameter
from binarydist.numeric.inputs.rows import MISSING, Codes
from binarydist.numeric.kernels import compiled_table
from binarydist.numeric.kernels.reference import (
    LARGE_INVERSE,
    LIKELY_LOG,
    SMALL_PIVOT,
    UNLIKELY_DRAW,
    probes,
)
from binarydist.numeric.kernels.simd import (
    LANES,
    STRIP,
    TILE,
    fill_lanes,
    load_lanes,
    load_strip,
    repeat_lanes,
    spread_entries,
    store,
    where_less,
)
from grassmann.jit import inlined, kernel, subroutine

# x_k is 1 where its threshold is below P(x_k = 1 | …). A uniform threshold draws; these follow.
_SKIP = np.inf
_THRESHOLDS = np.array([2.0**1000, -np.inf, _SKIP, _SKIP])  # by the last two bits of 0, 1, MISSING
_PIVOTS_TO_A_LOG = 64  # so many of SMALL_PIVOT have a product that does not underflow

table = compiled_table.table


def logpmf(parameter: Parameter, codes: Codes) -> Floats:
    """log p(x) for each row, or NaN where in doubt."""
    result = np.empty(len(codes))
    sigmas, *scratch = _workspace(parameter)
    b_and_c = probes(sigmas.shape[1])
    _logpmf(
        np.ascontiguousarray(codes),
        result,
        b_and_c,
        _aligned(*b_and_c.shape, LANES),
        sigmas,
        *scratch,
    )
    return result


def sample(parameter: Parameter, uniforms: Floats) -> Codes:
    """One state for each row of uniform numbers. A row in doubt has a MISSING entry."""
    codes = np.empty(uniforms.shape, np.int8)
    _sample(uniforms, codes, *_workspace(parameter))
    return codes


def _workspace(parameter: Parameter) -> tuple[Floats, ...]:
    """Σ and Σᵀ padded to whole tiles with skipped variables, and the kernels' scratch arrays."""
    p = parameter.p
    size = -(-p // TILE) * TILE
    sigmas = np.zeros((2, size, size))
    sigmas[0, :p, :p], sigmas[1, :p, :p] = parameter.balanced, parameter.balanced.T
    thresholds, means = _aligned(size, LANES), _aligned(size, LANES)
    thresholds[:] = _SKIP
    factors = _aligned(2, _tile_row.py_func(size // TILE))
    return sigmas, thresholds, means, factors, _aligned(TILE + 2, STRIP)


def _aligned(*shape: int) -> Floats:
    count = int(np.prod(shape))
    memory = np.empty(count + 8)
    start = -memory.ctypes.data % 64 // 8
    return memory[start : start + count].reshape(shape)


@kernel
def _logpmf(
    codes: Codes,
    out: Floats,
    b_and_c: Floats,
    solved: Floats,
    sigmas: Floats,
    thresholds: Floats,
    means: Floats,
    factors: Floats,
    corner: Floats,
) -> None:
    n, p = codes.shape
    one = fill_lanes(1.0)
    for first in range(0, n, LANES):
        count = min(LANES, n - first)
        for lane in range(count):
            for k in range(p):
                thresholds[k, lane] = _THRESHOLDS[codes[first + lane, k] & 3]
            out[first + lane] = 0.0
        _factorise(sigmas, thresholds, means, factors, corner)
        for start in range(0, p, _PIVOTS_TO_A_LOG):
            product = one
            for k in range(start, min(start + _PIVOTS_TO_A_LOG, p)):
                threshold, mean = load_lanes(thresholds, k * LANES), load_lanes(means, k * LANES)
                chance = where_less(threshold, mean, mean, one - mean)
                chance = where_less(threshold, fill_lanes(_SKIP), chance, one)
                chance = where_less(chance, fill_lanes(SMALL_PIVOT), fill_lanes(np.nan), chance)
                chance = where_less(chance, fill_lanes(1 + SMALL_PIVOT), chance, fill_lanes(np.nan))
                product = product * chance
            store(corner, 0, product)
            for lane in range(count):
                out[first + lane] += np.log(corner[0, lane])
        unlikely = False
        for lane in range(count):
            unlikely |= out[first + lane] <= LIKELY_LOG
        if unlikely:
            _probe(b_and_c, solved, thresholds, means, factors, corner)
            for lane in range(count):
                if out[first + lane] <= LIKELY_LOG and not abs(corner[0, lane]) < LARGE_INVERSE:
                    out[first + lane] = np.nan


@kernel
def _sample(
    uniforms: Floats,
    out: Codes,
    sigmas: Floats,
    thresholds: Floats,
    means: Floats,
    factors: Floats,
    corner: Floats,
) -> None:
    n, p = uniforms.shape
    one, zero, doubt = fill_lanes(1.0), fill_lanes(0.0), fill_lanes(MISSING)
    for first in range(0, n, LANES):
        count = min(LANES, n - first)
        for lane in range(count):
            for k in range(p):
                thresholds[k, lane] = uniforms[first + lane, k]
        _factorise(sigmas, thresholds, means, factors, corner)
        for k in range(p):
            threshold, mean = load_lanes(thresholds, k * LANES), load_lanes(means, k * LANES)
            chance = where_less(threshold, mean, mean, one - mean)
            x = where_less(threshold, mean, one, zero)
            x = where_less(chance, fill_lanes(UNLIKELY_DRAW), doubt, x)
            store(means, k * LANES, where_less(chance, fill_lanes(1 + UNLIKELY_DRAW), x, doubt))
        for lane in range(count):
            for k in range(p):
                out[first + lane, k] = np.int8(means[k, lane])


@subroutine
def _factorise(
    sigmas: Floats, thresholds: Floats, means: Floats, factors: Floats, corner: Floats
) -> None:
    """Set means[k] to P(x_k = 1 | x_1 … x_(k−1)), choosing each x_k by its threshold."""
    size = sigmas.shape[1]
    tiles, half = size // TILE, factors.shape[1]
    # `corner` holds the diagonal tile, then the scales of L's columns and those of U's rows.
    scales = TILE * STRIP
    for a in range(TILE):
        store(corner, scales + STRIP + a * LANES, fill_lanes(1.0))

    for K in range(tiles):
        depth = K * TILE
        L, U = _tile_row(K), half + _tile_row(K)
        rows = _updated_tile(sigmas, depth * size + depth, factors, L, U, depth)
        for a in range(TILE):
            store(corner, a * STRIP, rows[a])

        for a in range(TILE):
            k = depth + a
            mean = load_lanes(corner, a * STRIP + a * LANES)
            scale = _inverse_pivot(load_lanes(thresholds, k * LANES), mean)
            store(means, k * LANES, mean)
            store(corner, scales + a * LANES, scale)
            store(factors, U + k * STRIP, load_strip(corner, a * STRIP))
            for b in range(a + 1, TILE):
                multiplier = load_lanes(corner, b * STRIP + a * LANES) * scale
                store(factors, L + k * STRIP + b * LANES, multiplier)
                for c in range(a + 1, TILE):
                    entry = b * STRIP + c * LANES
                    above = load_lanes(corner, a * STRIP + c * LANES)
                    store(corner, entry, load_lanes(corner, entry) - multiplier * above)

        # The rest of U's tile row from Σ, then the rest of L's tile column from Σᵀ.
        for side in range(2):
            left = L if side == 0 else U
            done, scale_at = left + depth * STRIP, scales + (1 - side) * STRIP
            for J in range(K + 1, tiles):
                right = (1 - side) * half + _tile_row(J)
                source = (side * size + depth) * size + J * TILE
                r0, r1, r2, r3 = _updated_tile(sigmas, source, factors, left, right, depth)
                r0 = r0 * repeat_lanes(corner, scale_at)
                r1 = r1 - repeat_lanes(factors, done + LANES) * r0
                r2 = r2 - repeat_lanes(factors, done + 2 * LANES) * r0
                r3 = r3 - repeat_lanes(factors, done + 3 * LANES) * r0
                r1 = r1 * repeat_lanes(corner, scale_at + LANES)
                r2 = r2 - repeat_lanes(factors, done + STRIP + 2 * LANES) * r1
                r3 = r3 - repeat_lanes(factors, done + STRIP + 3 * LANES) * r1
                r2 = r2 * repeat_lanes(corner, scale_at + 2 * LANES)
                r3 = r3 - repeat_lanes(factors, done + 2 * STRIP + 3 * LANES) * r2
                r3 = r3 * repeat_lanes(corner, scale_at + 3 * LANES)
                store(factors, right + depth * STRIP, r0)
                store(factors, right + (depth + 1) * STRIP, r1)
                store(factors, right + (depth + 2) * STRIP, r2)
                store(factors, right + (depth + 3) * STRIP, r3)


@subroutine
def _probe(
    b_and_c: Floats,
    solved: Floats,
    thresholds: Floats,
    means: Floats,
    factors: Floats,
    corner: Floats,
) -> None:
    """Put −cᵀM⁻¹b = −(U⁻ᵀc)·(L⁻¹b) in the first lanes of `corner`."""
    size, half = b_and_c.shape[1], factors.shape[1]
    total = fill_lanes(0.0)
    for K in range(size // TILE):
        depth, L, U = K * TILE, _tile_row(K), half + _tile_row(K)
        ys, zs = spread_entries(b_and_c, depth), spread_entries(b_and_c, size + depth)
        for k in range(depth):
            ys = ys - load_strip(factors, L + k * STRIP) * repeat_lanes(solved, k * LANES)
            zs = zs - load_strip(factors, U + k * STRIP) * repeat_lanes(solved, (size + k) * LANES)
        store(solved, depth * LANES, ys)
        store(solved, (size + depth) * LANES, zs)
        for i in range(depth, depth + TILE):
            y, z = load_lanes(solved, i * LANES), load_lanes(solved, (size + i) * LANES)
            for k in range(depth, i):
                entry = k * STRIP + (i - depth) * LANES
                y = y - load_lanes(factors, L + entry) * load_lanes(solved, k * LANES)
                z = z - load_lanes(factors, U + entry) * load_lanes(solved, (size + k) * LANES)
            z = z * _inverse_pivot(load_lanes(thresholds, i * LANES), load_lanes(means, i * LANES))
            store(solved, i * LANES, y)
            store(solved, (size + i) * LANES, z)
            total = total - y * z
    store(corner, 0, total)


@inlined
def _inverse_pivot(threshold: Any, mean: Any) -> Any:
    """1 / (mean − (1 − x)), or 0 for a skipped variable."""
    one = fill_lanes(1.0)
    pivot = where_less(threshold, mean, mean, mean - one)
    return where_less(threshold, fill_lanes(_SKIP), one / pivot, fill_lanes(0.0))


@inlined
def _updated_tile(
    sigmas: Floats, source: int, factors: Floats, left: int, right: int, depth: int
) -> Any:
    """The four strips of Σ's tile at `source`, less the product of two tile rows of factors."""
    size = sigmas.shape[1]
    r0, r1 = spread_entries(sigmas, source), spread_entries(sigmas, source + size)
    r2, r3 = spread_entries(sigmas, source + 2 * size), spread_entries(sigmas, source + 3 * size)
    for k in range(depth):
        strip, at = load_strip(factors, right + k * STRIP), left + k * STRIP
        r0 = r0 - repeat_lanes(factors, at) * strip
        r1 = r1 - repeat_lanes(factors, at + LANES) * strip
        r2 = r2 - repeat_lanes(factors, at + 2 * LANES) * strip
        r3 = r3 - repeat_lanes(factors, at + 3 * LANES) * strip
    return r0, r1, r2, r3


@inlined
def _tile_row(K: int) -> int:
    """Where tile row K of a triangular factor starts: those before it have 1, 2, … K tiles."""
    return K * (K + 1) // 2 * TILE * STRIP
