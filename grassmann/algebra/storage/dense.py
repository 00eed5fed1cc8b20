"""The product of two nearly full elements, as products of matrices.

Of the 4ⁿ pairs of monomials only 3ⁿ are disjoint. Those of the highest generators are gone through
one by one. For the lowest few it is quicker to let BLAS multiply some zeros too: the left factor
becomes a matrix on one group of them, and the right factor a matrix on another.
"""

from functools import cache
from itertools import repeat
from math import lcm

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from grassmann.algebra.bounds.limits import check_memory, check_steps
from grassmann.algebra.rings import FLOATS, RATIONALS, Coefficients, Ring
from grassmann.algebra.rings.numbers import INEXACT
from grassmann.algebra.storage.monomials import crossings_as_left, positions, product_sign
from grassmann.algebra.storage.wide import bytes_per_term

_GROUP_BITS = 4
# For the limit on steps: roughly this many pairs in NumPy count as one in the sparse loop.
_ARRAY_ADVANTAGE = 8


def is_dense(ring: Ring, pairs: int, support: int) -> bool:
    """Whether arrays beat the sparse loop over this many pairs of terms."""
    n = support.bit_count()
    return ring in (RATIONALS, FLOATS) and pairs > max(3**n // 2, 4 * 2**n)


class Dense:
    """Floats, one for each monomial in some generators."""

    __slots__ = ("support", "values")

    def __init__(self, support: int, values: NDArray) -> None:
        self.support, self.values = support, values

    @staticmethod
    def of(terms: Coefficients, support: int) -> "Dense":
        values = list(map(terms.get, _monomials(support), repeat(0)))
        try:
            return Dense(support, np.fromiter(values, float, len(values)))
        except TypeError:
            return Dense(support, np.fromiter(values, complex, len(values)))

    def __mul__(self, other: "Dense") -> "Dense":
        with np.errstate(over="ignore", invalid="ignore"):
            product = Dense(self.support, _convolve(self.values, other.values))
        if not np.isfinite(product.values).all():
            FLOATS.shrink(product.by_mask())  # The ring reports an overflow.
        return product

    def count(self) -> int:
        return int(np.count_nonzero(self.values))

    def by_mask(self) -> Coefficients:
        return dict(zip(_monomials(self.support), self.values.tolist(), strict=True))


def rational_product(left: Coefficients, right: Coefficients, support: int) -> Coefficients:
    masks = _monomials(support)
    (a, scale_a), (b, scale_b) = (
        _as_integers(list(map(terms.get, masks, repeat(0)))) for terms in (left, right)
    )
    largest = max(map(abs, a)) * sum(map(abs, b))
    kind = float if largest < 2**53 else np.int64 if largest < 2**63 else object
    product = _convolve(np.array(a, kind), np.array(b, kind))
    values = (product.astype(np.int64) if kind is float else product).tolist()
    scale = scale_a * scale_b
    return dict(zip(masks, values if scale == 1 else (fmpq(v, scale) for v in values), strict=True))


def split_by_exactness(terms: Coefficients) -> tuple[Coefficients, Coefficients]:
    """The exact terms of an element of `FLOATS`, and the others."""
    exact = {mask: value for mask, value in terms.items() if type(value) not in INEXACT}
    return exact, {mask: value for mask, value in terms.items() if mask not in exact}


def _monomials(support: int) -> list[int]:
    check_memory(2 ** support.bit_count(), bytes_per_term(support))
    masks = [0]
    for bit in (1 << position for position in positions(support)):
        masks += [mask | bit for mask in masks]
    return masks


def _as_integers(values: list[fmpq]) -> tuple[list[int], int]:
    if set(map(type, values)) == {int}:
        return values, 1
    scale = lcm(*{int(value.denominator) for value in values})
    return [int((value * scale).numerator) for value in values], scale


def _convolve(first: NDArray, second: NDArray) -> NDArray:
    """A monomial is low·middle·high. The matrices are summed over b's low and a's middle part."""
    bits = len(first).bit_length() - 1
    check_steps(3**bits // _ARRAY_ADVANTAGE)
    group = 0 if first.dtype == object else min(_GROUP_BITS, bits // 2)
    size, high_bits = 2**group, bits - 2 * group
    from_first, from_second = _gathers(group)
    cube = (2,) * high_bits
    first, second = _signed(first.reshape(-1, size**2)), _signed(second.reshape(-1, size**2))
    rights = second.take(from_second, axis=1, mode="wrap").reshape(*cube, size, size**2)
    product = np.zeros((*cube, size, size), np.result_type(first, second))
    partners = _few_partners if high_bits <= _GROUP_BITS else _partners
    for high in np.flatnonzero(first.any(axis=1)).tolist():
        free, joined, signs = partners(high, high_bits, size)
        left = first[high].take(from_first[high.bit_count() & 1], mode="wrap")
        product[joined] += (rights[free] @ left if group else rights[free] * left) * signs
    return product.ravel()


def _partners(high: int, bits: int, size: int) -> tuple[tuple, tuple, NDArray]:
    """In a cube with an axis for each high generator: what avoids these, what has them, signs."""
    held = [high >> bit & 1 for bit in reversed(range(bits))]
    free, joined = (tuple(k if bit else slice(None) for bit in held) for k in (0, 1))
    others = np.arange(2**bits).reshape(*(2,) * bits, 1, 1)[free]
    middle = _signs(np.arange(size))[:, None] if high.bit_count() & 1 else 1
    return free, joined, _signs(others & crossings_as_left(high)) * middle


_few_partners = cache(_partners)


def _signed(rows: NDArray) -> NDArray:
    """Each row, its negative and a zero, so that one `take` makes a matrix of it."""
    return np.concatenate([rows, -rows, np.zeros_like(rows[:, :1])], axis=1)


def _signs(masks: NDArray) -> NDArray:
    return np.where(np.bitwise_count(masks) & 1, -1, 1)


@cache
def _gathers(group: int) -> tuple[list[NDArray], NDArray]:
    """Where the matrices' entries are in `_signed` rows: the left's by its high part's parity."""
    size = 2**group
    # The sign in whole = ±(whole less part)·part, or 0 if the part is none.
    sign = np.array(
        [[product_sign(w ^ p, p) * (w & p == p) for p in range(size)] for w in range(size)]
    )
    parity = _signs(np.arange(size))

    def places(masks: NDArray, signs: NDArray) -> NDArray:
        return np.where(signs, masks + (signs < 0) * size**2, 2 * size**2)

    a_middle, b_low, low = np.ogrid[:size, :size, :size]
    masks = a_middle << group | low ^ b_low
    signs = sign[low, b_low] * np.where(parity[a_middle] < 0, parity[b_low], 1)
    # An odd high part passes b's low and middle parts. The latter is the result's less a's.
    passed = signs * parity[a_middle] * parity[b_low]
    from_first = [places(masks, each).reshape(size**2, size) for each in (signs, passed)]

    middle, a_middle, b_low = np.ogrid[:size, :size, :size]
    signs = sign[middle, middle ^ a_middle] * np.ones_like(b_low)
    from_second = places((middle ^ a_middle) << group | b_low, signs).reshape(size, size**2)
    return from_first, from_second
