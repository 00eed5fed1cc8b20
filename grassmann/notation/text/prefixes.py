"""What stands before its operand in a text: ∫, ∑, ∏, ∂, d, √, and functions without brackets."""

from typing import Protocol

from grassmann.notation.errors import ParseError
from grassmann.notation.scope import Scope
from grassmann.notation.text import guards
from grassmann.notation.text.cursor import Cursor
from grassmann.notation.text.runs import Splitter
from grassmann.notation.text.tokens import Token
from grassmann.notation.tree import Node
from grassmann.notation.values.functions import is_function

_OF_MATRICES = ("det", "Pf", "tr", "Tr", "str", "Ber", "sdet")
_SUMS = {"∑": "sum", "∏": "product", "sum": "sum", "prod": "product"}
_CONDITIONS = {"<": "<", ">": ">", "≤": "<=", "≥": ">=", "≠": "!=", "∈": "in", "⊆": "subset"}


class Reader(Protocol):
    """What these need of the reader of expressions."""

    cursor: Cursor
    scope: Scope
    splitter: Splitter
    integral_depth: int
    has_measure: bool
    measure_end: Token | None
    in_script: bool

    def sum(self) -> Node: ...
    def product(self) -> Node: ...
    def factor(self) -> Node: ...
    def at_factor(self) -> bool: ...
    def scripted(self, node: Node) -> Node | None: ...


def prefixed(reader: Reader) -> Node | None:
    cursor, token = reader.cursor, reader.cursor.next
    if token.text == "∫":
        return _integral(reader, cursor.take())
    if token.text in ("∂", "∂_"):
        return _derivative(reader, cursor.take())
    if token.text == "√":
        return _unbracketed(reader, cursor.take(), "sqrt")
    if token.text in _SUMS and (token.kind == "sign" or cursor.peek(1).text == "_"):
        return _over(reader)
    if token.kind != "name":
        return None
    after = cursor.peek(1)
    if after.text == "/" and (node := _ratio_of_differentials(reader)):
        return node
    if token.text in (*_OF_MATRICES, "exp", "log") and not reader.scope.is_known(token.text):
        is_plain = is_function(after.text) or reader.scope.rank(after.text) == 2
        if after.kind == "name" and (is_plain or token.text in _OF_MATRICES):
            return _unbracketed(reader, cursor.take(), token.text)
    if reader.integral_depth and not reader.in_script and (node := _differential(reader)):
        reader.measure_end, reader.has_measure = cursor.last, True
        return node
    return None


def _unbracketed(reader: Reader, sign: Token, function: str) -> Node:
    """det A and √2 take one factor, unless the next could be meant as part of it."""
    cursor, scope = reader.cursor, reader.scope
    is_closed = cursor.next.text == "("
    operand, after = reader.factor(), cursor.next
    if (
        after.kind == "name"
        and not (is_closed or is_function(after.text) or scope.is_odd(after.text))
        and (
            not after.spaced
            or (function != "sqrt" and (scope.rank(after.text) or function in ("exp", "log")))
        )
    ):
        raise guards.unclear_reach(sign)
    if operand.kind == "power" and is_closed:
        root = Node("call", sign.place, operand.parts[:1], function)
        return operand._replace(parts=(root, operand.parts[1]))
    return Node("call", sign.place, (operand,), function)


def _integral(reader: Reader, sign: Token) -> Node:
    cursor, limits = reader.cursor, []
    if cursor.accept("_"):
        limits.append(_limit(reader))
        limits.append(_upper_limit(reader))
    outer, reader.integral_depth = reader.integral_depth, cursor.depth
    reader.measure_end, reader.has_measure = cursor.last, False
    body = reader.product()
    reader.integral_depth = outer
    return Node("integral", sign.place, (body, *limits))


def _limit(reader: Reader) -> Node:
    cursor = reader.cursor
    if opener := cursor.accept("{", "("):
        node = reader.sum()
        cursor.expect("}" if opener.text == "{" else ")")
        return node
    if sign := cursor.accept("-"):
        with cursor.nested():
            return Node("negative", sign.place, (_limit(reader),))
    if cursor.next.kind not in ("name", "number"):
        raise ParseError(f"expected a limit, not {cursor.next}", cursor.next.place)
    token = cursor.take()
    return Node(token.kind, token.place, text=token.text)


def _upper_limit(reader: Reader) -> Node:
    cursor = reader.cursor
    if cursor.next.kind == "raised":
        return Node("number", cursor.next.place, text=cursor.take().text)
    cursor.expect("^")
    return _limit(reader)


def _over(reader: Reader) -> Node:
    cursor, ranges = reader.cursor, []
    is_in_measure = cursor.last is reader.measure_end
    sign = cursor.take()
    if cursor.accept("_"):
        if cursor.accept("{"):
            outer, reader.in_script = reader.in_script, True
            ranges = _ranges(reader)
            reader.in_script = outer
            cursor.expect("}")
        else:
            ranges = [Node("range", sign.place, (_limit(reader),))]
    if any(each.text == "to" for each in ranges):
        last = _upper_limit(reader)
        ranges = [r._replace(parts=(*r.parts, last)) if r.text == "to" else r for r in ranges]
    if is_in_measure and _SUMS[sign.text] == "product":
        reader.measure_end = cursor.last
    return Node("over", sign.place, (reader.product(), *ranges), _SUMS[sign.text])


def _ranges(reader: Reader) -> list[Node]:
    """i, j = 1; i ∈ A; or i < j, in which a letter that is met first is summed over."""
    cursor, found = reader.cursor, []
    while True:
        letters = [reader.product()]
        while cursor.accept(","):
            letters.append(reader.product())
        sign = cursor.accept("=", *_CONDITIONS)
        kind = "to" if sign and sign.text == "=" else _CONDITIONS[sign.text] if sign else ""
        kind += "=" * bool(kind in ("<", ">") and cursor.accept("="))
        limits = [reader.sum()] if sign else []
        for letter in letters:
            is_dots = letter.kind == "dots"
            found.append(
                letter if is_dots else Node("range", letter.place, (letter, *limits), kind)
            )
        if kind in ("<", "<=", ">", ">=", "!=") and limits[0].kind == "name":
            found.append(Node("range", limits[0].place, tuple(limits), "maybe"))
        if not cursor.accept(","):
            return found


def _derivative(reader: Reader, sign: Token) -> Node:
    """∂/∂x, ∂_x, ∂^m, or ∂f/∂x."""
    cursor, height = reader.cursor, ""
    if sign.text == "∂" and cursor.accept("/"):
        if not cursor.accept("∂"):
            raise ParseError(f"expected ∂/∂ and a name, not {cursor.next}", cursor.next.place)
    elif sign.text == "∂" and (script := cursor.accept("_", "^")):
        height = script.text.strip("_")
    elif sign.text == "∂" and _is_quotient(cursor):
        operand = reader.factor()
        cursor.expect("/")
        cursor.expect("∂")
        return Node("call", sign.place, (operand, _variable(reader)), "diff")
    is_script = cursor.last.text in ("_", "^", "∂_")
    if is_script and (cursor.next.text == "{" or cursor.next.kind == "number"):
        variable = _limit(reader)
    else:
        variable = _variable(reader)
    node = Node("derivative", sign.place, (variable,), height)
    if cursor.next.kind == "raised":
        return Node("power", sign.place, (node, _upper_limit(reader)))
    if cursor.next.text == "(" and _is_followed(cursor):
        raise guards.unclear_reach(sign)
    return node


def _ratio_of_differentials(reader: Reader) -> Node | None:
    """d/dx and δ/δθ, before a factor."""
    cursor, scope = reader.cursor, reader.scope
    letter, below = cursor.next.text, cursor.peek(2)
    if letter not in ("d", "δ") or scope.is_known(letter) or not below.text.startswith(letter):
        return None
    after = cursor.peek(3)
    is_followed = after.kind in ("name", "number") or after.text in ("(", "[", "{")
    if not is_followed or scope.is_known(below.text) or (below.text == letter and after.spaced):
        return None
    place = cursor.take().place
    cursor.take()
    rest = cursor.take()._replace(text=below.text[1:])
    cursor.put_back(reader.splitter.split(rest) if rest.text else [])
    return Node("derivative", place, (_variable(reader),))


def _after_brackets(cursor: Cursor, k: int) -> int:
    depth = 0
    while cursor.peek(k).kind != "end":
        depth += (cursor.peek(k).text in "({[") - (cursor.peek(k).text in ")}]")
        k += 1
        if depth <= 0:
            break
    return k


def _is_quotient(cursor: Cursor) -> bool:
    k = _after_brackets(cursor, 0)
    while cursor.peek(k).text in ("_", "^", "(") and not cursor.peek(k).spaced:
        k = _after_brackets(cursor, k + (cursor.peek(k).text != "("))
    return cursor.peek(k).text == "/" and cursor.peek(k + 1).text == "∂"


def _is_followed(cursor: Cursor) -> bool:
    """Whether another factor comes after the bracket that opens here."""
    token = cursor.peek(_after_brackets(cursor, 0))
    return token.kind == "name" or token.text in ("(", "{", "*", "/", "∫", "∂", "∂_")


def _variable(reader: Reader) -> Node:
    cursor = reader.cursor
    if cursor.next.kind != "name":
        raise ParseError(f"expected the name of a variable, not {cursor.next}", cursor.next.place)
    node = Node("name", cursor.next.place, text=cursor.take().text)
    while True:
        if scripted := reader.scripted(node):
            node = scripted
        elif sign := cursor.accept("^*"):
            node = Node("call", sign.place, (node,), "conjugate")
        elif cursor.next.text == "^" and cursor.peek(1).kind == "number":
            node = Node("power", node.place, (node, _upper_limit(reader)))
        else:
            return node
        cursor.deepen()


def _differential(reader: Reader) -> Node | None:
    """dθ, dⁿθ or 𝒟θ."""
    cursor, scope, token = reader.cursor, reader.scope, reader.cursor.next
    letter, rest = token.text[0], token.text[1:]
    if letter not in "dD𝒟" or (rest and (scope.is_known(token.text) or is_function(token.text))):
        return None
    pieces = reader.splitter.split(token._replace(text=rest, spaced=False)) if rest else []
    k = 1 + (cursor.peek(1).kind == "raised") + 2 * (cursor.peek(1).text == "^")
    variable = pieces[0] if pieces else cursor.peek(k)
    is_joined = variable.kind == "name" and (k > 1 or not variable.spaced)
    if not is_joined or rest.startswith("elta") or not _is_differential(reader, letter, variable):
        return None
    cursor.take()
    cursor.put_back(pieces)
    power = (_upper_limit(reader),) if k > 1 and not pieces else ()
    kind = "d" if letter == "d" else "D"
    return Node("differential", token.place, (_variable(reader), *power), kind)


def _is_differential(reader: Reader, letter: str, variable: Token) -> bool:
    """It is one at the start of an integral. Later, as in c + dθ and e^(−dt H), it may be none."""
    cursor, scope = reader.cursor, reader.scope
    is_odd = _is_odd(reader, variable)
    if letter != "d":
        return is_odd and not scope.is_known(letter)
    if cursor.last is reader.measure_end:
        return True
    if cursor.last.text in ("+", "-"):
        return False
    is_outermost = cursor.depth <= reader.integral_depth + 1
    if scope.is_known("d"):
        if is_odd and cursor.next.spaced and is_outermost:
            cause = "is this a differential, or the product with d? Move it to ∫, or write d*…"
            raise ParseError(cause, cursor.next.place)
        return False
    is_ordinary = scope.is_known(variable.text) or (
        not reader.has_measure and len(variable.text) == 1
    )
    return is_odd or (is_ordinary and (is_outermost or not reader.has_measure))


def _is_odd(reader: Reader, token: Token) -> bool:
    return reader.scope.is_odd(token.text) or reader.scope.is_odd(f"{token.text}1")
