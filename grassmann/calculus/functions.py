"""Functions of elements. Each also takes a plain scalar, and returns an `Element`."""

from collections.abc import Callable
from math import prod
from typing import Any

import numpy as np
import sympy as sp

from grassmann.algebra import forms, series
from grassmann.algebra.element import Element, element_of, form_of, quote, require_parity, terms_of
from grassmann.algebra.vectors import Vector
from grassmann.errors import GrassmannError, InputTypeError


def exp(f: Any) -> Element:
    """The exponential. It stays factored until its terms are asked for.

    >>> import grassmann as gr
    >>> a, b, c, d = gr.generators("a b c d")
    >>> exp(a*b + c*d)
    1 + a*b + c*d + a*b*c*d
    """
    return element_of(series.exponential(terms_of(f)))


def log(f: Any) -> Element:
    """The logarithm, with the principal value for the body, which must not be zero."""
    return element_of(series.logarithm(forms.single(form_of(f))))


def sqrt(f: Any) -> Element:
    """The square root, with the principal value for the body, which must not be zero."""
    return Element(f) ** sp.S.Half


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


def commutator(f: Any, g: Any) -> Element:
    """fg − gf."""
    return Element(f) * Element(g) - Element(g) * Element(f)


def anticommutator(f: Any, g: Any) -> Element:
    """fg + gf."""
    return Element(f) * Element(g) + Element(g) * Element(f)
