"""Deciding whether two sides are equal, and saying no more than is known.

Monomials are independent, so the sides are equal just when each pair of coefficients is. A pair
is proved equal by exact rewriting, and unequal by a certain counterexample. All else is undecided.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from grassmann.algebra.bounds.effort import attempt, bounded
from grassmann.algebra.bounds.limits import quick_limits
from grassmann.algebra.element import Element, is_operand, terms_of
from grassmann.algebra.extension import Cases, extension_among
from grassmann.algebra.operations.series import held
from grassmann.algebra.scalars.identities import is_identically_zero
from grassmann.algebra.vectors import as_array
from grassmann.calculus.variation import NotLocalError
from grassmann.errors import InputError, InputTypeError, TooLargeError
from grassmann.verifying.differences import differences, largest_float, separations
from grassmann.verifying.slips import is_transpose, name_slip
from grassmann.verifying.total_derivatives import read_coordinates, variations
from grassmann.verifying.verdicts import Verdict, Witness, describe_difference
from grassmann.verifying.witnesses import counterexample

# Where large floats cancel, this share of them may be left in any coefficient.
_CANCELLATION = 1e-13
# For the whole verdict, for one search that may come to nothing, and for the name of a slip.
_SECONDS, _SECONDS_TO_SEARCH, _SECONDS_FOR_SLIP = 4, 2.5, 1


class _Refutation(NamedTuple):
    """What is found within the bound. Putting it into words comes after, and cannot undo it."""

    witness: Witness
    left: NDArray
    right: NDArray
    where: str = ""

    def verdict(self) -> Verdict:
        witness, left, right, where = self
        slip = attempt(name_slip, left, right, witness.lhs, witness.rhs, seconds=_SECONDS_FOR_SLIP)
        return Verdict("refuted", f"{where}{witness}", witness, slip)


def verify(lhs: Any, rhs: Any, *, up_to_derivative: Any = None) -> Verdict:
    """Prove or refute that two elements, scalars, vectors or matrices are equal.

    Proved means equal for all values of the symbols at which both sides are defined. What takes
    more than a few seconds is undecided, unless `limits(effort=…)` allows it.

    With `up_to_derivative=t`, or a list of coordinates, they may differ by a total derivative.

    >>> import grassmann as gr
    >>> a, b = gr.generators("a b")
    >>> verify(gr.exp(a*b), 1 - b*a)
    proved
    >>> verify(a*b, b*a)
    refuted: the two sides differ by an overall sign
      the coefficient of a*b is 1 on the left and -1 on the right
    """
    coordinates = [] if up_to_derivative is None else read_coordinates(up_to_derivative)
    with quick_limits():
        try:
            with bounded(_SECONDS, "the comparison"):
                outcome = _judge(lhs, rhs, coordinates)
        except (TooLargeError, NotLocalError) as error:
            return Verdict("undecided", str(error))
        return outcome if isinstance(outcome, Verdict) else outcome.verdict()


def _judge(lhs: Any, rhs: Any, coordinates: Sequence[sp.Symbol]) -> Verdict | _Refutation:
    if (extension := extension_among(lhs, rhs)) is not None:
        return _judge_each(extension.cases(lhs, rhs), coordinates)
    left, right = _alike(_read(lhs), _read(rhs))
    if coordinates and left.shape == right.shape:
        return _judge_each(Cases(variations(left, right, coordinates)), ())
    return _compare(left, right)


def _judge_each(cases: Cases, coordinates: Sequence[sp.Symbol]) -> Verdict | _Refutation:
    verdict = Verdict("undecided", cases.gap) if cases.gap else Verdict("proved")
    for where, left, right in cases.sides:
        outcome = _judge(left, right, coordinates)
        if isinstance(outcome, _Refutation):
            return outcome._replace(where=where + outcome.where)
        if outcome.status == "refuted":
            return replace(outcome, reason=where + outcome.reason)
        if verdict and not outcome:
            verdict = replace(outcome, reason=where + outcome.reason)
    return verdict


def _compare(left: NDArray, right: NDArray) -> Verdict | _Refutation:
    is_scalar = left.ndim == 0
    left, right = np.atleast_1d(left, right)
    if left.shape != right.shape:
        slip = "one side is the other, transposed" if is_transpose(left, right) else None
        return Verdict("refuted", f"the shapes are {left.shape} and {right.shape}", slip=slip)
    # The search comes first: it is quicker than rewriting, and guards against it.
    open_questions = []
    for index in np.ndindex(left.shape):
        entry = None if is_scalar else index
        noise = _CANCELLATION * max(largest_float(left[index]), largest_float(right[index]))
        for monomial, first, second in differences(left[index], right[index]):
            apart = separations(monomial, left[index], right[index])
            found = attempt(counterexample, first, second, noise, apart, seconds=_SECONDS_TO_SEARCH)
            if found:
                return _Refutation(Witness(monomial, first, second, *found, entry), left, right)
            open_questions.append((monomial, first, second, entry))
    for monomial, first, second, entry in open_questions:
        if why := _doubt(first, second):
            where = describe_difference(monomial, first, second, entry)
            return Verdict("undecided", f"{where}\n{why}")
    return Verdict("proved")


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
    if not is_identically_zero(held(terms_of(left) - terms_of(right))):
        return "no rewriting made these equal, and no values were found that tell them apart"
    return None
