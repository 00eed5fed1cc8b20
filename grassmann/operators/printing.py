"""Symbols as text and LaTeX, with each term in normal order."""

from grassmann.algebra import printing
from grassmann.algebra.element import Element, form_of, terms_of
from grassmann.algebra.storage.monomials import name_at, name_order, ordered_product
from grassmann.algebra.storage.terms import Terms
from grassmann.errors import TooLargeError
from grassmann.operators import symbols


def render(symbol: Element, style: printing.Style, frame: str) -> str:
    """`frame` is "{}" for an operator, and puts the vacuum beside a ket or a bra."""
    try:
        text = _in_normal_order(terms_of(symbol), style)
    except TooLargeError:  # It is an exponential, and can be shown as one.
        text = printing.render(form_of(symbol), style)
    if frame == "{}" or text == "0":
        return text
    is_bare = text.replace("*", "").replace("†", "").isalpha()
    inner = "" if text == "1" else text if is_bare else style.brackets.format(text)
    return frame.format(inner).strip()


def _in_normal_order(f: Terms, style: printing.Style) -> str:
    terms = []
    for mask in f.by_mask:
        order = symbols.normal_order(mask)
        coefficient = ordered_product(order)[1] * f.coefficient(mask)
        shown = printing.render_term(coefficient, [*map(name_at, order)], style)
        terms.append((word_order([*filter(symbols.is_mode, order)]), word_order(order), shown))
    return printing.join_terms(shown for *_, shown in sorted(terms))


def word_order(word: list[int]) -> tuple[object, ...]:
    return len(word), [name_order(position) for position in word]
