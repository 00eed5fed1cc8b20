"""Sums, products and powers of the values of a text, each within the limits."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from grassmann.algebra.element import Element, element_of, form_of, quote, terms_of
from grassmann.algebra.extension import Extension
from grassmann.algebra.storage.forms import Sum
from grassmann.algebra.vectors import square_array
from grassmann.errors import InputError
from grassmann.gaussian.inversion import invert
from grassmann.notation.errors import MisfitError
from grassmann.notation.sizes import check_power, check_product, check_sum, require, size_of, spend
from grassmann.notation.values.kinds import (
    Action,
    Axis,
    Row,
    Tensor,
    Value,
    array_of,
    axes_of,
    each,
    element,
    entries,
    is_square,
    kind_of,
    matrix,
    shape_of,
    with_axes,
)

_HIGHEST_POWER = 100  # of a matrix or an operator
_MOST_SYMBOLS_TO_INVERT = 25
_WORK_OF_A_PRODUCT = 200
# The height of the left index in a product written without them: ψχ is ψ^α χ_α.
_LEFT_HEIGHT = {"spinor": "^", "dotted": "_", "spacetime": "^", "": "_"}


def whole_number(value: Value, most: int, role: str, least: int = 0) -> int:
    number = element(value).body
    if value != number or not number.is_Integer or not least <= number <= most:
        wanted = f"a whole number from {least} to {most}"
        raise InputError(f"{role} must be {wanted}, not {quote(value)}")
    return int(number)


def checked(value: Value) -> Value:
    for entry in entries(value):
        if not isinstance(entry, Action):
            size = size_of(entry.symbol if isinstance(entry, Extension) else entry)  # type: ignore[attr-defined]
            size.require_small()
            spend(size.work)
    return value


def is_zero(value: Value) -> bool:
    return isinstance(value, Element) and not value


def negative(value: Value) -> Value:
    return each(lambda f: multiply(Element(-1), f) if isinstance(f, Action) else -f, value)


def add(terms: Sequence[Value]) -> Value:
    if all(isinstance(term, Element) for term in terms):
        check_sum(terms)
        return checked(element_of(Sum.of(*map(form_of, terms))) if terms else Element(0))
    if actions := [term for term in terms if isinstance(term, Action)]:
        variables = frozenset().union(*(action.variables for action in actions))
        return Action(lambda f: add([apply(term, f) for term in terms]), variables)
    first, *rest = [term for term in terms if not is_zero(term)]
    for term in rest:
        if _spaces(term) != _spaces(first):
            has_matrix = 2 in (len(shape_of(term)), len(shape_of(first)))
            hint = ": eye(n) is the unit matrix" if has_matrix else ""
            raise MisfitError(f"cannot add {kind_of(first)} and {kind_of(term)}{hint}")
    if not shape_of(first):
        return checked(reduce(lambda f, g: f + g, rest, first))
    arrays = [array_of(at_heights(term, axes_of(first))) for term in (first, *rest)]
    total = np.empty_like(arrays[0])
    for index in np.ndindex(total.shape):
        total[index] = add([array[index] for array in arrays])
    return with_axes(total, axes_of(first))


def with_units(terms: Sequence[Value]) -> list[Value]:
    """Take each scalar among square matrices for that multiple of the unit matrix."""
    square = next(filter(is_square, terms), None)
    if square is None:
        return list(terms)
    unit: Value = eye(square.shape[0])
    if isinstance(square, Tensor):
        left, right = square.axes
        if left.space != right.space or left.height == right.height:
            return list(terms)
        unit = Tensor(unit, square.axes)
    return [multiply(term, unit) if isinstance(term, Element) else term for term in terms]


def apply(operator: Value, f: Value) -> Value:
    """An action on f. Anything else acts by multiplying."""
    if isinstance(operator, Action) and not isinstance(f, Action):
        return operator.act(f)
    return multiply(operator, f)


def multiply(left: Value, right: Value) -> Value:
    """As on paper: between vectors and matrices, the matrix product. Actions are composed."""
    if isinstance(left, Element) and isinstance(right, Element):
        check_product(left, right)
        return checked(left * right)
    if actions := [factor for factor in (left, right) if isinstance(factor, Action)]:
        variables = frozenset().union(*(action.variables for action in actions))
        if is_zero(left):  # as most entries of σ are
            return Action(lambda f: multiply(left, f), variables)
        return Action(lambda f: apply(left, apply(right, f)), variables)
    if not shape_of(left):
        if shape_of(right):
            return each(lambda entry: multiply(left, entry), right)
        return checked(left * right)
    if not shape_of(right):
        return each(lambda entry: multiply(entry, right), left)
    if isinstance(right, Row) and left.shape == (len(left),) and not isinstance(left, Row):
        return _contracted(left[:, None], np.asarray(right)[None, :])
    if _spaces(left)[-1] != _spaces(right)[0]:
        raise MisfitError(f"cannot multiply {kind_of(left)} by {kind_of(right)}")
    *outer, last = axes_of(left)
    height = _LEFT_HEIGHT[last.space.name]
    left, right = moved(left, len(outer), height), moved(right, 0, "_" if height == "^" else "^")
    product = _contracted(array_of(left), array_of(right))
    if isinstance(product, np.ndarray) and not outer:
        product = product.view(Row)
    return with_axes(product, (*outer, *axes_of(right)[1:]))


def moved(value: Value, k: int, height: str) -> Value:
    """Raise or lower the index on axis k."""
    axes = list(axes_of(value))
    space = axes[k].space
    if axes[k].height == height or not space.name:
        return value
    metric = each(Element, np.array(space.raising if height == "^" else space.lowering, object))
    array = np.moveaxis(_contracted(metric, np.moveaxis(value.array, k, 0)), 0, k)
    axes[k] = Axis(space, height)
    return Tensor(array, tuple(axes))


def at_heights(value: Value, axes: Sequence[Axis]) -> Value:
    for k, axis in enumerate(axes):
        value = moved(value, k, axis.height)
    return value


def power(base: Value, exponent: Value) -> Value:
    exponent = element(exponent)
    if isinstance(base, Element):
        check_power(base, exponent.body)
        return checked(base**exponent)
    result: Value
    if isinstance(base, np.ndarray):
        result, role = eye(len(square_array(matrix(base)))), "the power of a matrix"
        if exponent.body.is_negative:
            base, exponent = inverse(base), -exponent
    else:
        result, role = Element(1), f"the power of {kind_of(base)}"
    for _ in range(whole_number(exponent, _HIGHEST_POWER, role)):
        result = multiply(result, base)
    return result


def eye(n: int) -> NDArray:
    return each(Element, np.eye(n, dtype=int))


def inverse(value: Value) -> Value:
    if isinstance(value, Element):
        return checked(1 / value)
    array = square_array(matrix(value))
    symbols = set().union(*(terms_of(element(entry)).ring.variables for entry in array.flat))
    require(len(symbols), _MOST_SYMBOLS_TO_INVERT, "the inverse of a matrix of so many symbols")
    return checked(invert(array, "the matrix"))


def _spaces(value: Value) -> list[tuple[str, range]]:
    return [(axis.space.name, axis.space.span) for axis in axes_of(value)]


def _contracted(left: NDArray, right: NDArray) -> Value:
    """The sum over the last axis of one and the first of the other."""
    product = np.empty(left.shape[:-1] + right.shape[1:], object)
    for index in np.ndindex(product.shape):
        row, column = left[index[: left.ndim - 1]], right[(slice(None), *index[left.ndim - 1 :])]
        spend(_WORK_OF_A_PRODUCT * len(row))
        product[index] = add(list(map(multiply, row, column)))
    return product if product.ndim else product[()]
