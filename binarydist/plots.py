"""Plots of a `GrassmannBinary` or a `Mixture`. Each draws on the axes given, or on new ones.

Matplotlib is an extra, so nothing else in the package imports this module until it must draw.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from binarydist.errors import InputError, InputTypeError
from binarydist.fitting.sample import Sample, weights_of
from binarydist.numeric.display import printable
from binarydist.numeric.distribution import GrassmannBinary
from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.inputs.rows import MISSING
from binarydist.numeric.mixture import Mixture

try:
    from matplotlib import colormaps
    from matplotlib.axes import Axes
    from matplotlib.ticker import MaxNLocator
except ImportError as error:
    raise ImportError(
        'plots need Matplotlib: in a clone of the project, run pip install ".[plot]"'
    ) from error

__all__ = ["corr", "count_pmf", "observed_against_fitted", "partial_corr"]

Model = GrassmannBinary | Mixture

_MOST_LABELS = 80
_MOST_ANNOTATED = 8
_LONGEST_LABEL = 24
_AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}


def corr(model: Model, *, ax: Axes | None = None) -> Axes:
    """A map of the correlations. The diagonal, and any that are undefined, are grey."""
    return _map(_checked(model).corr(), model, "Correlation", ax)


def partial_corr(
    model: Model, given: Mapping[Any, Any] | None = None, *, ax: Axes | None = None
) -> Axes:
    """A map of each pair's correlation when the other variables are 1, or as in `given`."""
    title = f"Partial correlation, others {'as given' if given else 'at 1'}"
    return _map(_checked(model).partial_corr(given), model, title, ax)


def observed_against_fitted(
    model: Model, X: Any, weights: Any = None, *, ax: Axes | None = None
) -> Axes:
    """The means and correlations of the rows X against the model's. A good fit is on the line."""
    sample = _observed(_checked(model), X, weights)
    means = np.where(np.isnan(sample.rows).all(axis=0), np.nan, sample.mean)
    pairs = np.triu_indices(model.p, 1)
    ax = _axes(ax)
    size = 24 if model.p <= 20 else 5
    ax.scatter(model.corr()[pairs], sample.corr()[0][pairs], size, alpha=0.6, label="correlations")
    ax.scatter(model.mean(), means, 24, marker="x", label="means")
    limits = [*ax.get_xlim(), *ax.get_ylim()]
    span = min(limits), max(limits)
    ax.plot(span, span, color="0.6", linewidth=1, zorder=0)
    ax.set(xlim=span, ylim=span, aspect="equal", xlabel="fitted", ylabel="observed")
    ax.set_title("Observed against fitted")
    ax.legend(loc="lower right")
    return ax


def count_pmf(model: Model, X: Any = None, weights: Any = None, *, ax: Axes | None = None) -> Axes:
    """The distribution of the number of ones, beside that of X's complete rows if X is given."""
    counts, independent = np.arange(_checked(model).p + 1), np.ones(1)
    for mean in model.mean():
        independent = np.convolve(independent, [1 - mean, mean])
    if X is None and weights is not None:
        raise InputError("weights belong to rows: give X too")
    sample = None if X is None else _observed(model, X, weights)
    ax = _axes(ax)
    if sample is not None and (whole := ~np.isnan(sample.rows).any(axis=1)).any():
        seen = np.bincount(
            sample.rows[whole].sum(axis=1).astype(int), sample.counts[whole], len(counts)
        )
        label = "observed" if whole.all() else f"observed ({seen.sum():,.6g} complete rows)"
        ax.bar(counts, seen / seen.sum(), color="0.8", label=label)
    ax.plot(counts, model.count_pmf(), marker="o", markersize=4, label="model")
    ax.plot(counts, independent, linestyle="--", linewidth=1, label="if independent")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(title="Distribution of the count", xlabel="number of ones", ylabel="probability")
    ax.set_ylim(0, 1.2 * ax.get_ylim()[1])  # room for the legend
    ax.legend()
    return ax


def _observed(model: Model, X: Any, weights: Any) -> Sample:
    rows = model._rows(X)
    codes = rows.codes(0, rows.n)[0 if rows.single else slice(None)]
    values = np.where(codes == MISSING, np.nan, codes)
    return Sample.read(values, weights_of(X, weights), rows.variables)


def _map(matrix: Floats, model: Model, title: str, ax: Axes | None) -> Axes:
    ax, p = _axes(ax), model.p
    values = np.ma.masked_where(np.eye(p, dtype=bool) | np.isnan(matrix), matrix)
    limit = max(np.abs(values.filled(0)).max(), 0.05)  # so that rounding is not shown as a pattern
    colours = colormaps["RdBu_r"].with_extremes(bad="0.8")
    image = ax.imshow(values, colours, vmin=-limit, vmax=limit, interpolation="nearest")
    ax.figure.colorbar(image, ax=ax, shrink=0.8)

    ticks = range(0, p, math.ceil(p / _MOST_LABELS))
    labels = [_label(model.names[k]) for k in ticks]
    points = 72 * min(ax.bbox.width, ax.bbox.height) / ax.figure.dpi
    style = {"fontsize": min(10, 0.9 * points / len(ticks)), **_AS_TEXT}
    ax.set_xticks(ticks, labels, rotation=90, **style)
    ax.set_yticks(ticks, labels, **style)
    ax.tick_params(length=0)
    if p <= _MOST_ANNOTATED:
        for (i, j), value in np.ma.ndenumerate(values):
            colour = "white" if abs(value) > 0.6 * limit else "black"
            ax.text(j, i, f"{value:z.2f}", color=colour, ha="center", va="center", fontsize=8)
    ax.set_title(title)
    return ax


def _label(name: str) -> str:
    """A long name keeps both ends, since names often differ in only one."""
    text, half = printable(name), _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[:half]}…{text[1 - half :]}"


def _checked(model: Any) -> Model:
    if not isinstance(model, Model):
        hint = "; pass its .distribution" * hasattr(model, "distribution")
        hint += "; pass its .at(z)" * hasattr(model, "covariates")
        kind = type(model).__name__
        raise InputTypeError(f"expected a GrassmannBinary or a Mixture, not {kind}{hint}")
    if not model.p:
        raise InputError("the model has no variables to plot")
    return model


def _axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        return pyplot.subplots(layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise InputTypeError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}")
    return ax
