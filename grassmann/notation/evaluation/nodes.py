"""The value of each kind of node. Whatever goes wrong is reported at the place that caused it."""

import re
import sys
from collections.abc import Callable
from decimal import Decimal

import numpy as np
import sympy as sp

from grassmann.algebra.element import Element
from grassmann.errors import InputError
from grassmann.notation.errors import located
from grassmann.notation.evaluation import (
    calls,
    derivatives,
    indices,
    measures,
    names,
    products,
    units,
)
from grassmann.notation.evaluation.context import Context, Letter, Members
from grassmann.notation.scope.spelling import canonical
from grassmann.notation.sizes import MOST_DIGITS, require
from grassmann.notation.tree import Node
from grassmann.notation.values import arithmetic, arrays, functions
from grassmann.notation.values.kinds import Value, entries, shape_of
from grassmann.operators import Operator

_DOUBLE_DIGITS = 17
# These can be costly, and come up again at each value of an index and in each link of a chain.
_REMEMBERED = ("call", "power", "integral")


def value(node: Node, context: Context) -> Value:
    with located(node.place):
        if node.kind not in _KINDS:
            raise InputError(f"{_STRAY.get(node.kind, 'this')} has no meaning here")
        if node.kind not in _REMEMBERED or (key := _key(node, context)) is None:
            return _KINDS[node.kind](node, context)
        return context.remembering(key, lambda: _KINDS[node.kind](node, context))


def _key(node: Node, context: Context) -> object:
    """What decides a node's value, beside the scope and the case. None if that is unwieldy."""
    if not all(isinstance(each, Letter | Members) for each in context.bound.values()):
        return None
    used = {"<counting>", *(canonical(each.text) for each in node.walk() if context.bound)}
    return node.shape, *((name, each) for name, each in context.bound.items() if name in used)


def _number(node: Node, context: Context) -> Element:
    text = node.text
    mantissa, _, exponent = text.lower().partition("e")
    digits = len(mantissa) + (abs(int(exponent or 0)) if len(exponent) < 10 else MOST_DIGITS)
    require(digits, MOST_DIGITS, f"a number of over {MOST_DIGITS:,} digits")
    if context.scope.exact or re.fullmatch("[-+]?[0-9]+", text):
        return Element(Decimal(text))
    significant = len(mantissa.replace(".", "").lstrip("0"))
    in_range = sys.float_info.min <= float(text) <= sys.float_info.max
    if significant <= _DOUBLE_DIGITS and (in_range or repr(float(text)) == text or not significant):
        return Element(float(text))
    return Element(sp.Float(text, max(significant, 15)))


def _power(node: Node, context: Context) -> Value:
    base, exponent = node.parts
    is_free = not context.scope.is_known("e") and context.binding("e") is None
    if (base.kind, base.text) == ("name", "e") and is_free:
        power = context.value(exponent)
        if names.is_euler(context, is_bare=exponent.kind == "number"):
            return arithmetic.checked(functions.exp(power))
        if not context.case.is_claim and any(getattr(f, "generators", 1) for f in entries(power)):
            raise InputError("is e Euler's number? Write exp(…), or declare a symbol with `even e`")
        return arithmetic.power(context.scope.assume_symbol("e"), power)
    found = context.value(base)
    if isinstance(found, np.ndarray) and (exponent.kind, exponent.text) == ("name", "T"):
        return arrays.transpose(found)
    power = context.value(exponent)
    if isinstance(found, Element) and isinstance(power, Operator):  # as in (−1)^F
        if base.kind == "call" and functions.ALIASES.get(base.text, base.text) == "trace":
            raise InputError("how much does this trace cover? Write Tr(…) round all of it")
        logarithm = functions.call("log", [found])
        return arithmetic.checked(functions.exp(arithmetic.multiply(logarithm, power)))
    return arithmetic.power(found, power)


def _list(node: Node, context: Context) -> Value:
    if all(row.kind == "list" for row in node.parts):
        written = [block for row in node.parts for block in row.parts]
        blocks = iter(units.beside_matrices(written, list(map(context.value, written)), context))
        return arrays.from_blocks([[next(blocks) for _ in row.parts] for row in node.parts])
    values = list(map(context.value, node.parts))
    if node.text == "[" and len(values) == 1:  # Square brackets group, too.
        return values[0]
    is_pair = node.text == "[" and len(values) == 2
    if is_pair and any(
        len(shape_of(f)) > 1 or not isinstance(f, Element | np.ndarray) for f in values
    ):
        return calls.call(node._replace(kind="call", text="commutator"), context)
    return arrays.stack(values)


def _indexed(node: Node, context: Context) -> Value:
    base = node.parts[0]
    if base.kind == "name" and isinstance(context.binding(base.text), Members):
        return calls.call(base._replace(kind="call", parts=node.parts[1:]), context)
    return indices.indexed(node, context)


_STRAY = {"dots": "a run of dots with no end", "given": "a bar between indices"}
_KINDS: dict[str, Callable[[Node, Context], Value]] = {
    "number": _number,
    "name": names.named,
    "sum": lambda node, context: products.total([(term, context) for term in node.parts], context),
    "negative": lambda node, context: arithmetic.negative(context.value(node.parts[0])),
    "divisor": lambda node, context: arithmetic.inverse(context.value(node.parts[0])),
    "product": products.product,
    "power": _power,
    "list": _list,
    "index": indices.python_entry,
    "indexed": _indexed,
    "call": calls.call,
    "over": products.over,
    "integral": products.integral,
    "differential": measures.differential,
    "derivative": derivatives.derivative,
}
