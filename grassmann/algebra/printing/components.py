"""The components of an element, shown as a superfield is written."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from grassmann.algebra.printing.elements import LATEX, UNICODE, Style, join_terms
from grassmann.algebra.storage.names import Name


class Components(dict[Any, Any]):
    """{monomial: value}, for the element Σ monomial·value.

    Looking up a multiple of a monomial, such as b*a or θθ = −2θ¹θ², gives what multiplies that.
    A monomial that is absent gives 0.
    """

    def __init__(self, terms: Iterable[tuple[Any, list[Name], Any]], generators: Iterable[Any]):
        super().__init__()
        self._spellings, self._generators = {}, set(generators)
        for monomial, names, value in terms:
            self[monomial], self._spellings[monomial] = value, names

    def __missing__(self, monomial: Any) -> Any:
        if monomial == 1:
            return 0 * next(iter(self._generators), 0)
        terms = monomial.terms() if hasattr(monomial, "generators") else []
        if len(terms) != 1 or not self._generators.issuperset(monomial.generators):
            raise KeyError(monomial)
        ((plain, multiple),) = terms
        return (self.get(plain, 0 * plain) - self.get(-plain, 0)) / multiple

    def __repr__(self) -> str:
        return self._render(UNICODE, repr)

    def to_latex(self) -> str:
        """LaTeX for math mode."""
        return self._render(LATEX, lambda value: value.to_latex())

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.to_latex()}$"

    def _render(self, style: Style, show: Callable[[Any], str]) -> str:
        def term(monomial: Any, value: Any) -> str:
            if monomial == 1:
                return show(value)
            names = self._spellings.get(monomial)
            front = style.monomial(names) if names else show(monomial)
            sign, shown = "", show(value)
            if " + " in repr(value) or " - " in repr(value):
                shown = style.brackets.format(shown)
            elif shown.startswith("-"):
                sign, shown = "-", show(-value)
            if re.match(r"[0-9]|\\frac\{[0-9]", shown) and shown != "1":
                shown = style.brackets.format(shown)
            return sign + (front if shown == "1" else front + style.times + shown)

        return join_terms(term(*item) for item in self.items())
