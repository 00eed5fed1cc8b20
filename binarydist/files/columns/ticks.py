"""Tick boxes: columns in which a mark means yes, and a blank means no.

Their coding has the empty text as its label of 0, so a model remembers what a blank means.
"""

from collections.abc import Mapping, Sequence, Set

from binarydist.errors import InputError
from binarydist.files.cells import counted, meaning, quoted
from binarydist.files.columns.column import Column
from binarydist.files.columns.labels import BITS, TICKS, denies, is_negative
from binarydist.variables import Coding

BLANK = ""
_CHECKS, _CROSSES = {"✓", "✔", "✔\ufe0f", "✅"}, {"✗", "✘", "❌"}  # a cross alone may be a tick
_TELLING_BLANKS = 3  # fewer may well be gaps in a constant column


def tick_coding(labels: Mapping[str, str], ones: Set[str] = frozenset()) -> Coding | None:
    """The coding of a column with these labels if a blank is no, or None if they allow none."""
    if not ones and all(map(is_negative, labels)):
        return BLANK, "1"
    for one in labels:
        # F is a word for no beside a tick, but not beside M.
        is_mark = one in TICKS or all(key == one or denies(key, one) for key in labels)
        coding = BLANK, labels[one]
        if (one in ones if ones else is_mark) and None not in (tick_bit(k, coding) for k in labels):
            return coding
    return None


def tick_bit(label: str, coding: Coding) -> int | None:
    """A label's value in a column of tick boxes, where people also type no, or another mark."""
    unticked = coding.index(BLANK)  # 1 in a flipped model
    key, mark = meaning(label), meaning(coding[1 - unticked])
    if key == mark or (key in TICKS and (mark in TICKS or key in BITS)):
        return 1 - unticked
    is_no = is_negative(key) or denies(key, mark) or (key in _CROSSES and mark in _CHECKS)
    return unticked if key == BLANK or is_no else None


def refuse_doubtful_gaps(
    columns: Sequence[Column], blank: Mapping[Column, str | None], notes: list[str]
) -> None:
    """With unticked boxes taken for gaps, every mean would be 1. Only the user can say.

    `blank` is the option's word for each column that no model has settled.
    """
    pairs = [column.meanings for column in columns if len(column.meanings) == 2]
    zeros_elsewhere = set(map(min, pairs)) - set(map(max, pairs)) - TICKS
    marked = [
        c
        for c, word in blank.items()
        if (word is None or (word == "no" and not c.blanks))
        and _holds_only_marks(c.meanings, zeros_elsewhere)
    ]
    has_no_zeros = {column for column in columns if column.meanings} <= set(marked)
    if doubtful := [column for column in marked if column.blanks]:
        if has_no_zeros or sum(column.blanks for column in doubtful) >= _TELLING_BLANKS:
            mark = quoted(next(iter(doubtful[0].meanings.values())))
            raise InputError(
                f"{_titles(doubtful)}: there are only blanks and marks such as {mark}, as in tick "
                "boxes. Set the option blank to no if a blank means no, or to missing if it means "
                "no answer"
            )
        notes.append(
            f"{_titles(doubtful)}: a blank was read as missing; "
            "for tick boxes, see the option blank"
        )
    elif sum(column.gaps for column in marked) >= _TELLING_BLANKS:
        # R writes NA for an unticked box, and SAS a full stop.
        advice = (
            f"{_titles([c for c in marked if c.gaps])}: every value is 1 or marked as missing. "
            "If those marks stand for unticked boxes, replace them with 0"
        )
        if has_no_zeros:
            raise InputError(f"{advice}; if not, set the option blank to missing")
        notes.append(advice)


def _titles(columns: Sequence[Column]) -> str:
    return counted("column", (column.title for column in columns))


def _holds_only_marks(labels: Mapping[str, str], zeros_elsewhere: set[str]) -> bool:
    if len(labels) == 1:
        (key,) = labels
        return not is_negative(key) and key not in zeros_elsewhere
    return bool(labels) and labels.keys() <= TICKS
