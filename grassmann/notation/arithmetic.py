"""The operators of a text, on elements, vectors and matrices, each within the limits."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grassmann.algebra.element import Element, element_of, form_of, quote, terms_of
from grassmann.algebra.forms import Sum
from grassmann.algebra.vectors import square_array
from grassmann.errors import InputError
from grassmann.gaussian import matrices
from grassmann.notation.scope import MOST_ROWS, Value
from grassmann.notation.sizes import check_power, check_product, check_sum, require, size_of, spend

_HIGHEST_MATRIX_POWER = 100
_MOST_SYMBOLS_TO_INVERT = 25
_WORK_OF_A_PRODUCT = 200


def element(value: Any) -> Element:
    if not isinstance(value, Element):
        raise InputError(f"expected a single element, not {kind_of(value)}")
    return value


def matrix(value: Any) -> NDArray:
    if np.ndim(value) != 2:
        raise InputError(f"expected a matrix, not {kind_of(value)}")
    return value


def whole_number(value: Any, most: int, role: str) -> int:
    number = element(value).body
    if value != number or not number.is_Integer or not 0 <= number <= most:
        raise InputError(f"{role} must be a whole number from 0 to {most}, not {quote(value)}")
    return int(number)


def kind_of(value: Any) -> str:
    if isinstance(value, Element):
        return "a single element"
    if value.ndim == 1:
        return f"a vector of length {len(value)}"
    return "a {}×{} matrix".format(*value.shape)


def each(function: Any, *values: Value) -> Value:
    """Apply a function of elements entry by entry."""
    if all(isinstance(value, Element) for value in values):
        return function(*values)
    return np.frompyfunc(function, len(values), 1)(*values)


def checked(value: Value) -> Value:
    for entry in np.ravel(value) if isinstance(value, np.ndarray) else [value]:
        size = size_of(entry)
        size.require_small()
        spend(size.work)
    return value


def stack(entries: Sequence[Value]) -> NDArray:
    """[a, b] is a vector, and [[a, b], [c, d]] a matrix."""
    shapes = {_shape(entry) for entry in entries}
    if len(shapes) > 1 or len(shapes.pop()) > 1:
        raise InputError("a list must hold single elements, or rows of equal length")
    array = np.array(entries, dtype=object)
    if array.ndim == 2:
        require(max(array.shape), MOST_ROWS, f"a matrix of over {MOST_ROWS} rows or columns")
    return array


def add(terms: Sequence[Value]) -> Value:
    for term in terms:
        if _shape(term) != _shape(terms[0]):
            has_matrix = 2 in (len(_shape(term)), len(_shape(terms[0])))
            hint = ": eye(n) is the unit matrix" if has_matrix else ""
            raise InputError(f"cannot add {kind_of(terms[0])} and {kind_of(term)}{hint}")
    if isinstance(terms[0], Element):
        check_sum(terms)  # type: ignore[arg-type]
        return checked(element_of(Sum.of(*map(form_of, terms))))
    total = np.empty(_shape(terms[0]), dtype=object)
    for index in np.ndindex(total.shape):
        total[index] = add([term[index] for term in terms])  # type: ignore[index]
    return total


def multiply(left: Value, right: Value) -> Value:
    """As on paper: between vectors and matrices, the matrix product."""
    if isinstance(left, Element) or isinstance(right, Element):
        return each(_multiply_elements, left, right)
    if left.shape[-1] != right.shape[0]:
        raise InputError(f"cannot multiply {kind_of(left)} by {kind_of(right)}")
    if left.ndim == 2:
        return stack([multiply(row, right) for row in left])
    if right.ndim == 2:
        return stack([multiply(left, column) for column in right.T])
    spend(_WORK_OF_A_PRODUCT * len(left))
    return add(list(map(_multiply_elements, left, right)))


def power(base: Value, exponent: Value) -> Value:
    exponent = element(exponent)
    if isinstance(base, Element):
        check_power(base, exponent.body)
        return checked(base**exponent)
    result = eye(len(square_array(matrix(base))))
    if exponent.body.is_negative:
        base, exponent = inverse(base), -exponent
    for _ in range(whole_number(exponent, _HIGHEST_MATRIX_POWER, "the power of a matrix")):
        result = multiply(result, base)
    return result


def eye(n: int) -> Value:
    return each(Element, np.eye(n, dtype=int))


def determinant(value: Value) -> Element:
    return matrices.determinant(matrices.element_array(square_array(matrix(value)), 0, "det"))


def inverse(value: Value) -> Value:
    if isinstance(value, Element):
        return checked(1 / value)
    array = square_array(matrix(value))
    symbols = set().union(*(terms_of(entry).ring.variables for entry in array.flat))
    require(len(symbols), _MOST_SYMBOLS_TO_INVERT, "the inverse of a matrix of so many symbols")
    return checked(matrices.inverse(array, "the matrix"))


def _shape(value: Value) -> tuple[int, ...]:
    return () if isinstance(value, Element) else value.shape


def _multiply_elements(left: Element, right: Element) -> Value:
    check_product(left, right)
    return checked(left * right)
