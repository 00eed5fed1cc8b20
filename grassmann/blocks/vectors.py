"""Vectors of generators of symbolic length, and the quadratic actions that they make."""

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

import sympy as sp

from grassmann.algebra.element import Element, quote
from grassmann.algebra.printing import join_terms
from grassmann.algebra.storage.names import Name
from grassmann.algebra.vectors import Vector
from grassmann.blocks.block import Block, read_factor, read_length, require_one_length_each
from grassmann.blocks.comparison import BlockValue
from grassmann.blocks.entries import Entries, read_index
from grassmann.blocks.matrices import Antisymmetric, is_zero, normal, words_of
from grassmann.blocks.printing import Style, render_between
from grassmann.blocks.values import Values
from grassmann.errors import InputError, InputTypeError


class _Linear(BlockValue):
    """A sum with a matrix in each term. Immutable, and equal when the normal forms are."""

    terms: Mapping[Any, sp.MatrixExpr]

    def _with(self, terms: Iterable[tuple[Any, sp.MatrixExpr]]) -> Any:
        raise NotImplementedError

    def expressions(self) -> list[sp.Basic]:
        return [*self.terms.values()]

    def coefficients(self) -> dict[Any, sp.Expr]:
        return {(key, w): c for key, A in self.terms.items() for w, c in words_of(A).items()}

    def __eq__(self, other: object) -> bool:
        return self.terms == other.terms if isinstance(other, type(self)) else NotImplemented

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    def __add__(self, other: Any) -> Any:
        if isinstance(other, Integral) and other == 0:  # as `sum` begins
            return self
        if not isinstance(other, type(self)):
            raise InputTypeError(f"cannot add {quote(other)} to {quote(self)}")
        return self._with([*self.terms.items(), *other.terms.items()])

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __neg__(self) -> Any:
        return self * -1

    def __mul__(self, factor: Any) -> Any:
        scalar = read_factor(factor)
        return self._with((key, sp.MatMul(scalar, each)) for key, each in self.terms.items())

    __rmul__ = __mul__

    def __truediv__(self, divisor: Any) -> Any:
        return self * (1 / Element(read_factor(divisor))).body


class BlockVector(_Linear):
    """A sum of matrices times blocks. `A @ v` and `v @ A` are vectors, and `u @ v` is an action.

    `v[k]` is one entry, counted from 0.
    """

    __iter__ = None  # Python would ask for one entry after another, for ever.

    def __init__(self, length: sp.Expr, terms: Iterable[tuple[Block, sp.MatrixExpr]]) -> None:
        self.length = length
        self.terms = _collected(terms)
        require_one_length_each(self.terms)

    @classmethod
    def of(cls, block: Block) -> "BlockVector":
        return cls(block.length, [(block, sp.Identity(block.length))])

    def _with(self, terms: Iterable[tuple[Block, sp.MatrixExpr]]) -> "BlockVector":
        terms = list(terms)
        for _, matrix in terms:
            if matrix.rows != self.length:
                raise InputError(f"cannot add vectors of lengths {self.length} and {matrix.rows}")
        return BlockVector(self.length, terms)

    def blocks(self) -> list[Block]:
        return [*self.terms]

    def expressions(self) -> list[sp.Basic]:
        return [self.length, *self.terms.values()]

    def at(self, values: Values) -> Vector:
        zero = Vector([0] * values.length(self.length))
        return sum((values.matrix(A) @ values.vector(v) for v, A in self.terms.items()), zero)

    def __getitem__(self, index: Any) -> Entries:
        return Entries.of(self.terms, read_index(index, self.length))

    def __matmul__(self, other: Any) -> Any:
        if not isinstance(other, BlockVector):
            return self._mapped(sp.Transpose(self._checked(other, side=0)))
        if other.length != self.length:
            raise InputError(f"cannot multiply vectors of lengths {self.length} and {other.length}")
        return Action(
            ((u, v), sp.MatMul(sp.Transpose(left), right))
            for u, left in self.terms.items()
            for v, right in other.terms.items()
        )

    def __rmatmul__(self, matrix: Any) -> "BlockVector":
        return self._mapped(self._checked(matrix, side=1))

    def _mapped(self, matrix: sp.MatrixExpr) -> "BlockVector":
        return BlockVector(matrix.rows, ((v, sp.MatMul(matrix, m)) for v, m in self.terms.items()))

    def _checked(self, matrix: Any, side: int) -> sp.MatrixExpr:
        if isinstance(matrix, sp.MatrixBase):
            matrix = matrix.as_immutable()
        if not isinstance(matrix, sp.MatrixExpr):
            raise InputTypeError(f"expected a SymPy matrix or a block vector, not {quote(matrix)}")
        if matrix.shape[side] != self.length:
            raise InputError(
                f"cannot multiply a vector of length {self.length} by {matrix}, "
                f"of shape {matrix.shape}"
            )
        return matrix

    def render(self, style: Style, *, as_row: bool | None = None) -> str:
        """A vector of barred blocks is shown as a row."""
        if as_row is None:
            as_row = all(block.name.barred for block in self.terms)
        terms = (
            render_between(style.name(block.name), sp.Transpose(matrix), "", style)
            if as_row
            else render_between("", matrix, style.name(block.name), style)
            for block, matrix in self.terms.items()
        )
        return join_terms(terms)


class Action(_Linear):
    """A sum of terms u A v, where u and v are blocks."""

    def __init__(self, terms: Iterable[tuple[tuple[Block, Block], sp.MatrixExpr]] = ()) -> None:
        self.terms = _collected(_in_order(u, v, matrix) for (u, v), matrix in terms)
        require_one_length_each(self.blocks())

    def _with(self, terms: Iterable[tuple[tuple[Block, Block], sp.MatrixExpr]]) -> "Action":
        return Action(terms)

    def blocks(self) -> list[Block]:
        return [block for pair in self.terms for block in pair]

    def at(self, values: Values) -> Element:
        terms = self.terms.items()
        parts = (values.vector(u) @ values.matrix(A) @ values.vector(v) for (u, v), A in terms)
        return sum(parts, Element(0))

    def exp(self) -> Any:
        raise InputTypeError("this is a block action: take its exponential with `blocks.exp`")

    def coeff(self, left: BlockVector, right: BlockVector) -> sp.MatrixExpr:
        """The matrix A of the term `left @ A @ right`.

        >>> n = sp.Symbol("n")
        >>> bar, theta = pairs("theta", n)
        >>> action = bar @ sp.MatrixSymbol("A", n, n) @ theta
        >>> action.coeff(bar, theta), action.coeff(theta, bar)
        (A, -A.T)
        """
        return self.between(block_of(left), block_of(right)).doit()

    def between(self, u: Block, v: Block) -> sp.MatrixExpr:
        if (v, u) in self.terms:
            return normal(sp.MatMul(-1, sp.Transpose(self.terms[v, u])))
        return self.terms.get((u, v), sp.ZeroMatrix(u.length, v.length))

    def without(self, blocks: Iterable[Block]) -> "Action":
        """What is left when these blocks are zero."""
        gone = set(blocks)
        return Action(term for term in self.terms.items() if gone.isdisjoint(term[0]))

    def substitute(self, images: Mapping[Block, BlockVector]) -> "Action":
        def image(block: Block) -> BlockVector:
            return images.get(block, BlockVector.of(block))

        return sum((image(u) @ A @ image(v) for (u, v), A in self.terms.items()), Action())

    def render(self, style: Style) -> str:
        return join_terms(
            render_between(style.name(u.name), matrix, style.name(v.name), style)
            for (u, v), matrix in self.terms.items()
        )


def pairs(name: str, length: Any) -> tuple[BlockVector, BlockVector]:
    """The vectors θ̄ and θ of conjugate pairs. The length is a number or a SymPy expression.

    >>> pairs("theta_R", sp.Symbol("r"))
    (θ̄_R, θ_R)
    """
    block = block_of(vector(name, length))
    if block.name.barred:
        raise InputError(f"{name!r} has a bar already: name the pairs by the unbarred vector")
    return BlockVector.of(block.conjugate()), BlockVector.of(block)


def vector(name: str, length: Any) -> BlockVector:
    """A vector of generators with no conjugates beside them."""
    if not isinstance(name, str):
        raise InputTypeError(f"the name must be text, not {quote(name)}")
    return BlockVector.of(Block(Name.read(name), read_length(length)))


def antisymmetric(name: str, length: Any) -> sp.MatrixSymbol:
    """A square matrix symbol M with Mᵀ = −M."""
    if not isinstance(name, str):
        raise InputTypeError(f"the name must be text, not {quote(name)}")
    return Antisymmetric(name, read_length(length), read_length(length))


def block_of(vector: Any) -> Block:
    """The block of a vector that is as `pairs` made it."""
    if not isinstance(vector, BlockVector):
        raise InputTypeError(f"expected a vector from `blocks.pairs`, not {quote(vector)}")
    for block in vector.terms:
        if vector == BlockVector.of(block):
            return block
    raise InputError(f"expected a vector of generators, not the combination {quote(vector)}")


def _in_order(u: Block, v: Block, A: sp.MatrixExpr) -> tuple[tuple[Block, Block], sp.MatrixExpr]:
    """Generators anticommute, so u A v = −v Aᵀ u."""
    swapped = sp.MatMul(-1, sp.Transpose(A))
    if u == v:
        return (u, u), sp.MatMul(sp.S.Half, sp.MatAdd(A, swapped))
    return ((u, v), A) if u.sort_key() <= v.sort_key() else ((v, u), swapped)


def _collected(terms: Iterable[tuple[Any, sp.MatrixExpr]]) -> dict[Any, sp.MatrixExpr]:
    sums: dict[Any, sp.MatrixExpr] = {}
    for key, matrix in terms:
        sums[key] = sp.MatAdd(sums[key], matrix) if key in sums else matrix
    return {key: normal(matrix) for key, matrix in sums.items() if not is_zero(matrix)}
