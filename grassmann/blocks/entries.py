"""Polynomials in single entries of block vectors, such as θₖθ̄ₗ, and Wick's theorem for them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import combinations
from math import prod
from numbers import Integral
from typing import Any, NamedTuple

import sympy as sp
from sympy.matrices.expressions.matexpr import MatrixElement

from grassmann.algebra.element import Element, is_operand, quote
from grassmann.algebra.printing import join_terms
from grassmann.blocks.block import Block, read_factor
from grassmann.blocks.comparison import BlockValue
from grassmann.blocks.matrices import normal, words_of
from grassmann.blocks.printing import Style, render_between, render_scaled
from grassmann.blocks.scalars import entry
from grassmann.blocks.values import OutOfRangeError, Values
from grassmann.errors import InputTypeError, TooLargeError

MOST_ENTRIES = 10

# A vector, as the matrix in front of each block.
Image = Mapping[Block, sp.MatrixExpr]


class Entry(NamedTuple):
    """(matrix · block)[index], where the matrix is one word of a normal form."""

    block: Block
    matrix: sp.MatrixExpr
    position: sp.Expr

    def sort_key(self) -> tuple[object, ...]:
        """Unbarred blocks first, so that a product reads θₖθ̄ₗ."""
        name = self.block.name
        return name.barred, name.sort_key(), str(self.matrix), str(self.position)

    def render(self, style: Style) -> str:
        name = style.name(self.block.name)
        shown = render_between("", self.matrix, name, style)
        return style.entry.format(
            name if shown == name else f"({shown})", style.scalar(self.position)
        )


Product = tuple[Entry, ...]


class Entries(BlockValue):
    """A sum of products of entries. It multiplies a `Gaussian` as an insertion."""

    def __init__(self, terms: Iterable[tuple[Product, sp.Expr]]) -> None:
        sums: dict[Product, sp.Expr] = {}
        for product, scalar in terms:
            if len(product) > MOST_ENTRIES:
                raise TooLargeError(f"a product is limited to {MOST_ENTRIES} single entries")
            if len(set(product)) == len(product):
                keys = [each.sort_key() for each in product]
                swaps = sum(first > second for first, second in combinations(keys, 2))
                ordered = tuple(sorted(product, key=Entry.sort_key))
                sums[ordered] = sums.get(ordered, 0) + (-1) ** swaps * scalar
        self.terms = {product: scalar for product, scalar in sums.items() if scalar != 0}

    @classmethod
    def of(cls, vector: Image, index: sp.Expr) -> "Entries":
        return cls(
            ((Entry(block, normal(sp.MatMul(sp.Identity(A.rows), *word)), index),), scalar)
            for block, A in vector.items()
            for word, scalar in words_of(A).items()
        )

    def blocks(self) -> list[Block]:
        return [each.block for product in self.terms for each in product]

    def body(self) -> sp.Expr:
        return self.terms.get((), sp.S.Zero)

    def expressions(self) -> list[sp.Basic]:
        entries = [each for product in self.terms for each in product]
        # An index is known for one by standing in an entry of a matrix.
        places = (
            MatrixElement(sp.MatrixSymbol("", x.matrix.rows, 1), x.position, 0) for x in entries
        )
        return [*self.terms.values(), *(x.matrix for x in entries), *places]

    def coefficients(self) -> dict[Any, sp.Expr]:
        return self.terms

    def at(self, values: Values) -> Element:
        def value(x: Entry) -> Element:
            rows = values.matrix(x.matrix)
            return values.vector(x.block) @ rows[values.index(x.position, len(rows))]

        terms = self.terms.items()
        return sum((prod(map(value, xs), start=values.scalar(c)) for xs, c in terms), Element(0))

    def __eq__(self, other: object) -> bool:
        return self.terms == other.terms if isinstance(other, Entries) else NotImplemented

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    def __add__(self, other: Any) -> "Entries":
        return Entries([*self.terms.items(), *_read(other).terms.items()])

    __radd__ = __add__

    def __neg__(self) -> "Entries":
        return self * -1

    def __sub__(self, other: Any) -> "Entries":
        return self + -other

    def __rsub__(self, other: Any) -> "Entries":
        return -self + other

    def __mul__(self, other: Any) -> "Entries":
        if not (isinstance(other, Entries) or is_operand(other)):
            return NotImplemented
        theirs = _read(other).terms.items()
        return Entries((u + v, a * b) for u, a in self.terms.items() for v, b in theirs)

    __rmul__ = __mul__  # Only a scalar comes this way.

    def __truediv__(self, divisor: Any) -> "Entries":
        return self * (1 / Element(read_factor(divisor))).body

    def substitute(self, images: Mapping[Block, Image]) -> "Entries":
        def image(x: Entry) -> Entries:
            if x.block not in images:
                return Entries([((x,), sp.S.One)])
            vector = {v: sp.MatMul(x.matrix, A) for v, A in images[x.block].items()}
            return Entries.of(vector, x.position)

        products = (prod(map(image, xs), start=_read(c)) for xs, c in self.terms.items())
        return Entries(term for each in products for term in each.terms.items())

    def averaged(self, propagators: Mapping[tuple[Block, Block], sp.MatrixExpr]) -> "Entries":
        """The mean over some blocks, given the matrix ⟨uᵢvⱼ⟩ for each two whose mean is not 0."""

        def mean(x: Entry, y: Entry) -> sp.Expr:
            if (G := propagators.get((x.block, y.block))) is None:
                return sp.S.Zero
            return entry(sp.MatMul(x.matrix, G, sp.Transpose(y.matrix)), x.position, y.position)

        inside = {block for block, _ in propagators}
        return Entries(
            (rest, scalar * value)
            for product, scalar in self.terms.items()
            for rest, value in _pairings(product, inside, mean)
        )

    def render(self, style: Style) -> str:
        return join_terms(
            render_scaled(scalar, [x.render(style) for x in product] or ["1"], style)
            if product or scalar in (1, -1)
            else render_scaled(scalar, [], style).strip()
            for product, scalar in sorted(self.terms.items(), key=lambda term: len(term[0]))
        )

    def render_as_factor(self, style: Style) -> str:
        return self.render(style) if [*self.terms.values()] == [1] else f"({self.render(style)})"


NO_ENTRIES = Entries([((), sp.S.One)])


def read_index(index: Any, length: sp.Expr) -> sp.Expr:
    if isinstance(index, Integral) and not isinstance(index, bool):
        index = sp.Integer(int(index))
    is_expression = isinstance(index, sp.Expr) and not index.is_Matrix
    if not is_expression or (index.is_number and not index.is_Integer):
        raise InputTypeError(f"an index is a symbol or a whole number, not {quote(index)}")
    if index.is_negative or (index - length).is_nonnegative:
        raise OutOfRangeError(f"the index {index} is out of range: it runs from 0 to {length - 1}")
    return index


def _read(value: Any) -> Entries:
    return value if isinstance(value, Entries) else Entries([((), read_factor(value))])


def _pairings(
    product: Product, inside: set[Block], mean: Callable[[Entry, Entry], sp.Expr]
) -> Iterator[tuple[Product, sp.Expr]]:
    """Each way to pair up the entries of the blocks inside: those left over, and the value."""
    i = next((i for i, x in enumerate(product) if x.block in inside), None)
    if i is None:
        yield product, sp.S.One
        return
    for j in range(i + 1, len(product)):
        if (value := mean(product[i], product[j])) != 0:
            others = product[:i] + product[i + 1 : j] + product[j + 1 :]
            for rest, later in _pairings(others, inside, mean):
                yield rest, (-1) ** (j - i - 1) * value * later
