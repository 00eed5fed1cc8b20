"""Add each row's log-probability to a table. The lowest are the anomalies.

examples:
  binarydist score model.json survey.csv --output scored.csv
  binarydist score model.json survey.csv --lowest 10

Missing values are summed over, so a row with fewer answers scores higher.
"""

import argparse

from binarydist.cli import options
from binarydist.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser)
    options.add_data(parser)
    parser.add_argument(
        "--lowest",
        metavar="N",
        type=options.at_least(1),
        help="write only the N least likely rows, the lowest first, with their numbers",
    )
    parser.add_argument(
        "--component-probabilities",
        action="store_true",
        help="for a mixture, add the probability that the row came from each component",
    )
    options.add_rows_output(parser)


def run(arguments: argparse.Namespace) -> int:
    import numpy as np

    from binarydist.cli import rows

    model, table = rows.model_and_table(arguments)
    if arguments.component_probabilities and not hasattr(model, "components"):
        raise InputError("--component-probabilities is for a mixture, and this model is none")
    logs = model.logpmf(table.values, *rows.covariates_of(table))
    impossible = rows.warn_of_impossible(logs == -np.inf, "the log-probability is -inf")
    weights = np.ones(len(table)) if table.weights is None else table.weights
    total, n = float(weights[weights > 0] @ logs[weights > 0]), float(weights.sum())
    if n:
        options.show_notes([f"the mean log-probability of {n:,.10g} rows is {total / n:.4f}"])

    columns = rows.columns_of(table, table.values)
    columns[rows.unused("log_probability", columns)] = logs
    if arguments.component_probabilities:
        shares = np.full((len(table), len(model.components)), np.nan)
        shares[logs > -np.inf] = model.component_probabilities(table.values[logs > -np.inf])
        for k, column in enumerate(shares.T, 1):
            columns[rows.unused(f"component_{k}", columns)] = column
    if arguments.lowest is not None:
        columns = {rows.unused("row", columns): np.arange(1, len(table) + 1)} | columns
        lowest = np.argsort(logs, kind="stable")[: arguments.lowest]
        columns = {name: column[lowest] for name, column in columns.items()}
    facts = {"log_likelihood": total, "n": n, "impossible_rows": impossible}
    rows.write_rows(arguments, rows.in_blocks(columns), table.codings, facts)
    return 0
