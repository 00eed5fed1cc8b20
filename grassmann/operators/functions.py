"""Making modes and states, and taking traces."""

from collections.abc import Iterable, Mapping
from typing import Any

from grassmann.algebra.element import (
    Element,
    element_of,
    generator_position,
    is_operand,
    quote,
    replacements,
    require_parity,
    terms_of,
)
from grassmann.algebra.generators import generators
from grassmann.algebra.storage.monomials import name_at
from grassmann.algebra.storage.terms import Terms
from grassmann.calculus.functions import exp
from grassmann.errors import InputError, InputTypeError
from grassmann.operators import symbols
from grassmann.operators.fock import Ket, Operator, annihilator, mode_positions


def modes(names: str | Iterable[str]) -> Any:
    """The annihilators of modes, named as for `generators`. One name gives one operator.

    >>> [c.dagger() for c in modes("c1:3")]
    [c₁†, c₂†]
    """

    def made(named: Any) -> Any:
        if isinstance(named, tuple):
            return tuple(map(made, named))
        name = name_at(generator_position(named))
        if name.barred:
            raise InputError(f"the mode {named} cannot have a bar: its creator is `.dagger()`")
        return annihilator(symbols.annihilator(name))

    return made(generators(names))


def vacuum(*modes: Operator) -> Ket:
    """|0⟩. Every mode is empty in it, and `ket * bra` is an operator on the modes named here."""
    return Ket.of(Element(1), mode_positions(modes))


def coherent(eigenvalues: Mapping[Any, Any]) -> Ket:
    """exp(−Σξa†)|0⟩, for `{a: ξ}` with each ξ odd. A tuple of modes takes a vector.

    >>> coherent({modes("a"): generators("xi")})
    (1 - ξ*a†)|0⟩
    """
    pairs = replacements(eigenvalues)
    named = mode_positions([a for a, _ in pairs])
    terms = (
        element_of(require_parity(xi, 1, f"the eigenvalue of {a}")) * a.dagger().symbol
        for a, xi in pairs
    )
    return Ket.of(exp(-sum(terms, Element(0))), named)


def trace(operator: Any, *modes: Operator) -> Any:
    """The trace over these modes: an `Element`, or an `Operator` if other modes remain.

    >>> from grassmann import operators as op
    >>> a, b = op.modes("a b")
    >>> trace(a.dagger() * a, a, b), trace(a.dagger() * a * b.dagger() * b, a)
    (2, b†*b)
    """
    if not (isinstance(operator, Operator) or is_operand(operator)):
        raise InputTypeError(f"expected an operator, not {quote(operator)}")
    listed, f = mode_positions(modes), terms_of(Operator(operator).symbol)
    remaining = set(symbols.modes_in(f.support())).difference(listed)
    if remaining and not listed:
        raise InputError("name the modes to trace over, as in trace(X, a, b): each doubles Tr 1")
    for mode in listed:
        f = _traced(f, symbols.number(mode))
    return Operator.of(element_of(f)) if remaining else element_of(f)


def _traced(f: Terms, number: Terms) -> Terms:
    """Tr 1 = 2, Tr a†a = 1, and Tr a = Tr a† = 0."""
    pair = number.support()
    absent = f.where(lambda mask: not mask & pair)
    return absent + absent + f.strip(pair) * number.strip(pair)
