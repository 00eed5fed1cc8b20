"""Coefficients with no symbols in them."""

import cmath
import sys
from collections.abc import Callable, Collection, Iterable
from fractions import Fraction

import sympy as sp
from flint import fmpq

from grassmann.algebra.bounds.limits import check_memory, check_steps
from grassmann.algebra.rings.base import Coefficient, Coefficients, Ring
from grassmann.errors import InputError

_KARATSUBA = 1.585


class Rationals(Ring):
    """Python's integers and FLINT's fractions, which mix freely."""

    def held(self, value: Coefficient) -> sp.Expr:
        return sp.Rational(int(value.numerator), int(value.denominator))

    def embedding(self, smaller: Ring) -> Callable[[Coefficient], Coefficient]:
        return from_fraction

    def reciprocal(self, value: Coefficient) -> Coefficient:
        return from_fraction(1 / fmpq(value))

    def check_power(self, base: Coefficient, exponent: int) -> None:
        check_digits(1, digit_bytes([base], exponent))


class Floats(Ring):
    """Python's numbers, at least one of them a float or complex. The exact ones stay exact."""

    def held(self, value: Coefficient) -> sp.Expr:
        if isinstance(value, complex):
            return sp.Float(value.real) + sp.Float(value.imag) * sp.I
        return sp.Float(value) if isinstance(value, float) else RATIONALS.held(value)

    def embedding(self, smaller: Ring) -> Callable[[Coefficient], Coefficient]:
        return to_fraction

    def shrink(self, terms: Coefficients) -> tuple[Ring, Coefficients]:
        inexact: Collection[Coefficient] = terms.values()
        if not are_all_inexact(terms):
            inexact = [value for value in inexact if type(value) in INEXACT]
        if not inexact:
            return RATIONALS, {mask: from_fraction(value) for mask, value in terms.items()}
        if not (cmath.isfinite(sum(inexact)) or all(map(cmath.isfinite, inexact))):
            raise InputError(
                "a coefficient overflowed the range of a float: rescale, or use exact numbers"
            )
        return self, terms

    def reciprocal(self, value: Coefficient) -> Coefficient:
        return Fraction(1) / value


def are_all_inexact(terms: Coefficients) -> bool:
    return set(map(type, terms.values())).issubset(INEXACT)


def digit_bytes(numbers: Iterable[Coefficient], exponent: int) -> int:
    """A bound on the size of a coefficient in a power of a sum with these coefficients."""
    height = sum(int(abs(number.numerator) * number.denominator) for number in numbers)
    return exponent * (height - 1).bit_length() // 8


def check_digits(terms: int, bytes_each: int) -> None:
    """Refuse numbers that would not fit, or that Python would take too long to multiply."""
    check_memory(terms, bytes_each)
    check_steps(terms * int((bytes_each / 4) ** _KARATSUBA))


def is_past_floats(value: Coefficient) -> bool:
    """Whether an exact number would overflow as a float, or lose its digits."""
    if type(value) in INEXACT:
        return False
    size = value.numerator.bit_length() - value.denominator.bit_length()
    return not sys.float_info.min_exp < size < sys.float_info.max_exp - 1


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
