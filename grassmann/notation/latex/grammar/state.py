"""What all the rules share: the tokens left, the scope, and the ways into one another."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeVar

from grassmann.notation.errors import ParseError, ParseLimitError
from grassmann.notation.latex import tidying, vocabulary as words
from grassmann.notation.latex.names import (
    word_of,
)
from grassmann.notation.latex.source.lexing import Token
from grassmann.notation.latex.source.stream import Stream, split
from grassmann.notation.scope import Scope
from grassmann.notation.tree import Node, Place

MOST_NESTING = 50
_T = TypeVar("_T")


class Reading(ABC):
    """`doubts` gathers the places where the writer may have meant something else.

    A formula that `is_alone` has no document round it, and may be what `to_latex` printed.
    """

    def __init__(self, scope: Scope, *, is_alone: bool = False) -> None:
        self.scope = scope
        self.is_alone = is_alone
        self.doubts: list[tuple[str, Place]] = []
        self.stream = Stream([])
        self.integrals = 0
        self._depth = 0

    def read(self, tokens: list[Token], rule: Callable[[], _T]) -> _T:
        """Apply a rule to other tokens, all of which it must take."""
        outer, self.stream = self.stream, Stream(tokens, self.stream.next.place)
        try:
            result = self.deeper(rule)
            if self.stream:
                raise self.unexpected()
            return result
        finally:
            self.stream = outer

    def deeper(self, rule: Callable[[], _T]) -> _T:
        self._depth += 1
        try:
            if self._depth > MOST_NESTING:
                place = self.stream.next.place
                raise ParseLimitError(f"the nesting is over {MOST_NESTING} deep", place)
            return rule()
        finally:
            self._depth -= 1

    def expression(self, tokens: list[Token]) -> Node:
        if len(halves := split(tokens, r"\over")) == 2:
            top, bottom = (self.read(half, self.sum) for half in halves)
            return Node("product", top.place, (top, Node("divisor", bottom.place, (bottom,))))
        return self.read(tokens, self.sum)

    def expressions(self, tokens: list[Token]) -> list[Node]:
        return [self.expression(part) for part in split(tokens, ",")]

    def unexpected(self) -> ParseError:
        token = self.stream.next
        if not token.text:
            return ParseError("the formula stops short", token.place)
        is_word = token.text.startswith((tidying.PROSE, tidying.WORD))
        shown = f"the text “{word_of(token)}”" if is_word else token.text
        return ParseError(f"{shown} is not understood here", token.place)

    def argument(self) -> list[Token]:
        """As TeX takes one, but an accent keeps its letter."""
        marks = []
        while self.stream.next.text in (*words.MARKS, r"\dot"):
            marks.append(self.stream.take())
        inside = self.stream.argument()
        if not marks:
            return inside
        return [*marks, marks[0]._replace(text="{"), *inside, marks[0]._replace(text="}")]

    def signed(self, rule: Callable[[], Node]) -> Node:
        place, is_negative = self.stream.next.place, False
        while sign := self.stream.accept("+", "-"):
            is_negative ^= sign.text == "-"
        start = self.stream.next
        node = rule()
        if is_negative and start.text == "{" and node.kind == "sum":
            self.doubts.append(("braces do not print, so the sum in them has no brackets", place))
        return Node("negative", place, (node,)) if is_negative else node

    @abstractmethod
    def sum(self) -> Node: ...

    @abstractmethod
    def term(self) -> Node: ...

    @abstractmethod
    def factor(self) -> Node: ...

    @abstractmethod
    def variable(self) -> Node: ...
