"""Turn a table's variables into 0 and 1, and report each coding that needs it.

A column's coding is the first of these that it has: a model's, that of tick boxes, the one that
its own labels show, and that of the other columns.
"""

from collections.abc import Callable, Mapping, Set
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from binarydist.errors import InputError
from binarydist.files.cells import counted, is_number, listing, meaning, quoted, with_value
from binarydist.files.columns import ticks
from binarydist.files.columns.column import Column
from binarydist.files.columns.labels import BITS, denies, family, is_standard
from binarydist.files.columns.pairs import constant_coding, pair_coding, standard_coding
from binarydist.files.columns.selection import as_ranges
from binarydist.files.columns.ticks import BLANK, tick_bit, tick_coding
from binarydist.variables import PLAIN, Coding

_MOST_NAMED = 60
_Found = TypeVar("_Found")


class Said(NamedTuple):
    """What a model, or the options, say of one column."""

    coding: Coding | None
    ones: Set[str]
    blank: str | None


def code_columns(
    said: Mapping[Column, Said], notes: list[str]
) -> tuple[NDArray[np.float64], list[Coding]]:
    """The values of the variables, and their codings."""
    columns = _Columns(list(said))
    labels = columns.each(lambda c: c.meanings)
    pairs = {frozenset(found) for found in labels.values() if len(found) == 2}
    own = columns.each(lambda c: _own_coding(c, said[c], pairs, notes))
    if not columns.faults:
        blank = {c: said[c].blank for c in said if said[c].coding is None}
        ticks.refuse_doubtful_gaps(list(said), blank, notes)
    neighbours = [pair for pair in dict.fromkeys(own.values()) if pair and BLANK not in pair]
    codings = columns.each(lambda c: own[c] or constant_coding(c, neighbours))
    bits = columns.each(lambda c: _bits(c, codings[c], said[c].blank))
    columns.refuse_faults()
    _report(said, codings, notes)
    return _values(bits), list(codings.values())


class _Columns:
    """Takes columns through several steps, and gathers their faults for one refusal."""

    def __init__(self, columns: list[Column]) -> None:
        self.columns = columns
        self.faults: dict[Column, InputError] = {}

    def each(self, step: Callable[[Column], _Found]) -> dict[Column, _Found]:
        """The step's result for each column that has had no fault so far."""
        found = {}
        for column in self._sound():
            try:
                found[column] = step(column)
            except InputError as error:
                self.faults[column] = error
        return found

    def refuse_faults(self) -> None:
        faulty = [column for column in self.columns if column in self.faults]
        if len(faulty) == 1:
            raise self.faults[faulty[0]]
        if faulty:
            others = as_ranges(self._sound())
            advice = f" To read only the others, give the option {with_value('columns', others)}."
            raise InputError(
                f"{len(faulty)} columns cannot be read as binary: "
                f"{listing((column.title for column in faulty), _MOST_NAMED)}."
                f"{advice if others else ''} The first fault: {self.faults[faulty[0]]}"
            )

    def _sound(self) -> list[Column]:
        return [column for column in self.columns if column not in self.faults]


def _own_coding(
    column: Column, said: Said, pairs: Set[frozenset[str]], notes: list[str]
) -> Coding | None:
    """A column's coding, or None if it has too few labels to show one."""
    labels = column.meanings
    ones = said.ones & labels.keys()
    known = None if ones else said.coding
    if known and BLANK in known:
        return known
    if said.blank == "no" and (column.blanks or (len(labels) < 2 and not known)):
        if is_standard(known or PLAIN) and (coding := tick_coding(labels, ones)):
            return coding
        notes.append(f"{column} has no label that means no, so its blanks were read as missing")
    if known:
        return _as_spelled(column, known, notes)
    return pair_coding(column, ones, pairs) if len(labels) > 1 or ones else None


def _as_spelled(column: Column, known: Coding, notes: list[str]) -> Coding:
    """A model's coding, or the file's own where its labels speak for themselves."""
    labels = column.meanings
    if labels and is_standard(known) and all(map(family, labels)):
        return standard_coding(column)
    if labels and labels.keys() <= set(PLAIN) and not any(map(is_number, known)):
        notes.append(f"{column} holds 0 and 1 in place of {listing(map(quoted, known))}")
        return PLAIN
    return known


def _bits(column: Column, coding: Coding, blank: str | None) -> dict[str, float]:
    """The value of each label of a column, and of a blank."""
    plain = BITS if is_standard(coding) else {meaning(text): i for i, text in enumerate(coding)}
    bits = {BLANK: coding.index(BLANK) if BLANK in coding and blank != "missing" else np.nan}
    for label in column.labels:
        bit = tick_bit(label, coding) if BLANK in coding else plain.get(meaning(label))
        if bit is None:
            zero, one = (quoted(text) if text else "blank" for text in coding)
            raise InputError(
                f"{column.locate(label)} is neither {zero} nor {one}; "
                "mend it, or see the options missing and ones"
            )
        bits[label] = bit
    return bits


def _values(bits: Mapping[Column, Mapping[str, float]]) -> NDArray[np.float64]:
    values = np.empty((len(next(iter(bits)).cells), len(bits)))
    for j, (column, bit) in enumerate(bits.items()):
        values[:, j] = column.numbers(bit.__getitem__, bit[BLANK])
    return values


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
            note += f"; to turn that round, give the option {with_value('ones', words)}"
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
