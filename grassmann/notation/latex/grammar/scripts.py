"""Subscripts, superscripts and primes."""

from grassmann.notation.errors import ParseError, ParseLimitError
from grassmann.notation.latex import tidying
from grassmann.notation.latex.grammar.state import MOST_NESTING, Reading
from grassmann.notation.latex.names import (
    call,
    marked,
    shown,
    split_superscript,
    word_of,
)
from grassmann.notation.latex.source.lexing import Token, spelled
from grassmann.notation.latex.source.stream import split
from grassmann.notation.tree import Node, joined


def scripts(reader: Reading) -> tuple[list[Token] | None, list[Token] | None]:
    """The subscript and the superscript, which primes are part of."""
    lower, upper, stream = None, None, reader.stream
    while sign := stream.accept("_", "^", "'"):
        if sign.text == "'":
            upper = [*(upper or []), sign]
        elif sign.text == "_":
            lower = [*(lower or []), *reader.argument()]
        elif upper and upper[-1].text != "'":
            stream.push([sign])
            break
        else:
            upper = [*(upper or []), *reader.argument()]
    return lower, upper


def scripted(reader: Reading, node: Node) -> Node:
    for _ in range(MOST_NESTING):
        place = reader.stream.next.place
        if reader.stream.accept("!"):
            if reader.stream.next.text == "!":
                raise reader.unexpected()
            node = call("factorial", place, node)
        elif reader.stream.next.text in ("_", "^", "'"):
            node = _with_scripts(reader, node, *scripts(reader))
        else:
            return node
    raise ParseLimitError(f"the nesting is over {MOST_NESTING} deep", node.place)


def _with_scripts(
    reader: Reading, node: Node, lower: list[Token] | None, upper: list[Token] | None
) -> Node:
    primes, exponent, functions = split_superscript(upper or [])
    if primes and node.kind != "name":
        raise ParseError("a prime is understood only on a name", node.place)
    is_name, place = node.kind == "name", node.place
    node = node._replace(text=node.text + "'" * primes)
    if lower and node.text == "commutator" and spelled(lower) in "+-":
        node = node._replace(text="anticommutator" if lower[0].text == "+" else "commutator")
    elif lower:
        node = _subscripted(reader, node, lower)
    if exponent:
        style = "stacked" if lower and is_name else ""
        node = Node("power", place, (node, _exponent(reader, exponent)), style)
    for function in functions:
        node = call(function, place, node)
    return node


def _exponent(reader: Reading, tokens: list[Token]) -> Node:
    node = reader.expression(tokens)
    is_bracketed = tokens[0].text == "(" and tokens[-1].text == ")"
    if is_bracketed and node.kind in ("name", "number"):
        raise ParseError("an exponent in brackets may be a label", tokens[0].place)
    return _dotted(node)


def _subscripted(reader: Reading, base: Node, tokens: list[Token]) -> Node:
    """A subscript that is no list of indices, as in S_eff, is part of the name."""
    is_unit = base.text in ("I", "1") and not reader.scope.is_known(base.text)
    if is_unit and spelled(tokens) in reader.scope.ranges:
        return base
    is_word = any(token.text.startswith((tidying.WORD, tidying.PROSE)) for token in tokens)
    if base.kind == "name" and is_word and len(tokens) == 1:
        return base._replace(text=f"{base.text}_{word_of(tokens[0])}")
    try:
        if len(halves := split(tokens, "|")) == 2 and "_" not in spelled(tokens):
            given = tuple(joined("product", indices(reader, half)) for half in halves)
            return Node("indexed", base.place, (base, Node("given", base.place, given)))
        return Node("indexed", base.place, (base, *indices(reader, tokens)))
    except ParseLimitError:
        raise
    except ParseError:
        if base.kind != "name":
            raise
        return base._replace(text=f"{base.text}_{{{shown(tokens)}}}")


def indices(reader: Reading, tokens: list[Token]) -> list[Node]:
    groups = split(tokens, ",")
    found: list[Node] = []
    for group in groups:
        is_run = not any(len(split(group, sign)) > 1 for sign in "+-/")
        is_multiple = len(groups) > 1 and len(group) == 2 and group[0].text.isdecimal()
        if is_run and not is_multiple:
            found += reader.read(group, lambda: _index_run(reader))
        else:
            found.append(reader.expression(group))
    return [_dotted(index) for index in found]


def _index_run(reader: Reading) -> list[Node]:
    found = [reader.factor()]
    while reader.stream:
        found.append(reader.factor())
    return found


def _dotted(node: Node) -> Node:
    """Among indices, a dot is part of the name."""
    if node.kind == "call" and node.text == "dot":
        inner = node.parts[0]
        return inner if inner.kind == "number" else marked(inner, "dot") or node
    return node._replace(parts=tuple(map(_dotted, node.parts))) if node.kind == "product" else node
