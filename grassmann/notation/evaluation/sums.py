"""∑ and ∏."""

import operator
from collections.abc import Iterator, Sequence
from itertools import combinations, permutations
from typing import Any

from grassmann.algebra.element import Element
from grassmann.errors import InputError
from grassmann.notation.evaluation.context import Context, Letter, Members
from grassmann.notation.evaluation.indices import space_of, whole
from grassmann.notation.scope.spelling import canonical
from grassmann.notation.sizes import require
from grassmann.notation.tree import Node
from grassmann.notation.values.kinds import Space

_MOST_TERMS = 10_000
_CONDITIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "!=": operator.ne,
}


def terms(node: Node, context: Context) -> Iterator[Context]:
    """A context for each term of a sum, or factor of a product, in order."""
    ranges: dict[str, Node] = {}
    for each in sorted(node.parts[1:], key=lambda each: each.text in _CONDITIONS):
        ranges.setdefault(canonical(each.parts[0].text), each)
    conditions = [each for each in node.parts[1:] if each.text in _CONDITIONS]
    for count, inner in enumerate(_contexts(list(ranges.items()), node, context), 1):
        require(count, _MOST_TERMS, f"a sum or product of over {_MOST_TERMS:,} terms")
        if all(_CONDITIONS[c.text](*(whole(n, inner) for n in c.parts)) for c in conditions):
            yield inner


def _contexts(ranges: list[tuple[str, Node]], node: Node, context: Context) -> Iterator[Context]:
    if not ranges:
        yield context
        return
    (letter, written), *rest = ranges
    for value in _values(letter, written, node, context):
        yield from _contexts(rest, node, context.bind({letter: value}))


def _values(letter: str, written: Node, node: Node, context: Context) -> Iterator[Any]:
    limits = written.parts[1:]
    if written.text == "subset":
        numbers = _members(limits[0], context)
        subsets = (s for k in range(len(numbers) + 1) for s in combinations(numbers, k))
        return map(Members, subsets)
    if written.text == "permutation":
        length = whole(limits[0], context)
        require(length, _MOST_TERMS, "a sum over so many permutations")
        return map(Members, permutations(range(1, length + 1)))
    if written.text == "to":
        is_series = limits[1].shape == ("name", "oo")
        last = _last_of_series(letter, node, context) if is_series else whole(limits[1], context)
        first = whole(limits[0], context)
        if node.text == "product" and limits[1].text in ("0", "1") and first > last:  # ∏_{i=n}^1
            space = Space("", range(last, first + 1))
            return (Letter(k, space) for k in reversed(space.span))
        space = Space("", range(first, last + 1))
    elif written.text == "in":
        return (Letter(k, Space("", range(0))) for k in _members(limits[0], context))
    else:
        space = space_of(letter, node.parts[:1], context)
    return (Letter(k, space, node.text == "implicit") for k in space.span)


def _last_of_series(letter: str, node: Node, context: Context) -> int:
    """A series with a factor fᵏ ends, if f has no body."""
    powers = (f.parts for f in _numerator(node.parts[0]) if f.kind == "power")
    for base, exponent in powers if node.text == "sum" else ():
        is_by_letter = exponent.kind == "name" and canonical(exponent.text) == letter
        if is_by_letter and all(canonical(each.text) != letter for each in base.walk()):
            f = context.value(base)
            if isinstance(f, Element) and f.body == 0:
                return len(f.generators)
    raise InputError("an infinite sum or product is out of reach, but for a series in a nilpotent")


def _numerator(node: Node) -> list[Node]:
    if node.kind not in ("product", "negative"):
        return [node]
    return [factor for part in node.parts for factor in _numerator(part)]


def _members(node: Node, context: Context) -> Sequence[int]:
    if node.kind == "list":
        return [whole(part, context) for part in node.parts]
    if node.kind != "name":
        raise InputError("expected a part, or a list of numbers, to run over")
    chosen = context.binding(node.text)
    return chosen.numbers if isinstance(chosen, Members) else context.span(node.text)
