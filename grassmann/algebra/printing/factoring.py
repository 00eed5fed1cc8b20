"""The shortest way to write a coefficient: expanded, factored, or power by power of one symbol.

Whatever is not a sum, a product or a whole power counts as a variable, so that FLINT can factor
any coefficient. Every form is then an identity of polynomials, true whatever the variables are.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import compress
from math import lcm, prod
from typing import NamedTuple

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy.core.exprtools import decompose_power

from grassmann.algebra.printing.scalars import is_negative

# FLINT cannot be interrupted, so it gets only what is small. Work is terms × degree × variables.
_MOST_TERMS, _HIGHEST_DEGREE, _MOST_BITS = 2000, 64, 1000
_MOST_WORK, _WORK_FOR_AN_ELEMENT, _WORK_TO_START = 300_000, 2_000_000, 500
_MOST_VARIABLES_TO_SPLIT = 8


class Product(NamedTuple):
    """number · ∏top / ∏bottom."""

    number: sp.Number
    top: list[sp.Expr]
    bottom: list[sp.Expr]

    @staticmethod
    def of(expression: sp.Expr) -> "Product":
        """An expression as it stands, but with −x − y as −(x + y)."""
        number, factors = expression.as_coeff_Mul()
        top, bottom = [], []
        for factor in () if factors is sp.S.One else sp.Mul.make_args(factors):
            if factor.is_Pow and is_negative(factor.exp):
                bottom.append(factor.base**-factor.exp)
            elif factor.is_Add and all(map(is_negative, factor.args)):
                number = -number
                top.append(-factor)
            else:
                top.append(factor)
        return Product(number, top, bottom)


class _Factors(NamedTuple):
    """number · ∏polynomialᵏ, where k may be negative."""

    number: fmpq
    powers: list[tuple[fmpq_mpoly, int]]

    def over(self, other: "_Factors") -> "_Factors":
        inverses = [(polynomial, -k) for polynomial, k in other.powers]
        return _Factors(self.number / other.number, self.powers + inverses)

    def length(self) -> int:
        """How many names and numbers it takes to write."""
        inner = sum(_length(polynomial) + (abs(k) > 1) for polynomial, k in self.powers)
        return _numerals(self.number) + inner + all(k < 0 for _, k in self.powers)


class Shortener:
    """Rewrites the coefficients of one element, within one allowance of work."""

    def __init__(self) -> None:
        self._work_left = _WORK_FOR_AN_ELEMENT
        # So that x − y does not turn into y − x from one term to the next.
        self._denominators: set[sp.Expr] = set()

    def summands(self, coefficient: sp.Expr) -> list[Product]:
        whole = Product.of(coefficient)
        longest = max((len(f.args) for f in whole.top + whole.bottom if f.is_Add), default=0)
        if not 0 < longest <= _MOST_TERMS or self._work_left < 0 or coefficient.has(sp.Float):
            return [whole]
        variables, top, bottom = _polynomials(whole)
        if max(top.total_degree(), bottom.total_degree()) > _HIGHEST_DEGREE:
            return [whole]
        choices = (
            [self._fraction(above, below) for above, below in fractions]
            for fractions in _ways_to_split(top, bottom)
        )
        # Three orders or more are likely a series, and win a tie.
        shortest = min(choices, key=lambda parts: (sum(p.length() for p in parts), len(parts) < 3))
        return [self._product(each, variables) for each in shortest]

    def _fraction(self, above: fmpq_mpoly, below: fmpq_mpoly) -> _Factors:
        """(x + 1)/(2y), and never a fraction within a fraction."""
        scale = 1 if below.is_constant() else lcm(*(int(number.q) for number in above.coeffs()))
        number, powers = self._factored(above * scale).over(self._factored(below))
        return _Factors(number / scale, powers)

    def _factored(self, polynomial: fmpq_mpoly) -> _Factors:
        expanded = _Factors(fmpq(1), [(polynomial, 1)])
        work = len(polynomial) * polynomial.total_degree() * sum(map(bool, polynomial.degrees()))
        bits = max(number.height_bits() for number in polynomial.coeffs())
        if len(polynomial) > 1 and (work > min(_MOST_WORK, self._work_left) or bits > _MOST_BITS):
            return expanded
        self._work_left -= work + _WORK_TO_START
        number, irreducible = polynomial.factor()
        by_power = defaultdict(list)
        for factor, k in irreducible:
            by_power[int(k)].append(factor)
        powers = []
        for k, factors in by_power.items():
            sums = [factor for factor in factors if len(factor) > 1]
            # m² − g² is no longer than (m − g)(m + g).
            if len(sums) > 1 and _length(joined := prod(sums)) <= sum(map(_length, sums)):
                factors = [joined, *(factor for factor in factors if len(factor) == 1)]
            powers += [(factor, k) for factor in factors]
        factored = _Factors(number, powers)
        is_better = len(polynomial) == 1 or factored.length() < expanded.length()
        return factored if is_better else expanded

    def _product(self, factors: _Factors, variables: list[sp.Expr]) -> Product:
        """Each sum is turned so that as few minus signs as may be stand in front."""
        number, powers = _rational(factors.number), []
        for polynomial, k in factors.powers:
            base = _expression(polynomial, variables)
            if base not in self._denominators and self._reads_better_negated(base):
                base, number = -base, number * (-1) ** abs(k)
            powers.append((base, k))
        powers.sort(key=lambda power: (1 in power[0].args, power[1] > 0, power[0].sort_key()))
        for i, (base, k) in enumerate(powers):
            if number < 0 and k % 2 and _has_both_signs(base) and base not in self._denominators:
                number, powers[i] = -number, (-base, k)
        self._denominators.update(base for base, k in powers if k < 0)
        top, bottom = [], []
        for base, k in powers:
            power = Product.of(base ** abs(k))  # A variable may be 1/x, or √2, whose square is 2.
            number *= power.number if k > 0 else 1 / power.number
            top += power.top if k > 0 else power.bottom
            bottom += power.bottom if k > 0 else power.top
        return Product(number, top, bottom)

    def _reads_better_negated(self, base: sp.Expr) -> bool:
        return base.is_Add and (
            -1 in base.args or all(map(is_negative, base.args)) or -base in self._denominators
        )


def _polynomials(whole: Product) -> tuple[list[sp.Expr], fmpq_mpoly, fmpq_mpoly]:
    """The variables, and the numerator and the denominator as polynomials in them."""
    sums = {f: [_monomial(term) for term in sp.Add.make_args(f)] for f in whole.top + whole.bottom}
    found = {variable for terms in sums.values() for _, powers in terms for variable in powers}
    variables = sorted(found, key=sp.default_sort_key)
    context = fmpq_mpoly_ctx.get(("x", len(variables)))

    def polynomial(factor: sp.Expr) -> fmpq_mpoly:
        terms: dict[tuple[int, ...], fmpq] = defaultdict(fmpq)
        for number, powers in sums[factor]:
            terms[tuple(powers.get(variable, 0) for variable in variables)] += number
        return context.from_dict(terms)

    one = context.constant(1)
    top, bottom = (prod(map(polynomial, side), start=one) for side in (whole.top, whole.bottom))
    return variables, top * fmpq(whole.number.p, whole.number.q), bottom


def _monomial(term: sp.Expr) -> tuple[fmpq, dict[sp.Expr, int]]:
    number, factors = term.as_coeff_mul()
    powers: dict[sp.Expr, int] = defaultdict(int)
    for base, k in map(decompose_power, factors):
        powers[base if k > 0 else 1 / base] += abs(k)
    return fmpq(number.p, number.q), powers


def _ways_to_split(
    top: fmpq_mpoly, bottom: fmpq_mpoly
) -> Iterator[list[tuple[fmpq_mpoly, fmpq_mpoly]]]:
    """The fraction whole, then as a sum over the powers of each variable that is only on top."""
    yield [(top, bottom)]
    degrees = enumerate(zip(top.degrees(), bottom.degrees(), strict=True))
    only_on_top = [i for i, (above, below) in degrees if above and not below]
    if bottom.is_constant() or len(only_on_top) > _MOST_VARIABLES_TO_SPLIT:
        return
    for i in only_on_top:
        orders: dict[int, dict] = defaultdict(dict)
        for exponents, number in top.terms():
            orders[exponents[i]][exponents] = number
        parts = (top.context().from_dict(orders[k]) for k in sorted(orders))
        yield [(part / (common := part.gcd(bottom)), bottom / common) for part in parts]


def _expression(polynomial: fmpq_mpoly, variables: list[sp.Expr]) -> sp.Expr:
    terms = []
    for exponents, number in polynomial.terms():
        powers = zip(compress(variables, exponents), filter(None, exponents), strict=True)
        terms.append(sp.Mul(_rational(number), *(base ** int(k) for base, k in powers)))
    return sp.Add(*terms)


def _rational(number: fmpq) -> sp.Rational:
    return sp.Rational(int(number.p), int(number.q))


def _has_both_signs(base: sp.Expr) -> bool:
    return base.is_Add and len(set(map(is_negative, base.args))) == 2


def _length(polynomial: fmpq_mpoly) -> int:
    return sum(
        max(1, _numerals(number) + sum(min(int(k), 2) for k in exponents if k))
        for exponents, number in polynomial.terms()
    )


def _numerals(number: fmpq) -> int:
    return (abs(number.p) != 1) + (number.q != 1)
