"""Deciding whether two sides are equal, and saying no more than is known.

Monomials are independent, so the sides are equal just when each pair of coefficients is. A pair
is proved equal by exact rewriting, and unequal by a certain counterexample. All else is undecided.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from grassmann.algebra import forms
from grassmann.algebra.element import Element, element_of, form_of, is_operand
from grassmann.algebra.monomials import name_order, ordered_product, reading_order
from grassmann.algebra.rings import EXPRESSIONS, FLOATS
from grassmann.algebra.terms import Terms
from grassmann.algebra.vectors import as_array
from grassmann.errors import InputError, InputTypeError, TooLargeError
from grassmann.proofs.identities import is_identically_zero
from grassmann.proofs.slips import is_transpose, name_slip
from grassmann.proofs.verdicts import Verdict, Witness, describe_difference
from grassmann.proofs.witnesses import counterexample

# Where large floats cancel, this share of them may be left in any coefficient.
_CANCELLATION = 1e-13
# Most slips show in the lowest terms, which even a huge exponential yields at once.
_LOW_GRADE = 2


class Difference(NamedTuple):
    """A monomial whose coefficients are not the same in normal form."""

    monomial: Element
    left: sp.Expr
    right: sp.Expr
    entry: tuple[int, ...] | None


def verify(lhs: Any, rhs: Any) -> Verdict:
    """Prove or refute that two elements, scalars, vectors or matrices are equal.

    Proved means equal for all values of the symbols at which both sides are defined.

    >>> import grassmann as gr
    >>> a, b = gr.generators("a b")
    >>> verify(gr.exp(a*b), 1 - b*a)
    proved
    >>> verify(a*b, b*a)
    refuted: the two sides differ by an overall sign
      the coefficient of a*b is 1 on the left and -1 on the right
    """
    left, right = _alike(_read(lhs), _read(rhs))
    is_scalar = left.ndim == 0
    left, right = np.atleast_1d(left, right)
    if left.shape != right.shape:
        slip = "one side is the other, transposed" if is_transpose(left, right) else None
        return Verdict("refuted", f"the shapes are {left.shape} and {right.shape}", slip=slip)
    verdict = Verdict("proved")
    try:
        for difference, noise in _differences(left, right, is_scalar):
            monomial, first, second, entry = difference
            # The search comes first: it is quicker than simplifying, and guards against it.
            if found := counterexample(first, second, noise):
                witness = Witness(monomial, first, second, *found, entry)
                slip = name_slip(left, right, first, second)
                return Verdict("refuted", str(witness), witness, slip)
            if verdict and not _are_equal(first, second):
                verdict = _undecided(difference)
    except TooLargeError as error:
        return Verdict("undecided", str(error))
    return verdict


def _read(side: Any) -> NDArray:
    """An array of elements, with no axes for a single one."""
    if isinstance(side, str):
        raise InputTypeError("verify takes elements, not text: read the text with `parse` first")
    array = np.array(side, object) if is_operand(side) else as_array(getattr(side, "matrix", side))
    return np.asarray(np.frompyfunc(Element, 1, 1)(array), object)


def _alike(left: NDArray, right: NDArray) -> tuple[NDArray, NDArray]:
    """Match a vector with a row or a column, a scalar with a 1×1 matrix, and 0 with any shape."""
    if left.ndim > right.ndim:
        return _alike(right, left)[::-1]
    if left.ndim == right.ndim:
        return left, right
    if left.squeeze().shape == right.squeeze().shape:
        return left.reshape(right.shape), right
    if left.ndim == 0:
        if left.item():
            raise InputError(f"cannot compare a scalar with an array of shape {right.shape}")
        return np.broadcast_to(left, right.shape), right
    return left, right


def _differences(lhs: NDArray, rhs: NDArray, is_scalar: bool) -> Iterator[tuple[Difference, float]]:
    """Each difference, lowest grade first, with the rounding noise that it must exceed."""
    for index in np.ndindex(lhs.shape):
        if lhs[index] == rhs[index]:
            continue
        sides = form_of(lhs[index]), form_of(rhs[index])
        for is_low in (True, False):
            left, right = (
                forms.up_to_grade(side, _LOW_GRADE) if is_low else forms.expand(side)
                for side in sides
            )
            noise = _CANCELLATION * max(_largest_float(left), _largest_float(right))
            masks = (left.exact() - right.exact()).by_mask
            orders = [reading_order(m) for m in masks if is_low or m.bit_count() > _LOW_GRADE]
            for order in sorted(orders, key=lambda o: (len(o), list(map(name_order, o)))):
                mask, sign = ordered_product(order)
                pair = sign * left.coefficient(mask), sign * right.coefficient(mask)
                monomial = element_of(Terms.monomial(order))
                yield Difference(monomial, *pair, None if is_scalar else index), noise


def _largest_float(terms: Terms) -> float:
    if terms.ring is FLOATS:
        return max(abs(c) for c in terms.by_mask.values() if isinstance(c, float | complex))
    if terms.ring is EXPRESSIONS:
        floats = sp.Tuple(*terms.by_mask.values()).atoms(sp.Float)
        return max((abs(float(number)) for number in floats), default=0.0)
    return 0.0


def _are_equal(left: sp.Expr, right: sp.Expr) -> bool:
    if left.has(sp.Float) or right.has(sp.Float):
        return False
    return is_identically_zero((Element(left) - right).body)


def _undecided(difference: Difference) -> Verdict:
    if difference.left.has(sp.Float) or difference.right.has(sp.Float):
        why = "with floats, that may be rounding: use exact numbers"
    else:
        why = "no rewriting made these equal, and no values were found that tell them apart"
    return Verdict("undecided", f"{describe_difference(*difference)}\n{why}")
