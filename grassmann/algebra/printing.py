"""Elements as Unicode text, ASCII text and LaTeX. The order depends on the names alone."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from grassmann.algebra.forms import Factored, Form, expand, parts
from grassmann.algebra.limits import allowed_memory, limits
from grassmann.algebra.monomials import name_at, name_order, ordered_product, reading_order
from grassmann.algebra.names import GREEK, Name
from grassmann.algebra.terms import Terms
from grassmann.errors import TooLargeError

# An exponential whose expansion would need more is shown as exp(…).
_MEMORY_FOR_DISPLAY = 1e7
_PLAIN_NAME = re.compile(r"[^\W_]+(_[^\W_]+)*'*")
_LATEX_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "#$%&_{}"}
    | {"\\": r"\backslash ", "^": r"\wedge ", "~": r"\sim ", " ": r"\ ", "\n": r"\ "}
)
_GREEK_COMMANDS = str.maketrans({letter: rf"{{\{word}}}" for word, letter in GREEK.items()})


class _TextPrinter(StrPrinter):
    def _print_Float(self, number: sp.Float) -> str:
        """With the digits that read back as the same number."""
        if number._prec <= 53 and sp.Float(float(number)) == number:
            return repr(float(number))
        return super()._print_Float(number)


class _LatexPrinter(LatexPrinter):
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


def scalar_text(expression: sp.Basic) -> str:
    return _TextPrinter().doprint(expression)


def scalar_latex(expression: sp.Basic) -> str:
    """LaTeX for a SymPy object, with the special characters in its names escaped."""
    return _LatexPrinter().doprint(expression)


def _unicode_monomial(names: Iterable[Name]) -> str:
    # A subscript ends a name plainly enough; elsewhere ab could be one name or two.
    return re.sub(r"(?<=[₀-₉])\*", "", "*".join(name.unicode() for name in names))


class Style(NamedTuple):
    scalar: Callable[[sp.Expr], str]
    monomial: Callable[[list[Name]], str]
    times: str
    brackets: str
    exponential: str


UNICODE = Style(scalar_text, _unicode_monomial, "*", "({})", "exp({})")
ASCII = UNICODE._replace(monomial=lambda names: "*".join(name.ascii() for name in names))
LATEX = Style(
    scalar_latex,
    lambda names: " ".join(name.latex() for name in names),
    r" \, ",
    r"\left({}\right)",
    r"\exp\left({}\right)",
)


def readable_terms(terms: Terms) -> list[tuple[list[int], sp.Expr]]:
    """Each term's generators in reading order, and the coefficient that goes with that order."""
    found = []
    for mask in terms.by_mask:
        order = reading_order(mask)
        found.append((order, ordered_product(order)[1] * terms.coefficient(mask)))
    return sorted(found, key=lambda term: (len(term[0]), list(map(name_order, term[0]))))


def render(form: Form, style: Style) -> str:
    try:
        with limits(memory=min(_MEMORY_FOR_DISPLAY, allowed_memory())):
            terms = expand(form)
    except TooLargeError:
        return " + ".join(
            _render_factored(part, style) if isinstance(part, Factored) else _render(part, style)
            for part in parts(form)
        )
    return _render(terms, style)


def render_term(coefficient: sp.Expr, names: list[Name], style: Style) -> str:
    """One term, with its generators in the order given."""
    if not names:
        return style.scalar(coefficient)
    monomial = style.monomial(names)
    if coefficient.is_Add:
        return style.brackets.format(style.scalar(coefficient)) + style.times + monomial
    if coefficient in (sp.S.One, sp.S.NegativeOne):
        return monomial if coefficient == 1 else "-" + monomial
    return style.scalar(coefficient) + style.times + monomial


def join_terms(rendered: Iterable[str]) -> str:
    first, *rest = [*rendered] or ["0"]
    return first + "".join(
        f" - {term[1:].lstrip()}" if term.startswith("-") else f" + {term}" for term in rest
    )


def _render(terms: Terms, style: Style) -> str:
    return join_terms(
        render_term(coefficient, list(map(name_at, order)), style)
        for order, coefficient in readable_terms(terms)
    )


def _render_factored(part: Factored, style: Style) -> str:
    factors = [_render(factor, style) for factor in part.factors]
    shown = [style.brackets.format(factor) for factor in factors if factor != "1"]
    if part.exponent:
        shown.append(style.exponential.format(_render(part.exponent, style)))
    return style.times.join(shown)
