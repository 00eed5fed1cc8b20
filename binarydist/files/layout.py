"""Find a table's title, header and rows.

A header cannot be told by its look: "y" is a name in one file and a value in the next. So a row
is judged against the rows below it. One that is in doubt counts as data, where a wrong guess
ends in an error and not in a lost row.
"""

from collections.abc import Sequence, Set
from dataclasses import dataclass
from functools import cache

import numpy as np

from binarydist.errors import InputError
from binarydist.files.cells import TOTAL, counted, folded, is_number, meaning, quoted
from binarydist.files.columns.labels import TICKS, family
from binarydist.files.exports import survey_header
from binarydist.files.grid import Grid

_MOST_TITLE_ROWS = 50
_ROWS_COMPARED = 200


@dataclass(frozen=True)
class _Row:
    """One of the first rows, and how many of its cells belong with those below, or cannot."""

    line: int
    cells: list[str]
    width: int
    alike: int
    foreign: int

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")


def header_and_body(
    grid: Grid, header: bool | None, expected: Sequence[str], missing: Set[str], notes: list[str]
) -> tuple[list[str] | None, Grid]:
    """The columns' names, or None, and the rows of data. `expected` are names to look out for."""
    filled = np.flatnonzero(grid.cells.any(axis=1))
    if not len(filled):
        raise InputError("the file is empty")
    if header is not False and (export := survey_header(grid, filled, notes)):
        return export
    sample = grid.take(filled[:_ROWS_COMPARED])
    width = _width(sample)
    margin = int(sample.cells.any(axis=0).argmax())
    above = _rows_above_data(sample, width, expected, missing)
    chosen = None if header is False else _header_row(above, width, margin, expected)
    if header and chosen is None:
        chosen = next(i for i in range(len(sample)) if sample.widths[i] >= width - 1)
    if chosen is None:
        start = _title_length(above, width, margin, header)
        if header is None and not expected:
            _refuse_doubtful_header(sample, above, start, missing)
    else:
        start = chosen
    if start:
        first = next(cell for cell in sample.row(0) if cell)
        lines = counted("line", sample.lines[:start])
        notes.append(f"skipped {lines} above the table, starting {quoted(first)}")
    if chosen is None:
        # With no title, a first row of bare separators is as much data as any other.
        return None, grid.take(slice(filled[start] if start else 0, None))
    names = sample.row(chosen)
    recurs = (sample.cells[chosen + 1 :] == sample.cells[chosen])[:, sample.cells[chosen] > 0].any()
    has_values = any(is_number(name) or folded(name) in ("yes", "no") for name in names)
    if header is None and (recurs or has_values):
        notes.append(f"line {sample.lines[chosen]} was read as the header; see the option header")
    return names, grid.take(slice(filled[chosen] + 1, None))


def _width(sample: Grid) -> int:
    """The usual number of cells, less blank ones at the end. Later rows count for more."""
    usual = int(np.bincount(sample.widths, weights=np.linspace(1, 1.5, len(sample))).argmax())
    return len(np.trim_zeros(sample.cells[sample.widths == usual].any(axis=0), "b"))


def _rows_above_data(
    sample: Grid, width: int, expected: Sequence[str], missing: Set[str]
) -> list[_Row]:
    """The rows before the first that is plainly data."""
    meaning_of = cache(lambda word: meaning(sample.words[word]))
    columns = [[meaning_of(word) for word in column] for column in sample.cells.T.tolist()]
    rows: list[_Row] = []
    for i in range(min(len(sample), _MOST_TITLE_ROWS)):
        cells = sample.row(i)
        verdicts = [
            _belongs(column[i], [below for below in column[i + 1 :] if below not in missing])
            for column in columns[:width]
            if column[i] not in missing
        ]
        alike, foreign = verdicts.count(True), verdicts.count(False)
        numbers_columns = _is_numbering(cells) and (foreign or not cells[0])
        if _names_found(cells, expected) or (numbers_columns and _may_number(cells, columns, i)):
            alike, foreign = 0, len(cells)
        is_first = not any(2 * row.filled > width for row in rows)
        if is_first and _heads_boxes([column[i:] for column in columns[:width]], alike):
            alike, foreign = 0, len(cells)
        if alike and alike >= foreign and sample.widths[i] >= width:
            break
        rows.append(_Row(int(sample.lines[i]), cells, int(sample.widths[i]), alike, foreign))
    return rows


def _heads_boxes(columns: list[list[str]], alike: int) -> bool:
    """Whether the top row names tick boxes that hold the text of their choice, as forms write.

    The name may be that text too, so it looks like a row in which every box is ticked.
    """
    boxes = [column for column in columns if any(column) and len(set(column[1:]) - {""}) < 2]
    marks = {max(below, default="") or top for top, *below in boxes}
    if len(marks) < max(len(boxes), 2) or all(map(all, boxes)):
        return False
    are_words = all(top and not family(top) and not is_number(top) for top, *_ in boxes)
    return are_words and alike == sum(top in below for top, *below in boxes)


def _belongs(cell: str, below: list[str]) -> bool | None:
    """Whether a cell is one more value of its column, or None if the column cannot tell."""
    labels = set(below)
    if cell in labels:
        return bool(family(cell)) or sum(map(bool, map(family, labels))) < 2  # not a header again
    recent = below[len(below) // 2 :]
    families = {family(label) for label in recent}
    if family(cell) and family(cell) in families:
        return True
    if is_number(cell) and all(map(is_number, recent)) and recent:
        return labels != {"0", "1"} and (len(labels) != 2 or len(below) < 4)
    if any(family(label) or is_number(label) for label in recent):
        return bool(family(cell)) and all(families) and len(cell) > 1  # "yes" above 0 and 1
    if labels and labels <= TICKS:
        return cell in TICKS
    return False if len(labels) >= 2 and len(set(recent)) <= 2 else None


def _is_numbering(cells: list[str]) -> bool:
    """Whether the row is 0, 1, 2, … or 1, 2, 3, …, perhaps after a blank corner."""
    numbers = cells[1:] if cells[0] == "" else cells
    runs = ([str(first + j) for j in range(len(numbers))] for first in (0, 1))
    return len(cells) > 2 and numbers in runs


def _may_number(cells: list[str], columns: list[list[str]], i: int) -> bool:
    """A row such as ``,0,1`` is a header only above an index."""
    index = columns[0][i + 1 :]
    return len(cells) > 3 or cells[0] != "" or len(set(index)) == len(index) > 2


def _names_found(cells: list[str], expected: Sequence[str]) -> bool:
    found = set(map(folded, cells)) & set(map(folded, expected))
    return 2 * len(found) > len(expected) and not all(map(family, found))


def _header_row(above: list[_Row], width: int, margin: int, expected: Sequence[str]) -> int | None:
    def is_candidate(row: _Row) -> bool:
        has_corner = row.filled == width - margin - 1 and not row.cells[margin]
        is_full = (2 * row.filled > width - margin or has_corner) and row.width >= width - 1
        is_worded = row.filled > 1 or not is_number(row.cells[-1])
        return is_full and is_worded and len(row.cells) <= width and row.foreign > row.alike

    candidates = [i for i, row in enumerate(above) if is_candidate(row)]
    if not candidates:
        return None
    *earlier, chosen = candidates
    last = above[chosen]
    for row in above[:chosen]:
        if all(is_number(cell) or family(folded(cell)) for cell in row.cells if cell):
            raise InputError(
                f"line {row.line} looks like data, but line {last.line} below it like a header; "
                "see the options header and ignore_lines"
            )
    if earlier and not _names_found(last.cells, expected):
        rival = above[earlier[-1]]
        is_adjacent = last.line - rival.line == chosen - earlier[-1]
        if is_adjacent and (rival.filled >= last.filled or not rival.cells[margin]):
            others = ", ".join(str(above[i].line) for i in earlier)
            raise InputError(
                f"lines {others} and {last.line} could each be the header; "
                f"leave {'all but one' if earlier[1:] else 'one'} out with the option ignore_lines"
            )
    return chosen


def _title_length(above: list[_Row], width: int, margin: int, header: bool | None) -> int:
    """How many rows of a table with no header are its title."""
    length = 0
    for row in above:
        is_short = row.width < width or (row.filled == 1 < width - margin and row.foreign)
        first = next(cell for cell in row.cells if cell)
        if row.alike >= max(row.foreign, 1) or is_number(first) or family(folded(first)):
            break
        if not is_short and len(row.cells) <= width:
            break
        length += 1
    if length and header is None:
        last = above[length - 1]
        is_set_apart = length < len(above) and above[length].line > last.line + 1
        if last.filled > 1 and not is_set_apart:
            raise InputError(
                f"line {last.line} looks like a header, but has {last.filled} names for {width} "
                "columns; mend it, or see the options separator and ignore_lines"
            )
    return length


def _refuse_doubtful_header(sample: Grid, above: list[_Row], start: int, missing: Set[str]) -> None:
    if start == len(sample):
        raise InputError("there are no rows of data")
    if start >= len(above):
        return
    row = above[start]
    labels = [label for label in map(meaning, row.cells) if label not in missing]
    if row.alike or not labels or all(family(label) or is_number(label) for label in labels):
        return
    if start + 1 == len(sample):
        raise InputError(
            f"there are no rows of data below line {row.line}; "
            "if that line is no header, set the option header to no"
        )
    raise InputError(f"line {row.line} could be a header or data; set the option header")


def data_rows(
    body: Grid, names: list[str] | None, empty_rows: str | None, has_ticks: bool, notes: list[str]
) -> Grid:
    """The body without what is no observation, checked to be a rectangle."""
    is_empty = body.cells.max(axis=1) == 0
    if is_empty.all() and not body.widths.any():
        raise InputError("there are no rows of data")
    end = len(body) - int(np.argmin(is_empty[::-1])) if not is_empty.all() else 0
    is_single = body.widths[~is_empty].max(initial=len(names or [""])) <= 1
    # Bare separators are a row of missing values; so is a blank line, in a single column.
    bare = is_empty & ((body.widths > 1) | is_single)
    if is_single:
        bare[end:] &= (body.widths[end:] > 0) | has_ticks
        bare[: 0 if names else int(np.argmin(is_empty))] = False
    kept = bare & (empty_rows != "skip")
    if empty_rows is None:
        if not has_ticks and bare[end:].sum() > 1:  # what a spreadsheet leaves below a table
            kept[end:] = False
        emptiness = "nothing ticked" if has_ticks else "every value missing"
        for rows, decision, other in (
            (kept, f"kept as data with {emptiness}", "skip"),
            (bare & ~kept, "skipped below the table", "keep"),
        ):
            if rows.any():
                lines = counted("empty line", body.lines[rows])
                notes.append(f"{lines}: {decision}; the option empty_rows can {other} them")
    body = _without_total(body.take(~is_empty | kept), notes)
    if not len(body):
        raise InputError("there are no rows of data")
    _check_widths(body, names)
    return body


def refuse_empty_tail(rows: Grid) -> None:
    """Empty rows of tick boxes are answers, unless a spreadsheet left them below the table."""
    filled = np.flatnonzero(rows.cells.any(axis=1))
    runs = np.diff([-1, *filled, len(rows)]) - 1
    if len(filled) and runs[-1] > 3 + 3 * runs[:-1].max():
        raise InputError(
            f"the last {runs[-1]} rows are empty: are they rows with nothing ticked? "
            "Set the option empty_rows to keep or to skip"
        )


def _without_total(body: Grid, notes: list[str]) -> Grid:
    if len(body) < 3:
        return body
    column = int(np.argmax(body.cells[-1] > 0))
    word = body.cells[-1, column]
    others = np.unique(body.cells[:-1, column])
    is_label = word in others or (len(others) == 1 and not family(meaning(body.words[others[0]])))
    if is_label or not TOTAL.fullmatch(folded(body.words[word])):
        return body
    notes.append(f"skipped line {body.lines[-1]}, a summary row: {quoted(body.words[word])}")
    return body.take(slice(-1))


def _check_widths(body: Grid, names: list[str] | None) -> None:
    is_filled = body.cells.any(axis=1)
    if not is_filled.any():
        return
    usual = int(np.bincount(body.widths[is_filled]).argmax())
    regular = body.cells[body.widths == usual].any(axis=0)
    needed = max(len(np.trim_zeros(regular, "b")), len(names or []))
    wrong = is_filled & ((body.widths < needed) | body.cells[:, max(usual, needed) :].any(axis=1))
    if wrong.any():
        i = int(wrong.argmax())
        first = next(cell for cell in body.row(i) if cell)
        raise InputError(
            f"line {body.lines[i]}, which starts with {quoted(first)}, has {body.widths[i]} "
            f"cells, but the table has {needed} columns; mend it, or see the options separator "
            "and ignore_lines"
        )
