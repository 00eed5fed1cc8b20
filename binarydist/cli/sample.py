"""Draw rows from a model, as CSV in the labels of its data.

examples:
  binarydist sample model.json --rows 1000 --output draws.csv
  binarydist sample model.json --rows 5 --given sex=F smoker=yes --seed 1
"""

import argparse

from binarydist.cli import options, streams


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser)
    parser.add_argument(
        "-n", "--rows", metavar="N", type=options.at_least(0), default=10, help="(default: 10)"
    )
    options.add_given(parser)
    options.add_seed(parser)
    options.add_rows_output(parser)


def run(arguments: argparse.Namespace) -> int:
    import numpy as np

    from binarydist.cli import evidence, rows

    rows.check_output(arguments, arguments.model)
    model = streams.load_model(arguments.model)
    given, rng = evidence.given_bits(model, arguments.given), np.random.default_rng(arguments.seed)
    options.show_notes([f"sampling with --seed {arguments.seed}"])
    draws = (model.sample(len(s), rng, given=given) for s in rows.spans(arguments.rows, model.p))
    blocks = (dict(zip(model.names, block.T, strict=True)) for block in draws)
    rows.write_rows(arguments, blocks, evidence.codings_of(model), {"seed": arguments.seed})
    return 0
