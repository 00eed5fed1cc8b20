"""The parameter matrix of a symbolic model: generic symbols, or a user's entries made exact."""

from collections.abc import Iterable
from decimal import Decimal
from numbers import Complex
from typing import Any

import numpy as np
import sympy as sp

from binarydist.errors import InputError, InputTypeError, TooLargeError
from grassmann.algebra.scalars.decimals import without_floats

MOST_GENERIC_VARIABLES = 64
_NOT_FINITE = (sp.nan, sp.zoo, sp.oo, -sp.oo)


def generic_matrix(letter: str, p: int) -> sp.ImmutableMatrix:
    """Symbols such as Sigma_12, numbered from 1; from p = 10 they are written Sigma_1_12."""
    if p < 0:
        raise InputError(f"the number of variables cannot be {p}")
    if p > MOST_GENERIC_VARIABLES:
        raise TooLargeError(
            f"generic symbols are limited to {MOST_GENERIC_VARIABLES} variables, not {p}: "
            "the formulas for any dimension hold for every p"
        )
    gap = "_" if p > 9 else ""
    return sp.ImmutableMatrix(p, p, lambda i, j: sp.Symbol(f"{letter}_{i + 1}{gap}{j + 1}"))


def exact_matrix(matrix: Any, letter: str) -> sp.ImmutableMatrix:
    """A checked square matrix. A float is read as the decimal that it prints as: 0.1 is 1/10."""
    if isinstance(matrix, sp.MatrixExpr) and all(sp.S(n).is_Integer for n in matrix.shape):
        matrix = matrix.as_explicit()
    if isinstance(matrix, sp.MatrixBase):
        array = np.array(matrix.tolist(), dtype=object).reshape(matrix.shape)
    elif hasattr(matrix, "__array__") or (
        isinstance(matrix, Iterable) and not isinstance(matrix, str)
    ):
        array = np.array(matrix, dtype=object)
    else:
        raise InputTypeError(f"expected a number of variables or a square matrix, not {matrix!r}")
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise InputError(f"{letter} must be a square matrix, but its shape is {array.shape}")
    entries = [
        exact_scalar(entry, f"{letter}[{i}, {j}]") for (i, j), entry in np.ndenumerate(array)
    ]
    return sp.ImmutableMatrix(*array.shape, entries)


def exact_scalar(entry: Any, place: str) -> sp.Expr:
    if not isinstance(entry, sp.Expr | Complex | Decimal):
        raise InputTypeError(f"{place} must be a number or a SymPy expression, not {entry!r}")
    value = sp.S(int(entry) if isinstance(entry, bool) else entry)
    if value.has(*_NOT_FINITE):
        shown = "NaN" if value is sp.nan else value
        raise InputError(f"{place} is {shown}, but every entry must be finite")
    if not value.is_commutative:
        raise InputTypeError(f"{place} must commute, and {value} does not")
    return without_floats(value)
