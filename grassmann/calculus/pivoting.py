"""Complete the square, one pair of generators at a time.

For S = Σ_{a<b} W_ab ζ_a ζ_b with odd ζ, and a pivot c = W_uv that can be inverted,

    ∫dζ_v dζ_u e^S = c·e^S′,   W′_ab = W_ab + (W_va·W_ub − W_ua·W_vb)/c.

The entries are floats, FLINT rationals or even `Terms`, in a NumPy array. Where anything is
rounded, a pivot is chosen by its size. `Terms` have none, so a copy of the matrix in floats, with
sample values for the symbols, is reduced beside them.
"""

from functools import reduce
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from grassmann.algebra.bounds.limits import check_steps
from grassmann.algebra.operations.series import inverse
from grassmann.algebra.rings import RATIONALS
from grassmann.algebra.storage.forms import expand
from grassmann.algebra.storage.monomials import ordered_product
from grassmann.algebra.storage.terms import ONE, ZERO, Terms, count_monomials
from grassmann.calculus.determinants import determinant
from grassmann.calculus.rounding import has_floats, sample_values, will_be_rounded
from grassmann.calculus.unbounded import float_product, times_power_of_two

# About this many floats are updated in the time of one step in Python.
_ARRAY_ADVANTAGE = 100
_WIDE_SPREAD = 1e6
_NEAR_UNDERFLOW = 1e-290


class LostPivotError(ArithmeticError):
    """A pivot may have underflowed, so the integral must be taken without dividing."""


class Reduction(NamedTuple):
    """The pivots of the rows that were integrated out, and the matrix on the rows left."""

    pivots: list[Any]
    done: list[int]  # in the order u₁, v₁, u₂, v₂, …
    left: list[int]
    matrix: NDArray

    def factor(self) -> Terms:
        if self.matrix.dtype != object:
            return float_product(self.pivots)
        return reduce(mul, map(as_terms, self.pivots), ONE)


def as_terms(entry: Any) -> Terms:
    if isinstance(entry, Terms):
        return entry
    return Terms.settled(RATIONALS, {0: entry})


def complete_squares(matrix: NDArray, n: int) -> Reduction:
    """Integrate out as many of the first n rows of an antisymmetric matrix as have a pivot."""
    if matrix.dtype == object:
        return _reduced(matrix, n)
    underflows: set[str] = set()
    with np.errstate(under="call", call=lambda kind, _: underflows.add(kind)):
        reduction = _reduced(matrix, n)
    # Entries far from the diagonal underflow as a rule, which is harmless beside larger ones.
    n -= len(reduction.done)
    rows = np.abs(reduction.matrix[:n, :n]).max(axis=1) if n > 1 else []
    if underflows and min(map(abs, [*reduction.pivots, *rows]), default=1) < _NEAR_UNDERFLOW:
        raise LostPivotError
    return reduction


def _reduced(matrix: NDArray, n: int) -> Reduction:
    is_float = matrix.dtype != object
    check_steps(n * int(np.count_nonzero(matrix)) // (3 * _ARRAY_ADVANTAGE if is_float else 3))
    matrix = matrix.copy()
    left = list(range(len(matrix)))
    pivots: list[Any] = []
    done: list[int] = []
    guide = matrix[:n, :n] if is_float else _guide(matrix, n)
    scale = None if guide is None else _equilibration(np.abs(guide))
    # Whether the result is more than a product of pivots, so that a small one does harm.
    keeps_quotients = len(matrix) > n or not is_float
    if guide is not None and _would_cancel(matrix if is_float else guide, n, len(matrix) - n):
        return Reduction(pivots, done, left, matrix)
    while n > 1:
        if guide is None or scale is None:
            found = _simplest(matrix[:n, :n])
        else:
            smallest = _smallest_safe_pivot(n, len(matrix) - n) if keeps_quotients else 0
            found = _largest(guide, scale, smallest)
            if found and not (is_float or matrix[found].has_invertible_body()):
                break
        if found is None:
            break
        order = list(range(len(matrix)))
        for place, row in enumerate(sorted(found)):
            order[place], order[row] = order[row], order[place]
            _swap(matrix, place, row)
        left = [left[i] for i in order]
        pivots.append(matrix[0, 1])
        _update(matrix)
        if guide is not None and scale is not None:
            if not is_float:
                guide = guide[np.ix_(order[:n], order[:n])]
                _update(guide)
            guide, scale = guide[2:, 2:], scale[order[2:n]]
        done += left[:2]
        matrix, left, n = matrix[2:, 2:], left[2:], n - 2
    return Reduction(pivots, done, left, matrix)


def number_pfaffian(matrix: NDArray) -> Terms:
    """The Pfaffian of floats or rationals, through a determinant if the rows fall in two sets."""
    if len(matrix) % 2:
        return ZERO
    side = two_colouring(matrix.astype(bool))
    if side is None:
        matrix, scale = _in_like_units(matrix)
        reduction = complete_squares(matrix, len(matrix))
        if reduction.left:
            return ZERO
        factor = float_product(reduction.pivots, scale) if scale else reduction.factor()
        order = reduction.done
    else:
        rows, columns = np.flatnonzero(side), np.flatnonzero(~side)
        if len(rows) != len(columns):
            return ZERO
        factor = determinant(matrix[np.ix_(rows, columns)])
        order = np.column_stack([rows, columns]).ravel().tolist()
    return factor if ordered_product(order)[1] > 0 else -factor


def _in_like_units(matrix: NDArray) -> tuple[NDArray, int]:
    """Floats scaled so that no update overflows, and the power of 2 that the Pfaffian lost."""
    if matrix.dtype == object:
        return matrix, 0
    exponents = np.frexp(_equilibration(np.abs(matrix)))[1]
    return times_power_of_two(matrix, exponents + exponents[:, None]), -int(exponents.sum())


def two_colouring(linked: NDArray) -> NDArray | None:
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


def _guide(matrix: NDArray, n: int) -> NDArray | None:
    """The sizes to choose pivots by, or None if rounding cannot make one worse than another."""
    entries = [entry for entry in matrix.flat if isinstance(entry, Terms) and entry]
    has_sources = len(matrix) > n
    if not any(has_floats(e) or (has_sources and will_be_rounded(e)) for e in entries):
        return None
    upper = np.triu_indices(n, 1)
    guide = np.zeros((n, n), complex)
    # With no values to go by it stays zero, and nothing is divided by.
    guide[upper] = sample_values([entry.body() for entry in matrix[upper]]) or 0
    return guide - guide.T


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
    if _cost_without_dividing(n, sources) <= 3e7:
        return 0.1
    return 1e-3 if n <= 5 else 1e-11


def _would_cancel(entries: NDArray, n: int, sources: int) -> bool:
    """Entries of very different sizes do the same harm as a small pivot, and are left likewise."""
    if not sources or _cost_without_dividing(n, sources) > 1e6:
        return False
    sizes = np.abs(entries[entries != 0])
    return bool(len(sizes)) and sizes.max() / _WIDE_SPREAD > sizes.min()


def _cost_without_dividing(n: int, sources: int) -> float:
    return count_monomials(sources, n) * 2 ** (n // 2) if n <= 40 else np.inf


def _largest(block: NDArray, scale: NDArray, smallest: float) -> tuple[int, int] | None:
    size = np.abs(block) * scale * scale[:, None]
    u, v = divmod(int(size.argmax()), len(size))
    return (u, v) if size[u, v] > smallest else None


def _simplest(block: NDArray) -> tuple[int, int] | None:
    """An exact pivot that is shown to be nonzero, and makes little growth."""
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
