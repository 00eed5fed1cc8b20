"""Read a table of binary variables, and say what had to be decided on the way."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from binarydist.atomic import FilePath
from binarydist.errors import InputError, InputTypeError
from binarydist.files import roles
from binarydist.files.cells import MISSING, folded, is_number, meaning, quoted
from binarydist.files.coding import agree, code_columns
from binarydist.files.column import Column
from binarydist.files.grid import Grid, line_numbers, split, without_wrapping
from binarydist.files.layout import data_rows, header_and_body
from binarydist.files.source import decode, naming, read_bytes
from binarydist.files.workbook import is_workbook, sheet_rows
from binarydist.variables import Coding, Variables


class Named(Protocol):
    """A model or a table. It may have `codings` too."""

    @property
    def names(self) -> Sequence[str]: ...


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """A table from a file. `np.asarray` of it gives the values."""

    values: NDArray[np.float64]
    """One row for each observation: 0, 1, or NaN for a missing value."""
    names: tuple[str, ...]
    weights: NDArray[np.float64] | None
    codings: Mapping[str, Coding]
    """For each name, the labels that the file has for 0 and for 1."""
    other_columns: Mapping[str, tuple[str, ...]]
    """The text of the columns that are not variables, such as an index or the counts."""
    notes: tuple[str, ...]
    _read_like: Mapping[str, Coding]  # the codings that the file's labels were matched to

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def columns(self) -> tuple[str, ...]:
        """The names. With these and `table[name]`, a model reads it as it does a data frame."""
        return self.names

    def __getitem__(self, name: str) -> NDArray[np.float64]:
        if not isinstance(name, str):
            raise InputTypeError(f"a table is indexed by name, not by {name!r}; see its values")
        return self.values[:, Variables(self.names).index(name)]

    def _check_codings_(self, codings: Mapping[str, Coding]) -> None:
        """Called by a model, which would otherwise take this table's 1 for its own."""
        for name, wanted in codings.items():
            own = self.codings.get(name, wanted)
            if not agree(own, wanted) and not agree(self._read_like.get(name, own), wanted):
                raise InputError(
                    f"in column {quoted(name)}, 0 and 1 are {' and '.join(map(quoted, own))}, but "
                    f"for the model they are {' and '.join(map(quoted, wanted))}; "
                    "read the file with like= the model, or the table that it is fitted to"
                )

    def __repr__(self) -> str:
        weighted = "" if self.weights is None else f", total weight {self.weights.sum():g}"
        missing = np.isnan(self.values).sum()
        size = (
            f"<Table: {len(self)} rows, {len(self.names)} variables, {missing} missing{weighted}>"
        )
        return "\n".join([size, *(f"note: {note}" for note in self.notes)])


def read_table(
    path: FilePath,
    *,
    like: Named | None = None,
    header: bool | None = None,
    weights: str | int | None = None,
    ones: str | Iterable[str] = (),
    missing: str | Iterable[str] = (),
    ignore_columns: str | int | Iterable[str | int] = (),
    ignore_lines: int | Iterable[int] = (),
    empty_rows: Literal["keep", "skip"] | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """Read a table from a file, or from standard input if the path is ``-``.

    Whatever is decided for you is in the result's `notes`; where the file leaves real doubt, the
    error names the option that settles it. A column is its name, or its number from 1.

    like: a model or a table, whose names and codings the file is read by.
    header: whether the columns have names above them.
    weights: the column of counts or weights.
    ones: labels that mean 1, each as ``"label"`` or as ``"column=label"``.
    missing: more marks of a missing value.
    ignore_columns, ignore_lines: what to leave out; lines count from 1.
    empty_rows: whether to keep a row of bare separators, as one with every value missing.
    """
    _check_options(like, header, empty_rows)
    notes: list[str] = []
    more_marks = _texts(missing)
    expected = () if like is None else tuple(like.names)
    with naming(path):
        grid = _grid(path, separator, encoding, sheet, line_numbers(ignore_lines), notes)
        marks = _marks(more_marks, grid.words)
        titles, body = header_and_body(grid, header, expected, marks, notes)
        left_out = _texts(ignore_columns)
        for choice in (empty_rows, "skip"):
            decided: list[str] = []
            rows = data_rows(body, titles, choice, decided)
            columns = roles.columns_of(rows, titles, marks, decided)
            variables, counts = _variables(columns, expected, weights, left_out, decided)
            # Where every other row has a count or an index, an empty one is no observation.
            is_labelled = any(c.labels_every_row for c in columns if c not in variables)
            if choice or not is_labelled or rows.cells.any(axis=1).all():
                break
            notes.append("skipped the empty rows, which lack the count or index that others have")
        notes += decided
        names = expected or roles.variable_names(variables, notes)
        read_like = dict(getattr(like, "codings", {}))
        known = [read_like.get(name) for name in names]
        values, codings = code_columns(variables, known, _ones(variables, _texts(ones)), notes)
        return Table(
            values,
            names,
            None if counts is None else roles.read_weights(counts, values),
            dict(zip(names, codings, strict=True)),
            _other_columns(columns, variables, names),
            tuple(notes),
            read_like,
        )


def _check_options(like: Any, header: Any, empty_rows: Any) -> None:
    if like is not None and not hasattr(like, "names"):
        raise InputTypeError(f"like must be a model or a table, not {type(like).__name__}")
    if not isinstance(header, bool | None):
        raise InputTypeError(f"the option header is True or False, not {header!r}")
    if empty_rows not in (None, "keep", "skip"):
        raise InputError(f"the option empty_rows is 'keep' or 'skip', not {empty_rows!r}")


def _texts(option: Any) -> list[str]:
    """An option that takes one item or several."""
    is_single = isinstance(option, str) or not isinstance(option, Iterable)
    if isinstance(option, Mapping):
        raise InputTypeError(f"expected a text or a list of texts, not {option!r}")
    return [] if option is None else [str(option)] if is_single else list(map(str, option))


def _marks(more: list[str], words: list[str]) -> frozenset[str]:
    """The marks of a missing value, with the file's other spellings of them, such as 9.0 for 9."""
    marks = MISSING | {form(mark) for mark in more for form in (folded, meaning)}
    if not any(map(is_number, more)):
        return marks
    # Plain whole numbers, of which an index has millions, are spelled as they are meant.
    others = (word for word in words if not word.isdecimal() or word[0] == "0")
    return marks | {folded(word) for word in others if meaning(word) in marks}


def _grid(
    path: FilePath,
    separator: str | None,
    encoding: str | None,
    sheet: str | None,
    ignored: set[int],
    notes: list[str],
) -> Grid:
    data = read_bytes(path)
    if is_workbook(data):
        return Grid.of(sheet_rows(data, sheet, ignored, notes))
    text, declared = without_wrapping(decode(data, encoding, notes), ignored)
    # numpy.savetxt writes its header as a comment.
    if comments := re.match(r"(# [^\W\d].*\n)+", text):
        text = re.sub("(?m)^# ", "", comments[0]) + text[comments.end() :]
    grid = Grid.of(split(text, separator or declared))
    return grid.take(~np.isin(grid.lines, list(ignored))) if ignored else grid


def _variables(
    columns: list[Column],
    expected: Sequence[str],
    weights: str | int | None,
    ignored: list[str],
    notes: list[str],
) -> tuple[list[Column], Column | None]:
    """The columns of the variables, and that of the weights."""
    left_out = {roles.find(columns, wanted, "ignore_columns") for wanted in ignored}
    rest = [column for column in columns if column not in left_out]
    if weights is None:
        taken = set(map(folded, expected))
        counts = roles.count_column([c for c in rest if folded(c.name) not in taken], notes)
    else:
        counts = roles.find(columns, weights, "weights")
    rest = [column for column in rest if column is not counts]
    rest = roles.matched(rest, expected, notes) if expected else roles.without_index(rest, notes)
    if not rest:
        raise InputError("no column holds a binary variable; see the option separator")
    return rest, counts


def _ones(columns: list[Column], ones: list[str]) -> dict[Column, set[str]]:
    """The option ones, by column."""
    chosen: dict[Column, set[str]] = {column: set() for column in columns}
    for item in ones:
        label, among = item, columns
        if "=" in item and not _holding(columns, item):
            name, _, label = item.partition("=")
            among = [roles.find(columns, name, "ones")]
        if not (holding := _holding(among, label)):
            raise InputError(f"the option ones gives {item!r}, which is no label in the file")
        for column in holding:
            chosen[column].add(meaning(label))
    return chosen


def _holding(columns: list[Column], label: str) -> list[Column]:
    return [column for column in columns if meaning(label) in map(meaning, column.labels)]


def _other_columns(
    columns: list[Column], variables: list[Column], names: Sequence[str]
) -> dict[str, tuple[str, ...]]:
    others: dict[str, tuple[str, ...]] = {}
    for column in sorted(set(columns) - set(variables), key=lambda column: column.position):
        name = column.name or ("index" if column is columns[0] else str(column))
        while name in others or name in names:
            name += "_"
        others[name] = column.texts()
    return others
