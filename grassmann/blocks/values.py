"""Values for the symbols of a block expression, and what its pieces come to with them.

A normal form can hold large terms that cancel. So floats are read as decimals, each scalar and
matrix is worked out exactly, and only then is it rounded.
"""

from collections.abc import Iterable, Mapping
from functools import reduce
from operator import add, mul
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from sympy.matrices.expressions.matexpr import MatrixElement

from grassmann.algebra.bounds.effort import bounded
from grassmann.algebra.element import Element, element_of, quote, require_parity, terms_of
from grassmann.algebra.generators import pairs
from grassmann.algebra.rings import RATIONALS
from grassmann.algebra.scalars.decimals import float_digits, without_floats
from grassmann.algebra.vectors import Vector, as_array
from grassmann.blocks import arrays
from grassmann.blocks.block import Block, read_length
from grassmann.blocks.matrices import Antisymmetric
from grassmann.blocks.scalars import Pfaffian
from grassmann.errors import InputError, SingularError
from grassmann.gaussian.matrices import pfaffian


class OutOfRangeError(InputError):
    """An index is past the end of its vector or matrix."""


class Values:
    def __init__(self, values: Mapping[Any, Any], expressions: Iterable[sp.Basic]) -> None:
        """A matrix that is given sets the lengths in its shape."""
        self.given = {str(key): each for key, each in values.items()}
        self._digits: dict[str, int] = {}  # of the floats that were read, by symbol
        self._matrices: dict[sp.MatrixExpr, NDArray] = {}
        symbols = sp.Tuple(*expressions).atoms(sp.MatrixSymbol)
        for symbol in symbols | {key for key in values if isinstance(key, sp.MatrixSymbol)}:
            if symbol.name in self.given and (array := as_array(self.given[symbol.name])).ndim == 2:
                for length, size in zip(symbol.shape, array.shape, strict=True):
                    if length.is_Symbol:
                        self.given.setdefault(length.name, size)

    def length(self, length: sp.Expr) -> int:
        found = read_length(self.scalar(sp.S(length)).body)
        if not found.is_Integer:
            raise InputError(f"the length {length} has no value")
        if sp.S(length).is_even and found % 2:
            raise InputError(f"the length {length} is declared even, so it cannot be {found}")
        return int(found)

    def index(self, index: sp.Expr, length: int) -> int:
        found = self.scalar(index).body
        if not found.is_Integer:
            raise InputError(f"the index {index} needs a whole number as its value")
        if not 0 <= found < length:
            raise OutOfRangeError(f"the index {found} is out of range for the length {length}")
        return int(found)

    def vector(self, block: Block) -> Vector:
        name = block.name._replace(barred=False).ascii()
        return pairs(name, self.length(block.length))[not block.name.barred]

    def numbers(self, block: Block) -> list[Element]:
        """Each θ̄ᵢθᵢ."""
        return list(map(mul, self.vector(block.conjugate()), self.vector(block)))

    def scalar(self, expression: sp.Expr) -> Element:
        exact = self._scalar(without_floats(expression))
        return _rounded(exact, self._digits_in(expression))

    def matrix(self, expression: sp.MatrixExpr) -> NDArray:
        exact = self._matrix(without_floats(expression))
        digits = self._digits_in(expression)
        return arrays.elements([_rounded(x, digits) for x in exact.flat], *exact.shape)

    def _digits_in(self, expression: sp.Basic) -> int:
        found = [self._digits.get(str(symbol), 0) for symbol in expression.free_symbols]
        return max([*found, float_digits(expression)])

    def _read(self, name: str, value: Any) -> Element:
        terms = require_parity(value, 0, f"the value of {name}")
        if terms.ring is RATIONALS:
            return element_of(terms)
        digits = (float_digits(terms.coefficient(mask)) for mask in terms.by_mask)
        self._digits[name] = max(self._digits.get(name, 0), *digits)
        return element_of(terms.map(without_floats))

    def _scalar(self, x: sp.Basic) -> Element:
        if x.is_Symbol and x.name in self.given:
            return self._read(x.name, self.given[x.name])
        if not x.args:
            return Element(x)
        if isinstance(x, sp.Determinant):
            return arrays.determinant(self._matrix(x.arg))
        if isinstance(x, Pfaffian):
            with bounded(4, "this Pfaffian"):
                return Element(pfaffian(self._matrix(x.args[0])))
        if isinstance(x, sp.Trace):
            return sum(self._matrix(x.arg).diagonal(), Element(0))
        if isinstance(x, MatrixElement) and all(self._scalar(i).body.is_number for i in x.args[1:]):
            array = self._matrix(x.parent)
            return array[self.index(x.i, len(array)), self.index(x.j, array.shape[1])]
        if x.is_Add or x.is_Mul:
            return reduce(add if x.is_Add else mul, map(self._scalar, x.args))
        try:
            return self._scalar(x.base) ** self._scalar(x.exp) if x.is_Pow else self._function(x)
        except SingularError:
            raise SingularError(f"{quote(x)} is not finite at these values") from None

    def _function(self, x: sp.Basic) -> Element:
        """SymPy sees a symbol for each soul, and substitution then makes the Taylor series."""
        souls: dict[sp.Symbol, Element] = {}
        with bounded(4, "this function of the values"):
            value = self._rebuilt(x, souls)
        if value.has(sp.zoo, sp.nan):
            raise SingularError
        return Element(value).subs(souls) if souls else Element(value)

    def _rebuilt(self, x: sp.Basic, souls: dict[sp.Symbol, Element]) -> sp.Basic:
        def plain(value: Element) -> sp.Expr:
            if not value.soul:
                return value.body
            souls[symbol := sp.Dummy()] = value.soul
            return value.body + symbol

        def argument(part: sp.Basic) -> sp.Basic:
            if part.is_Matrix:
                array = self._matrix(part)
                return sp.ImmutableMatrix(*array.shape, [*map(plain, array.flat)])
            if isinstance(part, sp.Expr):
                return plain(self._scalar(part))
            return self._rebuilt(part, souls) if part.args else part

        return x.func(*map(argument, x.args)).doit(deep=False)

    def _matrix(self, X: sp.MatrixExpr) -> NDArray:
        if X not in self._matrices:
            rows, columns = map(self.length, X.shape)
            arrays.check_shape(rows, columns)
            self._matrices[X] = self._worked_out(X, rows, columns)
        return self._matrices[X]

    def _worked_out(self, X: sp.MatrixExpr, rows: int, columns: int) -> NDArray:
        if isinstance(X, sp.MatrixSymbol):
            return self._entries(X, rows, columns)
        if isinstance(X, sp.MatrixBase):
            return arrays.elements([self._scalar(x) for x in X], rows, columns)
        if isinstance(X, sp.MatAdd):
            return reduce(add, map(self._matrix, X.args))
        if isinstance(X, sp.MatMul):
            scalar, factors = X.as_coeff_matrices()
            array, scale = reduce(arrays.product, map(self._matrix, factors)), self._scalar(scalar)
            return arrays.elements([scale * x for x in array.flat], rows, columns)
        if isinstance(X, sp.Transpose):
            return self._matrix(X.arg).T
        if isinstance(X, sp.BlockMatrix):
            return np.block([[self._matrix(each) for each in line] for line in X.blocks.tolist()])
        if isinstance(X, sp.MatPow) and (power := self._scalar(X.exp).body).is_Integer:
            base = self._matrix(X.base)
            base = arrays.inverse(base, f"the matrix {X.base}") if power < 0 else base
            return base if abs(power) == 1 else arrays.power(base, abs(int(power)))
        souls: dict[sp.Symbol, Element] = {}
        with bounded(4, "this function of a matrix"):
            rebuilt = self._rebuilt(X, souls)
            entries = [Element(rebuilt[place]) for place in np.ndindex(rows, columns)]
        return arrays.elements([x.subs(souls) if souls else x for x in entries], rows, columns)

    def _entries(self, X: sp.MatrixSymbol, rows: int, columns: int) -> NDArray:
        if X.name not in self.given:
            generic = sp.MatrixSymbol(X.name, rows, columns)
            with bounded(4, f"a symbol for each entry of {X.name}"):
                found = [generic[place] for place in np.ndindex(rows, columns)]
                array = arrays.elements(found, rows, columns)
            if isinstance(X, Antisymmetric):
                upper = np.triu(array, 1)
                return arrays.elements([*(upper - upper.T).flat], rows, columns)
            return array
        array = as_array(self.given[X.name])
        if array.shape != (rows, columns) and (array.size or rows * columns):
            raise InputError(f"{X.name} must have the shape {(rows, columns)}, not {array.shape}")
        array = arrays.elements(
            [self._read(X.name, x) for x in array.ravel().tolist()], rows, columns
        )
        if isinstance(X, Antisymmetric) and any((array + array.T).flat):
            raise InputError(f"{X.name} is declared antisymmetric, and its value is not")
        return array


def _rounded(value: Element, digits: int) -> Element:
    return element_of(terms_of(value).map(lambda c: sp.nfloat(c, digits))) if digits else value
