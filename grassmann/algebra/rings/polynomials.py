"""Polynomials with rational coefficients, on FLINT.

A variable is a symbol, or anything else that multiplies like one, such as π or sin(x).
The imaginary unit is a variable too, reduced by I² = −1 after each operation.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, cmp_to_key, lru_cache
from itertools import compress
from math import comb, prod
from typing import cast

import sympy as sp
from flint import fmpq_mpoly_ctx

from grassmann.algebra.bounds.limits import BYTES_PER_SYMPY_TERM, check_memory, check_steps
from grassmann.algebra.rings.base import Coefficient, Coefficients, Ring
from grassmann.algebra.rings.numbers import RATIONALS, digit_bytes, from_fraction
from grassmann.algebra.scalars.zeros import are_independent, is_zero

# The order in which SymPy keeps the factors of a product.
_SYMPY_ORDER = cmp_to_key(sp.Basic.compare)
_SURELY_SMALL = 10_000
_HIGH_DEGREE = 32
_MANY_VARIABLES = 64
_BETWEEN_TERMS, _POWER = re.compile(r" [+-] "), re.compile(r"x(\d+)(?:\^(\d+))?")
# FLINT multiplies about this many words in the time of one of Python's steps.
_PAIRS_PER_STEP = 10


class Polynomials(Ring):
    def __init__(self, variables: Iterable[sp.Expr], room: int = 0) -> None:
        """With room for more variables, they stay in the order given."""
        self.is_sorted = not room
        self.variables = tuple(sorted(variables, key=_SYMPY_ORDER) if not room else variables)
        self.index = {variable: i for i, variable in enumerate(self.variables)}
        self.context = fmpq_mpoly_ctx.get(("x", room or len(self.variables)))
        self.has_only_symbols = all(variable.is_Symbol for variable in self.variables)
        self.may_have_partials = not self.has_only_symbols
        # FLINT keeps a byte for each exponent, and a word for the coefficient.
        self.bytes_per_term = self.context.nvars() + 16

    def extended_to(self, variables: frozenset[sp.Expr]) -> "Polynomials":
        """A ring in these variables, which include ours.

        FLINT takes n² steps to move a polynomial to another ring. So a large ring that gains a
        few variables gives them spare places, and its polynomials stay as they are.
        """
        new = len(variables) - len(self.variables)
        if not new:
            return self
        if len(self.variables) < _MANY_VARIABLES or 16 * new > len(self.variables):
            return polynomials_in(variables)
        room = self.context.nvars()
        added = sorted(variables.difference(self.variables), key=_SYMPY_ORDER)
        return Polynomials([*self.variables, *added], room * (1 if room >= len(variables) else 2))

    def variable(self, variable: sp.Expr) -> Coefficient:
        return self.context.gen(self.index[variable])

    def embedding(self, smaller: Ring) -> Callable[[Coefficient], Coefficient]:
        if smaller is RATIONALS:
            return self.context.constant
        shares_context = cast(Polynomials, smaller).context is self.context
        if shares_context and self.variables[: len(smaller.variables)] == smaller.variables:
            return lambda value: value
        places = {i: self.index[variable] for i, variable in enumerate(smaller.variables)}
        if not shares_context:
            return lambda value: value.project_to_context(self.context, places)
        # Within one context, FLINT would pass over the places.
        detour, same = fmpq_mpoly_ctx.get(("y", len(places))), {i: i for i in places}
        return lambda value: value.project_to_context(detour, same).project_to_context(
            self.context, places
        )

    def prune(self, terms: Coefficients) -> Coefficients:
        if self._unit_relation is not None:
            terms = {mask: value % self._unit_relation for mask, value in terms.items()}
        return super().prune(terms)

    def shrink(self, terms: Coefficients) -> tuple[Ring, Coefficients]:
        if not all(len(value) == 1 and value.is_constant() for value in terms.values()):
            return self, terms
        return RATIONALS, {
            mask: from_fraction(value.leading_coefficient()) for mask, value in terms.items()
        }

    def is_zero(self, value: Coefficient) -> bool | None:
        if not value or self.are_independent_in(value):
            return not value
        return is_zero(self.held(value))

    def are_independent_in(self, value: Coefficient) -> bool:
        """Whether a value has only such variables as obey no identity."""
        return self._are_independent or are_independent(
            [self.variables[i] for i in self.used_variables([value])]
        )

    def length(self, value: Coefficient) -> int:
        return len(value)

    def held(self, value: Coefficient) -> sp.Expr:
        check_memory(len(value), BYTES_PER_SYMPY_TERM)
        # Symbols and their powers only need sorting, which `variables` mostly are already.
        product = _sorted_product if self.has_only_symbols else sp.Mul
        terms = []
        for powers, number in zip(self._powers(value), value.coeffs(), strict=True):
            factors = [
                base if exponent == 1 else base ** int(exponent) for base, exponent in powers
            ]
            if not self.is_sorted:
                factors.sort(key=_SYMPY_ORDER)
            terms.append(product(RATIONALS.to_sympy(number), *factors))
        return sp.Add(*terms)

    def _powers(self, value: Coefficient) -> Iterator[Iterable[tuple[sp.Expr, int]]]:
        """The variables in each term, and their exponents."""
        if len(self.variables) < _MANY_VARIABLES or not value:
            for row in value.monoms():
                yield zip(compress(self.variables, row), filter(None, row), strict=True)
            return
        # Its text is the one form in which FLINT leaves out the exponents that are zero.
        for term in _BETWEEN_TERMS.split(str(value)):
            yield [(self.variables[int(i)], int(power or 1)) for i, power in _POWER.findall(term)]

    def used_variables(self, values: Iterable[Coefficient]) -> set[int]:
        """The positions of the variables that occur. FLINT sorts terms by the first ones first."""
        return {i for value in values for i, degree in enumerate(value.degrees()) if degree > 0}

    def most_terms(self, factors: Iterable[Iterable[Coefficient]]) -> int:
        """A bound on the length of any sum of products with one polynomial from each factor."""
        degrees = [0] * self.context.nvars()
        total = 0
        for choices in factors:
            choices = [choice for choice in choices if choice]
            total += max((int(choice.total_degree()) for choice in choices), default=0)
            for i, column in enumerate(zip(*(c.degrees() for c in choices), strict=True)):
                degrees[i] += int(max(column))
        used = sum(degree > 0 for degree in degrees)
        return min(prod(degree + 1 for degree in degrees), comb(total + used, used))

    def multiply(self, left: Coefficient, right: Coefficient) -> Coefficient:
        """The product, refused if it would not fit: FLINT cannot be interrupted."""
        pairs = len(left) * len(right)
        if pairs > _SURELY_SMALL:
            check_memory(min(pairs, self.most_terms([[left], [right]])), self.bytes_per_term)
            check_steps(pairs // _PAIRS_PER_STEP)
        return left * right

    def gcd(self, left: Coefficient, right: Coefficient) -> Coefficient:
        """The common factor, refused if what is left of either might not fit.

        A quotient can be far longer than its dividend, as (xⁿ − 1)/(x − 1) is.
        """
        highest = max(left.total_degree(), right.total_degree())
        if highest > _HIGH_DEGREE and min(len(left), len(right)) > 1:
            degrees = zip(left.degrees(), right.degrees(), strict=True)
            shared = (int(max(pair)) for pair in degrees if min(pair) > 0)
            check_memory(prod(d for d in shared if d > _HIGH_DEGREE), self.bytes_per_term)
        return left.gcd(right)

    def check_power(self, base: Coefficient, exponent: int) -> None:
        if base and exponent > 1:
            by_degree = prod(int(degree) * exponent + 1 for degree in base.degrees())
            terms = min(by_degree, comb(exponent + len(base) - 1, exponent))
            digits = digit_bytes(base.coeffs(), exponent)
            check_memory(terms, self.bytes_per_term + digits)
            check_steps(terms * len(base) * (1 + digits // 8) // _PAIRS_PER_STEP)

    @cached_property
    def _are_independent(self) -> bool:
        return are_independent(self.variables)

    @cached_property
    def _unit_relation(self) -> Coefficient | None:
        return self.variable(sp.I) ** 2 + 1 if sp.I in self.index else None


@lru_cache(maxsize=4096)
def polynomials_in(variables: frozenset[sp.Expr]) -> Polynomials:
    return Polynomials(variables)


def _sorted_product(number: sp.Rational, *factors: sp.Expr) -> sp.Expr:
    """What `Mul` would give, without its search for factors to combine."""
    if not all(factor.is_Symbol for factor in factors):
        factors = tuple(sorted(factors, key=_SYMPY_ORDER))
    return sp.Mul(*(factors if number is sp.S.One else (number, *factors)), evaluate=False)
