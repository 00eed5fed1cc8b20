"""Tokens to be read one by one, with TeX's ways of taking an argument."""

from collections.abc import Collection, Iterable

from grassmann.notation.errors import ParseError
from grassmann.notation.latex.source.lexing import Token, spelled
from grassmann.notation.tree import Place

_CLOSERS = {"(": ")", "[": "]", "{": "}", r"\{": r"\}"}
_CLOSERS |= {rf"\l{word}": rf"\r{word}" for word in ("vert", "floor", "ceil")}


class Stream:
    """Past the last token, `next` has no text. `taken` counts the work done."""

    def __init__(self, tokens: Iterable[Token], end: Place | None = None) -> None:
        self._stack = list(tokens)[::-1]
        self._end = Token("", self._stack[0].place if self._stack else end or Place(1, 1))
        self.taken = 0

    def __len__(self) -> int:
        return len(self._stack)

    @property
    def next(self) -> Token:
        return self.peek(0)

    def peek(self, ahead: int) -> Token:
        return self._stack[-1 - ahead] if ahead < len(self._stack) else self._end

    def take(self) -> Token:
        self.taken += 1
        return self._stack.pop() if self._stack else self._end

    def accept(self, *texts: str) -> Token | None:
        return self.take() if self.next.text in texts else None

    def push(self, tokens: list[Token]) -> None:
        self._stack += reversed(tokens)

    def rest(self) -> list[Token]:
        return self._stack[::-1]

    def ahead(self, count: int) -> list[Token]:
        return self._stack[: -count - 1 : -1]

    def drop_to(self, length: int) -> None:
        del self._stack[length:]

    def argument(self, fences: Collection[str] = ()) -> list[Token]:
        """What is between the next braces, or else one token."""
        if self.next.text in ("", "}", *fences):
            raise ParseError("an argument is missing", self.next.place)
        return self.between("{", "}", fences) if self.next.text == "{" else [self.take()]

    def optional(self, fences: Collection[str] = ()) -> list[Token] | None:
        return self.between("[", "]", fences) if self.next.text == "[" else None

    def word(self) -> str:
        return spelled(self.argument(fences=[r"\par"]))

    def between(self, opener: str, closer: str, fences: Collection[str] = ()) -> list[Token]:
        first = self.take()
        try:
            return self.until([closer], fences)
        except ParseError:
            self.push([first])
            raise ParseError(f"this {opener} is never closed", first.place) from None

    def bracketed(self) -> list[Token]:
        inside = self.in_brackets()
        self.drop_to(len(self) - len(inside) - 2)
        return inside

    def in_brackets(self) -> list[Token]:
        """What is between the bracket or the \\begin that comes next and its partner."""
        opener, depth = self.next, 0
        closer = _CLOSERS.get(opener.text) or opener.text.replace("begin", "end", 1)
        for ahead in range(len(self)):
            text = self.peek(ahead).text
            depth += (text == opener.text) - (text == closer)
            if not depth:
                return self.ahead(ahead)[1:]
        raise ParseError(f"this {opener.text} is never closed", opener.place)

    def until(self, closers: list[str], fences: Collection[str] = ()) -> list[Token]:
        """Take all up to a run of closers outside braces. If that fails, nothing is taken."""
        depth = 0
        for ahead in range(len(self)):
            text = self._stack[-1 - ahead].text
            self.taken += 1
            is_closer = not depth and text == closers[0]
            if is_closer and all(self.peek(ahead + i).text == c for i, c in enumerate(closers)):
                found = self._stack[len(self) - ahead :][::-1]
                self.drop_to(len(self) - ahead - len(closers))
                return found
            depth += (text == "{") - (text == "}")
            if depth < 0 or text in fences:
                break
        raise ParseError(f"expected {''.join(closers)}", self.next.place)


def nesting(text: str) -> int:
    """1 for a token that opens a bracket or an environment, and −1 for one that closes it."""
    is_opener = text in ("(", "[", "{", r"\{") or text.startswith(r"\begin{")
    return is_opener - (text in (")", "]", "}", r"\}") or text.startswith(r"\end{"))


def split(tokens: list[Token], separator: str) -> list[list[Token]]:
    """Cut at each separator that is outside all brackets."""
    parts: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        depth += nesting(token.text)
        if token.text == separator and not depth:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts
