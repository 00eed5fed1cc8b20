"""The values of a text, beside elements, arrays of them, and the operators, kets and bras."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from grassmann.algebra.element import Element
from grassmann.errors import InputError

Value = Any


class Row(np.ndarray):
    """A vector that was transposed. Any other is a row or a column as its place demands."""


class Space(NamedTuple):
    """The values of an index. The matrices, by rows, lower and raise it where its height counts."""

    name: str
    span: range
    lowering: tuple[tuple[int, ...], ...] = ()
    raising: tuple[tuple[int, ...], ...] = ()


class Axis(NamedTuple):
    space: Space
    height: str = "_"


@dataclass(frozen=True, eq=False)
class Tensor:
    """An array with an axis of spinors or of spacetime."""

    array: NDArray
    axes: tuple[Axis, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return self.array.shape


@dataclass(frozen=True, eq=False)
class Action:
    """A derivative or an integral that waits for what it acts on, or a sum or product of such.

    `variables` has those that it acts by. `measure` is set if it is nothing but differentials.
    """

    act: Callable[[Value], Value]
    variables: frozenset[Any]
    measure: tuple[Any, ...] = ()


def plain_space(length: int) -> Space:
    return Space("", range(1, length + 1))


def axes_of(value: Value) -> tuple[Axis, ...]:
    if isinstance(value, Tensor):
        return value.axes
    return tuple(Axis(plain_space(length)) for length in shape_of(value))


def with_axes(array: Value, axes: tuple[Axis, ...]) -> Value:
    return Tensor(array, axes) if any(axis.space.name for axis in axes) else array


def array_of(value: Value) -> NDArray:
    """The entries of any value, with no axes for a single one."""
    if isinstance(value, Tensor | np.ndarray):
        return value.array if isinstance(value, Tensor) else value
    array = np.empty((), object)
    array[()] = value
    return array


def shape_of(value: Value) -> tuple[int, ...]:
    return value.shape if isinstance(value, np.ndarray | Tensor) else ()


def entries(*values: Value) -> list[Value]:
    return [entry for value in values for entry in array_of(value).flat]


def each(function: Callable[[Any], Any], value: Value) -> Value:
    """Apply a function entry by entry."""
    if isinstance(value, Tensor):
        return Tensor(each(function, value.array), value.axes)
    if not isinstance(value, np.ndarray):
        return function(value)
    result = np.empty_like(value, dtype=object)
    for index in np.ndindex(value.shape):
        result[index] = function(value[index])
    return result


def kind_of(value: Value) -> str:
    if isinstance(value, Tensor):
        names = " and ".join(dict.fromkeys(axis.space.name or "plain" for axis in value.axes))
        return f"a value with {len(value.axes)} {names} ind{'ices' if value.axes[1:] else 'ex'}"
    match shape_of(value):
        case (length,):
            return f"a vector of length {length}"
        case (rows, columns):
            return f"a {rows}×{columns} matrix"
        case (_, *_):
            return f"an array of shape {value.shape}"
    words = {"Element": "a single element", "Action": "a derivative with nothing to act on"}
    words |= {"Operator": "an operator", "Ket": "a ket", "Bra": "a bra"}
    return words.get(type(value).__name__, f"a {type(value).__name__}")


def element(value: Value) -> Element:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if not isinstance(value, Element):
        raise InputError(f"expected a single element, not {kind_of(value)}")
    return value


def matrix(value: Value) -> NDArray:
    if not isinstance(value, np.ndarray) or value.ndim != 2:
        raise InputError(f"expected a matrix, not {kind_of(value)}")
    return value


def is_square(value: Value) -> bool:
    return len(shape := shape_of(value)) == 2 and shape[0] == shape[1]
