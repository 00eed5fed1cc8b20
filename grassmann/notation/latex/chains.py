"""Cutting a display into chains of relations, such as a = b = c, before anything in it is read.

A row may go on with the last one, or start afresh. Where the layout leaves that open the rows are
joined, and the place is kept, so that the other reading can be tried too.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from grassmann.notation.latex import vocabulary as words
from grassmann.notation.latex.source.lexing import Token, spelled
from grassmann.notation.latex.source.stream import nesting
from grassmann.notation.latex.tidying import PROSE

_OPERATORS = {"+", "-", "/", r"\pm", r"\mp", *words.TIMES}
_PUNCTUATION = {",", ".", ";"}
_QUANTIFIERS = {r"\forall", r"\exists"}
_HARMLESS = re.compile(
    r"(?i)\W*(and|or|so|hence|thus|then|while|similarly|i\.e|by\b.*|from\b.*|using\b.*|since\b.*)\W*"
)
_PROVISO = re.compile(
    r"(?i)\b(if|iff|for|when|whenever|where|with|provided|unless|at|as|on|in|up to|mod|modulo|"
    r"only|even|odd|otherwise|no|not|wrong|false)\b"
)


@dataclass
class Side:
    """`joins` are the positions of the rows that may not belong with what is before them."""

    tokens: list[Token] = field(default_factory=list)
    joins: list[int] = field(default_factory=list)


@dataclass
class Chain:
    """`proviso` is what the display says to restrict it. `arrows` stand before and after it."""

    sides: list[Side] = field(default_factory=lambda: [Side()])
    signs: list[Token] = field(default_factory=list)
    proviso: str = ""
    arrow_before: str = ""
    arrow_after: str = ""


class _Piece(NamedTuple):
    """A stretch with no break in it, each token with whether it is outside all brackets."""

    breaks: list[Token]
    tokens: list[tuple[Token, bool]]

    @property
    def signs(self) -> list[str]:
        return [t.text for t, is_outer in self.tokens if is_outer and t.text in words.RELATIONS]


def chains(tokens: list[Token], *, is_one_formula: bool = False) -> list[Chain]:
    """`is_one_formula` holds in multline, whose rows are never separate claims."""
    found = [Chain()]
    pieces = list(_pieces(tokens))
    for k, piece in enumerate(pieces):
        breaks = [token.text for token in piece.breaks]
        chain, side = found[-1], found[-1].sides[-1]
        prose = " ".join(text[len(PROSE) : -1] for text in breaks if text.startswith(PROSE))
        arrow = next((text for text in breaks if text in words.IMPLICATIONS), "")
        proviso = "" if _is_whole_range(pieces[k : k + 3]) else _proviso(piece, prose, chain)
        if proviso:
            for earlier in _same_row(found):
                earlier.proviso = earlier.proviso or proviso
        if not piece.tokens:
            continue
        link = "apart" if arrow or proviso else _connection(piece, chain, is_one_formula)
        if link == "apart":
            chain.arrow_after = arrow
            found.append(chain := Chain(proviso=proviso, arrow_before=arrow))
        elif link == "doubtful":
            side.joins.append(len(side.tokens))
        for token, is_outer in piece.tokens:
            if is_outer and token.text in words.RELATIONS:
                chain.signs.append(token)
                chain.sides.append(Side())
            elif not _repeats_operator(token, piece, chain.sides[-1]):
                chain.sides[-1].tokens.append(token)
    return [chain for chain in found if chain.signs or chain.sides[0].tokens]


def _same_row(found: list[Chain]) -> list[Chain]:
    """The last chain with a sign, and those that share its last line."""
    claims = [chain for chain in found[-20:] if chain.signs]
    return [c for c in claims if c.signs[-1].place.line == claims[-1].signs[-1].place.line]


def _repeats_operator(token: Token, piece: _Piece, side: Side) -> bool:
    """Some write the operator both at the end of a row and at the start of the next."""
    is_first = token is piece.tokens[0][0] and any(t.text == r"\\" for t in piece.breaks)
    last = side.tokens[-1].text if side.tokens else ""
    return is_first and token.text == last and last in _OPERATORS


def _is_whole_range(pieces: list[_Piece]) -> bool:
    """i = 1, …, n restricts nothing."""
    text = ",".join(spelled(token for token, _ in piece.tokens) for piece in pieces)
    return bool(re.match(r"\(?[a-z,]+=1,(2,)?\\dots", text))


def _proviso(piece: _Piece, prose: str, chain: Chain) -> str:
    """Such as `(i ≠ j)`, `for even n` or `n = 2` beside a claim."""
    breaks, texts = {token.text for token in piece.breaks}, [t.text for t, _ in piece.tokens]
    if prose and not _HARMLESS.fullmatch(prose):
        is_set_off = bool(breaks & {r"\quad", r"\\", "&", *_PUNCTUATION})
        if _PROVISO.search(prose) or not is_set_off:
            return prose
    if not texts or not chain.signs or texts[0] in words.RELATIONS or r"\\" in breaks:
        return ""
    is_aside = texts[0] == "(" and texts[-1] == ")" and not piece.signs
    is_aside &= any(text in words.RELATIONS for text in texts)
    is_range = bool(piece.signs) and not set(piece.signs) & {words.EQUALS, *words.DEFINES}
    is_setting = len(texts) == 3 and texts[1] == "=" and texts[0] in (*"ijklmnpN",)
    if is_aside or is_range or is_setting:
        return spelled(token for token, _ in piece.tokens)
    return ""


def _connection(piece: _Piece, chain: Chain, is_one_formula: bool) -> str:
    breaks, first = {token.text for token in piece.breaks}, piece.tokens[0][0].text
    before = chain.sides[-1].tokens
    if first in words.RELATIONS or not before:
        return "joined"
    if breaks & {*_PUNCTUATION, *_QUANTIFIERS} or any(t.startswith(PROSE) for t in breaks):
        return "apart"
    if before[-1].text in _OPERATORS or (first in _OPERATORS and first != "-"):
        return "joined"
    if not piece.signs:
        return "joined" if first == "-" else "doubtful"
    if not chain.signs or is_one_formula or (first == "-" and breaks >= {r"\\", "&"}):
        return "doubtful"
    return "apart"


def _pieces(tokens: list[Token]) -> Iterator[_Piece]:
    piece, columns, environments = _Piece([], []), 0, 0
    for i, (token, is_outer) in enumerate(zip(tokens, _outer(tokens), strict=True)):
        text = token.text
        environments += text.startswith(r"\begin{") - text.startswith(r"\end{")
        if not is_outer:
            if text != r"\quad" and (environments > 0 or text not in ("&", r"\\")):
                piece.tokens.append((token, False))
            continue
        columns = 0 if text == r"\\" else columns + (text == "&")
        if text == "&" and columns % 2 and piece.tokens:
            continue  # Only every second & parts two columns.
        if _is_break(tokens, i):
            if piece.tokens:
                yield piece
                piece = _Piece([], [])
            piece.breaks.append(token)
        else:
            piece.tokens.append((token, True))
    yield piece


def _is_break(tokens: list[Token], i: int) -> bool:
    text = tokens[i].text
    if text == "." and i + 1 < len(tokens) and tokens[i + 1].text.isdecimal():
        return False
    if text.startswith(PROSE):
        return not i or tokens[i - 1].text not in "_^"
    return text in {r"\\", "&", r"\quad", *_PUNCTUATION, *_QUANTIFIERS, *words.IMPLICATIONS}


def _outer(tokens: list[Token]) -> list[bool]:
    """Which tokens are outside all brackets. A bracket that is never closed hides nothing."""
    change = [0] * (len(tokens) + 1)
    open_: list[int] = []
    for i, token in enumerate(tokens):
        if nesting(token.text) > 0:
            open_.append(i)
        elif open_ and nesting(token.text) < 0:
            change[open_.pop()] += 1
            change[i + 1] -= 1
    depth = 0
    return [not (depth := depth + step) for step in change[:-1]]
