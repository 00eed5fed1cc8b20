"""Print the formulas for the probabilities, derived by Berezin integration.

examples:
  binarydist derive 3 --given x3=0
  binarydist derive 4 --marginal x1,x2 --parameter precision --latex
"""

import argparse

from binarydist.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("p", type=int, help="the number of variables, named x1, x2, ...")
    options.add_given(parser)
    options.add_marginal(parser)
    parser.add_argument(
        "--parameter",
        choices=["sigma", "precision"],
        default="sigma",
        help="write the formulas in Sigma (the default) or in its inverse, Lambda",
    )
    parser.add_argument("--latex", action="store_true", help="print LaTeX")


def run(arguments: argparse.Namespace) -> int:
    import sympy as sp

    from binarydist.symbolic import SymbolicBinary
    from binarydist.variables import all_states

    given = options.assignments(arguments.given)
    model = SymbolicBinary(arguments.p, arguments.parameter).conditional(given)
    if keep := options.listed(arguments.marginal):
        model = model.marginal(keep)
    condition = ", ".join(f"{name}={value}" for name, value in given.items())
    for state, formula in zip(all_states(model.p), model.table(), strict=True):
        event = ", ".join(f"{name}={value}" for name, value in zip(model.names, state, strict=True))
        label = f"P({event} | {condition})" if given else f"P({event})"
        print(f"{label} = {sp.latex(formula) if arguments.latex else formula}")
    return 0
