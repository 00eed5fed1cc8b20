"""The inverse of a matrix of elements, by Gauss–Jordan elimination.

Among floats the pivot is the largest, for its row. Beside symbols no entry can be called the
largest, so there the floats are taken as the exact numbers that they store, and rounded at the end.
"""

from collections.abc import Callable

import numpy as np
import sympy as sp
from flint import fmpq, fmpq_mat
from numpy.typing import NDArray
from sympy.core.exprtools import decompose_power

from grassmann.algebra.arguments import entrywise, quote
from grassmann.algebra.bounds.limits import check_steps
from grassmann.algebra.element import Element, element_of, form_of, terms_of
from grassmann.algebra.rings import EXPRESSIONS, FLOATS
from grassmann.calculus.rounding import has_floats, marked, rounded
from grassmann.errors import SingularError

# Rounding hides that floats are singular. Up to this size it is cheap to find out exactly.
_MOST_ROWS_TO_CHECK = 100
_STEPS_PER_ENTRY = 100


def invert(matrix: NDArray, role: str) -> NDArray:
    """It multiplies only from the left, so the entries need not commute."""
    if not holds_floats(matrix):
        return _eliminate(matrix, role, _shortest)
    terms = [terms_of(entry) for entry in matrix.flat]
    if not all(each.body().is_numeric() for each in terms):
        inverse = _eliminate(_marked(matrix), role, _shortest)
        try:
            return entrywise(inverse, _rounded)
        except SingularError:
            raise _singular(role) from None
    bodies = np.reshape([_body(entry) for entry in matrix.flat], matrix.shape)
    if not bodies.any(axis=1).all() or _is_singular(bodies):
        raise _singular(role)
    scales = np.ldexp(1.0, -np.frexp(np.abs(bodies).max(axis=1))[1])
    if all(each.is_scalar() and (each.ring is FLOATS or not each) for each in terms):
        try:
            return entrywise(np.linalg.inv(scales[:, None] * bodies) * scales, Element)
        except np.linalg.LinAlgError:
            raise _singular(role) from None
    return _eliminate(matrix, role, lambda entry, row: abs(_body(entry)) * scales[row])


def holds_floats(matrix: NDArray) -> bool:
    return any(has_floats(terms_of(entry)) for entry in matrix.flat)


def exactly(function: Callable[[NDArray], Element], matrix: NDArray) -> Element:
    """A rational function of a matrix that holds floats, with one rounding, at the end."""
    return _rounded(function(_marked(matrix)))


def over_stand_ins(function: Callable[[NDArray], Element], matrix: NDArray) -> Element:
    """A rational function of a matrix, with symbols for its exponentials so that FLINT does it."""
    symbols: dict[sp.Expr, sp.Dummy] = {}

    def replace(value: sp.Expr) -> sp.Expr:
        if value.is_Add or value.is_Mul or (value.is_Pow and value.exp.is_Integer):
            return value.func(*map(replace, value.args))
        if not (isinstance(value, sp.exp) or value is sp.E):
            return value
        base, k = decompose_power(value)
        return symbols.setdefault(base, sp.Dummy()) ** k

    if holds_floats(matrix) or all(terms_of(e).ring is not EXPRESSIONS for e in matrix.flat):
        return function(matrix)
    result = function(entrywise(matrix, lambda entry: element_of(terms_of(entry).map(replace))))
    return result.subs({symbol: value for value, symbol in symbols.items()})


def identity(n: int) -> NDArray:
    return entrywise(np.eye(n, dtype=int), Element)


def _eliminate(matrix: NDArray, role: str, merit: Callable[[Element, int], float]) -> NDArray:
    """`merit` rates an entry as a pivot, given the row that it started in."""
    n = len(matrix)
    check_steps(_STEPS_PER_ENTRY * n * int(np.count_nonzero(matrix)))
    rows, left, order = np.hstack([matrix, identity(n)]), list(range(n)), []
    for k in range(n):
        ranked = sorted(left, key=lambda i: -merit(rows[i, k], i))
        best = next((i for i in ranked if terms_of(rows[i, k]).has_invertible_body()), None)
        if best is None:
            raise _singular(role, [rows[i, k] for i in left])
        left.remove(best)
        order.append(best)
        rows[best] = (1 / rows[best, k]) * rows[best]
        for i in range(n):
            if i != best and rows[i, k]:
                rows[i] -= rows[i, k] * rows[best]
    return rows[order, n:]


def _marked(matrix: NDArray) -> NDArray:
    return entrywise(matrix, lambda entry: element_of(marked(terms_of(entry))))


def _rounded(value: Element) -> Element:
    return element_of(rounded(form_of(value)))


def _shortest(entry: Element, row: int) -> float:
    body = terms_of(entry).body()
    return 0 if body.is_numeric() else -body.length()


def _body(entry: Element) -> complex:
    return 1.0 * terms_of(entry).body().within(FLOATS).get(0, 0)


def _is_singular(floats: NDArray) -> bool:
    if len(floats) > _MOST_ROWS_TO_CHECK:
        return False
    if np.iscomplexobj(floats):
        floats = np.block([[floats.real, -floats.imag], [floats.imag, floats.real]])
    exact = [[fmpq(*x.as_integer_ratio()) for x in row] for row in floats.tolist()]
    return not fmpq_mat(exact).det()


def _singular(role: str, pivots: list[Element] | None = None) -> SingularError:
    for body in (terms_of(pivot).body() for pivot in pivots or ()):
        if body and body.ring.is_zero(body.by_mask[0]) is None:
            shown = quote(body.coefficient(0))
            return SingularError(f"cannot invert {role}: cannot tell whether {shown} is zero")
    return SingularError(f"{role} has no inverse: the body of its determinant is zero")
