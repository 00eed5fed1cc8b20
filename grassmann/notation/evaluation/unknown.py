"""Finding the names in a tree that have no meaning, without evaluating it."""

from collections.abc import Iterator

from grassmann.errors import InputError
from grassmann.notation.evaluation.context import Context
from grassmann.notation.evaluation.expressions import context_for
from grassmann.notation.evaluation.indices import family, member, symbol_of
from grassmann.notation.evaluation.scripts import spelled, with_upper_indices
from grassmann.notation.scope import Scope
from grassmann.notation.scope.spelling import canonical
from grassmann.notation.tree import BRA, KET, Node
from grassmann.notation.values.functions import is_function


def unknowns(node: Node, scope: Scope) -> list[Node]:
    """The names, indexed names and calls in a tree whose heads have no meaning."""
    return list(_unknowns(node, context_for(scope), _index_letters(node)))


def _index_letters(node: Node) -> set[str]:
    """Those that may stand outside subscripts too, as in (−1)ᵏ."""
    indices = {canonical(i.text) for n in node.walk() if n.kind == "indexed" for i in n.parts[1:]}
    summed = {canonical(n.parts[0].text) for n in node.walk() if n.kind == "range"}
    return summed | (indices & {"i", "j", "k", "l"})


def _unknowns(node: Node, context: Context, letters: set[str]) -> Iterator[Node]:
    scope, name, inner = context.scope, canonical(node.text), node.parts
    if node.kind == "name":
        is_given = name in ("I", "pi", "e", "i", "oo", *letters) or scope.is_spacetime(name)
        if not (is_given or scope.is_known(name)):
            yield node
    elif node.kind == "call":
        stem = name.partition("^")[0].rstrip("'")
        is_given = name in (KET, BRA) and scope.setting("modes")
        is_given = is_given or name in ("i", "I", "pi", *letters) or is_function(node.text)
        if not (is_given or scope.is_known(name) or scope.is_function(stem)):
            yield node
    elif node.kind == "indexed":
        base, *indices = inner
        inner = () if base.kind == "name" else (base,)
        if base.kind == "name" and not _is_indexable(node, indices, context, letters):
            yield node
    elif node.kind == "power" and _has_upper_indices(node, context):
        base = inner[0].parts[0] if inner[0].kind == "indexed" else inner[0]
        inner = () if base.kind == "name" else (base,)
    elif node.kind == "range":
        inner = inner[1:]
    elif node.kind == "derivative" and scope.setting("coordinates") and inner[0].kind == "name":
        inner = ()
    elif node.kind == "differential" and family(inner[0], context):
        inner = inner[1:]
    for part in inner:
        yield from _unknowns(part, context, letters)


def _is_indexable(node: Node, indices: list[Node], context: Context, letters: set[str]) -> bool:
    base, scope = node.parts[0], context.scope
    is_numbered = all(index.text.isdecimal() for index in indices)
    return bool(
        scope.rank(base.text)
        or scope.is_known(spelled(node))
        or canonical(base.text) in letters
        or (is_numbered and member(base.text, [int(index.text[:9]) for index in indices], scope))
        or family(base, context)
        or (symbol_of(node, context) and (len(indices) > 1 or len(indices[0].text) == 2))
        or (canonical(base.text) == "delta" and is_numbered and len(indices[0].text) == 2)
    )


def _has_upper_indices(node: Node, context: Context) -> bool:
    try:
        return with_upper_indices(node, context, has_first=False) is not None
    except InputError:
        return False
