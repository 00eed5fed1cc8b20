"""What block values share, and how `verify` compares them.

Equal normal forms prove a claim for every size. Different ones prove nothing, so the claim is then
tried at small sizes, where it can be refuted.
"""

from collections.abc import Iterator
from itertools import islice, product
from typing import Any

import sympy as sp
from sympy.matrices.expressions.matexpr import MatrixElement

from grassmann.algebra.element import Element, is_operand, quote
from grassmann.algebra.extension import Cases, Extension
from grassmann.algebra.scalars.zeros import is_zero
from grassmann.blocks.block import Block
from grassmann.blocks.printing import Shown
from grassmann.blocks.scalars import Pfaffian, one_spelling
from grassmann.blocks.values import OutOfRangeError, Values
from grassmann.errors import InputError, InputTypeError, SingularError

_MOST_SIZES, _MOST_PLACES = 8, 81


class BlockValue(Shown, Extension):
    # These make a NumPy or SymPy value on the left hand the operation over.
    __array_ufunc__ = None
    _op_priority = 100.0

    def blocks(self) -> list[Block]:
        raise NotImplementedError

    def expressions(self) -> list[sp.Basic]:
        """The SymPy matrices and scalars in it."""
        raise NotImplementedError

    def coefficients(self) -> dict[Any, sp.Expr]:
        """The value as a sum: the scalar in front of each normal form. () stands for 1."""
        raise NotImplementedError

    def at(self, values: Values) -> Any:
        """The value at definite sizes."""
        raise NotImplementedError

    def cases(self, lhs: Any, rhs: Any) -> Cases:
        left, right = _read(lhs), _read(rhs)
        everything = sp.Tuple(*left.expressions(), *right.expressions())
        lengths = {block.length for block in left.blocks() + right.blocks()}
        lengths |= {n for matrix in everything.atoms(sp.MatrixSymbol) for n in matrix.shape}
        first, second = left.coefficients(), right.coefficients()
        gaps = (first.get(key, sp.S.Zero) - second.get(key, 0) for key in first | second)
        if _same_length(left, right) and all(_vanishes(gap, lengths) for gap in gaps):
            return Cases([])
        gap = (
            "the sides agree at the small sizes tried, but the block rules do not prove it for all"
        )
        return Cases(_small_cases(left, right, everything, lengths), gap)


class _Scalar(BlockValue):
    def __init__(self, value: sp.Expr) -> None:
        self.value = value

    def blocks(self) -> list[Block]:
        return []

    def expressions(self) -> list[sp.Basic]:
        return [self.value]

    def coefficients(self) -> dict[Any, sp.Expr]:
        return {(): self.value}

    def at(self, values: Values) -> Element:
        return values.scalar(self.value)


def _read(side: Any) -> BlockValue:
    if isinstance(side, BlockValue):
        return side
    if isinstance(side, sp.Expr) and not side.is_Matrix:
        return _Scalar(side)
    if not is_operand(side) or Element(side).soul:
        raise InputTypeError(
            f"cannot compare a block expression with {quote(side)}: use `blocks.concrete` first"
        )
    return _Scalar(Element(side).body)


def _same_length(left: BlockValue, right: BlockValue) -> bool:
    return len({side.length for side in (left, right) if hasattr(side, "length")}) < 2


def _vanishes(scalar: sp.Expr, lengths: set[sp.Expr]) -> bool:
    scalar = one_spelling(scalar, lengths)
    parts = scalar.atoms(sp.Determinant, Pfaffian, MatrixElement)
    return is_zero(scalar.xreplace({part: sp.Dummy() for part in parts})) is True


def _small_cases(
    left: BlockValue, right: BlockValue, everything: sp.Tuple, lengths: set[sp.Expr]
) -> Iterator[tuple[str, Any, Any]]:
    sizes = sorted(sp.Tuple(*lengths).free_symbols, key=str)
    places = [x.args[-2:] for x in everything.atoms(MatrixElement, sp.KroneckerDelta)]
    indices = sorted(sp.Tuple(*places).free_symbols & everything.free_symbols - {*sizes}, key=str)
    choices = product(*map(_sizes_for, sizes))
    tried = 0
    for chosen in sorted(islice(choices, _MOST_PLACES), key=sum)[:_MOST_SIZES]:
        given = dict(zip(sizes, chosen, strict=True))
        longest = max([int(n.subs(given)) for n in lengths], default=2)
        for place in islice(product(range(longest), repeat=len(indices)), _MOST_PLACES):
            given |= zip(indices, place, strict=True)
            values = Values(given, everything)
            where = ", ".join(f"{symbol} = {value}" for symbol, value in given.items())
            try:
                sides = left.at(values), right.at(values)
            except (SingularError, OutOfRangeError):
                continue
            tried += 1
            yield f"at {where}, " if where else "", *sides
    if not tried:
        raise InputError("the sides are not both defined at any small size")


def _sizes_for(length: sp.Symbol) -> tuple[int, ...]:
    return (2, 4) if length.is_even else (1, 3) if length.is_odd else (1, 2, 3)
