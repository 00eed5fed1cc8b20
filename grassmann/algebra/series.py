"""Functions of an element: Taylor series about its body, which end as the soul is nilpotent."""

from collections.abc import Callable, Iterable, Iterator
from itertools import count, repeat
from typing import Any

import sympy as sp

from grassmann.algebra.forms import Factored, Form, Part, expand, product, single
from grassmann.algebra.rings.conversion import is_finite
from grassmann.algebra.terms import ONE, ZERO, Terms
from grassmann.errors import InputError, InputTypeError, SingularError

_NOT_ANALYTIC = (
    sp.Abs,
    sp.Max,
    sp.Min,
    sp.Mod,
    sp.Piecewise,
    sp.arg,
    sp.ceiling,
    sp.conjugate,
    sp.floor,
    sp.frac,
    sp.im,
    sp.re,
    sp.sign,
)


def powers(nilpotent: Terms) -> Iterator[Terms]:
    """1, s, s², … up to the last that is not zero."""
    power = ONE
    while power:
        yield power
        power *= nilpotent


def power_series(nilpotent: Terms, coefficients: Iterable[Any]) -> Terms:
    """Σ cₖsᵏ. A coefficient is asked for only if its power is not zero."""
    pairs = zip(powers(nilpotent), coefficients, strict=False)
    return Terms.sum([Terms.scalar(coefficient) * power for power, coefficient in pairs])


def exponential(f: Terms) -> Part:
    soul = f.soul()
    odd = soul.where(lambda mask: mask.bit_count() & 1)
    even = soul.where(lambda mask: not mask.bit_count() & 1) if odd else soul
    # The even part commutes with everything, and the odd part squares to zero.
    prefactor = Terms.scalar(sp.exp(f.coefficient(0))) * (ONE + odd)
    return Factored([prefactor], even) if even else prefactor


def logarithm(f: Part) -> Terms:
    if isinstance(f, Factored):
        return logarithm(f.prefactor) + f.exponent
    if not f.has_invertible_body():
        raise SingularError("cannot take the logarithm of an element whose body is zero")
    coefficients = (sp.Rational((-1) ** (k + 1), k) if k else 0 for k in count())
    return Terms.scalar(sp.log(f.coefficient(0))) + power_series(_relative_soul(f), coefficients)


def inverse(f: Part) -> Part:
    if isinstance(f, Factored):
        return Factored([expand(inverse(factor)) for factor in reversed(f.factors)], -f.exponent)
    return f.reciprocal_of_body() * power_series(-_relative_soul(f), repeat(1))


def power(base: Form, exponent: Terms) -> Form:
    if not exponent.is_scalar():
        return exponential(exponent * logarithm(single(base)))
    f, r = single(base), exponent.coefficient(0)
    if isinstance(f, Factored):
        return product(power(f.prefactor, exponent), Factored([], exponent * f.exponent))
    if r.is_Integer:
        return _whole_power(f if r >= 0 else expand(inverse(f)), abs(int(r)))
    if not f.has_invertible_body():
        if r.is_Float and r >= 0 and (r % 1).is_zero:
            return _whole_power(f, int(r))
        if not f and r.is_positive:
            return ZERO
        raise SingularError(f"cannot raise an element whose body is zero to the power {r}")
    return Terms.scalar(f.coefficient(0) ** r) * power_series(_relative_soul(f), _binomials(r))


def taylor(function: Callable[[sp.Expr], Any], f: Terms) -> Terms:
    z = sp.Dummy("z")
    formula = function(z)
    if not isinstance(formula, sp.Expr | int | float | complex):
        raise InputTypeError(f"the function must return a SymPy expression, not {formula!r}")
    formula, body = sp.S.One * formula, f.coefficient(0)
    if not f.is_scalar():
        require_analytic(formula, z)

    def coefficients() -> Iterator[sp.Expr]:
        derivative = formula
        for k in count(1):
            yield _value_at(derivative, z, body, formula)
            derivative = derivative.diff(z) / k

    return power_series(f.soul(), coefficients())


def require_analytic(formula: sp.Expr, variable: sp.Expr) -> None:
    for part in formula.atoms(*_NOT_ANALYTIC):
        if part.has(variable):
            raise SingularError(f"{part.func} is not analytic, so it has no Taylor series")


def _value_at(derivative: sp.Expr, z: sp.Dummy, body: sp.Expr, formula: sp.Expr) -> sp.Expr:
    try:
        value = derivative.subs(z, body)
    except ValueError as error:  # SymPy's way to refuse, say, a complex argument.
        raise InputError(f"the function is not defined at {body}: {error}") from None
    if not is_finite(value):
        value = _removable_value(derivative, z, body)
    if value is None:
        where = "the body is zero" if body == 0 else f"the body is {body}"
        shown = formula.subs(z, sp.Symbol("z"))
        raise SingularError(f"{where}, and {shown} has no Taylor series there")
    return value


def _removable_value(formula: sp.Expr, z: sp.Dummy, point: sp.Expr) -> sp.Expr | None:
    """The value that fills a hole such as that of sin(z)/z at 0."""
    if not (point.is_number and formula.is_meromorphic(z, point)):
        return None
    value = sp.limit(formula, z, point)
    return value if is_finite(value) and not value.has(sp.Limit) else None


def _relative_soul(f: Terms) -> Terms:
    """s in f = body·(1 + s)."""
    return f.soul() * f.reciprocal_of_body()


def _binomials(r: sp.Expr) -> Iterator[sp.Expr]:
    coefficient = sp.S.One
    for k in count():
        yield coefficient
        coefficient *= (r - k) / (k + 1)


def _whole_power(f: Terms, n: int) -> Terms:
    if body := f.body():
        body.ring.check_power(body.by_mask[0], n)
    result = ONE
    while n:
        if n & 1:
            result *= f
        if n := n >> 1:
            f *= f
    return result
