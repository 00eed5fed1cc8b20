"""SymPy's printers, where they need mending: digits, derivatives, order, and names in LaTeX."""

import re
from collections.abc import Sequence
from typing import Any

import sympy as sp
from flint import fmpz
from sympy.printing.conventions import split_super_sub
from sympy.printing.latex import (
    LatexPrinter,
    greek_letters_set,
    other_symbols,
    tex_greek_dictionary,
)
from sympy.printing.printer import Printer
from sympy.printing.str import StrPrinter

from grassmann.algebra.scalars.partials import Partial, hold
from grassmann.algebra.storage.names import GREEK

_PLAIN_NAME = re.compile(r"[^\W_]+(_[^\W_]+)*'*")
# SymPy sets these as letters, which could as well be a user's names: θ, δ, J, W, γ.
_SPELLED_OUT = (
    *(sp.Heaviside, sp.DiracDelta, sp.KroneckerDelta, sp.LambertW, sp.polygamma, sp.loggamma),
    *(sp.besselj, sp.bessely, sp.besseli, sp.besselk, sp.atan2),
    *(sp.airyai, sp.airybi, sp.airyaiprime, sp.airybiprime),
)
_MOST_PRIMES = 3
_RAISED = str.maketrans("'()0123456789", "′⁽⁾⁰¹²³⁴⁵⁶⁷⁸⁹", "^")
_LETTERS = greek_letters_set | other_symbols | tex_greek_dictionary.keys()
_ACCENTED = re.compile("(.+?)(?:bar|tilde|hat)")
_LATEX_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "#$%&_{}"}
    | {"\\": r"\backslash ", "^": r"\wedge ", "~": r"\sim ", " ": r"\ ", "\n": r"\ "}
)
_GREEK_COMMANDS = str.maketrans({letter: rf"{{\{word}}}" for word, letter in GREEK.items()})


def scalar_text(expression: sp.Basic) -> str:
    return _UnicodePrinter().doprint(_held(expression))


def scalar_ascii(expression: sp.Basic) -> str:
    return _TextPrinter().doprint(_held(expression))


def scalar_latex(expression: sp.Basic) -> str:
    """LaTeX for a SymPy object, with the special characters in its names escaped."""
    return _LatexPrinter().doprint(_held(expression))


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
        return repr(float(number)) if _is_double(number) else super()._print_Float(number)

    def _print_Rational(self, number: sp.Rational) -> str:
        return _digits(number.p) + (f"/{_digits(number.q)}" if number.q > 1 else "")

    _print_Integer = _print_Rational

    def _print_Function(self, call: sp.Function) -> str:
        if not isinstance(call, Partial):
            return super()._print_Function(call)
        return f"{call.function.name}{self._mark(call.orders)}({self.stringify(call.args, ', ')})"

    def _mark(self, orders: Sequence[int]) -> str:
        return _primes(orders) or f"^({_listed(orders)})"


class _UnicodePrinter(_TextPrinter):
    def _mark(self, orders: Sequence[int]) -> str:
        return super()._mark(orders).translate(_RAISED)


class _LatexPrinter(_PositiveFirst, LatexPrinter):
    def _print(self, value: Any, **options: Any) -> str:
        if isinstance(value, sp.NumberSymbol) and value not in (sp.pi, sp.E):
            return rf"\mathrm{{{type(value).__name__}}}"
        if isinstance(value, _SPELLED_OUT) or (isinstance(value, sp.zeta) and len(value.args) > 1):
            name = rf"\operatorname{{{type(value).__name__}}}"
            return self._call(name, getattr(value, "pargs", value.args), options.get("exp"))
        return super()._print(value, **options)

    def _call(self, name: str, point: Sequence[sp.Basic], exponent: str | None) -> str:
        shown = rf"{name}{{\left({', '.join(map(self._print, point))} \right)}}"
        return shown if exponent is None else f"{shown}^{{{exponent}}}"

    def _print_Rational(self, number: sp.Rational) -> str:
        if number.q == 1:
            return _digits(number.p)
        return "- " * (number.p < 0) + rf"\frac{{{_digits(abs(number.p))}}}{{{_digits(number.q)}}}"

    def _print_Float(self, number: sp.Float) -> str:
        if not _is_double(number):
            return super()._print_Float(number)
        digits, _, exponent = repr(float(number)).partition("e")
        digits += ".0" * ("." not in digits)
        return rf"{digits} \cdot 10^{{{int(exponent)}}}" if exponent else digits

    def _deal_with_super_sub(self, name: str, style: str = "plain") -> str:
        """SymPy passes a name on as markup. Here only a plain one is taken apart."""
        if name in ("e", "i") or not _PLAIN_NAME.fullmatch(
            name
        ):  # These two are not the constants.
            markup = rf"\mathit{{{name.translate(_LATEX_ESCAPES)}}}"
        elif _is_letter(stem := split_super_sub(name.rstrip("'"))[0]):
            markup = super()._deal_with_super_sub(name, style)
        else:  # Else `mass` would pass for a product, and `xdot` for a derivative.
            suffix = super()._deal_with_super_sub("x" + name.removeprefix(stem), "plain")[1:]
            markup = rf"\mathit{{{stem}}}{suffix}"
        return markup.translate(_GREEK_COMMANDS)

    def _print_Function(self, call: sp.Function, exp: str | None = None) -> str:
        if not isinstance(call, Partial):
            return super()._print_Function(call, exp)
        mark = _primes(call.orders) or f"^{{({_listed(call.orders)})}}"
        return self._call(self._hprint_Function(call.function.name) + mark, call.args, exp)

    def _hprint_Function(self, name: str) -> str:
        if _PLAIN_NAME.fullmatch(name):
            return LatexPrinter()._hprint_Function(name).translate(_GREEK_COMMANDS)
        return self._deal_with_super_sub(name)


def _held(expression: Any) -> Any:
    return hold(expression) if isinstance(expression, sp.Basic) else expression


def _primes(orders: Sequence[int]) -> str:
    return "'" * orders[0] if len(orders) == 1 and orders[0] <= _MOST_PRIMES else ""


def _listed(orders: Sequence[int]) -> str:
    return ",".join(map(str, orders))


def _is_letter(stem: str) -> bool:
    """Whether a name is one letter, perhaps spelled out, and perhaps with an accent."""
    accented = _ACCENTED.fullmatch(stem)
    return any(
        len(each) == 1 or each in _LETTERS for each in (stem, accented[1] if accented else "")
    )


def _is_double(number: sp.Float) -> bool:
    return number._prec <= 53 and sp.Float(float(number)) == number


def _digits(number: int) -> str:
    """Python's own `str` refuses a number of over 4,300 digits."""
    return str(fmpz(int(number)))


def _degree(term: sp.Expr) -> int:
    powers = (factor.as_base_exp()[1] for factor in sp.Mul.make_args(term) if not factor.is_Number)
    return sum(abs(int(power)) if power.is_Integer else 1 for power in powers)
