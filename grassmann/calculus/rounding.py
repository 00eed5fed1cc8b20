"""Integrals whose floats are taken as the exact numbers that they store, and rounded at the end.

Floats beside symbols are SymPy's work: slow, and with no common factor to cancel. Rationals beside
symbols are FLINT's. And a long product of floats may underflow, where one of rationals cannot.
"""

import cmath
import sys
from collections import defaultdict
from collections.abc import Sequence
from math import inf
from statistics import median

import sympy as sp
from sympy.core.evalf import PrecisionExhausted
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from grassmann.algebra.operations.substitution import map_factors
from grassmann.algebra.rings import EXPRESSIONS, FLOATS, common_ring
from grassmann.algebra.storage.forms import Form, expand
from grassmann.algebra.storage.terms import Terms
from grassmann.calculus.integrand import Integrand, nilpotent_logarithm
from grassmann.errors import SingularError

# Each float leaves this factor behind, so that terms that no float has touched can stay exact.
_MARK = sp.Dummy("inexact")
# Floats within this factor of each other are added with little loss.
_LIKE_SIZE = 1e3
_UNKNOWNS = (sp.Symbol, sp.Indexed, sp.Derivative, sp.Subs, AppliedUndef, MatrixElement)


def has_floats(terms: Terms) -> bool:
    if terms.ring is not EXPRESSIONS:
        return terms.ring is FLOATS
    return any(terms.coefficient(mask).has(sp.Float) for mask in terms.by_mask)


def will_be_rounded(terms: Terms) -> bool:
    """Whether these come from `made_exact`, and stand for floats."""
    if terms.ring is not EXPRESSIONS:
        return _MARK in terms.ring.variables
    return any(terms.coefficient(mask).has(_MARK) for mask in terms.by_mask)


def sample_values(scalars: Sequence[Terms]) -> list[complex] | None:
    """The scalars as floats, at one arbitrary value of each unknown. None if some has no value."""
    symbolic = [scalar.coefficient(0) for scalar in scalars if not scalar.is_numeric()]
    unknowns = sp.ordered(sp.Tuple(*symbolic).atoms(*_UNKNOWNS))
    point = {each: sp.Rational(5 * i + 8, 7 * i + 11) for i, each in enumerate(unknowns)}
    point[_MARK] = sp.S.One

    def value(scalar: Terms) -> complex:
        if scalar.is_numeric():
            return complex(scalar.within(FLOATS).get(0, 0))
        try:
            return complex(scalar.coefficient(0).xreplace(point).evalf(15, strict=True))
        except PrecisionExhausted:  # It cannot be told from zero.
            return 0

    try:
        values = [value(scalar) for scalar in scalars]
    except (TypeError, ValueError, OverflowError):
        return None
    return values if all(map(cmath.isfinite, values)) else None


def out_of_scale(integrand: Integrand, inside: int) -> list[int]:
    """Which factors c + s have s/c of another size than the action, where floats are about.

    Summed with the action, the smaller would be lost, and may be all that does not cancel.
    """
    if not (integrand.commuting and any(map(has_floats, integrand.pieces()))):
        return []

    def sizes(terms: Terms) -> list[float]:
        values = sample_values([terms.scalar_at(mask) for mask in terms.by_mask])
        return [abs(value) for value in values or [inf]]

    logarithms = (nilpotent_logarithm(factor, inside) for factor in integrand.commuting)
    largest = {i: max(sizes(logarithm)) for i, logarithm in enumerate(logarithms) if logarithm}
    if not largest:
        return []
    usual = median(sizes(integrand.action) if integrand.action else largest.values())
    return [i for i, size in largest.items() if not usual / _LIKE_SIZE < size < usual * _LIKE_SIZE]


def made_exact(integrand: Integrand, *, marks: bool = True) -> Integrand | None:
    """The integrand without floats, if it has some beside symbols, and FLINT can then hold it."""
    pieces = integrand.pieces()
    if common_ring(piece.ring for piece in pieces) is not EXPRESSIONS:
        return None
    values = sp.Tuple(*(piece.coefficient(mask) for piece in pieces for mask in piece.by_mask))
    floats = values.atoms(sp.Float)
    if not floats or any(each._prec > sys.float_info.mant_dig for each in floats):
        return None
    if any(part.has(sp.Float) for part in values.atoms(sp.Function, sp.Pow)):
        return None
    exact = integrand.map(marked if marks else Terms.exact)
    return None if any(piece.ring is EXPRESSIONS for piece in exact.pieces()) else exact


def marked(terms: Terms) -> Terms:
    """With each float as the rational that it stores, and a mark by which `rounded` knows it."""
    if not has_floats(terms):
        return terms
    return terms.map(lambda c: c.xreplace({x: sp.Rational(x) * _MARK for x in c.atoms(sp.Float)}))


def all_rounded(result: Form) -> Form:
    """With a float for every number, where no marks tell which were exact."""
    return rounded(expand(result) * Terms.scalar(_MARK))


def rounded(result: Form) -> Form:
    """What was computed from `marked` terms, with floats again."""
    return map_factors(result, lambda terms: terms.map(_rounded_quotient))


def _rounded_quotient(value: sp.Expr) -> sp.Expr:
    top, bottom = map(_collected, (value, sp.S.One) if value.is_Add else sp.fraction(value))
    if not bottom:
        raise SingularError("a coefficient divides by zero")
    # Clearing the floats' denominators has made both parts huge.
    scale, is_inexact = max(bottom.values(), key=lambda pair: (not pair[1], abs(pair[0])))

    def polynomial(terms: dict[sp.Expr, tuple[sp.Rational, bool]]) -> sp.Expr:
        return sp.Add(
            *(
                ((number / scale).evalf(15) if is_touched or is_inexact else number / scale) * rest
                for rest, (number, is_touched) in terms.items()
            )
        )

    return polynomial(top) / polynomial(bottom)


def _collected(polynomial: sp.Expr) -> dict[sp.Expr, tuple[sp.Rational, bool]]:
    """For each product of symbols its coefficient, and whether a float went into that."""
    found: dict[sp.Expr, tuple[sp.Rational, bool]] = defaultdict(lambda: (sp.S.Zero, False))
    for term in sp.Add.make_args(polynomial):
        number, rest = term.xreplace({_MARK: sp.S.One}).as_coeff_Mul()
        total, is_touched = found[rest]
        found[rest] = total + number, is_touched or term.has(_MARK)
    return {rest: pair for rest, pair in found.items() if pair[0]}
