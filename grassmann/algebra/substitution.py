"""Maps that act on each factor of a product: substitution, conjugation and derivatives."""

from collections.abc import Callable, Mapping
from functools import reduce
from operator import mul

import sympy as sp

from grassmann.algebra.forms import Factored, Form, Part, Sum, expand, parts
from grassmann.algebra.monomials import (
    mask_of,
    name_at,
    ordered_product,
    position_of,
    positions,
)
from grassmann.algebra.rings import FLOATS, RATIONALS, Polynomials
from grassmann.algebra.rings.conversion import is_finite
from grassmann.algebra.series import powers, require_analytic
from grassmann.algebra.terms import ONE, ZERO, Terms
from grassmann.errors import SingularError


def map_factors(form: Form, function: Callable[[Terms], Terms], *, reverse: bool = False) -> Form:
    """Apply a map that respects sums and products (or reverses them), keeping the form."""

    def mapped(part: Part) -> Part:
        if isinstance(part, Terms):
            return function(part)
        factors = reversed(part.factors) if reverse else part.factors
        return Factored(map(function, factors), function(part.exponent))

    return Sum.of(*map(mapped, parts(form)))


def substitute(form: Form, odd: Mapping[int, Terms], even: Mapping[sp.Expr, Terms]) -> Form:
    """Replace generators (by position) and symbols, all at once."""
    try:
        return map_factors(form, lambda terms: _substitute(terms, odd, even))
    except SingularError:
        if all(isinstance(part, Terms) for part in parts(form)):
            raise
    # m·exp(ab/m) has a value at m = 0, though its factors have none.
    return _substitute(expand(form), odd, even)


def conjugate(terms: Terms) -> Terms:
    swapped = {}
    for mask, value in terms.by_mask.items():
        partners = [position_of(name_at(position).conjugate()) for position in positions(mask)]
        image, sign = ordered_product(reversed(partners))
        value = value.conjugate() if terms.ring is FLOATS else value
        swapped[image] = value if sign > 0 else -value
    result = Terms(terms.ring, swapped)
    return result if terms.ring in (RATIONALS, FLOATS) else result.map(sp.conjugate)


def odd_derivative(part: Part, position: int, *, from_right: bool) -> Part:
    def derive(terms: Terms) -> Terms:
        return terms.strip(1 << position, from_right=from_right)

    if isinstance(part, Terms):
        return derive(part)
    f, inner = part.prefactor, derive(part.exponent)
    return Factored([derive(f) + (f * inner if from_right else inner * f)], part.exponent)


def even_derivative(part: Part, symbol: sp.Expr) -> Part:
    if isinstance(part, Terms):
        return _derivative(part, symbol)
    f = part.prefactor
    derivative = _derivative(f, symbol) + f * _derivative(part.exponent, symbol)
    return Factored([derivative], part.exponent)


def _derivative(terms: Terms, symbol: sp.Expr) -> Terms:
    ring = terms.ring
    if ring in (RATIONALS, FLOATS):
        return ZERO
    if not (isinstance(ring, Polynomials) and ring.has_only_symbols):
        return terms.map(lambda value: value.diff(symbol))
    if symbol not in ring.index:
        return ZERO
    index = ring.index[symbol]
    return Terms.settled(ring, {m: value.derivative(index) for m, value in terms.by_mask.items()})


def _substitute(terms: Terms, odd: Mapping[int, Terms], even: Mapping[sp.Expr, Terms]) -> Terms:
    # Taylor's formula in each symbol: pairs of a derivative and the souls that multiply it.
    expansion = [(terms, ONE)]
    for symbol, value in even.items():
        if soul := value.soul():
            expansion = [new for pair in expansion for new in _taylor(*pair, symbol, soul)]
    bodies = {symbol: value.coefficient(0) for symbol, value in even.items()}
    return Terms.sum(
        [souls * _replace_generators(_replace_symbols(f, bodies), odd) for f, souls in expansion]
    )


def _taylor(f: Terms, souls: Terms, symbol: sp.Expr, soul: Terms) -> list[tuple[Terms, Terms]]:
    for mask in f.by_mask:
        require_analytic(f.coefficient(mask), symbol)
    expansion = []
    for k, power in enumerate(powers(soul)):
        if k:
            f = _derivative(f, symbol) * Terms.scalar(sp.Rational(1, k))
        if not (f and (multiplier := souls * power)):
            break
        expansion.append((f, multiplier))
    return expansion


def _replace_symbols(terms: Terms, values: Mapping[sp.Expr, sp.Expr]) -> Terms:
    if not values or terms.ring in (RATIONALS, FLOATS):
        return terms
    # `xreplace` is much the faster, but knows nothing of bound variables and derivatives.
    is_plain = terms.ring.variables and all(each.is_Symbol for each in terms.ring.variables)

    def replace(coefficient: sp.Expr) -> sp.Expr:
        if is_plain:
            value = coefficient.xreplace(values)
        else:
            value = coefficient.subs(values, simultaneous=True)
            value = value.replace(lambda part: isinstance(part, sp.Subs), sp.Subs.doit)
        if not is_finite(value):
            point = ", ".join(f"{s} = {v}" for s, v in values.items() if coefficient.has(s))
            raise SingularError(f"the coefficient {coefficient} is not finite at {point}")
        return value

    return terms.map(replace)


def _replace_generators(terms: Terms, images: Mapping[int, Terms]) -> Terms:
    replaced = mask_of(images)
    if not terms.support() & replaced:
        return terms
    groups: dict[int, dict] = {}
    for mask, value in terms.by_mask.items():
        groups.setdefault(mask & replaced, {})[mask] = value
    return Terms.sum(
        [
            reduce(mul, (images[position] for position in positions(monomial)), ONE)
            * Terms(terms.ring, group).strip(monomial)
            for monomial, group in groups.items()
        ]
    )
