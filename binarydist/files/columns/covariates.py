"""Covariates: columns of numbers, or of categories."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import filterfalse
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from binarydist.errors import InputError
from binarydist.files.cells import (
    THOUSANDS,
    counted,
    folded,
    is_number,
    listing,
    nearest_float,
    quoted,
    with_value,
)
from binarydist.files.columns.column import Column
from binarydist.files.columns.ticks import BLANK, tick_bit, tick_coding
from binarydist.variables import Coding

UNTICKED = "(blank)"  # a level, so that a model remembers what a blank means; it sorts first

_NUMBERS_FOR_A_SCALE = 5  # with fewer, 1, 2 and 3+ are categories
_MOST_CODES = 12
_MONEY = "[$€£¥₹]"
_AMOUNT_OR_DATE = re.compile(
    rf"[-−]?{_MONEY}? ?[-−]?\d[\d.,'’ ]*({_MONEY}|%)?"
    r"|\d{1,4}[-/]\d\d?[-/]\d{1,4}([ t][\d:.]+z?)?"
)


class Hints(NamedTuple):
    """What the options say of one covariate."""

    is_categorical: bool = False
    blank_is_no: bool = False


def covariate_values(
    hints: Mapping[Column, Hints], levels: Mapping[str, Sequence[str]], notes: list[str]
) -> dict[str, NDArray[Any]]:
    """By name, floats with NaN for a gap, or texts with None. `levels` are a model's."""
    known = {folded(name): name for name in levels}
    found = {}
    for column, hint in hints.items():
        name = known.get(folded(column.name), column.name) or str(column)
        found[name] = values = _read(column, hint, levels.get(name), notes)
        is_gap = np.equal(values, np.array(None)) if values.dtype == object else np.isnan(values)
        if is_gap.any():
            lines = counted("line", column.body.lines[is_gap])
            notes.append(f"{column}, a covariate, is missing in {lines}")
    return found


def _read(
    column: Column, hints: Hints, levels: Sequence[str] | None, notes: list[str]
) -> NDArray[Any]:
    if levels is not None:
        if UNTICKED in levels and len(marks := set(levels) - {UNTICKED}) == 1:
            return _box(column, (BLANK, marks.pop()))
        return _categories(column) if levels else _numbers(column)
    if hints.blank_is_no and column.blanks and (coding := tick_coding(column.meanings)):
        notes.append(f"{column} is a covariate that compares {quoted(coding[1])} with a blank")
        return _box(column, coding)
    if hints.is_categorical or _holds_categories(column):
        shown = listing(map(quoted, sorted(set(_spellings(column).values()))))
        notes.append(f"{column} is a covariate with the categories {shown}")
        return _categories(column)
    values = _numbers(column)
    _note_other_readings(column, values, notes)
    return values


def _holds_categories(column: Column) -> bool:
    words = [label for label in column.labels if not is_number(label)]
    amounts = [word for word in words if _AMOUNT_OR_DATE.fullmatch(folded(word))]
    if len(amounts) >= _NUMBERS_FOR_A_SCALE:
        raise InputError(
            f"{column.locate(amounts[0])} is an amount or a date, but no plain number; write this "
            f"covariate as plain numbers, or give the option {_as_categories(column)}"
        )
    return bool(words) and len(column.labels) - len(words) < _NUMBERS_FOR_A_SCALE


def _note_other_readings(column: Column, values: NDArray[np.float64], notes: list[str]) -> None:
    distinct = np.unique(values[~np.isnan(values)])
    if 2 < len(distinct) <= _MOST_CODES and (distinct % 1 == 0).all():
        notes.append(
            f"{column} is a covariate with one slope; if its numbers are codes, "
            f"give the option {_as_categories(column)}"
        )
    pointed = [label for label in column.labels if "." in label]
    has_hundreds = any(len(label) == 3 for label in column.labels)
    if pointed and has_hundreds and all(map(THOUSANDS.fullmatch, pointed)):
        notes.append(f"{column.locate(pointed[0])} was read as a decimal, and not as thousands")


def _as_categories(column: Column) -> str:
    return with_value("categories", [column.name or str(column.position + 1)])


def _box(column: Column, coding: Coding) -> NDArray[Any]:
    levels = {0: UNTICKED, 1: coding[1], None: None}
    level = {label: levels[tick_bit(label, coding)] or label for label in [BLANK, *column.labels]}
    return np.array([level.get(text) for text in column.texts()], dtype=object)


def _categories(column: Column) -> NDArray[Any]:
    spelling = _spellings(column)
    return np.array([spelling.get(folded(text)) for text in column.texts()], dtype=object)


def _numbers(column: Column) -> NDArray[np.float64]:
    for word in filterfalse(is_number, column.labels):
        raise InputError(
            f"{column.locate(word)} is not a number, as this covariate's other values are; "
            "mend it, or see the options missing and categories"
        )
    _refuse_doubtful_commas(column)
    return column.numbers(lambda label: _finite(column, label))


def _spellings(column: Column) -> dict[str, str]:
    """For labels that differ only in case or spacing, the commonest."""
    counts = Counter(dict(zip(column.labels, column.counts.values(), strict=True)))
    return {folded(label): label for label, _ in reversed(counts.most_common())}


def _refuse_doubtful_commas(column: Column) -> None:
    with_comma = [label for label in column.labels if "," in label]
    has_points = any("." in label for label in column.labels)
    if with_comma and (has_points or all(THOUSANDS.fullmatch(x.lstrip("-−")) for x in with_comma)):
        raise InputError(
            f"{column.locate(with_comma[0])} may be in thousands or a decimal; "
            "write this covariate with no comma"
        )


def _finite(column: Column, label: str) -> float:
    value = nearest_float(label)
    if not np.isfinite(value):
        raise InputError(f"{column.locate(label)} is not a finite number")
    return value
