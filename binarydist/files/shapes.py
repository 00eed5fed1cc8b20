"""Recognise data of the right kind in the wrong shape, so that a refusal can say what is needed."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from binarydist.errors import InputError
from binarydist.files.cells import MISSING, folded, meaning, quoted
from binarydist.files.columns.labels import TICKS, family
from binarydist.files.grid import Grid

_NEEDED = "a table needs one row for each observation, and one yes/no column for each variable"
_ROWS_EXAMINED = 2000
_WIDEST_LONG_FORM = 5
_ITEM_NAME = re.compile(r"(item|question|variable|var|feature|gene|product|symptom)([ _]?id)?")


@contextmanager
def explaining_shape(grid: Grid) -> Iterator[None]:
    """Lead a refusal with the shape of the data, where that is its likely cause."""
    try:
        yield
    except InputError as error:
        if advice := _wrong_shape(grid):
            error.args = (f"{advice}. Read as it stands: {error}",)
        raise


def refuse_items_as_variable(grid: Grid, names: Sequence[str]) -> None:
    """With just two items, the column that names them would pass for a binary variable."""
    if (items := list(filter(_is_item_name, names))) and _long_form(_first_rows(grid)):
        raise InputError(
            f"column {quoted(items[0])} would be a variable; if it is one, list it in the option "
            "columns"
        )


def _first_rows(grid: Grid) -> list[list[str]]:
    return [row for i in range(min(len(grid), _ROWS_EXAMINED)) if (row := grid.row(i))]


def _wrong_shape(grid: Grid) -> str | None:
    """What shape the data seem to have, and how to get the right one."""
    rows = _first_rows(grid)
    if len(rows) < 3:
        return None
    if roles := _long_form(rows):
        who, what = roles
        return (
            f"there seems to be a row for each pair of {who} and {what}, but {_NEEDED}. Pivot it "
            f"first, with {who} as the rows and {what} as the columns: a spreadsheet's pivot "
            "table or pandas' pivot does that"
        )
    if _are_lists(rows) or any(_are_lists(_split(rows[1:], j)) for j in range(len(rows[0]))):
        return (
            f"each line seems to list the items that it has, but {_NEEDED}. Make a column for each "
            "item, with 1 where a line has it and 0 elsewhere: pandas' str.get_dummies does that"
        )
    return None


def _is_item_name(name: str) -> bool:
    """Whether a column of this name says which variable a row is about."""
    return bool(_ITEM_NAME.fullmatch(folded(name)))


def _long_form(rows: list[list[str]]) -> tuple[str, str] | None:
    """The two columns whose labels recur, though no pair of them does."""
    width = len(rows[0])
    if not 2 <= width <= _WIDEST_LONG_FORM or any(len(row) > width for row in rows):
        return None
    header, *body = (row + [""] * (width - len(row)) for row in rows)
    columns = list(zip(*body, strict=True))
    keys = [j for j, column in enumerate(columns) if _is_key(column, header[j])]
    if len(keys) < 2 or width - len(keys) > 2:
        return None
    i, j = keys[:2]
    if len(set(zip(columns[i], columns[j], strict=True))) < 0.98 * len(body):
        return None
    has_names = header[j] not in columns[j]
    who, what = (quoted(header[k]) if has_names else f"column {k + 1}" for k in (i, j))
    return (what, who) if _is_item_name(header[i]) else (who, what)


def _is_key(column: tuple[str, ...], name: str) -> bool:
    labels = {meaning(cell) for cell in column}
    is_answer = all(family(label) or label in MISSING for label in labels)
    return (
        "" not in labels
        and 1 < len(labels) < len(column)
        and (_is_item_name(name) or not is_answer)
    )


def _split(rows: list[list[str]], j: int) -> list[list[str]]:
    return [re.split(r"\s*[;,|]\s*", row[j]) for row in rows if len(row) > j and row[j]]


def _are_lists(rows: list[list[str]]) -> bool:
    """Whether rows differ in length, repeat nothing within, and share items in any position."""
    if len({len(row) for row in rows}) < 2:
        return False
    if any("" in row or len(set(row[1:])) < len(row[1:]) for row in rows):
        return False
    items = Counter(item for row in rows for item in row)
    answers = sum(n for item, n in items.items() if family(meaning(item)) or folded(item) in TICKS)
    places = Counter(item for item, _ in {(x, j) for row in rows for j, x in enumerate(row)})
    moving = [item for item, n in places.items() if n > 1]
    return len(items) > 2 and bool(moving) and 2 * answers < items.total()
