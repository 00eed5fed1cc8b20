"""Expressions as they are written on a blackboard: unsorted, unexpanded, with zeros left in.

An `Element` is always in normal form, so it cannot show a step. These can, and each works out its
value from just what it shows. So a wrong step has a wrong value.
"""

from collections import Counter
from collections.abc import Sequence
from functools import reduce
from math import prod
from operator import mul
from typing import Literal, NamedTuple

import sympy as sp

from grassmann.algebra import printing
from grassmann.algebra.element import Element, element_of, form_of
from grassmann.algebra.printing import LATEX, UNICODE, Style
from grassmann.algebra.storage import forms
from grassmann.algebra.storage.monomials import name_at
from grassmann.algebra.storage.terms import ONE, Terms
from grassmann.calculus.functions import exp
from grassmann.calculus.integration import integrate
from grassmann.derivation import Display, Step

# A longer sum or product is shown by its first few items.
MOST_SHOWN, _FIRST_FEW = 16, 6
# LaTeX cannot break a line between \left and \right.
_MOST_UNBROKEN = 3


class Term(NamedTuple):
    """A coefficient times generators in this order, where one may come twice."""

    coefficient: sp.Expr
    order: tuple[int, ...] = ()

    def times(self, other: "Term") -> "Term":
        return Term(self.coefficient * other.coefficient, self.order + other.order)

    def repeated(self) -> list[int]:
        return [position for position, count in Counter(self.order).items() if count > 1]

    def value(self) -> Element:
        generators = (Terms.monomial([position]) for position in self.order)
        return element_of(reduce(mul, generators, ONE)) * self.coefficient

    def show(self, style: Style) -> str:
        return printing.render_term(self.coefficient, list(map(name_at, self.order)), style)


class Sum(NamedTuple):
    items: Sequence["Written"]

    def value(self) -> Element:
        return element_of(forms.Sum.of(*(form_of(item.value()) for item in self.items)))

    def show(self, style: Style) -> str:
        return printing.join_terms(
            _abridged([item.show(style) for item in _first(self.items)], self.items, "terms", style)
        )


class Product(NamedTuple):
    items: Sequence["Written"]

    def value(self) -> Element:
        return prod((item.value() for item in self.items), start=Element(1))

    def show(self, style: Style) -> str:
        if len(self.items) < 2:
            return self.items[0].show(style) if self.items else "1"
        shown = [_as_factor(item, style, not i) for i, item in enumerate(_first(self.items))]
        return style.times.join(_abridged(shown, self.items, "factors", style))


class Exponential(NamedTuple):
    exponent: Sum

    def value(self) -> Element:
        return exp(self.exponent.value())

    def show(self, style: Style) -> str:
        return (r"\exp" if style is LATEX else "exp") + _bracketed(self.exponent, style)


class Operation(NamedTuple):
    """Integrals, or derivatives from one side. The last variable acts first."""

    kind: Literal["integral", "left", "right"]
    variables: tuple[int, ...]

    def on(self, operand: "Written") -> "Written":
        return Applied(self, operand) if self.variables else operand


class Applied(NamedTuple):
    operation: Operation
    operand: "Written"

    def value(self) -> Element:
        kind, variables = self.operation
        generators = [element_of(Terms.monomial([position])) for position in variables]
        if kind == "integral":
            return integrate(self.operand.value(), *generators)
        return reduce(lambda f, g: f.diff(g, kind), reversed(generators), self.operand.value())

    def show(self, style: Style) -> str:
        kind, variables = self.operation
        names = [style.monomial([name_at(position)]) for position in variables]
        sign = _SIGNS[kind][style is LATEX]
        signs = [sign.replace("@", name) for name in names]
        if kind == "right":
            return " ".join([_bracketed(self.operand, style), *reversed(signs)])
        if kind == "left":
            return " ".join([*signs, _bracketed(self.operand, style)])
        lead = r"\int " if style is LATEX else "∫"
        return lead + " ".join([*signs, _as_factor(self.operand, style)])


Written = Term | Sum | Product | Exponential | Applied

_SIGNS = {
    "integral": ("d@", r"d@ \,"),
    "left": ("∂/∂@", r"\frac{\partial}{\partial @}"),
    "right": ("←∂/∂@", r"\frac{\overleftarrow{\partial}}{\partial @}"),
}


class Line(NamedTuple):
    """What was done, and what is then on the board."""

    rule: str
    written: Written

    def step(self) -> Step:
        display = Display(self.written.show(UNICODE), self.written.show(LATEX))
        return Step(self.rule, self.written.value(), display=display)


def write(terms: Terms) -> Sum:
    return Sum([Term(value, tuple(order)) for order, value in printing.readable_terms(terms)])


def spell(order: Sequence[int], between: str = " ") -> str:
    """Generators as they are named in a sentence."""
    return between.join(name_at(position).unicode() for position in order)


def _first(items: Sequence[Written]) -> Sequence[Written]:
    return items if len(items) <= MOST_SHOWN else items[:_FIRST_FEW]


def _abridged(shown: list[str], items: Sequence[Written], noun: str, style: Style) -> list[str]:
    if len(shown) == len(items):
        return shown
    words = f"{len(items) - len(shown):,} more {noun}"
    return [*shown, rf"\dots\ (\text{{{words}}})" if style is LATEX else f"… ({words})"]


def _unwrapped(item: Written) -> Written:
    while isinstance(item, Sum | Product) and len(item.items) == 1:
        item = item.items[0]
    return item


def _as_factor(item: Written, style: Style, is_first: bool = False) -> str:
    item = _unwrapped(item)
    shown = item.show(style)
    is_sum = isinstance(item, Term) and item.coefficient.is_Add and not item.order
    if is_sum or isinstance(item, Sum | Applied) or (shown.startswith("-") and not is_first):
        return _bracketed(item, style)
    # Text such as da 2*a would read as two factors with no sign between.
    return _bracketed(item, style) if shown[0].isdigit() and not is_first else shown


def _bracketed(item: Written, style: Style) -> str:
    item = _unwrapped(item)
    is_short = isinstance(item, Term) or (
        isinstance(item, Sum)
        and len(item.items) <= _MOST_UNBROKEN
        and all(isinstance(each, Term) for each in item.items)
    )
    if style is LATEX and not is_short:
        return rf"\Bigl({item.show(style)}\Bigr)"
    return style.brackets.format(item.show(style))
