"""Declarations for a document: its `% grassmann:` comments, and a file of them kept outside it."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from grassmann.errors import InputError
from grassmann.notation.errors import ParseError, located
from grassmann.notation.latex.grammar.formulas import Reader
from grassmann.notation.latex.reading import read_expression
from grassmann.notation.latex.source.displays import Display, Document, Item
from grassmann.notation.latex.source.lexing import Remark, lines_of
from grassmann.notation.scope import Scope
from grassmann.notation.statements import declare
from grassmann.notation.tree import Node, Place
from grassmann.verifying.documents.definitions import Definitions

SKIP = "skip"
_HEADING = re.compile(r"at\s+(?:line\s+([0-9]{1,9})(?:\s+of\s+(.+?))?|(.+?))\s*:?")
_IN_LATEX = re.compile(r"(\$[^$]+\$|[^$]+?)\s*:=\s*(\$[^$]+\$)")
_MACROS = re.compile(r"macros\s+(.+)")


class Statement(NamedTuple):
    """`source` says where it is written, for errors."""

    text: str
    source: str


class Block(NamedTuple):
    """The statements under one heading. With neither a line nor a label, they come first."""

    statements: list[Statement]
    source: str = ""
    line: int = 0
    file: str = ""
    label: str = ""


def statements_of(text: str, source: str) -> list[Statement]:
    """Those of one line. A semicolon between dollars parts nothing."""
    code = re.match(r"(?:\$[^$]*\$|[^#%])*", text)[0]  # type: ignore[index]
    parts = re.findall(r"(?:\$[^$]*\$|[^;])+", code)
    return [Statement(part.strip(), source) for part in parts if part.strip()]


def remarked(remark: Remark, file: Path | None) -> list[Statement]:
    where = f"{file}:{remark.place.line}" if file else f"line {remark.place.line}"
    return statements_of(remark.text, where)


def blocks_of(text: str) -> list[Block]:
    blocks = [Block([])]
    for number, line in enumerate(lines_of(text), 1):
        source = f"line {number} of the declarations"
        line = re.sub(r"(?i)^[%\s]*grassmann\s*:", "", line)
        if found := _HEADING.fullmatch(line.partition("#")[0].strip()):
            blocks.append(Block([], source, int(found[1] or 0), found[2] or "", found[3] or ""))
        else:
            blocks[-1].statements.extend(statements_of(line, source))
    return blocks


def macro_files(blocks: list[Block]) -> Iterator[str]:
    for block in blocks:
        yield from (
            found[1] for each in block.statements if (found := _MACROS.fullmatch(each.text))
        )


def placed(
    blocks: list[Block], items: list[Item], main: Path | None
) -> dict[int, list[tuple[int, Statement]]]:
    """By the index of a display, the statements that come into force there, each with its line."""
    displays = [(i, item) for i, item in enumerate(items) if isinstance(item, Display)]
    found: dict[int, list[tuple[int, Statement]]] = {}
    for block in sorted(blocks[1:], key=lambda block: block.line):
        indices = (i for i, display in displays if _is_at(block, display, main))
        if (index := next(indices, None)) is None:
            what = f"the label {block.label}" if block.label else "that line or after it"
            raise InputError(f"{block.source}: there is no display at {what}")
        found.setdefault(index, []).extend((block.line, each) for each in block.statements)
    return found


def _is_at(block: Block, display: Display, main: Path | None) -> bool:
    if block.label:
        return re.sub(r"\s", "", block.label) in display.labels
    if block.file:
        wanted = Path(block.file).with_suffix("").parts
        is_there = display.file and display.file.with_suffix("").parts[-len(wanted) :] == wanted
    else:
        is_there = display.file == main
    last = max((token.place.line for token in display.tokens), default=display.place.line)
    return bool(is_there) and last >= block.line


def run(statement: Statement, scope: Scope, definitions: Definitions, document: Document) -> None:
    earlier = scope.frozen()
    try:
        with located(Place(1, 1)):
            if found := _IN_LATEX.fullmatch(statement.text):
                target, body = (
                    read_expression(document.formula(side.strip("$")), Reader(scope))
                    if side.startswith("$")
                    else _written_plainly(side)
                    for side in found.groups()
                )
                definitions.add(target, definitions.rewritten(body))
            elif not _MACROS.fullmatch(statement.text):
                declare(statement.text, scope)
    except ParseError as error:
        raise InputError(f"{statement.source}: in `{statement.text}`: {error.cause}") from None
    definitions.drop_outdated(earlier)


def _written_plainly(name: str) -> Node:
    if not re.fullmatch(r"[^\W\d][\w']*", name):
        raise InputError("before a formula in dollars, write a plain name or another such formula")
    return Node("name", Place(1, 1), text=name)
