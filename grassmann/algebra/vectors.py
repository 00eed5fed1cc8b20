"""Vectors of elements, so that an action can be written `bar @ A @ theta`."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from numbers import Integral
from typing import Any, SupportsIndex, cast, overload

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from grassmann.algebra.arguments import Operand, as_array, entrywise, is_array, is_listing, quote
from grassmann.algebra.element import Element, Side, element_of, form_of, is_operand
from grassmann.algebra.storage import deferred, forms
from grassmann.errors import InputError, InputTypeError

_REFLECTED = {
    np.add: "__radd__",
    np.subtract: "__rsub__",
    np.multiply: "__rmul__",
    np.matmul: "__rmatmul__",
}


class _Contracting:
    """`@` for a list of elements. Its two results are told apart for type checkers."""

    __slots__ = ()
    _op_priority = 100.0  # A SymPy matrix on the left hands the operation over.

    @overload
    def __matmul__(self, other: Sequence[Operand]) -> Element: ...
    @overload
    def __matmul__(self, other: Sequence[Sequence[Operand]]) -> "Vector": ...
    @overload
    def __matmul__(self, other: object) -> Any: ...
    def __matmul__(self, other: Any) -> Any:
        return _contract(self, other, on_left=True)

    @overload
    def __rmatmul__(self, other: Sequence[Operand]) -> Element: ...
    @overload
    def __rmatmul__(self, other: Sequence[Sequence[Operand]]) -> "Vector": ...
    @overload
    def __rmatmul__(self, other: object) -> Any: ...
    def __rmatmul__(self, other: Any) -> Any:
        return _contract(self, other, on_left=False)


class Generators(_Contracting, tuple[Element, ...]):
    """A tuple that also takes `@`."""

    __slots__ = ()

    @overload
    def __getitem__(self, index: SupportsIndex) -> Element: ...
    @overload
    def __getitem__(self, index: slice) -> "Generators": ...
    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        return Generators(found) if isinstance(index, slice) else found


class Vector(_Contracting, Sequence[Element]):
    """An immutable list of elements with `+`, `-`, scaling and `@`.

    >>> import grassmann as gr
    >>> bar, theta = gr.pairs("theta", 2)
    >>> bar @ [[1, 2], [0, 3]] @ theta
    θ̄₁θ₁ + 2*θ̄₁θ₂ + 3*θ̄₂θ₂
    """

    __slots__ = ("_entries",)

    def __init__(self, entries: Iterable[Any]) -> None:
        if not is_listing(entries):
            raise InputTypeError(f"a Vector is made from a list, not from {quote(entries)}")
        self._entries = tuple(e if type(e) is Element else Element(e) for e in entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __iter__(self) -> Iterator[Element]:
        return iter(self._entries)

    @overload
    def __getitem__(self, index: int) -> Element: ...
    @overload
    def __getitem__(self, index: slice | Iterable[int]) -> "Vector": ...
    def __getitem__(self, index: Any) -> "Element | Vector":
        if isinstance(index, slice):
            return Vector(self._entries[index])
        if isinstance(index, Integral):
            return self._entries[int(index)]
        return Vector(np.array(self._entries, dtype=object)[list(index)])

    def __eq__(self, other: object) -> bool:
        return self._entries == other._entries if isinstance(other, Vector) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._entries)

    def __neg__(self) -> "Vector":
        return Vector(-entry for entry in self)

    def __add__(self, other: Any) -> "Vector":
        return Vector(mine + theirs for mine, theirs in zip(self, self._like(other), strict=True))

    def __radd__(self, other: Any) -> "Vector":
        return self + other

    def __sub__(self, other: Any) -> "Vector":
        return self + -self._like(other)

    def __rsub__(self, other: Any) -> "Vector":
        return -self + other

    def __mul__(self, factor: Operand) -> "Vector":
        return Vector(entry * _scale(factor) for entry in self)

    def __rmul__(self, factor: Operand) -> "Vector":
        return Vector(_scale(factor) * entry for entry in self)

    def __truediv__(self, divisor: Operand) -> "Vector":
        return self * (1 / _scale(divisor))

    def __array_ufunc__(self, function: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        """`np.exp(v)` is a vector, and so is `A @ v` for an array A."""
        if method != "__call__" or options:
            return NotImplemented
        if function.nin == 1:
            return Vector(map(function, self))
        if function in _REFLECTED and inputs[1] is self:
            return getattr(self, _REFLECTED[function])(inputs[0])
        return NotImplemented

    @overload
    def diff(self, variable: Operand, *more: Operand | Side, side: Side = ...) -> "Vector": ...
    @overload
    def diff(self, variable: Iterable[Any], *more: Any, side: Side = ...) -> Any: ...
    def diff(self, variable: Any, *more: Any, side: Side = "left") -> Any:
        """The derivative of each entry. By a vector, an array with a gradient in each row."""
        return entrywise(self, lambda entry: entry.diff(variable, *more, side=side))

    def subs(self, mapping: Any, new: Any = None, **options: bool) -> "Vector":
        """`Element.subs` on each entry."""
        mapping = list(mapping) if isinstance(mapping, Iterator) else mapping
        return Vector(entry.subs(mapping, new, **options) for entry in self)

    def conjugate(self, **options: Any) -> "Vector":
        """`Element.conjugate` on each entry."""
        return Vector(entry.conjugate(**options) for entry in self)

    def __repr__(self) -> str:
        return f"[{', '.join(map(repr, self))}]"

    def to_latex(self) -> str:
        """LaTeX for math mode."""
        entries = r",\ ".join(entry.to_latex() for entry in self)
        return rf"\left({entries}\right)"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.to_latex()}$"

    def _latex(self, printer: object) -> str:
        """The hook by which `sympy.latex` prints a vector."""
        return self.to_latex()

    def _like(self, other: Any) -> "Vector":
        vector = Vector(other)
        if len(vector) != len(self):
            raise InputError(f"cannot add vectors of lengths {len(self)} and {len(vector)}")
        return vector


@entrywise.register(Vector)
@entrywise.register(Generators)
def _vector_of_values(vector: Sequence[Element], function: Callable[[Any], Any]) -> Any:
    values = list(map(function, vector))
    return np.array(values, dtype=object) if any(map(is_array, values)) else Vector(values)


def square_array(matrix: Any, role: str = "the matrix") -> NDArray:
    array = as_array(matrix)
    if array.shape == (0,):
        return array.reshape(0, 0)
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise InputError(f"{role} must be square, but its shape is {array.shape}")
    return array


def _contract(vector: Any, other: Any, *, on_left: bool) -> Element | Vector:
    mine = [form_of(entry) for entry in vector]
    if isinstance(other, _Contracting):
        theirs = [form_of(entry) for entry in cast(Vector, other)]
        if (form := deferred.dot(*((mine, theirs) if on_left else (theirs, mine)))) is not None:
            return element_of(form)
    matrix = other if hasattr(other, "tocsc") else as_array(other)  # A sparse one stays sparse.
    if (entries := deferred.times_matrix(mine, matrix, on_left=on_left)) is not None:
        return Vector(map(element_of, entries))
    array = as_array(matrix)
    if array.ndim not in (1, 2) or array.shape[0 if on_left else -1] != len(mine):
        raise InputError(
            f"cannot multiply a vector of length {len(mine)} by an array of shape {array.shape}"
        )
    if array.ndim == 1:
        return _dot(mine, array, on_left)
    return Vector(_dot(mine, line, on_left) for line in (array.T if on_left else array))


def _dot(mine: list[forms.Form], line: NDArray, on_left: bool) -> Element:
    products = []
    for form, value in zip(mine, line.tolist(), strict=True):
        if not (value is sp.S.Zero or (type(value) in (int, float) and not value)):
            pair = (form, form_of(value)) if on_left else (form_of(value), form)
            products.append(forms.product(*pair))
    return element_of(forms.Sum.of(*products))


def _scale(factor: Any) -> Element:
    if not is_operand(factor):
        raise InputTypeError("`*` scales a vector by an element; for a matrix or a vector use `@`")
    return Element(factor)
