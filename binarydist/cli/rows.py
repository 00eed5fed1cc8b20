"""Rows in and out of `sample`, `score` and `impute`. It loads NumPy, so import it inside `run`."""

import argparse
import warnings
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from binarydist.cli import options, streams
from binarydist.files import Table
from binarydist.files.cells import counted
from binarydist.files.writing import check_table_path, csv_header, csv_rows, text_output
from binarydist.variables import Coding

Columns = dict[str, NDArray[Any]]

_CELLS_AT_ONCE = 2**19


def check_output(arguments: argparse.Namespace, *inputs: str) -> None:
    check_table_path(arguments.output)
    streams.check_paths(inputs, [arguments.output])


def model_and_table(arguments: argparse.Namespace) -> tuple[Any, Table]:
    """The model, and the data as it reads them, with the labels that the file itself uses."""
    check_output(arguments, arguments.model, arguments.data)
    model = streams.load_model(arguments.model)
    return model, options.table_from(arguments.data, arguments, model)


def covariates_of(table: Table, chosen: Any = slice(None)) -> list[Columns]:
    """What follows the rows in a model's queries: their covariates, if there are any."""
    Z = {name: column[chosen] for name, column in table.covariates.items()}
    return [Z] if Z else []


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
    with text_output(arguments.output) as write:
        if arguments.json:
            write(streams.to_json({"codings": dict(codings), **facts})[:-1] + ', "rows": [')
            for k, block in enumerate(blocks):
                write("," * (k > 0) + ",".join(_records(block, codings)))
            write("\n]}\n")
        else:
            write(csv_header(first))
            for block in blocks:
                write(csv_rows(block, codings))


def _records(columns: Columns, coded: Iterable[str]) -> Iterator[str]:
    cells = {name: column.tolist() for name, column in columns.items()}
    for name in coded:
        cells[name] = [int(x) if x in (0, 1) else x for x in cells[name]]
    for row in zip(*cells.values(), strict=True):
        yield "\n" + streams.to_json(dict(zip(cells, row, strict=True)))
