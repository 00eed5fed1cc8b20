"""Pfaffians, determinants and inverses of matrices whose entries are elements."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from grassmann.algebra.element import Element, quote, require_parity, terms_of
from grassmann.algebra.generators import measure, scratch_generators
from grassmann.algebra.rings import FLOATS, RATIONALS
from grassmann.algebra.vectors import square_array
from grassmann.calculus.functions import exp
from grassmann.calculus.integration import integrate
from grassmann.calculus.pivoting import number_pfaffian
from grassmann.errors import InputError, SingularError

# How far from antisymmetric rounding may have left floats, beside the largest entry.
_ROUNDING = 1e-12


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
        return number_pfaffian(_antisymmetric_part(floats)).coefficient(0)
    entries = element_array(array, 0, "the matrix")
    for i, j in np.argwhere(np.triu(entries != -entries.T)):
        if (entries[i, j] + entries[j, i]).simplify():
            raise _not_antisymmetric(array, i, j)
    xi = scratch_generators(len(array))
    value = integrate(exp(xi @ np.triu(entries, 1) @ xi), *reversed(xi))
    return value if any(isinstance(entry, Element) for entry in array.flat) else value.body


def det(matrix: Any) -> Element:
    """The determinant of a matrix of even elements.

    >>> import grassmann as gr
    >>> a, b = gr.generators("a b")
    >>> det([[1 + a*b, 2], [3, 4]])
    -2 + 4*a*b
    """
    return determinant(element_array(square_array(matrix), 0, "the matrix"))


def determinant(matrix: NDArray) -> Element:
    """The determinant of even entries, as the Gaussian integral that it is."""
    both = scratch_generators(2 * len(matrix))
    bar, theta = both[::2], both[1::2]
    return integrate(exp(bar @ matrix @ theta), *measure(bar, theta))


def inverse(matrix: NDArray, role: str) -> NDArray:
    """Gauss–Jordan elimination. It multiplies only from the left, so entries need not commute."""
    n = len(matrix)
    rows = np.hstack([matrix, element_array(np.eye(n, dtype=int), 0, role)])
    for k in range(n):
        best = max(range(k, n), key=lambda i: _merit_as_pivot(rows[i, k]))
        if not terms_of(rows[best, k]).has_invertible_body():
            raise SingularError(f"{role} has no inverse: the body of its determinant is zero")
        rows[[k, best]] = rows[[best, k]]
        rows[k] = (1 / rows[k, k]) * rows[k]
        for i in range(n):
            if i != k and rows[i, k]:
                rows[i] -= rows[i, k] * rows[k]
    return rows[:, n:]


def element_array(array: NDArray, parity: int, role: str) -> NDArray:
    """The entries as elements, which must all have this parity."""
    elements = np.empty(array.shape, dtype=object)
    for (i, j), entry in np.ndenumerate(array):
        elements[i, j] = Element(entry)
        require_parity(elements[i, j], parity, f"entry [{i}, {j}] of {role}")
    return elements


def _merit_as_pivot(entry: Element) -> tuple[bool, Any]:
    """Among numbers the largest, for accuracy; among formulas the shortest."""
    terms = terms_of(entry)
    if not terms.has_invertible_body():
        return False, 0
    body = terms.body()
    return True, abs(body.within(FLOATS)[0]) if body.is_numeric() else -body.length()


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
