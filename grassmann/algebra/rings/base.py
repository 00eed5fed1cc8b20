"""What every ring of coefficients can do."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import sympy as sp

from grassmann.algebra.scalars.partials import release

Coefficient = Any
Coefficients = dict[int, Coefficient]  # by monomial


class Ring(ABC):
    # What the coefficients are polynomials, or quotients of polynomials, in.
    variables: tuple[sp.Expr, ...] = ()
    may_have_partials = False

    @abstractmethod
    def held(self, value: Coefficient) -> sp.Expr:
        """The value as a SymPy expression, with `Partial`s for derivatives."""

    def to_sympy(self, value: Coefficient) -> sp.Expr:
        """The value as users see it."""
        expression = self.held(value)
        return release(expression) if self.may_have_partials else expression

    @abstractmethod
    def embedding(self, smaller: "Ring") -> Callable[[Coefficient], Coefficient]:
        """The map that brings the coefficients of a smaller ring into this one."""

    def prune(self, terms: Coefficients) -> Coefficients:
        """Bring the results of arithmetic to normal form, and drop the zeros."""
        if all(terms.values()):
            return terms
        return {mask: value for mask, value in terms.items() if value}

    def shrink(self, terms: Coefficients) -> tuple["Ring", Coefficients]:
        """Move pruned terms to the cheapest ring that holds them."""
        return self, terms

    def reciprocal(self, value: Coefficient) -> Coefficient:
        """1/value, in a ring that `field_of` returned."""
        return 1 / value

    def is_zero(self, value: Coefficient) -> bool | None:
        """Whether a value is zero, be it by a hidden identity. None if that is not known."""
        return not value

    def hides_zero(self, value: Coefficient) -> bool:
        """Whether a value may be zero, so that nothing may be divided by it."""
        return self.is_zero(value) is not False

    def check_power(self, base: Coefficient, exponent: int) -> None:
        """Refuse a power that would not fit in memory."""
        return

    def length(self, value: Coefficient) -> int:
        """How many terms the value itself has."""
        return 1
