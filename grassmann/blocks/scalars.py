"""Scalars made from matrices of symbolic size: Pfaffians, entries, and one spelling for each."""

from collections.abc import Collection
from typing import Any

import sympy as sp
from sympy.matrices.expressions.matexpr import MatrixElement

from grassmann.algebra.element import quote
from grassmann.blocks.matrices import determinant, normal, reading_order, words_of
from grassmann.errors import InputError


class Pfaffian(sp.Expr):
    """The Pfaffian of an antisymmetric matrix expression, unevaluated. It is 0 at odd sizes."""

    is_commutative = True

    def __new__(cls, matrix: Any) -> "Pfaffian":
        if not (getattr(matrix, "is_Matrix", False) and matrix.rows == matrix.cols):
            raise InputError(f"a Pfaffian needs a square SymPy matrix, not {quote(matrix)}")
        return super().__new__(cls, sp.sympify(matrix, strict=True))

    def _latex(self, printer: Any) -> str:
        return rf"\operatorname{{Pf}}\left({printer._print(self.args[0])}\right)"


def pfaffian(matrix: sp.MatrixExpr) -> sp.Expr:
    """The Pfaffian, where the matrix or its size does not settle it."""
    if sp.S(matrix.rows).is_odd:
        return sp.S.Zero
    return Pfaffian(normal(matrix)) if words_of(matrix) else sp.S.Zero**matrix.rows


def entry(matrix: sp.MatrixExpr, i: sp.Expr, j: sp.Expr) -> sp.Expr:
    """An entry, as a sum of entries of products. Aᵀ[i, j] and A[j, i] come out the same."""
    terms = []
    for word, scalar in words_of(matrix).items():
        if not word:
            terms.append(scalar * sp.KroneckerDelta(i, j))
            continue
        product = normal(sp.MatMul(*word))
        sign, turned = _split(sp.Transpose(product))
        if (turned, i, sign) == (product, j, -1):
            continue
        if _order(turned, j, i) < _order(product, i, j):
            terms.append(scalar * sign * MatrixElement(turned, j, i))
        else:
            terms.append(scalar * MatrixElement(product, i, j))
    return sp.Add(*terms)


def one_spelling(scalar: sp.Expr, lengths: Collection[sp.Expr]) -> sp.Expr:
    """The same scalar, with the transposes and factors taken out of its determinants."""

    def spelled(part: sp.Basic) -> sp.Basic:
        if isinstance(part, MatrixElement):
            return entry(*part.args)
        if isinstance(part, Pfaffian):
            scale, matrix = _split(part.args[0])
            return scale ** (sp.S(matrix.rows) / 2) * pfaffian(matrix)
        found = determinant(part.arg)
        return found.xreplace({x: _least_determinant(x.arg) for x in found.atoms(sp.Determinant)})

    parts = scalar.atoms(MatrixElement, Pfaffian, sp.Determinant)
    scalar = scalar.xreplace({part: spelled(part) for part in parts})
    squares = {
        power: spelled(sp.Determinant(power.base.args[0])) ** (power.exp / 2)
        for power in scalar.atoms(sp.Pow)
        if isinstance(power.base, Pfaffian) and power.exp.is_even
    }
    return sp.Add(
        *(
            with_one_sign(term, lengths)
            for term in sp.Add.make_args(sp.expand_mul(scalar.xreplace(squares)))
        )
    )


def with_one_sign(product: sp.Expr, lengths: Collection[sp.Expr]) -> sp.Expr:
    """Gather the powers of −1. Lengths are whole numbers, so (−1)²ⁿ is 1 and (−1)⁻ⁿ is (−1)ⁿ."""
    whole = {x for x in lengths if x.is_Symbol}
    signs, factors = sp.S.Zero, []
    for factor in sp.Mul.make_args(product):
        base, power = factor.as_base_exp()
        counts = power.as_coefficients_dict()
        is_whole = all(c.is_Integer and (x in whole or x.is_integer) for x, c in counts.items())
        if is_whole and not power.is_number and base.could_extract_minus_sign():
            signs, factor = signs + power, (-base) ** power
        factors.append(factor)
    odd = (x for x, c in signs.as_coefficients_dict().items() if c % 2)
    return sp.Mul(sp.S.NegativeOne ** sp.Add(*odd), *factors)


def _split(matrix: sp.MatrixExpr) -> tuple[sp.Expr, sp.MatrixExpr]:
    """A number and a matrix whose product this is, the same matrix for all its multiples."""
    words = words_of(matrix)
    scale = words[reading_order(words)[0]].as_coeff_Mul()[0] if words else sp.S.One
    return scale, normal(sp.MatMul(1 / scale, matrix))


def _least_determinant(matrix: sp.MatrixExpr) -> sp.Expr:
    scale, least = min(_split(matrix), _split(sp.Transpose(matrix)), key=lambda x: _order(x[1]))
    return scale**matrix.rows * sp.Determinant(least)


def _order(matrix: sp.MatrixExpr, *indices: sp.Expr) -> tuple[object, ...]:
    return matrix.count(sp.Transpose), str(matrix), [str(index) for index in indices]
