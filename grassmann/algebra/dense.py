"""The product of two nearly full elements, on arrays.

Of the 4ⁿ pairs of monomials only 3ⁿ are disjoint. Those of the lowest few generators come from
a table and are handled by NumPy at once; Python loops over those of the others.
"""

from functools import cache
from math import lcm

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from grassmann.algebra.limits import check_memory, check_steps
from grassmann.algebra.monomials import positions, product_sign
from grassmann.algebra.rings import FLOATS, RATIONALS, Coefficients, Ring
from grassmann.algebra.rings.numbers import INEXACT

_TABLE_BITS = 9
# For the limit on steps: roughly this many pairs in NumPy count as one in the sparse loop.
_ARRAY_ADVANTAGE = 8


def is_dense(ring: Ring, pairs: int, support: int) -> bool:
    """Whether arrays beat the sparse loop over this many pairs of terms."""
    n = support.bit_count()
    return ring in (RATIONALS, FLOATS) and pairs > max(3**n // 2, 4 * 2**n)


def dense_product(
    ring: Ring, left: Coefficients, right: Coefficients, support: int
) -> Coefficients:
    """left·right for rationals, or for floats when one side has no exact coefficient."""
    check_memory(2 ** support.bit_count())
    check_steps(3 ** support.bit_count() // _ARRAY_ADVANTAGE)
    masks = [0]
    for position in positions(support):
        masks += [mask | 1 << position for mask in masks]
    first, second = ([terms.get(mask, 0) for mask in masks] for terms in (left, right))
    if ring is FLOATS:
        kind = complex if complex in map(type, (*first, *second)) else float
        with np.errstate(over="ignore", invalid="ignore"):  # The ring reports an overflow.
            values = _convolve(np.array(first, kind), np.array(second, kind)).tolist()
    else:
        values = _rational_convolution(first, second)
    return {mask: value for mask, value in zip(masks, values, strict=True) if value}


def split_by_exactness(terms: Coefficients) -> tuple[Coefficients, Coefficients]:
    """The exact terms of an element of `FLOATS`, and the others."""
    exact = {mask: value for mask, value in terms.items() if type(value) not in INEXACT}
    if not exact:
        return exact, terms
    return exact, {mask: value for mask, value in terms.items() if mask not in exact}


def _rational_convolution(first: list[fmpq], second: list[fmpq]) -> list[fmpq]:
    (a, scale_a), (b, scale_b) = _as_integers(first), _as_integers(second)
    fits = max(map(abs, a)) * sum(map(abs, b)) < 2**63
    kind = np.int64 if fits else object
    values = _convolve(np.array(a, kind), np.array(b, kind)).tolist()
    scale = scale_a * scale_b
    return values if scale == 1 else [fmpq(value, scale) for value in values]


def _as_integers(values: list[fmpq]) -> tuple[list[int], int]:
    scale = lcm(*{int(value.denominator) for value in values})
    return [int((value * scale).numerator) for value in values], scale


def _convolve(first: NDArray, second: NDArray) -> NDArray:
    width = min(len(first), 2**_TABLE_BITS)
    left, signed_right, starts, parity = _disjoint_pairs(width)
    first, second = first.reshape(-1, width), second.reshape(-1, width)
    product = np.zeros_like(first)
    for high in range(len(first)):
        if not first[high].any():
            continue
        # The high part of the left monomial must pass the low part of the right one.
        passed = second * parity if high.bit_count() & 1 else second
        gathered = first[high].take(left)
        free = other = (len(first) - 1) ^ high
        while True:
            row = passed[other] * product_sign(high, other)
            pairs = gathered * np.concatenate([row, -row]).take(signed_right)
            product[high | other] += np.add.reduceat(pairs, starts)
            if not other:
                break
            other = (other - 1) & free
    return product.ravel()


@cache
def _disjoint_pairs(width: int) -> tuple[NDArray, NDArray, NDArray, NDArray]:
    """All disjoint pairs of masks, grouped by their union. A negative pair's right is shifted."""
    left = right = swaps = np.zeros(1, np.intp)
    for bit in (1 << k for k in range(width.bit_length() - 1)):
        swaps = np.concatenate([swaps, swaps + np.bitwise_count(right), swaps])
        left = np.concatenate([left, left | bit, left])
        right = np.concatenate([right, right, right | bit])
    order = np.argsort(left | right, kind="stable")
    starts = np.searchsorted((left | right)[order], np.arange(width))
    parity = 1 - 2 * (np.bitwise_count(np.arange(width)) & 1).astype(np.intp)
    return left[order], (right + width * (swaps & 1))[order], starts, parity
