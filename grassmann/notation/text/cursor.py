"""The tokens of one statement, as the reader goes through them."""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from grassmann.notation.errors import ParseError, ParseLimitError
from grassmann.notation.text.tokens import Token

MOST_NESTING = 100
CLOSERS = {"(": ")", "[": "]", "{": "}"}


class Cursor:
    def __init__(self, tokens: Iterable[Token]) -> None:
        self._tokens = deque(tokens)
        self.last = self._tokens[0]
        self.depth = 0

    @property
    def next(self) -> Token:
        return self._tokens[0]

    def peek(self, k: int) -> Token:
        return self._tokens[min(k, len(self._tokens) - 1)]

    def take(self) -> Token:
        if self.next.kind == "end":
            raise ParseError("the statement ends too soon", self.next.place)
        self.last = self._tokens.popleft()
        return self.last

    def accept(self, *signs: str) -> Token | None:
        return self.take() if self.next.text in signs else None

    def expect(self, *signs: str) -> Token:
        if self.next.text not in signs:
            raise ParseError(f"expected {signs[0]!r}, not {self.next}", self.next.place)
        return self.take()

    def put_back(self, tokens: list[Token]) -> None:
        self._tokens.extendleft(reversed(tokens))

    def first_of(self, *signs: str, start: int = 0) -> str:
        """Which of these signs comes first, in the brackets that are open now."""
        depth = 0
        for k, token in enumerate(self._tokens):
            if k >= start and not depth and token.text in signs:
                return token.text
            depth += (token.text in CLOSERS) - (token.text in CLOSERS.values())
            if depth < 0:
                break
        return ""

    def deepen(self) -> None:
        self.depth += 1
        if self.depth > MOST_NESTING:
            raise ParseLimitError(f"the nesting is over {MOST_NESTING} deep", self.next.place)

    @contextmanager
    def nested(self) -> Iterator[None]:
        depth = self.depth
        self.deepen()
        yield
        self.depth = depth
