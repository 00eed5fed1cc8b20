"""Columns of labels, such as yes and no, read as 0 and 1."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from binarydist.errors import InputError
from binarydist.variables import PLAIN, Coding

_USUAL = (("no", "yes"), ("n", "y"), ("false", "true"))


def is_missing(entry: Any) -> bool:
    """Whether this is None, NaN, pandas' NA or a blank text."""
    if isinstance(entry, str):
        return not entry.strip()
    is_nan = isinstance(entry, float | np.floating) and entry != entry
    return is_nan or entry is None or type(entry).__name__ in ("NAType", "NaTType")


def decoded(column: NDArray[Any], name: str, coding: Coding, *, in_frame: bool) -> NDArray[Any]:
    """The column with its texts read by the model's coding, or by the usual words if it has none.

    A tick box has the label "" for 0. A data frame holds its blanks as NaN, which are then 0.
    """
    has_ticks = in_frame and "" in coding
    if column.dtype != object and not has_ticks:
        return column
    pairs = [_folded(coding)]
    if coding == PLAIN or pairs[0] in _USUAL:
        pairs += _USUAL
    bits = {label: bit for pair in pairs for bit, label in enumerate(pair)}
    bits |= {label: bit for bit, label in enumerate(coding)}  # labels may differ by case alone
    result = column.astype(object).reshape(-1)
    for row, entry in enumerate(result.tolist()):
        if is_missing(entry):
            result[row] = bits.get("") if has_ticks or isinstance(entry, str) else None
        elif isinstance(entry, str):
            result[row] = bits.get(entry, bits.get(entry.strip().casefold()))
            if result[row] is None:
                raise InputError(
                    f"row {row}, column {name!r} must be {coding[0]!r} or {coding[1]!r}, or NaN if "
                    f"missing, not {entry!r}; read_table(frame, like=model) reads other spellings"
                )
        elif has_ticks and entry in (0, 1) and coding[0]:  # flipped, so that a mark is 0
            result[row] = bits.get(str(int(entry)), entry)
    return result.reshape(column.shape)


def _folded(coding: Coding) -> Coding:
    return coding[0].casefold(), coding[1].casefold()
