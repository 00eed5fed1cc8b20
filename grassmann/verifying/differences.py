"""Finding the monomials on which two elements differ, without expanding where that is enough."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import sympy as sp

from grassmann.algebra.element import Element, element_of, form_of, terms_of
from grassmann.algebra.operations.points import fields_in
from grassmann.algebra.rings import EXPRESSIONS, FLOATS
from grassmann.algebra.storage import forms
from grassmann.algebra.storage.monomials import name_order, reading_order
from grassmann.algebra.storage.terms import Terms
from grassmann.notation.sizes import stored_terms

_MOST_SUSPECTS = 16


class Difference(NamedTuple):
    """A monomial whose coefficients are not the same in normal form."""

    monomial: Element
    left: sp.Expr
    right: sp.Expr


def differences(lhs: Element, rhs: Element) -> Iterator[Difference]:
    """All of them in the end, but first those that even a huge exponential yields at once."""
    left, right = forms.single(form_of(lhs)), forms.single(form_of(rhs))
    seen = set()
    if isinstance(left, forms.Factored) or isinstance(right, forms.Factored):
        f, g = forms.as_factored(left), forms.as_factored(right)
        prefactors, exponents = _gap(f.prefactor, g.prefactor), _gap(f.exponent, g.exponent)
        if not (prefactors or exponents):
            return
        leading = f.prefactor.up_to_grade(f.prefactor.lowest_grade())
        suspects = {*prefactors.by_mask, *(leading * exponents).by_mask}
        for monomial in _in_order(suspects, _MOST_SUSPECTS):
            found = Difference(monomial, lhs.coeff(monomial), rhs.coeff(monomial))
            if Element(found.left) != found.right:
                seen.add(monomial)
                yield found
    left, right = forms.expand(left), forms.expand(right)
    if not left.equals(right):
        lhs, rhs = element_of(left), element_of(right)
        for monomial in _in_order(_gap(left, right).by_mask):
            if monomial not in seen:
                yield Difference(monomial, lhs.coeff(monomial), rhs.coeff(monomial))


def separations(monomial: Element, *sides: Element) -> list[sp.Tuple]:
    """From each field in the monomial to the same field at other points.

    A coefficient tells the sides apart only where none of these is zero.
    """
    mine = [name for _, name in fields_in(terms_of(monomial))]
    if not mine:
        return []
    others = {name for f in sides for terms in stored_terms(f) for _, name in fields_in(terms)}
    found = {
        sp.Tuple(*(x - y for x, y in zip(name.point, other.point, strict=True)))
        for name in mine
        for other in others
        if other != name and other._replace(point=name.point) == name
    }
    return [step for step in found if not any(x.is_Rational and x for x in step)]


def largest_float(f: Element) -> float:
    """Among the coefficients as they are stored."""
    sizes = [0.0]
    for terms in stored_terms(f):
        if terms.ring is FLOATS:
            sizes += (abs(c) for c in terms.by_mask.values() if isinstance(c, float | complex))
        elif terms.ring is EXPRESSIONS:
            sizes += (abs(float(x)) for x in sp.Tuple(*terms.by_mask.values()).atoms(sp.Float))
    return max(sizes)


def _gap(left: Terms, right: Terms) -> Terms:
    return left.exact() - right.exact()


def _in_order(masks: Iterable[int], most: int | None = None) -> Iterator[Element]:
    orders = sorted(map(reading_order, masks), key=lambda o: (len(o), list(map(name_order, o))))
    return (element_of(Terms.monomial(order)) for order in orders[:most])
