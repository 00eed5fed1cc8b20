"""The search for values of the symbols at which two coefficients are certain to differ."""

import random
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from flint import acb, arb, ctx
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from grassmann.algebra.scalars.enclosures import (
    FLOAT_ERROR,
    NoValueError,
    Point,
    enclose,
    exact_value,
    is_rational_function,
)

_ATTEMPTS = 18
_PRECISIONS = (128, 2048)  # bits
# Past this, an exact power has too many digits to be worth showing.
_HIGHEST_EXACT_POWER = 200


class Counterexample(NamedTuple):
    values: dict[sp.Basic, sp.Basic]
    left: sp.Expr
    right: sp.Expr


def counterexample(left: sp.Expr, right: sp.Expr, noise: float = 0.0) -> Counterexample | None:
    """Values that obey the symbols' assumptions, at which both sides are finite and differ.

    With floats about, a difference counts only if it is past their rounding, and past `noise`.
    """
    both = sp.Tuple(left, right)
    noise = max(noise, FLOAT_ERROR) if both.has(sp.Float) else 0.0
    unknowns = sorted(_unknowns(both), key=sp.default_sort_key)
    calls = sorted(both.atoms(AppliedUndef), key=sp.default_sort_key)
    if any(call.func.default_assumptions.keys() - {"commutative"} for call in calls):
        return None
    for attempt in range(_ATTEMPTS if unknowns or calls else 1):
        point = _point(unknowns, attempt)
        functions = _functions(calls, attempt)
        if point is None or functions is None:
            continue
        try:
            values = _differing(_with(left, functions), _with(right, functions), point, noise)
        except NoValueError:
            continue
        if values:
            return Counterexample({**point, **functions}, *values)
    return None


def _unknowns(expression: sp.Basic) -> set[sp.Expr]:
    """What can be given a value independently. A[i, j] cannot, as it may be A[0, 0]."""
    if isinstance(expression, MatrixElement):
        is_free = isinstance(expression.parent, sp.MatrixSymbol) and _are_places(
            expression.args[1:]
        )
        return {expression} if is_free else set()
    if isinstance(expression, sp.Indexed):
        return {expression} if _are_places(expression.indices) else set()
    if isinstance(expression, sp.Symbol):
        return {expression}
    found = set().union(*map(_unknowns, expression.args))
    return found - set(getattr(expression, "bound_symbols", ())) | found & expression.free_symbols


def _are_places(indices: tuple[sp.Expr, ...]) -> bool:
    return all(index.is_Integer and index >= 0 for index in indices)


def _point(unknowns: list[sp.Expr], attempt: int) -> dict[sp.Expr, sp.Expr] | None:
    point = {}
    for i, unknown in enumerate(unknowns):
        facts = frozenset(unknown.assumptions0.items())
        allowed = (value for value in _candidates(i, attempt) if _obeys(value, facts))
        if (value := next(allowed, None)) is None:
            return None
        point[unknown] = value
    return point


def _candidates(i: int, attempt: int) -> Iterator[sp.Expr]:
    """Simple numbers first, as they make the clearest witness. Then negative and complex ones."""
    chance = random.Random(1000 * i + attempt)
    span = 4 + attempt**2
    real, imaginary = (
        sp.Rational(
            chance.choice((-1, 1)) * chance.randint(1, span), chance.randint(1, attempt + 1)
        )
        for _ in range(2)
    )
    if attempt < 2:
        real = sp.Integer((i + 2) * (-1) ** attempt)
    elif attempt >= _ATTEMPTS - 6:
        yield real + imaginary * sp.I
    whole = sp.Integer(real.p)
    for value in (real, whole, whole + 1, 2 * whole, sp.prime(abs(whole)), whole + sp.S.Half):
        yield from (sp.S(value), -sp.S(value))
    yield from (real * unit for unit in (sp.I, sp.sqrt(2), -sp.sqrt(2), sp.pi, -sp.pi))
    yield sp.S.Zero


@lru_cache(maxsize=1024)
def _obeys(value: sp.Expr, facts: frozenset[tuple[str, bool]]) -> bool:
    return all(getattr(value, f"is_{fact}", None) is truth for fact, truth in facts)


def _functions(calls: list[AppliedUndef], attempt: int) -> dict[sp.Basic, sp.Lambda] | None:
    """A polynomial for each undefined function, of a degree that grows with the attempts."""
    functions: dict[sp.Basic, sp.Lambda] = {}
    for call in calls:
        count = len(call.args)
        if call.func not in functions:
            z = sp.symbols("z," if count == 1 else f"z1:{count + 1}", seq=True)
            linear = sum((k + 1) * each for k, each in enumerate(z)) + len(functions) + 1
            extra = z[0] ** 2 + sp.I * z[-1] if attempt % 3 == 2 else 0
            functions[call.func] = sp.Lambda(z, linear ** (2 + attempt // 2) + extra)
        elif count != len(functions[call.func].variables):
            return None
    return functions


def _with(expression: sp.Basic, functions: dict[sp.Basic, sp.Lambda]) -> sp.Basic:
    if not (functions and expression.has(AppliedUndef)):
        return expression
    if isinstance(expression, sp.Derivative):
        # The chain rule leaves derivatives by f(x) itself.
        stand_ins = {v: sp.Dummy() for v, _ in expression.variable_count if not v.is_Symbol}
        inner, *variables = (part.xreplace(stand_ins) for part in expression.args)
        derivative = _with(inner, functions).diff(*variables)
        return derivative.xreplace({z: _with(v, functions) for v, z in stand_ins.items()})
    parts = [_with(part, functions) for part in expression.args]
    rebuilt = functions.get(expression.func, expression.func)(*parts)
    if rebuilt.has(sp.zoo, sp.nan):
        raise NoValueError
    return rebuilt.doit(deep=False) if isinstance(rebuilt, sp.Subs) else rebuilt


def _differing(
    left: sp.Expr, right: sp.Expr, point: Point, noise: float
) -> tuple[sp.Expr, sp.Expr] | None:
    if not noise and _is_exact(left, point) and _is_exact(right, point):
        values = exact_value(left, point), exact_value(right, point)
        return values if values[0] != values[1] else None
    for precision in _PRECISIONS:
        with ctx.workprec(precision):
            balls = enclose(left, point), enclose(right, point)
            gap = abs(balls[0] - balls[1])
            if gap > noise:
                # Enough digits to show where the two part.
                shared = (abs(balls[0]) + abs(balls[1])).mid() / gap.mid()
                digits = 6 + int(float(shared.log()) / 2.3)
                return _shown(left, point, balls[0], digits), _shown(right, point, balls[1], digits)
    return None


def _is_exact(expression: sp.Expr, point: Point) -> bool:
    return is_rational_function(expression, point) and all(
        abs(power.exp) <= _HIGHEST_EXACT_POWER for power in expression.atoms(sp.Pow)
    )


def _shown(expression: sp.Expr, point: Point, ball: acb, digits: int) -> sp.Expr:
    def rounded(part: arb) -> sp.Expr:
        if part.contains(0):
            return sp.S.Zero
        mantissa, exponent = map(int, part.mid().man_exp())
        return sp.Float(mantissa, digits) * sp.Float(2, digits) ** exponent

    if _is_exact(expression, point):
        return exact_value(expression, point)
    return rounded(ball.real) + rounded(ball.imag) * sp.I
