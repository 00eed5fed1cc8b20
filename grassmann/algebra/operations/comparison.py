"""Equality and hashing, by value whatever the form, and without expanding where that is enough."""

from fractions import Fraction

import sympy as sp

from grassmann.algebra.bounds.effort import ONE_CALL, bounded
from grassmann.algebra.rings import EXPRESSIONS, FLOATS, RATIONALS
from grassmann.algebra.rings.numbers import to_fraction
from grassmann.algebra.scalars.normal import split_powers
from grassmann.algebra.storage.forms import Factored, Form, Part, as_factored, expand, single
from grassmann.algebra.storage.monomials import positions, union
from grassmann.algebra.storage.terms import Terms


def prefactor(form: Form) -> Terms:
    """f in f·e^S. It has the same parity and the same terms of lowest grade as the whole."""
    part = single(form)
    return part.prefactor if isinstance(part, Factored) else part


def support(form: Form) -> int:
    """The mask of the generators that the value depends on."""
    part = single(form)
    if isinstance(part, Terms) or not part.prefactor.has_invertible_body():
        return expand(part).support()
    # Only what stands in both f and S can cancel from f·e^S, as it does from (1 − ab)·e^(ab).
    f, S = part.prefactor, part.exponent
    shared = (1 << position for position in positions(f.support() & S.support()))
    return f.support() ^ S.support() | union(g for g in shared if f.strip(g) + S.strip(g) * f)


def equal(left: Form, right: Form) -> bool:
    first, second = single(left), single(right)
    if isinstance(first, Terms) and isinstance(second, Terms):
        return first.equals(second)
    f, g = as_factored(first), as_factored(second)
    if not (f.prefactor and g.prefactor) or f.exponent.equals(g.exponent):
        return f.prefactor.equals(g.prefactor)
    if f.prefactor.equals(g.prefactor) and f.prefactor.has_invertible_body():
        return False
    # Different exponents mostly show in the first terms that they add.
    grade = f.prefactor.lowest_grade() + (f.exponent - g.exponent).lowest_grade()
    if f.up_to_grade(grade).by_mask.keys() != g.up_to_grade(grade).by_mask.keys():
        return False
    return expand(first).equals(expand(second))


def hash_of(form: Form) -> int:
    part = single(form)
    f = prefactor(part)
    leading = f.up_to_grade(f.lowest_grade())
    if leading.is_scalar() and _is_scalar(part):
        return _hash_of_scalar(leading)
    numbers = ((mask, _as_number(leading.scalar_at(mask))) for mask in leading.by_mask)
    return hash(frozenset(numbers))


def _is_scalar(part: Part) -> bool:
    return equal(part, prefactor(part).body())


def _hash_of_scalar(scalar: Terms) -> int:
    if (number := _as_number(scalar)) is not None:
        return hash(number)
    exact = scalar.exact()
    value = exact.coefficient(0)
    if exact.ring is not EXPRESSIONS:
        return hash(value)
    with bounded(ONE_CALL, "hashing a coefficient"):
        return hash(sp.expand(sp.cancel(sp.radsimp(split_powers(value)))))


def _as_number(scalar: Terms) -> int | Fraction | float | complex | None:
    """The Python number that equals a scalar, if there is one."""
    value = scalar.by_mask.get(0, 0)
    if scalar.ring is FLOATS or not scalar:
        return value
    if scalar.ring is RATIONALS:
        return to_fraction(value)
    real, rest = scalar.exact().coefficient(0).as_coeff_Add()
    imaginary, unit = rest.as_coeff_Mul()
    if rest == 0:
        return Fraction(real.p, real.q)
    return complex(real, imaginary) if unit is sp.I else None
