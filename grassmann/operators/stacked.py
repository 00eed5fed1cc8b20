"""Σₖ leftₖ·rightₖ for numbers, as one product of arrays.

The contractions of dense operators leave the same few monomials again and again. So the
coefficients are summed over k first, and each pair of monomials is then multiplied just once.
"""

from collections.abc import Sequence
from math import lcm

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from grassmann.algebra.rings import FLOATS, RATIONALS, Coefficients
from grassmann.algebra.rings.numbers import INEXACT
from grassmann.algebra.storage.monomials import crossings_as_left, union
from grassmann.algebra.storage.terms import Terms
from grassmann.algebra.storage.wide import Numbering

_FEWEST_PAIRS, _MOST_CELLS, _CELLS_PER_PAIR = 2000, 10**7, 8
_WORD, _LARGEST_WHOLE_FLOAT = 63, 2**53


def stacked_sum(pairs: Sequence[tuple[Terms, Terms]]) -> Terms | None:
    """None where this would be no quicker, or would round an exact number."""
    pairs = [(left, right) for left, right in pairs if left and right]
    work = sum(len(left) * len(right) for left, right in pairs)
    if work < _FEWEST_PAIRS or not all(f.is_numeric() for pair in pairs for f in pair):
        return None
    lefts, rights = zip(*pairs, strict=True)
    us, vs = (sorted({m for f in side for m in f.by_mask}) for side in (lefts, rights))
    cells = max(len(us) * len(vs), len(pairs) * (len(us) + len(vs)))
    support = union(us) | union(vs)
    if cells > min(_MOST_CELLS, _CELLS_PER_PAIR * work) or support.bit_count() > _WORD:
        return None
    if all(_is_inexact(left) or _is_inexact(right) for left, right in pairs):
        L, R = _stack(lefts, us, None), _stack(rights, vs, None)
        with np.errstate(over="ignore", invalid="ignore"):
            return Terms.settled(FLOATS, _merged(L.T @ R, us, vs))
    if any(f.ring is not RATIONALS for f in lefts + rights):
        return None
    (p, first), (q, second) = _scale_and_size(lefts), _scale_and_size(rights)
    if first * second >= _LARGEST_WHOLE_FLOAT:
        return None
    sums = _merged(_stack(lefts, us, p).T @ _stack(rights, vs, q), us, vs)
    return Terms.settled(
        RATIONALS, {m: int(x) if p * q == 1 else fmpq(int(x), p * q) for m, x in sums.items()}
    )


def _is_inexact(f: Terms) -> bool:
    return all(type(value) in INEXACT for value in f.by_mask.values())


def _scale_and_size(side: Sequence[Terms]) -> tuple[int, int]:
    """The common denominator, and the sum of the sizes of the whole numbers that it makes."""
    values = [value for f in side for value in f.by_mask.values()]
    scale = lcm(*{int(value.denominator) for value in values})
    return scale, int(scale * sum(map(abs, values)))


def _stack(side: Sequence[Terms], masks: list[int], scale: int | None) -> NDArray:
    """A row for each factor and a column for each monomial."""
    column = {mask: j for j, mask in enumerate(masks)}
    if scale is None:
        values = [1.0 * x for f in side for x in f.within(FLOATS).values()]
    else:
        values = [float(int(x * scale)) for f in side for x in f.by_mask.values()]
    found = np.array(values)
    array = np.zeros((len(side), len(masks)), found.dtype)
    rows = np.repeat(range(len(side)), [len(f) for f in side])
    array[rows, [column[mask] for f in side for mask in f.by_mask]] = found
    return array


def _merged(products: NDArray, us: list[int], vs: list[int]) -> Coefficients:
    """Σ products[i, j]·us[i]·vs[j], by monomial."""
    numbering = Numbering(union(us) | union(vs))
    narrow = [*map(numbering.narrow, us)]
    u, v = np.array(narrow), np.array([*map(numbering.narrow, vs)])
    i, j = np.nonzero((products != 0) & (u[:, None] & v == 0))
    crossed = np.array([*map(crossings_as_left, narrow)])
    values = np.where(np.bitwise_count(crossed[i] & v[j]) & 1, -1, 1) * products[i, j]
    masks, places = np.unique(u[i] | v[j], return_inverse=True)
    sums = np.zeros(len(masks), values.dtype)
    np.add.at(sums, places, values)
    return dict(zip(map(numbering.widen, masks.tolist()), sums.tolist(), strict=True))
