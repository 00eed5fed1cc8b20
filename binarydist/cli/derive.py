"""Print the formulas for probabilities and moments, derived by Berezin integration.

examples:
  binarydist derive 3 --given x3=0
  binarydist derive 3 --given x3=0 --show mean,cov,sigma
  binarydist derive 8 --form determinant --show pmf
  binarydist derive 4 --marginal x1,x2 --parameter precision --latex
  binarydist derive 5 --c --function pmf5 > pmf5.c
  binarydist derive --any-dimension
"""

import argparse

from binarydist.cli import options
from binarydist.errors import InputError, TooLargeError

_DERIVATIONS = {
    "joint": "The joint distribution",
    "marginal": "The marginal distribution",
    "conditional": "The conditional distribution",
    "generating_function": "The generating function",
    "tilt": "The distribution in a field",
}
_SHOWN = ("table", "pmf", "mean", "cov", "corr", "partial_corr", "count_pmf", "sigma", "precision")
_LANGUAGES = {"latex": "LaTeX", "numpy": "a Python function that uses NumPy", "c": "a C function"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("p", type=int, nargs="?", help="the number of variables, named x1, x2, ...")
    parser.add_argument(
        "--any-dimension",
        nargs="*",
        choices=_DERIVATIONS,
        metavar="WHICH",
        help="derive the formulas for every p, step by step: "
        f"{', '.join(_DERIVATIONS)}, or all of them if none is named",
    )
    options.add_given(parser)
    options.add_marginal(parser)
    parser.add_argument(
        "--parameter",
        choices=["sigma", "precision"],
        help="write the formulas in Sigma (the default) or in its inverse, Lambda",
    )
    parser.add_argument(
        "--form",
        choices=["compact", "determinant", "expanded"],
        help="compact (the default) keeps 1 - Sigma_ii whole; determinant reaches any size",
    )
    parser.add_argument(
        "--show",
        action="append",
        metavar="WHAT,...",
        help=f"what to print, among {', '.join(_SHOWN)}. The default is table, every state's "
        "probability; pmf is one formula in x; sigma is the matrix after --given and --marginal",
    )
    languages = parser.add_mutually_exclusive_group()
    for name, words in _LANGUAGES.items():
        languages.add_argument(
            f"--{name}", dest="language", action="store_const", const=name, help=f"print {words}"
        )
    parser.add_argument(
        "--function", metavar="NAME", help="the function's name (default: as --show)"
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.function is not None and arguments.language not in ("numpy", "c"):
        raise InputError("--function names generated code: add --numpy or --c")
    if arguments.any_dimension is not None:
        print(_any_dimension(arguments))
    elif arguments.p is None:
        raise InputError("give the number of variables, as in `derive 3`, or --any-dimension")
    else:
        print(_formulas(arguments))
    return 0


def _formulas(arguments: argparse.Namespace) -> str:
    from binarydist.symbolic import SymbolicBinary
    from binarydist.symbolic.export import export
    from binarydist.symbolic.export.formulas import Formulas
    from binarydist.symbolic.export.quantities import QUANTITIES
    from binarydist.symbolic.export.text import text_source

    shown = list(dict.fromkeys(options.listed(arguments.show))) or ["table"]
    if unknown := [name for name in shown if name not in _SHOWN]:
        raise InputError(f"cannot show {unknown[0]!r}: choose among {', '.join(_SHOWN)}")
    if len(shown) > 1 and arguments.language in ("numpy", "c"):
        raise InputError(f"--{arguments.language} writes one function: --show one thing at a time")
    given = options.assignments(arguments.given)
    model = SymbolicBinary(
        arguments.p, arguments.parameter or "sigma", form=arguments.form or "compact"
    ).conditional(given)
    if keep := options.listed(arguments.marginal):
        model = model.marginal(keep)
    try:
        parts = [Formulas.of(model, QUANTITIES[name], given) for name in shown]
    except TooLargeError as error:
        hint = "`--form determinant --show pmf` gives one formula for every state, at any size"
        raise TooLargeError(f"{str(error).partition('. To raise')[0]}. {hint}") from None
    if arguments.language:
        return "\n".join(export(x, arguments.language, function=arguments.function) for x in parts)
    return "\n\n".join(map(text_source, parts))


def _any_dimension(arguments: argparse.Namespace) -> str:
    needs_a_size = {
        "a number of variables": arguments.p is not None,
        "--given": arguments.given,
        "--marginal": arguments.marginal,
        "--form": arguments.form,
        "--show": arguments.show,
        "--parameter sigma": arguments.parameter == "sigma",
        f"--{arguments.language}": arguments.language in ("numpy", "c"),
    }
    for option, is_present in needs_a_size.items():
        if is_present:
            raise InputError(
                f"--any-dimension cannot go with {option}: its formulas hold for every size"
            )

    from binarydist.symbolic import any_dimension

    parts = []
    for name in dict.fromkeys(arguments.any_dimension or _DERIVATIONS):
        derivation, title = getattr(any_dimension, name)(), _DERIVATIONS[name]
        if arguments.language == "latex":
            parts.append(f"% {title}\n{derivation.to_latex()}")
        else:
            parts.append(f"{title}\n\n{derivation}")
    return "\n\n".join(parts)
