"""Functions of an element: Taylor series about its body, which end as the soul is nilpotent."""

from collections.abc import Callable, Iterable, Iterator
from itertools import count, repeat
from typing import Any

import sympy as sp

from grassmann.algebra.bounds.effort import ONE_CALL, bounded
from grassmann.algebra.scalars.normal import is_finite
from grassmann.algebra.scalars.partials import derivative, hold, release
from grassmann.algebra.scalars.replacing import evaluated, replaced
from grassmann.algebra.scalars.zeros import check_poles, require_nonzero
from grassmann.algebra.storage.forms import Factored, Form, Part, expand, product, single
from grassmann.algebra.storage.terms import ONE, ZERO, Terms
from grassmann.errors import GrassmannError, InputError, InputTypeError, SingularError

_NOT_ANALYTIC = (
    sp.Abs,
    sp.KroneckerDelta,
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


def held(f: Terms, mask: int = 0) -> sp.Expr:
    """A coefficient as it is held, with `Partial`s for derivatives."""
    return f.ring.held(f.by_mask[mask]) if mask in f.by_mask else sp.S.Zero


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
    odd = ZERO if soul.parity() == 0 else soul.where(lambda mask: mask.bit_count() & 1)
    even = soul.where(lambda mask: not mask.bit_count() & 1) if odd else soul
    # The even part commutes with everything, and the odd part squares to zero.
    prefactor = (_of_body(sp.exp, f) if f.body() else ONE) * (ONE + odd)
    return Factored([prefactor], even) if even else prefactor


def logarithm(f: Part) -> Terms:
    if isinstance(f, Factored):
        return logarithm(f.prefactor) + f.exponent
    if not _has_body(f):
        raise SingularError("cannot take the logarithm of an element whose body is zero")
    coefficients = (sp.Rational((-1) ** (k + 1), k) if k else 0 for k in count())
    return _of_body(sp.log, f) + power_series(_relative_soul(f), coefficients)


def inverse(f: Part) -> Part:
    if isinstance(f, Factored):
        return Factored([expand(inverse(factor)) for factor in reversed(f.factors)], -f.exponent)
    if not _has_body(f):
        raise SingularError("cannot divide by an element whose body is zero")
    return f.reciprocal_of_body() * power_series(-_relative_soul(f), repeat(1))


def power(base: Form, exponent: Terms) -> Form:
    if not exponent.is_scalar():
        return exponential(exponent * logarithm(single(base)))
    f, r = single(base), held(exponent)
    if isinstance(f, Factored):
        return product(power(f.prefactor, exponent), Factored([], exponent * f.exponent))
    if r.is_Integer:
        return _whole_power(f if r >= 0 else expand(inverse(f)), abs(int(r)))
    if not f.has_invertible_body():
        if r.is_Float and r >= 0 and (r % 1).is_zero:
            return _whole_power(f, int(r))
        if f.is_scalar() and r.is_positive:  # Nothing is divided by.
            return _of_body(lambda body: body**r, f) if _may_be_nonzero(f) else ZERO
    if not _has_body(f):
        raise SingularError(f"cannot raise an element whose body is zero to the power {r}")
    return _of_body(lambda body: body**r, f) * power_series(_relative_soul(f), _binomials(r))


def taylor(function: Callable[[sp.Expr], Any], f: Terms) -> Terms:
    z = sp.Dummy("z")
    with bounded(ONE_CALL, "the function"):
        formula = function(z)
        if not isinstance(formula, sp.Expr | int | float | complex):
            raise InputTypeError(f"the function must return a SymPy expression, not {formula!r}")
        formula, body = evaluated(hold(sp.S.One * formula)), held(f)
    if not f.is_scalar():
        require_analytic(formula, z)

    def coefficients() -> Iterator[sp.Expr]:
        term = formula
        for k in count():
            with bounded(ONE_CALL, "a term of the Taylor series"):
                term = derivative(term, z) / k if k else term
                value = _value_at(term, z, body, formula)
            yield value

    return power_series(f.soul(), coefficients())


def require_analytic(formula: sp.Expr, variable: sp.Expr) -> None:
    for part in formula.atoms(*_NOT_ANALYTIC):
        # Along the real line, these are as smooth as what they hold.
        is_smooth = variable.is_real and isinstance(part, sp.conjugate | sp.re | sp.im)
        if part.has(variable) and not is_smooth:
            raise SingularError(f"{part.func} is not analytic, so it has no Taylor series")


def _has_body(f: Terms) -> bool:
    """Whether the body is nonzero. It is an error if that is not known."""
    if f.has_invertible_body():
        return True
    if _may_be_nonzero(f):
        require_nonzero(held(f), "the body")
    return False


def _may_be_nonzero(f: Terms) -> bool:
    return 0 in f.by_mask and not f.ring.is_zero(f.by_mask[0])


def _of_body(function: Callable[[sp.Expr], sp.Expr], f: Terms) -> Terms:
    with bounded(ONE_CALL, "a function of the body"):
        value = function(held(f.body()))
    return Terms.scalar(value)


def _value_at(term: sp.Expr, z: sp.Dummy, body: sp.Expr, formula: sp.Expr) -> sp.Expr:
    try:
        value = replaced(term, {z: body})
    except GrassmannError:
        raise
    except ValueError as error:  # SymPy's way to refuse, say, a complex argument.
        raise InputError(f"the function is not defined at {release(body)}: {error}") from None
    if not is_finite(value):
        value = _removable_value(term, z, body)
    if value is None:
        where = "the body is zero" if body == 0 else f"the body is {release(body)}"
        shown = release(formula.xreplace({z: sp.Symbol("z")}))
        raise SingularError(f"{where}, and {shown} has no Taylor series there")
    check_poles(value)
    return value


def _removable_value(formula: sp.Expr, z: sp.Dummy, point: sp.Expr) -> sp.Expr | None:
    """The value that fills a hole such as that of sin(z)/z at 0."""
    if formula.has(sp.Derivative, sp.Subs):  # SymPy's limits take these for finite.
        return None
    if not (point.is_number and formula.is_meromorphic(z, point)):
        return None
    value, other = (sp.limit(formula, z, point, side) for side in "+-")
    return value if value == other and is_finite(value) and not value.has(sp.Limit) else None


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
