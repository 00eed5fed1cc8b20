"""Numbers, names, fractions, roots, matrices, bras and kets."""

import re

from grassmann.notation import tree
from grassmann.notation.errors import ParseError
from grassmann.notation.latex import tidying, vocabulary as words
from grassmann.notation.latex.grammar import calculus
from grassmann.notation.latex.grammar.functions import function_call, group
from grassmann.notation.latex.grammar.state import Reading
from grassmann.notation.latex.names import (
    call,
    letter_of,
    marked,
    word_of,
)
from grassmann.notation.latex.source.lexing import Token, spelled
from grassmann.notation.latex.source.stream import Stream, split
from grassmann.notation.tree import Node, Place

_DIRAC = {tidying.KET: tree.KET, tidying.BRA: tree.BRA, tidying.AVERAGE: tree.AVERAGE}
_UNIT = re.compile(r"\\(mathbb|mathds|mathbbm)\{?[1I]\}?|\\openone")
_COMMANDS = {*words.MARKS, *_DIRAC, tidying.AT, "|"}
_COMMANDS |= words.commands("dots sqrt frac binom dot ddot mathds mathbbm openone")


def atom(reader: Reading) -> Node:
    stream = reader.stream
    token = stream.next
    text, place = token.text, token.place
    if text.isdecimal() or (text == "." and stream.peek(1).text.isdecimal()):
        return _number(reader)
    if letter_of(token):
        return _name(reader)
    if text in words.BRACKETS:
        return group(reader, text, stream.bracketed())
    if text.startswith(r"\begin{"):
        return _matrix(reader)
    if word_of(token) in words.FUNCTIONS and text != r"\sqrt":
        return function_call(reader, words.FUNCTIONS[word_of(stream.take())], place)
    if text not in _COMMANDS:
        raise reader.unexpected()
    stream.take()
    if text == r"\dots":
        return Node("dots", place)
    if text == "|":
        return call("abs", place, reader.expression(stream.until(["|"])))
    if text == tidying.AT:
        inside = reader.expression(stream.until([r"\rvert", "_"]))
        return calculus.evaluated_at(reader, inside)._replace(place=place)
    if text == r"\sqrt":
        return _root(reader, place)
    first = reader.argument() if text != r"\openone" else []
    if text in words.MARKS and spelled(first) == r"\partial":
        return _accented(reader, token, Node("name", place, text="partial"))
    if _UNIT.fullmatch(text + spelled(first)):
        return Node("number", place, text="1")
    if text in _DIRAC:
        return call(_DIRAC[text], place, *_labels(reader, first, text))
    if text == r"\frac":
        numerator, denominator = reader.expression(first), reader.expression(reader.argument())
        return Node("product", place, (numerator, Node("divisor", place, (denominator,))))
    if text == r"\binom":
        return call("binomial", place, *map(reader.expression, [first, reader.argument()]))
    return _accented(reader, token, reader.expression(first))


def _number(reader: Reading) -> Node:
    stream, digits = reader.stream, ""
    place = stream.next.place
    while not (digits and stream.next.apart) and (
        stream.next.text.isdecimal()
        or (stream.next.text == "." and "." not in digits and stream.peek(1).text.isdecimal())
    ):
        digits += stream.take().text
    if not digits.isascii():
        raise ParseError(f"{digits[:20]} is not understood here", place)
    return Node("number", place, text=digits)


def _name(reader: Reading) -> Node:
    """One letter, unless the letters together are a name that has been declared."""
    stream, run = reader.stream, ""
    while len(run) < 30 and re.fullmatch("[a-zA-Z]", (ahead := stream.peek(len(run))).text):
        if run and (ahead.spaced or ahead.apart):
            break
        run += ahead.text
    first = stream.take()
    if len(run) > 1 and (reader.scope.is_known(run) or reader.scope.is_function(run)):
        stream.drop_to(len(stream) - len(run) + 1)
        return Node("name", first.place, text=run)
    return Node("name", first.place, text=letter_of(first))


def _accented(reader: Reading, accent: Token, node: Node) -> Node:
    if accent.text in (r"\dot", r"\ddot"):
        for _ in range(accent.text.count("d")):
            node = call("dot", accent.place, node)
        return node
    mark = words.MARKS.get(accent.text)
    if mark == "hat" and node.text in (reader.scope.setting("modes") or ()):
        return node
    name = marked(node, mark) if mark else None
    if mark == "bar" and (name is None or _is_conjugate(reader, accent, node, name)):
        return call("conjugate", accent.place, node)
    if name is None:
        raise ParseError(f"{accent.text} is understood only on a name", accent.place)
    return name


def _is_conjugate(reader: Reading, accent: Token, node: Node, barred: Node) -> bool:
    """A bar makes a name of its own, but SymPy overlines a number for its conjugate."""
    if accent.text != r"\overline":
        return False
    plain, other = (next(n.text for n in x.walk() if n.kind == "name") for x in (node, barred))
    if reader.scope.is_known(other) or reader.scope.is_generator(plain):
        return False
    if node.kind == "name" and reader.stream.next.text in ("_", "'"):
        return False
    return reader.scope.is_known(plain) or reader.is_alone


def _labels(reader: Reading, tokens: list[Token], kind: str) -> list[Node]:
    nodes = reader.expressions(tokens)
    is_run = kind != tidying.AVERAGE and len(nodes) == 1
    return list(nodes[0].factors) if is_run else nodes


def _root(reader: Reading, place: Place) -> Node:
    degree = reader.stream.optional()
    node = reader.expression(reader.argument())
    if degree is None:
        return call("sqrt", place, node)
    return Node("power", place, (node, Node("divisor", place, (reader.expression(degree),))))


def _matrix(reader: Reading) -> Node:
    opener = reader.stream.next
    kind = opener.text[len(r"\begin{") : -1].rstrip("*")
    if kind not in words.MATRICES:
        raise ParseError(f"the environment {kind} is not understood here", opener.place)
    inside = Stream(reader.stream.bracketed(), opener.place)
    if kind == "array":
        inside.optional()
        inside.argument()
    rows = [
        Node("list", row[0].place, tuple(map(reader.expression, split(row, "&"))))
        for row in split(inside.rest(), r"\\")
        if row
    ]
    if not rows:
        raise ParseError("the matrix is empty", opener.place)
    matrix = Node("list", opener.place, tuple(rows))
    return call("det", opener.place, matrix) if kind == "vmatrix" else matrix
