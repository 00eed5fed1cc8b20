"""Repeated indices: which letters are summed, and which are left free."""

from collections import Counter
from collections.abc import Collection, Sequence

from grassmann.notation.errors import ParseError
from grassmann.notation.evaluation.context import Context
from grassmann.notation.evaluation.indices import is_letter
from grassmann.notation.scope.spelling import canonical
from grassmann.notation.tree import Node

_LIKE_PRODUCTS = ("commutator", "anticommutator", "diff")


def with_sums(sides: Sequence[Node], context: Context) -> tuple[list[Node], list[str]]:
    """The sides with a sum written over each repeated index, and the letters that stay free.

    A letter that is free in some term, or that numbers a differential, is repeated without being
    summed: AᵢᵢδᵢⱼB = Cᵢⱼ. An exponent has letters of its own.
    """
    trial = _Summer(context, kept=())
    free = [letter for side in sides for letter in trial.visit(side, context.bound)[1]]
    if not trial.has_summed:
        return list(sides), list(dict.fromkeys(free))
    summer = _Summer(context, kept=free)
    results = [summer.visit(side, context.bound) for side in sides]
    is_doubtful = "repeated" in context.scope.conventions or not context.scope.setting("spacetime")
    if summer.has_summed and is_doubtful and context.reading("repeated") == "free":
        summer = _Summer(context, kept=None)
        results = [summer.visit(side, context.bound) for side in sides]
    letters = dict.fromkeys(letter for _, found in results for letter in found)
    return [node for node, _ in results], list(letters)


def letters_of(node: Node, context: Context) -> list[str]:
    """The letters that are free in a tree, if repeated ones are summed."""
    return _Summer(context, kept=()).visit(node, context.bound)[1]


def range_letters(over: Node) -> set[str]:
    return {canonical(each.parts[0].text) for each in over.parts[1:]}


def mentions(node: Node, letters: set[str]) -> bool:
    if node.kind == "over":
        limits = [limit for each in node.parts[1:] for limit in each.parts[1:]]
        inner = letters - range_letters(node)
        return mentions(node.parts[0], inner) or any(mentions(n, letters) for n in limits)
    is_named = node.kind == "name" and canonical(node.text) in letters
    return is_named or any(mentions(part, letters) for part in node.parts)


class _Summer:
    """`kept` has the letters that are not to be summed. None keeps them all."""

    def __init__(self, context: Context, kept: Collection[str] | None) -> None:
        self._context = context
        self._kept = kept
        self.has_summed = False

    def visit(
        self, node: Node, bound: Collection[str], *, is_enclosed: bool = False
    ) -> tuple[Node, list[str]]:
        if not node.parts:
            return node, []
        if node.kind == "over":
            bound = {*bound, *range_letters(node)}
        is_enclosed |= node.text == "exp" or (node.kind == "power" and node.parts[0].text == "e")
        results = [self.visit(part, bound, is_enclosed=is_enclosed) for part in node.parts]
        found = [letters for _, letters in results]
        if node.kind == "indexed":
            found[1:] = [self._letters(index, bound) for index in node.parts[1:]]
        if node.kind == "sum":
            _require_clear_reach(node, found)
        node = node._replace(parts=tuple(part for part, _ in results))
        counts = Counter(letter for letters in found for letter in letters)
        if node.kind == "integral" and (inner := node.parts[0]).text == "implicit":
            integral = node._replace(parts=(inner.parts[0], *node.parts[1:]))
            return inner._replace(parts=(integral, *inner.parts[1:])), list(counts)
        if node.kind not in ("product", "indexed") and node.text not in _LIKE_PRODUCTS:
            return node, list(counts)
        repeated = [letter for letter, count in counts.items() if count > 1]
        if self._kept is None or not repeated:
            return node, list(counts)
        measured = [n for n in node.walk() if n.kind == "differential"]
        kept = {*(() if is_enclosed else self._kept)}
        kept.update(letter for n in measured for letter in self._letters(n, bound))
        summed = [letter for letter in repeated if letter not in kept]
        if summed:
            self.has_summed = True
            names = (Node("name", node.place, text=letter) for letter in summed)
            ranges = (Node("range", node.place, (name,)) for name in names)
            node = Node("over", node.place, (node, *ranges), "implicit")
        return node, [letter for letter in counts if letter not in summed]

    def _letters(self, index: Node, bound: Collection[str]) -> list[str]:
        if index.kind in ("indexed", "differential"):
            inner = index.parts[index.kind == "indexed" :]
            inner = [n for n in inner if index.kind == "indexed" or n.kind == "indexed"]  # type: ignore[assignment]
        else:
            inner = index.parts
        name = canonical(index.text)
        own = [name] if is_letter(index, self._context) and name not in bound else []
        return list(dict.fromkeys([*own, *(x for n in inner for x in self._letters(n, bound))]))


def _require_clear_reach(node: Node, found: list[list[str]]) -> None:
    for k, term in enumerate(node.parts):
        last = (term.parts[0] if term.kind == "negative" else term).factors[-1]
        if last.kind == "over":
            for letter in range_letters(last) & {x for later in found[k + 1 :] for x in later}:
                cause = f"does the sum over {letter} cover the later terms too? Add brackets"
                raise ParseError(cause, last.place)
