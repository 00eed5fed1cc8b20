"""The columns that an option names: by name, by number from 1, by range or by pattern."""

import re
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from itertools import groupby

from binarydist.errors import InputError
from binarydist.files.cells import folded, listing
from binarydist.files.columns.column import Column

_BETWEEN = re.compile(r"\.\.|[:–-]")


def named(columns: Iterable[Column], name: str) -> list[Column]:
    alike = [column for column in columns if column.name and folded(column.name) == folded(name)]
    return [column for column in alike if column.name == name] or alike


def find(columns: Sequence[Column], wanted: str | int, option: str) -> Column:
    """The column with this name or, failing that, with this number."""
    found = _called(columns, str(wanted))
    if len(found) != 1:
        raise InputError(
            f"the option {option} must name one column, or give its number from 1, "
            f"not {wanted!r}; the columns are {listing(column.title for column in columns)}"
        )
    return found[0]


def select(columns: Sequence[Column], items: Iterable[str], option: str) -> list[Column]:
    """The columns that these names, numbers, ranges, patterns and lists of them give, in order."""
    chosen: list[Column] = []
    for item in items:
        found = [] if _called(columns, item) else _range(columns, item) or _like(columns, item)
        if not found and "," in item and not _called(columns, item):
            found = select(columns, filter(None, map(str.strip, item.split(","))), option)
        chosen += found or [find(columns, item, option)]
    return list(dict.fromkeys(chosen))


def scoped(columns: Sequence[Column], item: str, option: str) -> tuple[list[Column], str]:
    """`columns=value` taken apart. A bare value is for every column."""
    wanted, equals, value = item.partition("=")
    return (select(columns, [wanted], option), value) if equals else (list(columns), item)


def as_ranges(columns: Iterable[Column]) -> list[str]:
    """Words that select these columns, such as 3-10 and 12."""
    numbers = sorted(column.position + 1 for column in columns)
    runs = ([n for _, n in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0]))
    return [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]


def _called(columns: Sequence[Column], wanted: str) -> list[Column]:
    return named(columns, wanted) or [c for c in columns if str(c.position + 1) == wanted.strip()]


def _range(columns: Sequence[Column], item: str) -> list[Column]:
    for sign in _BETWEEN.finditer(item):  # A name may hold such a sign itself.
        ends = _called(columns, item[: sign.start()]), _called(columns, item[sign.end() :])
        if list(map(len, ends)) == [1, 1]:
            first, last = sorted(end[0].position for end in ends)
            return [column for column in columns if first <= column.position <= last]
    return []


def _like(columns: Sequence[Column], pattern: str) -> list[Column]:
    # Survey programs put brackets in names, so only * and ? are special.
    wanted = folded(pattern).replace("[", "[[]")
    return [column for column in columns if fnmatchcase(folded(column.name), wanted)]
