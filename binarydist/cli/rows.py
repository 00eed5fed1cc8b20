"""Rows in and out of `sample`, `score` and `impute`. It loads NumPy, so import it inside `run`."""

import argparse
import io
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import redirect_stdout, suppress
from dataclasses import replace
from itertools import chain
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from binarydist.cli import options, streams
from binarydist.errors import InputError
from binarydist.files import Table, write_table
from binarydist.files.cells import counted, meaning
from binarydist.files.coding import Coding

Columns = dict[str, NDArray[Any]]

_CELLS_AT_ONCE = 2**19


def check_output(arguments: argparse.Namespace, *inputs: str) -> None:
    if arguments.output.lower().endswith((".xlsx", ".xls")):
        raise InputError(f"cannot write {arguments.output}: rows are written as CSV; name it .csv")
    streams.check_paths(inputs, [arguments.output])


def model_and_table(arguments: argparse.Namespace) -> tuple[Any, Table]:
    """The model, and the data as it reads them, with the labels that the file itself uses."""
    check_output(arguments, arguments.model, arguments.data)
    model = streams.load_model(arguments.model)
    with streams.rereadable(arguments.data) as path:
        table = options.table_from(path, arguments, model)
        # A model of y and n also reads yes and no, which only a reading without its codings shows.
        with suppress(InputError):
            alone = options.table_from(
                path, arguments, SimpleNamespace(names=model.names), quiet=True
            )
            table = replace(table, codings={n: _own_coding(table, alone, n) for n in table.names})
    return model, table


def _own_coding(table: Table, alone: Table, name: str) -> Coding:
    known, own = table.codings[name], alone.codings[name]
    if not np.array_equal(table[name], alone[name], equal_nan=True):
        return known
    differs = [meaning(a) != meaning(b) for a, b in zip(known, own, strict=True)]
    is_shown = any(differs[bit] and bit in table[name] for bit in (0, 1))
    return own if is_shown or not any(differs) else known


def columns_of(table: Table, values: NDArray[np.float64]) -> Columns:
    """The file's other columns as they were, then the variables with these values."""
    others = {name: np.array(texts, object) for name, texts in table.other_columns.items()}
    return others | dict(zip(table.names, values.T, strict=True))


def unused(name: str, columns: Columns) -> str:
    """A name for a new column that does not displace one of the file's."""
    return unused(f"{name}_", columns) if name in columns else name


def warn_of_impossible(is_impossible: NDArray[np.bool_], consequence: str) -> list[int]:
    """Warn of these rows, and give their numbers from 1."""
    numbers = (np.flatnonzero(is_impossible) + 1).tolist()
    if numbers:
        message = f"the model rules out {counted('row', numbers)}: {consequence}"
        warnings.warn(message, stacklevel=2)
    return numbers


def spans(n: int, width: int) -> Iterator[range]:
    """Blocks of n rows that are small enough to hold as text. There is always one."""
    size = max(_CELLS_AT_ONCE // max(width, 1), 1)
    return (range(start, min(start + size, n)) for start in range(0, max(n, 1), size))


def in_blocks(columns: Columns) -> Iterator[Columns]:
    for span in spans(max(map(len, columns.values())), len(columns)):
        yield {name: column[span.start : span.stop] for name, column in columns.items()}


def write_rows(
    arguments: argparse.Namespace,
    blocks: Iterator[Columns],
    codings: Mapping[str, Coding],
    facts: dict[str, Any],
) -> None:
    """Write CSV in the labels of `codings`, or else JSON that starts with `facts`."""
    first = next(blocks)  # so that an error comes before any output
    blocks = chain([first], blocks)
    with streams.writing(arguments.output) as write:
        if arguments.json:
            write(streams.to_json({"codings": dict(codings), **facts})[:-1] + ', "rows": [')
            for k, block in enumerate(blocks):
                write("," * (k > 0) + ",".join(_records(block, codings)))
            write("\n]}\n")
        else:
            write(header := _csv({name: column[:0] for name, column in first.items()}, codings))
            for block in blocks:
                write(_csv(block, codings).removeprefix(header))


def _csv(columns: Columns, codings: Mapping[str, Coding]) -> str:
    with redirect_stdout(io.StringIO()) as text:
        write_table("-", columns, codings=codings)
    return text.getvalue()


def _records(columns: Columns, coded: Iterable[str]) -> Iterator[str]:
    cells = {name: column.tolist() for name, column in columns.items()}
    for name in coded:
        cells[name] = [int(x) if x in (0, 1) else x for x in cells[name]]
    for row in zip(*cells.values(), strict=True):
        yield "\n" + streams.to_json(dict(zip(cells, row, strict=True)))
