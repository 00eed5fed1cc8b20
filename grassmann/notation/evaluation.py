"""From trees to values. Whatever goes wrong is reported at the place in the text that caused it."""

import re
import sys
from decimal import Decimal
from typing import Any

import numpy as np
import sympy as sp
from sympy.tensor.indexed import IndexException

from grassmann.algebra.element import Element
from grassmann.errors import InputError
from grassmann.notation import arithmetic, functions
from grassmann.notation.errors import located
from grassmann.notation.scope import Scope, Value
from grassmann.notation.sizes import MOST_DIGITS, require, text_limits
from grassmann.notation.syntax import Node

_DOUBLE_DIGITS = 17
# Written without brackets, as in `exp a`, these would pass for symbols in a product.
_NEVER_SYMBOLS = re.compile("exp|log|ln|sqrt|(sin|cos|tan)h?|det|tr|Pf|integrate|diff")


def evaluate(node: Node, scope: Scope) -> Value:
    with text_limits():
        return _value(node, scope)


def _value(node: Node, scope: Scope) -> Value:
    with located(node.place):
        match node.kind:
            case "number":
                return _number(node.text, exact=scope.exact)
            case "name":
                return _named(node.text, scope)
            case "product":
                return _product(node.parts, scope)
            case "index":
                return _entry(node.parts[0], node.parts[1:], scope)
            case "power":
                return _power(node.parts[0], node.parts[1], scope)
        parts = [_value(part, scope) for part in node.parts]
        match node.kind:
            case "sum":
                return arithmetic.add(parts)
            case "negative":
                return -parts[0]
            case "divisor":
                return arithmetic.inverse(arithmetic.element(parts[0]))
            case "list":
                return arithmetic.stack(parts)
        return arithmetic.checked(functions.call(node.text, parts, scope))


def _number(text: str, *, exact: bool) -> Element:
    mantissa, _, exponent = text.lower().partition("e")
    digits = len(mantissa) + (abs(int(exponent or 0)) if len(exponent) < 10 else MOST_DIGITS)
    require(digits, MOST_DIGITS, f"a number of over {MOST_DIGITS:,} digits")
    if exact or re.fullmatch("[-+]?[0-9]+", text):
        return Element(Decimal(text))
    significant = len(mantissa.replace(".", "").lstrip("0"))
    in_range = sys.float_info.min <= float(text) <= sys.float_info.max
    if significant <= _DOUBLE_DIGITS and (in_range or repr(float(text)) == text or not significant):
        return Element(float(text))
    return Element(sp.Float(text, max(significant, 15)))


def _named(name: str, scope: Scope) -> Value:
    if _NEVER_SYMBOLS.fullmatch(name) and not scope.is_known(name):
        raise InputError(f"{name} is a function: write {name}(…)")
    value = scope.value(name)
    if isinstance(value, sp.Basic):
        raise InputError(f"{name} needs its indices, as in {name}[0, 1]")
    return value


def _product(factors: tuple[Node, ...], scope: Scope) -> Value:
    product = _value(factors[0], scope)
    for factor in factors[1:]:
        value = _value(factor, scope)
        with located(factor.place):
            product = arithmetic.multiply(product, value)
    return product


def _power(base: Node, exponent: Node, scope: Scope) -> Value:
    value = _value(base, scope)
    if isinstance(value, np.ndarray) and (exponent.kind, exponent.text) == ("name", "T"):
        return value.T
    return arithmetic.power(value, _value(exponent, scope))


def _entry(base: Node, indices: tuple[Node, ...], scope: Scope) -> Value:
    is_known = base.kind == "name" and scope.is_known(base.text)
    whole: Any = scope.value(base.text) if is_known else _value(base, scope)
    if isinstance(whole, Element):
        raise InputError("only a declared vector or matrix takes an index; round brackets multiply")
    places = [arithmetic.element(_value(index, scope)) for index in indices]
    if isinstance(whole, sp.Basic):  # The caller's own MatrixSymbol or IndexedBase.
        try:
            return Element(whole[tuple(place.body for place in places)])
        except (IndexError, ValueError, IndexException):
            raise InputError(f"{whole} has no such entry") from None
    if len(places) > whole.ndim:
        raise InputError(f"too many indices for {arithmetic.kind_of(whole)}")
    sizes = zip(places, whole.shape, strict=False)
    return whole[tuple(arithmetic.whole_number(i, n - 1, "an index") for i, n in sizes)]
