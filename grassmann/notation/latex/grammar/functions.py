"""Functions and their arguments, with any kind of bracket or none."""

import re

from grassmann.notation.errors import ParseError, ParseLimitError
from grassmann.notation.latex.grammar import calculus
from grassmann.notation.latex.grammar.scripts import scripted, scripts
from grassmann.notation.latex.grammar.state import Reading
from grassmann.notation.latex.names import (
    call,
    letter_of,
    shown,
    starts_name,
)
from grassmann.notation.latex.source.lexing import Token, spelled
from grassmann.notation.latex.source.stream import split
from grassmann.notation.tree import Node, Place, joined

_ENCLOSING = {r"\lvert": "abs", r"\lfloor": "floor", r"\lceil": "ceiling"}
_SPECIAL = {"Gamma": "gamma", "zeta": "zeta"}
_OF_A_MATRIX = ("det", "Pf", "Ber", "diag", "sgn")


def _arguments(reader: Reading) -> list[Token] | None:
    """What is in the round brackets that come next. SymPy puts braces round those."""
    stream = reader.stream
    if stream.next.text == "{" and stream.peek(1).text == "(":
        inside = stream.argument()
        stream.push(inside)
    is_call = stream.next.text == "(" and not stream.next.apart
    return stream.bracketed() if is_call else None


def applied(reader: Reading, name: Node) -> Node:
    """f(x). What cannot be read as one, such as p(x = 1) or E[x], is a single name."""
    if reader.stream.next.text == "[" and not reader.stream.next.apart:
        inside = reader.stream.bracketed()
        is_value = reader.scope.is_known(name.text) or name.text in ("i", "pi")
        if is_value and len(inside) > 1:
            return joined("product", [name, scripted(reader, group(reader, "[", inside))])
        return scripted(reader, name._replace(text=f"{name.text}[{shown(inside)}]"))
    if reader.is_alone and _is_printed_product(reader, name):
        return name
    is_special = reader.stream.next.text == "(" and _is_special(reader, name)
    if (arguments := _arguments(reader)) is None:
        return name
    name = name._replace(text=_SPECIAL[name.text]) if is_special else name
    try:
        node = call(name.text, name.place, *reader.expressions(arguments))
    except ParseLimitError:
        raise
    except ParseError:
        if not any(token.text in ("=", "|", ";") for token in arguments):
            raise
        node = name._replace(text=f"{name.text}({shown(arguments)})")
    return scripted(reader, node)


def _is_printed_product(reader: Reading, name: Node) -> bool:
    """As in plain text, m (x + y) with a space is a product, unless m is declared a function."""
    stream = reader.stream
    if stream.next.text != "(" or not stream.next.spaced or reader.scope.is_function(name.text):
        return False
    inside = stream.in_brackets()
    return len(split(inside, ",")) == 1 and any(t.text in ("+", "-", "(", r"\frac") for t in inside)


def _is_special(reader: Reading, name: Node) -> bool:
    """In a document, Γ(…) and ζ(…) are as often something else."""
    return name.text in _SPECIAL and reader.is_alone and not reader.scope.is_known(name.text)


def partial_derivative(reader: Reading) -> Node | None:
    """f^{(2,1)}(x, y), if it comes next."""
    stream, start = reader.stream, reader.stream.ahead(24)
    ahead = "".join(token.text if len(token.text) == 1 else "?" for token in start)
    found = re.match(r"([^^()+-]+)\^\{(\([0-9,]+\))\}\{?\(", ahead)
    if not found:
        return None
    try:
        name = reader.read(start[: len(found[1])], reader.variable)
    except ParseError:
        return None
    name = name._replace(kind="name", parts=(), text="".join(each.text for each in name.walk()))
    is_printed = found[0].endswith("{(")
    if not (is_printed or reader.scope.is_function(name.text)):
        return None
    stream.drop_to(len(stream) - found.end(2) - 1)
    return applied(reader, name._replace(text=f"{name.text}^{found[2]}"))


def derived(reader: Reading, node: Node) -> Node:
    """f²(x) and its like, where f is a function."""
    base, stream = node.parts[0] if node.kind == "power" else node, reader.stream
    is_printed = spelled(stream.ahead(2)) == "{("  # as SymPy prints a call
    if base.kind == "indexed" and is_printed and reader.is_alone:
        gap = "" if base.parts[1].kind == "number" else "_"
        text = gap.join(each.text for each in base.walk() if not each.parts)
        base = Node("name", base.place, text=text.replace("'", "") + "'" * text.count("'"))
    is_call = is_printed or (
        stream.next.text == "("
        and (reader.scope.is_function(base.text) or _is_special(reader, base))
    )
    if base.kind != "name" or not is_call:
        return node
    if node.kind != "power":
        return applied(reader, base)
    if node.parts[1].kind == "negative" and not is_printed:
        raise ParseError("this may be a power or an inverse function", node.place)
    if node.parts[1].kind != "number" and not reader.is_alone:
        return node  # It may be an upper index.
    return node._replace(parts=(applied(reader, base), node.parts[1]))


def function_call(reader: Reading, function: str, place: Place) -> Node:
    lower, upper = scripts(reader)
    if lower or (upper and upper[0].text in ("-", "'", "(")):
        raise ParseError(f"the scripts on {function} are not understood", place)
    if reader.stream.next.text in ("(", "[", r"\{", "{"):
        node = call(function, place, *reader.expressions(reader.stream.bracketed()))
    else:
        node = call(function, place, reader.signed(lambda: _bare_argument(reader, function)))
    return Node("power", place, (node, reader.expression(upper))) if upper else node


def _bare_argument(reader: Reading, function: str) -> Node:
    """exp θ̄Aθ takes all the letters that follow it, and det A η₁η₂ only the matrix."""
    stream = reader.stream
    found = [reader.variable() if function in _OF_A_MATRIX else reader.factor()]
    while starts_name(stream.next) or stream.next.text in (r"\frac", "/", "("):
        following = stream.next
        if function in _OF_A_MATRIX:
            if letter_of(following)[:1].isupper() and not following.apart:
                reader.doubts.append((f"it is unclear where {function} ends", following.place))
            break
        if calculus.is_differential(reader, found) or spelled(stream.ahead(2)) == "e^":
            break
        if following.apart or following.text in "/(":
            reader.doubts.append((f"it is unclear where {function} ends", following.place))
            break
        found.append(reader.factor())
    if function == "exp" and len(found) > 1 and stream.next.text in ("+", "-"):
        reader.doubts.append(("it is unclear where exp ends", stream.next.place))
    return joined("product", found)


def group(reader: Reading, opener: str, inside: list[Token]) -> Node:
    parts = reader.expressions(inside)
    place = parts[0].place
    if len(parts) == 1:
        return call(_ENCLOSING[opener], place, *parts) if opener in _ENCLOSING else parts[0]
    if len(parts) == 2 and opener in ("[", r"\{"):
        return call("commutator" if opener == "[" else "anticommutator", place, *parts)
    if opener not in "([":
        raise ParseError("a set is not understood here", place)
    return Node("list", place, tuple(parts))
