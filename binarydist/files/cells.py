"""What the text of one cell means: an exact number, a missing value, or a label."""

import math
import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction

from binarydist.errors import InputError, TooLargeError

MAX_DIGITS = 2000  # of a number as typed, and the largest exponent

MISSING = frozenset({"", "?", ".", "na", "n/a", "nan", "null", "#n/a", "<na>"})
THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
TOTAL = re.compile(r"(grand |row |column )?(totals?|sums?|summe|gesamt|means?|average):?")

_SIGNS = str.maketrans("−–‐‑－＋．，⁄", "-----+.,/")
_DECIMAL = r"[-+]?(?:\d+(?:\.\d*|,\d+)?|\.\d+)(?:[eE][-+]?\d+)?"
_NUMBER = re.compile(rf"({_DECIMAL})(?: ?/ ?({_DECIMAL}))?")
_FORMULA = re.compile(r"['\s]*[-=+@＝＋－＠]|'*[\t\r\n]")
_INVISIBLE = " \t\n\xa0\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"
_SHOWN = 6


def is_number(text: str) -> bool:
    """Whether the text is a decimal, with a point or a comma, or a quotient of two."""
    return _NUMBER.fullmatch(text.translate(_SIGNS)) is not None


def exact_number(text: str) -> Fraction:
    """The number exactly as typed.

    >>> exact_number("−0,85"), exact_number("1/3"), exact_number("1e-3")
    (Fraction(-17, 20), Fraction(1, 3), Fraction(1, 1000))
    """
    match = _NUMBER.fullmatch(text.translate(_SIGNS))
    if match is None:
        raise InputError(f"{quoted(text)} is not a number" if text else "the entry is blank")
    if len(text) > MAX_DIGITS:
        raise TooLargeError(f"{quoted(text)} is longer than the limit of {MAX_DIGITS} digits")
    parts = [part.replace(",", ".").lower() for part in match.groups("1")]
    if any(abs(int(part.partition("e")[2] or 0)) > MAX_DIGITS for part in parts):
        raise TooLargeError(f"the exponent of {quoted(text)} is past the limit of ±{MAX_DIGITS}")
    numerator, denominator = map(Fraction, parts)
    if denominator == 0:
        raise InputError(f"{quoted(text)} divides by zero")
    return numerator / denominator


def nearest_float(text: str) -> float:
    """The number as a float, or NaN if the text is none that a float can hold."""
    try:
        return float(text) if text.isdecimal() else float(exact_number(text))
    except (InputError, OverflowError):
        return math.nan


def protect(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run. `clean` takes it off again.

    >>> protect("=1+1"), protect("-1"), clean(protect("'=1+1"))
    ("'=1+1", '-1', "'=1+1")
    """
    return f"'{text}" if _FORMULA.match(text) and not is_number(text) else text


def clean(text: str) -> str:
    """A cell without the space round it, or the apostrophe that kept it from being a formula."""
    text = text.strip(_INVISIBLE)
    return text[1:] if text.startswith("'") and _FORMULA.match(text, 1) else text


def folded(text: str) -> str:
    """The text with differences of case, spacing and Unicode form taken out."""
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())


def meaning(text: str) -> str:
    """One spelling for all cells that say the same.

    >>> meaning("1.0"), meaning("−1"), meaning("YES")
    ('1', '-1', 'yes')
    """
    try:
        return str(exact_number(text))
    except InputError:
        return folded(text)


def quoted(text: str) -> str:
    """A cell as a message shows it."""
    return repr(text if len(text) <= 40 else f"{text[:40]}…")


def listing(items: Iterable[object], most: int = _SHOWN) -> str:
    """The first few items, for a message."""
    shown = [str(item) for item in items]
    rest = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest


def with_value(option: str, words: list[str]) -> str:
    """An option with its value, as Python takes it. The command line respells this."""
    return f"{option}={words[0] if len(words) == 1 else words!r}"


def counted(noun: str, items: Iterable[object]) -> str:
    """Such as ``line 3`` or ``lines 3, 7``."""
    items = list(items)
    return f"{noun}{'s' * (len(items) > 1)} {listing(items)}"
