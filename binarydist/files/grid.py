"""From text or a sheet to a grid of cells.

A binary table has millions of cells and a handful of distinct ones. So the grid holds each
distinct text once, and an array of indices: later steps think per word and move data with NumPy.
"""

import csv
import io
import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, islice
from numbers import Integral
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from binarydist.errors import InputError, InputTypeError, TooLargeError
from binarydist.files.cells import clean, is_number

MAX_CELLS = 400_000_000

Row = tuple[int, Sequence[str]]  # its line number, and its cells

_SEPARATORS = "\t;|, "  # in order of preference
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "semicolon": ";", "comma": ",", "space": " "}
_SAMPLE_LINES = 60
_NUMBERS = re.compile(r"[-+−.]*\d[-+−\d.eE]* +[-+−.]*\d[-+−\d.eE ]*")


@dataclass(frozen=True)
class Grid:
    """Rows of cells, padded with blanks to one width."""

    words: list[str]  # words[0] is the blank
    cells: NDArray[np.intc]  # indices into words
    widths: NDArray[np.intc]  # the cells that each row really had; 0 for a blank line
    lines: NDArray[np.intc]

    @classmethod
    def of(cls, rows: Iterable[Row]) -> Self:
        seen: dict[str, int] = defaultdict(count().__next__)
        flat, row_widths, lines = array("i"), array("i"), array("i")
        for line, row in rows:
            flat.fromlist(list(map(seen.__getitem__, row)))
            row_widths.append(len(row))
            lines.append(line)
        words = {"": 0}
        cleaned = np.array([words.setdefault(clean(raw), len(words)) for raw in seen], np.intc)
        widths = np.asarray(row_widths)
        width = int(widths.max(initial=1))
        if len(widths) * width > MAX_CELLS:
            raise TooLargeError(
                f"{len(widths):,} rows of up to {width:,} cells are past the limit of "
                f"{MAX_CELLS:,} cells"
            )
        cells = np.zeros((len(widths), width), np.intc)
        cells[np.arange(width) < widths[:, None]] = cleaned[np.asarray(flat)]
        return cls(list(words), cells, widths, np.asarray(lines))

    def __len__(self) -> int:
        return len(self.cells)

    def take(self, rows: Any) -> Self:
        """The rows that a slice, a mask or a list of positions picks."""
        return replace(
            self, cells=self.cells[rows], widths=self.widths[rows], lines=self.lines[rows]
        )

    def without(self, lines: set[int]) -> Self:
        return self.take(~np.isin(self.lines, list(lines))) if lines else self

    def row(self, i: int) -> list[str]:
        """The texts of a row, up to its last one that is not blank."""
        return [self.words[word] for word in np.trim_zeros(self.cells[i], "b")]


def line_numbers(lines: int | Iterable[int]) -> set[int]:
    """The option ignore_lines, checked."""
    numbers = list(lines) if isinstance(lines, Iterable) else [lines]
    if not all(isinstance(number, Integral) and number > 0 for number in numbers):
        raise InputTypeError(f"the option ignore_lines takes line numbers from 1, not {lines!r}")
    return set(numbers)


def without_wrapping(text: str, ignored: set[int]) -> tuple[str, str | None]:
    """Blank out a code fence, Excel's ``sep=`` line and the ignored lines; give that separator."""
    if ignored:
        lines = enumerate(text.split("\n"), 1)
        text = "\n".join("" if number in ignored else line for number, line in lines)
    if fence := re.match(r"(\s*)```\w*", text):
        text = fence[1] + text[fence.end() :].rstrip().removesuffix("```")
    if declared := re.match(r'"?sep=(.)"?[,;\t]*$', text, re.IGNORECASE | re.MULTILINE):
        return text[declared.end() :], declared[1]
    return text, None


def split(text: str, separator: str | None) -> Iterator[Row]:
    """The rows of a text, split at the separator given or at the one that fits best."""
    if separator is None:
        separator = _detect_separator(text)
    separator = _SEPARATOR_NAMES.get(separator, separator)
    if not isinstance(separator, str) or len(separator) != 1 or separator in '"\r\n':
        raise InputError(
            "the option separator takes one character, or comma, semicolon, tab or space, "
            f"not {separator!r}"
        )
    reader = _reader(_lines(text), separator, strict=True)
    line = 1
    try:
        for row in reader:
            yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"line {line} has an unmatched quotation mark or an overlong cell ({error})"
        ) from None


def _lines(text: str) -> Iterator[str]:
    # StringIO would hold four bytes for each character.
    return io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="\n")


def _reader(lines: Iterable[str], separator: str, *, strict: bool) -> Any:
    if separator == " ":
        lines = (line.replace("\t", " ").replace("\xa0", " ").strip() for line in lines)
    else:
        lines = (line if separator in line else line.strip(" \t") for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _detect_separator(text: str) -> str:
    """The separator that splits the rows and leaves the fewest cells looking unsplit.

    `csv.Sniffer` is misled by titles and by decimal commas.
    """
    lines = list(islice(filter(str.strip, _lines(text[: 2**22])), _SAMPLE_LINES))
    unsplit = {}
    for separator in _SEPARATORS:
        try:
            rows = list(_reader(lines, separator, strict=False))
        except csv.Error:
            continue
        run_together = sum(bool(_NUMBERS.fullmatch(cell.strip())) for row in rows for cell in row)
        rows = rows[len(rows) // 2 :]  # clear of any title
        wide = [row for row in rows if len(row) > 1]
        cells = [cell.strip() for row in wide for cell in row]
        # Labels of two words in a single column are not two columns.
        needed = len(rows) if separator == " " and not any(map(is_number, cells)) else len(rows) / 2
        if wide and len(wide) >= needed:
            left = sum(bool(re.search("[\t;|,]", cell)) and not is_number(cell) for cell in cells)
            unsplit[separator] = (left + run_together, separator == " ", left / len(cells))
    return min(unsplit, key=unsplit.__getitem__, default=",")
