"""Deciding whether two sides are equal, and saying no more than is known.

Monomials are independent, so the sides are equal just when each pair of coefficients is. A pair
is proved equal by exact rewriting, and unequal by a certain counterexample. All else is undecided.
"""

from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from grassmann.algebra.element import Element, is_operand
from grassmann.algebra.vectors import as_array
from grassmann.errors import InputError, InputTypeError, TooLargeError
from grassmann.verifying.differences import differences, largest_float
from grassmann.verifying.identities import is_identically_zero
from grassmann.verifying.slips import is_transpose, name_slip
from grassmann.verifying.verdicts import Verdict, Witness, describe_difference
from grassmann.verifying.witnesses import counterexample

# Where large floats cancel, this share of them may be left in any coefficient.
_CANCELLATION = 1e-13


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
        for index in np.ndindex(left.shape):
            entry = None if is_scalar else index
            noise = _CANCELLATION * max(largest_float(left[index]), largest_float(right[index]))
            for monomial, first, second in differences(left[index], right[index]):
                # The search comes first: it is quicker than simplifying, and guards against it.
                if found := counterexample(first, second, noise):
                    witness = Witness(monomial, first, second, *found, entry)
                    slip = name_slip(left, right, first, second)
                    return Verdict("refuted", str(witness), witness, slip)
                if verdict and (why := _doubt(first, second)):
                    where = describe_difference(monomial, first, second, entry)
                    verdict = Verdict("undecided", f"{where}\n{why}")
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


def _doubt(left: sp.Expr, right: sp.Expr) -> str | None:
    """Why two coefficients that no values tell apart are not proved equal, if they are not."""
    if left.has(sp.Float) or right.has(sp.Float):
        return "with floats, that may be rounding: use exact numbers"
    if not is_identically_zero((Element(left) - right).body):
        return "no rewriting made these equal, and no values were found that tell them apart"
    return None
