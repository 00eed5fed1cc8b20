"""Covariates as numbers: a term for each numeric column, and for each level but the first."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from binarydist.errors import InputError, InputTypeError, TooLargeError
from binarydist.numeric.inputs.arguments import checked_weights
from binarydist.numeric.inputs.labels import is_missing
from binarydist.numeric.inputs.parameter import Floats
from binarydist.variables import Variables, is_reordering

MOST_LEVELS = 500
_LEVELS_SHOWN = 12
_MOST_CODES = 12  # in a series of texts; more are likelier amounts that pandas did not convert


@dataclass(frozen=True, eq=False)
class Covariates:
    """The coding of a table of covariates, kept so that later tables are read the same way.

    >>> coding = Covariates.learn({"age": [30, 50], "region": ["north", "south"]})
    >>> coding.terms
    ('age', 'region=south')
    >>> coding.design({"region": "north", "age": 45})
    array([[ 5. , -0.5]])
    """

    names: tuple[str, ...]
    levels: Mapping[str, tuple[str, ...]]  # of the categorical columns; the first is the reference
    centre: Floats  # taken off each term, so that a column such as a year keeps its digits

    @classmethod
    def numeric(cls, count: int, names: Iterable[str] | None = None) -> Self:
        """Numeric columns, taken as they are."""
        names = [f"z{k + 1}" for k in range(count)] if names is None else names
        return cls(Variables.named(count, names).names, {}, np.zeros(count))

    @classmethod
    def learn(cls, Z: Any, weights: Any = None) -> Self:
        """The coding of this table, centred on its weighted mean."""
        columns = _named_columns(Z) or _numbered_columns(Z)
        found = {name: _levels(name, column) for name, column in columns.items()}
        levels = {name: own for name, own in found.items() if own is not None}
        count = sum(len(levels[name]) - 1 if name in levels else 1 for name in columns)
        values = cls(tuple(columns), levels, np.zeros(count)).design(columns)
        if not len(values):
            raise InputError("the covariates have no rows")
        shares = np.ones(len(values)) if weights is None else weights
        shares = checked_weights(shares, len(values), "row of the covariates")
        if not shares.any():
            raise InputError("no row has a positive weight")
        # Measured from one of its own rows, the mean of a constant column is exact.
        first, shares = values[np.argmax(shares)], shares / shares.max()
        return cls(tuple(columns), levels, first + (shares / shares.sum()) @ (values - first))

    @property
    def terms(self) -> tuple[str, ...]:
        """A label for each column of the design."""
        return tuple(term for name in self.names for term in self._terms_of(name))

    @property
    def sources(self) -> tuple[str, ...]:
        """The covariate that each term comes from."""
        return tuple(name for name in self.names for _ in self._terms_of(name))

    def design(self, Z: Any) -> Floats:
        """The terms of each row, in Z's own units, less the centre."""
        return self.read(Z)[0]

    def read(self, Z: Any) -> tuple[Floats, bool]:
        """The design, and whether Z was one row and not a table."""
        columns = self._columns(Z)
        shapes = {column.shape for column in columns}
        if len(shapes - {()}) > 1:
            raise InputError("the covariates' columns differ in length")
        shape = max(shapes, key=len) if shapes else np.shape(Z)[:-1]
        parts = [np.empty((*(shape or (1,)), 0))]
        for name, column in zip(self.names, columns, strict=True):
            values = np.atleast_1d(np.broadcast_to(column, shape))
            if name in self.levels:
                positions = _positions(name, values, self.levels[name])
                parts.append(positions[:, None] == np.arange(1, len(self.levels[name])))
            else:
                parts.append(_numbers(name, values)[:, None])
        return np.hstack(parts) - self.centre, not shape

    def _terms_of(self, name: str) -> list[str]:
        if name not in self.levels:
            return [name]
        return [f"{name}={level}" for level in self.levels[name][1:]]

    def _columns(self, Z: Any) -> list[NDArray[Any]]:
        variables = Variables(self.names)
        labels = variables.labels_of(Z)
        # Beside a lone covariate, a series is its column, whose index may name the rows.
        is_column = len(self.names) == 1 and not _is_table(Z) and self.names[0] not in labels
        if labels and not is_column:
            return [_column(Z[label], label) for label in variables.matched(labels)]
        array, count = _array(Z), len(self.names)
        if count == 1 and array.ndim < 2:
            return [array]
        if array.ndim not in (1, 2) or array.shape[-1] != count:
            raise InputError(
                f"a row has {count} covariate{'s' * (count != 1)} ({', '.join(self.names)}), "
                f"but the input has the shape {array.shape}"
            )
        return [array[..., k] for k in range(count)]


def check_aligned(X: Any, Z: Any) -> None:
    """Rows are paired by position, which would mismatch data frames in different orders."""
    if hasattr(X, "axes") and hasattr(Z, "axes") and is_reordering(X.index, Z.index):
        raise InputError(
            "the covariates have the rows' index in another order: pass Z.loc[X.index] to match "
            "them by index, or an array to match them by position"
        )


def _is_table(Z: Any) -> bool:
    return isinstance(Z, Mapping) or hasattr(Z, "columns")


def _named_columns(Z: Any) -> dict[str, Any]:
    if not _is_table(Z):
        name = getattr(Z, "name", None)
        return {name: Z} if isinstance(name, str) else {}
    labels = list(Z if isinstance(Z, Mapping) else Z.columns)
    if not labels:
        raise InputError("the covariates have no columns")
    for name, count in Counter(map(str, labels)).items():
        if count > 1:
            raise InputError(f"the covariate {name!r} is repeated")
    is_numbered = hasattr(Z, "columns") and labels == list(range(len(labels)))
    return {f"z{label + 1}" if is_numbered else str(label): Z[label] for label in labels}


def _numbered_columns(Z: Any) -> dict[str, Any]:
    array = _array(Z)
    if array.ndim == 1:
        return {"z1": Z}
    if array.ndim != 2 or not array.shape[1]:
        raise InputError(
            "covariates must be a table with a row for each observation, or a mapping from names "
            f"to columns, not {repr(Z) if not array.ndim else f'the shape {array.shape}'}"
        )
    columns = {f"z{k + 1}": column for k, column in enumerate(array.T)}
    if isinstance(Z, np.ndarray) and Z.dtype.kind == "U":
        for name, column in columns.items():
            if np.isfinite([_parsed(entry) for entry in column]).all():
                raise InputError(
                    f"the covariate {name!r} holds numbers as text, which may be amounts or "
                    "levels: pass a data frame, or a mapping from names to columns"
                )
    return columns


def _array(values: Any) -> NDArray[Any]:
    """Numbers if all are, and otherwise the objects themselves."""
    if np.ma.is_masked(values):
        return np.where(values.mask, np.array(None), values.data)
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError("the covariates' rows differ in length") from None
    if array.dtype.kind in "mM":
        raise InputTypeError("a covariate holds dates or times: turn them into numbers, as of days")
    return array if array.dtype.kind in "biuf" else np.asarray(values, object)


def _column(values: Any, name: Any) -> NDArray[Any]:
    array = _array(values)
    if array.ndim > 1:
        raise InputError(f"the covariate {name!r} must be one column, not the shape {array.shape}")
    return array


def _levels(name: str, column: Any) -> tuple[str, ...] | None:
    """The levels that occur, in a categorical column's own order or else sorted."""
    values = np.atleast_1d(_column(column, name))
    order = getattr(getattr(column, "dtype", None), "categories", None)
    if order is None and values.dtype != object:
        return None
    present = [entry for entry in values.tolist() if not is_missing(entry)]
    texts = [entry for entry in present if isinstance(entry, str)]
    if order is None and not texts:
        return None
    if order is None and len(texts) < len(present):
        raise InputError(
            f"the covariate {name!r} mixes numbers with texts such as {texts[0]!r}: make it all "
            "numbers, or all texts"
        )
    seen = set(map(_label, present))
    if len(seen) > MOST_LEVELS:
        raise TooLargeError(
            f"the covariate {name!r} has {len(seen)} levels, and the limit is {MOST_LEVELS}: "
            "if it holds amounts, pass them as numbers"
        )
    is_text_series = order is None and hasattr(column, "index") and hasattr(column, "dtype")
    if is_text_series and len(seen) > _MOST_CODES and np.isfinite([*map(_parsed, seen)]).all():
        raise InputError(
            f"the covariate {name!r} holds {len(seen)} different numbers as text: use "
            'astype(float) if they are amounts, or astype("category") if they are codes'
        )
    if not seen:
        return None  # it is refused as a column of missing numbers
    return tuple(sorted(seen) if order is None else [x for x in map(_label, order) if x in seen])


def _label(entry: Any) -> str:
    is_whole = isinstance(entry, float | np.floating) and entry.is_integer()
    return str(int(entry) if is_whole else entry)


def _parsed(entry: Any) -> float:
    """The number that an entry is or spells, and otherwise NaN."""
    try:
        return float(entry) if isinstance(entry, Real | Decimal | np.bool_ | str) else np.nan
    except (ValueError, OverflowError):
        return np.nan


def _numbers(name: str, values: NDArray[Any]) -> Floats:
    numbers = np.array([*map(_parsed, values)] if values.dtype == object else values, float)
    for row in np.flatnonzero(~np.isfinite(numbers)):
        raise _refusal(name, row, values.tolist()[row], "a finite number")
    return numbers


def _positions(name: str, values: NDArray[Any], levels: tuple[str, ...]) -> NDArray[np.intp]:
    """Each entry's level. Failing that, the only one that is it in another case or spelling."""
    by_label = {level: k for k, level in enumerate(levels)}
    numbers, folded = list(map(_parsed, levels)), [level.casefold() for level in levels]
    positions = np.empty(len(values), np.intp)
    for row, entry in enumerate(values.tolist()):
        if not is_missing(entry) and _label(entry) in by_label:
            positions[row] = by_label[_label(entry)]
        elif np.isfinite(number := _parsed(entry)) and numbers.count(number) == 1:
            positions[row] = numbers.index(number)
        elif isinstance(entry, str) and folded.count(entry.casefold()) == 1:
            positions[row] = folded.index(entry.casefold())
        else:
            shown = ", ".join(map(repr, levels[:_LEVELS_SHOWN]))
            rest = ", …" * (len(levels) > _LEVELS_SHOWN)
            raise _refusal(name, row, entry, f"one of the model's levels {shown}{rest}")
    return positions


def _refusal(name: str, row: Any, entry: Any, wanted: str) -> InputError:
    place = f"the covariate {name!r} in row {row} (counting from 0)"
    if is_missing(entry):
        return InputError(f"{place} is missing: only responses may be, so drop or fill that row")
    return InputError(f"{place} must be {wanted}, not {entry!r}")
