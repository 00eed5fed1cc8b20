"""From characters to TeX's tokens, each with its place.

Macros may open and close environments, so no tree can be built until they are expanded. Only
pylatexenc's tokenizer is used, a line at a time.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pylatexenc.latexwalker import LatexWalker, LatexWalkerEndOfStream
from pylatexenc.macrospec import LatexContextDb

from grassmann.notation.tree import Place

PARAGRAPH = r"\par"
_REMARK = re.compile(r"[%\s]*grassmann\s*:(.*)", re.IGNORECASE)
_VERBATIM = re.compile(r"\s*\{((?:[vV]erbatim|lstlisting|minted|comment|filecontents)\*?)\}")
_AT_NAME = re.compile("[@a-zA-Z]*")
_NO_SPECIALS = LatexContextDb()


class Token(NamedTuple):
    """A character, or a command with its backslash.

    `spaced` says that white space came before it, and `apart` that a space is printed there.
    """

    text: str
    place: Place
    spaced: bool = False
    apart: bool = False

    @property
    def is_command(self) -> bool:
        return len(self.text) > 1 and self.text[0] == "\\"


class Remark(NamedTuple):
    """What follows `% grassmann:`."""

    text: str
    place: Place


def lines_of(text: str) -> list[str]:
    """As editors count them: `splitlines` would also break at a form feed."""
    return re.split(r"\r\n|\r|\n", text.removeprefix("\ufeff"))


def spelled(tokens: Iterable[Token]) -> str:
    """The tokens as LaTeX again, in one spelling whatever the white space was."""
    text = "\0".join(token.text for token in tokens)
    return re.sub(r"(\\[a-zA-Z]+)\0(?=[a-zA-Z])", r"\1 ", text).replace("\0", "")


def retyped(text: str, place: Place) -> list[Token]:
    """The tokens of a text that stands in for what is at `place`."""
    return [token._replace(place=place) for token in lex(text)[0]]


def lex(text: str, *, is_style: bool = False) -> tuple[list[Token], list[Remark]]:
    lexer = _Lexer(is_style)
    tokens = [token for pair in enumerate(lines_of(text), 1) for token in lexer.line(*pair)]
    return tokens, lexer.remarks


class _Lexer:
    def __init__(self, at_is_letter: bool) -> None:
        self.remarks: list[Remark] = []
        self._at_is_letter = at_is_letter
        self._verbatim_end = ""

    def line(self, number: int, line: str) -> Iterator[Token]:
        if self._verbatim_end:
            if self._verbatim_end in line:
                self._verbatim_end = ""
            return
        if not line.strip():
            yield Token(PARAGRAPH, Place(number, 1))
            return
        # Invisible characters come with pasted text. The last space makes a last \ a command.
        line = re.sub("[\u200b-\u200d\u2060\ufeff\0]", " ", line) + " "
        walker = LatexWalker(line, latex_context=_NO_SPECIALS)
        state, position = walker.make_parsing_state(), 0
        while not self._verbatim_end:
            try:
                found = walker.get_token(position, environments=False, parsing_state=state)
            except LatexWalkerEndOfStream:
                return
            start, place = found.pos, Place(number, found.pos + 1)
            if found.tok == "comment":
                if remark := _REMARK.match(found.arg):
                    self.remarks.append(Remark(remark[1].strip(), place))
                return
            text = self._command(line, start, found.arg) if found.tok == "macro" else found.arg
            text = "$" if text == "$$" else text
            position = start + len(text)
            if text == r"\verb":
                position = _after_verb(line, position)
            elif text == r"\begin" and (verbatim := _VERBATIM.match(line, position)):
                end = rf"\end{{{verbatim[1]}}}"
                self._verbatim_end = "" if end in line[position:] else end
                position = line.find(end, position) + len(end)
            else:
                is_spaced = not start or line[start - 1].isspace()
                yield Token(unicodedata.normalize("NFC", text), place, is_spaced)

    def _command(self, line: str, start: int, name: str) -> str:
        if name in ("makeatletter", "makeatother"):
            self._at_is_letter = name == "makeatletter"
        letters = _AT_NAME.match(line, start + 1)[0]  # type: ignore[index]
        if not self._at_is_letter:
            letters = letters.partition("@")[0]
        return "\\" + (letters or name[0].replace("\t", " "))


def _after_verb(line: str, position: int) -> int:
    position += line[position] == "*"
    end = line.find(line[position], position + 1)
    return end + 1 if end >= 0 else len(line)
