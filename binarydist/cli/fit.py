"""Fit a model to a table of yes/no columns, and save it.

examples:
  binarydist fit survey.csv --output model.json --prior auto
  binarydist fit survey.csv --output model.json --columns q1:q8 --covariates age region
  binarydist fit survey.csv --output model.json --components auto --seed 1 --plot fit.png
  binarydist fit survey.csv --output - | binarydist sample - --rows 100

Ctrl-C ends the search and saves the best model so far; the exit code is then 130.
"""

import argparse
import sys
from typing import TYPE_CHECKING, Any

from binarydist.cli import INTERRUPTED, options, panels, streams
from binarydist.errors import InputError

if TYPE_CHECKING:
    from binarydist.files import Table
    from binarydist.fitting import FitResult

_SEARCH = ("prior", "average", "method", "pseudocount", "starts", "max_iterations", "n_jobs")
_REPORTED = (
    "log_likelihood",
    "aic",
    "bic",
    "parameters",
    "n",
    "method",
    "converged",
    "interrupted",
    "prior",
    "cautions",
    "undetermined",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="MODEL", help="save the model here; - prints it")
    parser.add_argument(
        "--components",
        metavar="K",
        type=_sizes,
        default=[1],
        help="fit a mixture of K; with a list such as 1,2,4 or with auto, held-out rows choose K",
    )
    parser.add_argument(
        "--prior",
        metavar="ROWS|auto",
        type=_prior,
        help="shrink towards independent variables; auto is best for a small table",
    )
    parser.add_argument(
        "--covariates",
        metavar="COLUMN",
        action="extend",
        nargs="+",
        help="columns of numbers or categories that the variables depend on",
    )
    parser.add_argument(
        "--categories",
        metavar="COLUMN",
        action="extend",
        nargs="+",
        help="covariates whose numbers are codes of categories, and not amounts",
    )
    options.add_seed(parser)
    options.add_plot(parser)
    options.add_json(parser)
    search = parser.add_argument_group("the search")
    search.add_argument(
        "--validation",
        metavar="FRACTION|FILE",
        help="the rows held out to stop a mixture and choose K (default: 0.15 of DATA)",
    )
    search.add_argument(
        "--method",
        choices=["auto", "smooth", "dominant", "free", "independent"],
        help="(default: auto, the best)",
    )
    search.add_argument(
        "--pseudocount", metavar="C", type=float, help="add C to each state's count"
    )
    count = options.at_least(1)
    search.add_argument("--average", metavar="N", type=count, help="pool N fits of a mixture")
    search.add_argument("--starts", metavar="N", type=count, help="random starts of each method")
    search.add_argument("--max-iterations", metavar="N", type=count, help="of each local search")
    search.add_argument("--jobs", dest="n_jobs", metavar="N", type=count, help="parallel workers")
    options.add_data(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.validation is not None and arguments.components == [1]:
        raise InputError("--validation is for a mixture: add --components")
    streams.check_paths([arguments.data, arguments.validation], [arguments.output, arguments.plot])
    panels.check(arguments.plot)
    if (arguments.covariates or arguments.categories) and arguments.plot is not None:
        raise InputError("--plot cannot go with --covariates: use show with --given and --plot")
    table = options.table_from(arguments.data, arguments)
    try:
        result = _fit(table, arguments)
    except KeyboardInterrupt:
        options.show_notes(["interrupted before there was a model to save"])
        raise
    model = result.distribution
    if arguments.output is not None:
        streams.save_model(model, arguments.output)
    if arguments.output not in (None, "-"):
        which = "the best model so far" if result.interrupted else "the model"
        options.show_notes([f"saved {which} as {arguments.output}"])
    if arguments.json:
        report = streams.to_json(_facts(result, table, arguments.seed))
    else:
        report = f"{options.with_flags(result.summary())}\n\nSeed: {arguments.seed}"
    print(report, file=sys.stderr if arguments.output == "-" else sys.stdout)
    if arguments.plot is not None:
        panels.save(arguments.plot, model, table)
    return INTERRUPTED if result.interrupted else 0


def _fit(table: "Table", arguments: argparse.Namespace) -> "FitResult":
    from binarydist.fitting import fit

    validation = _validation(table, arguments)
    search = {name: value for name in _SEARCH if (value := getattr(arguments, name)) is not None}
    unsaved = "; without --output, the model will not be saved" * (arguments.output is None)
    options.show_notes([f"fitting with --seed {arguments.seed}{unsaved}"])
    with options.naming_flags():
        return fit(
            table,
            components=arguments.components,
            rng=arguments.seed,
            validation=validation,
            **search,
        )


def _validation(table: "Table", arguments: argparse.Namespace) -> Any:
    if arguments.validation is None:
        return None
    try:
        return float(arguments.validation)
    except ValueError:
        return options.table_from(arguments.validation, arguments, table)


def _facts(result: "FitResult", table: "Table", seed: int) -> dict[str, Any]:
    facts = {
        "seed": seed,
        **{name: getattr(result, name) for name in _REPORTED},
        "components": len(getattr(result.distribution, "weights", [1])),
        "held_out": result.held_out,
        "names": table.names,
        "codings": dict(table.codings),
    }
    if table.covariates:
        intervals: Any = result.intervals()
        facts["terms"] = result.distribution.covariates.terms
        facts["coefficients"] = intervals.coefficients.estimate
        facts["standard_errors"] = intervals.coefficients.standard_error
    return facts


def _sizes(text: str) -> list[int] | str:
    try:
        return text if text == "auto" else [options.at_least(1)(K.strip()) for K in text.split(",")]
    except argparse.ArgumentTypeError:
        message = f"expected a number from 1, a list such as 1,2,4, or auto, not {text!r}"
        raise argparse.ArgumentTypeError(message) from None


def _prior(text: str) -> float | str:
    try:
        return text if text == "auto" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"expected a number of rows, or auto, not {text!r}"
        ) from None
