"""Decide which of a column's labels is 0 and which is 1, where no model has said.

Only 0/1, no/yes, n/y and false/true speak for themselves. Any other pair is mapped by a rule that
does not depend on the order of the rows.
"""

from collections.abc import Sequence, Set
from fractions import Fraction

from binarydist.errors import InputError
from binarydist.files.cells import is_number, meaning, quoted
from binarydist.files.columns.column import Column
from binarydist.files.columns.labels import (
    BITS,
    OPPOSITES,
    STANDARD,
    denies,
    family,
    may_be_no_answer,
)
from binarydist.variables import PLAIN, Coding

_RARE = 0.05


def pair_coding(column: Column, ones: Set[str], pairs: Set[frozenset[str]]) -> Coding:
    """The coding that a column's own labels show. `pairs` are those of all the columns."""
    labels = column.meanings
    chosen = [key for key in labels if key in ones]
    if len(chosen) > 1:
        raise InputError(f"the option ones lists more than one label of {column}")
    if all(map(family, labels)) and all(BITS[key] for key in chosen):
        return standard_coding(column)
    if len(labels) > 2:
        raise _too_many(column)
    if chosen:
        other = next((text for key, text in labels.items() if key not in ones), None)
        return (other or ("1" if chosen == ["0"] else "0"), labels[chosen[0]])
    _refuse_stray(column, pairs)
    first, second = _in_order(*labels)
    return labels[first], labels[second]


def standard_coding(column: Column) -> Coding:
    """For labels that all speak for themselves, the plainest pair among them."""
    labels = column.meanings
    zero, one = next(pair for pair in STANDARD if labels.keys() & set(pair))
    return PLAIN if zero == "0" else (labels.get(zero, zero), labels.get(one, one))


def constant_coding(column: Column, neighbours: Sequence[Coding]) -> Coding:
    """A column with one label cannot show its coding, so it takes that of the other columns."""
    if not column.meanings:
        return neighbours[0] if len(neighbours) == 1 else PLAIN
    ((key, text),) = column.meanings.items()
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


def _in_order(a: str, b: str) -> tuple[str, str]:
    if is_number(a) and is_number(b):
        return (a, b) if Fraction(a) < Fraction(b) else (b, a)
    for zero, one in ((a, b), (b, a)):
        if denies(zero, one):
            return zero, one
    return min(a, b), max(a, b)


def _too_many(column: Column) -> InputError:
    labels = column.meanings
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


def _refuse_stray(column: Column, pairs: Set[frozenset[str]]) -> None:
    """Refuse a pair that is more likely a constant column with a slip in it than a coding."""
    labels = column.meanings
    a, b = labels
    if denies(a, b) or denies(b, a):
        return
    odd, other = max((b, a), (a, b), key=lambda two: (may_be_no_answer(*two), not family(two[0])))
    has_plain = frozenset(PLAIN) in pairs
    is_mixed = is_number(a) != is_number(b) or (family(other) and other.isalpha() and other[1:])
    times = sum(n for word, n in column.counts.items() if meaning(column.body.words[word]) == odd)
    is_rare = times == 1 or ((other, odd) != ("1", "2") and times < _RARE * len(column.cells))
    is_coded_elsewhere = has_plain or any(other in pair and odd not in pair for pair in pairs)
    is_gap = may_be_no_answer(odd, other) and (is_coded_elsewhere or not is_number(odd))
    if is_mixed or is_gap or (other in PLAIN and has_plain and is_rare):
        raise InputError(
            f"{column.locate(labels[odd])} does not go with {quoted(labels[other])}; mend it, "
            "list it in the option missing or, if the two are a coding, give the label of 1 in "
            f"the option ones{', or set the option header' * _is_on_top(column, labels[odd])}"
        )
