"""Vectors of elements, so that an action can be written `bar @ A @ theta`."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from numbers import Integral
from typing import Any, overload

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from grassmann.algebra import forms
from grassmann.algebra.element import Element, element_of, form_of, is_operand, quote
from grassmann.algebra.rings import FLOATS
from grassmann.algebra.terms import Terms
from grassmann.errors import InputError, InputTypeError


class Vector(Sequence[Element]):
    """An immutable list of elements with `+`, `-`, scaling and `@`.

    >>> import grassmann as gr
    >>> bar, theta = gr.pairs("theta", 2)
    >>> bar @ [[1, 2], [0, 3]] @ theta
    θ̄₁θ₁ + 2*θ̄₁θ₂ + 3*θ̄₂θ₂
    """

    __slots__ = ("_entries",)
    # These make a NumPy array or a SymPy matrix on the left hand the operation over.
    __array_ufunc__ = None
    _op_priority = 100.0

    def __init__(self, entries: Iterable[Any]) -> None:
        if not _is_listing(entries):
            raise InputTypeError(f"a Vector is made from a list, not from {quote(entries)}")
        self._entries = tuple(map(Element, entries))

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

    __radd__ = __add__

    def __sub__(self, other: Any) -> "Vector":
        return self + -self._like(other)

    def __rsub__(self, other: Any) -> "Vector":
        return -self + other

    def __mul__(self, factor: Any) -> "Vector":
        return Vector(entry * _scale(factor) for entry in self)

    def __rmul__(self, factor: Any) -> "Vector":
        return Vector(_scale(factor) * entry for entry in self)

    def __truediv__(self, divisor: Any) -> "Vector":
        return self * (1 / _scale(divisor))

    def __matmul__(self, other: Any) -> Any:
        return self._contract(other, on_left=True)

    def __rmatmul__(self, other: Any) -> Any:
        return self._contract(other, on_left=False)

    def conjugate(self) -> "Vector":
        return Vector(entry.conjugate() for entry in self)

    def __repr__(self) -> str:
        return f"[{', '.join(map(repr, self))}]"

    def _repr_latex_(self) -> str:
        entries = r",\ ".join(entry.to_latex() for entry in self)
        return rf"$\displaystyle \left({entries}\right)$"

    def _like(self, other: Any) -> "Vector":
        vector = Vector(other)
        if len(vector) != len(self):
            raise InputError(f"cannot add vectors of lengths {len(self)} and {len(vector)}")
        return vector

    def _contract(self, other: Any, *, on_left: bool) -> "Element | Vector":
        array = as_array(other)
        if array.ndim not in (1, 2) or array.shape[0 if on_left else -1] != len(self):
            raise InputError(
                f"cannot multiply a vector of length {len(self)} by an array of shape {array.shape}"
            )
        if array.ndim == 1:
            return self._dot(array, on_left)
        return Vector(self._dot(line, on_left) for line in (array.T if on_left else array))

    def _dot(self, line: NDArray, on_left: bool) -> Element:
        mine = [form_of(entry) for entry in self]
        if line.dtype.kind in "fc" and np.isfinite(line).all() and (masks := _plain_masks(mine)):
            return element_of(Terms.settled(FLOATS, dict(zip(masks, line.tolist(), strict=True))))
        theirs = [form_of(value) for value in line.tolist()]
        pairs = zip(mine, theirs, strict=True) if on_left else zip(theirs, mine, strict=True)
        return element_of(forms.Sum.of(*(forms.product(*pair) for pair in pairs)))


def as_array(value: Any) -> NDArray:
    """A list, or an array or matrix of any library, as an array. Exact entries stay exact."""
    if isinstance(value, np.ndarray):
        return np.asarray(value)
    if isinstance(value, sp.MatrixExpr) and not all(sp.S(n).is_Integer for n in value.shape):
        raise InputError(f"the matrix {value} has no definite size")
    if isinstance(value, sp.MatrixBase | sp.MatrixExpr):
        return np.array(sp.Matrix(value).tolist(), dtype=object).reshape(value.shape)
    if hasattr(value, "toarray"):  # one of SciPy's sparse matrices
        return value.toarray()
    if not _is_listing(value):
        raise InputTypeError(f"expected a vector or a matrix, not {quote(value)}")
    array = np.array(value if hasattr(value, "__array__") else list(value), dtype=object)
    if array.ndim == 1 and any(isinstance(row, Sequence | np.ndarray) for row in array):
        raise InputError(f"expected numbers in rows of equal length, not {quote(value)}")
    return array


def square_array(matrix: Any, role: str = "the matrix") -> NDArray:
    array = as_array(matrix)
    if array.shape == (0,):
        return array.reshape(0, 0)
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise InputError(f"{role} must be square, but its shape is {array.shape}")
    return array


def _is_listing(value: Any) -> bool:
    """A set has no order, and a mapping would give its keys."""
    return isinstance(value, Iterable) and not isinstance(value, str | set | frozenset | Mapping)


def _scale(factor: Any) -> Element:
    if not is_operand(factor):
        raise InputTypeError("`*` scales a vector by an element; for a matrix or a vector use `@`")
    return Element(factor)


def _plain_masks(entries: list[forms.Form]) -> list[int] | None:
    """The masks of entries that are distinct monomials with coefficient 1, as generators are."""
    masks = []
    for entry in entries:
        if not isinstance(entry, Terms) or len(entry) != 1:
            return None
        ((mask, value),) = entry.by_mask.items()
        if type(value) is not int or value != 1:
            return None
        masks.append(mask)
    return masks if len(set(masks)) == len(masks) else None
