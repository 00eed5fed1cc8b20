"""Functions of elements. Each also takes a plain scalar, and returns an `Element`."""

from collections.abc import Callable
from math import prod
from typing import Any, TypeVar, overload

import numpy as np
import sympy as sp

from grassmann.algebra.arguments import Operand
from grassmann.algebra.element import Element, element_of, quote, require_parity, terms_of
from grassmann.algebra.extension import Extension, extension_among
from grassmann.algebra.operations import series
from grassmann.algebra.vectors import Vector
from grassmann.errors import GrassmannError, InputTypeError

_Extension = TypeVar("_Extension", bound=Extension)


@overload
def exp(f: Operand) -> Element: ...
@overload
def exp(f: _Extension) -> _Extension: ...
def exp(f: Any) -> Any:
    """The exponential. It stays factored until its terms are asked for.

    >>> import grassmann as gr
    >>> a, b, c, d = gr.generators("a b c d")
    >>> exp(a*b + c*d)
    1 + a*b + c*d + a*b*c*d
    """
    return (f if isinstance(f, Extension) else Element(f)).exp()


@overload
def log(f: Operand) -> Element: ...
@overload
def log(f: _Extension) -> _Extension: ...
def log(f: Any) -> Any:
    """The logarithm, with the principal value for the body, which must not be zero."""
    return (f if isinstance(f, Extension) and hasattr(f, "log") else Element(f)).log()


@overload
def sqrt(f: Operand) -> Element: ...
@overload
def sqrt(f: _Extension) -> _Extension: ...
def sqrt(f: Any) -> Any:
    """The square root, with the principal value for the body, which must not be zero."""
    return (f if isinstance(f, Extension) and hasattr(f, "log") else Element(f)) ** sp.S.Half


def apply(function: Callable[[sp.Expr], Any], f: Any) -> Element:
    """Any SymPy function of one argument, as its Taylor series about the body of f.

    >>> import grassmann as gr
    >>> a, b = gr.generators("a b")
    >>> apply(sp.sin, 1 + a*b)
    sin(1) + cos(1)*a*b
    """

    def symbolic(z: sp.Expr) -> Any:
        try:
            return function(z)
        except GrassmannError:
            raise
        except TypeError as error:
            raise InputTypeError(
                f"expected a SymPy function of one argument, not {quote(function)}: {error}"
            ) from error

    return element_of(series.taylor(symbolic, terms_of(f)))


def delta(f: Any) -> Element:
    """The delta function of an odd element, which is that element; of a vector, their product.

    >>> import grassmann as gr
    >>> a, b = gr.generators("a b")
    >>> gr.integrate(delta(a - b) * (2 + 3*a), a)
    2 + 3*b
    """
    entries = Vector(f) if isinstance(f, Vector | list | tuple | np.ndarray) else [f]
    odd = (require_parity(entry, 1, "the argument of delta") for entry in entries)
    return prod(map(element_of, odd), start=Element(1))


@overload
def commutator(f: Operand, g: Operand) -> Element: ...
@overload
def commutator(f: object, g: object) -> Any: ...
def commutator(f: Any, g: Any) -> Any:
    """fg − gf."""
    return _bracket(f, g, -1)


@overload
def anticommutator(f: Operand, g: Operand) -> Element: ...
@overload
def anticommutator(f: object, g: object) -> Any: ...
def anticommutator(f: Any, g: Any) -> Any:
    """fg + gf."""
    return _bracket(f, g, 1)


def _bracket(f: Any, g: Any, sign: int) -> Any:
    if (found := extension_among(f, g)) is not None:
        return found.bracket(f, g, sign)
    return Element(f) * Element(g) + sign * Element(g) * Element(f)
