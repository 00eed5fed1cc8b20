"""Wick's theorem: a Gaussian mean is the signed sum over all ways to pair its fields."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import lgamma, prod
from typing import Any

import mpmath

from grassmann.algebra.bounds.limits import check_memory
from grassmann.algebra.element import Element, element_of, form_of, quote, terms_of
from grassmann.algebra.generators import measure_positions
from grassmann.algebra.printing import LATEX, UNICODE, Style, readable_terms, render
from grassmann.algebra.storage.monomials import mask_of, ordered_product
from grassmann.algebra.storage.terms import Terms
from grassmann.errors import InputError
from grassmann.gaussian.correlators import even_action, expectation

_BYTES_PER_CONTRACTION = 2000

_Group = tuple[int, ...]


@dataclass(frozen=True, repr=False)
class Contraction:
    """One term of Wick's theorem: value = sign · ∏⟨pair⟩ · factor.

    `factor` is the term's coefficient, with any generators that are not integrated. If the action
    has sources, a "pair" may be one field, whose mean is not zero; true pairs are then connected.
    """

    sign: int
    pairs: tuple[tuple[Element, ...], ...]
    factor: Element
    value: Element

    def __repr__(self) -> str:
        return self._render(UNICODE, "⟨{}⟩")

    def _repr_latex_(self) -> str:
        formula = self._render(LATEX, r"\langle {} \rangle ")
        return rf"$\displaystyle {formula}$"

    def _render(self, style: Style, mean: str) -> str:
        def enclosed(element: Element) -> str:
            text = render(form_of(element), style)
            return text if element.generators == (element,) else style.brackets.format(text)

        means = "".join(mean.format(" ".join(map(enclosed, pair))) for pair in self.pairs) or "1"
        factor = "" if self.factor == 1 else style.times + enclosed(self.factor)
        return (
            f"{'+' if self.sign > 0 else '-'}{means}{factor} = {render(form_of(self.value), style)}"
        )


def wick(f: Any, action: Any, *generators: Any) -> list[Contraction]:
    """The contractions of ⟨f⟩ that are not zero, for a quadratic action. Their values sum to ⟨f⟩.

    Signs refer to each term of f as it is printed. To keep an order of your own, give a list of
    fields: generators, or linear combinations of them.

    >>> import grassmann as gr
    >>> bar, theta = gr.pairs("theta", 2)
    >>> S = bar @ [[1, 1], [2, 3]] @ theta
    >>> wick(bar[0]*theta[0]*bar[1]*theta[1], S, *gr.measure(bar, theta))
    [+⟨θ̄₁ θ₁⟩⟨θ̄₂ θ₂⟩ = 3, +⟨θ̄₁ θ₂⟩⟨θ₁ θ̄₂⟩ = -2]
    """
    inside = mask_of(measure_positions(generators))
    S = even_action(action)
    if beyond := terms_of(S).where(lambda mask: (mask & inside).bit_count() > 2):
        raise InputError(
            f"Wick's theorem needs a quadratic action, and this has {quote(element_of(beyond))}: "
            "use `expectation`, exactly or as a series"
        )
    means: dict[tuple[Element, ...], Element] = {(): expectation(1, S, *generators)}

    def mean(*fields: Element) -> Element:
        if fields not in means:
            means[fields] = expectation(prod(fields), S, *generators)
        return means[fields]

    contractions: list[Contraction] = []
    for fields, factor in _products_of_fields(f, inside):
        links: dict[_Group, Element] = {(i,): mean(field) for i, field in enumerate(fields)}
        for (i, u), (j, v) in combinations(enumerate(fields), 2):
            links[i, j] = mean(u, v) - mean(u) * mean(v)
        links = {group: value for group, value in links.items() if value}
        check_memory(len(contractions) + _most_pairings(links, len(fields)), _BYTES_PER_CONTRACTION)
        for groups in _pairings(tuple(range(len(fields))), links):
            _, sign = ordered_product(i for group in groups for i in group)
            if value := sign * prod(links[group] for group in groups) * factor:
                pairs = tuple(tuple(fields[i] for i in group) for group in groups)
                contractions.append(Contraction(sign, pairs, factor, value))
    return contractions


def _products_of_fields(f: Any, inside: int) -> Iterator[tuple[Sequence[Element], Element]]:
    if isinstance(f, Sequence) and not isinstance(f, str):
        for field in f:
            if any(m.bit_count() != 1 or not m & inside for m in terms_of(field).by_mask):
                raise InputError(
                    f"a field must be linear in the measure, and {quote(field)} is not"
                )
        yield list(map(Element, f)), Element(1)
        return
    for order, coefficient in readable_terms(terms_of(f)):
        fields = [position for position in order if inside >> position & 1]
        others = [position for position in order if not inside >> position & 1]
        sign = ordered_product(order)[1] * ordered_product(fields + others)[1]
        factor = sign * coefficient * element_of(Terms.monomial(others))
        yield [element_of(Terms.monomial([position])) for position in fields], factor


def _pairings(fields: _Group, links: dict[_Group, Element]) -> Iterator[tuple[_Group, ...]]:
    if not fields:
        yield ()
        return
    first, *others = fields
    for group in [(first,), *((first, other) for other in others)]:
        if group in links:
            rest = tuple(other for other in others if other not in group)
            yield from ((group, *pairing) for pairing in _pairings(rest, links))


def _most_pairings(links: dict[_Group, Element], n: int) -> int:
    """Kahn and Lovász's bound on perfect matchings, doubled for each field that can stand alone."""
    degrees = [sum(i in group for group in links) for i in range(n)]
    bound = mpmath.exp(sum(lgamma(d + 1) / (2 * d) for d in degrees if d))
    return int(bound) * 2 ** sum(len(group) == 1 for group in links)
