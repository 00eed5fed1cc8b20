"""Reading one expression that was pasted from a document, with or without its dollars."""

import re

from grassmann.notation.errors import ParseError
from grassmann.notation.latex.chains import chains
from grassmann.notation.latex.grammar.formulas import Reader
from grassmann.notation.latex.source.displays import Display, Document, Remarks
from grassmann.notation.latex.source.lexing import Token, retyped, spelled
from grassmann.notation.latex.tidying import tidy
from grassmann.notation.latex.vocabulary import UPRIGHT
from grassmann.notation.scope import Scope
from grassmann.notation.statements import declare
from grassmann.notation.tree import Node, Place

_CONSTANTS = {"e": r"{\exp(1)}", "i": r"{\sqrt{-1}}"}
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
    if not found:
        raise ParseError("expected an expression", Place(1, 1))
    tokens = _with_constants(found[0].tokens, scope)
    return read_expression(found[0]._replace(tokens=tokens), Reader(scope, is_alone=True))


def _with_constants(tokens: list[Token], scope: Scope) -> list[Token]:
    """`to_latex` puts a symbol e or i in \\mathit, and beside one a bare letter is the constant."""
    italic = {k for k in range(2, len(tokens)) if spelled(tokens[k - 2 : k]) == r"\mathit{"}
    italic = {k for k in italic if spelled(tokens[k : k + 2]) in ("e}", "i}")}
    symbols = {tokens[k].text for k in italic}
    for letter in sorted(symbols):
        if not scope.is_known(letter):
            declare(f"even {letter}", scope)
    if not scope.is_known("e") and "e" not in scope.conventions:
        declare("convention e euler", scope)
    result: list[Token] = []
    is_in_word = False
    for k, token in enumerate(tokens):
        is_in_word = token.text in UPRIGHT or (is_in_word and token.text != "}")
        is_constant = token.text in symbols and k not in italic and not is_in_word
        result += retyped(_CONSTANTS[token.text], token.place) if is_constant else [token]
    return result


def read_expression(display: Display, reader: Reader) -> Node:
    found = chains(tidy(display.tokens), is_one_formula=True)
    if not found:
        raise ParseError("expected an expression", display.place)
    first, *others = found
    if first.signs:
        cause = f"expected an expression, not a claim with `{first.signs[0].text}`"
        raise ParseError(cause, first.signs[0].place)
    if others or first.proviso:
        raise ParseError("expected one expression, with nothing beside it", display.place)
    node = reader.expression(first.sides[0].tokens)
    if reader.doubts:
        cause, place = reader.doubts[0]
        raise ParseError(f"{cause}: add brackets", place)
    return node
