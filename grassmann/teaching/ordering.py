"""Putting a product of operators in normal order, one swap at a time."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from math import prod
from typing import Any, NamedTuple

import sympy as sp

from grassmann.algebra.element import Element, element_of, terms_of
from grassmann.algebra.printing import LATEX, UNICODE
from grassmann.algebra.storage.monomials import name_at, ordered_product, union
from grassmann.algebra.storage.terms import Terms
from grassmann.derivation import Derivation, Display, Step
from grassmann.errors import InputError, TooLargeError
from grassmann.operators.fock import Bra, FockValue, Ket, Operator
from grassmann.operators.symbols import is_mode, normal_order, partner
from grassmann.teaching.board import Product, Sum, Term, spell

MOST_TERMS, MOST_SWAPS = 256, 500


class _Ends(NamedTuple):
    """The vacuum on either side of the product, where it has a bra or a ket."""

    bra: Bra | None
    ket: Ket | None

    def step(self, rule: str, written: Sum, terms: Sequence[Term]) -> Step:
        value = sum(map(_value, terms), Operator(0))
        value = value if self.ket is None else value * self.ket
        value = value if self.bra is None else self.bra * value
        text, latex = written.show(UNICODE), written.show(LATEX)
        if self.bra is not None or self.ket is not None:
            text = "⟨0|" * bool(self.bra) + f"({text})" + "|0⟩" * bool(self.ket)
            latex = rf"\Bigl({latex}\Bigr)"
            latex = r"\langle 0| " * bool(self.bra) + latex + r" |0\rangle" * bool(self.ket)
        return Step(rule, value, display=Display(text, latex))


def normal_ordering(summands: Sequence[Sequence[Any]]) -> Derivation:
    """Work a sum of products of elements and operators. A bra may open them, and a ket end them."""
    ends = _ends(summands)
    factors = [[_write(factor) for factor in each] for each in summands]
    if sum(prod(map(len, each)) for each in factors) > MOST_TERMS:
        raise TooLargeError(f"this is too large to explain: it has over {MOST_TERMS} terms")
    terms = [_joined(chosen) for each in factors for chosen in product(*each)]
    steps = [ends.step("Start from the product.", Sum(terms), terms)]
    if any(len(factor) > 1 for each in factors for factor in each):
        written = Sum([Product([*map(Sum, each)]) for each in factors])
        steps = [ends.step(steps[0].rule, written, terms)]
        steps.append(
            ends.step("Multiply out, keeping the order of the factors.", Sum(terms), terms)
        )
    lines = [*_swaps(terms)]
    lines += _on_vacuum(lines[-1][1] if lines else terms, ends)
    steps += [ends.step(rule, Sum(left), left) for rule, left in lines]
    last = steps[-1]
    if last.display is not None and last.display.text != str(last.value):
        is_number = ends.bra is not None and ends.ket is not None
        steps.append(
            Step("Collect the terms" + (", with `⟨0|0⟩ = 1`." if is_number else "."), last.value)
        )
    return Derivation(steps, steps[-1].value)


def _ends(summands: Sequence[Sequence[Any]]) -> _Ends:
    shapes = set()
    for factors in summands:
        kinds = [type(factor) for factor in factors if isinstance(factor, FockValue)]
        if Bra in kinds[1:] or Ket in kinds[:-1]:
            raise InputError(
                "explain takes a bra only at the left end, and a ket only at the right"
            )
        shapes.add((Bra in kinds, Ket in kinds))
    if len(shapes) > 1:
        raise InputError("explain needs the same bra and ket ends in every term of a sum")
    ((has_bra, has_ket),) = shapes
    named = [
        terms_of(mode.symbol).support().bit_length() - 1
        for factors in summands
        for factor in factors
        if isinstance(factor, FockValue)
        for mode in factor.modes
    ]
    vacuum = Ket.of(Element(1), named)
    return _Ends(vacuum.dagger() if has_bra else None, vacuum if has_ket else None)


def _write(factor: Any) -> list[Term]:
    f = terms_of(factor.symbol if isinstance(factor, FockValue) else factor)
    if len(f) > MOST_TERMS:
        raise TooLargeError(f"this is too large to explain: a factor has over {MOST_TERMS} terms")
    terms = []
    for mask in f.by_mask:
        order = normal_order(mask)
        terms.append(Term(ordered_product(order)[1] * f.coefficient(mask), tuple(order)))
    return sorted(terms, key=lambda term: (len(term.order), spell(term.order)))


def _joined(terms: Sequence[Term]) -> Term:
    return Term(sp.Mul(*(term.coefficient for term in terms)), sum((t.order for t in terms), ()))


def _value(term: Term) -> Operator:
    letters = (Operator.of(element_of(Terms.monomial([position]))) for position in term.order)
    return prod(letters, start=Operator(term.coefficient))


def _swaps(terms: list[Term]) -> Iterator[tuple[str, list[Term]]]:
    """Mend the first term that is out of order, until none is."""
    done = 0
    for _ in range(MOST_SWAPS):
        found = next(((k, x) for k in range(done, len(terms)) if (x := _mended(terms[k]))), None)
        if found is None:
            return
        done, (rule, replacement) = found
        terms = [*terms[:done], *replacement, *terms[done + 1 :]]
        yield rule, terms
    raise TooLargeError(f"this is too large to explain: it takes over {MOST_SWAPS} swaps")


def _mended(term: Term) -> tuple[str, list[Term]] | None:
    coefficient, order = term
    rank = {p: i for i, p in enumerate(normal_order(union(1 << p for p in order)))}
    for u, v in pairwise(order):
        if u == v:
            return f"Drop `{spell(order)}`, since `{spell([u, v])} = 0`.", []
    for i, (u, v) in enumerate(pairwise(order)):
        if rank[u] > rank[v]:
            before, after = order[:i], order[i + 2 :]
            swapped = Term(-coefficient, (*before, v, u, *after))
            was, now = spell([u, v]), spell([v, u])
            if is_mode(u) and v == partner(u):
                rule = f"Swap within one mode, which leaves a contraction: `{was} = 1 − {now}`."
                return rule, [Term(coefficient, before + after), swapped]
            return f"Swap two that anticommute: `{was} = −{now}`.", [swapped]
    return None


def _on_vacuum(terms: list[Term], ends: _Ends) -> Iterator[tuple[str, list[Term]]]:
    for end, is_creator, rule in (
        (ends.ket, False, "Drop each term with an annihilator, which gives 0 on `|0⟩`."),
        (ends.bra, True, "Drop each term with a creator, which gives 0 on `⟨0|`."),
    ):
        kept = [
            term
            for term in terms
            if not any(is_mode(p) and name_at(p).barred == is_creator for p in term.order)
        ]
        if end is not None and len(kept) < len(terms):
            terms = kept
            yield rule, terms
