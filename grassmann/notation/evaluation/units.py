"""The unit matrix as it is written on paper: left out, as in 1 + A, or as I."""

from collections.abc import Sequence

import sympy as sp

from grassmann.algebra.element import Element
from grassmann.notation.evaluation.context import Context
from grassmann.notation.tree import Node
from grassmann.notation.values import arithmetic
from grassmann.notation.values.kinds import Value, is_square


def of_product(node: Node, value: Value, context: Context) -> Value:
    """I A may be i times A, or A."""
    return _reread(node, value, context, is_unit_first=False) if is_square(value) else value


def beside_matrices(
    nodes: Sequence[Node], values: Sequence[Value], context: Context
) -> list[Value]:
    """Terms, blocks or sides. Where one is a square matrix, x I may be the scalar x."""
    if not any(map(is_square, values)):
        return list(values)
    return [
        _reread(node, value, context, is_unit_first=True) if isinstance(value, Element) else value
        for node, value in zip(nodes, values, strict=True)
    ]


def _reread(node: Node, value: Value, context: Context, *, is_unit_first: bool) -> Value:
    """The value was worked out with the imaginary unit, which is taken out again if need be."""
    scope = context.scope
    if scope.document or not scope.has_claims or scope.is_known("I") or context.is_argument("I"):
        return value
    count = _factors_named_i(node)
    if not count or context.reading("I", reverse=is_unit_first) == "imaginary":
        return value
    return arithmetic.multiply(Element(sp.I**-count), value)


def _factors_named_i(node: Node) -> int:
    """Those in brackets are left out, as a product in brackets has been read by itself."""
    factors = _unsigned(node).factors
    return sum(_unsigned(factor).shape == ("name", "I") for factor in factors)


def _unsigned(node: Node) -> Node:
    return node.parts[0] if node.kind == "negative" else node
