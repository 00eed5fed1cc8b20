"""The rows of an .xlsx sheet as text, so that a workbook is read as its CSV would be."""

import io
import re
import warnings
import zipfile
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from binarydist.errors import InputError, TooLargeError
from binarydist.files.cells import counted, listing, quoted
from binarydist.files.grid import Grid, Row
from binarydist.files.source import MAX_BYTES

_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")  # how Excel stores a control character


class Area(NamedTuple):
    """A merged cell, such as B2:B4."""

    name: str
    lines: range
    columns: slice


class Sheet(NamedTuple):
    rows: list[Row]  # all of one width
    merged: list[Area]


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_sheet(data: bytes, sheet: str | None, ignored: set[int], notes: list[str]) -> Sheet:
    """The sheet named, or the only one that holds a table."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles that it cannot keep
            rows, merged = _values(data, sheet, notes)
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error class of its own for a damaged file
        raise InputError(f"this is not an .xlsx workbook, or a damaged one ({error})") from None
    last = max((area.lines[-1] for area in merged if _has_value(area, rows)), default=0)
    while len(rows) > last and all(value is None for value in rows[-1]):
        rows.pop()
    width = max(map(len, rows), default=0)
    texts: list[Row] = [
        (line, [_text(value) for value in row] + [""] * (width - len(row)))
        for line, row in enumerate(rows, 1)
        if line not in ignored
    ]
    return Sheet(texts, merged)


def with_merged_filled(body: Grid, merged: Sequence[Area], notes: list[str]) -> Grid:
    """A merged cell shows its value in every place that it covers, but stores it in one.

    Only the body is filled: a title merged across the table would look like its header.
    """
    cells, filled = body.cells.copy() if merged else body.cells, []
    for area in merged:
        top, end = np.searchsorted(body.lines, [area.lines.start, area.lines.stop])
        covered = cells[top:end, area.columns]
        if covered.size > 1 and body.lines[top] == area.lines.start and covered[0, 0]:
            covered[:] = covered[0, 0]
            filled.append(area.name)
    if filled:
        notes.append(f"{counted('merged cell', filled)}: the value counts in each place it covers")
    return replace(body, cells=cells)


def _has_value(area: Area, rows: list[list[Any]]) -> bool:
    top = rows[area.lines.start - 1] if area.lines.start <= len(rows) else []
    return any(value is not None for value in top[area.columns])


def _merged(xml: bytes) -> list[Area]:
    """openpyxl leaves merged cells out when it reads a sheet row by row."""
    from openpyxl.utils import range_boundaries

    areas = []
    for name in map(bytes.decode, _MERGED.findall(xml)):
        left, top, right, bottom = range_boundaries(name)
        areas.append(Area(name, range(top, bottom + 1), slice(left - 1, right)))
    return areas


def _values(data: bytes, name: str | None, notes: list[str]) -> tuple[list[list[Any]], list[Area]]:
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise InputError("reading .xlsx needs openpyxl: pip install openpyxl") from None
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise TooLargeError(f"the workbook unpacks to more than {MAX_BYTES:,} bytes")
        with closing(load_workbook(io.BytesIO(data), read_only=True)) as book:
            sheet = _choose_sheet(book, name, notes)
            rows = [list(row) for row in sheet.values]
        merged = _merged(archive.read(sheet._worksheet_path))
    formulas = {(i, j) for i, row in enumerate(rows) for j, v in enumerate(row) if _is_formula(v)}
    if formulas:
        with closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as book:
            for i, row in enumerate(_choose_sheet(book, sheet.title, notes).rows):
                for j, cell in enumerate(row):
                    # A program that writes a formula may store no result, which is not "missing".
                    if (i, j) in formulas and cell.value is None and cell.data_type == "n":
                        raise InputError(
                            f"the formula in cell {cell.coordinate} has no stored result; "
                            "open the workbook in a spreadsheet program and save it"
                        )
                    rows[i][j] = cell.value
    return rows, merged


def _choose_sheet(book: Any, name: str | None, notes: list[str]) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    for sheet in sheets.values():
        sheet.reset_dimensions()  # some programs record a size that cuts the table short
    if name is not None:
        if name not in sheets:
            raise InputError(
                f"the option sheet must be one of {listing(map(quoted, sheets))}, not {name!r}"
            )
        return sheets[name]
    filled = [
        title
        for title, sheet in sheets.items()
        if sheet.sheet_state == "visible" and any(v is not None for r in sheet.values for v in r)
    ]
    if len(filled) > 1:
        titles = listing(map(quoted, filled))
        filled = [title for title in filled if not _is_prose(sheets[title])]
        if len(filled) != 1:
            raise InputError(
                f"the workbook has the sheets {titles}; choose one with the option sheet"
            )
        notes.append(f"of the sheets {titles}, only {quoted(filled[0])} holds a table")
    return sheets[filled[0]] if filled else book.worksheets[0]


def _is_prose(sheet: Any) -> bool:
    """Whether a sheet has only lines of text, each in one cell and none like another."""
    lines = set()
    for row in sheet.values:
        if cells := [value for value in row if value is not None]:
            if len(cells) > 1 or not isinstance(cells[0], str) or cells[0] in lines:
                return False
            lines.add(cells[0])
    return True


def _is_formula(value: Any) -> bool:
    return value.startswith("=") if isinstance(value, str) else hasattr(value, "ref")


def _text(value: Any) -> str:
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), value)
    return text.replace("\r\n", "\n").replace("\r", "\n")
