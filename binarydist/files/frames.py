"""A data frame as a grid of text, so that it is read as its CSV would be."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np

from binarydist.errors import InputError
from binarydist.files.grid import Grid


def is_frame(source: Any) -> bool:
    return hasattr(source, "columns") or isinstance(source, Mapping)


def holds_labels(X: Any) -> bool:
    """Whether this is a data frame that only the reader can turn into 0 and 1."""
    if not is_frame(X) or hasattr(X, "codings"):
        return False
    columns = [np.asarray(column) for _, column in _columns(X)]
    if any(column.dtype.kind not in "biuf" for column in columns):
        return True
    # With no 0 anywhere, the gaps may be unticked boxes.
    has_gaps = any(np.isnan(column).any() for column in columns)
    return has_gaps and not any((column == 0).any() for column in columns)


def frame_grid(frame: Any) -> tuple[Grid, bool]:
    """The cells, and whether the first row is a header: columns may be only numbered."""
    named = _columns(frame)
    columns = [np.asarray(column, dtype=object) for _, column in named]
    shapes = {column.shape for column in columns}
    if len(shapes) != 1 or len(shapes.pop()) != 1:
        raise InputError("there must be one or more columns, all flat and of one length")
    labels = [label for label, _ in named]
    header = [] if labels == list(range(len(labels))) else [tuple(map(str, labels))]
    rows = zip(*(map(_text, column) for column in columns), strict=True)
    return Grid.of(enumerate(chain(header, rows), 1)), bool(header)


def categorical_names(source: Any) -> set[str]:
    """The columns that pandas holds as categories, which their text would not show."""
    columns = _columns(source) if is_frame(source) else []
    return {str(name) for name, own in columns if hasattr(getattr(own, "dtype", 0), "categories")}


def _columns(frame: Any) -> list[tuple[Any, Any]]:
    if hasattr(frame, "items"):
        return list(frame.items())
    return [(name, frame[name]) for name in frame.columns]


def _text(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return "" if value != value else repr(float(value)).removesuffix(".0")
    return "" if value is None or type(value).__name__ in ("NAType", "NaTType") else str(value)
