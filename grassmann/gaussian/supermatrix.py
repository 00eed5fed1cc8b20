"""Supermatrices: even entries in the diagonal blocks, and odd ones off them."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any, overload

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from grassmann.algebra.arguments import Operand, entrywise
from grassmann.algebra.element import Element, element_of, is_operand, require_parity
from grassmann.algebra.extension import Cases, Extension
from grassmann.algebra.vectors import Vector, as_array, square_array
from grassmann.errors import InputError, InputTypeError, TooLargeError
from grassmann.gaussian.inversion import identity, invert, over_stand_ins
from grassmann.gaussian.matrices import determinant, element_array
from grassmann.gaussian.spectral import matrix_function

HIGHEST_POWER = 10_000


class SuperMatrix(Extension):
    """The matrix [[A, B], [C, D]], where A and D are square and even, and B and C are odd.

    A single element stands for a 1×1 block, and 0 for an odd block of zeros.

    >>> import grassmann as gr
    >>> b, c = gr.generators("b c")
    >>> SuperMatrix(3, b, c, 2).berezinian()
    3/2 - b*c/4
    """

    __slots__ = ("_even", "_matrix")
    __array_ufunc__ = None  # A NumPy scalar on the left hands the product over.

    def __init__(self, A: Any, B: Any, C: Any, D: Any) -> None:
        A, D = (square_array(_block(M), name) for M, name in ((A, "A"), (D, "D")))
        m, n = len(A), len(D)
        self._even = m
        self._matrix = np.block(
            [
                [element_array(A, 0, "A"), _odd_block(B, (m, n), "B")],
                [_odd_block(C, (n, m), "C"), element_array(D, 0, "D")],
            ]
        )

    @staticmethod
    def of(matrix: Any, even: int) -> "SuperMatrix":
        """From all its entries, where the block A has `even` rows."""
        array = square_array(matrix)
        if not isinstance(even, Integral) or not 0 <= even <= len(array):
            raise InputError(f"A must have from 0 to {len(array)} rows, not {even!r}")
        return SuperMatrix(*_split(array, even))

    @property
    def matrix(self) -> NDArray:
        """All four blocks, as a new array of elements."""
        return self._matrix.copy()

    @property
    def blocks(self) -> tuple[NDArray, NDArray, NDArray, NDArray]:
        """A, B, C and D."""
        return _split(self.matrix, self._even)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray:
        return self.matrix

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SuperMatrix):
            return NotImplemented
        return self._size() == other._size() and np.array_equal(self._matrix, other._matrix)

    def __hash__(self) -> int:
        return hash((self._even, *self._matrix.flat))

    def __add__(self, other: "SuperMatrix") -> "SuperMatrix":
        if not isinstance(other, SuperMatrix):
            return NotImplemented
        return self._like(self._matrix + self._matching(other))

    def __neg__(self) -> "SuperMatrix":
        return self._like(-self._matrix)

    def __sub__(self, other: "SuperMatrix") -> "SuperMatrix":
        return self + -other

    def __mul__(self, factor: Operand) -> "SuperMatrix":
        if isinstance(factor, SuperMatrix):
            raise InputTypeError("`*` scales a supermatrix by an element; for a product use `@`")
        if not is_operand(factor):
            return NotImplemented
        even = element_of(require_parity(factor, 0, "what scales a supermatrix"))
        return self._like(self._matrix * np.array(even))

    __rmul__ = __mul__

    def __truediv__(self, divisor: Operand) -> "SuperMatrix":
        return self * (1 / Element(divisor)) if is_operand(divisor) else NotImplemented

    def __pow__(self, exponent: Operand) -> "SuperMatrix":
        """A whole power is a product. Any other takes the principal value at each eigenvalue."""
        if not is_operand(exponent):
            return NotImplemented
        if Element(exponent).generators:
            return (self.log() * exponent).exp()
        r = Element(exponent).body
        if not (r.is_Number and (r % 1).is_zero):
            return self._like(matrix_function(lambda z: z**r, self._matrix))
        if abs(r) > HIGHEST_POWER:
            raise TooLargeError(f"the power of a supermatrix is limited to {HIGHEST_POWER:,}")
        base, power = self if r >= 0 else self.inv(), self._like(identity(len(self._matrix)))
        for digit in f"{abs(int(r)):b}":
            power = power @ power @ base if digit == "1" else power @ power
        return power

    @overload
    def __matmul__(self, other: "SuperMatrix") -> "SuperMatrix": ...
    @overload
    def __matmul__(self, other: Iterable[Any]) -> Vector: ...
    def __matmul__(self, other: Any) -> Any:
        if isinstance(other, SuperMatrix):
            return self._like(self._matrix @ self._matching(other))
        return self._matrix @ Vector(other)

    def inv(self) -> "SuperMatrix":
        """The inverse, which exists if the bodies of A and D can both be inverted."""
        return self._like(invert(self._matrix, "the supermatrix"))

    def exp(self) -> "SuperMatrix":
        """The exponential of the matrix, which `grassmann.exp` also gives."""
        return self._like(matrix_function(sp.exp, self._matrix))

    def log(self) -> "SuperMatrix":
        """The logarithm, with the principal value at each eigenvalue of the body."""
        return self._like(matrix_function(sp.log, self._matrix))

    def subs(self, mapping: Any, new: Any = None, **options: bool) -> "SuperMatrix":
        """`Element.subs` on each entry."""
        return self._like(
            entrywise(self._matrix, lambda entry: entry.subs(mapping, new, **options))
        )

    def supertranspose(self) -> "SuperMatrix":
        """[[Aᵀ, Cᵀ], [−Bᵀ, Dᵀ]], which reverses products."""
        A, B, C, D = self.blocks
        return SuperMatrix(A.T, C.T, -B.T, D.T)

    def supertrace(self) -> Element:
        """tr A − tr D."""
        A, _, _, D = self.blocks
        return Element(A.trace() - D.trace())

    def berezinian(self) -> Element:
        """det(A − B D⁻¹ C) / det D."""
        return over_stand_ins(lambda matrix: _berezinian(*_split(matrix, self._even)), self._matrix)

    def cases(self, lhs: Any, rhs: Any) -> Cases:
        """In a claim, a scalar stands for that multiple of the identity."""
        left, right = (self**0 * side if is_operand(side) else side for side in (lhs, rhs))
        return Cases([("", getattr(left, "matrix", left), getattr(right, "matrix", right))])

    def __repr__(self) -> str:
        return f"SuperMatrix({', '.join(str(block.tolist()) for block in self.blocks)})"

    def to_latex(self) -> str:
        """LaTeX for math mode, with rules between the blocks."""
        m, n = self._size()
        rows = [" & ".join(map(_cell, row)) for row in self._matrix]
        halves = r" \\ \hline ".join(r" \\ ".join(half) for half in (rows[:m], rows[m:]) if half)
        columns = "|".join(filter(None, ["c" * m, "c" * n])) or "c"
        return rf"\left(\begin{{array}}{{{columns}}} {halves} \end{{array}}\right)"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.to_latex()}$"

    def _size(self) -> tuple[int, int]:
        return self._even, len(self._matrix) - self._even

    def _like(self, matrix: NDArray) -> "SuperMatrix":
        return SuperMatrix.of(matrix, self._even)

    def _matching(self, other: "SuperMatrix") -> NDArray:
        if self._size() != other._size():
            sizes = " and ".join("({}|{})".format(*each._size()) for each in (self, other))
            raise InputError(f"the supermatrices have different sizes: {sizes}")
        return other._matrix


def _berezinian(A: NDArray, B: NDArray, C: NDArray, D: NDArray) -> Element:
    return determinant(A - B @ invert(D, "the block D") @ C) / determinant(D)


def _split(matrix: NDArray, m: int) -> tuple[NDArray, NDArray, NDArray, NDArray]:
    return matrix[:m, :m], matrix[:m, m:], matrix[m:, :m], matrix[m:, m:]


def _cell(entry: Element) -> str:
    """A fraction is set in full size, with a strut to keep it off the rules."""
    latex = entry.to_latex()
    return rf"\displaystyle \vphantom{{\Bigg|}} {latex}" if r"\frac" in latex else latex


def _block(value: Any) -> NDArray:
    return as_array([[value]] if is_operand(value) else value)


def _odd_block(value: Any, shape: tuple[int, int], name: str) -> NDArray:
    block = _block(value)
    if (is_operand(value) and not Element(value)) or (block.size == 0 and 0 in shape):
        block = np.zeros(shape, int)
    if block.shape != shape:
        raise InputError(f"{name} must have the shape {shape} to fit A and D, not {block.shape}")
    return element_array(block, 1, name)
