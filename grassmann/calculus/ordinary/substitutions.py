"""The changes of variable behind localisation, which SymPy does not find."""

from itertools import accumulate

import sympy as sp

from grassmann.algebra.scalars.partials import Partial, hold, partial, release
from grassmann.algebra.scalars.replacing import replaced


def radial(integrand: sp.Expr, x: sp.Symbol, y: sp.Symbol, s: sp.Symbol) -> sp.Expr | None:
    """The integrand as a function of s = x² + y², if it is one."""
    value = sp.expand(replaced(hold(integrand), {y: sp.sqrt(s - x**2)}))
    mirrored = sp.expand(replaced(hold(integrand), {y: -sp.sqrt(s - x**2)}))
    return None if value.has(x) or value != mirrored else release(value)


def by_antiderivative(
    integrand: sp.Expr, x: sp.Symbol, lower: sp.Expr, upper: sp.Expr
) -> sp.Expr | None:
    """∫F′(u)·u′ dx = F(u) between the limits, for an undefined F and a polynomial u."""
    held = hold(integrand)
    for call in held.atoms(Partial):
        if len(call.args) == 1 and (u := call.args[0]).has(x) and u.is_polynomial(x):
            factor, ends = sp.cancel(held / (call * u.diff(x))), _ends(u, x, lower, upper)
            if ends and not factor.has(x):
                F = partial(call.function, [call.orders[0] - 1])
                return release(factor * (F(ends[1]) - F(ends[0])))
    return None


def inner_variable(
    integrand: sp.Expr, x: sp.Symbol, lower: sp.Expr, upper: sp.Expr
) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr] | None:
    """g(u), u and its limits, if the integrand is g(u)·u′ with a polynomial u in its exponent."""
    exponentials, others = sp.sift(
        sp.Mul.make_args(integrand), lambda factor: isinstance(factor, sp.exp), binary=True
    )
    exponent = sp.Add(*(factor.exp for factor in exponentials)).as_poly(x)
    front, u = sp.Mul(*others).as_poly(x), sp.Dummy("u", real=True)
    if not (exponent and front) or exponent.degree() <= 2:
        return None
    # The front may be u′ itself, or the exponent may come apart as outer(u(x)).
    nested = accumulate(exponent.decompose()[:0:-1], lambda first, then: then.compose(first))
    for inner in (each for each in (front.integrate(), *nested) if each.degree() > 1):
        quotient, remainder = front.div(inner.diff(x))
        parts = [_in_powers_of(inner, each, u) for each in (quotient, exponent)]
        ends = _ends(inner.as_expr(), x, lower, upper)
        if ends and not remainder and None not in parts and inner.as_expr().is_real:
            return parts[0] * sp.exp(parts[1]), u, *ends
    return None


def _in_powers_of(inner: sp.Poly, polynomial: sp.Poly, u: sp.Symbol) -> sp.Expr | None:
    digits = []
    while polynomial:
        polynomial, digit = polynomial.div(inner)
        if digit.degree() > 0:
            return None
        digits.append(digit.as_expr())
    return sp.Add(*(digit * u**k for k, digit in enumerate(digits)))


def _ends(u: sp.Expr, x: sp.Symbol, lower: sp.Expr, upper: sp.Expr) -> list[sp.Expr] | None:
    """A polynomial at both limits, unless the sign of an infinity is unknown."""
    ends = [sp.limit(u, x, end) if end.is_infinite else u.subs(x, end) for end in (lower, upper)]
    is_known = all(end in (sp.oo, -sp.oo) or not end.has(sp.oo, -sp.oo, sp.zoo) for end in ends)
    return ends if is_known else None
