"""Reading one expression that was pasted from a document, with or without its dollars."""

import re

from grassmann.notation.errors import ParseError
from grassmann.notation.latex.chains import chains
from grassmann.notation.latex.grammar.formulas import Reader
from grassmann.notation.latex.source.displays import Display, Document, Remarks
from grassmann.notation.latex.tidying import tidy
from grassmann.notation.scope import Scope
from grassmann.notation.statements import declare
from grassmann.notation.tree import Node, Place

_LATEX = re.compile(r"\\[a-zA-Z\[(,;{]|\$|_\{|^\s*%", re.MULTILINE)


def is_latex(text: str) -> bool:
    """Whether a text has a command, a dollar or a braced subscript outside its # comments."""
    return bool(_LATEX.search(re.sub(r"(?m)#(?![0-9#]).*", "", text)))


def read_formula(text: str, scope: Scope) -> Node:
    found: list[Display] = []
    for item in Document().pasted(text)[0]:
        if isinstance(item, Display | Remarks):
            for remark in item.remarks:
                declare(remark.text, scope, line=remark.place.line)
        if isinstance(item, Display):
            found.append(item)
    if len(found) > 1:
        raise ParseError("expected one expression, but another starts here", found[1].place)
    if found and found[0].fault:
        raise ParseError(found[0].fault, found[0].place)
    return read_expression(found[0] if found else None, scope)


def read_expression(display: Display | None, scope: Scope) -> Node:
    found = chains(tidy(display.tokens), is_one_formula=True) if display else []
    if not display or not found:
        raise ParseError("expected an expression", display.place if display else Place(1, 1))
    first, *others = found
    if first.signs:
        cause = f"expected an expression, not a claim with `{first.signs[0].text}`"
        raise ParseError(cause, first.signs[0].place)
    if others or first.proviso:
        raise ParseError("expected one expression, with nothing beside it", display.place)
    reader = Reader(scope)
    node = reader.expression(first.sides[0].tokens)
    if reader.doubts:
        cause, place = reader.doubts[0]
        raise ParseError(f"{cause}: add brackets", place)
    return node
