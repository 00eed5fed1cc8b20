"""The search for values of the symbols at which two coefficients are certain to differ."""

from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp
from flint import acb, arb
from sympy.matrices.expressions.matexpr import MatrixElement

from grassmann.algebra.scalars.enclosures import (
    FLOAT_ERROR,
    NoValueError,
    Point,
    enclose,
    exact_value,
    is_exact,
    precision,
)
from grassmann.algebra.scalars.partials import hold
from grassmann.algebra.scalars.samples import Sample, leaves, samples

_BITS, _MORE_BITS = 128, 2048
# A difference that only more bits show is there at any point, so a few points will do.
_CLOSE_LOOKS = 4
_MOST_EXPONENT_BITS = 64


class Counterexample(NamedTuple):
    values: dict[sp.Basic, sp.Basic]
    left: sp.Expr
    right: sp.Expr


def counterexample(
    left: sp.Expr, right: sp.Expr, noise: float = 0.0, nonzero: Sequence[sp.Tuple] = ()
) -> Counterexample | None:
    """Values that obey the symbols' assumptions, at which both sides are finite and differ.

    With floats about, a difference counts only if it is past their rounding, and past `noise`.
    Each vector in `nonzero` must not vanish there.
    """
    both = sp.Tuple(left, right)
    if sp.Tuple(*leaves(both)).has(sp.Derivative):
        both = hold(both)
    parts = sp.Tuple(*leaves(both))
    noise = max(noise, FLOAT_ERROR) if parts.has(sp.Float) else 0.0
    if not all(map(_has_plain_indices, parts.atoms(MatrixElement))):
        return None
    looks = 0
    for sample in samples(sp.Tuple(parts, *nonzero)):
        precisions = (_BITS, _MORE_BITS) if looks < _CLOSE_LOOKS else (_BITS,)
        try:
            if not all(_is_nonzero(vector, sample) for vector in nonzero):
                continue
            first, second = map(sample.concrete, both)
            values = _differing(first, second, sample.point, noise, precisions)
        except NoValueError:
            continue
        if values:
            return Counterexample({**sample.point, **sample.models}, *values)
        looks += 1
    return None


def _is_nonzero(vector: sp.Tuple, sample: Sample) -> bool:
    with precision(_BITS):
        return not all(enclose(sample.concrete(x), sample.point).contains(0) for x in vector)


def _has_plain_indices(entry: MatrixElement) -> bool:
    """A[i − 1, j] has no value at i = 0, where SymPy would give it one."""
    return all(i.is_Symbol or i.is_nonnegative for i in (entry.i, entry.j))


def _differing(
    left: sp.Expr, right: sp.Expr, point: Point, noise: float, precisions: tuple[int, ...]
) -> tuple[sp.Expr, sp.Expr] | None:
    if not noise and is_exact(left, point) and is_exact(right, point):
        values = exact_value(left, point), exact_value(right, point)
        return values if values[0] != values[1] else None
    for bits in precisions:
        with precision(bits):
            balls = enclose(left, point), enclose(right, point)
            gap = abs(balls[0] - balls[1])
            if gap > noise:
                # Enough digits to show where the two part.
                shared = (abs(balls[0]) + abs(balls[1])).mid() / gap.mid()
                digits = 6 + int(float(shared.log()) / 2.3)
                return _shown(left, point, balls[0], digits), _shown(right, point, balls[1], digits)
    return None


def _shown(expression: sp.Expr, point: Point, ball: acb, digits: int) -> sp.Expr:
    def rounded(part: arb) -> sp.Expr:
        if part.contains(0):
            return sp.S.Zero
        mantissa, exponent = map(int, part.mid().man_exp())
        if exponent.bit_length() > _MOST_EXPONENT_BITS:
            raise NoValueError  # It could not be printed.
        return sp.Float(mantissa, digits) * sp.Float(2, digits) ** exponent

    if is_exact(expression, point):
        return exact_value(expression, point)
    return rounded(ball.real) + rounded(ball.imag) * sp.I
