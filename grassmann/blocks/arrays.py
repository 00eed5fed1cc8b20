"""Exact arithmetic on arrays of even elements. Arrays of numbers go to FLINT whole."""

from functools import reduce
from math import factorial

import numpy as np
import sympy as sp
from flint import fmpq, fmpq_mat
from numpy.typing import NDArray

from grassmann.algebra.bounds.effort import bounded
from grassmann.algebra.bounds.limits import BYTES_PER_SYMPY_TERM, check_memory
from grassmann.algebra.element import Element, terms_of
from grassmann.algebra.rings import RATIONALS
from grassmann.errors import SingularError, TooLargeError
from grassmann.gaussian import matrices

_MOST_BITS_TO_SQUARE = 10**7


def elements(entries: list, rows: int, columns: int) -> NDArray:
    """An array from its entries, row by row."""
    return np.fromiter(map(Element, entries), object, rows * columns).reshape(rows, columns)


def check_shape(rows: int, columns: int) -> None:
    check_memory(rows * columns, BYTES_PER_SYMPY_TERM)


def product(A: NDArray, B: NDArray) -> NDArray:
    if (a := _rational(A)) is not None and (b := _rational(B)) is not None:
        return _from_rational(a * b)
    if (a := _as_real(A)) is not None and (b := _as_real(B)) is not None:
        return _from_real(a * b)
    with bounded(4, "this product of matrices"):
        return elements([*(A @ B).flat], len(A), B.shape[1])


def determinant(A: NDArray) -> Element:
    if (a := _rational(A)) is not None:
        return _number(a.det())
    _check_generic(A, copies=1)
    with bounded(4, "this determinant"):
        return matrices.determinant(A)


def inverse(A: NDArray, role: str) -> NDArray:
    for read, write in ((_rational, _from_rational), (_as_real, _from_real)):
        if (a := read(A)) is not None:
            try:
                return write(a.inv())
            except ZeroDivisionError:
                raise SingularError(f"{role} is singular at these values") from None
    _check_generic(A, copies=A.size)
    # Cofactors divide just once, where elimination would take a greatest common divisor each step.
    if not terms_of(det := determinant(A)).has_invertible_body():
        raise SingularError(f"{role} is singular at these values")
    with bounded(4, "this inverse"):
        minors = (
            (-1) ** (i + j) * determinant(np.delete(np.delete(A, j, 0), i, 1)) / det
            for i, j in np.ndindex(A.shape)
        )
        return elements([*minors], *A.shape)


def power(A: NDArray, exponent: int) -> NDArray:
    """By repeated squaring, for an exponent from 0 up."""
    factors = [elements([*np.eye(len(A), dtype=int).flat], *A.shape)]
    with bounded(4, "this power of a matrix"):
        while exponent:
            factors += [A] * (exponent & 1)
            if exponent := exponent >> 1:
                _check_digits(A)
                A = product(A, A)
        return reduce(product, factors)


def _check_generic(A: NDArray, copies: int) -> None:
    """With a symbol of its own in each entry, a determinant has n! terms."""
    if len({x for entry in A.flat for x in terms_of(entry).ring.variables}) >= A.size:
        check_memory(copies * factorial(len(A)), 4 * BYTES_PER_SYMPY_TERM)


def _check_digits(A: NDArray) -> None:
    a = _rational(A)
    if a is not None and sum(x.height_bits() for x in a.entries()) > _MOST_BITS_TO_SQUARE:
        raise TooLargeError("this power of a matrix is too large: its entries have too many digits")


def _rational(A: NDArray) -> fmpq_mat | None:
    entries = [terms_of(entry) for entry in A.flat]
    if not all(entry.ring is RATIONALS and entry.is_scalar() for entry in entries):
        return None
    return fmpq_mat(*A.shape, [entry.by_mask.get(0, 0) for entry in entries])


def _from_rational(a: fmpq_mat) -> NDArray:
    return elements([_number(x) for x in a.entries()], a.nrows(), a.ncols())


def _as_real(A: NDArray) -> fmpq_mat | None:
    """X + iY as [X, −Y; Y, X], which multiplies and inverts in the same way."""
    entries = [terms_of(entry) for entry in A.flat]
    if not all(
        f.is_scalar() and (f.ring is RATIONALS or f.ring.variables == (sp.I,)) for f in entries
    ):
        return None
    parts = [f.coefficient(0).as_real_imag() for f in entries]
    X, Y = (elements([pair[k] for pair in parts], *A.shape) for k in (0, 1))
    return _rational(np.block([[X, -Y], [Y, X]]))


def _from_real(a: fmpq_mat) -> NDArray:
    X, Y = np.vsplit(_from_rational(a)[:, : a.ncols() // 2], 2)
    return X + Y * Element(sp.I)


def _number(x: fmpq) -> Element:
    return Element(sp.Rational.from_coprime_ints(int(x.p), int(x.q)))
