"""A model's formulas as lines of text. In a pipe SymPy reads each right side back."""

import sympy as sp

from binarydist.symbolic.export.formulas import Formulas
from binarydist.symbolic.export.quantities import Spelling
from grassmann.algebra.printing import for_terminal, scalar_text

_TEXT = Spelling(name=str, words="{}", equals="=", bar=" | ")


def text_source(formulas: Formulas) -> str:
    lines = (f"{label} = {_text(formula)}" for label, formula in formulas.labelled(_TEXT))
    return "\n".join(map(for_terminal, lines))


def _text(formula: sp.Expr) -> str:
    """With each determinant on one line."""
    return scalar_text(formula.xreplace({x: _spelled(x) for x in formula.atoms(sp.Determinant)}))


def _spelled(determinant: sp.Determinant) -> sp.Symbol:
    rows = [", ".join(map(_text, row)) for row in determinant.arg.tolist()]
    if for_terminal("Sigma") != "Sigma":
        return sp.Symbol(f"det[{'; '.join(rows)}]")
    return sp.Symbol(f"Determinant(Matrix([[{'], ['.join(rows)}]]))")
