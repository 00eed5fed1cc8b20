"""The page of plots that `--plot` saves. It is drawn without pyplot, so it needs no screen."""

import warnings
from functools import partial
from importlib import import_module
from typing import Any

from binarydist.atomic import checked_path, replacing
from binarydist.errors import InputError

_FORMATS = ("png", "pdf", "svg")
_MOST_FOR_PARTIAL = 100  # variables; each pair may take determinants of its own


def check(path: str | None) -> None:
    """Refuse a plot that could not be saved, before the work that leads up to it."""
    if path is None:
        return
    if _format(path) not in _FORMATS:
        raise InputError(f"--plot takes a file that ends in .png, .pdf or .svg, not {path!r}")
    try:
        import_module("binarydist.plots")
    except ImportError as error:
        raise InputError(str(error)) from None


def save(path: str, model: Any, table: Any = None) -> None:
    from matplotlib.figure import Figure

    from binarydist import plots

    panels = [partial(plots.corr, model), partial(plots.count_pmf, model, table)]
    if model.p <= _MOST_FOR_PARTIAL:
        panels.insert(1, partial(plots.partial_corr, model))
    if table is not None:
        panels.append(partial(plots.observed_against_fitted, model, table))
    rows, columns = (2, 2) if len(panels) == 4 else (1, len(panels))
    inches = min(max(5, 2 + model.p / 9), 10)
    figure = Figure(figsize=(1.15 * inches * columns, inches * rows), layout="constrained")
    for panel, ax in zip(panels, figure.subplots(rows, columns, squeeze=False).flat, strict=True):
        panel(ax=ax)
    with warnings.catch_warnings(record=True) as caught, replacing(path) as file:
        figure.savefig(file, format=_format(path), dpi=130)
    for warning in caught[:1]:  # Matplotlib has one for every letter that its font lacks
        warnings.warn(warning.message, stacklevel=2)


def _format(path: str) -> str:
    return checked_path(path).suffix[1:].lower()
