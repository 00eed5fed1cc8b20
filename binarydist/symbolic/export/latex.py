"""LaTeX that needs only amsmath, with long formulas broken between their terms."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import sympy as sp

from binarydist.symbolic.export.formulas import Formulas
from binarydist.variables import all_states
from grassmann.algebra.printing import scalar_latex
from grassmann.derivation import words_latex

_SYMBOLS_IN_A_ROW = 12


def latex_source(formulas: Formulas) -> str:
    """A table as an `align*` environment; anything else as an expression for math mode."""
    if formulas.names is None:
        if len(formulas.shape) == 2:
            return scalar_latex(sp.Matrix(*formulas.shape, formulas.entries))
        return scalar_latex(formulas.entries if formulas.shape else formulas.entries[0])
    condition = rf" \mid {_event(formulas.given)}" if formulas.given else ""
    rows = []
    for state, formula in zip(all_states(len(formulas.names)), formulas.entries, strict=True):
        event = _event(dict(zip(formulas.names, state, strict=True)))
        first, *rest = _rows(formula)
        rows += [f"&P({event}{condition})", rf"&\quad = {first}"]
        rows += [rf"&\qquad {{}} {row}" for row in rest]
    return "\\begin{align*}\n" + " \\\\\n".join(rows) + "\n\\end{align*}"


def _event(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{_name(name)} = {value}" for name, value in values.items())


def _name(name: str) -> str:
    is_symbol = re.fullmatch("[A-Za-z][0-9]*", name)
    return scalar_latex(sp.Symbol(name)) if is_symbol else words_latex(name)


def _rows(formula: sp.Expr) -> list[str]:
    top, bottom = sp.fraction(formula)
    if max(_width(top), _width(bottom)) <= _SYMBOLS_IN_A_ROW:
        return [scalar_latex(formula)]
    if bottom == 1:
        return list(_sum_rows(top))
    above, below = ("\n".join(_sum_rows(part)) for part in (top, bottom))
    return f"\\bigl({above}\\bigr)\n\\big/ \\bigl({below}\\bigr)".splitlines()


def _sum_rows(formula: sp.Expr) -> Iterator[str]:
    first, *rest = formula.as_ordered_terms()
    row, used = scalar_latex(first), _width(first)
    for term in rest:
        is_negative = term.could_extract_minus_sign()
        signed = f"- {scalar_latex(-term)}" if is_negative else f"+ {scalar_latex(term)}"
        used += _width(term)
        if used > _SYMBOLS_IN_A_ROW:
            yield row
            row, used = signed, _width(term)
        else:
            row += " " + signed
    yield row


def _width(formula: sp.Basic) -> int:
    return sum(part.is_Atom and part != -1 for part in sp.preorder_traversal(formula))
