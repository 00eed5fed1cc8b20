"""Choose the ring for a scalar or for several rings, with SymPy's expressions as a last resort."""

import cmath
import numbers
import sys
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache, reduce
from math import comb
from operator import mul
from typing import Any, cast

import numpy as np
import sympy as sp
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction
from sympy.matrices.expressions.matexpr import MatrixElement

from grassmann.algebra.bounds.effort import ONE_CALL, bounded
from grassmann.algebra.bounds.limits import BYTES_PER_SYMPY_TERM, check_memory
from grassmann.algebra.rings.base import Coefficient, Coefficients, Ring
from grassmann.algebra.rings.numbers import (
    FLOATS,
    RATIONALS,
    are_all_inexact,
    check_digits,
    digit_bytes,
    from_fraction,
    is_past_floats,
)
from grassmann.algebra.rings.polynomials import Polynomials, polynomials_in
from grassmann.algebra.rings.quotients import Quotient, Quotients, quotients_of
from grassmann.algebra.scalars.normal import (
    expanded,
    is_finite,
    is_plain_zero,
    normal_form,
    split_powers,
)
from grassmann.algebra.scalars.partials import CALLS, hold
from grassmann.algebra.scalars.zeros import check_divisor, is_zero
from grassmann.errors import InputError, InputTypeError

# SymPy never rewrites products of these, as it does those of roots and exponentials.
_SYMBOL_LIKE = (
    *CALLS,
    HyperbolicFunction,
    MatrixElement,
    TrigonometricFunction,
    sp.Indexed,
    sp.conjugate,
    sp.log,
)
_DOUBLE_BITS, _SMALLEST, _LARGEST = sys.float_info.mant_dig, sys.float_info.min, sys.float_info.max


class Expressions(Ring):
    """Any commutative SymPy expression, kept expanded and over one denominator."""

    may_have_partials = True

    def held(self, value: Coefficient) -> sp.Expr:
        return value

    def embedding(self, smaller: Ring) -> Callable[[Coefficient], Coefficient]:
        return smaller.held

    def prune(self, terms: Coefficients) -> Coefficients:
        normal = {mask: _fold_constants(normal_form(value)) for mask, value in terms.items()}
        return {
            mask: value for mask, value in normal.items() if not is_plain_zero(split_powers(value))
        }

    def shrink(self, terms: Coefficients) -> tuple[Ring, Coefficients]:
        read = {}
        for mask, value in terms.items():
            cheaper = _read_cheaply(value)
            if cheaper is None:
                return self, terms
            read[mask] = cheaper
        ring = common_ring(ring for ring, _ in read.values())
        if ring is self:
            return self, terms
        moved = {
            mask: value if source is ring else ring.embedding(source)(value)
            for mask, (source, value) in read.items()
        }
        return ring.shrink(ring.prune(moved))

    def is_zero(self, value: Coefficient) -> bool | None:
        return is_zero(value)

    def check_power(self, base: Coefficient, exponent: int) -> None:
        summands = sp.Add.make_args(base)
        numbers = [summand.as_coeff_Mul(rational=True)[0] for summand in summands]
        numbers += (root.base for root in base.atoms(sp.Pow) if root.base.is_Rational)
        terms = comb(exponent + len(summands) - 1, exponent)
        check_memory(terms, BYTES_PER_SYMPY_TERM)
        check_digits(terms, digit_bytes(numbers, exponent))

    def length(self, value: Coefficient) -> int:
        return len(sp.Add.make_args(value))


EXPRESSIONS = Expressions()


def common_ring(rings: Iterable[Ring]) -> Ring:
    """The cheapest ring that holds all of these."""
    distinct = set(rings) - {RATIONALS}
    if len(distinct) < 2:
        return distinct.pop() if distinct else RATIONALS
    if FLOATS in distinct or EXPRESSIONS in distinct:
        return EXPRESSIONS
    variables = frozenset().union(*(ring.variables for ring in distinct))
    if any(isinstance(ring, Quotients) for ring in distinct):
        return field_of(polynomials_in(variables))
    largest = cast(Polynomials, max(distinct, key=lambda ring: len(ring.variables)))
    return largest.extended_to(variables)


def ring_for(*operands: tuple[Ring, Coefficients]) -> Ring:
    """Where to add or multiply these. SymPy's floats take over where Python's would overflow."""
    ring = common_ring(ring for ring, _ in operands)
    for _, terms in operands if ring is FLOATS else ():
        if not are_all_inexact(terms) and any(map(is_past_floats, terms.values())):
            return EXPRESSIONS
    return ring


def field_of(ring: Ring) -> Ring:
    """The cheapest ring that also holds the reciprocals."""
    if not isinstance(ring, Polynomials):
        return ring
    if sp.I in ring.index:
        return EXPRESSIONS
    # The normal form of a quotient depends on the order of the variables.
    return quotients_of(ring if ring.is_sorted else polynomials_in(frozenset(ring.variables)))


def is_scalar(value: object) -> bool:
    if isinstance(value, sp.Expr):
        return not value.is_Matrix
    return isinstance(value, numbers.Number | np.bool_ | sp.Poly)


def read_scalar(value: Any) -> tuple[Ring, Coefficient]:
    """A user's scalar as a coefficient, and its ring. The result is not yet pruned."""
    if isinstance(value, int | np.integer | np.bool_):
        return RATIONALS, int(value)
    if isinstance(value, float | complex | np.inexact):
        if not cmath.isfinite(value):
            raise InputError(f"a coefficient must be finite, not {value}")
        return FLOATS, complex(value) if np.iscomplexobj(value) else float(value.real)
    if isinstance(value, Decimal) and value.is_finite():
        return RATIONALS, from_fraction(Fraction(value))
    if isinstance(value, numbers.Rational):
        return RATIONALS, from_fraction(value)
    if isinstance(value, sp.Poly):
        return read_scalar(value.as_expr())
    if hasattr(value, "_mpf_") or hasattr(value, "_mpc_"):
        value = sp.S.One * value
    if not isinstance(value, sp.Expr) or value.is_Matrix:
        raise InputTypeError(f"expected a number or a SymPy expression, not {value!r}")
    if not value.is_commutative:
        raise InputTypeError(f"a coefficient must commute, and {value} does not")
    if not is_finite(value):
        raise InputError(f"a coefficient must be finite, not {value}")
    value = hold(value)
    if cheaper := _read_cheaply(value):
        return cheaper
    _check_divisors(value)
    return EXPRESSIONS, value


def _check_divisors(expression: sp.Expr) -> None:
    if expression.is_Pow and expression.exp.could_extract_minus_sign():
        check_divisor(expression.base)
    if expression.is_Add or expression.is_Mul or expression.is_Pow or expression.is_Function:
        for part in () if isinstance(expression, sp.Piecewise) else expression.args:
            _check_divisors(part)


@lru_cache(maxsize=4096, typed=True)
def _read_cheaply(expression: sp.Expr) -> tuple[Ring, Coefficient] | None:
    if expression.is_Rational:
        return RATIONALS, from_fraction(expression)
    if (number := _as_double(expression)) is not None:
        return FLOATS, number
    variables: set[sp.Expr] = set()
    if not _collect_variables(expression, variables):
        return None
    polynomials = polynomials_in(frozenset(variables))
    field = quotients_of(polynomials)
    value = _evaluate(expression, field)
    if value.denominator.is_one():
        return polynomials, value.numerator
    return None if sp.I in variables else (field, value)


def _as_double(expression: sp.Expr) -> float | complex | None:
    """The expression as a Python float or complex, if it is one and nothing would be lost."""
    floats = expression.atoms(sp.Float) if expression.is_number else ()
    if not floats or any(part._prec > _DOUBLE_BITS for part in floats):
        return None
    if expression.is_Float:
        real, imaginary = expression, sp.S.Zero
    else:
        with bounded(ONE_CALL, "evaluating a constant"):
            real, imaginary = expression.evalf(20).as_real_imag()
    for part in (real, imaginary):
        if not (part.is_zero or (part.is_Float and _SMALLEST <= abs(float(part)) <= _LARGEST)):
            return None
    return float(real) if imaginary.is_zero else complex(float(real), float(imaginary))


def _collect_variables(expression: sp.Expr, variables: set[sp.Expr]) -> bool:
    """Gather what the expression is a rational function of. False if it is not one."""
    if expression.is_Add or expression.is_Mul:
        return all(_collect_variables(part, variables) for part in expression.args)
    if expression.is_Pow:
        return expression.exp.is_Integer and _collect_variables(expression.base, variables)
    if expression.is_Rational:
        return True
    variables.add(expression)
    if expression.is_Symbol or expression in (sp.I, sp.pi):
        return True
    return (
        isinstance(expression, _SYMBOL_LIKE)
        and not expression.has(sp.Float)
        and expanded(expression) == expression
    )


def _evaluate(expression: sp.Expr, field: Quotients) -> Quotient:
    if expression.is_Add:
        parts = [_evaluate(part, field) for part in expression.args]
        while len(parts) > 1:  # In pairs, since a running sum would be quadratic.
            pairs = zip(parts[::2], parts[1::2], strict=False)
            parts = [left + right for left, right in pairs] + parts[len(parts) // 2 * 2 :]
        return parts[0]
    if expression.is_Mul:
        return reduce(mul, (_evaluate(part, field) for part in expression.args))
    if expression.is_Pow:
        return _evaluate(expression.base, field) ** int(expression.exp)
    if expression.is_Rational:
        return field.whole(field.polynomials.context.constant(from_fraction(expression)))
    return field.whole(field.polynomials.variable(expression))


def _fold_constants(expression: sp.Expr) -> sp.Expr:
    """0.5·π·x as 1.57…·x, which is what it is when 0.5·π is worked out first."""
    if not expression.has(sp.Float):
        return expression
    terms = []
    for term in sp.Add.make_args(expression):
        constants, others = sp.sift(
            sp.Mul.make_args(term), lambda f: bool(f.is_number and f is not sp.I), binary=True
        )
        number = _as_double(sp.Mul(*constants)) if len(constants) > 1 else None
        terms.append(sp.Mul(number, *others) if isinstance(number, float) else term)
    return sp.Add(*terms)
