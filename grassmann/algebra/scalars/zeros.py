"""Whether an expression is zero: yes, no, or not known within a bounded effort.

No rests on a value that is certain not to be zero, and yes on exact rewriting.
"""

from collections.abc import Callable, Collection
from contextlib import suppress
from functools import lru_cache
from typing import Literal

import sympy as sp
from flint import acb, arb

from grassmann.algebra.bounds.effort import attempt
from grassmann.algebra.bounds.limits import allowed_effort
from grassmann.algebra.scalars.enclosures import NoValueError, Point, enclose, precision
from grassmann.algebra.scalars.identities import is_identically_zero
from grassmann.algebra.scalars.normal import is_finite
from grassmann.algebra.scalars.partials import CALLS, function_and_orders, hold, partial, rebuilt
from grassmann.algebra.scalars.replacing import replaced
from grassmann.algebra.scalars.samples import REFUSALS, Sample, is_fixed_entry, samples
from grassmann.errors import SingularError

_SECONDS, _SECONDS_PER_TERM, _SECONDS_TO_ESTIMATE = 2.5, 1e-3, 1
_BITS, _MORE_BITS = 128, 8192
_FEW_DIGITS = 6
_LONGEST_SHOWN = 80

_DIVISORS: dict[type, Callable[[sp.Expr], sp.Expr]] = {
    **dict.fromkeys((sp.log, sp.gamma), lambda z: z),
    **dict.fromkeys((sp.tan, sp.sec), sp.cos),
    **dict.fromkeys((sp.cot, sp.csc), sp.sin),
    **dict.fromkeys((sp.coth, sp.csch), sp.sinh),
}

# "vanishes": every value found may be zero. "no value": none was found.
_Evidence = Literal["nonzero", "vanishes", "no value"]


def is_zero(expression: sp.Expr) -> bool | None:
    """True if it is zero wherever it is defined, False if it is not, and None if that is not known.

    >>> x = sp.Symbol("x")
    >>> is_zero(sp.tan(x/2) - sp.sin(x)/(1 + sp.cos(x))), is_zero(sp.Function("V")(x).diff(x, 2))
    (True, False)
    """
    return _is_zero(hold(expression), allowed_effort())


def require_nonzero(expression: sp.Expr, what: str = "a divisor") -> None:
    if (answer := is_zero(expression)) is not False:
        raise SingularError(f"{what} is zero" if answer else _doubt(expression, what))


def check_divisor(expression: sp.Expr) -> None:
    """For a division that the user has done. It stands, unless the divisor looks like zero."""
    if _evidence(expression, allowed_effort()) == "vanishes":
        if is_zero(expression):
            raise SingularError("a coefficient divides by zero")
        raise SingularError(_doubt(expression, "a divisor"))


def check_poles(expression: sp.Expr) -> None:
    """The same for the division that hides in a function, as in cot(sin²x + cos²x − 1)."""
    for call in expression.atoms(*_DIVISORS):
        # SymPy itself sees a pole at a plain argument.
        if (z := call.args[0]).has(sp.Function, sp.Pow):
            check_divisor(_DIVISORS[type(call)](z))


def are_independent(variables: Collection[sp.Expr]) -> bool:
    """Whether no polynomial in these is zero, but for I² + 1."""
    calls = [each for each in variables if isinstance(each, CALLS)]
    plain = [*(set(variables) - set(calls)), *(part for call in calls for part in call.args)]
    return all(map(_is_free, plain)) and not any(call.is_zero for call in calls)


def _is_free(part: sp.Expr) -> bool:
    if part.is_Symbol or is_fixed_entry(part):
        return not (part.is_zero or (part.is_prime and part.is_even))
    return bool(part.is_Rational) or part in (sp.I, sp.pi, sp.oo, -sp.oo)


@lru_cache(maxsize=4096)
def _is_zero(expression: sp.Expr, effort: float) -> bool | None:
    if expression.is_Number:
        return bool(expression.is_zero)
    if _evidence(expression, effort) == "nonzero":
        return False
    return attempt(lambda: is_identically_zero(_exact(expression)), seconds=_SECONDS) or None


@lru_cache(maxsize=4096)
def _evidence(expression: sp.Expr, effort: float) -> _Evidence:
    """`effort` is only a key: with more, the answer may be another."""
    found: set[_Evidence] = set()

    def search() -> None:
        if _is_evident(expression):
            found.add("nonzero")
            return
        formal = rebuilt(_exact(expression), _Formal())
        for i, sample in enumerate(samples(formal)):
            found.add(_evidence_at(formal, sample, (_BITS,) if i else (_BITS, _MORE_BITS)))
            if "nonzero" in found:
                return

    attempt(search, seconds=_SECONDS + _SECONDS_PER_TERM * len(expression.args))
    return "nonzero" if "nonzero" in found else "vanishes" if "vanishes" in found else "no value"


def _is_evident(expression: sp.Expr) -> bool:
    """Such as e^x·det A, which is not zero whatever x is and however large A is."""
    factors = [factor.as_base_exp()[0] for factor in sp.Mul.make_args(expression)]
    return all(
        (factor.is_Atom and not factor.is_zero)
        or (isinstance(factor, sp.Determinant | sp.Trace) and factor.arg.is_symbol)
        for factor in factors
    )


def _evidence_at(expression: sp.Expr, sample: Sample, precisions: tuple[int, ...]) -> _Evidence:
    estimates: dict[sp.Expr, acb] = {}

    def estimate(part: sp.Expr, point: Point) -> acb:
        if part not in estimates:
            if (ball := attempt(_estimate, part, point, seconds=_SECONDS_TO_ESTIMATE)) is None:
                raise NoValueError
            estimates[part] = ball
        return estimates[part]

    try:
        concrete = sample.concrete(expression)
        for bits in precisions:
            with precision(bits):
                if not enclose(concrete, sample.point, estimate).contains(0):
                    return "nonzero"
    except NoValueError:
        return "no value"
    return "vanishes"


def _estimate(part: sp.Expr, point: Point) -> acb:
    """A ball round what FLINT cannot enclose, such as an integral, from SymPy's own numerics.

    Where the true value is zero, two precisions give different noise, and the ball holds zero.
    """
    rough, fine = (_numeric(part, point, digits) for digits in (_FEW_DIGITS, 2 * _FEW_DIGITS))
    radius = (10 * abs(rough - fine) + abs(fine) / 10 ** (_FEW_DIGITS - 1)).upper()
    return fine + acb(arb(0, radius), arb(0, radius))


def _numeric(part: sp.Expr, point: Point, digits: int) -> acb:
    step = sp.Rational(1, 10**digits)
    try:
        part = part.replace(lambda d: d.is_Derivative, lambda d: d.as_finite_difference(step))
        for integral in part.atoms(sp.Integral):  # SymPy's quadrature takes neither kind.
            if len(integral.limits) > 1 or len(integral.limits[0]) < 3:
                part = part.xreplace({integral: integral.doit()})
        value = replaced(part, point).evalf(digits)
    except (*REFUSALS, ArithmeticError, AttributeError):
        raise NoValueError from None
    if not is_finite(value):
        raise NoValueError
    # A float with no digits is SymPy's word that it found only noise.
    noise = {x: 0 for x in value.atoms(sp.Float) if x._prec < _FEW_DIGITS}
    radius = enclose(sp.Add(*map(abs, noise)), {}).real.upper()
    return enclose(sp.S(value.xreplace(noise)), {}) + acb(arb(0, radius), arb(0, radius))


class _Formal:
    """Turns what has a name and no value into an unknown: a unit, δ(0), a user's function."""

    def __init__(self) -> None:
        self._symbols: dict[sp.Basic, sp.Dummy] = {}

    def __call__(self, part: sp.Basic) -> sp.Basic:
        if isinstance(part, CALLS):
            function, orders = function_and_orders(part)
            # With one name, f(x) and f(x, y) are still two functions.
            name = f"{function.name}/{len(orders)}"
            return partial(sp.Function(name, **function.default_assumptions), orders)(*part.args)
        if part.is_Function and not type(part).__module__.startswith(("sympy.", "grassmann.")):
            has_values = type(part)._eval_evalf is not sp.Function._eval_evalf
            return part if has_values else sp.Function(type(part).__name__)(*part.args)
        is_unit = isinstance(part, sp.AtomicExpr) and not (part.is_number or part.is_symbol)
        is_formal = is_unit or (isinstance(part, sp.DiracDelta) and part.args[0] == 0)
        return self._symbols.setdefault(part, sp.Dummy()) if is_formal else part


def _exact(expression: sp.Expr) -> sp.Expr:
    return expression.xreplace({x: sp.Rational(x) for x in expression.atoms(sp.Float)})


def _doubt(expression: sp.Expr, what: str) -> str:
    text = "a long expression"
    with suppress(ValueError):  # Python prints no integer of over 4,300 digits.
        text = attempt(str, expression, seconds=0.1) or text
    shown = text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "…"
    return (
        f"{what} may be zero: no values were found at which {shown} is not. "
        "If it is not zero, work with a symbol in its place"
    )
