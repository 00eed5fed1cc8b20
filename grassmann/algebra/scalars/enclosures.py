"""Intervals that are sure to hold the value of a SymPy expression, from FLINT's ball arithmetic.

A floating-point value can differ from zero by rounding alone. A ball that excludes zero cannot.
"""

from collections.abc import Callable, Mapping
from functools import reduce
from operator import add, methodcaller, mul

import sympy as sp
from flint import acb, arb, fmpq

# A float is taken to be right to this share of itself, and no further.
FLOAT_ERROR = 1e-9

Point = Mapping[sp.Expr, sp.Expr]

_SAME_NAME = "exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch sinc"
_SAME_NAME += " asin acos atan asinh acosh atanh gamma erf erfc erfi conjugate"
_FUNCTIONS: dict[tuple[type, int], Callable[..., acb | arb]] = {
    (getattr(sp, name), 1): methodcaller(name) for name in _SAME_NAME.split()
} | {
    (sp.Abs, 1): abs,
    (sp.re, 1): lambda z: z.real,
    (sp.im, 1): lambda z: z.imag,
    (sp.arg, 1): lambda z: z.log().imag,
    (sp.sign, 1): lambda z: z.sgn(),
    (sp.factorial, 1): lambda z: (z + 1).gamma(),
    (sp.loggamma, 1): lambda z: z.lgamma(),
    (sp.zeta, 1): lambda z: z.zeta(),
    (sp.besselj, 2): lambda order, z: z.bessel_j(order),
    (sp.besseli, 2): lambda order, z: z.bessel_i(order),
}
_CONSTANTS: dict[sp.Expr, Callable[[], acb | arb]] = {
    sp.I: lambda: acb(0, 1),
    sp.pi: arb.pi,
    sp.E: arb.const_e,
    sp.EulerGamma: arb.const_euler,
    sp.Catalan: arb.const_catalan,
    sp.GoldenRatio: lambda: (1 + arb(5).sqrt()) / 2,
}
# These jump, so they are evaluated exactly, and only at rational arguments.
_STEPWISE = (sp.floor, sp.ceiling, sp.Max, sp.Min, sp.Mod, sp.Heaviside, sp.KroneckerDelta)


class NoValueError(ArithmeticError):
    """The point may be a pole, or the expression has a part that cannot be enclosed."""


def enclose(expression: sp.Expr, point: Point) -> acb:
    """A finite ball round the value at a point, at FLINT's current precision."""
    ball = acb(_enclose(point.get(expression, expression), point))
    if not ball.is_finite():
        raise NoValueError
    return ball


def is_rational_function(expression: sp.Expr, point: Point) -> bool:
    """Whether the value at the point comes from exact arithmetic alone."""
    if expression.is_Add or expression.is_Mul:
        return all(is_rational_function(part, point) for part in expression.args)
    if expression.is_Pow:
        return expression.exp.is_Integer and is_rational_function(expression.base, point)
    return bool(point.get(expression, expression).is_Rational)


def exact_value(expression: sp.Expr, point: Point) -> sp.Rational:
    """The value of a rational function, which must not divide by zero anywhere inside."""
    if expression in point or expression.is_Rational:
        return point.get(expression, expression)
    value = expression.func(*(exact_value(part, point) for part in expression.args))
    if not value.is_Rational:
        raise NoValueError
    return value


def _enclose(expression: sp.Expr, point: Point) -> acb | arb:
    if expression.is_Rational:
        return arb(fmpq(expression.p, expression.q))
    if expression.is_Float:
        sign, mantissa, exponent, _ = expression._mpf_
        return arb((int(-mantissa if sign else mantissa), int(exponent))) * arb(1, FLOAT_ERROR)
    if expression in _CONSTANTS:
        return _CONSTANTS[expression]()
    if isinstance(expression, _STEPWISE):
        if not all(is_rational_function(part, point) for part in expression.args):
            raise NoValueError
        return _enclose(_stepwise_value(expression, point), point)
    if expression.is_Add or expression.is_Mul:
        parts = (enclose(part, point) for part in expression.args)
        return reduce(add if expression.is_Add else mul, parts)
    if expression.is_Pow:
        return _power(enclose(expression.base, point), expression.exp, point)
    if function := _FUNCTIONS.get((type(expression), len(expression.args))):
        return function(*(enclose(part, point) for part in expression.args))
    raise NoValueError


def _stepwise_value(expression: sp.Expr, point: Point) -> sp.Expr:
    try:
        return exact_value(expression, point)
    except ZeroDivisionError:
        raise NoValueError from None


def _power(base: acb, exponent: sp.Expr, point: Point) -> acb:
    if exponent.is_Integer:
        return base ** int(exponent)
    if base.contains(0):
        raise NoValueError
    return base.sqrt() if exponent is sp.S.Half else base ** enclose(exponent, point)
