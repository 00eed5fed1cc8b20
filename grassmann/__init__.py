"""Anticommuting variables: exact and numeric Grassmann algebra, and Berezin integration."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from grassmann.errors import GrassmannError, TooLargeError

if TYPE_CHECKING:
    from grassmann.algebra.element import Element
    from grassmann.algebra.generators import generators, measure, pairs
    from grassmann.algebra.limits import limits
    from grassmann.algebra.vectors import Vector
    from grassmann.calculus.functions import (
        anticommutator,
        apply,
        commutator,
        delta,
        exp,
        log,
        sqrt,
    )
    from grassmann.calculus.integration import integrate
    from grassmann.derivation import Derivation
    from grassmann.gaussian.contractions import wick
    from grassmann.gaussian.correlators import connected, expectation, integrate_series
    from grassmann.gaussian.matrices import pfaffian
    from grassmann.gaussian.supermatrix import SuperMatrix
    from grassmann.gaussian.variables import change_variables, jacobian
    from grassmann.proofs import ParseError, Verdict, explain, parse, verify

# Loaded on first use, so that `grassmann --help` does not wait for SymPy.
_EXPORTS = {
    "algebra.element": ["Element"],
    "algebra.generators": ["generators", "measure", "pairs"],
    "algebra.limits": ["limits"],
    "algebra.vectors": ["Vector"],
    "calculus.functions": ["anticommutator", "apply", "commutator", "delta", "exp", "log", "sqrt"],
    "calculus.integration": ["integrate"],
    "derivation": ["Derivation"],
    "gaussian.contractions": ["wick"],
    "gaussian.correlators": ["connected", "expectation", "integrate_series"],
    "gaussian.matrices": ["pfaffian"],
    "gaussian.supermatrix": ["SuperMatrix"],
    "gaussian.variables": ["change_variables", "jacobian"],
    "proofs": ["ParseError", "Verdict", "explain", "parse", "verify"],
}
_HOMES = {name: home for home, names in _EXPORTS.items() for name in names}

__all__ = [
    "Derivation",
    "Element",
    "GrassmannError",
    "ParseError",
    "SuperMatrix",
    "TooLargeError",
    "Vector",
    "Verdict",
    "anticommutator",
    "apply",
    "change_variables",
    "commutator",
    "connected",
    "delta",
    "exp",
    "expectation",
    "explain",
    "generators",
    "integrate",
    "integrate_series",
    "jacobian",
    "limits",
    "log",
    "measure",
    "pairs",
    "parse",
    "pfaffian",
    "sqrt",
    "verify",
    "wick",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
