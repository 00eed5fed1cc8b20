"""Describe a model: its means and its strongest correlations.

examples:
  binarydist show model.json
  binarydist show model.json --given smoker=yes --marginal cough,fever
  binarydist show model.json --plot model.png --data survey.csv
"""

import argparse
from typing import Any

from binarydist.cli import options, panels, streams
from binarydist.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser)
    options.add_given(parser)
    options.add_marginal(parser)
    options.add_plot(parser)
    parser.add_argument(
        "--data", metavar="FILE", help="a table to set beside the model in the plots"
    )
    options.add_json(parser)
    options.add_table_options(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.data is not None and arguments.plot is None:
        raise InputError("--data is for the plots: add --plot")
    if arguments.data is not None and arguments.given:
        raise InputError("--data cannot go with --given: its rows need not meet the condition")
    streams.check_paths([arguments.model, arguments.data], [arguments.plot])
    panels.check(arguments.plot)

    from binarydist.cli import evidence
    from binarydist.numeric.display import text_summary

    saved = streams.load_model(arguments.model)
    is_asked = arguments.given or arguments.marginal or arguments.plot
    if evidence.covariate_names(saved) and not is_asked:
        print(streams.to_json(_regression_facts(saved)) if arguments.json else text_summary(saved))
        return 0
    given, z = evidence.read_given(saved, arguments.given)
    whole, codings = evidence.model_at(saved, z), evidence.codings_of(saved)
    table = None if arguments.data is None else options.table_from(arguments.data, arguments, whole)
    model = whole.conditional(given) if given else whole
    if keep := arguments.marginal:
        model = model.marginal(keep if set(keep) <= set(model.names) else options.listed(keep))
    model.codings = {name: codings[name] for name in model.names}
    chance = whole.pmf([given.get(name) for name in whole.names])

    if arguments.plot is not None:
        panels.save(arguments.plot, model, table)
    if arguments.json:
        print(streams.to_json(_facts(model) | {"given": z | given, "probability_of_given": chance}))
        return 0
    if z:
        print(f"At {', '.join(f'{name}={value}' for name, value in z.items())}:\n")
    if given:
        event = ", ".join(
            f"{name}={codings[name][bit] or '(blank)'}" for name, bit in given.items()
        )
        print(f"Given {event}, which has probability {chance:.4g}:\n")
    print(text_summary(model))
    return 0


def _facts(model: Any) -> dict[str, Any]:
    parts = getattr(model, "components", [model])
    return {
        "names": model.names,
        "codings": model.codings,
        "mean": model.mean(),
        "corr": model.corr(),
        "count_pmf": model.count_pmf(),
        "components": [
            {
                "weight": weight,
                "mean": part.mean(),
                "validity": part.validity.status,
                "sigma": part.sigma,
            }
            for weight, part in zip(getattr(model, "weights", [1.0]), parts, strict=True)
        ],
    }


def _regression_facts(model: Any) -> dict[str, Any]:
    """The coefficients, and the distribution at the covariates' centre."""
    coding = model.covariates
    covariates = {"terms": coding.terms, "centre": coding.centre, "levels": dict(coding.levels)}
    return _facts(model.base) | covariates | {"coefficients": model.coefficients}
