"""Write a table as CSV that a spreadsheet shows as text and that `read_table` reads back."""

import csv
import gzip
import io
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any

import numpy as np

from binarydist.atomic import FilePath, checked_path, replacing
from binarydist.errors import InputError, InputTypeError
from binarydist.files.cells import protect
from binarydist.variables import Coding

_ROWS_AT_ONCE = 50_000
_MISSING = "NA"  # not a blank: a row of blanks would look like no row


def write_table(
    path: FilePath, columns: Mapping[str, Any], *, codings: Mapping[str, Coding] | None = None
) -> None:
    """Write named columns of numbers or text as UTF-8 CSV; to standard output if the path is ``-``.

    A column that has a coding is written in its labels. A path that ends in ``.gz`` is compressed.

    >>> write_table("-", {"=a": [1, 0], "b": [0, np.nan]}, codings={"b": ("no", "yes")})
    '=a,b
    1,no
    0,NA
    """
    arrays = _checked(columns)
    check_table_path(path)
    with text_output(path) as write:
        write(csv_header(arrays))
        for start in range(0, max(map(len, arrays.values())), _ROWS_AT_ONCE):
            block = {name: column[start : start + _ROWS_AT_ONCE] for name, column in arrays.items()}
            write(csv_rows(block, codings or {}))


def check_table_path(path: FilePath) -> None:
    if checked_path(path).suffix.lower() in (".xlsx", ".xls"):
        raise InputError(f"cannot write {path}: tables are written as CSV, so name it .csv")


@contextmanager
def text_output(path: FilePath) -> Iterator[Callable[[str], object]]:
    """A function that writes UTF-8, whatever the terminal's encoding, to a file or to ``-``."""
    if path == "-":
        sys.stdout.flush()
        raw = getattr(sys.stdout, "buffer", None)  # A notebook has none.
        yield sys.stdout.write if raw is None else lambda text: raw.write(text.encode())
        sys.stdout.flush()
        return
    is_packed = checked_path(path).suffix.lower() == ".gz"
    with (
        replacing(path) as file,
        gzip.GzipFile("", "wb", 6, file, mtime=0) if is_packed else nullcontext(file) as out,
    ):
        yield lambda text: out.write(text.encode())


def csv_header(names: Iterable[str]) -> str:
    return _csv([[protect(name)] for name in names])


def csv_rows(columns: Mapping[str, np.ndarray], codings: Mapping[str, Coding]) -> str:
    return _csv([_texts(name, column, codings.get(name)) for name, column in columns.items()])


def _checked(columns: Mapping[str, Any]) -> dict[str, np.ndarray]:
    if not hasattr(columns, "items"):
        raise InputTypeError(f"columns must map names to columns, not {type(columns).__name__}")
    arrays = {str(name): np.asarray(column) for name, column in columns.items()}
    shapes = {array.shape for array in arrays.values()}
    if len(shapes) != 1 or len(shapes.pop()) != 1:
        raise InputError("there must be one or more columns, all flat and of one length")
    return arrays


def _texts(name: str, column: np.ndarray, coding: Coding | None) -> list[str]:
    if column.dtype.kind not in "biuf":
        return [_MISSING if cell is None else protect(str(cell)) for cell in column.tolist()]
    numbers, positions = np.unique(column, return_inverse=True)
    texts = [_number(name, number, coding) for number in numbers.tolist()]
    return np.array(texts, dtype=object)[positions].tolist()


def _number(name: str, number: float, coding: Coding | None) -> str:
    if number != number:
        return _MISSING
    if coding is None:
        return repr(number + 0).removesuffix(".0")  # adding 0 turns True into 1, and -0.0 into 0
    if number not in (0, 1):
        raise InputError(f"column {name!r} has a coding, so it must hold 0 and 1, not {number}")
    return protect(coding[int(number)])


def _csv(columns: Sequence[list[str]]) -> str:
    # A spreadsheet set to split at semicolons or tabs would start a new cell at a bare one.
    cells = set().union(*columns)
    needs_quotes = any(mark in "".join(cells) for mark in ";\t\r")
    text = io.StringIO()
    quoting: Any = csv.QUOTE_ALL if needs_quotes else csv.QUOTE_MINIMAL
    csv.writer(text, lineterminator="\n", quoting=quoting).writerows(zip(*columns, strict=True))
    return text.getvalue()
