"""Tick boxes: columns in which a mark means yes, and a blank means no.

Their coding has the empty text as its label of 0, so a model remembers what a blank means.
"""

from collections.abc import Mapping, Sequence

from binarydist.errors import InputError
from binarydist.files.cells import counted, meaning, quoted
from binarydist.files.columns.column import Column
from binarydist.files.columns.labels import BITS, TICKS, denies, is_negative
from binarydist.variables import Coding

BLANK = ""
_TELLING_BLANKS = 3  # fewer may well be gaps in a constant column


def tick_coding(labels: Mapping[str, str]) -> Coding | None:
    """The coding of a column with these labels if a blank is no, or None if one of two is no."""
    marks = [key for key in labels if not is_negative(key)]
    if not marks:
        return BLANK, "1"
    if len(labels) == 1 or set(marks) <= TICKS:
        return BLANK, labels[marks[0]]
    for one in marks:
        if all(key == one or denies(key, one) for key in labels):
            return BLANK, labels[one]
    return None


def tick_bit(label: str, coding: Coding) -> int | None:
    """A label's value in a column of tick boxes, where people also type no, or another mark."""
    unticked = coding.index(BLANK)  # 1 in a flipped model
    key, mark = meaning(label), meaning(coding[1 - unticked])
    if key == mark or (key in TICKS and (mark in TICKS or key in BITS)):
        return 1 - unticked
    return unticked if key == BLANK or is_negative(key) or denies(key, mark) else None


def refuse_doubtful_blanks(
    undecided: Sequence[Column], labels: Mapping[Column, Mapping[str, str]], notes: list[str]
) -> None:
    """With blanks taken for gaps, every mean of tick boxes would be 1. Only the user can say."""
    seconds = {max(found) for found in labels.values() if len(found) == 2}
    firsts = {min(found) for found in labels.values() if len(found) == 2}
    ticked = [c for c in undecided if _holds_only_marks(labels[c], firsts - seconds - TICKS)]
    doubtful = [column for column in ticked if column.blanks]
    if not doubtful:
        return
    which = counted("column", (column.title for column in doubtful))
    mark = quoted(next(iter(labels[doubtful[0]].values())))
    has_no_zeros = all(column in ticked or not found for column, found in labels.items())
    if has_no_zeros or sum(column.blanks for column in doubtful) >= _TELLING_BLANKS:
        raise InputError(
            f"{which}: there are only blanks and marks such as {mark}, as in tick boxes. Set the "
            "option blank to no if a blank means no, or to missing if it means no answer"
        )
    notes.append(f"{which}: a blank was read as missing; for tick boxes, see the option blank")


def _holds_only_marks(labels: Mapping[str, str], zeros_elsewhere: set[str]) -> bool:
    if len(labels) == 1:
        (key,) = labels
        return not is_negative(key) and key not in zeros_elsewhere
    return bool(labels) and labels.keys() <= TICKS
