"""Telling what subscripts and superscripts are: indices, powers, or parts of a name."""

import re
from collections.abc import Sequence

from grassmann.algebra.storage.names import GREEK
from grassmann.notation.evaluation.context import Context
from grassmann.notation.evaluation.indices import SPINOR_LETTERS, family, is_letter, whole
from grassmann.notation.scope.meanings import Array, Definition, Entry
from grassmann.notation.scope.spelling import canonical
from grassmann.notation.tree import Node, joined

_LETTER = re.compile(r"[0-9]|[^\W\d_](?:dot|\u0307)?'*")


def spelled(node: Node) -> str:
    """A name with a subscript as one name: m_e, or Sigma_R|x_C."""
    parts = [spelled(part) for part in node.parts]
    match node.kind:
        case "name" | "number":
            return canonical(node.text)
        case "indexed":
            return f"{parts[0]}_{''.join(parts[1:])}"
        case "given":
            return "|".join(parts)
        case "product":
            return "".join(parts)
    return f"{node.kind}:{node.text}({','.join(parts)})"


def as_indices(written: Sequence[Node], rank: int, context: Context) -> list[Node]:
    """One node for each index: ij and 12 are two, but 2i is one where a vector takes it."""
    if rank == 1 and len(written) == 2 and written[0].kind == "number":
        written = [joined("product", list(written))]
    found = []
    for node in written:
        is_expression = len(written) == rank and (rank > 1 or node.factors[0].kind == "number")
        found += [_named(node, context)] if is_expression else _pieces(node, context)
    return found


def _pieces(node: Node, context: Context) -> list[Node]:
    if node.kind in ("product", "list"):
        return [piece for part in node.parts for piece in _pieces(part, context)]
    if node.kind not in ("name", "number") or _is_one_index(node.text, context):
        return [_named(node, context)]
    pieces = _LETTER.findall(node.text)
    if "".join(pieces) != node.text.replace("_", ""):
        return [node]
    return [Node("number" if p.isdecimal() else "name", node.place, text=p) for p in pieces]


def _is_one_index(text: str, context: Context) -> bool:
    name = canonical(text)
    is_taken = name in context.scope.ranges or name in context.bound
    return (
        is_taken
        or name.rstrip("'").removesuffix("dot") in GREEK
        or bool(re.fullmatch(r"\w_\d+", name))
    )


def _named(node: Node, context: Context) -> Node:
    """i₁ is a letter of its own, and so is iₚ at each size."""
    if node.kind == "given":
        sides = (joined("product", _pieces(side, context)) for side in node.parts)
        return node._replace(parts=tuple(sides))
    if (
        (
            node.kind == "indexed"
            and len(node.parts) == 2
            and is_letter(base := node.parts[0], context)
        )
        and context.binding(base.text) is None
        and not context.scope.rank(base.text)
    ):
        return base._replace(text=f"{base.text}_{whole(node.parts[1], context)}")
    return node


def rank_of(base: Node, context: Context) -> int | None:
    """How many indices a base takes. None if that is not plain from its name."""
    if base.kind not in ("name", "call") or context.is_argument(base.text):
        return None
    return context.scope.rank(base.text) or (1 if family(base, context) else None)


def with_numbers_as_indices(node: Node, context: Context) -> Node:
    """For dots to find their pattern, ξ₁ must be written as ξₙ is, and A₁₁ as Aₙₙ."""
    found = re.fullmatch(r"(.+?)([0-9]+)", canonical(node.text)) if node.kind == "name" else None
    if found and isinstance(entry := context.scope.meaning(node.text), Entry):
        stem, numbers = entry.array.name, list(map(str, entry.indices))
    elif found and found[1][-1] != "_" and family(node._replace(text=found[1]), context):
        stem, numbers = found[1], [found[2]]
    else:
        parts = [with_numbers_as_indices(part, context) for part in node.parts]
        if node.kind == "indexed" and len(parts) == 2 and rank_of(parts[0], context) == 2:
            parts[1:] = _pieces(parts[1], context)
        text = (
            canonical(node.text)
            if node.kind == "name" and context.scope.rank(node.text)
            else node.text
        )
        return node._replace(parts=tuple(parts), text=text)
    indices = (Node("number", node.place, text=number) for number in numbers)
    return Node("indexed", node.place, (node._replace(text=canonical(stem)), *indices))


def with_upper_indices(power: Node, context: Context, *, has_first: bool) -> Node | None:
    """A power as an indexed node, if its exponent is indices. `has_first` says θ¹ is in sight."""
    inner, exponent = power.parts
    base, *lower = inner.parts if inner.kind == "indexed" else (inner,)
    if not all(n.kind in ("name", "number", "product", "list", "indexed") for n in exponent.walk()):
        return None
    upper = _pieces(exponent, context)
    if not all(index.kind == "number" or is_letter(index, context) for index in upper):
        return None
    rank = rank_of(base, context)
    if rank == 1 and exponent.kind == "number":
        upper = [exponent]
    lower = as_indices(lower, (rank or 0) - len(upper) if lower[1:] else rank or 0, context)
    if not _are_indices(base, rank, lower, upper, context, has_first=has_first):
        return None
    # The index of spacetime comes first, as in σ̄_m^{αβ}.
    is_lower_first = (
        len(lower) == 1 and (rank == 3 or rank is None) and len(upper) + (rank is None) == 2
    )
    indices = (*lower, *upper) if is_lower_first else (*upper, *lower)
    heights = ["_" * len(lower), "^" * len(upper)]
    return Node(
        "indexed", power.place, (base, *indices), "".join(heights[:: 1 if is_lower_first else -1])
    )


def _are_indices(
    base: Node,
    rank: int | None,
    lower: list[Node],
    upper: list[Node],
    context: Context,
    *,
    has_first: bool,
) -> bool:
    scope, count = context.scope, len(lower) + len(upper)
    name = canonical(base.text) if base.kind == "name" else ""
    letters = [canonical(index.text) for index in upper if index.kind == "name"]
    if letters == ["T"]:
        return False
    if name in ("delta", "epsilon") and not scope.is_known(name):
        is_worded = bool(letters) and not any(map(scope.is_known, letters))
        return count >= 2 and len(lower) < 2 and (is_worded or scope.is_spacetime(name))
    if rank is None:  # as in (σ^m θ̄)^α
        is_spinorial = all(letter.removesuffix("dot") in SPINOR_LETTERS for letter in letters)
        is_bracket = base.kind != "name" or context.is_argument(name)
        return (
            is_bracket
            and len(letters) == len(upper)
            and is_spinorial
            and scope.is_spacetime("epsilon")
        )
    meaning = scope.meaning(base.text)
    if rank == 3:
        return count in (1, 3)
    if not scope.rank(base.text) and meaning is not None:  # c is a symbol, and so is c₁.
        return False
    if rank == 1 and upper[0].text == "2":
        return has_first and count == 1  # Else θ² is a square.
    if rank == 2 and isinstance(meaning, Array | Definition):
        return count == 2 and len(letters) == len(upper) and not any(map(scope.is_known, letters))
    return count == rank
