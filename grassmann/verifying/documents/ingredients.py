"""What a formula is made of, once its definitions are opened."""

from collections.abc import Iterator
from typing import NamedTuple

from grassmann.notation.scope import Scope
from grassmann.notation.scope.meanings import Definition, Entry
from grassmann.notation.scope.spelling import canonical
from grassmann.notation.tree import Node

_DERIVATIVES = ("diff", "rdiff", "dot")
_INVOLUTIONS = ("transpose", "dagger", "conjugate")


class Ingredients(NamedTuple):
    """The declared names that it rests on, and the defined names through which it does.

    `unknown` has the names that are neither.
    """

    free: frozenset[str]
    defined: frozenset[str]
    unknown: frozenset[str]
    has_integral: bool
    has_derivative: bool


def ingredients(node: Node, scope: Scope) -> Ingredients:
    free: set[str] = set()
    defined: set[str] = set()
    unknown: set[str] = set()
    opened: set[int] = set()
    has_integral = has_derivative = False
    waiting: list[tuple[Node, Scope, tuple[str, ...]]] = [(node, scope, ())]
    while waiting:
        body, view, bound = waiting.pop()
        for part in body.walk():
            has_integral |= part.kind == "integral"
            has_derivative |= part.kind == "derivative" or is_call(part, *_DERIVATIVES)
        for name in names(body, view):
            meaning = None if name in bound else view.meaning(name)
            if isinstance(meaning, Definition):
                defined.add(name)
                if id(meaning) not in opened:
                    opened.add(id(meaning))
                    waiting.append((meaning.body, meaning.scope, meaning.parameters))
            elif meaning is not None:
                free.add(canonical(meaning.array.name) if isinstance(meaning, Entry) else name)
            elif name not in bound:
                unknown.add(name)
    return Ingredients(
        frozenset(free), frozenset(defined), frozenset(unknown), has_integral, has_derivative
    )


def names(node: Node, scope: Scope) -> Iterator[str]:
    """The names written in a formula, other than as indices. c₀ is c0 if c is nothing."""
    waiting = [node]
    while waiting:
        part = waiting.pop()
        if part.kind == "indexed":
            base, *indices = part.parts
            if base.kind == "name" and not scope.is_known(base.text):
                suffix = "".join(index.text for index in indices)
                spellings = (base.text + gap + suffix for gap in ("", "_"))
                yield canonical(next(filter(scope.is_known, spellings), base.text))
            else:
                waiting.append(base)
        elif part.kind != "range":
            waiting += part.parts
            if part.kind in ("name", "call"):
                yield canonical(part.text)


def is_call(node: Node, *functions: str) -> bool:
    return node.kind == "call" and node.text in functions


def is_inverse(node: Node) -> bool:
    return node.kind == "power" and node.parts[1].shape == ("negative", "", ("number", "1"))


def lone_name(node: Node, scope: Scope) -> str | None:
    """The name, if the formula is no more than one with indices, a sign, ⁻¹, ᵀ, † or *."""
    while node.kind == "negative" or is_call(node, *_INVOLUTIONS) or is_inverse(node):
        node = node.parts[0]
    if head(node).kind != "name" or node.kind not in ("name", "indexed"):
        return None
    return next(names(node, scope))


def head(node: Node) -> Node:
    return node.parts[0] if node.kind == "indexed" else node


def is_constant(node: Node) -> bool:
    return not any(part.kind in ("name", "call", "list") for part in node.walk())
