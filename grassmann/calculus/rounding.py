"""Integrals whose floats are taken as the exact numbers that they store, and rounded at the end.

Floats beside symbols are SymPy's work: slow, and with no common factor to cancel. Rationals beside
symbols are FLINT's. And a long product of floats may underflow, where one of rationals cannot.
"""

import sys
from collections import defaultdict
from math import log10

import sympy as sp

from grassmann.algebra.forms import Form, expand
from grassmann.algebra.rings import EXPRESSIONS, FLOATS, common_ring
from grassmann.algebra.substitution import map_factors
from grassmann.algebra.terms import Terms
from grassmann.calculus.integrand import Integrand
from grassmann.errors import SingularError

# Each float leaves this factor behind, so that terms that no float has touched can stay exact.
_MARK = sp.Dummy("inexact")
_TINY = 1e-290


def made_exact(integrand: Integrand) -> Integrand | None:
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
    marked = {each: sp.Rational(each) * _MARK for each in floats}
    exact = integrand.map(lambda piece: piece.map(lambda value: value.xreplace(marked)))
    return None if any(piece.ring is EXPRESSIONS for piece in exact.pieces()) else exact


def rounded(result: Form) -> Form:
    """The integral of what `made_exact` gave, with floats again."""
    try:
        return map_factors(result, lambda terms: terms.map(_rounded_quotient))
    except SingularError:  # The mark hid that a pivot is zero. Multiplied out, nothing divides.
        return expand(result).map(_rounded_quotient)


def may_have_underflowed(integrand: Integrand, result: Terms) -> bool:
    """Whether a result in floats is zero or tiny, and products of the terms can be so small."""
    pieces = integrand.pieces()
    if common_ring(piece.ring for piece in pieces) is not FLOATS:
        return False
    if result and min(map(abs, result.within(FLOATS).values())) > _TINY:
        return False
    sizes = (abs(value) for piece in pieces for value in piece.within(FLOATS).values())
    return sum(log10(size) if size > _TINY else -1000 for size in sizes if size < 1) < log10(_TINY)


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
