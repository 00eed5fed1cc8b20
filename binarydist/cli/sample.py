"""Draw rows from a model, as CSV in the labels of its data.

examples:
  binarydist sample model.json --rows 1000 --output draws.csv
  binarydist sample model.json --rows 5 --given sex=F smoker=yes --seed 1
  binarydist sample model.json --data people.csv     a draw for each row of covariates
"""

import argparse
from collections.abc import Iterator

from binarydist.cli import options, streams
from binarydist.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser)
    amount = parser.add_mutually_exclusive_group()
    amount.add_argument(
        "-n", "--rows", metavar="N", type=options.at_least(0), default=10, help="(default: 10)"
    )
    amount.add_argument("--data", metavar="FILE", help="covariates: draw once for each row")
    options.add_given(parser)
    options.add_seed(parser)
    options.add_rows_output(parser)
    options.add_file_options(parser)


def run(arguments: argparse.Namespace) -> int:
    import numpy as np

    from binarydist.cli import evidence, rows

    rows.check_output(arguments, arguments.model, arguments.data)
    model, rng = streams.load_model(arguments.model), np.random.default_rng(arguments.seed)
    given, z = evidence.read_given(model, arguments.given)
    if arguments.data is None:
        plain = evidence.model_at(model, z, ", or --data with a file of them")
        draws = (
            plain.sample(len(s), rng, given=given) for s in rows.spans(arguments.rows, model.p)
        )
        blocks: Iterator[rows.Columns] = (
            dict(zip(model.names, block.T, strict=True)) for block in draws
        )
    else:
        if not evidence.covariate_names(model):
            raise InputError("--data is for a model with covariates, and this one has none")
        if z:
            raise InputError("the covariates come from --data or from --given, not from both")
        Z = options.covariates_from(arguments.data, arguments, model)
        drawn = dict(zip(model.names, model.sample(Z, rng, given=given).T, strict=True))
        blocks = rows.in_blocks(Z | drawn)
    options.show_notes([f"sampling with --seed {arguments.seed}"])
    rows.write_rows(arguments, blocks, evidence.codings_of(model), {"seed": arguments.seed})
    return 0
