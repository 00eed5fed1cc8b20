"""Derivation files: decoding them, and checking each claim against the expression before it."""

import codecs
import re
from collections.abc import Iterator
from typing import NamedTuple

from grassmann.errors import InputError
from grassmann.notation.evaluation import evaluate, located
from grassmann.notation.parsing import chains
from grassmann.notation.scope import Scope, Value
from grassmann.notation.sizes import text_limits
from grassmann.notation.tokens import ParseError, Place
from grassmann.verifying.verdicts import Verdict
from grassmann.verifying.verification import verify

# UTF-32's marks come first, as one of them starts with one of UTF-16's.
_MARKED = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}


class Finding(NamedTuple):
    """The verdict on a claim. `mends` says that it only undoes the last refuted one."""

    place: Place
    verdict: Verdict
    mends: bool


def decode(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32. Bytes of an older code page may stand in comments only."""
    encoding = next((name for name, marks in _MARKED.items() if data.startswith(marks)), "utf-8")
    if encoding == "utf-8" and data.count(0) > len(data) / 8:
        encoding = "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    text = data.decode(encoding, errors="replace")
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text.removeprefix("\ufeff")), 1):
        if (column := line.partition("#")[0].find("\ufffd")) >= 0:
            cause = f"this is not {encoding.upper()} text: save the file as UTF-8"
            raise ParseError(cause, Place(number, column + 1))
    return text


def check(text: str, scope: Scope) -> Iterator[Finding]:
    has_claims = False
    for name, ((start, node), *claims) in chains(text, scope):
        previous = evaluate(node, scope)
        if name:
            with located(name.place):
                scope.define(name.text, previous)
        elif not claims:
            raise ParseError("nothing is claimed of this expression: is an `=` missing?", start)
        before_slip: Value | None = None
        for place, node in claims:
            value = evaluate(node, scope)
            with located(place), text_limits():
                verdict = verify(previous, value)
                is_wrong = verdict.status == "refuted"
                mends = is_wrong and before_slip is not None and bool(verify(before_slip, value))
            yield Finding(place, verdict, mends)
            if is_wrong:
                before_slip = None if mends else previous
            previous, has_claims = value, True
    if not has_claims:
        raise InputError("there is no claim to check: write one as `expression = expression`")
