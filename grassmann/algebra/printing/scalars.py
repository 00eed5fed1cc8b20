"""SymPy's printers, where they need mending: digits, the order of a sum, and names in LaTeX."""

import re
from typing import Any

import sympy as sp
from flint import fmpz
from sympy.printing.latex import LatexPrinter
from sympy.printing.printer import Printer
from sympy.printing.str import StrPrinter

from grassmann.algebra.names import GREEK

_PLAIN_NAME = re.compile(r"[^\W_]+(_[^\W_]+)*'*")
_LATEX_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "#$%&_{}"}
    | {"\\": r"\backslash ", "^": r"\wedge ", "~": r"\sim ", " ": r"\ ", "\n": r"\ "}
)
_GREEK_COMMANDS = str.maketrans({letter: rf"{{\{word}}}" for word, letter in GREEK.items()})


def scalar_text(expression: sp.Basic) -> str:
    return _TextPrinter().doprint(expression)


def scalar_latex(expression: sp.Basic) -> str:
    """LaTeX for a SymPy object, with the special characters in its names escaped."""
    return _LatexPrinter().doprint(expression)


def is_negative(term: sp.Expr) -> bool:
    """Whether a term is written with a minus sign."""
    return bool(term.as_coeff_Mul()[0].is_extended_negative)


class _PositiveFirst(Printer):
    def _as_ordered_terms(self, total: sp.Expr, order: Any = None) -> list[sp.Expr]:
        """m² − g² and 1 − x − x², where SymPy would start with a minus sign."""
        terms = super()._as_ordered_terms(total, order)
        if total.is_Matrix or total.is_number or not is_negative(terms[0]):
            return terms
        if terms[-1].is_Number and not is_negative(terms[-1]):
            return sorted(terms, key=_degree)
        first = next((i for i, term in enumerate(terms) if not is_negative(term)), 0)
        return [terms.pop(first), *terms]


class _TextPrinter(_PositiveFirst, StrPrinter):
    def _print_Float(self, number: sp.Float) -> str:
        """With the digits that read back as the same number."""
        if number._prec <= 53 and sp.Float(float(number)) == number:
            return repr(float(number))
        return super()._print_Float(number)

    def _print_Rational(self, number: sp.Rational) -> str:
        return _digits(number.p) + (f"/{_digits(number.q)}" if number.q > 1 else "")

    _print_Integer = _print_Rational


class _LatexPrinter(_PositiveFirst, LatexPrinter):
    def _print_Rational(self, number: sp.Rational) -> str:
        if number.q == 1:
            return _digits(number.p)
        return "- " * (number.p < 0) + rf"\frac{{{_digits(abs(number.p))}}}{{{_digits(number.q)}}}"

    def _deal_with_super_sub(self, name: str, style: str = "plain") -> str:
        """SymPy passes a name on as markup. Here only a plain one is taken apart."""
        if _PLAIN_NAME.fullmatch(name):
            markup = super()._deal_with_super_sub(name, style)
        else:
            markup = rf"\mathit{{{name.translate(_LATEX_ESCAPES)}}}"
        return markup.translate(_GREEK_COMMANDS)

    def _hprint_Function(self, name: str) -> str:
        if _PLAIN_NAME.fullmatch(name):
            return super()._hprint_Function(name)
        return self._deal_with_super_sub(name)


def _digits(number: int) -> str:
    """Python's own `str` refuses a number of over 4,300 digits."""
    return str(fmpz(int(number)))


def _degree(term: sp.Expr) -> int:
    powers = (factor.as_base_exp()[1] for factor in sp.Mul.make_args(term) if not factor.is_Number)
    return sum(abs(int(power)) if power.is_Integer else 1 for power in powers)
