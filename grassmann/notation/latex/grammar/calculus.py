"""Reading integrals, sums, products, differentials and derivatives."""

from grassmann.notation.errors import ParseError
from grassmann.notation.latex.grammar.scripts import indices, scripts
from grassmann.notation.latex.grammar.state import Reading
from grassmann.notation.latex.names import call, letter_of, starts_name
from grassmann.notation.latex.source.lexing import Token, retyped, spelled
from grassmann.notation.latex.source.stream import Stream, split
from grassmann.notation.latex.tidying import BACKWARD
from grassmann.notation.tree import Node, Place, joined

BIG_OPERATORS = (r"\int", r"\sum", r"\prod")
_HIGHEST_ORDER = 20
_UPRIGHT_D = r"\word{d}"
_DERIVATIVE_SIGNS = (r"\partial", "d", _UPRIGHT_D, r"\delta")
_COMPARISONS = {"<": "<", r"\le": "<=", ">": ">", r"\ge": ">=", r"\ne": "!="}


def big_operator(reader: Reading) -> Node:
    """Each acts on the rest of its term."""
    sign = reader.stream.take()
    lower, upper = scripts(reader)
    if sign.text != r"\int":
        ranges = _ranges(reader, lower, upper) if lower else []
        kind = "sum" if sign.text == r"\sum" else "product"
        return Node("over", sign.place, (reader.term(), *ranges), kind)
    if (lower is None) != (upper is None):
        raise ParseError("an integral over a region is not understood", sign.place)
    limits = [reader.expression(limit) for limit in (lower, upper) if limit is not None]
    reader.integrals += 1
    try:
        return Node("integral", sign.place, (reader.term(), *limits))
    finally:
        reader.integrals -= 1


def _ranges(reader: Reading, lower: list[Token], upper: list[Token] | None) -> list[Node]:
    place = lower[0].place
    if lower[0].text == r"\substack":
        rows = split(Stream(lower[1:], place).argument(), r"\\")
        return [each for row in rows if row for each in _ranges(reader, row, upper)]
    groups = split(lower, ",")
    if sum(len(split(group, "=")) > 1 for group in groups) == len(groups) > 1:
        return [each for group in groups for each in _ranges(reader, group, upper)]

    def each(tokens: list[Token], text: str, *limits: Node) -> list[Node]:
        return [
            index if index.kind == "dots" else Node("range", place, (index, *limits), text)
            for index in indices(reader, tokens)
        ]

    if len(halves := split(lower, "=")) == 2 and upper:
        return each(halves[0], "to", reader.expression(halves[1]), reader.expression(upper))
    if len(halves := split(lower, r"\subseteq")) == 2:
        return each(halves[0], "subset", reader.expression(halves[1]))
    if len(halves := split(lower, r"\in")) == 2:
        whole = reader.expression(halves[1])
        if whole.kind == "indexed" and whole.parts[0].text in ("S", "Sfrak", "Scal"):
            return each(halves[0], "permutation", whole.parts[1])
        if whole.kind != "name":
            raise ParseError("the set that this runs over is not understood", place)
        return each(halves[0], "in", whole)
    one = Node("number", place, text="1")
    limits = ("to", one, reader.expression(upper)) if upper else ("",)
    signs = [i for i, token in enumerate(lower) if token.text in _COMPARISONS]
    if not signs:
        return each(lower, *limits)
    ends = zip([-1, *signs], [*signs, len(lower)], strict=True)
    terms = [reader.expression(lower[start + 1 : stop]) for start, stop in ends]
    tests = [
        Node("range", place, (left, right), _COMPARISONS[lower[i].text])
        for left, right, i in zip(terms, terms[1:], signs, strict=False)
    ]
    if len(terms) > 2 and terms[0].kind == "number" and tests[0].text == tests[-1].text == "<=":
        bounded = [Node("range", place, (i, terms[0], terms[-1]), "to") for i in terms[1:-1]]
        return bounded + tests[1:-1]
    first, *others = terms
    # In j ≠ k, the k may be summed too or be free.
    later = [Node("range", place, (i, *limits[1:]), limits[0] or "maybe") for i in others]
    return [Node("range", place, (first, *limits[1:]), limits[0]), *later, *tests]


def operators(reader: Reading, before: list[Node]) -> list[Node]:
    """The differential or the derivatives that come next, if any do."""
    stream = reader.stream
    if is_differential(reader, before):
        sign = stream.take()
        if sign.text == r"\mathcal":
            stream.argument()
        order = [reader.expression(stream.argument())] if stream.accept("^") else []
        letter = "d" if sign.text in ("d", _UPRIGHT_D) else "D"
        variables = _variables(reader)
        return [Node("differential", sign.place, (each, *order), letter) for each in variables]
    if stream.next.text == _UPRIGHT_D:
        raise ParseError("only a variable may follow this d", stream.next.place)
    if stream.next.text == r"\partial":
        return [_partial(reader)]
    if stream.next.text == r"\frac":
        return _quotient(reader, before)
    return []


def _variables(reader: Reading) -> list[Node]:
    """One, or the several of D[ψ̄, ψ]."""
    if reader.stream.next.text not in ("(", "["):
        return [reader.variable()]
    found = reader.expressions(reader.stream.bracketed())
    if any(node.kind in ("sum", "product") for node in found):
        raise ParseError("only a variable may follow this d", found[0].place)
    return found


def is_differential(reader: Reading, before: list[Node]) -> bool:
    stream, scope = reader.stream, reader.scope
    text, length = stream.next.text, 1
    if text == r"\mathcal":
        length = 4 if stream.peek(1).text == "{" else 2
        return bool(reader.integrals) and stream.peek(length // 2).text == "D"
    if text not in ("d", "D", _UPRIGHT_D, r"\word{D}"):
        return False
    if stream.peek(1).text == "^":
        is_braced = stream.peek(2).text == "{"
        closers = (i for i in range(3, 12) if stream.peek(i).text == "}")
        length = next(closers, 0) + 1 if is_braced else 3
    following = stream.peek(length)
    is_list = following.text in ("(", "[") and bool(reader.integrals)
    if not (starts_name(following) or following.text == "{" or is_list):
        return False
    if text == _UPRIGHT_D:
        return True
    if scope.is_known(letter_of(stream.next)):
        # Where d is itself a name, ∫ da db has its differentials first, and no space in each.
        is_first = all(node.kind in ("differential", "dots") for node in before)
        return bool(reader.integrals) and is_first and not (following.spaced or following.apart)
    return bool(reader.integrals) or (text == "d" and not reader.is_alone)


def _partial(reader: Reading) -> Node:
    """∂ₓ, ∂^μ, ∂/∂x or ∂f/∂x."""
    stream = reader.stream
    place = stream.take().place
    lower, upper = scripts(reader)
    if lower or upper:
        index, *others = indices(reader, lower or upper or [])
        if others or (upper and not lower and index.kind == "number"):
            raise ParseError("the scripts on this ∂ are not understood", place)
        node = Node("derivative", place, (index,), "" if lower else "^")
        return joined("product", [node] * _order(upper if lower else None, place))
    operand = None if stream.next.text == "/" else reader.variable()
    if not (stream.accept("/") and stream.accept(r"\partial")):
        raise ParseError("this ∂ does not say by what it differentiates", place)
    variable = reader.variable()
    if operand:
        return call("diff", place, operand, variable)
    return Node("derivative", place, (variable,))


def _order(tokens: list[Token] | None, place: Place) -> int:
    text = spelled(tokens) if tokens else "1"
    if not (text.isascii() and text.isdecimal() and 1 <= int(text[:9]) <= _HIGHEST_ORDER):
        raise ParseError(f"the order of a derivative must be from 1 to {_HIGHEST_ORDER}", place)
    return int(text)


def _quotient(reader: Reading, before: list[Node]) -> list[Node]:
    """A fraction that is a derivative. Of ∂²/∂a∂b, the derivative by b acts first.

    One with an arrow to the left takes the factors `before` it.
    """
    stream = reader.stream
    sign = stream.peek(1 + (stream.peek(1).text == "{")).text
    is_backward = sign == BACKWARD
    sign = r"\partial" if is_backward else sign
    if sign not in _DERIVATIVE_SIGNS:
        return []
    fraction = stream.take()
    top, bottom = Stream(stream.argument(), fraction.place), stream.argument()
    place = fraction.place
    is_name = top.peek(1).text == "_" and sign != r"\partial"
    if len(bottom) < 2 or bottom[0].text != sign or is_name:
        opener, closer = (fraction._replace(text=text) for text in "{}")
        stream.push([fraction, opener, *top.rest(), closer, opener, *bottom, closer])
        return []
    top.take()
    script = spelled([top.take(), *top.argument()]) if top.next.text in ("^", "_") else ""
    is_right = is_backward or script in ("_R", "^R", "_r")
    is_sided = is_right or script in ("_L", "^L", "_l")
    order = 1 if is_sided or not script else _order(retyped(script.removeprefix("^"), place), place)
    variables: list[Node] = []
    for tokens in split(bottom, sign)[1:]:
        variable = reader.expression(tokens)
        if variable.kind == "power" and variable.parts[1].kind == "number" and order > 1:
            times = _order([fraction._replace(text=variable.parts[1].text)], place)
            variables += [variable.parts[0]] * times
        else:
            variables.append(variable)
    if len(variables) != order:
        raise ParseError("the orders above and below this derivative differ", place)
    if is_right:
        if top or not is_backward:
            operand = reader.expression(top.rest()) if top else reader.term()
        elif before:
            operand = joined("product", before)
            before.clear()
        else:
            raise ParseError("nothing stands before this derivative from the right", place)
        return [call("rdiff", place, operand, *variables)]
    if not top:
        return [Node("derivative", place, (variable,)) for variable in variables]
    node = reader.expression(top.rest())
    for variable in reversed(variables):
        node = call("diff", place, node, variable)
    return [node]


def evaluated_at(reader: Reading, node: Node) -> Node:
    """The node at the values in the subscript of its bar, such as x = y = 0."""
    stream = reader.stream
    settings = Stream(stream.argument(), node.place)
    rows = split(settings.argument(), r"\\") if settings.accept(r"\substack") else [settings.rest()]
    olds: list[Node] = []
    news: list[Node] = []
    for group in (group for row in rows for group in split(row, ",")):
        *names, last = map(reader.expression, split(group, "="))
        olds += names or [last]
        news += [last] * (len(olds) - len(news)) if names else []
    if len(olds) != len(news):
        raise ParseError("the bar does not say where this is evaluated", node.place)
    lists = (Node("list", node.place, tuple(nodes)) for nodes in (olds, news))
    return call("subs", node.place, node, *lists)
