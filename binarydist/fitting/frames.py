"""A data frame of labels, such as yes and no, is read as the same file would be."""

import warnings
from collections.abc import Collection
from typing import Any

from binarydist.errors import InputError
from binarydist.files import read_table
from binarydist.files.frames import holds_labels
from binarydist.fitting.cautions import FitWarning
from binarydist.numeric.inputs.rows import Rows


def with_labels_read(X: Any, names: Collection[str] | None = None, like: Any = None) -> Any:
    """A table if X needs the reader, whose notes become warnings, and otherwise X itself."""
    if not holds_labels(X):
        return X
    chosen = X
    if names is not None:
        labels = X.columns if hasattr(X, "columns") else X
        chosen = {label: X[label] for label in labels if str(label) in names}
    if not holds_labels(chosen) or _is_coded(chosen):
        return X
    table = read_table(chosen, like=like)
    for note in table.notes:
        warnings.warn(note, FitWarning, stacklevel=4)
    return table


def _is_coded(frame: Any) -> bool:
    """Whether its objects are just 0, 1 and gaps. With no 0, the gaps may be unticked boxes."""
    try:
        codes = Rows(frame).codes()
    except InputError:
        return False
    return bool((codes == 0).any() or (codes == 1).all())
