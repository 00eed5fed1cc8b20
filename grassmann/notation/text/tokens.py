"""From text to tokens that know where they stand, forgiving what word processors do to signs."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Literal, NamedTuple

from grassmann.notation.errors import ParseError, ParseLimitError
from grassmann.notation.tree import Place

MOST_CHARACTERS = 1_000_000

_SIGNS = {
    **dict.fromkeys("−–‐‑﹣－", "-"),
    **dict.fromkeys("·⋅∙•×∗@", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict(zip("＋＝（）′’", "+=()''", strict=True)),
    **dict(zip("⋯〈〉⟪⟫∣≅", "…⟨⟩⟨⟩|≃", strict=True)),
    **{"**": "^", "==": "=", "≔": ":=", "...": "…", "~=": "≃", "″": "''", "‴": "'''"},
}
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LETTER = rf"[^\W\d{_RAISED}₀-₉ᵀ¼-¾⅐-⅞]"
_TOKEN = re.compile(
    r"(?P<newline>\r\n|[\n\r\x85\u2028\u2029])"
    r"|(?P<space>[^\S\n\r\x85\u2028\u2029]+|[\ufeff\u200b-\u200d\u2060\x1a]+)"
    r"|(?P<comment>#[^\n\r\x85\u2028\u2029]*)"
    r"|(?P<number>(?:[0-9]+(?:\.(?!\.\.)[0-9]*)?|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)"
    # A subscript ends a name, so that θ̄₁θ₂ is two.
    rf"|(?P<name>{_LETTER}(?:{_LETTER}|[0-9'′’″‴\u0300-\u036f])*(?:[₀-₉]+[\u0304\u0305]?['′’″‴]*)?"
    r"|[₀-₉]+|[∞□])"
    rf"|(?P<orders>⁽[{_RAISED}]+(?:,[{_RAISED}]+)*⁾)"
    rf"|(?P<raised>[⁻⁺]?[{_RAISED}]+)"
    r"|(?P<sign>\^(?:\*+|†)|\*\*|:=|==|~=|∂_|\.T\b|\.\.\.|[-+*/^()\[\]{},;:=!∫∂ᵀ∑∏√†|⟨⟩<>≤≥≠∈⊆≃…"
    + "".join(sign for sign in _SIGNS if len(sign) == 1 and sign not in "″‴")
    + "])"
)
_PLAIN_DIGITS = str.maketrans(_RAISED + "⁻⁺⁽⁾", "0123456789-+()")
_WORDS = {"∞": "oo", "□": "Box"}
_HINTS = {
    "\\": ": this is read as plain text, which has no backslashes",
    "'": ": a prime belongs to a name, and there are no strings",
}


class Token(NamedTuple):
    """`spaced` tells whether white space comes before it. `written` is a sign as it was typed."""

    kind: Literal["number", "name", "raised", "orders", "sign", "newline", "end"]
    text: str
    place: Place
    spaced: bool
    written: str = ""

    def __str__(self) -> str:
        ends = {"newline": "the end of the line", "end": "the end of the text"}
        return ends.get(self.kind) or repr(self.text[:40])


def tokenize(text: str, first_line: int = 1) -> Iterator[Token]:
    if len(text) > MOST_CHARACTERS:
        raise ParseLimitError(f"the text has over {MOST_CHARACTERS:,} characters", Place(1, 1))
    text = text.removeprefix("\ufeff").replace("\r\r\n", "\n")
    line, line_start, position, spaced = first_line, 0, 0, False
    while position < len(text):
        place = Place(line, position - line_start + 1)
        found = _TOKEN.match(text, position)
        if not found:
            raise ParseError(_unexpected(text[position]), place)
        position, kind = found.end(), found.lastgroup
        if kind == "newline":
            line, line_start = line + 1, position
        if kind not in ("space", "comment"):
            yield Token(kind, _plain(kind, found[0]), place, spaced, found[0])  # type: ignore[arg-type]
        spaced = kind in ("space", "newline")
    yield Token("end", "", Place(line, position - line_start + 1), spaced)


def _plain(kind: str | None, text: str) -> str:
    if kind in ("raised", "orders"):
        return text.translate(_PLAIN_DIGITS)
    if kind == "sign":
        return _SIGNS.get(text, text)
    if text.isascii() or text in _WORDS:
        return _WORDS.get(text, text)
    return "".join(_SIGNS.get(each, each) for each in text)


def _unexpected(character: str) -> str:
    if character.isascii() and character.isprintable():
        return f"unexpected {character!r}{_HINTS.get(character, '')}"
    name = unicodedata.name(character, "not a printable character").lower()
    return f"unexpected U+{ord(character):04X} ({name}){_HINTS.get(character, '')}"
