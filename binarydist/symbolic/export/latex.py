"""LaTeX that needs only amsmath, with long formulas broken between their terms and factors."""

import re
from collections.abc import Iterator

import sympy as sp

from binarydist.symbolic.export.formulas import Formulas
from binarydist.symbolic.export.quantities import Spelling
from grassmann.algebra.printing import scalar_latex
from grassmann.derivation import words_latex

_SYMBOLS_IN_A_ROW = 12

# LaTeX that is not to be broken, and how many symbols wide it is.
_Piece = tuple[str, int]


def latex_source(formulas: Formulas) -> str:
    """A model's formulas as an `align*` environment; others as an expression for math mode."""
    if formulas.names is None:
        if len(formulas.shape) == 2:
            return scalar_latex(sp.Matrix(*formulas.shape, formulas.entries))
        return scalar_latex(formulas.entries if formulas.shape else formulas.entries[0])
    rows = []
    for label, formula in formulas.labelled(
        Spelling(_name, r"\operatorname{{{}}}", " = ", r" \mid ")
    ):
        first, *rest = _rows(formula)
        rows += [
            "&" + _greek(label),
            rf"&\quad = {first}",
            *(rf"&\qquad {{}} {row}" for row in rest),
        ]
    return "\\begin{align*}\n" + " \\\\\n".join(rows) + "\n\\end{align*}"


def _greek(label: str) -> str:
    return re.sub(r"^\\operatorname\{(Sigma|Lambda)\}", r"\\\1", label)


def _name(name: str) -> str:
    is_symbol = re.fullmatch("[A-Za-z][0-9]*", name)
    return scalar_latex(sp.Symbol(name)) if is_symbol else words_latex(name)


def _rows(formula: sp.Expr) -> Iterator[str]:
    (row, used), *rest = _pieces(formula)
    for latex, width in rest:
        used += width
        if used > _SYMBOLS_IN_A_ROW:
            yield row
            row, used = latex, width
        else:
            row += " " + latex
    yield row


def _pieces(formula: sp.Expr) -> list[_Piece]:
    width = _width(formula)
    if width <= _SYMBOLS_IN_A_ROW or not (formula.is_Add or formula.is_Mul or formula.is_Pow):
        return [(scalar_latex(formula), width)]
    if formula.is_Add:
        first, *rest = sorted(formula.as_ordered_terms(), key=_is_negative)
        signed = [
            _wrapped("- ", _factor(-x), "") if _is_negative(x) else _wrapped("+ ", _pieces(x), "")
            for x in rest
        ]
        return _pieces(first) + [piece for term in signed for piece in term]
    if _is_negative(formula):
        return _wrapped("- ", _factor(-formula), "")
    top, bottom = sp.fraction(formula)
    if bottom != 1:
        below = _bracketed(bottom) if bottom.is_Mul else _factor(bottom)
        return _factor(top) + _wrapped(r"\big/ ", below, "")
    if formula.is_Pow:
        return _wrapped("", _bracketed(formula.base), f"^{{{scalar_latex(formula.exp)}}}")
    first, *others = map(_factor, formula.as_ordered_factors())
    return first + [piece for each in others for piece in _wrapped(r"\cdot ", each, "")]


def _factor(formula: sp.Expr) -> list[_Piece]:
    return _bracketed(formula) if formula.is_Add else _pieces(formula)


def _bracketed(formula: sp.Expr) -> list[_Piece]:
    return _wrapped(r"\bigl(", _pieces(formula), r"\bigr)")


def _wrapped(before: str, pieces: list[_Piece], after: str) -> list[_Piece]:
    pieces = [(before + pieces[0][0], pieces[0][1]), *pieces[1:]]
    return [*pieces[:-1], (pieces[-1][0] + after, pieces[-1][1])]


def _is_negative(term: sp.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_negative)


def _width(formula: sp.Basic) -> int:
    """About how many symbols stand side by side."""
    if isinstance(formula, sp.Determinant) and isinstance(formula.arg, sp.MatrixBase):
        return sum(max(map(_width, column)) for column in formula.arg.T.tolist()) + 1
    if formula.is_Mul and (parts := sp.fraction(formula))[1] != 1:
        return max(map(_width, parts))
    return sum(map(_width, formula.args)) if formula.args else int(formula != -1)
