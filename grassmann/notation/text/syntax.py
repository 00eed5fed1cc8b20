"""From tokens to trees, by recursive descent. Nothing is evaluated here.

chain     = [product ":="] sum {("=" | "≃") sum}
sum       = product {("+" | "-") product}
product   = factor {["*" | "/"] factor}
factor    = {"+" | "-"} (prefixed | suffixed ["^" factor])
prefixed  = ("∫" [limits] | ("∑" | "∏") [ranges]) product | ("√" | "det" | …) factor
          | "∂/∂" variable | "d" ["ⁿ"] variable
suffixed  = atom {"²" | "ᵀ" | "†" | "^*" | "!" | "[" sums "]" | ("_" | "^") indices}
atom      = number | name | name "(" sums ")" | "(" sums ")" | "[" sums "]" | "{" sums "}"
          | "|" sums "⟩" | "⟨" sums "|" | "⟨" sum "⟩" | "|" sum "|" | "…"
"""

import re
from typing import NamedTuple

from grassmann.notation.errors import ParseError
from grassmann.notation.scope import Scope
from grassmann.notation.scope.meanings import Definition, Field
from grassmann.notation.text import guards, prefixes
from grassmann.notation.text.cursor import CLOSERS, Cursor
from grassmann.notation.text.runs import DOT, Splitter
from grassmann.notation.text.tokens import Token
from grassmann.notation.tree import AVERAGE, BRA, KET, Node, Place, joined
from grassmann.notation.values.functions import is_function
from grassmann.notation.values.kinds import Action

RELATIONS = ("=", "≃")
_SUFFIXES = {"ᵀ": "transpose", ".T": "transpose", "†": "dagger", "^†": "dagger", DOT: "dot"}
_STARTS = ("(", "[", "{", "…", "∫", "∂", "∂_", "∑", "∏", "√", "⟨")
_OPEN = ("derivative", "differential", "dots")  # Any factor may follow these.
_ORDERS = re.compile(r"\^\((?:[0-9]+,)*([0-9]+)\)\(")


class Chain(NamedTuple):
    """Expressions, each after the sign that leads to it. The first may be a definition's target."""

    first: Node
    links: list[tuple[Token, Node]]

    @property
    def start(self) -> Place:
        return min(node.place for node in self.first.walk())


def read_chain(tokens: list[Token], scope: Scope) -> Chain:
    k = next((k for k, token in enumerate(tokens) if token.text == ":="), 0)
    head, rest = tokens[:k], tokens[k:]
    splitter = Splitter(scope, [token.text for token in head[1:] if token.kind == "name"])
    pieces = [piece for token in head for piece in splitter.split(token, is_target=True)]
    pieces += splitter.split_all(guards.with_conjugating_stars(rest))
    return Reader(Cursor(pieces), scope, splitter).chain(is_definition=k > 0)


class Reader:
    def __init__(self, cursor: Cursor, scope: Scope, splitter: Splitter) -> None:
        self.cursor, self.scope, self.splitter = cursor, scope, splitter
        self.integral_depth = 0  # the nesting at which the open integral stands, if one is open
        self.has_measure = False
        self.measure_end: Token | None = None  # the last token of an ∫ or a differential
        self.in_script = False
        self._in_bars = False
        self._in_target = False

    def chain(self, *, is_definition: bool) -> Chain:
        cursor = self.cursor
        self._in_target = is_definition
        first, links = self.sum(), []
        self._in_target = False
        if is_definition:
            links.append((cursor.expect(":="), self.sum()))
        while sign := cursor.accept(*RELATIONS):
            links.append((sign, self.sum()))
        if cursor.next.kind != "end":
            hint = ": a decimal is written with a point" if cursor.next.text == "," else ""
            raise ParseError(f"unexpected {cursor.next}{hint}", cursor.next.place)
        return Chain(first, links)

    def sum(self) -> Node:
        terms = [self.product()]
        while self.cursor.next.text in ("+", "-"):
            terms.append(self.product())
        for factor in (f for term in terms for f in term.factors if terms[1:]):
            if factor.kind == "differential":
                raise ParseError("is this a differential? For a product, write d*…", factor.place)
        return joined("sum", terms)

    def product(self) -> Node:
        cursor = self.cursor
        factors = [self.factor()]
        while True:
            guards.require_clear_star(cursor, self.scope)
            if sign := cursor.accept("*", "/"):
                factor = self.factor() if sign.text == "*" else self.operand()
                guards.require_clear_cross(factors[-1], sign, factor, self.scope)
                is_divisor = sign.text == "/"
                if is_divisor and factors[-1].kind == "differential":  # as in dx/√π dy
                    self.measure_end = cursor.last
                factors.append(Node("divisor", sign.place, (factor,)) if is_divisor else factor)
            elif self._at_signed_operand(factors):
                factors.append(self.factor())
            elif self.at_factor():
                self._require_clear_product(factors)
                factors.append(self.factor())
            else:
                return joined("product", factors)

    def at_factor(self) -> bool:
        cursor = self.cursor
        if cursor.next.text in ("|", "<"):
            return not self._in_bars and not self.in_script
        return cursor.next.kind in ("name", "number") or cursor.next.text in _STARTS

    def _at_signed_operand(self, factors: list[Node]) -> bool:
        """As in ∫da -x and ∂_a -x. In ∂_a - x the derivative is an operator."""
        sign, after = self.cursor.next, self.cursor.peek(1)
        if sign.text not in ("+", "-") or after.text in ("∫", "∂", "∂_"):
            return False
        if factors[-1].kind == "derivative":
            return sign.spaced and not after.spaced
        leads_on = sign.text == "+" or self.cursor.first_of("∫", "+", "-", "=", start=1) == "∫"
        if leads_on and after.spaced:  # a∫dθ + b∫dθ θ
            return False
        is_bare = all(factor.kind == "differential" for factor in factors)
        return is_bare and self.cursor.depth == self.integral_depth

    def _require_clear_product(self, factors: list[Node]) -> None:
        token, last = self.cursor.next, factors[-1]
        last = last.parts[0] if last.kind == "negative" and last.parts[0].kind in _OPEN else last
        is_measure = (
            last.kind == "divisor" and len(factors) > 1 and factors[-2].kind == "differential"
        )
        if not (last.kind in _OPEN or self.in_script or (is_measure and token.spaced)):
            guards.require_clear_product(last, token, self.scope)

    def operand(self) -> Node:
        """A factor that stands alone, below a fraction line or in an exponent."""
        node = self.factor()
        if node.kind == "derivative" and self.at_factor():
            return Node("product", node.place, (node, *self.product().factors))
        return node

    def factor(self) -> Node:
        cursor = self.cursor
        with cursor.nested():
            place, is_negative = cursor.next.place, False
            while sign := cursor.accept("+", "-"):
                is_negative ^= sign.text == "-"
            if not (node := prefixes.prefixed(self)):
                is_bare = cursor.next.kind == "name"
                node = self.suffixes(self._atom())
                if sign := cursor.accept("^"):
                    mark = "stacked" * (is_bare and node.kind == "indexed")
                    node = Node("power", sign.place, (node, self.operand()), mark)
                    guards.require_clear_exponent(node, cursor, self.scope)
        return Node("negative", place, (node,)) if is_negative else node

    def suffixes(self, node: Node) -> Node:
        cursor, is_bare = self.cursor, self.cursor.last.kind == "name"
        while True:
            token = cursor.next
            if token.kind == "raised":
                exponent = Node("number", token.place, text=token.text.removeprefix("-"))
                if cursor.take().text.startswith("-"):
                    exponent = Node("negative", token.place, (exponent,))
                mark = "stacked" * (is_bare and node.kind == "indexed")
                node = Node("power", token.place, (node, exponent), mark)
            elif cursor.accept(*_SUFFIXES):
                node = Node("call", token.place, (node,), _SUFFIXES[token.text])
            elif (token.text, cursor.peek(1).text) == ("^", "dagger"):
                node = Node("call", cursor.take().place, (node,), cursor.take().text)
            elif token.text.startswith("^*"):
                for _ in cursor.take().text[1:]:
                    cursor.deepen()
                    node = Node("call", token.place, (node,), "conjugate")
            elif cursor.accept("!"):
                if cursor.next.text in ("!", "=") and not cursor.next.spaced:
                    raise ParseError(f"!{cursor.next.text} has no meaning here", token.place)
                node = Node("call", token.place, (node,), "factorial")
            elif token.text == "[" and self._takes_python_index(node):
                node = Node("index", token.place, (node, *self.list(cursor.take())))
            elif scripted := self.scripted(node):
                node = scripted
            else:
                return node
            cursor.deepen()

    def _takes_python_index(self, node: Node) -> bool:
        """A[0, 1] does, but A [x, y] and [1 + a][1 + b] are products."""
        bracket, first = self.cursor.next, self.cursor.peek(1)
        is_grouping = node.text == "[" and [part.kind != "list" for part in node.parts] == [True]
        is_apart = first.text == "[" or (bracket.spaced and first.kind != "number")
        return not (node.kind == "number" or is_grouping or is_apart)

    def scripted(self, node: Node) -> Node | None:
        """The node with the subscript that follows, or a superscript that may be indices."""
        cursor, token = self.cursor, self.cursor.next
        head = node
        while head.kind in ("indexed", "power"):
            head = head.parts[0]
        if token.text == "_" and not token.spaced:
            if head.kind == "number":
                raise ParseError(f"expected an operator before {token}", token.place)
            cursor.take()
            if node.text == "[" and len(node.parts) == 2 and (sign := cursor.accept("+", "-")):
                return node._replace(kind="call", text="anti" * (sign.text == "+") + "commutator")
            is_raised = node.kind == "power" and node.text == "stacked"
            base = node.parts[0] if is_raised else node
            before = base.parts if base.kind == "indexed" else (base,)
            lowered = Node("indexed", base.place, (*before, *self.indices()))
            return node._replace(parts=(lowered, node.parts[1])) if is_raised else lowered
        takes = self._in_target or (head.kind == "name" and self.splitter.takes_indices(head.text))
        after = cursor.peek(1)
        is_index = after.kind == "name"
        if token.text != "^" or not takes or not (is_index or after.text in ("(", "{")):
            return None
        cursor.take()
        if is_index and (found := re.fullmatch(r"([^_]+)_(.*)", after.text)):  # σ^m_αβ
            rest = self.splitter.split(cursor.take()._replace(text=f"_{found[2]}", spaced=False))
            rest = rest if found[2] else [after._replace(kind="sign", text="_", spaced=False)]
            cursor.put_back([after._replace(text=found[1]), *rest])
        if not self._in_target and self.scope.rank(head.text) and cursor.accept("T"):
            return Node("call", token.place, (node,), "transpose")
        upper = self.indices()
        exponent = upper[0] if len(upper) == 1 else Node("list", token.place, upper)
        return Node("power", token.place, (node, exponent), "stacked")

    def indices(self) -> tuple[Node, ...]:
        cursor = self.cursor
        if cursor.next.kind in ("name", "number"):
            token = cursor.take()
            return (Node(token.kind, token.place, text=token.text),)
        opener = cursor.expect("{", "(")
        outer, self.in_script = self.in_script, True
        found = self.list(opener)
        self.in_script = outer
        is_run = len(found) == 1 and any(part.kind == "dots" for part in found[0].factors)
        return found[0].factors if is_run else found

    def _atom(self) -> Node:
        cursor, token = self.cursor, self.cursor.next
        if token.kind == "number":
            return Node("number", token.place, text=cursor.take().text)
        if token.kind == "name":
            return self._name_or_call(cursor.take())
        if cursor.accept("…"):
            return Node("dots", token.place)
        if cursor.accept("|", "⟨", "<"):
            return self._between_bars(token)
        if cursor.accept(*CLOSERS):
            parts = self.list(token)
            if token.text == "{" and len(parts) > 1:
                return Node("call", token.place, parts, "anticommutator")
            is_group = len(parts) == 1 and token.text != "["
            return parts[0] if is_group else Node("list", token.place, parts, token.text)
        found = "the end" if token.kind == "end" else token
        raise ParseError(f"expected a number, a name or a bracket, not {found}", token.place)

    def _between_bars(self, opener: Token) -> Node:
        cursor = self.cursor
        is_average = opener.text != "|" and cursor.first_of("|", "⟩", ">") != "|"
        outer, self._in_bars = self._in_bars, not is_average
        parts = [self.sum()]
        while cursor.accept(","):
            parts.append(self.sum())
        self._in_bars = outer
        closer = cursor.expect("⟩", ">", "|")
        if opener.text == "|":
            return Node("call", opener.place, tuple(parts), "abs" if closer.text == "|" else KET)
        if closer.text == "|" and cursor.first_of("|", "⟩", ">", "⟨", "<", *RELATIONS) in (
            "⟩",
            ">",
        ):
            cursor.put_back([closer])  # ⟨ζ|ξ⟩ has one bar for both.
        return Node("call", opener.place, tuple(parts), AVERAGE if is_average else BRA)

    def _name_or_call(self, name: Token) -> Node:
        cursor, scope = self.cursor, self.scope
        text = name.text + self._orders(name)
        bracket, meaning = cursor.next, scope.meaning(text)
        if (
            self.in_script
            and (found := re.fullmatch(r"(\w)_(\w)", text))
            and not scope.is_known(text)
        ):
            index = Node("number" if found[2].isdecimal() else "name", name.place, text=found[2])
            return Node("indexed", name.place, (Node("name", name.place, text=found[1]), index))
        if bracket.text in ("[", "{") and is_function(text) and not scope.is_known(text):
            is_trace = text in ("tr", "Tr")  # Two things in its brackets are a commutator.
            parts = (self._atom(),) if is_trace else self.list(cursor.take())
            return Node("call", name.place, parts, text)
        if bracket.text != "(":
            return Node("name", name.place, text=text)
        is_lone = cursor.peek(1).kind != "end" and cursor.peek(2).text in (")", ",")
        is_operator = isinstance(getattr(meaning, "sample", None), Action)
        if self._in_target or not scope.is_value(text):
            is_named = is_function(text) or scope.is_function(text)
            if not bracket.spaced or (is_named and (is_lone or not isinstance(meaning, Field))):
                return Node("call", name.place, self.list(cursor.take()), text)
        # a(b + c) is a product, but psi(x) is a field and S(x + 1) a function of x.
        elif not (bracket.spaced or is_operator) and (is_lone or isinstance(meaning, Definition)):
            field = f", or declare `field {text}({cursor.peek(1).text})`" * scope.is_generator(text)
            cause = f"{text} is not a function: for a product, write {text}*(…){field}"
            raise ParseError(cause, name.place)
        return Node("name", name.place, text=text)

    def _orders(self, name: Token) -> str:
        """Those of a derivative, as in f^(2,1)(x, y) and V⁽⁴⁾(0)."""
        cursor = self.cursor
        if cursor.next.kind == "orders":
            return "^" + cursor.take().text
        if cursor.next.text != "^" or cursor.peek(1).text != "(" or self.scope.is_value(name.text):
            return ""
        ahead = [cursor.peek(k) for k in range(44)]
        found = _ORDERS.match("".join(" " * (t.spaced and t.text == "(") + t.text for t in ahead))
        is_function = self.scope.is_function(name.text)
        if not found or not (is_function or "," in found[0] or len(found[1]) > 1 or found[1] > "3"):
            return ""
        while cursor.take().text != ")":
            pass
        return found[0][:-1]

    def list(self, opener: Token) -> tuple[Node, ...]:
        cursor, closer = self.cursor, CLOSERS[opener.text]
        outer, self._in_bars = self._in_bars, False
        parts = [self._item()]
        while cursor.accept(",") and cursor.next.text != closer:
            parts.append(self._item())
        self._in_bars = outer
        if cursor.accept(closer):
            return tuple(parts)
        if cursor.next.kind == "end" or cursor.next.place.line > parts[-1].place.line:
            raise ParseError(f"this {opener} is never closed", opener.place)
        raise ParseError(f"expected {closer!r}, not {cursor.next}", cursor.next.place)

    def _item(self) -> Node:
        node = self.sum()
        if self.in_script and (bar := self.cursor.accept("|")):
            return Node("given", bar.place, (node, self.sum()))
        return node
