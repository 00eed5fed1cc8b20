"""Symbols that stand in for roots, exponentials and I while an integral is done.

An integral is a polynomial in its coefficients, so it need not know that (√2)² is 2 until the end.
FLINT can then do the work, which SymPy would take minutes over.
"""

import sympy as sp

from grassmann.algebra.rings import EXPRESSIONS, common_ring, field_of, read_scalar
from grassmann.calculus.closed_form import MOST_SYMBOLS_FOR_PIVOTS
from grassmann.calculus.integrand import Integrand

# With more, terms that would have merged pile up instead.
_MOST_STAND_INS = 3


def with_stand_ins(integrand: Integrand) -> tuple[Integrand, dict[sp.Dummy, sp.Expr]] | None:
    """The integrand in new symbols and what each stands for, if a few of them will do."""
    ring = common_ring(piece.ring for piece in integrand.pieces())
    # FLINT holds I as well, until a pivot is divided by.
    if field_of(ring) is not EXPRESSIONS or len(ring.variables) > MOST_SYMBOLS_FOR_PIVOTS:
        return None
    symbols: dict[sp.Expr, sp.Dummy] = {}

    def replace(value: sp.Expr) -> sp.Expr:
        if value.is_Add or value.is_Mul or (value.is_Pow and value.exp.is_Integer):
            return value.func(*map(replace, value.args))
        if value is sp.I or (not value.is_Number and read_scalar(value)[0] is EXPRESSIONS):
            return symbols.setdefault(value, sp.Dummy())
        return value

    for piece in integrand.pieces():
        for mask in piece.by_mask:
            replace(piece.coefficient(mask))
            if len(symbols) > _MOST_STAND_INS:
                return None
    if not symbols:
        return None
    meanings = {symbol: value for value, symbol in symbols.items()}
    return integrand.map(lambda piece: piece.map(replace)), meanings
