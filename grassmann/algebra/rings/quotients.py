"""Quotients of polynomials, always in lowest terms, so that equal values look the same."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from math import lcm

import sympy as sp

from grassmann.algebra.rings.base import Coefficient, Coefficients, Ring
from grassmann.algebra.rings.polynomials import Polynomials
from grassmann.algebra.scalars.zeros import check_divisor
from grassmann.errors import SingularError


@dataclass(slots=True)
class Quotient:
    """The two parts are coprime, and the denominator's leading coefficient is 1."""

    ring: Polynomials
    numerator: Coefficient
    denominator: Coefficient

    def __bool__(self) -> bool:
        return bool(self.numerator)

    def __neg__(self) -> "Quotient":
        return Quotient(self.ring, -self.numerator, self.denominator)

    def __add__(self, other: "Quotient") -> "Quotient":
        times, gcd = self.ring.multiply, self.ring.gcd
        shared = gcd(self.denominator, other.denominator)
        mine, theirs = self.denominator / shared, other.denominator / shared
        total = times(self.numerator, theirs) + times(other.numerator, mine)
        # Only a factor that both denominators had can cancel.
        common = gcd(total, shared)
        return Quotient(self.ring, total / common, times(mine, other.denominator / common))

    def __sub__(self, other: "Quotient") -> "Quotient":
        return self + -other

    def __mul__(self, other: "Quotient") -> "Quotient":
        times, gcd = self.ring.multiply, self.ring.gcd
        down, up = gcd(self.numerator, other.denominator), gcd(other.numerator, self.denominator)
        return Quotient(
            self.ring,
            times(self.numerator / down, other.numerator / up),
            times(self.denominator / up, other.denominator / down),
        )

    def __pow__(self, exponent: int) -> "Quotient":
        top, bottom = self.numerator, self.denominator
        if exponent < 0:
            if not top:
                raise SingularError("a coefficient divides by zero")
            if not self.ring.are_independent_in(top):
                check_divisor(self.ring.held(top))
            scale = top.leading_coefficient()
            top, bottom = bottom / scale, top / scale
        for part in (top, bottom):
            self.ring.check_power(part, abs(exponent))
        return Quotient(self.ring, top ** abs(exponent), bottom ** abs(exponent))


class Quotients(Ring):
    def __init__(self, polynomials: Polynomials) -> None:
        self.polynomials = polynomials
        self.variables = polynomials.variables
        self.may_have_partials = polynomials.may_have_partials
        self._one = polynomials.context.constant(1)

    def whole(self, polynomial: Coefficient) -> Quotient:
        return Quotient(self.polynomials, polynomial, self._one)

    def embedding(self, smaller: Ring) -> Callable[[Coefficient], Coefficient]:
        if isinstance(smaller, Quotients):
            embed = self.polynomials.embedding(smaller.polynomials)
            return lambda q: Quotient(self.polynomials, embed(q.numerator), embed(q.denominator))
        if smaller is self.polynomials:
            return self.whole
        embed = self.polynomials.embedding(smaller)
        return lambda value: self.whole(embed(value))

    def shrink(self, terms: Coefficients) -> tuple[Ring, Coefficients]:
        if not all(value.denominator.is_one() for value in terms.values()):
            return self, terms
        return self.polynomials.shrink({mask: value.numerator for mask, value in terms.items()})

    def reciprocal(self, value: Coefficient) -> Coefficient:
        return value**-1

    def is_zero(self, value: Coefficient) -> bool | None:
        return self.polynomials.is_zero(value.numerator)

    def check_power(self, base: Coefficient, exponent: int) -> None:
        for part in (base.numerator, base.denominator):
            self.polynomials.check_power(part, exponent)

    def length(self, value: Coefficient) -> int:
        return len(value.numerator) + len(value.denominator)

    def held(self, value: Coefficient) -> sp.Expr:
        top, bottom = value.numerator, value.denominator
        if bottom.is_one():
            return self.polynomials.held(top)
        # Show whole numbers, and 1/(1 - x) sooner than -1/(x - 1).
        scale = lcm(*(int(number.q) for number in (*top.coeffs(), *bottom.coeffs())))
        if bottom[(0,) * len(self.variables)] < 0:
            scale = -scale
        return self.polynomials.held(top * scale) / self.polynomials.held(bottom * scale)


@lru_cache(maxsize=4096)
def quotients_of(polynomials: Polynomials) -> Quotients:
    return Quotients(polynomials)
