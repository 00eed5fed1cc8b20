"""Pfaffians, determinants and inverses of matrices whose entries are elements."""

from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grassmann.algebra.element import Element, quote, require_parity, terms_of
from grassmann.algebra.generators import measure, scratch_generators
from grassmann.algebra.rings import FLOATS, RATIONALS
from grassmann.algebra.vectors import square_array
from grassmann.calculus.functions import exp
from grassmann.calculus.integration import integrate
from grassmann.calculus.pivoting import LostPivotError, number_pfaffian
from grassmann.errors import InputError
from grassmann.gaussian.inversion import exactly, holds_floats, invert

# How far from antisymmetric rounding may have left floats, beside the largest entry.
_ROUNDING = 1e-12
# Over so few, `integrate` multiplies out with no pivots, and floats could cancel to nothing.
_FEW_GENERATORS = 8


def pfaffian(matrix: Any) -> Any:
    """The Pfaffian of an antisymmetric matrix, which is ∫dξₙ…dξ₁ exp(½ ξAξ).

    It is a SymPy expression, or an `Element` if some entry is one.

    >>> import sympy as sp
    >>> x, y = sp.symbols("x y")
    >>> pfaffian([[0, x, 0, 1], [-x, 0, 2, 0], [0, -2, 0, y], [-1, 0, -y, 0]])
    x*y + 2
    """
    array = square_array(matrix)
    if (floats := _as_floats(array)) is not None:
        array = _antisymmetric_part(floats)
        with suppress(LostPivotError):
            return number_pfaffian(array).coefficient(0)
    entries = element_array(array, 0, "the matrix")
    for i, j in np.argwhere(np.triu(entries != -entries.T)):
        if (entries[i, j] + entries[j, i]).simplify():
            raise _not_antisymmetric(array, i, j)
    value = _integral_over_pairs(entries)
    return value if any(isinstance(entry, Element) for entry in array.flat) else value.body


def det(matrix: Any) -> Element:
    """The determinant of a matrix of even elements.

    >>> import grassmann as gr
    >>> a, b = gr.generators("a b")
    >>> det([[1 + a*b, 2], [3, 4]])
    -2 + 4*a*b
    """
    return determinant(element_array(square_array(matrix), 0, "the matrix"))


def inverse(matrix: Any, role: str = "the matrix") -> NDArray:
    """The inverse of a matrix of even elements, as a NumPy array. Errors call the matrix `role`.

    >>> import grassmann as gr
    >>> a, b = gr.generators("a b")
    >>> inverse([[1, a*b], [0, 2]]).tolist()
    [[1, -a*b/2], [0, 1/2]]
    """
    return invert(element_array(square_array(matrix, role), 0, role), role)


def determinant(matrix: NDArray) -> Element:
    """The determinant of even entries, as the Gaussian integral that it is."""
    if len(matrix) <= _FEW_GENERATORS // 2 and holds_floats(matrix):
        return exactly(determinant, matrix)
    both = scratch_generators(2 * len(matrix))
    bar, theta = both[::2], both[1::2]
    return integrate(exp(bar @ matrix @ theta), *measure(bar, theta))


def element_array(array: NDArray, parity: int, role: str) -> NDArray:
    """The entries as elements, which must all have this parity."""
    elements = np.empty(array.shape, dtype=object)
    for (i, j), entry in np.ndenumerate(array):
        elements[i, j] = Element(entry)
        require_parity(elements[i, j], parity, f"entry [{i}, {j}] of {role}")
    return elements


def _integral_over_pairs(entries: NDArray) -> Element:
    if len(entries) <= _FEW_GENERATORS and holds_floats(entries):
        return exactly(_integral_over_pairs, entries)
    xi = scratch_generators(len(entries))
    return integrate(exp(xi @ np.triu(entries, 1) @ xi), *reversed(xi))


def _as_floats(array: NDArray) -> NDArray | None:
    """The matrix as an array of floats, if it holds numbers alone and some of them are floats."""
    if array.dtype == object:
        entries = [terms_of(entry) for entry in array.flat if not isinstance(entry, Element)]
        if len(entries) < array.size or {e.ring for e in entries} - {RATIONALS} != {FLOATS}:
            return None
        values = [1.0 * entry.within(FLOATS).get(0, 0) for entry in entries]
        array = np.array(values).reshape(array.shape)
    return array.astype(np.result_type(array, float)) if array.dtype.kind in "fc" else None


def _antisymmetric_part(matrix: NDArray) -> NDArray:
    for i, j in np.argwhere(~np.isfinite(matrix)):
        raise InputError(f"entry [{i}, {j}] of the matrix must be finite, not {matrix[i, j]}")
    for i, j in np.argwhere(np.abs(matrix + matrix.T) > _ROUNDING * np.abs(matrix).max(initial=0)):
        raise _not_antisymmetric(matrix, i, j)
    return matrix / 2 - matrix.T / 2


def _not_antisymmetric(matrix: NDArray, i: int, j: int) -> InputError:
    upper, lower = (quote(Element(entry)) for entry in (matrix[i, j], matrix[j, i]))
    mirror = "" if i == j else f" and entry [{j}, {i}] is {lower}"
    return InputError(f"the matrix must be antisymmetric, but entry [{i}, {j}] is {upper}{mirror}")
