"""Floats with exponents of any size, so that nothing overflows or underflows on the way.

A result past the range of a float becomes a SymPy Float.
"""

import sys
from collections.abc import Callable, Iterable
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from numpy.typing import NDArray

from grassmann.algebra.rings import FLOATS, Coefficient, Coefficients, Ring, common_ring
from grassmann.algebra.storage import forms
from grassmann.algebra.storage.products import multiply
from grassmann.algebra.storage.terms import Terms

# mpmath's own precision is shared by all threads, and is the user's to set.
UNBOUNDED = mpmath.MPContext()
UNBOUNDED.prec = sys.float_info.mant_dig

# Between these, a sum of products of two floats is safe.
_SMALLEST, _LARGEST = 1e-140, 1e140
_MPMATH_TYPES = (UNBOUNDED.mpf, UNBOUNDED.mpc)


class _UnboundedFloats(Ring):
    """Python's numbers, of which any that nears the ends of the range is handed to mpmath."""

    def held(self, value: Coefficient) -> sp.Expr:
        return Terms.scalar(value).coefficient(0)

    def embedding(self, smaller: Ring) -> Callable[[Coefficient], Coefficient]:
        as_float = (lambda value: value) if smaller is FLOATS else FLOATS.embedding(smaller)
        return lambda value: _safe(as_float(value))

    def prune(self, terms: Coefficients) -> Coefficients:
        sizes = list(map(abs, terms.values()))
        if min(sizes, default=1) > _SMALLEST and max(sizes, default=1) < _LARGEST:
            return terms
        return {mask: _safe(value) for mask, value in terms.items() if value}


UNBOUNDED_FLOATS = _UnboundedFloats()


def working_ring(pieces: Iterable[Terms]) -> Ring:
    """The ring for a long computation with these, whose result goes to `finished`."""
    ring = common_ring(piece.ring for piece in pieces)
    return UNBOUNDED_FLOATS if ring is FLOATS else ring


def finished(ring: Ring, by_mask: Coefficients) -> Terms:
    if ring is not UNBOUNDED_FLOATS:
        return Terms.settled(ring, by_mask)
    far = {mask: value for mask, value in by_mask.items() if isinstance(value, _MPMATH_TYPES)}
    near = {mask: value for mask, value in by_mask.items() if mask not in far}
    return Terms.sum([Terms.settled(FLOATS, near), *map(Terms.scalar, far.values(), far)])


def scaled(factor: forms.Form, f: forms.Form) -> forms.Form:
    """factor·f, kept in range if one of the two is a single term."""
    if not (isinstance(factor, Terms) and isinstance(f, Terms) and 1 in (len(factor), len(f))):
        return forms.product(factor, f)
    if (ring := working_ring([factor, f])) is not UNBOUNDED_FLOATS:
        return factor * f
    return finished(ring, multiply(factor.within(ring), f.within(ring)))


def float_product(factors: Iterable[complex], exponent: int = 0) -> Terms:
    """2^exponent·∏factors."""
    return Terms.scalar(UNBOUNDED.fprod([UNBOUNDED.ldexp(1, exponent), *factors]))


def split_exponent(value: Any) -> tuple[Any, int]:
    """m and e in m·2^e, where m is a float or a complex number near 1."""
    number = UNBOUNDED.convert(value)
    exponent = int(UNBOUNDED.mag(number)) if number else 0
    mantissa = number * UNBOUNDED.ldexp(1, -exponent)
    return (float if isinstance(number, UNBOUNDED.mpf) else complex)(mantissa), exponent


def joined_exponent(mantissa: complex, exponent: int) -> Coefficient:
    """m·2^e, as a coefficient of `UNBOUNDED_FLOATS`."""
    if abs(exponent) < 400 and _SMALLEST < abs(mantissa) < _LARGEST:
        return mantissa * 2.0**exponent
    return mantissa * UNBOUNDED.ldexp(1, exponent)


def times_power_of_two(values: NDArray, exponents: NDArray | int) -> NDArray:
    with np.errstate(under="ignore"):
        if np.iscomplexobj(values):
            return np.ldexp(values.real, exponents) + 1j * np.ldexp(values.imag, exponents)
        return np.ldexp(values, exponents)


def _safe(value: Coefficient) -> Coefficient:
    size = max(abs(value.real), abs(value.imag))
    return value if _SMALLEST < size < _LARGEST else UNBOUNDED.convert(value)
