"""Intervals that are sure to hold the value of a SymPy expression, from FLINT's ball arithmetic.

A floating-point value can differ from zero by rounding alone. A ball that excludes zero cannot.
"""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import reduce
from operator import add, methodcaller, mul

import sympy as sp
from flint import acb, arb, ctx, fmpq

# A float is taken to be right to this share of itself, and no further.
FLOAT_ERROR = 1e-9

Point = Mapping[sp.Expr, sp.Expr]
Estimate = Callable[[sp.Expr, Point], acb]

_SAME_NAME = "exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch sinc"
_SAME_NAME += " asin acos atan asinh acosh atanh gamma erf erfc erfi conjugate"
_FUNCTIONS: dict[tuple[type, int], Callable[..., acb | arb]] = {
    **{(getattr(sp, name), 1): methodcaller(name) for name in _SAME_NAME.split()},
    (sp.Abs, 1): abs,
    (sp.re, 1): lambda z: z.real,
    (sp.im, 1): lambda z: z.imag,
    (sp.arg, 1): lambda z: z.log().imag,
    (sp.sign, 1): lambda z: z.sgn(),
    (sp.factorial, 1): lambda z: (z + 1).gamma(),
    (sp.loggamma, 1): lambda z: z.lgamma(),
    (sp.LambertW, 1): lambda z: z.lambertw(),
}
# The time that these take grows with their arguments, and FLINT cannot be stopped.
_SLOW_FUNCTIONS: dict[tuple[type, int], Callable[..., acb]] = {
    (sp.zeta, 1): lambda z: z.zeta(),
    (sp.Ei, 1): lambda z: z.ei(),
    (sp.Si, 1): lambda z: z.si(),
    (sp.Ci, 1): lambda z: z.ci(),
    (sp.airyai, 1): lambda z: z.airy_ai(),
    (sp.airybi, 1): lambda z: z.airy_bi(),
    (sp.besselj, 2): lambda order, z: z.bessel_j(order),
    (sp.bessely, 2): lambda order, z: z.bessel_y(order),
    (sp.besseli, 2): lambda order, z: z.bessel_i(order),
    (sp.besselk, 2): lambda order, z: z.bessel_k(order),
}
_LARGEST_SLOW_ARGUMENT = 1000
_MOST_BITS_FOR_SLOW = 2048
_MOST_EXPONENT_BITS = 4096
# Past this, an exact power has too many digits to be worth showing.
_HIGHEST_EXACT_POWER = 200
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


_precision_lock = threading.RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """FLINT has one precision for the whole process, so threads take turns with it."""
    with _precision_lock, ctx.workprec(bits):
        yield


def enclose(expression: sp.Expr, point: Point, estimate: Estimate | None = None) -> acb:
    """A finite ball round the value at a point, at the current `precision`.

    `estimate` is asked for the parts that FLINT does not know.
    """
    ball = acb(_enclose(point.get(expression, expression), point, estimate))
    if not ball.is_finite():
        raise NoValueError
    return ball


def is_exact(expression: sp.Expr, point: Point) -> bool:
    """Whether the value at the point comes from a modest amount of rational arithmetic alone."""
    return bool(_degree(expression, point))


def _degree(expression: sp.Expr, point: Point) -> int | None:
    if expression.is_Add or expression.is_Mul:
        degrees = [_degree(part, point) for part in expression.args]
        return max(filter(None, degrees)) if all(degrees) else None
    if expression.is_Pow and expression.exp.is_Integer:
        degree = (_degree(expression.base, point) or 0) * abs(int(expression.exp))
        return degree if degree <= _HIGHEST_EXACT_POWER else None
    return 1 if point.get(expression, expression).is_Rational else None


def exact_value(expression: sp.Expr, point: Point) -> sp.Rational:
    """The value of a rational function, which must not divide by zero anywhere inside."""
    numbers = {x: fmpq(value.p, value.q) for x, value in point.items() if value.is_Rational}

    def value_of(part: sp.Expr) -> fmpq:
        if part.is_Add or part.is_Mul:
            return reduce(add if part.is_Add else mul, map(value_of, part.args))
        if part.is_Pow:
            return value_of(part.base) ** int(part.exp)
        return fmpq(part.p, part.q) if part.is_Rational else numbers[part]

    try:
        value = value_of(expression)
    except ZeroDivisionError:
        raise NoValueError from None
    return sp.Rational(int(value.p), int(value.q))


def _enclose(expression: sp.Expr, point: Point, estimate: Estimate | None) -> acb | arb:
    if expression.is_Rational:
        return arb(fmpq(expression.p, expression.q))
    if expression.is_Float:
        sign, mantissa, exponent, _ = expression._mpf_
        return arb((int(-mantissa if sign else mantissa), int(exponent))) * arb(1, FLOAT_ERROR)
    if expression in _CONSTANTS:
        return _CONSTANTS[expression]()
    if isinstance(expression, _STEPWISE) and all(is_exact(x, point) for x in expression.args):
        return _enclose(_stepwise_value(expression, point), point, None)
    parts = (enclose(part, point, estimate) for part in expression.args)
    if expression.is_Add or expression.is_Mul:
        return reduce(add if expression.is_Add else mul, parts)
    if expression.is_Pow:
        return _power(expression.exp, *parts)
    kind = type(expression), len(expression.args)
    if kind in _FUNCTIONS:
        return _FUNCTIONS[kind](*parts)
    if kind in _SLOW_FUNCTIONS:
        arguments = list(parts)
        if all(abs(z) < _LARGEST_SLOW_ARGUMENT for z in arguments):
            with precision(min(ctx.prec, _MOST_BITS_FOR_SLOW)):
                return _SLOW_FUNCTIONS[kind](*arguments)
    if estimate is None:
        raise NoValueError
    return estimate(expression, point)


def _stepwise_value(expression: sp.Expr, point: Point) -> sp.Expr:
    try:
        return expression.func(*(exact_value(part, point) for part in expression.args))
    except ZeroDivisionError:
        raise NoValueError from None


def _power(exponent: sp.Expr, base: acb, value_of_exponent: acb) -> acb:
    if exponent.is_Integer and exponent.p.bit_length() <= _MOST_EXPONENT_BITS:
        return base ** int(exponent)
    if base.contains(0):
        raise NoValueError
    return base.sqrt() if exponent is sp.S.Half else base**value_of_exponent
