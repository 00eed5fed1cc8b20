"""From blocks to elements: give the lengths values, and the element-level engine does the rest."""

from collections.abc import Iterator, Mapping
from functools import reduce
from math import prod
from operator import add, mul
from typing import Any

import sympy as sp

from grassmann.algebra.element import Element, quote
from grassmann.algebra.generators import measure, pairs
from grassmann.algebra.vectors import Vector, as_array
from grassmann.blocks.gaussian import Gaussian, Integral
from grassmann.blocks.vectors import Action, Block, BlockVector, read_length
from grassmann.calculus.functions import exp
from grassmann.calculus.integration import integrate
from grassmann.errors import InputError, InputTypeError, SingularError


def concrete(value: Any, values: Mapping[Any, Any]) -> Any:
    """A block expression at definite sizes: an `Element`, a `Vector` or a SymPy matrix or scalar.

    `values` maps symbols, or their names, to lengths, matrices and scalars. A matrix sets the
    lengths in its shape, and one that is not given keeps symbolic entries. An integral that is
    still to be done is done by `grassmann.integrate`, and not by the rules for blocks.

    >>> from grassmann import blocks
    >>> n = sp.Symbol("n")
    >>> bar, theta = blocks.pairs("theta", n)
    >>> concrete(bar @ sp.MatrixSymbol("A", n, n) @ theta, {"A": [[1, 2], [0, 3]]})
    θ̄₁θ₁ + 2*θ̄₁θ₂ + 3*θ̄₂θ₂
    """
    if not isinstance(values, Mapping):
        raise InputTypeError(f"expected a mapping such as {{n: 2}}, not {quote(values)}")
    symbols = {each for part in _expressions(value) for each in part.atoms(sp.MatrixSymbol)}
    return _Values(values, symbols).of(value)


def _expressions(value: Any) -> Iterator[sp.Basic]:
    if isinstance(value, Integral):
        yield from _expressions(value.f)
    elif isinstance(value, Gaussian):
        yield from [value.prefactor, *value.action.terms.values()]
    elif isinstance(value, Action | BlockVector):
        yield from value.terms.values()
    elif isinstance(value, sp.Expr):
        yield value
    else:
        raise InputTypeError(f"expected a block expression, not {quote(value)}")


class _Values:
    def __init__(self, values: Mapping[Any, Any], symbols: set[sp.MatrixSymbol]) -> None:
        self.given = {str(key): each for key, each in values.items()}
        for symbol in symbols | {key for key in values if isinstance(key, sp.MatrixSymbol)}:
            if symbol.name in self.given and (array := as_array(self.given[symbol.name])).ndim == 2:
                for length, size in zip(symbol.shape, array.shape, strict=True):
                    if length.is_Symbol:
                        self.given.setdefault(length.name, size)

    def of(self, value: Any) -> Any:
        if isinstance(value, Integral):
            over = (each for block in value.measure for each in measure(*self.pair(block)))
            return integrate(self.of(value.f), *over)
        if isinstance(value, Gaussian):
            factors = [n for block in value.occupied for n in self.numbers(block)]
            factors += [1 - n for block in value.empty for n in self.numbers(block)]
            return self.scalar(value.prefactor) * prod(factors) * exp(self.of(value.action))
        if isinstance(value, Action):
            terms = value.terms.items()
            parts = (self.vector(u) @ self.matrix(A) @ self.vector(v) for (u, v), A in terms)
            return sum(parts, Element(0))
        if isinstance(value, BlockVector):
            zero = Vector([0] * self.length(value.length))
            return sum((self.matrix(A) @ self.vector(v) for v, A in value.terms.items()), zero)
        return self.matrix(value) if value.is_Matrix else self.scalar(value)

    def length(self, length: sp.Expr) -> int:
        found = read_length(self.scalar(sp.S(length)))
        if not found.is_Integer:
            raise InputError(f"the length {length} has no value")
        return int(found)

    def pair(self, block: Block) -> tuple[Vector, Vector]:
        return pairs(block.name._replace(barred=False).ascii(), self.length(block.length))

    def vector(self, block: Block) -> Vector:
        return self.pair(block)[not block.name.barred]

    def numbers(self, block: Block) -> list[Element]:
        return list(map(mul, *self.pair(block)))

    def scalar(self, expression: sp.Basic) -> sp.Expr:
        if isinstance(expression, sp.Determinant):
            matrix = self.matrix(expression.arg).to_DM()
            return matrix.domain.to_sympy(matrix.det())
        if expression.is_Matrix:  # inside a trace, say
            return self.matrix(expression)
        if expression.is_Symbol and expression.name in self.given:
            return Element(self.given[expression.name]).body
        if not expression.args:
            return expression
        value = expression.func(*map(self.scalar, expression.args)).doit(deep=False)
        if value in (sp.zoo, sp.nan):
            raise SingularError(f"{quote(expression)} is not finite at these values")
        return value

    def matrix(self, expression: sp.MatrixExpr) -> sp.ImmutableMatrix:
        rows, columns = map(self.length, expression.shape)
        if isinstance(expression, sp.MatrixSymbol):
            return self._entries(expression.name, rows, columns)
        if isinstance(expression, sp.MatrixBase):
            return expression.applyfunc(self.scalar)
        if isinstance(expression, sp.MatAdd | sp.MatMul):
            operation = add if isinstance(expression, sp.MatAdd) else mul
            return reduce(operation, map(self.scalar, expression.args))
        if isinstance(expression, sp.BlockMatrix):
            lines = (map(self.matrix, line) for line in expression.blocks.tolist())
            return sp.ImmutableMatrix.vstack(*(sp.ImmutableMatrix.hstack(*x) for x in lines))
        if isinstance(expression, sp.MatPow):
            base, power = self.matrix(expression.base), self.scalar(expression.exp)
            if power.is_negative and self.scalar(sp.Determinant(base)).is_zero:
                raise SingularError(f"the matrix {expression.base} is singular at these values")
            return base**power if rows else base
        rebuilt = expression.func(*map(self.scalar, expression.args))
        return sp.ImmutableMatrix(rows, columns, lambda i, j: rebuilt[i, j])

    def _entries(self, name: str, rows: int, columns: int) -> sp.ImmutableMatrix:
        if name not in self.given:
            generic = sp.MatrixSymbol(name, rows, columns)
            return sp.ImmutableMatrix(rows, columns, lambda i, j: generic[i, j])
        array = as_array(self.given[name])
        if array.shape != (rows, columns) and (array.size or rows * columns):
            raise InputError(f"{name} must have the shape {(rows, columns)}, not {array.shape}")
        return sp.ImmutableMatrix(rows, columns, [Element(x).body for x in array.ravel().tolist()])
