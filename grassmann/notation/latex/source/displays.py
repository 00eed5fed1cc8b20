"""Walking through a document as TeX would, and keeping its displays and its declarations."""

import re
import sys
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from grassmann.errors import InputError, TooLargeError
from grassmann.notation.errors import ParseError, ParseLimitError
from grassmann.notation.latex.source import files
from grassmann.notation.latex.source.lexing import PARAGRAPH, Remark, Token, lex
from grassmann.notation.latex.source.macros import Macros, original
from grassmann.notation.latex.source.stream import Stream
from grassmann.notation.tree import Place

MOST_STEPS_OF_A_CALL = 200_000
MOST_STEPS = 20_000_000
MOST_FILES = 1_000
_DEEPEST_INPUT = 20
_DISPLAY = re.compile(
    r"(equation|align|alignat|flalign|eqnarray|gather|multline|displaymath|dmath|IEEEeqnarray)\*?"
)
_INPUTS = (r"\input", r"\include", r"\subfile", r"\import", r"\subimport")
_PACKAGES = {r"\usepackage": ".sty", r"\RequirePackage": ".sty", r"\documentclass": ".cls"}
_HEADINGS = (r"\chapter", r"\section", r"\subsection")
_CLOSERS = {r"\[": r"\]", r"\(": r"\)", "$$": "$$", "$": "$"}
# None of these can stand in a formula, so one that is never closed ends there.
_FENCES = (r"\[", r"\item", *_HEADINGS, *_INPUTS)
_NOT_CONDITIONALS = (r"\iff", r"\ifthenelse")


class Display(NamedTuple):
    """A formula. `remarks` stand inside it, and `fault` says why it cannot be read.

    `lead` is the end of the prose before it, `section` counts the sections and the subsections
    begun so far, and `number` the displays, those in the prose left out.
    """

    file: Path | None
    place: Place
    tokens: list[Token]
    labels: list[str]
    remarks: list[Remark]
    fault: str
    opener: str
    lead: str
    section: tuple[int, int]
    number: int

    @property
    def is_inline(self) -> bool:
        return self.opener in ("$", r"\(")


class Remarks(NamedTuple):
    file: Path | None
    remarks: list[Remark]


class Omission(NamedTuple):
    """A part of the source that was not read."""

    file: Path | None
    place: Place
    cause: str


Item = Display | Remarks | Omission


class Document:
    """The macros met so far, and the folder whose files may be opened."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder
        self.macros = Macros()
        self.steps = 0
        self.section = 0, 0
        self.displays = 0
        self.runaways: set[str] = set()
        self._open: list[Path] = []
        self._packages: set[Path] = set()
        self._opened = 0

    def read(self, text: str, file: Path | None = None) -> Iterator[Item]:
        return _Walk(self, text, file).items()

    def read_file(self, path: Path) -> Iterator[Item]:
        self._opened += 1
        if self._opened > MOST_FILES or len(self._open) > _DEEPEST_INPUT:
            raise TooLargeError(f"the limit is {MOST_FILES:,} files, {_DEEPEST_INPUT} deep")
        if path.resolve() in self._open:
            raise InputError("it includes itself")
        text = files.read(path)
        self._open.append(path.resolve())
        try:
            yield from self.read(text, path)
        finally:
            self._open.pop()

    def read_package(self, path: Path) -> Iterator[Item]:
        if path.resolve() not in self._packages:
            self._packages.add(path.resolve())
            yield from (item for item in self.read_file(path) if not isinstance(item, Display))

    def read_preamble(self, path: Path) -> None:
        """Take the macros of another file, up to its \\begin{document}."""
        text = re.split(r"(?m)^\s*\\begin\s*\{document\}", files.read(path))[0]
        folder, self.folder = self.folder, path.parent
        try:
            deque(self.read(text, path), maxlen=0)
        finally:
            self.folder = folder

    def pasted(self, text: str, file: Path | None = None) -> tuple[list[Item], list[Display]]:
        """What a text claims, and the formulas in its prose.

        Its claims are its displays; failing those its inline formulas; and failing those all of it.
        """
        items = list(self.read(text, file))
        formulas = [item for item in items if isinstance(item, Display)]
        if not all(formula.is_inline for formula in formulas):
            kept = [item for item in items if not (isinstance(item, Display) and item.is_inline)]
            return kept, [formula for formula in formulas if formula.is_inline]
        if formulas or re.search(r"\\(documentclass|begin\s*\{document|input|include)", text):
            numbers = count(1)
            return [
                item._replace(number=next(numbers)) if isinstance(item, Display) else item
                for item in items
            ], []
        return [self.formula(text)._replace(file=file)], []

    def formula(self, text: str) -> Display:
        """A text that is all mathematics, with no dollars round it."""
        return _Walk(self, text, None).formula(Token("", Place(1, 1)), "")


class _Walk:
    def __init__(self, document: Document, text: str, file: Path | None) -> None:
        tokens, remarks = lex(text, is_style=bool(file and file.suffix in (".sty", ".cls")))
        self._document, self._macros, self._file = document, document.macros, file
        self._stream, self._remarks = Stream(tokens), deque(remarks)
        # The outermost call being expanded: its name, the tokens left of the file, and its start.
        self._call, self._untouched, self._start = "", len(tokens), 0
        self._prose: deque[Token] = deque(maxlen=200)

    def items(self) -> Iterator[Item]:
        while self._stream:
            try:
                token = self._expanded()
                if token.text in (r"\end{document}", r"\endinput"):
                    yield from self._remarks_before(token.place.line)
                    return
                yield from self._act(token)
            except ParseLimitError as error:
                yield Omission(self._file, error.place, error.cause)
            except ParseError:
                continue  # Prose may hold any TeX at all.
        yield Remarks(self._file, list(self._remarks))

    def _act(self, token: Token) -> Iterator[Item]:
        text, stream = token.text, self._stream
        if text == "$" and stream.accept("$"):
            token = token._replace(text=(text := "$$"))
        is_environment = text.startswith(r"\begin{") and _DISPLAY.fullmatch(text[7:-1])
        if is_environment or text in _CLOSERS:
            yield from self._remarks_before(token.place.line)
            if re.search("alignat|IEEE", text):
                with suppress(ParseError):
                    stream.word()
            yield self.formula(token, _CLOSERS.get(text) or text.replace("begin", "end", 1))
        elif text in _INPUTS:
            yield from self._remarks_before(token.place.line)
            yield from self._input(token)
        elif text in _PACKAGES:
            stream.optional()
            for name in stream.word().split(","):
                with suppress(InputError):  # Most packages are TeX's own.
                    path = files.find(name, _PACKAGES[text], self._document.folder)
                    if path.suffix == _PACKAGES[text]:
                        yield from self._document.read_package(path)
        elif text == r"\iffalse":
            yield from self._remarks_before(token.place.line)
            self._skip_branch()
            self._take_remarks(stream.next.place.line)
        else:
            if text in _HEADINGS:
                sections, parts = self._document.section
                self._document.section = sections + ("sub" not in text), parts + 1
            self._prose.append(token)

    def _input(self, command: Token) -> Iterator[Item]:
        stream = self._stream
        if stream.next.text == "{":
            parts = [stream.argument() for _ in range(1 + command.text.endswith("import"))]
        else:
            parts = [[stream.take()]]
            while stream and not stream.next.spaced and not stream.next.is_command:
                parts[0].append(stream.take())
        name = "/".join(
            "".join(" " * token.spaced + token.text for token in part).strip(' "') for part in parts
        )
        try:
            near = self._file.parent if self._file else None
            path = files.find(name, ".tex", self._document.folder, near)
            yield from self._document.read_file(path)
        except InputError as error:
            if self._document.steps > MOST_STEPS:
                raise
            yield Omission(self._file, command.place, f"{name} was not read: {error}")

    def _skip_branch(self) -> None:
        depth = 1
        while depth and self._stream:
            text = self._stream.take().text
            depth += text.startswith(r"\if") and text not in _NOT_CONDITIONALS
            depth -= text == r"\fi" or (text == r"\else" and depth == 1)

    def formula(self, opener: Token, closer: str) -> Display:
        tokens: list[Token] = []
        labels: list[str] = []
        fault, stream, depth = "", self._stream, 0
        fences = {*_FENCES, r"\]", PARAGRAPH} if closer else set()
        while True:
            try:
                token = self._expanded(fences)
                if token.text == r"\label":
                    labels.append(stream.word())
                    continue
            except ParseError as error:
                fault = fault or error.cause
                continue
            text = token.text
            depth += (text == "{") - (text == "}")
            # Dollars also stand inside \text{…}.
            if text == "$" and closer == "$$" and depth <= 0 and stream.accept("$"):
                break
            if text == closer and (text != "$" or depth <= 0):
                break
            if not text or (closer and self._ends_formula(text, closer)):
                stream.push([token] if text else [])
                fault = fault or f"{opener.text} is never closed"
                break
            if text == r"\iffalse":
                self._skip_branch()
            elif text != PARAGRAPH:
                tokens.append(token)
        lead = "".join(" " * each.spaced + each.text for each in self._prose)
        if closer in ("$", r"\)"):
            self._prose.append(opener)
            remarks = []
        else:
            self._prose.clear()
            self._document.displays += 1
            remarks = self._take_remarks(token.place.line if closer else sys.maxsize)
        setting = fault, opener.text, lead, self._document.section, self._document.displays
        return Display(self._file, opener.place, tokens, labels, remarks, *setting)

    @staticmethod
    def _ends_formula(text: str, closer: str) -> bool:
        name = re.fullmatch(r"\\(?:begin|end)\{(.*)\}", text)
        if name:
            return name[1] == "document" or bool(_DISPLAY.fullmatch(name[1]))
        return text in _FENCES or (text == PARAGRAPH and not closer.startswith(r"\end"))

    def _expanded(self, fences: set[str] | None = None) -> Token:
        """The next token that is no macro. `\\begin{name}` comes as one token."""
        stream = self._stream
        while True:
            is_fresh = len(stream) <= self._untouched
            token = stream.take()
            if is_fresh:
                self._call, self._untouched, self._start = token.text, len(stream), stream.taken
            if not token.is_command:
                return token
            before = stream.taken
            try:
                if token.text in (r"\begin", r"\end"):
                    token = token._replace(text=f"{token.text}{{{stream.word()}}}")
                if self._macros.define(token, stream):
                    continue
                if token.text not in self._macros:
                    return self._original(token)
                self._expand(token, fences or set())
            finally:
                self._document.steps += stream.taken - before + 1
                if self._document.steps > MOST_STEPS:
                    raise TooLargeError(f"the macros take over {MOST_STEPS:,} steps to expand")

    def _original(self, token: Token) -> Token:
        token = original(token)
        if token.text in (r"\begin", r"\end"):
            return token._replace(text=f"{token.text}{{{self._stream.word()}}}")
        return token

    def _expand(self, call: Token, fences: set[str]) -> None:
        stream, runaways = self._stream, self._document.runaways
        if call.text in runaways or stream.taken - self._start > MOST_STEPS_OF_A_CALL:
            runaways.add(self._call if call.text not in runaways else call.text)
            stream.drop_to(self._untouched)
            cause = f"{self._call} takes over {MOST_STEPS_OF_A_CALL:,} steps to expand"
            raise ParseLimitError(cause, call.place)
        body = self._macros.expand(call, stream, fences)
        self._untouched = min(self._untouched, len(stream))
        stream.push(body)

    def _remarks_before(self, line: int) -> Iterator[Remarks]:
        if remarks := self._take_remarks(line):
            yield Remarks(self._file, remarks)

    def _take_remarks(self, line: int) -> list[Remark]:
        found = []
        while self._remarks and self._remarks[0].place.line < line:
            found.append(self._remarks.popleft())
        return found
