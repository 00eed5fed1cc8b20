"""The product of two factors, for each type of number in `arithmetic`.

The small factor is a list of masks and values, in the common order of `plans.Step`. Indices in the
inner loops are unsigned, which spares a test for negative ones and lets the loops be vectorised.
"""

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from grassmann.calculus.elimination.compiled.arithmetic import load, multiply_add, signed, store
from grassmann.jit import kernel, subroutine

EMPTY = -1
_MAGNITUDE = 2**63 - 1
_Sizes = tuple[int, int, int, int]  # free, shared, own, closed


@kernel
def dense_product(
    large: NDArray,
    sources: NDArray,
    inversions: NDArray,
    masks: NDArray,
    values: NDArray,
    starts: NDArray,
    sizes: _Sizes,
    odd: int,
    prime: int,
    run_bits: int,
    product: NDArray,
    start: int,
    stop: int,
) -> None:
    """Some runs of the product with a full array, whose variables are at the bits `sources`.

    The small factor acts as a sparse matrix on the variables that it touches, and the free ones
    only repeat that. So a tile of the array is gathered, with a row for each subset of the touched
    variables and a run of the lowest free ones along it, and rows are combined into runs.
    The small factor's terms are sorted by their own variables, which change at `starts`.
    """
    free, shared, own, closed = sizes
    run, row_bits = uint64(1 << run_bits), shared + own
    shared_mask, closed_mask = (1 << shared) - 1, (1 << closed) - 1 << row_bits
    reciprocal, odd = 1 / prime, odd >> free
    offsets = _all_combined(sources, run_bits)
    tile = np.empty(1 << run_bits + shared + closed, large.dtype)
    total = np.zeros(run, large.dtype)
    zero = load(total, 0)
    rows, factors = np.empty(len(masks), uint64), np.empty(len(masks), large.dtype)

    for index in range(start, stop):
        outer, row = index >> row_bits, index & (1 << row_bits) - 1
        if row == 0 or index == start:
            base = _combined(sources, run_bits, outer)
            _gather(large, base, offsets, sources, inversions, free, tile)
        count = 0
        for term in range(starts[row >> shared], starts[(row >> shared) + 1]):
            mask = masks[term] >> free
            if not mask & shared_mask & ~row:
                needed = (row & shared_mask | closed_mask) & ~mask
                is_negative = _parity(needed & odd & _crossings(mask & odd))
                rows[count] = (needed & shared_mask | (needed & closed_mask) >> own) << run_bits
                store(factors, count, signed(load(values, term), is_negative))
                count += 1

        for j in range(run):
            store(total, j, zero)
        for k in range(0, count - 1, 2):
            first, a = rows[k], load(factors, k)
            second, b = rows[k + 1], load(factors, k + 1)
            for j in range(run):
                value = multiply_add(load(total, j), load(tile, first + j), a, prime, reciprocal)
                store(total, j, multiply_add(value, load(tile, second + j), b, prime, reciprocal))
        place = uint64(row << free | outer << run_bits)
        if count & 1:
            last, c = rows[count - 1], load(factors, count - 1)
            for j in range(run):
                value = multiply_add(load(total, j), load(tile, last + j), c, prime, reciprocal)
                store(product, place + j, value)
        else:
            for j in range(run):
                store(product, place + j, load(total, j))


@kernel
def sparse_product(
    large_masks: NDArray,
    large_values: NDArray,
    masks: NDArray,
    values: NDArray,
    sizes: _Sizes,
    odd: int,
    prime: int,
    multiplier: int,
    keys: NDArray,
    totals: NDArray,
    room: int,
) -> int:
    """Add products to a hash table, and return the room that is left: negative if it ran out.

    The small factor's masks are sorted, so that those with the same closed variables are together.
    """
    free, shared, own, closed = sizes
    width = free + shared + own
    closed_mask, reciprocal = (1 << closed) - 1 << width, 1 / prime
    shift = uint64(64 - count_bits(len(keys) - 1))
    for i in range(len(large_masks)):
        mask = large_masks[i]
        wanted = closed_mask & ~mask
        term = _first_at_least(masks, wanted)
        while term < len(masks) and masks[term] & closed_mask == wanted:
            if not mask & masks[term]:
                key = mask ^ masks[term] ^ closed_mask
                slot = np.int64(uint64(key) * uint64(multiplier) >> shift)
                while keys[slot] != key and keys[slot] != EMPTY:
                    slot = slot + 1 & len(keys) - 1
                if keys[slot] == EMPTY:
                    keys[slot] = key
                    room -= 1
                    if room < 0:
                        return room
                is_negative = _parity(mask & odd & _crossings(masks[term] & odd))
                a, b = load(large_values, i), signed(load(values, term), is_negative)
                store(totals, slot, multiply_add(load(totals, slot), a, b, prime, reciprocal))
            term += 1
    return room


@kernel
def moved(
    masks: NDArray, values: NDArray, targets: NDArray, inversions: NDArray
) -> tuple[NDArray, NDArray]:
    """The terms with each variable moved to its target bit."""
    new_masks, new_values = np.empty_like(masks), np.empty_like(values)
    previous = image = passed = 0
    for i in range(len(masks)):
        image ^= _combined(targets, 0, masks[i] ^ previous)
        passed ^= _combined(inversions, 0, masks[i] ^ previous)
        new_masks[i], previous = image, masks[i]
        store(new_values, i, signed(load(values, i), _parity(passed & previous)))
    return new_masks, new_values


@kernel
def survey(words: NDArray) -> tuple[int, int, int]:
    """How many words are not zero, and the least and greatest of those, without their signs."""
    count, least, greatest = 0, _MAGNITUDE, 0
    for i in range(len(words)):
        size = words[i] & _MAGNITUDE
        count += size != 0
        least = min(least, size - 1 & _MAGNITUDE)
        greatest = max(greatest, size)
    return count, least + 1, greatest


@subroutine
def count_bits(mask: int) -> int:
    """LLVM makes one instruction of this."""
    count = 0
    while mask:
        mask &= mask - 1
        count += 1
    return count


@subroutine
def _gather(
    large: NDArray,
    base: int,
    offsets: NDArray,
    sources: NDArray,
    inversions: NDArray,
    free: int,
    tile: NDArray,
) -> None:
    run, passed = uint64(len(offsets)), 0
    for row in range(len(tile) // len(offsets)):
        if row:
            base ^= _combined(sources, free, row ^ row - 1)
            passed ^= _combined(inversions, free, row ^ row - 1)
        place, is_negative = uint64(row) * run, _parity(base & passed)
        if passed & offsets[-1]:
            for j in range(run):
                value = load(large, uint64(base | offsets[j]))
                store(tile, place + j, signed(value, is_negative ^ _parity(offsets[j] & passed)))
        elif offsets[-1] == len(offsets) - 1:
            for j in range(run):
                store(tile, place + j, signed(load(large, uint64(base) + j), is_negative))
        else:
            for j in range(run):
                store(tile, place + j, signed(load(large, uint64(base | offsets[j])), is_negative))


@subroutine
def _combined(vectors: NDArray, first: int, chosen: int) -> int:
    """The exclusive or of the chosen vectors, counted from the first."""
    total = 0
    while chosen:
        total ^= vectors[first + count_bits(chosen - 1 & ~chosen)]
        chosen &= chosen - 1
    return total


@subroutine
def _all_combined(vectors: NDArray, count: int) -> NDArray:
    table = np.zeros(1 << count, np.int64)
    for chosen in range(1, len(table)):
        table[chosen] = table[chosen - 1] ^ _combined(vectors, 0, chosen ^ chosen - 1)
    return table


@subroutine
def _parity(mask: int) -> int:
    return count_bits(mask) & 1


@subroutine
def _crossings(mask: int) -> int:
    """The places that have an odd number of the mask's bits below them."""
    crossed = mask << 1
    for power in range(6):
        crossed ^= crossed << (1 << power)
    return crossed


@subroutine
def _first_at_least(ordered: NDArray, value: int) -> int:
    low, high = 0, len(ordered)
    while low < high:
        middle = low + high >> 1
        if ordered[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low
