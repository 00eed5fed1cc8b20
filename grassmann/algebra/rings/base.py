"""What every ring of coefficients can do."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import sympy as sp

Coefficient = Any
Coefficients = dict[int, Coefficient]  # by monomial


class Ring(ABC):
    # What the coefficients are polynomials, or quotients of polynomials, in.
    variables: tuple[sp.Expr, ...] = ()

    @abstractmethod
    def to_sympy(self, value: Coefficient) -> sp.Expr: ...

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

    def hides_zero(self, value: Coefficient) -> bool:
        """Whether a value is zero by an identity that the normal form does not know."""
        return False

    def check_power(self, base: Coefficient, exponent: int) -> None:
        """Refuse a power that would not fit in memory."""
        return

    def length(self, value: Coefficient) -> int:
        """How many terms the value itself has."""
        return 1
