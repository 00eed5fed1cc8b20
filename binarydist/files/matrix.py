"""Read a square matrix exactly as typed, so that 0.85 is 85/100 and not the float nearest to it.

Matrices are pasted from programs and papers as often as saved from spreadsheets. Brackets are
first rewritten as plain rows; from there every form takes the same road.
"""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from binarydist.atomic import FilePath
from binarydist.errors import InputError
from binarydist.files.cells import (
    MISSING,
    TOTAL,
    clean,
    counted,
    exact_number,
    folded,
    is_number,
    nearest_float,
    quoted,
)
from binarydist.files.grid import Row, line_numbers, split, without_wrapping
from binarydist.files.source import decode, naming, read_bytes
from binarydist.files.workbook import is_workbook, read_sheet
from binarydist.variables import Variables

_OPENING = re.compile(r"\s*(?:[\w.]+ *= *)?(?:[\w.]+\(\s*(?=[\[(]))?(?=[\[({])")
_CLOSING = re.compile(r"(?:, *dtype=[\w.'\"]+)?[\s)]*;?\s*")
_INNERMOST = re.compile(r"[\[({]([^\[\](){}]*)[\])}]")
_LATEX = re.compile(r"\\begin\{(\w*matrix|array)\}(?:\{[lcr|]+\})?(.*?)\\end\{\1\}", re.DOTALL)


@dataclass(frozen=True)
class TypedMatrix:
    """A square matrix from a file. `np.asarray` of it gives floats."""

    entries: tuple[tuple[Fraction, ...], ...]
    names: tuple[str, ...] | None
    notes: tuple[str, ...]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        try:
            return np.array(self.entries, dtype=dtype or float)
        except OverflowError:
            raise InputError("an entry of the matrix is too large for a float") from None


def read_matrix(
    path: FilePath,
    *,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    ignore_lines: int | Iterable[int] = (),
) -> TypedMatrix:
    """Read a square matrix from a file, or from standard input if the path is ``-``.

    The result has the exact `entries`, the variables' `names` or None, and `notes` on what was
    decided. `ignore_lines` are line numbers from 1; the other options are found from the file.
    """
    notes: list[str] = []
    with naming(path):
        data, ignored = read_bytes(path), line_numbers(ignore_lines)
        if is_workbook(data):
            rows = read_sheet(data, sheet, ignored, notes).rows
        else:
            text, declared = without_wrapping(decode(data, encoding, notes), ignored)
            rows = _text_rows(text, separator or declared)
        rows = _trimmed(rows)
        _refuse_totals(rows)
        header, body = _header_and_body(rows, notes)
        names, texts = _names_and_entries(header, body, notes)
        return TypedMatrix(_exact(texts, names, notes), names, tuple(notes))


def _text_rows(text: str, separator: str | None) -> list[Row]:
    if re.match(r'\s*\{\s*"', text):
        return _json_rows(text)
    text = re.sub(r"(?m)(^ *(#|%|//)|(?<=[\d\],;]) +#)( .*)?$", "", text)
    if latex := _LATEX.search(text):
        body = re.sub(r"\\[dt]?frac\{(-?\d+)\}\{(\d+)\}", r"\1/\2", latex[2])
        return list(enumerate((row.split("&") for row in body.split(r"\\")), 1))
    if opening := _OPENING.match(text):
        text = _without_brackets(text[opening.end() :]) or text
    return list(split(text, separator))


def _json_rows(text: str) -> list[Row]:
    """The rows of an object with "sigma" and perhaps "names", such as a saved model."""
    try:
        saved = json.loads(text, parse_float=str, parse_int=str)
        rows = [saved.get("names") or [], *saved["sigma"]]
        return [(line, [str(entry) for entry in row]) for line, row in enumerate(rows, 1)]
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid JSON: {error}") from None
    except (KeyError, TypeError):
        raise InputError('a JSON object must hold the rows of the matrix as "sigma"') from None


def _without_brackets(text: str) -> str | None:
    """One row to a line, or None if the first bracket only opens a title or a name."""
    text = re.sub(r"(?:Fraction|Rational)\((-?\d+), *(\d+)\)", r"\1/\2", text)
    text = re.sub(r"np\.(?:float|int)\d+\(([^()]*)\)", r"\1", text)
    if not re.match(r"[\[({\s]*[-+−–\"'.\d]|[\[({]\s*[\[\](){}]", text):
        return None
    rows = _INNERMOST.findall(text)
    outside = _INNERMOST.sub("", text)
    if not _CLOSING.fullmatch(re.sub(r"^[\[\](){}\s,;]*?(?=, *dtype|\Z)", "", outside)):
        stray = outside.strip("[](){},; \n\t")
        raise InputError(f"{quoted(stray)} is outside the rows' brackets, or one is not closed")
    if text.count("[") != text.count("]") or text.count("{") != text.count("}"):
        raise InputError("the brackets do not match")
    if len(rows) == 1:  # as in MATLAB: [a b; c d]
        rows = re.split(r"[;\n]", rows[0])
    return "\n".join(" ".join(row.replace("'", '"').split()) for row in rows)


def _trimmed(rows: list[Row]) -> list[Row]:
    """The rows without blank ones, and without the blank columns to either side."""
    kept = []
    for line, row in rows:
        cells = [clean(cell) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            kept.append((line, cells))
    margin = min((next(j for j, cell in enumerate(row) if cell) for _, row in kept), default=0)
    return [(line, row[margin:]) for line, row in kept]


def _refuse_totals(rows: list[Row]) -> None:
    """A last row called Total is no row of the matrix, unless Total is one of its variables."""
    if len(rows) < 2 or not TOTAL.fullmatch(folded(rows[-1][1][0])):
        return
    *above, (line, (label, *totals)) = rows
    is_variable = any(folded(cell) == folded(label) for _, row in above for cell in row)
    body = [row[-len(totals) :] for _, row in above[-max(len(totals) - 1, 1) :]]
    if is_variable and not _adds_up(body, totals):
        return
    remedy = (
        "delete it and its column" if is_variable else "leave it out with the option ignore_lines"
    )
    raise InputError(f"line {line}, the row {quoted(label)}, sums up the others; {remedy}")


def _adds_up(body: list[Sequence[str]], totals: Sequence[str]) -> bool:
    if any(len(row) != len(totals) for row in body):
        return False
    *entries, last = ([nearest_float(cell) for cell in row] for row in (*body, totals))
    ways = np.sum(entries, axis=0), np.mean(entries, axis=0)
    return any(np.allclose(way, last, rtol=0.02, atol=0.01) for way in ways)


def _header_and_body(rows: list[Row], notes: list[str]) -> tuple[list[str], list[list[str]]]:
    if not rows:
        raise InputError("the file is empty")
    width = len(rows[-1][1])
    start = next((i for i, (_, row) in enumerate(rows) if _holds_entries(row, width)), None)
    if start is None:
        line, row = rows[-1]
        raise InputError(f"no line is a row of numbers; line {line} starts with {quoted(row[0])}")
    if _is_numbering(rows[start][1], len(rows) - start - 1):
        start += 1
    above, body = rows[:start], [list(row) for _, row in rows[start:]]
    p = len(body)
    headers = [(line, row) for line, row in above if len(row) - row.count("") in (p, p + 1)]
    header: list[str] = []
    if above and above[-1] in headers:
        line, row = above.pop()
        if any(other == line - 1 and "" not in cells for other, cells in headers):
            raise InputError(
                f"lines {line - 1} and {line} could each be the header; "
                "leave one out with the option ignore_lines"
            )
        header = list(row)
    if above:
        notes.append(f"skipped {counted('line', (line for line, _ in above))} above the matrix")
    return header, body


def _holds_entries(row: Iterable[str], width: int) -> bool:
    """Whether the row is one of the matrix, perhaps a faulty one, and not a title or a header."""
    first, *rest = row
    if is_number(first):
        return not rest or any(map(is_number, rest)) or len(rest) + 1 == width
    numbers = list(filter(is_number, rest))
    are_entries = 2 * len(numbers) > len(rest) or (
        2 * len(numbers) == len(rest) and not all(map(str.isdecimal, numbers))
    )
    return are_entries and len(rest) + 1 >= width


def _is_numbering(row: Iterable[str], p: int) -> bool:
    """Whether the row only numbers the p columns below it, as pandas does by default."""
    cells = [cell for cell in row if cell]
    return p > 1 and cells in ([str(j + first) for j in range(p)] for first in (0, 1))


def _names_and_entries(
    header: list[str], body: list[list[str]], notes: list[str]
) -> tuple[tuple[str, ...] | None, list[list[str]]]:
    p = len(body)
    names = header[-p:]
    labels = [row[0] for row in body]
    are_words = not any(is_number(label) or label.lower() in MISSING for label in labels)
    are_numbering = bool(header) and (labels == names or _is_numbering(labels, p))
    if all(len(row) == p + 1 for row in body) and (are_words or are_numbering):
        body = [row[1:] for row in body]
        names = names or labels
        spelling = folded if len(set(map(folded, names))) == p else str
        rows, columns = ([spelling(name) for name in axis] for axis in (labels, names))
        if rows != columns and sorted(rows) == sorted(columns):
            body = [body[rows.index(name)] for name in columns]
            notes.append("the rows were put in the order of the columns, by their names")
        elif labels != names:
            notes.append("the first column labels the rows, and is not part of the matrix")
    elif are_words and len({len(row) for row in body}) == 1 < len(body[0]):
        raise InputError(
            f"the matrix must be square, but beside its labels it has {p} rows, from "
            f"{quoted(labels[0])} to {quoted(labels[-1])}, and {len(body[0]) - 1} columns"
        )
    elif len(header) > p:
        names = []
        notes.append(f"skipped the line above the matrix, which has {len(header)} cells, not {p}")
    _check_square(body)
    if _is_numbering(names, p):
        notes.append("the first row only numbers the columns, and is not part of the matrix")
        names = []
    return (Variables.named(p, names).names if names else None), body


def _check_square(body: list[list[str]]) -> None:
    width = len(body[0])
    for i, row in enumerate(body, 1):
        if len(row) != width:
            raise InputError(
                f"row {i} of the matrix, which starts with {quoted(row[0])}, has {len(row)} "
                f"entries, but row 1 has {width}; mend it, or see the options separator and "
                "ignore_lines"
            )
    if width != len(body):
        raise InputError(
            f"the matrix must be square, but it is {len(body)} by {width}, "
            f"from {quoted(body[0][0])} to {quoted(body[-1][-1])}"
        )


def _exact(
    texts: list[list[str]], names: tuple[str, ...] | None, notes: list[str]
) -> tuple[tuple[Fraction, ...], ...]:
    def entry(i: int, j: int) -> Fraction:
        try:
            return exact_number(texts[i][j])
        except InputError as error:
            column = quoted(names[j]) if names else j + 1
            raise type(error)(f"row {i + 1}, column {column}: {error}") from None

    indices = range(len(texts))
    entries = tuple(tuple(entry(i, j) for j in indices) for i in indices)
    with_comma, with_point = (
        next((text for row in texts for text in row if mark in text), None) for mark in ",."
    )
    if with_comma and with_point:
        raise InputError(
            f"{quoted(with_comma)} has a decimal comma and {quoted(with_point)} a point; use one"
        )
    if with_comma:
        notes.append(f"the comma in numbers such as {with_comma} was read as a decimal comma")
    return entries
