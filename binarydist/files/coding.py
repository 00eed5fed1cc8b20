"""Decide which label of a column is 0 and which is 1.

Only 0/1, no/yes, n/y and false/true speak for themselves. Any other pair is mapped by a rule that
does not depend on the order of the rows, and the mapping is reported.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence, Set
from fractions import Fraction
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from binarydist.errors import InputError
from binarydist.files.cells import counted, is_number, listing, meaning, quoted
from binarydist.files.column import Column
from binarydist.variables import PLAIN, Coding

_STANDARD = [PLAIN, ("no", "yes"), ("n", "y"), ("false", "true")]
_BITS = {label: bit for pair in _STANDARD for bit, label in enumerate(pair)}
# Pairs that the alphabet would put the wrong way round, or of which a file may show just one.
_OPPOSITES = [
    *[("f", "t"), ("-", "+"), ("-1", "1"), ("wrong", "right"), ("wrong", "correct")],
    *[("absent", "present"), ("negative", "positive"), ("neg", "pos"), ("fail", "pass")],
    *[("nein", "ja"), ("nee", "ja"), ("nej", "ja"), ("n", "j"), ("non", "oui"), ("no", "si")],
    *[("no", "sí"), ("no", "sì"), ("não", "sim"), ("нет", "да"), ("否", "是")],
    *[("falsch", "wahr"), ("faux", "vrai"), ("off", "on")],
]
_NEGATION = re.compile(r"(?:not|non|no|un|in|dis)[ _-]?")
_SPREADSHEET_ERROR = re.compile(r"#[a-z/0]+[!?]|#+")
_MOST_SPELLINGS = 100


def family(label: str) -> Coding | None:
    """The standard pair to which a label, as `meaning` spells it, belongs."""
    return next((pair for pair in _STANDARD if label in pair), None)


def agree(first: Coding, second: Coding) -> bool:
    """Whether two codings plainly mean the same by 0 and by 1."""
    are_standard = _is_standard(first) and _is_standard(second)
    return are_standard or list(map(meaning, first)) == list(map(meaning, second))


def code_columns(
    columns: Sequence[Column],
    known: Sequence[Coding | None],
    ones: Mapping[Column, Set[str]],
    notes: list[str],
) -> tuple[NDArray[np.float64], list[Coding]]:
    """The values of the variables and their codings. `known` are a model's, to be kept to."""
    labels = {column: _labels(column) for column in columns}
    pairs = {frozenset(found) for found in labels.values() if len(found) == 2}
    has_plain = frozenset(PLAIN) in pairs
    codings: dict[Column, Coding] = {}
    for column, coding in zip(columns, known, strict=True):
        found = labels[column]
        if coding is not None and not ones[column] & found.keys():
            codings[column] = _as_spelled(column, found, coding, notes)
        elif len(found) > 1 or ones[column] & found.keys():
            codings[column] = _coding(column, found, ones[column], has_plain)
    neighbours = list(dict.fromkeys(codings.values()))
    for column in columns:
        if column not in codings:
            codings[column] = _constant_coding(column, labels[column], neighbours)
    values = np.empty((len(columns[0].cells), len(columns)))
    for j, column in enumerate(columns):
        values[:, j] = _decode(column, codings[column])
    ordered = [codings[column] for column in columns]
    _report(columns, ordered, notes)
    return values, ordered


def _labels(column: Column) -> dict[str, str]:
    """The column's distinct meanings, commonest first, each with a spelling from the file."""
    counts: Counter[str] = Counter()
    spellings: dict[str, str] = {}
    for label, n in islice(
        zip(column.labels, column.counts.values(), strict=True), _MOST_SPELLINGS
    ):
        key = meaning(label)
        if _SPREADSHEET_ERROR.fullmatch(key):
            raise InputError(
                f"{column.locate(label)} is a spreadsheet's error; mend it, or list it in the "
                "option missing"
            )
        counts[key] += n
        spellings.setdefault(key, label)
    return {key: spellings[key] for key, _ in counts.most_common()}


def _coding(column: Column, labels: dict[str, str], ones: Set[str], has_plain: bool) -> Coding:
    chosen = [key for key in labels if key in ones]
    if len(chosen) > 1:
        raise InputError(f"the option ones lists more than one label of {column}")
    if all(map(family, labels)) and all(_BITS[key] for key in chosen):
        zero, one = _STANDARD[min(_STANDARD.index(family(key) or PLAIN) for key in labels)]
        return PLAIN if zero == "0" else (labels.get(zero, zero), labels.get(one, one))
    if len(labels) > 2:
        raise _too_many(column, labels)
    if chosen:
        other = next((text for key, text in labels.items() if key not in ones), None)
        return (other or ("1" if chosen == ["0"] else "0"), labels[chosen[0]])
    _refuse_stray(column, labels, has_plain)
    first, second = _in_order(*labels)
    return labels[first], labels[second]


def _as_spelled(column: Column, labels: dict[str, str], known: Coding, notes: list[str]) -> Coding:
    """A model's coding, or the file's own where its labels speak for themselves."""
    if labels and _is_standard(known) and all(map(family, labels)):
        return _coding(column, labels, set(), has_plain=False)
    if labels and labels.keys() <= set(PLAIN) and not any(map(is_number, known)):
        notes.append(f"{column} holds 0 and 1 in place of {listing(map(quoted, known))}")
        return PLAIN
    return known


def _in_order(a: str, b: str) -> tuple[str, str]:
    if is_number(a) and is_number(b):
        return (a, b) if Fraction(a) < Fraction(b) else (b, a)
    for zero, one in ((a, b), (b, a)):
        is_negated = zero.endswith(one) and _NEGATION.fullmatch(zero.removesuffix(one))
        if (zero, one) in _OPPOSITES or is_negated or zero == "none":
            return zero, one
    return min(a, b), max(a, b)


def _too_many(column: Column, labels: dict[str, str]) -> InputError:
    standard = [key for key in labels if family(key)]
    usual = standard if len(standard) > 1 else list(labels)[:2]
    stray = next(text for key, text in labels.items() if key not in usual)
    numbers = all(map(is_number, labels))
    return InputError(
        f"{column.locate(stray)} is a third value beside "
        f"{' and '.join(quoted(labels[key]) for key in sorted(usual[:2]))}; mend it, or see the "
        f"options missing{', weights' * numbers}{', header' * _is_on_top(column, stray)} "
        "and ignore_columns"
    )


def _is_on_top(column: Column, label: str) -> bool:
    return not column.name and column.body.words[column.cells[0]] == label


def _refuse_stray(column: Column, labels: dict[str, str], has_plain: bool) -> None:
    """Refuse a pair that is more likely a constant column with a slip in it than a coding."""
    a, b = labels
    if (a, b) in _OPPOSITES or (b, a) in _OPPOSITES:
        return
    odd = next(key for key in (b, a) if not family(key))
    other = a if odd == b else b
    is_mixed = is_number(a) != is_number(b) or (family(other) and other.isalpha() and other[1:])
    times = sum(n for word, n in column.counts.items() if meaning(column.body.words[word]) == odd)
    if is_mixed or (other in PLAIN and has_plain and times == 1):
        raise InputError(
            f"{column.locate(labels[odd])} does not go with {quoted(labels[other])}; mend it, "
            "list it in the option missing or, if the two are a coding, give the label of 1 in "
            f"the option ones{', or set the option header' * _is_on_top(column, labels[odd])}"
        )


def _constant_coding(column: Column, labels: dict[str, str], neighbours: list[Coding]) -> Coding:
    """A column with one label cannot show its coding, so it takes that of the other columns."""
    if not labels:
        return neighbours[0] if len(neighbours) == 1 else PLAIN
    ((key, text),) = labels.items()
    sharing = {
        bit: coding for coding in neighbours for bit in (0, 1) if meaning(coding[bit]) == key
    }
    if len(sharing) == 1:
        return sharing.popitem()[1]
    if not sharing:
        for zero, one in _STANDARD + _OPPOSITES:
            if key in (zero, one):
                return (text, one) if key == zero else (zero, text)
        if not is_number(key):
            return "0", text
    raise InputError(
        f"{column} holds only {quoted(text)}, which could be 0 or 1; "
        "see the options ones and ignore_columns"
    )


def _decode(column: Column, coding: Coding) -> NDArray[np.float64]:
    bits = _BITS if _is_standard(coding) else {meaning(text): i for i, text in enumerate(coding)}

    def bit(label: str) -> int:
        if meaning(label) not in bits:
            raise InputError(
                f"{column.locate(label)} is neither {quoted(coding[0])} nor {quoted(coding[1])}; "
                "mend it, or see the options missing and ones"
            )
        return bits[meaning(label)]

    return column.numbers(bit)


def _is_standard(coding: Coding) -> bool:
    return tuple(map(meaning, coding)) in _STANDARD


def _report(columns: Sequence[Column], codings: list[Coding], notes: list[str]) -> None:
    groups: dict[Coding, list[str]] = {}
    for column, coding in zip(columns, codings, strict=True):
        if not _is_standard(coding):
            groups.setdefault(coding, []).append(column.title)
    for (zero, one), titles in groups.items():
        notes.append(f"{counted('column', titles)}: {quoted(zero)} is 0 and {quoted(one)} is 1")
    if vacant := [column.title for column in columns if not column.counts]:
        notes.append(f"{counted('column', vacant)}: every value is missing")
