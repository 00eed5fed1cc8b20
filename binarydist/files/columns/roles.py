"""Tell a table's variables from its index and its counts, and match them to a model's.

A column is set aside only on evidence that it is no variable with a slip in it.
"""

import re
from collections.abc import Sequence, Set
from itertools import pairwise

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
)
from binarydist.files.columns.column import Column
from binarydist.files.columns.selection import named
from binarydist.files.grid import Grid
from binarydist.variables import Variables

_INDEX_NAME = re.compile(
    r"#|unnamed: 0|(.*[ _.-])?id|idx|index|row(names?)?|name|nr\.?|no\.?|case|subject"
    r"|respondent|participant|patient|student|sample"
)
_COUNT_NAME = re.compile(r"counts?|freq|frequency|frequencies")
_ROWS_FOR_AN_INDEX = 5  # fewer distinct labels may be a variable with strays


def columns_of(
    body: Grid, names: list[str] | None, missing: Set[str], notes: list[str]
) -> list[Column]:
    """The table's columns, without those that have neither a name nor a cell."""
    is_filled = body.cells.max(axis=0) > 0
    filled = np.flatnonzero(is_filled).tolist() or [0, int(body.widths.max()) - 1]
    if names and names[0] and len(names) == filled[-1]:
        first = Column(body, 0, "", missing, is_corner=True)
        if not _is_index(first):
            raise InputError(
                f"the header has {len(names)} names, but the rows have {len(names) + 1} cells"
            )
        names = ["", *names]  # R writes no name above the names of the rows
    padded = [*(names or []), *[""] * len(is_filled)]
    corner = filled[0] if names and not padded[filled[0]] else None
    columns = [Column(body, j, padded[j], missing, j == corner) for j in range(len(is_filled))]
    if names:
        kept = [column for column in columns if column.name or is_filled[column.position]]
    else:
        kept = columns[filled[0] : filled[-1] + 1]
    blank = sorted(set(range(body.widths.max())) - {column.position for column in kept})
    if blank:
        notes.append(f"skipped {counted('blank column', (j + 1 for j in blank))}")
    return kept


def count_column(columns: Sequence[Column], notes: list[str]) -> Column | None:
    """The column that says how often each row was seen, if there plainly is one."""
    found = [column for column in columns if _holds_counts(column)]
    if len(found) > 1:
        raise InputError(f"{listing(found)} could each hold the counts; set the option weights")
    for column in found:
        for label in filter(THOUSANDS.fullmatch, column.labels):
            raise InputError(
                f"{column.locate(label)} may be in thousands; remove the separator or, "
                "if it is a decimal, set the option weights"
            )
        notes.append(f"{column} holds counts, which were read as the weights of the rows")
    return found[0] if found else None


def _holds_counts(column: Column) -> bool:
    numbers = list(filter(is_number, column.labels))
    if folded(column.name) == "n":  # as likely the name of a variable, so the values must show it
        large = [label for label in numbers if label.isdecimal() and label not in ("0", "1", "2")]
        return len(numbers) == len(column.labels) and len(large) > 1
    return bool(numbers and _COUNT_NAME.fullmatch(folded(column.name)))


def read_weights(column: Column, values: NDArray[np.float64]) -> NDArray[np.float64]:
    """A column of numbers, none of them negative or missing."""

    def weight(label: str) -> float:
        if "," in label and THOUSANDS.fullmatch(label):
            raise InputError(f"{column.locate(label)} may be in thousands or a decimal; retype it")
        value = nearest_float(label)
        if not 0 <= value < np.inf:
            raise InputError(f"{column.locate(label)} is not a weight: a number from 0 up")
        return value

    weights = column.numbers(weight)
    for row in np.flatnonzero(np.isnan(weights)):
        raise InputError(
            f"{column}, row {row + 1} (line {column.body.lines[row]}): the weight is missing"
        )
    if len(weights) > 2 and np.isnan(values[-1]).all() and weights[-1] == weights[:-1].sum():
        raise InputError(
            f"line {column.body.lines[-1]} holds only the total of {column}; "
            "leave it out with the option ignore_lines"
        )
    return weights


def without_index(columns: Sequence[Column], notes: list[str]) -> list[Column]:
    """The columns other than those that name or number the rows."""
    first = columns[0] if columns else None
    index = [
        column
        for column in columns
        if (column is first or _has_index_name(column)) and _is_index(column)
    ]
    notes.extend(f"{column} is an index of the rows, not a variable" for column in index)
    return [column for column in columns if column not in index]


def _has_index_name(column: Column) -> bool:
    name = re.sub(r"(?<=[a-z])I[Dd]$", " id", column.name)
    return bool(_INDEX_NAME.fullmatch(folded(name)))


def _is_index(column: Column) -> bool:
    labels, n = column.labels, int(np.count_nonzero(column.body.cells.any(axis=1)))
    is_distinct = len(labels) == n
    if column.is_corner or folded(column.name) in ("id", "index", "unnamed: 0"):
        return is_distinct or len(labels) >= _ROWS_FOR_AN_INDEX
    if _has_index_name(column):
        return (is_distinct and n > 2) or len(labels) >= _ROWS_FOR_AN_INDEX
    if not is_distinct or (column.name and n < _ROWS_FOR_AN_INDEX):
        return False
    if not any(map(is_number, labels)):
        return n >= _ROWS_FOR_AN_INDEX
    # Other distinct numbers may be counts, and 0, 1, 2 alone may be a stray 2.
    texts = [text for text in column.texts() if text]
    if not all(text.isdecimal() and len(text) < 19 for text in texts):
        return False
    return n > 2 + (texts[0] == "0") and all(b == a + 1 for a, b in pairwise(map(int, texts)))


def variable_names(columns: Sequence[Column], notes: list[str]) -> tuple[str, ...]:
    """The names in the header, with x1, x2, … for those that it lacks."""
    names = [column.name or f"x{j}" for j, column in enumerate(columns, 1)]
    if any(column.name for column in columns):
        unnamed = [(c, name) for c, name in zip(columns, names, strict=True) if not c.name]
        notes.extend(f"{column} has no name, and is called {name!r}" for column, name in unnamed)
    return Variables.named(len(names), names).names


def matched(columns: Sequence[Column], names: Sequence[str], notes: list[str]) -> list[Column]:
    """The column of each of a model's variables, by name where both sides have names."""
    by_fold: dict[str, list[Column]] = {}
    for column in columns:
        by_fold.setdefault(folded(column.name), []).append(column)
    found = [named(by_fold.get(folded(name), []), name) for name in names]
    has_default_names = tuple(names) == Variables.named(len(names)).names
    if not any(column.name for column in columns) or (has_default_names and not any(found)):
        columns = columns if len(columns) == len(names) else without_index(columns, notes)
        if len(columns) != len(names):
            raise InputError(
                f"the model has {len(names)} variables and the file {len(columns)} columns, with "
                "no names to match them by; see the options header and ignore_columns"
            )
        notes.append("there are no names to match by, so the columns were taken in order")
        return list(columns)
    if lacking := [quoted(name) for name, hits in zip(names, found, strict=True) if not hits]:
        raise InputError(
            f"the file lacks the model's {counted('column', lacking)}; "
            f"it has {listing(column.title for column in columns)}"
        )
    for name, hits in zip(names, found, strict=True):
        if len(hits) > 1:
            raise InputError(f"the name {name!r} is repeated")
    chosen = [hits[0] for hits in found]
    if len(set(chosen)) < len(chosen):
        raise InputError("two of the model's names differ only in case, and match one column")
    if extra := [column.title for column in columns if column not in chosen]:
        notes.append(f"the model has no variable for {counted('column', extra)}")
    return chosen
