"""From text to statements: where each ends, and whether it is a declaration."""

from collections.abc import Iterator
from typing import NamedTuple

from grassmann.notation.errors import ParseError
from grassmann.notation.scope import Scope
from grassmann.notation.scope.declarations import KEYWORDS
from grassmann.notation.text.cursor import CLOSERS
from grassmann.notation.text.syntax import RELATIONS, Chain, read_chain
from grassmann.notation.text.tokens import Token, tokenize
from grassmann.notation.tree import Place

_BINARY = ("+", "-", "*", "/", "^", ":=", *RELATIONS)
_IN_DECLARATIONS = (",", ":", "(", ")", "[", "]")


class Declaration(NamedTuple):
    place: Place
    keyword: str
    words: list[str]


def statements(text: str, scope: Scope, first_line: int = 1) -> Iterator[Declaration | Chain]:
    """One at a time, as the scope that each leaves decides how the next is read."""
    for tokens in _logical_lines(text, first_line):
        is_claim = any(token.text in RELATIONS for token in tokens)
        if _starts_declaration(tokens, ("name", "number", "end")) and not is_claim:
            yield _declaration(tokens)
        else:
            yield read_chain(tokens, scope)


def _starts_declaration(tokens: list[Token], followers: tuple[str, ...]) -> bool:
    return tokens[0].text in KEYWORDS and len(tokens) > 1 and tokens[1].kind in followers


def _logical_lines(text: str, first_line: int) -> Iterator[list[Token]]:
    """A statement ends at `;`, or at a line's end if it is whole and the next does not go on."""
    tokens: list[Token] = []
    depth, line_end, is_open = 0, None, True
    for token in tokenize(text, first_line):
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
            depth = max(0, depth + (token.text in CLOSERS) - (token.text in CLOSERS.values()))
            is_open &= token.text not in (":=", *RELATIONS)


def _goes_on(tokens: list[Token], token: Token, is_open: bool) -> bool:
    if _starts_declaration(tokens, ("name",)):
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
        if token.kind not in ("name", "number") and token.text not in _IN_DECLARATIONS:
            raise ParseError(f"expected a name, not {token}", token.place)
        if words and words[-1].count("(") > words[-1].count(")"):
            words[-1] += " " * token.spaced + token.text
        elif token.text != ",":
            words += [token.text] if is_new or token.spaced else [words.pop() + token.text]
        is_new = token.text == ","
    if not words:
        raise ParseError(f"expected names after `{tokens[0].text}`", tokens[-1].place)
    return Declaration(tokens[0].place, tokens[0].text, words)
