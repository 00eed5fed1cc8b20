"""Coefficients, each element's in the cheapest ring that holds them all.

rationals → polynomials → quotients → SymPy expressions, and rationals → floats → expressions.
The coefficients of one ring take `+`, `-` and `*` directly, so inner loops need not know which.
"""

from grassmann.algebra.rings.base import Coefficient, Coefficients, Ring
from grassmann.algebra.rings.conversion import (
    EXPRESSIONS,
    common_ring,
    field_of,
    is_scalar,
    read_scalar,
    ring_for,
)
from grassmann.algebra.rings.numbers import FLOATS, RATIONALS
from grassmann.algebra.rings.polynomials import Polynomials

__all__ = [
    "EXPRESSIONS",
    "FLOATS",
    "RATIONALS",
    "Coefficient",
    "Coefficients",
    "Polynomials",
    "Ring",
    "common_ring",
    "field_of",
    "is_scalar",
    "read_scalar",
    "ring_for",
]
