"""Derive the probabilities by integration, and compare the numeric backend with them.

examples:
  binarydist crosscheck              the paper's 5 x 5 matrix
  binarydist crosscheck sigma.csv    your own
  binarydist crosscheck --all        with every kind of query

The exit code is 0 if all agree, 1 on a mismatch and 2 for bad input.
"""

import argparse

from binarydist.cli import options

MISMATCH = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", help="a file with the matrix Sigma, or - to pipe it in")
    parser.add_argument(
        "--all", action="store_true", help="print more rows, and the summary for each kind of query"
    )
    options.add_marginal(parser)
    options.add_file_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from binarydist.paper import PAPER_SIGMA
    from binarydist.paper.main_job import crosscheck
    from binarydist.variables import Variables

    sigma, names = PAPER_SIGMA, None
    if arguments.file is not None:
        matrix = options.matrix_from(arguments.file, arguments)
        sigma, names = matrix.entries, matrix.names
    variables = Variables.named(len(sigma), names)
    keep = variables.indices(options.listed(arguments.marginal) or variables.names)
    report = crosscheck([[sigma[i][j] for j in keep] for i in keep], variables.select(keep).names)
    source = arguments.file or "T. Arai, Phys. Rev. E 103, 062104 (2021)"
    print(f"Sigma from {source}\nvariables: {', '.join(variables.select(keep).names)}\n")
    print(report.details() if arguments.all else report)
    return 0 if report.ok else MISMATCH
