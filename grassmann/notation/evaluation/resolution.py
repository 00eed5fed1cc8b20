"""From a tree as written to one that says what is meant, given the scope and the readings.

Dots are written out, scripts become indices, and ∂ and ∏ get the factors that they cover.
"""

from itertools import takewhile

from grassmann.errors import InputError
from grassmann.notation import dots
from grassmann.notation.errors import ParseError, located
from grassmann.notation.evaluation.context import Context, Letter, Members
from grassmann.notation.evaluation.indices import is_letter, symbol_of, whole
from grassmann.notation.evaluation.repetition import letters_of, mentions, range_letters
from grassmann.notation.evaluation.scripts import (
    as_indices,
    rank_of,
    spelled,
    with_numbers_as_indices,
    with_upper_indices,
)
from grassmann.notation.scope.meanings import Coordinates, Definition, Field
from grassmann.notation.scope.spelling import canonical
from grassmann.notation.tree import Node, joined
from grassmann.notation.values.kinds import Action, Tensor, plain_space

_PLACEHOLDER = Letter(1, plain_space(1))


def resolve(node: Node, context: Context) -> Node:
    powers = (n.parts for n in node.walk() if n.kind == "power")
    firsts = (f"{canonical(base.text)}^1" for base, exponent in powers if exponent.text == "1")
    resolved = _resolved(node, context.bind(dict.fromkeys(firsts, _PLACEHOLDER)))
    _require_declared_arrays(resolved, context)
    return resolved


def _require_declared_arrays(tree: Node, context: Context) -> None:
    """Where i is an index, an undeclared aᵢ is no symbol that happens to have that name."""
    nodes = list(tree.walk())
    indices = (
        i
        for node in nodes
        if node.kind in ("indexed", "range")
        for i in node.parts[node.kind == "indexed" :]
    )
    letters = {canonical(index.text) for index in indices if is_letter(index, context)}
    for node in nodes if letters else ():
        stem, _, subscript = canonical(node.text).partition("_")
        is_unknown = node.kind == "name" and stem and not context.scope.is_known(node.text)
        if is_unknown and subscript and ({subscript} <= letters or {*subscript} <= letters):
            sign = {"Sigma": "write ∑ for a sum, or ", "Pi": "write ∏ for a product, or "}.get(
                stem, ""
            )
            advice = f"declare it, as in `even {stem}[n]` or `matrix {stem} n`"
            raise ParseError(f"{stem} takes no index: {sign}{advice}", node.place)


def _resolved(node: Node, context: Context) -> Node:
    if not node.parts:
        return node
    with located(node.place):
        if has_dots := any(part.kind == "dots" for part in node.parts):
            node = with_numbers_as_indices(node, context)
        node = dots.fill(node, lambda n: whole(_resolved(n, context), context))
        if (
            has_dots
            and node.kind == "indexed"
            and len(node.parts) == 2
            and canonical(node.parts[0].text) == "epsilon"
        ):  # ε with a run of one index
            return Node("number", node.place, text="1")
        match node.kind:
            case "indexed":
                return _indexed(node, context)
            case "power":
                return _power(node, context)
            case "over":
                return _over(node, context)
            case "call" if _is_of_whole_matrix(node, context):
                entry = node.parts[0]
                matrix = node._replace(parts=entry.parts[:1])
                return _resolved(entry._replace(parts=(matrix, *entry.parts[1:])), context)
            case "derivative":
                node = _by_coordinate(node, context)
        node = node._replace(parts=tuple([_resolved(part, context) for part in node.parts]))
        if node.kind == "call":
            return _call(node, context)
        return _product(node, context) if node.kind == "product" else node


def _indexed(node: Node, context: Context) -> Node:
    base, *written = node.parts
    if base.kind == "name" and context.scope.is_known(name := spelled(node)):
        return base._replace(text=name)
    indices = as_indices(written, rank_of(base, context) or 0, context)
    if _is_labelled_symbol(node._replace(parts=(base, *indices)), context):
        return base._replace(text=spelled(node))
    heights = node.text if len(node.text) == len(indices) else node.text[:1] * len(indices)
    inner = [i if i.kind == "given" else _resolved(i, context) for i in indices]
    return node._replace(parts=(_resolved(base, context), *inner), text=heights)


def _is_labelled_symbol(node: Node, context: Context) -> bool:
    """In one formula of LaTeX, the subscript of an undeclared m_e is part of its name."""
    base, *indices = node.parts
    if context.case.is_claim or not context.scope.document or base.kind != "name":
        return False
    is_array = rank_of(base, context) or symbol_of(node, context) or context.binding(base.text)
    is_label = all(i.kind == "name" and context.binding(i.text) is None for i in indices)
    return is_label and not is_array


def _power(node: Node, context: Context) -> Node:
    base, exponent = node.parts
    if _is_product_in_disguise(base, context):  # m(1 + x)²
        *before, last = _call(base, context).parts
        powered = node._replace(parts=(last, exponent))
        return _resolved(Node("product", base.place, (*before, powered)), context)
    if not (base.kind == "indexed" and context.scope.is_known(spelled(base))):
        filled = node._replace(parts=(dots.fill(base, lambda n: whole(n, context)), exponent))
        has_first = f"{canonical(base.text)}^1" in context.bound
        if found := with_upper_indices(filled, context, has_first=has_first):
            return found._replace(parts=tuple(_resolved(part, context) for part in found.parts))
    base, exponent = _resolved(base, context), _resolved(exponent, context)
    is_of_entry = node.text == "stacked" and _is_entry(base, context)
    if is_of_entry and _is_power_of_matrix(base, exponent, context):
        power = Node("power", node.place, (base.parts[0], exponent))
        return base._replace(parts=(power, *base.parts[1:]))
    return node._replace(parts=(base, exponent))


def _is_entry(node: Node, context: Context) -> bool:
    if node.kind != "indexed" or len(node.parts) != 3 or rank_of(node.parts[0], context) != 2:
        return False
    letters = (canonical(index.text) for index in node.parts[1:])
    return not any(
        context.scope.ranges.is_part(x) or isinstance(context.binding(x), Members) for x in letters
    )


def _is_power_of_matrix(entry: Node, exponent: Node, context: Context) -> bool:
    """Whether A_ij^-1 or A_ij^2 is an entry of a power of A."""
    if exponent.kind == "negative" and exponent.parts[0].text == "1":
        is_numbered = all(index.kind == "number" for index in entry.parts[1:])
        return context.reading("inverse", reverse=is_numbered) == "matrix"
    is_open = exponent.kind == "number" and context.case.is_claim
    return is_open and context.reading("scripts") == "matrix"


def _is_of_whole_matrix(call: Node, context: Context) -> bool:
    """In LaTeX, A^T_{ij} and A_{ij}^T print alike."""
    if call.text not in ("transpose", "dagger") or not context.scope.document:
        return False
    entry = call.parts[0]
    if entry.kind == "indexed" and len(entry.parts) == 2:
        entry = entry._replace(parts=(entry.parts[0], *as_indices(entry.parts[1:], 2, context)))
    if not _is_entry(entry, context):
        return False
    return call.text == "transpose" or context.reading("scripts", reverse=True) == "matrix"


def _is_product_in_disguise(node: Node, context: Context) -> bool:
    """Whether a call is of a name that stands for a value."""
    if node.kind != "call" or len(node.parts) != 1:
        return False
    scope, bound = context.scope, context.binding(node.text)
    if bound is not None:
        return not isinstance(bound, Members)
    is_constant = canonical(node.text) in ("i", "I", "pi") and not scope.is_known(node.text)
    return is_constant or scope.is_value(node.text)


def _call(node: Node, context: Context) -> Node:
    if not _is_product_in_disguise(node, context):
        return node
    name, (argument,) = node.text, node.parts
    is_operator = isinstance(getattr(context.scope.meaning(name), "sample", None), Action)
    if argument.kind == "name" and context.scope.is_value(name) and not is_operator:
        raise InputError(f"{name} is not a function: for a product, write {name}*(…)")
    return Node("product", node.place, (Node("name", node.place, text=name), argument))


def _by_coordinate(node: Node, context: Context) -> Node:
    """∂_m is ∂/∂x^m, and ∂^m is ∂/∂x_m."""
    (index,), name = node.parts, context.scope.setting("coordinates")
    is_free = is_letter(index, context) and not context.scope.is_odd(index.text)
    is_coordinate = index.text in (context.scope.setting("point") or ())
    is_symbol = context.scope.is_known(index.text) and canonical(index.text) != "m"
    if not name or not (
        index.kind == "number" or (is_free and not is_coordinate and not is_symbol)
    ):
        if node.text == "^":
            raise InputError("∂ with an upper index needs coordinates: declare `coordinates x`")
        return node
    parts = Node("name", node.place, text=name), index
    return node._replace(
        parts=(Node("indexed", node.place, parts, "_" if node.text else "^"),), text=""
    )


def _product(node: Node, context: Context) -> Node:
    is_negative = False
    factors: list[Node] = []
    # What a ∏ has left of its term belongs to this product, and is in no bracket.
    spliced = [f for part in node.parts for f in (part.factors if part.text == "open" else [part])]
    for factor in spliced:
        if factor.kind == "negative":
            is_negative, factor = not is_negative, factor.parts[0]
        if factors and (called := _with_argument(factors[-1], factor, context)):
            factors[-1] = called
        else:
            factors.append(factor)
    product = joined("product", _with_reach_of_derivatives(factors, context))
    return Node("negative", node.place, (product,)) if is_negative else product


def _with_argument(node: Node, argument: Node, context: Context) -> Node | None:
    """ψ_α(y) and D_α(f) take their arguments before their indices."""
    base = node.parts[0] if node.kind == "indexed" else node
    if base is node or base.kind != "name" or not context.scope.is_function(base.text):
        return None
    meaning, given = context.scope.meaning(base.text), context.scope.meaning(argument.text)
    if isinstance(meaning, Field):
        sample = getattr(given, "sample", None)
        is_vector = isinstance(sample, Tensor) and sample.axes[0].space.name == "spacetime"
        is_point = argument.text in meaning.point or isinstance(given, Coordinates) or is_vector
        if argument.kind != "name" or not is_point:
            return None
    elif not isinstance(meaning, Definition):
        return None
    return node._replace(parts=(base._replace(kind="call", parts=(argument,)), *node.parts[1:]))


def is_derivative(node: Node, context: Context) -> bool:
    node = node.parts[0] if node.kind == "power" else node
    is_box = node.kind == "name" and node.text == "Box" and context.scope.is_spacetime("Box")
    return node.kind == "derivative" or is_box


def _with_reach_of_derivatives(factors: list[Node], context: Context) -> list[Node]:
    """Bracket each run of derivatives with the next factor, where it acts on that alone."""
    found: list[Node] = []
    for k, factor in enumerate(factors):
        run = list(takewhile(lambda n: is_derivative(n, context), reversed(found)))
        is_open = run and not is_derivative(factor, context) and k + 1 < len(factors)
        if is_open and _acts_on_next_alone(run[0], factor, context):
            found[-len(run) :] = [joined("product", [*reversed(run), factor])]
        else:
            found.append(factor)
    return found


def _acts_on_next_alone(derivative: Node, factor: Node, context: Context) -> bool:
    scope = context.scope
    is_odd = any(n.kind == "name" and scope.is_odd(n.text) for n in derivative.walk())
    head = factor
    while head.kind in ("indexed", "power") or head.text in ("conjugate", "dagger", "transpose"):
        head = head.parts[0]
    if not is_odd and isinstance(scope.meaning(head.text), Field):
        return True
    is_function = head.kind == "call" and (scope.is_function(head.text) or len(head.text) == 1)
    is_defined = isinstance(scope.meaning(head.text), Definition)
    if factor.kind in ("sum", "product") or (not is_odd and (is_function or is_defined)):
        return context.reading("derivative") == "near"
    return False


def _over(node: Node, context: Context) -> Node:
    body, *written = node.parts
    ranges = [each for part in written for each in _ranges(part, context)]
    # In ∑_{i<j}, j is summed too, unless it has a value already or is a free index.
    is_open = {
        r: is_letter(r.parts[0], context) and context.binding(r.parts[0].text) is None
        for r in ranges
    }
    ranges = [
        r
        for r in ranges
        if r.text != "maybe" or (is_open[r] and context.reading("bound") == "both")
    ]
    bound = {canonical(r.parts[0].text): r.text in ("subset", "permutation") for r in ranges}
    inner = context.bind(
        {k: Members(()) if is_set else _PLACEHOLDER for k, is_set in bound.items()}
    )
    if node.text == "product" and body.kind == "integral":  # ∏∫dθᵢ is ∫∏dθᵢ.
        moved = node._replace(parts=(body.parts[0], *ranges))
        return _resolved(body._replace(parts=(moved, *body.parts[1:])), context)
    body = _resolved(body, inner)
    if not ranges:
        measure = joined("product", list(takewhile(is_measure, body.factors)) or [body])
        names = (Node("name", node.place, text=name) for name in letters_of(measure, context))
        ranges = [Node("range", node.place, (name,)) for name in names]
        if not ranges:
            raise InputError("what does this run over? Give it an index")
    node = node._replace(parts=(body, *ranges))
    return _with_reach_of_product(node, context) if node.text == "product" else node


def _ranges(node: Node, context: Context) -> list[Node]:
    """∑_ij has two."""
    if node.kind != "range":
        raise InputError("expected an index for this to run over")
    limits = [_resolved(limit, context) for limit in node.parts[1:]]
    letters = as_indices(node.parts[:1], 0, context)
    if not all(letter.kind == "name" for letter in letters):
        raise InputError("expected an index for this to run over")
    return [node._replace(parts=(letter, *limits)) for letter in letters]


def is_measure(node: Node) -> bool:
    if node.kind in ("product", "over"):
        return is_measure(node.parts[0])
    return node.kind == "differential"


def _with_reach_of_product(node: Node, context: Context) -> Node:
    body, *ranges = node.parts
    factors, letters = body.factors, range_letters(node)
    measure = len(list(takewhile(lambda n: n.kind == "differential", factors)))
    end = max((k + 1 for k, f in enumerate(factors) if mentions(f, letters)), default=len(factors))
    if measure and end > measure:
        rest = joined("product", factors[measure:])
        if not letters & {*letters_of(rest, context)} and context.reading("product") == "near":
            end = measure
    end += len(list(takewhile(lambda n: n.kind == "divisor", factors[end:])))
    if end == len(factors) or (not measure and context.reading("product") == "term"):
        return node
    near = node._replace(parts=(joined("product", factors[:end]), *ranges))
    return Node("product", node.place, (near, *factors[end:]), "open")
