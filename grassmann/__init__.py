"""Anticommuting variables: exact and numeric Grassmann algebra, and Berezin integration."""

from grassmann.algebra.element import Element
from grassmann.algebra.generators import generators, measure, pairs
from grassmann.algebra.limits import limits
from grassmann.algebra.vectors import Vector
from grassmann.calculus.functions import anticommutator, apply, commutator, delta, exp, log, sqrt
from grassmann.calculus.integration import integrate
from grassmann.errors import GrassmannError, TooLargeError

__all__ = [
    "Element",
    "GrassmannError",
    "TooLargeError",
    "Vector",
    "anticommutator",
    "apply",
    "commutator",
    "delta",
    "exp",
    "generators",
    "integrate",
    "limits",
    "log",
    "measure",
    "pairs",
    "sqrt",
]
