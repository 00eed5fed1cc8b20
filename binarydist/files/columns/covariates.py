"""Covariates: columns of numbers, or of categories."""

from collections import Counter
from typing import Any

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

_NUMBERS_FOR_A_SCALE = 5  # with fewer, 1, 2 and 3+ are categories


def read_covariate(column: Column, is_categorical: bool | None, notes: list[str]) -> NDArray[Any]:
    """Floats with NaN for a gap, or texts with None. A model may have settled which."""
    words = [label for label in column.labels if not is_number(label)]
    if len(gaps := np.flatnonzero(np.isnan(column.numbers(lambda label: 0)))):
        notes.append(
            f"{column}, a covariate, is missing in {counted('line', column.body.lines[gaps])}"
        )
    if is_categorical is None:
        is_categorical = bool(words) and len(column.labels) - len(words) < _NUMBERS_FOR_A_SCALE
        if is_categorical:
            levels = listing(map(quoted, sorted(set(_spellings(column).values()))))
            notes.append(f"{column} is a covariate with the categories {levels}")
    if is_categorical:
        spelling = _spellings(column)
        return np.array([spelling.get(folded(text)) for text in column.texts()], dtype=object)
    if words:
        raise InputError(
            f"{column.locate(words[0])} is not a number, as this covariate's other values are; "
            "mend it, or list it in the option missing"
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
