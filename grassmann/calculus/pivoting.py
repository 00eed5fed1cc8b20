"""Complete the square, one pair of generators at a time.

For S = Σ_{a<b} W_ab ζ_a ζ_b with odd ζ, and a pivot c = W_uv that can be inverted,

    ∫dζ_v dζ_u e^S = c·e^S′,   W′_ab = W_ab + (W_va·W_ub − W_ua·W_vb)/c.

The entries are floats, FLINT rationals or even `Terms`, in a NumPy array.
"""

import sys
from functools import reduce
from operator import mul
from typing import Any, NamedTuple

import mpmath
import numpy as np
from flint import fmpq_mat
from numpy.typing import NDArray

from grassmann.algebra.forms import expand
from grassmann.algebra.limits import check_steps
from grassmann.algebra.monomials import ordered_product
from grassmann.algebra.rings import FLOATS, RATIONALS
from grassmann.algebra.series import inverse
from grassmann.algebra.terms import ONE, ZERO, Terms, count_monomials

# About this many floats are updated in the time of one step in Python.
_ARRAY_ADVANTAGE = 100


class Reduction(NamedTuple):
    """The Pfaffian of the rows that were integrated out, and the matrix on the rows left."""

    factor: Terms
    done: list[int]  # in the order u₁, v₁, u₂, v₂, …
    left: list[int]
    matrix: NDArray


def as_terms(entry: Any) -> Terms:
    if isinstance(entry, Terms):
        return entry
    if isinstance(entry, np.inexact | float | complex):
        return Terms.scalar(entry)
    return Terms.settled(RATIONALS, {0: entry})


def complete_squares(matrix: NDArray, n: int) -> Reduction:
    """Integrate out as many of the first n rows of an antisymmetric matrix as have a pivot."""
    is_float = matrix.dtype != object
    check_steps(n * int(np.count_nonzero(matrix)) // (3 * _ARRAY_ADVANTAGE if is_float else 3))
    matrix = matrix.copy()
    left = list(range(len(matrix)))
    pivots: list[Any] = []
    done: list[int] = []
    is_rounded = is_float or _has_float_bodies(matrix[:n, :n])
    scale = _equilibration(_sizes(matrix[:n, :n])) if is_rounded else None
    # Whether the result is more than a product of pivots, so that a small one does harm.
    keeps_quotients = len(matrix) > n or not is_float
    while n > 1:
        block = matrix[:n, :n]
        smallest = _smallest_safe_pivot(n, len(matrix) - n) if keeps_quotients else 0
        found = _simplest(block) if scale is None else _largest(block, scale, smallest)
        if found is None:
            break
        for place, row in enumerate(sorted(found)):
            _swap(matrix, place, row)
            left[place], left[row] = left[row], left[place]
            if scale is not None:
                scale[[place, row]] = scale[[row, place]]
        pivots.append(matrix[0, 1])
        _update(matrix)
        done += left[:2]
        matrix, left, n = matrix[2:, 2:], left[2:], n - 2
        scale = None if scale is None else scale[2:]
    factor = float_product(pivots) if is_float else reduce(mul, map(as_terms, pivots), ONE)
    return Reduction(factor, done, left, matrix)


def number_pfaffian(matrix: NDArray) -> Terms:
    """The Pfaffian of floats or rationals, through a determinant if the rows fall in two sets."""
    if len(matrix) % 2:
        return ZERO
    side = _two_colouring(matrix.astype(bool))
    if side is None:
        factor, order, left, _ = complete_squares(matrix, len(matrix))
        if left:
            return ZERO
    else:
        rows, columns = np.flatnonzero(side), np.flatnonzero(~side)
        if len(rows) != len(columns):
            return ZERO
        factor = _determinant(matrix[np.ix_(rows, columns)])
        order = np.column_stack([rows, columns]).ravel().tolist()
    return factor if ordered_product(order)[1] > 0 else -factor


def float_product(factors: Any) -> Terms:
    """A product that may be past the range of a float, and is then a SymPy Float."""
    with mpmath.workprec(sys.float_info.mant_dig):
        return Terms.scalar(mpmath.fprod(factors))


def _determinant(matrix: NDArray) -> Terms:
    if matrix.dtype == object:
        return as_terms(fmpq_mat(matrix.tolist()).det() if len(matrix) else 1)
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):
        value = np.linalg.det(matrix)
    if 1e-300 < abs(value) < 1e300:
        return as_terms(value)
    sign, logarithm = np.linalg.slogdet(matrix)
    return float_product([sign.item(), mpmath.exp(logarithm)]) if sign else ZERO


def _two_colouring(linked: NDArray) -> NDArray | None:
    side, seen = np.zeros(len(linked), bool), np.zeros(len(linked), bool)
    while not seen.all():
        layer, colour = np.arange(len(linked)) == np.argmin(seen), True
        while layer.any():
            side[layer], seen[layer] = colour, True
            reached = linked[layer].any(axis=0)
            if (reached & layer).any():
                return None
            layer, colour = reached & ~seen, not colour
    return side


def _has_float_bodies(block: NDArray) -> bool:
    rings = {entry.body().ring for entry in block.flat if isinstance(entry, Terms)}
    return rings - {RATIONALS} == {FLOATS}


def _sizes(block: NDArray) -> NDArray:
    if block.dtype != object:
        return np.abs(block)
    return np.array(
        [[abs(entry.body().within(FLOATS).get(0, 0)) for entry in row] for row in block], float
    )


def _equilibration(size: NDArray) -> NDArray:
    """Row scales that bring the largest entry of each row near 1, so that units do not matter."""
    scale = np.ones(len(size))
    for _ in range(8):
        largest = (size * scale).max(axis=1, initial=0) * scale
        scale /= np.sqrt(np.where(largest > 0, largest, 1))
    return scale


def _smallest_safe_pivot(n: int, sources: int) -> float:
    """Dividing by a small float gives an exponent whose powers cancel and lose their digits.

    So small pivots are left for a route that does not divide: the cheaper that route is, the more
    of them. None is ever taken as zero.
    """
    if n <= 40 and count_monomials(sources, n) * 2 ** (n // 2) <= 3e7:
        return 0.1
    return 1e-3 if n <= 5 else 1e-11


def _largest(block: NDArray, scale: NDArray, smallest: float) -> tuple[int, int] | None:
    size = _sizes(block) * scale * scale[:, None]
    u, v = divmod(int(size.argmax()), len(size))
    return (u, v) if size[u, v] > smallest else None


def _simplest(block: NDArray) -> tuple[int, int] | None:
    """An exact pivot that makes little growth."""
    for u, row in enumerate(block):
        columns = np.flatnonzero(row).tolist()
        if columns and not isinstance(row[columns[0]], Terms):
            return u, columns[0]
        for v in sorted(columns, key=lambda v: row[v].length()):
            if row[v].has_invertible_body():
                return u, v
    return None


def _swap(matrix: NDArray, i: int, j: int) -> None:
    if i != j:
        matrix[[i, j]] = matrix[[j, i]]
        matrix[:, [i, j]] = matrix[:, [j, i]]


def _update(matrix: NDArray) -> None:
    pivot, rest = matrix[0, 1], matrix[2:, 2:]
    u, v = matrix[0, 2:], matrix[1, 2:]
    if matrix.dtype != object:
        change = np.outer(v / pivot, u)
        rest += change - change.T
        return
    reciprocal = expand(inverse(pivot)) if isinstance(pivot, Terms) else RATIONALS.reciprocal(pivot)
    columns = np.flatnonzero(u).tolist()
    for a in np.flatnonzero(v).tolist():
        scaled = v[a] * reciprocal
        for b in columns:
            if a != b:
                rest[a, b] = entry = rest[a, b] + scaled * u[b]
                rest[b, a] = -entry
