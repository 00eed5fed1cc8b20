"""Checking a derivation: a text of claims, or a LaTeX document."""

import os
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from grassmann.algebra.element import quote
from grassmann.errors import InputError, InputTypeError
from grassmann.notation.errors import ParseError
from grassmann.notation.latex.source import files
from grassmann.notation.parsing import has_latex, new_scope
from grassmann.notation.scope import Scope
from grassmann.notation.statements import chains, declare, is_definition
from grassmann.notation.text.syntax import Chain
from grassmann.notation.tree import Node, Place
from grassmann.verifying.documents.checking import check_document
from grassmann.verifying.documents.ingredients import ingredients
from grassmann.verifying.links import Judge
from grassmann.verifying.report import Claim, Report

_LATEX_SUFFIXES = (".tex", ".ltx", ".latex")
_MENDS = "it agrees with what stood before the last refuted claim"


def check(
    text: str | os.PathLike[str],
    odd: Any = "",
    *,
    even: Any = "",
    declarations: str = "",
    strict: bool = False,
) -> Report:
    """Judge each claim of a derivation in text or in LaTeX, as `grassmann check` does.

    A `Path` is read as a file. `declarations` is the text of a file for `--declare`.

    >>> check("odd a b; a*b = -b*a = b*a")
    line 1, column 21: refuted: the two sides differ by an overall sign
      the coefficient of a*b is 1 on the left and -1 on the right
    2 claims: 1 proved, 1 refuted
    """
    if not isinstance(text, str | os.PathLike):
        raise InputTypeError(f"expected text or a Path, not {quote(text)}")
    path = None if isinstance(text, str) else Path(text)
    source = files.read(path) if path else str(text)
    scope = new_scope(odd, even, exact=True, strict=strict)
    report = check_source(source, scope, path=path, declarations=declarations)
    for suspicion in scope.suspicions:
        warnings.warn(suspicion, stacklevel=2)
    return report


def is_document(text: str, path: Path | None) -> bool:
    return bool(path and path.suffix.lower() in _LATEX_SUFFIXES) or has_latex(text)


def decode(data: bytes, path: Path | None = None) -> str:
    """In plain text, bytes of an older code page may stand in comments only."""
    encoding = files.unicode_encoding(data)
    text = data.decode(encoding, errors="replace")
    if is_document(text, path):
        return files.decode(data)
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text.removeprefix("\ufeff")), 1):
        if (column := line.partition("#")[0].find("\ufffd")) >= 0:
            cause = f"this is not {encoding.upper()} text: save the file as UTF-8"
            raise ParseError(cause, Place(number, column + 1))
    return text


def check_source(
    text: str,
    scope: Scope,
    *,
    path: Path | None = None,
    declarations: str = "",
    progress: Callable[[int, int], None] | None = None,
    so_far: list[Claim] | None = None,
) -> Report:
    """The claims of a plain text go into `so_far` as they are judged, in case an error follows."""
    scope.has_claims = True
    if is_document(text, path):
        scope.document, scope.strict = True, False
        return check_document(text, scope, path=path, declarations=declarations, progress=progress)
    try:
        declare(declarations, scope)
    except ParseError as error:
        raise InputError(f"in the declarations, {error}") from None
    judge, lines = Judge(scope), len(text.splitlines())
    claims = [] if so_far is None else so_far
    for chain in chains(text, scope):
        claims.extend(_claims(chain, judge, scope))
        if progress:
            progress(claims[-1].line, lines)
    scope.suspect_lookalikes()
    names = ", ".join(scope.undeclared)
    notes = [f"taken as commuting symbols: {names}"] if names else []
    return Report(claims, notes, str(path) if path else None)


def _claims(chain: Chain, judge: Judge, scope: Scope) -> Iterator[Claim]:
    previous, links = chain
    if not links:
        raise ParseError("nothing is claimed of this expression: is an `=` missing?", chain.start)
    if is_definition(chain):
        yield Claim(links[0][0].place, "defined")
        links = links[1:]
    before_slip = None
    for sign, side in links:
        claim = judge.link(previous, side, sign.place, up_to_derivative=sign.text == "≃")
        if claim.status == "refuted":
            _require_clear(Node("list", sign.place, (previous, side)), scope)
            mends = before_slip is not None and judge.holds(before_slip, side, sign.place)
            claim = replace(claim, reason=f"{claim.reason}\n{_MENDS}") if mends else claim
            before_slip = None if mends else previous
        yield claim
        previous = side


def _require_clear(link: Node, scope: Scope) -> None:
    """No refutation may rest on taking cd for one symbol."""
    scope.suspect_lookalikes()
    for name in sorted(ingredients(link, scope).unknown):
        if factors := scope.run_together.get(name):
            advice = f"write {' '.join(factors)}, or declare `even {name}`"
            raise ParseError(f"{name} may be a product or one symbol: {advice}", link.place)
