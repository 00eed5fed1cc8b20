"""A table of binary variables, with what had to be decided in reading it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from binarydist.errors import InputError, InputTypeError
from binarydist.files.cells import quoted
from binarydist.files.columns.labels import agree
from binarydist.variables import Coding, Variables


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
    covariates: Mapping[str, NDArray[Any]]
    """By name, floats with NaN for a gap, or the texts of categories with None."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"covariates": {}} | state)  # which the first pickles lack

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
