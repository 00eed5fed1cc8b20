"""Decide which label of a column is 0 and which is 1.

Only 0/1, no/yes, n/y and false/true speak for themselves. Any other pair is mapped by a rule that
does not depend on the order of the rows, and the mapping is reported.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from binarydist.errors import InputError
from binarydist.files.cells import counted, is_number, listing, meaning, quoted
from binarydist.files.columns.column import Column
from binarydist.files.columns.labels import (
    BITS,
    NO_ANSWER,
    OPPOSITES,
    STANDARD,
    denies,
    family,
    is_standard,
)
from binarydist.files.columns.selection import as_ranges
from binarydist.files.columns.ticks import BLANK, refuse_doubtful_blanks, tick_bit, tick_coding
from binarydist.variables import PLAIN, Coding

_SPREADSHEET_ERROR = re.compile(r"#[a-z/0]+[!?]|#+")
_MOST_SPELLINGS = 100
_MOST_NAMED = 60
_RARE = 0.05


class Said(NamedTuple):
    """What a model, or the options, say of one column."""

    coding: Coding | None
    ones: Set[str]
    blank: str | None


def code_columns(
    columns: Mapping[Column, Said], notes: list[str]
) -> tuple[NDArray[np.float64], list[Coding]]:
    """The values of the variables, and their codings."""
    faults = _Faults()
    labels: dict[Column, dict[str, str]] = {}
    for column in columns:
        with faults.noted(column):
            labels[column] = _labels(column)
    has_plain = any(found.keys() == set(PLAIN) for found in labels.values())
    codings: dict[Column, Coding] = {}
    for column, found in labels.items():
        with faults.noted(column):
            if coding := _own_coding(column, found, columns[column], has_plain, notes):
                codings[column] = coding
    neighbours = [coding for coding in dict.fromkeys(codings.values()) if BLANK not in coding]
    undecided = [c for c in labels if columns[c].blank is None and columns[c].coding is None]
    if not faults:
        refuse_doubtful_blanks(undecided, labels, notes)
    values = np.empty((len(next(iter(columns)).cells), len(columns)))
    for j, column in enumerate(columns):
        if column not in faults:
            with faults.noted(column):
                if column not in codings:
                    codings[column] = _constant_coding(column, labels[column], neighbours)
                values[:, j] = _decode(column, codings[column], columns[column].blank)
    faults.refuse(list(columns))
    _report(columns, codings, notes)
    return values, [codings[column] for column in columns]


class _Faults(dict[Column, InputError]):
    """What is wrong with each column, gathered so that one refusal can name them all."""

    @contextmanager
    def noted(self, column: Column) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self[column] = error

    def refuse(self, columns: Sequence[Column]) -> None:
        faulty = [column for column in columns if column in self]
        if len(faulty) == 1:
            raise self[faulty[0]]
        if faulty:
            others = as_ranges(column for column in columns if column not in self)
            advice = f" To read only the others, give the option {_words('columns', others)}."
            raise InputError(
                f"{len(faulty)} columns cannot be read as binary: "
                f"{listing((column.title for column in faulty), _MOST_NAMED)}."
                f"{advice if others else ''} The first fault: {self[faulty[0]]}"
            )


def _own_coding(
    column: Column, labels: dict[str, str], said: Said, has_plain: bool, notes: list[str]
) -> Coding | None:
    """The coding that a column has without regard to its neighbours, if any."""
    ones = said.ones & labels.keys()
    known = None if ones else said.coding
    if known and BLANK in known:
        return known
    if said.blank == "no" and (column.blanks or (len(labels) < 2 and not known)):
        ticked = {key: text for key, text in labels.items() if key in ones} or labels
        coding = tick_coding(ticked) if is_standard(known or PLAIN) else None
        if coding and all(tick_bit(key, coding) is not None for key in labels):
            return coding
        notes.append(f"{column} has no label that means no, so its blanks were read as missing")
    if known:
        return _as_spelled(column, labels, known, notes)
    return _coding(column, labels, ones, has_plain) if len(labels) > 1 or ones else None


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
    if all(map(family, labels)) and all(BITS[key] for key in chosen):
        zero, one = STANDARD[min(STANDARD.index(family(key) or PLAIN) for key in labels)]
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
    if labels and is_standard(known) and all(map(family, labels)):
        return _coding(column, labels, set(), has_plain=False)
    if labels and labels.keys() <= set(PLAIN) and not any(map(is_number, known)):
        notes.append(f"{column} holds 0 and 1 in place of {listing(map(quoted, known))}")
        return PLAIN
    return known


def _in_order(a: str, b: str) -> tuple[str, str]:
    if is_number(a) and is_number(b):
        return (a, b) if Fraction(a) < Fraction(b) else (b, a)
    for zero, one in ((a, b), (b, a)):
        if denies(zero, one):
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
    if denies(a, b) or denies(b, a):
        return
    odd = max((b, a), key=lambda key: (bool(NO_ANSWER.fullmatch(key)), not family(key)))
    other = a if odd == b else b
    is_mixed = is_number(a) != is_number(b) or (family(other) and other.isalpha() and other[1:])
    times = sum(n for word, n in column.counts.items() if meaning(column.body.words[word]) == odd)
    is_rare = times == 1 or ((other, odd) != ("1", "2") and times < _RARE * len(column.cells))
    is_gap = bool(NO_ANSWER.fullmatch(odd)) and (has_plain or not is_number(odd))
    if is_mixed or is_gap or (other in PLAIN and has_plain and is_rare):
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
        for zero, one in STANDARD + OPPOSITES:
            if key in (zero, one):
                return (text, one) if key == zero else (zero, text)
        if not is_number(key):
            return "0", text
    raise InputError(
        f"{column} holds only {quoted(text)}, which could be 0 or 1; "
        "see the options ones and ignore_columns"
    )


def _decode(column: Column, coding: Coding, blank: str | None) -> NDArray[np.float64]:
    bits = BITS if is_standard(coding) else {meaning(text): i for i, text in enumerate(coding)}

    def bit(label: str) -> int:
        found = tick_bit(label, coding) if BLANK in coding else bits.get(meaning(label))
        if found is None:
            zero, one = (quoted(text) if text else "blank" for text in coding)
            raise InputError(
                f"{column.locate(label)} is neither {zero} nor {one}; "
                "mend it, or see the options missing and ones"
            )
        return found

    has_value = BLANK in coding and blank != "missing"
    return column.numbers(bit, coding.index(BLANK) if has_value else np.nan)


def _report(
    columns: Mapping[Column, Said], codings: Mapping[Column, Coding], notes: list[str]
) -> None:
    groups: dict[Coding, list[Column]] = {}
    for column, said in columns.items():
        coding = codings[column]
        if not is_standard(coding) and not (BLANK in coding and said.blank == "missing"):
            groups.setdefault(coding, []).append(column)
    for coding, group in groups.items():
        zero, one = (quoted(text) if text else "a blank" for text in coding)
        note = f"{counted('column', (c.title for c in group))}: {zero} is 0 and {one} is 1"
        is_ours = not any(columns[c].coding or columns[c].ones for c in group)
        if is_ours and (words := _turning_words(coding, group, list(columns))):
            note += f"; to turn that round, give the option {_words('ones', words)}"
        notes.append(note)
    if vacant := [c.title for c in columns if not c.counts and BLANK not in codings[c]]:
        notes.append(f"{counted('column', vacant)}: every value is missing")


def _turning_words(coding: Coding, group: list[Column], columns: list[Column]) -> list[str]:
    """The option ones that would reverse a coding, if it was only a guess."""
    zero, one = map(meaning, coding)
    holding = [column for column in columns if zero in map(meaning, column.labels)]
    if zero == BLANK or denies(zero, one) or not set(holding) & set(group):
        return []
    if set(holding) <= set(group):
        return [coding[0]]
    return [f"{c.name or c.position + 1}={coding[0]}" for c in group if c in holding]


def _words(option: str, words: list[str]) -> str:
    """An option with its value, as Python takes it. The command line respells this."""
    return f"{option}={words[0] if len(words) == 1 else words!r}"
