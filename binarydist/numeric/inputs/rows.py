"""Rows of 0, 1 and NaN, checked and turned into one byte an entry.

The check runs a block at a time, so that a large input is never copied whole.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Number
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from binarydist.errors import ImpossibleEventError, InputError, InputTypeError, InvalidSigmaError
from binarydist.numeric.inputs.labels import decoded
from binarydist.variables import PLAIN, Coding, Variables

Codes = NDArray[np.int8]  # 0, 1 or MISSING
MISSING = -1


@dataclass(frozen=True, eq=False)
class Differences:
    """The entries in which rows differ from one state, row after row. A missing entry differs."""

    starts: NDArray[np.intp]  # of each row's entries, and the end of the last
    columns: NDArray[np.intp]
    missing: NDArray[np.bool_]

    @classmethod
    def between(cls, codes: Codes, centre: Codes) -> Self:
        starts, columns, values = unequal_entries(codes, centre)
        return cls(starts, columns, values == MISSING)

    @property
    def n(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def sizes(self) -> NDArray[np.intp]:
        return np.diff(self.starts)


class Rows:
    """One state or many: a dense or sparse array, lists, or a frame or mapping matched by name.

    >>> Rows([[1, 0], [float("nan"), 1]], Variables.named(2)).codes()
    array([[ 1,  0],
           [-1,  1]], dtype=int8)
    """

    def __init__(
        self,
        X: Any,
        variables: Variables | None = None,
        codings: Mapping[str, Coding] | None = None,
    ) -> None:
        """Without `variables`, they are the columns of a data frame or else x1, x2, …

        With `codings`, named columns may hold labels.
        """
        if hasattr(type(X), "tocsr"):
            X = _compressed(X)
        known = Variables(()) if variables is None else variables
        labels = known.labels_of(X) if variables is None or variables.names else []
        self._columns: list[NDArray[Any]] = []
        if labels:
            self.variables = variables or Variables.named(len(labels), map(str, labels))
            self._columns = [_array(X[label]) for label in self.variables.matched(labels)]
            if codings is not None:
                in_frame = hasattr(X, "dtypes")  # or one row of a frame
                self._columns = [
                    decoded(column, name, codings.get(name, PLAIN), in_frame=in_frame)
                    for name, column in zip(self.variables.names, self._columns, strict=True)
                ]
            shapes = {column.shape for column in self._columns}
            if len(shapes) > 1:
                raise InputError("the columns differ in length")
            shape = (*shapes.pop(), len(self._columns))
        else:
            self._array: Any = X if hasattr(type(X), "tocsr") else _array(X)
            shape = self._array.shape
        if not shape:
            raise InputTypeError(f"expected a state or rows of 0 and 1, not {X!r}")
        if len(shape) > 2:
            raise InputError(f"expected a state or rows of 0 and 1, not the shape {shape}")
        if not labels:
            self.variables = Variables.named(shape[-1]) if variables is None else variables
        if shape[-1] != len(self.variables):
            raise InputError(
                f"a state has {len(self.variables)} entries, but the input has the shape {shape}"
            )
        self.single = len(shape) == 1
        self.n = 1 if self.single else shape[0]

    def codes(self, start: int = 0, stop: int | None = None) -> Codes:
        """These rows as a new contiguous array of 0, 1 and MISSING."""
        return self._codes(slice(start, stop))

    def glimpse(self, count: int) -> Codes:
        """The codes of about so many rows, spread evenly."""
        try:
            return self._codes(slice(0, None, max(self.n // count, 1)))
        except InputError:
            for start in range(0, self.n, 1000):
                self.codes(start, start + 1000)  # names the first fault, by its own row
            raise

    def differences(self, centre: Codes, start: int, stop: int, scan: Callable) -> Differences:
        """Where these rows differ from a state, by `unequal_entries` or a faster `scan`."""
        source: Any = None if self._columns or self.single else self._array
        if type(source) is np.ndarray and source.dtype.kind in "biuf":
            starts, columns, values = scan(source[start:stop], centre)
        elif hasattr(source, "indptr") and source.dtype.kind in "biuf" and not centre.any():
            starts = source.indptr[start : stop + 1].astype(np.intp)
            entries = slice(starts[0], starts[-1])
            starts -= starts[0]
            columns, values = source.indices[entries].astype(np.intp), source.data[entries]
        else:
            return Differences.between(self.codes(start, stop), centre)
        missing = np.isnan(values)
        if not (missing | (values == 0) | (values == 1)).all():
            self.codes(start, stop)  # names the fault; the other entries need no check
        return Differences(starts, columns, missing)

    def impossible(self, row: int) -> ImpossibleEventError:
        """The error for conditioning on a row of probability 0."""
        event = _describe(self.codes(row, row + 1)[0], self.variables)
        place = "" if self.single else f" in row {row}"
        return ImpossibleEventError(f"cannot condition on {event}{place}: it has probability 0")

    def _codes(self, rows: slice) -> Codes:
        if self._columns:
            parts = [column.reshape(-1, 1)[rows] for column in self._columns]
            return np.hstack([self._encode(part, rows.start, j) for j, part in enumerate(parts)])
        if hasattr(self._array, "indptr"):
            return self._encode(self._array[rows].toarray(), rows.start, 0)
        return self._encode(np.atleast_2d(self._array)[rows], rows.start, 0)

    def _encode(self, block: NDArray[Any], first_row: int, first_column: int) -> Codes:
        if isinstance(block, np.ma.MaskedArray):
            block = np.where(np.ma.getmaskarray(block), np.array(None), block.data)
        values = block
        if block.dtype.kind not in "biuf":
            values = np.array([_number(entry) for entry in block.flat]).reshape(block.shape)
        ones = np.equal(values, 1, order="C")
        zeros = values == 0
        codes = ones.view(np.int8)
        if np.count_nonzero(ones) + np.count_nonzero(zeros) == values.size:
            return codes
        missing = np.isnan(values)
        known = ones | zeros | missing
        if not known.all():
            i, j = np.argwhere(~known)[0]
            name = self.variables.names[first_column + j]
            place = name if self.single else f"row {first_row + i}, column {name!r}"
            value = block[i, j].item() if isinstance(block[i, j], np.generic) else block[i, j]
            raise InputError(f"{place} must be 0 or 1, or NaN if missing, not {value!r}")
        codes -= missing
        return codes


class NegativeStateError(InvalidSigmaError):
    """A state, or an event that leaves some variables open, has a negative probability."""

    def __init__(self, codes: Codes, log_size: float, variables: Variables | None = None) -> None:
        self.codes, self.log_size, self.variables = codes, log_size, variables
        event = _describe(codes, variables or Variables.named(len(codes)))
        size = f"{np.exp(log_size):.6g}" if abs(log_size) < 700 else f"exp({log_size:.6g})"
        super().__init__(f"Σ is not valid: the state {event} has probability -{size}")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.codes, self.log_size, self.variables)


def check_codings(X: Any, codings: Mapping[str, Coding]) -> None:
    """Refuse a file's table in which 0 and 1 stand for other labels than these."""
    if hasattr(type(X), "_check_codings_"):
        X._check_codings_(codings)


def distinct_rows(array: NDArray[Any]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Where each different row first occurs, and which of them each row is."""
    if not array.size:
        return np.zeros(min(len(array), 1), np.intp), np.zeros(len(array), np.intp)
    flat = np.ascontiguousarray(array).reshape(len(array), -1)
    keys = flat.view(f"V{flat[0].nbytes}").ravel()
    return np.unique(keys, return_index=True, return_inverse=True)[1:]


def states_at(positions: NDArray[np.integer], p: int) -> Codes:
    """The states at these positions of a table."""
    return (positions[:, None] >> np.arange(p - 1, -1, -1) & 1).astype(np.int8)


def _describe(codes: Codes, variables: Variables) -> str:
    """The observed entries of one row as text, such as ``x1=0, x3=1``."""
    return variables.describe({j: int(x) for j, x in enumerate(codes) if x != MISSING})


def unequal_entries(block: NDArray[Any], centre: Codes) -> tuple[NDArray[Any], ...]:
    """The starts, columns and values of the entries that are not the centre's."""
    n, p = block.shape
    same = centre.astype(block.dtype) if centre.any() else block.dtype.type(0)
    positions = np.flatnonzero(block != same)
    rows = positions // p
    columns = positions - rows * p
    values = block.ravel()[positions] if block.flags.c_contiguous else block[rows, columns]
    return np.concatenate([[0], np.bincount(rows, minlength=n).cumsum()]), columns, values


def _compressed(X: Any) -> Any:
    """A SciPy sparse table by rows, with no entry stored twice or as 0. X is left as it is."""
    if X.ndim != 2:
        return X.toarray()
    X = X.tocsr()
    if not X.has_canonical_format or not X.data.all():
        X = X.copy()
        X.sum_duplicates()
        X.eliminate_zeros()
    return X


def _array(X: Any) -> NDArray[Any]:
    try:
        array = X if isinstance(X, np.ma.MaskedArray) else np.asarray(X)
    except ValueError:
        raise InputError("the rows differ in length") from None
    # One string in a list turns its numbers into text too, and the error would blame them.
    return np.asarray(X, object) if array.dtype.kind in "US" else array


def _number(entry: Any) -> float:
    """0, 1 or NaN for an entry that means one of these, and infinity for any other."""
    if entry is None or type(entry).__name__ == "NAType":
        return np.nan
    if isinstance(entry, Number | np.bool_):
        if entry != entry:
            return np.nan
        if entry in (0, 1):
            return float(entry == 1)
    return np.inf
