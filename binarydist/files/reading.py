"""Read a table of binary variables, and say what had to be decided on the way."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, Protocol

from binarydist.atomic import FilePath
from binarydist.errors import InputError, InputTypeError
from binarydist.files.cells import MISSING
from binarydist.files.columns import choice, roles
from binarydist.files.columns.coding import code_columns
from binarydist.files.columns.column import Column
from binarydist.files.columns.covariates import UNTICKED, Hints, covariate_values
from binarydist.files.frames import categorical_names, frame_grid, is_frame
from binarydist.files.grid import Grid, line_numbers, split, without_wrapping
from binarydist.files.layout import data_rows, header_and_body, refuse_empty_tail
from binarydist.files.shapes import explaining_shape, refuse_items_as_variable
from binarydist.files.source import decode, naming, read_bytes
from binarydist.files.table import Table
from binarydist.files.workbook import Area, is_workbook, read_sheet, with_merged_filled

Columns = str | int | Iterable[str | int]


class Named(Protocol):
    """A model or a table. It may have `codings` too."""

    @property
    def names(self) -> Sequence[str]: ...


def read_table(
    path: FilePath | Any,
    *,
    columns: Columns = (),
    covariates: Columns = (),
    categories: Columns = (),
    blank: str | Iterable[str] | None = None,
    like: Named | None = None,
    header: bool | None = None,
    weights: str | int | None = None,
    ones: str | Iterable[str] = (),
    missing: str | Iterable[str] = (),
    ignore_columns: Columns = (),
    ignore_lines: int | Iterable[int] = (),
    empty_rows: Literal["keep", "skip"] | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """Read a table from a file, from standard input if the path is ``-``, or from a data frame.

    Whatever is decided for you is in the result's `notes`; where the file leaves real doubt, the
    error names the option that settles it. A column is its name, or its number from 1. Several
    may be a range, such as ``"q1:q8"`` or ``"3-10"``, or a pattern, such as ``"q*"``.

    columns: the variables, if they are not all the columns.
    covariates: columns of numbers or categories that the variables may depend on.
    categories: covariates whose numbers are codes of categories, and not amounts.
    blank: "no" for tick boxes, or "missing"; ``"columns=no"`` for some columns alone.
    like: a model or a table, whose names, codings and covariates the file is read by.
    header: whether the columns have names above them.
    weights: the column of counts or weights.
    ones: labels that mean 1, each as ``"label"`` or as ``"columns=label"``.
    missing: more marks of a missing value, each as ``"mark"`` or as ``"columns=mark"``.
    ignore_columns, ignore_lines: what to leave out; lines count from 1.
    empty_rows: whether to keep a row of bare separators.
    """
    _check_options(like, header, empty_rows)
    expected = () if like is None else tuple(like.names)
    wanted = choice.Wanted(
        names=expected,
        codings=dict(getattr(like, "codings", {})),
        levels=_covariate_levels(like),
        columns=_texts(columns),
        ignored=_texts(ignore_columns),
        covariates=_texts(covariates),
        categories=_texts(categories),
        weights=weights,
        ones=_texts(ones),
        missing=_texts(missing),
        blank=_texts(blank),
    )
    notes: list[str] = []
    with naming("the data frame" if is_frame(path) else path):
        merged: list[Area] = []
        ignored = line_numbers(ignore_lines)
        if is_frame(path):
            (grid, header), empty_rows = frame_grid(path), empty_rows or "keep"
            grid = grid.without(ignored)
        else:
            grid, merged = _grid(path, separator, encoding, sheet, ignored, notes)
        marks = MISSING | choice.spellings(wanted.missing, grid.words)
        with explaining_shape(grid):
            titles, body = header_and_body(grid, header, expected, marks, notes)
            body = with_merged_filled(body, merged, notes)
            role = _roles(body, titles, empty_rows, marks, wanted, notes)
            names = expected or roles.variable_names(role.variables, notes)
            values, codings = code_columns(choice.said_of(role, names, wanted), notes)
            if not (expected or wanted.columns) and role.others:
                refuse_items_as_variable(grid, names)
        hints = choice.covariate_hints(role, wanted, categorical_names(path))
        return Table(
            values,
            names,
            None if role.counts is None else roles.read_weights(role.counts, values),
            dict(zip(names, codings, strict=True)),
            _other_columns(role.others, names),
            covariates=covariate_values(hints, wanted.levels, notes),
            notes=tuple(notes),
            _read_like=wanted.codings,
        )


def read_covariates(
    path: FilePath,
    like: Any,
    notes: list[str],
    *,
    ignore_lines: int | Iterable[int] = (),
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> dict[str, Any]:
    """A model's covariates, from a file that need not hold its variables."""
    levels = _covariate_levels(like)
    with naming(path):
        grid, merged = _grid(path, separator, encoding, sheet, line_numbers(ignore_lines), notes)
        titles, body = header_and_body(grid, True, list(levels), MISSING, notes)
        has_ticks = all(UNTICKED in own for own in levels.values())  # then a row may be empty
        body, empty_rows = with_merged_filled(body, merged, notes), None if has_ticks else "skip"
        rows = data_rows(body, titles, empty_rows, has_ticks, notes)
        columns = roles.columns_of(rows, titles, MISSING, notes)
        chosen = choice.covariate_columns(columns, [], levels)
        return covariate_values(dict.fromkeys(chosen, Hints()), levels, notes)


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


def _grid(
    path: FilePath,
    separator: str | None,
    encoding: str | None,
    sheet: str | None,
    ignored: set[int],
    notes: list[str],
) -> tuple[Grid, list[Area]]:
    data = read_bytes(path)
    if is_workbook(data):
        rows, merged = read_sheet(data, sheet, ignored, notes)
        return Grid.of(rows), merged
    text, declared = without_wrapping(decode(data, encoding, notes), ignored)
    # numpy.savetxt writes its header as a comment.
    if comments := re.match(r"(# [^\W\d].*\n)+", text):
        text = re.sub("(?m)^# ", "", comments[0]) + text[comments.end() :]
    return Grid.of(split(text, separator or declared)).without(ignored), []


def _roles(
    body: Grid,
    titles: list[str] | None,
    empty_rows: str | None,
    marks: frozenset[str],
    wanted: choice.Wanted,
    notes: list[str],
) -> choice.Roles:
    decided: list[str] = []
    rows = data_rows(body, titles, empty_rows, wanted.has_ticks, decided)
    role = choice.assign_roles(roles.columns_of(rows, titles, marks, decided), wanted, decided)
    if empty_rows is None and not rows.cells.any(axis=1).all():
        # Where every other row has a count or an index, an empty one is no observation.
        if any(column.labels_every_row for column in role.others):
            notes.append("skipped the empty rows, which lack the count or index that others have")
            return _roles(body, titles, "skip", marks, wanted, notes)
        if wanted.has_ticks:
            refuse_empty_tail(rows)
    notes += decided
    return role


def _covariate_levels(like: Any) -> dict[str, Sequence[str]]:
    """For each covariate of a model or a table, its levels, or none if it holds numbers."""
    known: Any = getattr(like, "covariates", {})
    if isinstance(known, Mapping):
        return {
            name: sorted(set(column) - {None}) if column.dtype == object else ()
            for name, column in known.items()
        }
    return {name: known.levels.get(name, ()) for name in known.names}


def _other_columns(columns: list[Column], names: Sequence[str]) -> dict[str, tuple[str, ...]]:
    others: dict[str, tuple[str, ...]] = {}
    for column in columns:
        name = column.name or ("index" if column.is_corner or not column.position else str(column))
        while name in others or name in names:
            name += "_"
        others[name] = column.texts()
    return others
