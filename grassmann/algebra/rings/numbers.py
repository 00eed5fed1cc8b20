"""Coefficients with no symbols in them."""

import cmath
from collections.abc import Callable, Iterable
from fractions import Fraction

import sympy as sp
from flint import fmpq

from grassmann.algebra.limits import check_memory
from grassmann.algebra.rings.base import Coefficient, Coefficients, Ring
from grassmann.errors import InputError


class Rationals(Ring):
    """Python's integers and FLINT's fractions, which mix freely."""

    def to_sympy(self, value: Coefficient) -> sp.Expr:
        return sp.Rational(int(value.numerator), int(value.denominator))

    def embedding(self, smaller: Ring) -> Callable[[Coefficient], Coefficient]:
        return from_fraction

    def reciprocal(self, value: Coefficient) -> Coefficient:
        return from_fraction(1 / fmpq(value))

    def check_power(self, base: Coefficient, exponent: int) -> None:
        check_memory(1, digit_bytes([base], exponent))


class Floats(Ring):
    """Python's numbers, at least one of them a float or complex. The exact ones stay exact."""

    def to_sympy(self, value: Coefficient) -> sp.Expr:
        if isinstance(value, complex):
            return sp.Float(value.real) + sp.Float(value.imag) * sp.I
        return sp.Float(value) if isinstance(value, float) else RATIONALS.to_sympy(value)

    def embedding(self, smaller: Ring) -> Callable[[Coefficient], Coefficient]:
        return to_fraction

    def shrink(self, terms: Coefficients) -> tuple[Ring, Coefficients]:
        inexact = [value for value in terms.values() if type(value) in INEXACT]
        if not inexact:
            return RATIONALS, {mask: from_fraction(value) for mask, value in terms.items()}
        if not all(map(cmath.isfinite, inexact)):
            raise InputError(
                "a coefficient overflowed the range of a float: rescale, or use exact numbers"
            )
        return self, terms

    def reciprocal(self, value: Coefficient) -> Coefficient:
        return Fraction(1) / value


def digit_bytes(numbers: Iterable[Coefficient], exponent: int) -> int:
    """A bound on the size of a coefficient in a power of a sum with these coefficients."""
    height = sum(int(abs(number.numerator) * number.denominator) for number in numbers)
    return exponent * (height - 1).bit_length() // 8


def from_fraction(value: Coefficient) -> Coefficient:
    """Any exact rational as a coefficient of `RATIONALS`."""
    if value.denominator == 1:
        return int(value.numerator)
    return fmpq(int(value.numerator), int(value.denominator))


def to_fraction(value: Coefficient) -> int | Fraction:
    return value if isinstance(value, int) else Fraction(int(value.p), int(value.q))


INEXACT = (float, complex)
RATIONALS = Rationals()
FLOATS = Floats()
