"""Fill in a table's missing values from the rest of each row.

examples:
  binarydist impute model.json survey.csv --output filled.csv
  binarydist impute model.json survey.csv --probabilities
"""

import argparse
from typing import TYPE_CHECKING, Any

from binarydist.cli import options

if TYPE_CHECKING:
    from binarydist.files import Table
    from binarydist.numeric.inputs.parameter import Floats

_CLASH = 1e-3  # how much less likely values may be together than apart


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser)
    options.add_data(parser)
    parser.add_argument(
        "--probabilities",
        action="store_true",
        help="write every value as its probability of being 1, in place of a label",
    )
    options.add_rows_output(parser)


def run(arguments: argparse.Namespace) -> int:
    import numpy as np

    from binarydist.cli import rows

    model, table = rows.model_and_table(arguments)
    values, gaps = table.values.copy(), np.isnan(table.values)
    is_impossible = model.logpmf(values, *rows.covariates_of(table)) == -np.inf
    impossible = rows.warn_of_impossible(is_impossible, "nothing there is filled in")
    chosen = np.flatnonzero(gaps.any(axis=1) & ~is_impossible)
    means = model.conditional_mean(values[chosen], *rows.covariates_of(table, chosen))
    values[chosen] = means if arguments.probabilities else _fill(model, table, chosen, means)
    filled = int(gaps[chosen].sum())
    options.show_notes([f"filled in {filled:,} of {gaps.sum():,} missing values"])

    codings = {} if arguments.probabilities and not arguments.json else table.codings
    facts = {"filled": filled, "impossible_rows": impossible}
    rows.write_rows(arguments, rows.in_blocks(rows.columns_of(table, values)), codings, facts)
    return 0


def _fill(model: Any, table: "Table", chosen: Any, means: "Floats") -> "Floats":
    """Each gap's likelier value, unless those of a row clash, as "none of the options" may."""
    import numpy as np

    from binarydist.cli.rows import covariates_of

    X, Z, filled = table.values[chosen], covariates_of(table, chosen), means.round()
    apart = np.log(np.maximum(means, 1 - means)).sum(axis=1)
    clashing = model.logpmf(filled, *Z) - model.logpmf(X, *Z) < apart + np.log(_CLASH)
    filled[clashing] = X[clashing]
    while len(rows := np.flatnonzero(np.isnan(filled).any(axis=1))):  # the surest gap first
        means = model.conditional_mean(filled[rows], *covariates_of(table, chosen[rows]))
        surest = np.where(np.isnan(filled[rows]), np.abs(means - 0.5), -1).argmax(axis=1)
        filled[rows, surest] = means[np.arange(len(rows)), surest].round()
    return filled
