"""Floats as the decimals that they print as, for work that is done exactly and then rounded."""

import sympy as sp
from mpmath.libmp import prec_to_dps


def without_floats(expression: sp.Basic) -> sp.Basic:
    """Each float as a rational: 0.1 is 1/10."""

    def decimal(x: sp.Float) -> sp.Rational:
        return sp.Rational(repr(float(x)) if sp.Float(float(x)) == x else str(x))

    return expression.xreplace({x: decimal(x) for x in expression.atoms(sp.Float)})


def float_digits(expression: sp.Basic) -> int:
    """The precision of its best float, or 0 if it has none."""
    return max((prec_to_dps(x._prec) for x in expression.atoms(sp.Float)), default=0)
