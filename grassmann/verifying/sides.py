"""Comparing the two sides of a link in one case: at definite sizes, indices and readings."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from grassmann.algebra.element import Element
from grassmann.errors import InputError
from grassmann.notation.errors import OutOfRangeError, ParseError, ParseLimitError, ParseRangeError
from grassmann.notation.evaluation.context import Context, Letter
from grassmann.notation.evaluation.indices import space_of, symbol_of
from grassmann.notation.evaluation.names import free_letter, point_of
from grassmann.notation.evaluation.products import as_operator
from grassmann.notation.evaluation.repetition import mentions, with_sums
from grassmann.notation.evaluation.resolution import is_derivative, resolve
from grassmann.notation.evaluation.units import beside_matrices
from grassmann.notation.scope.meanings import Definition
from grassmann.notation.tree import Node
from grassmann.notation.values import arithmetic, functions, variables
from grassmann.notation.values.kinds import (
    Action,
    Tensor,
    Value,
    axes_of,
    each,
    entries,
    kind_of,
    shape_of,
)
from grassmann.verifying.verdicts import Verdict
from grassmann.verifying.verification import verify


class Link(NamedTuple):
    left: Node
    right: Node
    up_to_derivative: bool = False


class FreeIndex(NamedTuple):
    """The key under which the value of a free index is chosen."""

    letter: str


def compare(link: Link, context: Context) -> Verdict:
    trees, spaces = context.remembering(link, lambda: _resolved(link, context))
    for letter, space in spaces.items():
        number = context.case.choose(False, FreeIndex(letter), space.span)
        context = context.bind({letter: free_letter(letter, Letter(number, space), context)})
    if _is_coincidence(trees, spaces, context) and context.reading("letters") == "distinct":
        raise OutOfRangeError("these indices cannot all differ")
    left, right = beside_matrices(trees, _values(trees, context), context)
    if context.scope.omits_units and all(space.name == "spacetime" for space in spaces.values()):
        left, right = arithmetic.with_units([left, right])
    verdict = _verdict(left, right, link, context)
    is_doubtful = verdict.status == "refuted" and any(map(_has_pair, trees))
    if (
        is_doubtful
        and (other := _as_commutators(trees, context))
        and _verdict(other[0], other[1], link, context)
    ):
        raise InputError("is [f, g] a vector or a commutator? Write commutator(f, g), or (f, g)")
    return verdict


def _resolved(link: Link, context: Context) -> tuple[list[Node], dict[str, Any]]:
    trees, free = with_sums([resolve(link.left, context), resolve(link.right, context)], context)
    return trees, {letter: space_of(letter, trees, context) for letter in free}


def _is_coincidence(trees: list[Node], letters: Iterable[str], context: Context) -> bool:
    """Whether j is i in ∫dξᵢ f(ξᵢ + ξⱼ), where no δᵢⱼ shows that the writer thought of that."""
    nodes = [node for tree in trees for node in tree.walk()]
    if any(node.kind == "indexed" and symbol_of(node, context) for node in nodes):
        return False
    numbers = [context.binding(letter).number for letter in letters]
    measure = [node for node in nodes if node.kind == "differential"]
    return any(
        numbers.count(number) > 1 and any(mentions(node, {letter}) for node in measure)
        for letter, number in zip(letters, numbers, strict=True)
    )


def _values(trees: list[Node], context: Context) -> list[Value]:
    """Square brackets round two things are a commutator where a vector would not fit."""
    has_pair = any(map(_has_pair, trees))
    try:
        values = _evaluated(trees, context)
    except ParseError as error:
        is_final = not has_pair or isinstance(error, ParseLimitError | ParseRangeError)
        if is_final or not (found := _as_commutators(trees, context)):
            raise
        return found
    is_unlike = len({bool(shape_of(value)) for value in values}) > 1
    holds_generators = any(getattr(f, "generators", ()) for f in entries(*values))
    if has_pair and is_unlike and (holds_generators or not any(map(arithmetic.is_zero, values))):
        return _as_commutators(trees, context) or values
    return values


def _evaluated(trees: list[Node], context: Context) -> list[Value]:
    values = [context.value(tree) for tree in trees]
    actions = [f for f in entries(*values) if isinstance(f, Action)]
    if not actions:
        return values
    by = sorted({x for action in actions for x in action.variables}, key=str)
    general = functions.undefined(sp.Function("f"), list(map(Element, by)))
    if _lacks_only_integrands(trees, values, context):
        general = Element(1)
    operators = (as_operator(tree, context) for tree in trees)
    return [each(lambda entry: arithmetic.apply(entry, general), value) for value in operators]


def _lacks_only_integrands(trees: list[Node], values: list[Value], context: Context) -> bool:
    """In ∫dθ (a + bθ) = a∫dθ + b∫dθ θ, the bare ∫dθ is that of 1, and is no operator."""
    nodes = [node for tree in trees for node in tree.walk()]
    may_act = (
        isinstance(context.value(node), Action)
        for node in nodes
        if node.kind == "name" and isinstance(context.scope.meaning(node.text), Definition)
    )
    return (
        any(isinstance(value, Element) for value in values)
        and any(node.kind == "integral" for node in nodes)
        and not any(is_derivative(node, context) for node in nodes)
        and not any(may_act)
    )


def _has_pair(node: Node) -> bool:
    return any(map(_is_pair, node.walk()))


def _is_pair(node: Node) -> bool:
    return node.kind == "list" and node.text == "[" and len(node.parts) == 2


def _as_commutators(trees: list[Node], context: Context) -> list[Value] | None:
    def changed(node: Node) -> Node:
        if node.kind in ("call", "index") and node.text not in ("commutator", "anticommutator"):
            return node
        node = node._replace(parts=tuple(map(changed, node.parts)))
        return node._replace(kind="call", text="commutator") if _is_pair(node) else node

    if any(_is_pair(n) and all(p.kind == "list" for p in n.parts) for t in trees for n in t.walk()):
        return None
    try:
        values = _evaluated(list(map(changed, trees)), context)
    except ParseError:
        return None
    return None if any(map(shape_of, values)) else values


def _verdict(left: Value, right: Value, link: Link, context: Context) -> Verdict:
    if isinstance(left, Tensor) and isinstance(right, Tensor):
        if [axis.space for axis in left.axes] != [axis.space for axis in right.axes]:
            raise InputError(f"cannot compare {kind_of(left)} with {kind_of(right)}")
        right = arithmetic.at_heights(right, axes_of(left))
    left, right = (side.array if isinstance(side, Tensor) else side for side in (left, right))
    left, right = (np.asarray(side) if shape_of(side) else side for side in (left, right))
    if not link.up_to_derivative:
        return verify(left, right)
    point = point_of(context.scope.setting("point") or (), context)
    if not point:
        raise InputError(
            "≃ is equality up to a total derivative: declare a field and its coordinates"
        )
    return verify(left, right, up_to_derivative=tuple(map(variables.variable, point)))
