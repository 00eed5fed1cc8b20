"""Draw the study of `experiments` as the paper's three figures.

They are drawn without pyplot, so they need no screen and leave the user's backend alone.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.stats import norm

from binarydist.atomic import replacing
from binarydist.numeric.inputs.parameter import Floats
from binarydist.paper.experiments import ENTRIES, ENTRY_SIZES, SIZES, Panel, Study

try:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
except ImportError as error:
    raise ImportError(
        'the figures need Matplotlib: in a clone of the project, run pip install ".[plot]"'
    ) from error

_STATISTICS = (r"$\bar{x}_3$", "$s_{35}$", "$s_{34}$", "$q(0,1,0,0,1)$")
_ESTIMATES = (r"$\mu_3$", r"$\sigma_{35}$", r"$\sigma_{34}$", r"$\pi(0,1,0,0,1)$")
_BINS = 30
_BLUE, _ORANGE, _RED = "#8fb4d9", "#f0bd78", "#c4161c"


def save_figures(study: Study, folder: Path) -> list[Path]:
    """Write the three figures into a folder that exists, and return their paths."""
    paths = []
    for name, figure in draw_figures(study).items():
        paths.append(folder / f"{name}.png")
        with replacing(paths[-1]) as file:
            figure.savefig(file, format="png", dpi=100)
    return paths


def draw_figures(study: Study) -> dict[str, Figure]:
    """The figures by name, in the paper's order."""
    return {
        "statistics": _moments(study.statistics, _STATISTICS, "Sample statistics", shares=(0, 3)),
        "estimates": _moments(
            study.estimates, _ESTIMATES, "Maximum likelihood estimates", shares=(0,)
        ),
        "entries": _entries(study),
    }


def _moments(
    row: Callable[[int], list[Panel]], labels: tuple[str, ...], title: str, shares: tuple[int, ...]
) -> Figure:
    """`shares` are the columns whose values are multiples of 1/N."""
    figure, grid = _grid(title, SIZES, labels)
    for N, axes_row in zip(SIZES, grid, strict=True):
        for column, (axes, panel) in enumerate(zip(axes_row, row(N), strict=True)):
            edges = _edges_between_multiples(panel) if column in shares else _BINS
            axes.hist(panel.values, edges, density=True, color=_BLUE, label="trials")
            x = panel.true + panel.deviation * np.linspace(-4, 4, 161)
            x = x[x >= 0] if column == 3 else x  # a probability
            density = norm.pdf(x, panel.true, panel.deviation)
            axes.plot(x, density, color="#28527a", linewidth=1, label="normal, variance by theory")
            axes.axvline(panel.true, color=_RED, label="true value")
            axes.axvline(panel.values.mean(), color="k", linestyle="--", label="mean of the trials")
    return _with_legend(figure)


def _edges_between_multiples(panel: Panel) -> list[float]:
    """Bins that each hold equally many multiples of 1/N, as others would show a false comb."""
    counts = np.round(panel.values * panel.N)
    width = max(round(np.ptp(counts) / _BINS), 1)
    return list((np.arange(counts.min(), counts.max() + width + 1, width) - 0.5) / panel.N)


def _entries(study: Study) -> Figure:
    labels = tuple(rf"$\Sigma_{{{i + 1}{j + 1}}}$" for i, j in ENTRIES)
    title = r"Estimates of $\Sigma$ in the gauge $\Sigma_{i1}$ = −1"
    figure, grid = _grid(title, ENTRY_SIZES, labels)
    for N, axes_row in zip(ENTRY_SIZES, grid, strict=True):
        for axes, (i, j) in zip(axes_row, ENTRIES, strict=True):
            _both_transposes(axes, *study.entry(N, i, j))
    return _with_legend(figure)


def _both_transposes(axes: Axes, true: Floats, values: Floats) -> None:
    # The entries are ratios, with tails too long to draw, so the panel says what it leaves out.
    middle, reach = true.mean(), 2 * np.ptp(true)
    edges = list(np.linspace(middle - reach, middle + reach, 3 * _BINS + 1))
    axes.hist(
        values,
        edges,
        weights=np.full(values.shape, 1 / values.size / (edges[1] - edges[0])),
        histtype="stepfilled",
        stacked=True,
        color=[_BLUE, _ORANGE],
        label=["the nearer transpose", "the other transpose"],
    )
    for value in true:
        axes.axvline(value, color=_RED, linewidth=1, label="true values")
    outside = np.mean(np.abs(values - middle) > reach)
    axes.set_title(f"{outside:.1%} out of range", loc="right", fontsize="small", pad=2)
    axes.set_xlim(edges[0], edges[-1])


def _grid(
    title: str, sizes: tuple[int, ...], labels: tuple[str, ...]
) -> tuple[Figure, list[list[Axes]]]:
    """A row for each sample size, and a column with one scale for each quantity."""
    figure = Figure(figsize=(10, 6.5))
    figure.subplots_adjust(left=0.07, right=0.98, bottom=0.14, top=0.91, wspace=0.25, hspace=0.25)
    figure.suptitle(title)
    grid = figure.subplots(len(sizes), len(labels), sharex="col", squeeze=False)
    for axes in grid.flat:
        axes.spines[["top", "right"]].set_visible(False)
        axes.locator_params(nbins=4, steps=[1, 2, 5, 10])
    for axes, N in zip(grid[:, 0], sizes, strict=True):
        axes.set_ylabel(f"density, N = {N:,}")
    for axes, label in zip(grid[-1], labels, strict=True):
        axes.set_xlabel(label, fontsize="large")
    return figure, grid.tolist()


def _with_legend(figure: Figure) -> Figure:
    handles, labels = figure.axes[0].get_legend_handles_labels()
    unique = dict(zip(labels, handles, strict=True))
    figure.legend(unique.values(), unique, loc="lower center", ncols=4, frameon=False)
    return figure
