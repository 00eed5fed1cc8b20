"""Terms and sums of terms. What is printed, and in what order, depends on the names alone."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import sympy as sp

from grassmann.algebra.bounds.limits import allowed_memory, limits
from grassmann.algebra.printing.factoring import Product, Shortener
from grassmann.algebra.printing.scalars import scalar_ascii, scalar_latex, scalar_text
from grassmann.algebra.scalars.partials import hold
from grassmann.algebra.storage.forms import Factored, Form, Sum, expand, parts, product
from grassmann.algebra.storage.monomials import name_at, name_order, ordered_product, reading_order
from grassmann.algebra.storage.names import Name
from grassmann.algebra.storage.terms import Terms
from grassmann.errors import TooLargeError

# An exponential whose expansion would need more is shown as exp(…).
_MEMORY_FOR_DISPLAY = 1e7


class Series(Sum):
    """Σ gⁿ·orders[n]: a sum like any other, but that it is printed order by order."""

    __slots__ = ("coupling", "orders")

    def __init__(self, orders: Sequence[Form], coupling: sp.Expr) -> None:
        terms = (product(order, Terms.scalar(coupling**n)) for n, order in enumerate(orders))
        super().__init__((Sum.of(*terms),), 1)
        self.orders, self.coupling = orders, coupling


class Style(NamedTuple):
    scalar: Callable[[sp.Expr], str]
    monomial: Callable[[list[Name]], str]
    times: str
    brackets: str
    exponential: str
    # With no stacked fraction, a denominator follows a slash.
    fraction: str | None = None


def _unicode_monomial(names: Iterable[Name]) -> str:
    # A subscript ends a name plainly enough; elsewhere ab could be one name or two.
    return re.sub(r"(?<=[₀-₉])\*", "", "*".join(name.unicode() for name in names))


UNICODE = Style(scalar_text, _unicode_monomial, "*", "({})", "exp({})")
ASCII = UNICODE._replace(
    scalar=scalar_ascii, monomial=lambda names: "*".join(name.ascii() for name in names)
)
LATEX = Style(
    scalar_latex,
    lambda names: " ".join(name.latex() for name in names),
    r" \, ",
    r"\left({}\right)",
    r"\exp\left({}\right)",
    r"\frac{{{}}}{{{}}}",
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
            if isinstance(form, Series):
                orders = {form.coupling**n: expand(f) for n, f in enumerate(form.orders)}
            else:
                orders = {sp.S.One: expand(form)}
    except TooLargeError:
        return join_terms(
            _render_factored(part, style) if isinstance(part, Factored) else _render(part, style)
            for part in parts(form)
        )
    shortener = Shortener()
    return join_terms(
        term for power, terms in orders.items() for term in _terms(terms, style, shortener, power)
    )


def render_term(coefficient: sp.Expr, names: list[Name], style: Style) -> str:
    """One term, with its coefficient as it stands and its generators in the order given."""
    if not names:
        return style.scalar(coefficient)
    return _term(Product.of(coefficient), style.monomial(names), style)


def join_terms(rendered: Iterable[str]) -> str:
    first, *rest = [*rendered] or ["0"]
    return first + "".join(
        f" - {term[1:].lstrip()}" if term.startswith("-") else f" + {term}" for term in rest
    )


def _render(terms: Terms, style: Style) -> str:
    return join_terms(_terms(terms, style, Shortener(), sp.S.One))


def _render_factored(part: Factored, style: Style) -> str:
    factors = [_render(factor, style) for factor in part.factors]
    shown = [style.brackets.format(factor) for factor in factors if factor != "1"]
    if part.exponent:
        shown.append(style.exponential.format(_render(part.exponent, style)))
    return style.times.join(shown)


def _terms(terms: Terms, style: Style, shortener: Shortener, power: sp.Expr) -> Iterator[str]:
    """The terms of power·terms, where the power is that of a series' coupling, or 1."""
    for order, coefficient in readable_terms(terms):
        monomial = style.monomial(list(map(name_at, order))) if order else ""
        summands = shortener.summands(hold(coefficient))
        if power != 1:
            summands = [each._replace(top=[power, *each.top]) for each in summands]
        if len(summands) == 1:
            yield _term(summands[0], monomial, style)
        else:
            total = join_terms(_term(each, "", style) for each in summands)
            yield style.brackets.format(total) + style.times + monomial if order else total


def _term(coefficient: Product, monomial: str, style: Style) -> str:
    number, top, bottom = coefficient
    if not (monomial or bottom) and number in (1, -1) and len(top) == 1 and top[0].is_Add:
        return style.scalar(number * top[0])
    sign = "-" if number < 0 else ""
    p, q = abs(number).as_numer_denom()
    above, below = _unevaluated(p, top), _unevaluated(q, bottom)
    if style.fraction and below != 1:
        # As in books: d/m is one fraction, but ½ and x/m stand in front of their generators.
        if monomial and bottom and not top:
            above, monomial = _times(above, monomial, style), ""
        else:
            above = style.scalar(above)
        fraction = style.fraction.format(above, style.scalar(below))
        return sign + fraction + (style.times + monomial if monomial else "")
    numerator = sign + _times(above, monomial, style)
    if below == 1:
        return numerator
    denominator = style.scalar(below)
    return (
        f"{numerator}/({denominator})"
        if below.is_Add or below.is_Mul
        else f"{numerator}/{denominator}"
    )


def _times(scalar: sp.Expr, monomial: str, style: Style) -> str:
    if scalar is sp.S.One and monomial:
        return monomial
    shown = style.scalar(scalar)
    shown = style.brackets.format(shown) if scalar.is_Add else shown
    return shown + style.times + monomial if monomial else shown


def _unevaluated(number: sp.Number, factors: list[sp.Expr]) -> sp.Expr:
    """SymPy would multiply 2·(x + y) out."""
    return sp.Mul(*([] if number is sp.S.One else [number]), *factors, evaluate=False)
