"""The normal form of a SymPy expression: expanded, and over one denominator."""

from math import comb, prod

import sympy as sp
from sympy.concrete.expr_with_limits import AddWithLimits

from grassmann.algebra.bounds.effort import ONE_CALL, bounded
from grassmann.algebra.bounds.limits import BYTES_PER_SYMPY_TERM, check_memory
from grassmann.algebra.scalars.partials import CALLS
from grassmann.errors import SingularError

_INFINITIES = (sp.oo, -sp.oo)
_NOT_FINITE = (sp.nan, sp.zoo, *_INFINITIES)
# An expansion of fewer terms, and with smaller exponents, is not worth slowing down with a bound.
_SURELY_QUICK = 2000


def is_finite(expression: sp.Expr) -> bool:
    """False if an infinity or a NaN is there, other than as the limit of a sum or as in F(∞)."""
    if isinstance(expression, CALLS):
        return all(part in _INFINITIES or is_finite(part) for part in expression.args)
    if expression.is_Add or expression.is_Mul or expression.is_Pow or expression.is_Function:
        return all(map(is_finite, expression.args))
    return expression not in _NOT_FINITE and not isinstance(expression, sp.AccumBounds)


def normal_form(expression: sp.Expr) -> sp.Expr:
    if improper := [part for part in expression.atoms(AddWithLimits) if _is_improper(part)]:
        # Expanding would split these into pieces that need not converge.
        masks = {part: sp.Dummy() for part in sorted(improper, key=sp.default_sort_key)}
        masked = normal_form(expression.xreplace(masks))
        return masked.xreplace({mask: part for part, mask in masks.items()})
    if not any(power.base.is_Add and power.exp.is_negative for power in expression.atoms(sp.Pow)):
        return expanded(expression)
    with bounded(ONE_CALL, "reducing a quotient"):
        top, bottom = _fraction(expression)
        if bottom.is_number or is_plain_zero(top):
            return sp.expand(top * _reciprocal(bottom))
        if expression.has(sp.Float):  # A common factor of floats is not well defined.
            return top / bottom
        return min(top / bottom, sp.cancel(top / bottom), key=sp.count_ops)


def expanded(expression: sp.Expr) -> sp.Expr:
    if _expanded_length(expression) < _SURELY_QUICK:
        return sp.expand(expression)
    with bounded(ONE_CALL, "expanding a coefficient"):
        return sp.expand(expression)


def split_powers(expression: sp.Expr) -> sp.Expr:
    """x**(n - 1) as x**n/x. The first reads better, but SymPy takes the two for different."""
    sums = [power for power in expression.atoms(sp.Pow) if power.exp.is_Add]
    split = {power: sp.Mul(*(power.base**term for term in power.exp.args)) for power in sums}
    return normal_form(expression.xreplace(split)) if split else expression


def is_plain_zero(expression: sp.Expr) -> bool:
    return bool(expression.is_Number and expression.is_zero)


def cancels(expression: sp.Expr) -> bool:
    """Whether the numerator multiplies out to zero."""
    return is_plain_zero(split_powers(_fraction(expression)[0]))


def _fraction(expression: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    top, bottom = map(expanded, sp.fraction(sp.together(expression)))
    if is_plain_zero(bottom):
        raise SingularError("a coefficient divides by zero")
    return top, bottom


def _reciprocal(number: sp.Expr) -> sp.Expr:
    """With no root below the line, if each root is of a positive number.

    `radsimp` takes i·√z for √(−z), which may have the other sign.
    """
    roots = (power for power in number.atoms(sp.Pow) if not power.exp.is_Integer)
    return sp.radsimp(1 / number) if all(root.base.is_positive for root in roots) else 1 / number


def _is_improper(part: AddWithLimits) -> bool:
    divides = any(power.exp.is_negative for power in part.function.atoms(sp.Pow))
    return part.has(*_INFINITIES) or (divides and isinstance(part, sp.Integral))


def _expanded_length(expression: sp.Basic) -> int:
    """A rough count of terms. A power of a sum that cannot fit is refused here."""
    lengths = list(map(_expanded_length, expression.args))
    if expression.is_Mul:
        return prod(lengths)
    if not (expression.is_Pow or isinstance(expression, sp.exp)):
        return sum(lengths) if expression.is_Add else max(lengths, default=1)
    n = max((abs(r.p) // r.q for r in expression.exp.atoms(sp.Rational)), default=1)
    if expression.base.is_Add and expression.exp.is_Rational:
        summands = len(expression.base.args)
        check_memory(comb(n + summands - 1, min(n, summands - 1)), BYTES_PER_SYMPY_TERM + n // 8)
    if n >= _SURELY_QUICK or lengths[0] >= _SURELY_QUICK:
        return _SURELY_QUICK
    return max(comb(n + lengths[0] - 1, n), *lengths)
