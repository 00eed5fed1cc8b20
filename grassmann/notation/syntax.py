"""From tokens to trees, by recursive descent. Nothing is evaluated here.

    statement = keyword word… | [name ":="] sum {"=" sum}
    sum       = product {("+" | "-") product}
    product   = factor {["*" | "/"] factor}
    factor    = {"+" | "-"} (("∫" "d"name… | "∂/∂" name) product | suffixed ["^" factor])
    suffixed  = atom {"²" | "ᵀ" | "!" | "[" sums "]"}
    atom      = number | name | name "(" sums ")" | "(" sums ")" | "[" sums "]"

Sums and products are flat, so that a long one does not count as deep.
"""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from grassmann.notation.functions import is_function
from grassmann.notation.scope import KEYWORDS, Scope
from grassmann.notation.spelling import letters
from grassmann.notation.tokens import ParseError, ParseLimitError, Place, Token, tokenize
from grassmann.notation.tree import Node

MOST_NESTING = 100
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_OPERATORS = ("∫", "∂", "∂_")
_BINARY = ("+", "-", "*", "/", "^", "=", ":=")


class Declaration(NamedTuple):
    place: Place
    keyword: str
    words: list[str]


class Chain(NamedTuple):
    """Expressions joined by `=`, each with the place where it is claimed. `name :=` may lead."""

    name: Token | None
    links: list[tuple[Place, Node]]


def statements(text: str, scope: Scope) -> Iterator[Declaration | Chain]:
    """One at a time, as the scope that each leaves decides how the next is read."""
    for tokens in _logical_lines(text):
        first, second = tokens[:2]
        if first.text in KEYWORDS and second.kind in ("name", "number", "end"):
            yield _declaration(tokens)
        else:
            yield _Reader(tokens, scope).chain()


def _logical_lines(text: str) -> Iterator[list[Token]]:
    """A statement ends at `;`, or at a line's end if it is whole and the next does not go on."""
    tokens: list[Token] = []
    depth, line_end, is_open = 0, None, True
    for token in tokenize(text):
        if token.kind == "newline":
            line_end = line_end or token
            continue
        is_last = token.kind == "end" or token.text == ";"
        if tokens and (
            is_last or (line_end and not depth and not _goes_on(tokens, token, is_open))
        ):
            yield [*tokens, (line_end or token)._replace(kind="end", text="")]
            tokens, depth, is_open = [], 0, True
        line_end = None
        if not is_last:
            tokens.append(token)
            depth = max(0, depth + (token.text in _CLOSERS) - (token.text in _CLOSERS.values()))
            is_open &= token.text not in ("=", ":=")


def _goes_on(tokens: list[Token], token: Token, is_open: bool) -> bool:
    if tokens[0].text in KEYWORDS and tokens[1:] and tokens[1].kind == "name":
        return False
    if tokens[-1].text in _BINARY:
        return True
    if token.text == "-":  # After a whole claim, it could as well start the next one.
        return is_open or token.place.column > tokens[0].place.column
    return token.text in _BINARY


def _declaration(tokens: list[Token]) -> Declaration:
    words: list[str] = []
    is_new = True
    for token in tokens[1:-1]:
        if token.kind not in ("name", "number") and token.text not in (",", ":"):
            raise ParseError(f"expected a name, not {token}", token.place)
        if token.text != ",":
            words += [token.text] if is_new or token.spaced else [words.pop() + token.text]
        is_new = token.text == ","
    if not words:
        raise ParseError(f"expected names after `{tokens[0].text}`", tokens[-1].place)
    return Declaration(tokens[0].place, tokens[0].text, words)


class _Reader:
    def __init__(self, tokens: list[Token], scope: Scope) -> None:
        self._scope = scope
        self._tokens = deque(piece for token in tokens for piece in self._split(token))
        self._depth = 0

    def chain(self) -> Chain:
        name = None
        if self._next.kind == "name" and self._tokens[1].text == ":=":
            name, _ = self._take(), self._take()
        links = [(self._next.place, self._sum())]
        while self._accept("="):
            links.append((self._next.place, self._sum()))
        if self._next.kind != "end":
            hint = ": a decimal is written with a point" if self._next.text == "," else ""
            raise ParseError(f"unexpected {self._next}{hint}", self._next.place)
        return Chain(name, links)

    @property
    def _next(self) -> Token:
        return self._tokens[0]

    def _take(self) -> Token:
        return self._tokens.popleft()

    def _accept(self, *signs: str) -> Token | None:
        return self._take() if self._next.text in signs else None

    def _split(self, token: Token) -> list[Token]:
        """Take mψ̄ψ apart, if it is not one declared name and holds one, or π."""
        is_run = token.kind == "name" and not token.text.isascii()
        pieces = letters(token.text) if is_run and not self._scope.is_known(token.text) else []
        if "π" not in pieces and not any(map(self._scope.is_known, pieces)):
            return [token]
        found: list[Token] = []
        line, column = token.place
        for piece in pieces:
            found.append(Token("name", piece, Place(line, column), token.spaced and not found))
            column += len(piece)
        return found

    def _sum(self) -> Node:
        terms = [self._product()]
        while self._next.text in ("+", "-"):
            terms.append(self._product())
        return terms[0] if len(terms) == 1 else Node("sum", terms[0].place, tuple(terms))

    def _product(self) -> Node:
        factors = [self._factor()]
        while True:
            if sign := self._accept("*", "/"):
                factor = self._factor()
                factors.append(
                    Node("divisor", sign.place, (factor,)) if sign.text == "/" else factor
                )
            elif self._at_factor():
                self._require_clear_product(factors[-1])
                factors.append(self._factor())
            else:
                break
        return (
            factors[0] if len(factors) == 1 else Node("product", factors[0].place, tuple(factors))
        )

    def _at_factor(self) -> bool:
        return self._next.kind in ("name", "number") or self._next.text in ("(", "{", *_OPERATORS)

    def _require_clear_product(self, last: Node) -> None:
        """Two factors stand side by side. Refuse what people mean in more than one way."""
        token = self._next
        if token.kind == "number" or (token.text.startswith("_") and not token.spaced):
            raise ParseError(f"expected an operator before {token}", token.place)
        if self._scope.is_generator(token.text):
            return
        bare = last.parts[0] if last.kind in ("negative", "divisor") else last
        is_bare_j = token.text == "j" and not token.spaced and not self._scope.is_known("j")
        if bare.kind == "number" and is_bare_j:
            raise ParseError("write *I for an imaginary number, or *j for a symbol", token.place)
        if last.kind == "divisor" and not (bare.kind == "number" and token.spaced):
            cause = f"is {token} above the fraction line or below it? Write * or add brackets"
            raise ParseError(cause, token.place)

    def _factor(self) -> Node:
        self._deepen()
        place, is_negative = self._next.place, False
        while sign := self._accept("+", "-"):
            is_negative ^= sign.text == "-"
        if self._next.text in _OPERATORS:
            node = self._operator()
        else:
            node = self._suffixed()
            if sign := self._accept("^"):
                node = Node("power", sign.place, (node, self._factor()))
        self._depth -= 1
        return Node("negative", place, (node,)) if is_negative else node

    def _deepen(self) -> None:
        self._depth += 1
        if self._depth > MOST_NESTING:
            raise ParseLimitError(f"the nesting is over {MOST_NESTING} deep", self._next.place)

    def _operator(self) -> Node:
        """∫du dv or ∂/∂u, which acts on the rest of its term."""
        sign = self._take()
        if sign.text == "∫":
            variables = list(iter(self._differential, None))
            if not variables:
                raise ParseError("expected d and a generator after ∫", self._next.place)
            return Node("call", sign.place, (self._product(), *variables), "integrate")
        is_whole = not (sign.text == "∂" and self._accept("/")) or self._accept("∂")
        if not is_whole or self._next.kind != "name":
            raise ParseError(f"expected ∂/∂ and a name, not {self._next}", self._next.place)
        name = self._take()
        variable = Node("name", name.place, text=name.text)
        operand = self._factor() if self._next.text == "(" else self._product()
        if self._at_factor() or self._next.text in ("*", "/"):
            cause = "does ∂ act on the first bracket or on the whole product? Add brackets"
            raise ParseError(cause, sign.place)
        return Node("call", sign.place, (operand, variable), "diff")

    def _differential(self) -> Node | None:
        token = self._next
        if token.kind != "name" or not token.text.startswith("d"):
            return None
        if token.text == "d" and self._tokens[1].kind == "name" and not self._tokens[1].spaced:
            self._take()
            return Node("name", token.place, text=self._take().text)
        if self._scope.is_generator(token.text[1:]) and not self._scope.is_known(token.text):
            return Node("name", token.place, text=self._take().text[1:])
        if token.text != "d" and not (self._scope.is_known(token.text) or is_function(token.text)):
            raise ParseError(f"{token.text[1:]} is not a declared generator", token.place)
        return None

    def _suffixed(self) -> Node:
        node, depth = self._atom(), self._depth
        while True:
            token = self._next
            if token.kind == "raised":
                exponent = Node("number", token.place, text=self._take().text)
                node = Node("power", token.place, (node, exponent))
            elif self._accept("ᵀ", ".T"):
                node = Node("call", token.place, (node,), "transpose")
            elif self._accept("!"):
                if self._next.text in ("!", "=") and not self._next.spaced:
                    raise ParseError(f"!{self._next.text} has no meaning here", token.place)
                node = Node("call", token.place, (node,), "factorial")
            elif self._accept("["):
                node = Node("index", token.place, (node, *self._list(token)))
            else:
                self._depth = depth
                return node
            self._deepen()

    def _atom(self) -> Node:
        token = self._next
        if token.kind == "number":
            return Node("number", token.place, text=self._take().text)
        if token.kind == "name":
            return self._name_or_call(self._take())
        if self._accept(*_CLOSERS):
            parts = self._list(token)
            is_group = len(parts) == 1 and token.text != "["
            return parts[0] if is_group else Node("list", token.place, parts)
        found = "the end" if token.kind == "end" else token
        raise ParseError(f"expected a number, a name or a bracket, not {found}", token.place)

    def _name_or_call(self, name: Token) -> Node:
        scope, bracket = self._scope, self._next
        if bracket.text == "{" and name.text.endswith("_"):
            raise ParseError("write a subscript without braces, as in x_1 or x1", bracket.place)
        if bracket.text == "(" and not scope.is_known(name.text):
            if not bracket.spaced or is_function(name.text) or scope.is_declared(name.text):
                return Node("call", name.place, self._list(self._take()), name.text)
        elif bracket.text == "(" and not bracket.spaced:
            # a(b + c) is a product, but psi(x) is a field and S(x + 1) a function of x.
            is_lone = self._tokens[1].kind != "end" and self._tokens[2].text in (")", ",")
            if is_lone or not scope.is_declared(name.text):
                cause = f"{name.text} is not a function: for a product, write {name.text}*(…)"
                raise ParseError(cause, name.place)
        return Node("name", name.place, text=name.text)

    def _list(self, opener: Token) -> tuple[Node, ...]:
        parts, closer = [self._sum()], _CLOSERS[opener.text]
        while self._accept(",") and self._next.text != closer:
            parts.append(self._sum())
        if self._accept(closer):
            return tuple(parts)
        if self._next.kind == "end" or self._next.place.line > parts[-1].place.line:
            raise ParseError(f"this {opener} is never closed", opener.place)
        raise ParseError(f"expected {closer!r}, not {self._next}", self._next.place)
