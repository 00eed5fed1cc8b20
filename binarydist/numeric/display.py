"""A model at a glance, as text for a terminal and as HTML for Jupyter.

Both are made from the same tables, of nothing that costs more than the covariance matrix.
"""

import html
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

_PAIRS_SHOWN = 10
_ROWS_IN_HTML = 20
_LARGEST_SIGMA_SHOWN = 8


@dataclass(frozen=True)
class _Table:
    header: list[str]
    rows: list[list[str]]
    labels: int = 1  # how many columns hold words, before those of numbers


def text_summary(model: Any) -> str:
    """A model in a few aligned tables."""
    tables = (aligned([table.header, *table.rows], table.labels) for table in _tables(model))
    return "\n\n".join([_title(model), *tables])


def html_summary(model: Any) -> str:
    """The same as HTML, with long tables cut short."""
    tables = "".join(map(_as_html, _tables(model)))
    layout = "display:flex;flex-wrap:wrap;gap:0 2em;align-items:flex-start"
    return f'<div><p>{_escaped(_title(model))}</p><div style="{layout}">{tables}</div></div>'


def printable(text: str) -> str:
    """A name or a label with its control characters spelled out.

    >>> print(printable("two\\nlines"))
    two\\nlines
    """
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def aligned(lines: Sequence[Sequence[str]], labels: int = 1) -> str:
    """A table as text: the first `labels` columns to the left, and the rest to the right."""
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(widths[k]) if k < labels else cell.rjust(widths[k])
            for k, cell in enumerate(line)
        )
        for line in lines
    )


def _title(model: Any) -> str:
    parts = getattr(model, "components", [getattr(model, "base", model)])
    kind = "One component" if len(parts) == 1 else f"A mixture of {len(parts)} components"
    size = f"{model.p} variable{'s' * (model.p != 1)}"
    validity = "Valid." if all(part.validity for part in parts) else "Its validity is UNKNOWN."
    if hasattr(model, "covariates"):
        return (
            f"A regression of {size} on {', '.join(map(printable, model.covariates.names))}. "
            f"{validity}\nEach odds ratio is conditional on the other variables and covariates."
            "\nP(1), correlations and Σ are those at the covariates' centre."
        )
    return f"{kind} over {size}. {validity}"


def _tables(model: Any) -> list[_Table]:
    names = list(map(printable, model.names))
    if hasattr(model, "covariates"):
        return [_odds_ratios(model, names), _terms(model.covariates), *_tables(model.base)]
    tables = [_means(model, names), _strongest(model.corr(), names)]
    if hasattr(model, "components"):
        parts = enumerate(zip(model.weights, model.components, strict=True), 1)
        rows = [[str(k), f"{w:.4f}", f"{part.mean().sum():.2f}"] for k, (w, part) in parts]
        tables.append(_Table(["component", "weight", "mean number of ones"], rows))
        means = np.transpose([part.mean() for part in model.components])
        rows = [[n, *(f"{x:.3f}" for x in row)] for n, row in zip(names, means, strict=True)]
        numbers = [str(k + 1) for k in range(len(model.components))]
        tables.append(_Table(["P(1) in component", *numbers], rows))
    elif model.p <= _LARGEST_SIGMA_SHOWN:
        entries = zip(names, model.sigma, strict=True)
        tables.append(
            _Table(["Σ", *names], [[n, *(f"{x:z.4g}" for x in row)] for n, row in entries])
        )
    return [table for table in tables if table.rows]


@np.errstate(over="ignore")
def _odds_ratios(model: Any, names: list[str]) -> _Table:
    rows = [
        [name, printable(term), f"{value:z.4g}", f"{np.exp(value):.4g}"]
        for name, column in zip(names, model.coefficients.T, strict=True)
        for term, value in zip(model.covariates.terms, column, strict=True)
    ]
    return _Table(["variable", "term", "coefficient", "odds ratio"], rows, labels=2)


def _terms(covariates: Any) -> _Table:
    against = {name: levels[0] for name, levels in covariates.levels.items()}
    columns = zip(covariates.terms, covariates.sources, covariates.centre, strict=True)
    rows = [
        [printable(term), printable(against.get(name, "1 less")), f"{centre:z.6g}"]
        for term, name, centre in columns
    ]
    return _Table(["term", "against", "centre"], rows, labels=2)


def _means(model: Any, names: list[str]) -> _Table:
    codings = [
        [printable(label) or "(blank)" for label in model.codings.get(name, "01")]
        for name in model.names
    ]
    rows = [[n, *c, f"{mean:.4f}"] for n, c, mean in zip(names, codings, model.mean(), strict=True)]
    if all(coding == ["0", "1"] for coding in codings):
        return _Table(["variable", "P(1)"], [[row[0], row[-1]] for row in rows])
    return _Table(["variable", "0", "1", "P(1)"], rows, labels=3)


def _strongest(corr: Any, names: list[str]) -> _Table:
    i, j = np.nonzero(np.triu(np.isfinite(corr), 1))
    order = np.argsort(-np.abs(corr[i, j]), kind="stable")[:_PAIRS_SHOWN]
    rows = [[f"{names[i[k]]}, {names[j[k]]}", f"{corr[i[k], j[k]]:z.3f}"] for k in order]
    return _Table(["pair" if len(rows) == len(i) else "strongest pairs", "correlation"], rows)


def _as_html(table: _Table) -> str:
    def line(cells: list[str], tag: str) -> str:
        sides = ["left"] * table.labels + ["right"] * len(cells)
        return "<tr>{}</tr>".format(
            "".join(
                f'<{tag} style="text-align:{side}">{_escaped(cell)}</{tag}>'
                for cell, side in zip(cells, sides, strict=False)
            )
        )

    body = [line(row, "td") for row in table.rows[:_ROWS_IN_HTML]]
    if hidden := len(table.rows) - len(body):
        body.append(f'<tr><td colspan="{len(table.header)}">and {hidden} more</td></tr>')
    return f"<table><thead>{line(table.header, 'th')}</thead><tbody>{''.join(body)}</tbody></table>"


def _escaped(text: str) -> str:
    # Jupyter typesets what stands between $ and $, or \( and \), unless a tag comes between.
    return html.escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
