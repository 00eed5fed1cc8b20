"""Print the formulas for the probabilities, derived by Berezin integration.

examples:
  binarydist derive 3 --given x3=0
  binarydist derive 4 --marginal x1,x2 --parameter precision --latex
  binarydist derive 5 --c --function pmf5 > pmf5.c
  binarydist derive --any-dimension
"""

import argparse

from binarydist.cli import options
from binarydist.errors import InputError

_DERIVATIONS = ("joint", "marginal", "conditional")
_LANGUAGES = {"latex": "LaTeX", "numpy": "a Python function that uses NumPy", "c": "a C function"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("p", type=int, nargs="?", help="the number of variables, named x1, x2, ...")
    parser.add_argument(
        "--any-dimension",
        nargs="*",
        choices=_DERIVATIONS,
        metavar="WHICH",
        help="derive the formulas for every p, step by step: joint, marginal, conditional, or all "
        "three if none is named",
    )
    options.add_given(parser)
    options.add_marginal(parser)
    parser.add_argument(
        "--parameter",
        choices=["sigma", "precision"],
        help="write the formulas in Sigma (the default) or in its inverse, Lambda",
    )
    languages = parser.add_mutually_exclusive_group()
    for name, words in _LANGUAGES.items():
        languages.add_argument(
            f"--{name}", dest="language", action="store_const", const=name, help=f"print {words}"
        )
    parser.add_argument("--function", metavar="NAME", help="the function's name (default: table)")


def run(arguments: argparse.Namespace) -> int:
    if arguments.function is not None and arguments.language not in ("numpy", "c"):
        raise InputError("--function names generated code: add --numpy or --c")
    if arguments.any_dimension is not None:
        print(_any_dimension(arguments))
    elif arguments.p is None:
        raise InputError("give the number of variables, as in `derive 3`, or --any-dimension")
    else:
        print(_table(arguments))
    return 0


def _table(arguments: argparse.Namespace) -> str:
    from binarydist.symbolic import SymbolicBinary
    from binarydist.symbolic.export import export
    from binarydist.symbolic.export.formulas import Formulas
    from binarydist.variables import Variables, all_states

    given = options.assignments(arguments.given)
    model = SymbolicBinary(arguments.p, arguments.parameter or "sigma").conditional(given)
    if keep := options.listed(arguments.marginal):
        model = model.marginal(keep)
    if arguments.language:
        return export(Formulas.table(model, given), arguments.language, function=arguments.function)
    condition = ", ".join(f"{name}={value}" for name, value in given.items())
    lines = []
    for state, formula in zip(all_states(model.p), model.table(), strict=True):
        event = Variables(model.names).describe(dict(enumerate(state)))
        lines.append(
            f"P({event} | {condition}) = {formula}" if given else f"P({event}) = {formula}"
        )
    return "\n".join(lines)


def _any_dimension(arguments: argparse.Namespace) -> str:
    needs_a_size = {
        "a number of variables": arguments.p is not None,
        "--given": arguments.given,
        "--marginal": arguments.marginal,
        "--parameter sigma": arguments.parameter == "sigma",
        f"--{arguments.language}": arguments.language in ("numpy", "c"),
    }
    for option, is_present in needs_a_size.items():
        if is_present:
            raise InputError(
                f"--any-dimension cannot go with {option}: it derives general formulas in Lambda"
            )

    from binarydist.symbolic import any_dimension

    parts = []
    for name in dict.fromkeys(arguments.any_dimension or _DERIVATIONS):
        derivation, title = getattr(any_dimension, name)(), f"The {name} distribution"
        if arguments.language == "latex":
            parts.append(f"% {title}\n{derivation.to_latex()}")
        else:
            parts.append(f"{title}\n\n{derivation}")
    return "\n\n".join(parts)
