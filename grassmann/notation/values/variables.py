"""Derivatives, integrals and substitutions: the operations that take variables."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from grassmann.algebra.element import Element, generator_position, is_symbol, quote, terms_of
from grassmann.algebra.generators import measure_generators
from grassmann.algebra.vectors import Vector
from grassmann.calculus.integration import integrate
from grassmann.errors import InputError
from grassmann.notation.sizes import check_substitution, require, size_of, spend
from grassmann.notation.values import arithmetic
from grassmann.notation.values.kinds import Action, Value, each, element, entries, kind_of

_HIGHEST_DERIVATIVE = 20


def variable(value: Value) -> Any:
    """A generator, or the SymPy symbol that an element stands for."""
    f = element(value)
    if f.generators:
        generator_position(f, "a generator or a symbol")
        return f
    if not is_symbol(f.body):
        raise InputError(f"expected a generator or a symbol, not {quote(f)}")
    return f.body


def is_variable(value: Value) -> bool:
    return isinstance(value, Element) and (
        value.generators == (value,) or (not value.generators and is_symbol(value.body))
    )


def generators_of(arguments: Sequence[Value]) -> list[Element]:
    """The generators of a measure. A vector and its conjugate, side by side, go pair by pair."""
    for entry in entries(*arguments):
        if not element(entry).generators:
            raise InputError(f"{quote(entry)} is not a generator: is it declared as odd?")
    grouped = [f if isinstance(f, Element) else Vector(entries(f)) for f in arguments]
    return list(measure_generators(grouped))


def integral(measure: Sequence[Any]) -> Action:
    """∫ over generators, and over ordinary variables, each a symbol or a triple with its limits."""

    odd = [x for x in measure if isinstance(x, Element)]

    def act(f: Value) -> Value:
        if len(set(odd)) < len(odd):  # dθ dθ is 0, as at i = j in ∫dξᵢ dξⱼ.
            return arithmetic.multiply(Element(0), f)
        limited = [_with_limits(x) if is_symbol(x) else x for x in measure]
        return arithmetic.checked(each(lambda entry: integrate(_operand(entry), *limited), f))

    acts_by = frozenset(x[0] if isinstance(x, tuple) else x for x in measure)
    return Action(act, acts_by, tuple(measure))


def _with_limits(x: sp.Symbol) -> tuple[sp.Expr, ...]:
    if not x.is_real:
        raise InputError(
            f"{x} is not a declared generator: for an ordinary integral, "
            f"give its limits, or declare `real {x}` for the whole line"
        )
    return x, sp.S.Zero if x.is_positive else -sp.oo, sp.oo


def derivative(by: Any) -> Action:
    return Action(lambda f: differentiate(f, [by]), frozenset([by]))


def differentiate(f: Value, order: Sequence[Any]) -> Value:
    require(len(order), _HIGHEST_DERIVATIVE, f"over {_HIGHEST_DERIVATIVE} derivatives")
    for by in order:
        f = arithmetic.checked(each(partial(_derivative, by=by), f))
    return f


def _derivative(f: Value, by: Any) -> Value:
    if is_symbol(by) and isinstance(f, Element) and (size := size_of(f)).is_slow:
        spend(size.work * size.longest / 4)  # The product rule copies each factor.
    return _operand(f).diff(by)


def _operand(f: Value) -> Value:
    if isinstance(f, Action):
        raise InputError(f"expected a value, not {kind_of(f)}")
    return f


def diff(f: Value, *variables: Value) -> Value:
    """As SymPy prints it: Derivative(f, x, (y, 2))."""
    order: list[Any] = []
    for by in variables:
        if isinstance(by, np.ndarray) and by.shape == (2,):
            role = "the order of a derivative"
            order += [variable(by[0])] * arithmetic.whole_number(by[1], _HIGHEST_DERIVATIVE, role)
        else:
            order.append(variable(by))
    if not variables or sum(isinstance(by, Element) for by in order) > 1:
        raise InputError(
            "diff takes one generator, since books differ on the order of two: "
            "write diff(f, a), or diff(diff(f, a), b)"
        )
    return differentiate(f, order)


def rdiff(f: Value, generator: Value) -> Value:
    return each(lambda entry: element(entry).diff(variable(generator), side="right"), f)


def subs(f: Value, old: Value, new: Value) -> Value:
    olds, news = entries(old), list(map(element, entries(new)))
    if not any(news):  # as in η = η̄ = 0, for vectors
        news = [Element(0)] * len(olds)
    if len(olds) != len(news) or len(set(olds)) < len(olds):
        raise InputError("subs needs as many values as it has distinct variables")
    mapping = dict(zip(map(variable, olds), news, strict=True))
    bodies = {old: new.body for old, new in mapping.items() if is_symbol(old)}

    def substitute(entry: Value) -> Value:
        if bodies and isinstance(entry, Element) and size_of(entry).symbols:
            terms = terms_of(entry)
            for mask in terms.by_mask:
                check_substitution(terms.coefficient(mask), bodies)
        return _operand(entry).subs(mapping)

    return each(substitute, f)
