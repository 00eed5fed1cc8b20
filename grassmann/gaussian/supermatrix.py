"""Supermatrices: even entries in the diagonal blocks, and odd ones off them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from grassmann.algebra.element import Element, element_of, is_operand, require_parity
from grassmann.algebra.vectors import Vector, as_array, square_array
from grassmann.errors import InputError
from grassmann.gaussian.matrices import determinant, element_array, inverse


class SuperMatrix:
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

    @property
    def matrix(self) -> NDArray:
        """All four blocks, as a new array of elements."""
        return self._matrix.copy()

    @property
    def blocks(self) -> tuple[NDArray, NDArray, NDArray, NDArray]:
        """A, B, C and D."""
        return self._split(self.matrix)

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

    def __mul__(self, factor: Any) -> "SuperMatrix":
        if not is_operand(factor):
            return NotImplemented
        even = element_of(require_parity(factor, 0, "what scales a supermatrix"))
        return self._like(self._matrix * np.array(even))

    __rmul__ = __mul__

    def __matmul__(self, other: Any) -> Any:
        if isinstance(other, SuperMatrix):
            return self._like(self._matrix @ self._matching(other))
        return self._matrix @ Vector(other)

    def inv(self) -> "SuperMatrix":
        """The inverse, which exists if the bodies of A and D can both be inverted."""
        return self._like(inverse(self._matrix, "the supermatrix"))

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
        A, B, C, D = self.blocks
        return determinant(A - B @ inverse(D, "the block D") @ C) / determinant(D)

    def __repr__(self) -> str:
        return f"SuperMatrix({', '.join(str(block.tolist()) for block in self.blocks)})"

    def to_latex(self) -> str:
        """LaTeX for math mode, with rules between the blocks."""
        m, n = self._size()
        rows = [" & ".join(entry.to_latex() for entry in row) for row in self._matrix]
        halves = r" \\ \hline ".join(r" \\ ".join(half) for half in (rows[:m], rows[m:]) if half)
        columns = "|".join(filter(None, ["c" * m, "c" * n])) or "c"
        return rf"\left(\begin{{array}}{{{columns}}} {halves} \end{{array}}\right)"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.to_latex()}$"

    def _size(self) -> tuple[int, int]:
        return self._even, len(self._matrix) - self._even

    def _split(self, matrix: NDArray) -> tuple[NDArray, NDArray, NDArray, NDArray]:
        m = self._even
        return matrix[:m, :m], matrix[:m, m:], matrix[m:, :m], matrix[m:, m:]

    def _like(self, matrix: NDArray) -> "SuperMatrix":
        return SuperMatrix(*self._split(matrix))

    def _matching(self, other: "SuperMatrix") -> NDArray:
        if self._size() != other._size():
            sizes = " and ".join("({}|{})".format(*each._size()) for each in (self, other))
            raise InputError(f"the supermatrices have different sizes: {sizes}")
        return other._matrix


def _block(value: Any) -> NDArray:
    return as_array([[value]] if is_operand(value) else value)


def _odd_block(value: Any, shape: tuple[int, int], name: str) -> NDArray:
    block = _block(value)
    if (is_operand(value) and not Element(value)) or (block.size == 0 and 0 in shape):
        block = np.zeros(shape, int)
    if block.shape != shape:
        raise InputError(f"{name} must have the shape {shape} to fit A and D, not {block.shape}")
    return element_array(block, 1, name)
