"""Checks on SymPy's definite integrals, which may pass over a pole or cross a branch cut."""

from collections.abc import Sequence

import mpmath
import sympy as sp
from sympy.logic.boolalg import Boolean

# A quadrature that is this sure of itself refutes a value that is this far from it.
_SURE, _FAR = 1e-10, 1e-5
_DENOMINATORS = {sp.tan: sp.cos, sp.sec: sp.cos, sp.cot: sp.sin, sp.csc: sp.sin}
_DENOMINATORS |= {sp.coth: sp.sinh, sp.csch: sp.sinh}


def poles_within(
    integrand: sp.Expr, x: sp.Symbol, lower: sp.Expr, upper: sp.Expr
) -> list[sp.Expr] | None:
    """Where a denominator vanishes between the limits, in order. None if that cannot be told."""
    powers = (power for power in integrand.atoms(sp.Pow) if power.exp.is_nonnegative is not True)
    denominators = [power.base for power in powers] + [
        _DENOMINATORS[type(part)](*part.args) for part in integrand.atoms(*_DENOMINATORS)
    ]
    poles: set[sp.Expr] = set()
    for denominator in denominators:
        if not denominator.has(x) or denominator.is_zero is False:
            continue
        if denominator.free_symbols != {x} or not (lower.is_comparable and upper.is_comparable):
            return None
        zeros = sp.solveset(denominator, x, sp.Interval.open(*sorted([lower, upper])))
        if not (zeros is sp.S.EmptySet or isinstance(zeros, sp.FiniteSet)):
            return None
        poles.update(zeros)
    return sorted(poles, reverse=bool(poles and lower > upper))


def contradicts_quadrature(
    integrand: sp.Expr, x: sp.Symbol, ends: Sequence[sp.Expr], value: sp.Expr, condition: Boolean
) -> bool:
    """Whether numbers refute the value, with the parameters at one positive or negative point."""
    symbols = sp.ordered(sp.Tuple(integrand, *ends).free_symbols - {x})
    choices = {symbol: _allowed_values(symbol, i) for i, symbol in enumerate(symbols)}
    if not all(choices.values()):
        return False
    points = {tuple((symbol, values[k]) for symbol, values in choices.items()) for k in (0, -1)}
    for point in map(dict, points):
        try:
            if condition.subs(point) is not sp.true:
                continue
            claimed = complex(value.subs(point))
            function = sp.lambdify(x, integrand.subs(point), "mpmath")
            limits = [mpmath.mpmathify(end.subs(point).evalf()) for end in ends]
            # Two rules, since either alone may be sure of a peak that it never saw.
            (first, error), (second, _) = (
                mpmath.quad(function, limits, error=True, method=method, maxdegree=5)
                for method in ("tanh-sinh", "gauss-legendre")
            )
        except (ArithmeticError, NameError, NotImplementedError, TypeError, ValueError):
            continue  # It has no numeric value there, as an undefined function has none.
        size = max(abs(first), abs(claimed))
        is_sure = error < _SURE * size and abs(first - second) < _FAR * abs(first) + _SURE * size
        if is_sure and abs(first - claimed) > _FAR * size > _SURE:
            return True
    return False


def _allowed_values(symbol: sp.Basic, i: int) -> list[sp.Expr]:
    sizes = [sp.Rational(9 * i + 13, 5 * i + 10), sp.Integer(i + 2), sp.Integer(i + 3)]
    values = [*sizes, *(-size for size in reversed(sizes))] if symbol.is_Symbol else []
    return [value for value in values if not sp.failing_assumptions(value, **symbol.assumptions0)]
