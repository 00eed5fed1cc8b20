"""An odd field at a point is a generator, whose name holds the point and its derivative's orders.

So fields need no algebra of their own. They only move when a symbol is replaced, and take part in
derivatives by symbols.
"""

from collections.abc import Callable, Iterator, Sequence
from math import factorial
from typing import Self

import sympy as sp

from grassmann.algebra.operations.series import held, powers
from grassmann.algebra.printing import scalar_ascii, scalar_latex, scalar_text
from grassmann.algebra.scalars.decimals import without_floats
from grassmann.algebra.scalars.partials import derivative, hold, partial, raised
from grassmann.algebra.scalars.replacing import evaluated
from grassmann.algebra.storage.monomials import name_at, position_of, positions
from grassmann.algebra.storage.names import Name
from grassmann.algebra.storage.terms import ONE, Terms

# A field is printed as this function would be.
_STAND_IN = sp.Function("F")
_AFTER_ANY_SUFFIX = 10**6


class FieldName(Name):
    __slots__ = ()

    @classmethod
    def of(cls, field: Name, point: Sequence[sp.Expr], orders: Sequence[int]) -> Self:
        """Equal points get one spelling, so that ψ(0.5)ψ(1/2) is zero."""
        normal = (held(Terms.scalar(without_floats(evaluated(hold(x))))) for x in point)
        return cls(field.stem, field.barred, field.suffix, tuple(normal), tuple(orders))

    def sort_key(self) -> tuple[object, ...]:
        stem, suffix, bar = super().sort_key()
        texts = [str(x) for x in (*self.point, sum(self.orders), *self.orders[::-1])]
        return stem, [*suffix, *((_AFTER_ANY_SUFFIX + len(x), x) for x in texts)], bar  # type: ignore[misc]

    def ascii(self) -> str:
        return super().ascii() + self._arguments(scalar_ascii)

    def unicode(self) -> str:
        return super().unicode() + self._arguments(scalar_text)

    def latex(self) -> str:
        return super().latex() + self._arguments(scalar_latex)

    def _arguments(self, show: Callable[[sp.Expr], str]) -> str:
        return show(partial(_STAND_IN, self.orders)(*self.point)).removeprefix(_STAND_IN.name)


def without_point(name: Name) -> Name:
    """The name without its point."""
    return Name(name.stem, name.barred, name.suffix)


def fields_in(terms: Terms) -> Iterator[tuple[int, Name]]:
    """The position and the name of each generator that is a field at a point."""
    names = ((position, name_at(position)) for position in positions(terms.support()))
    return ((position, name) for position, name in names if name.point)


def field_at(field: Name, point: Sequence[Terms], orders: tuple[int, ...]) -> Terms:
    """At a point with even coordinates: the Taylor series about its body."""
    series = [(orders, ONE)]
    for place, coordinate in enumerate(point):
        steps = [
            power * Terms.scalar(sp.Rational(1, factorial(k)))
            for k, power in enumerate(powers(coordinate.soul()))
        ]
        series = [
            (raised(lower, place, k), weight)
            for lower, earlier in series
            for k, step in enumerate(steps)
            if (weight := earlier * step)
        ]
    name = FieldName.of(field, [held(coordinate) for coordinate in point], orders)
    return Terms.sum([weight * _generator(name, higher) for higher, weight in series])


def derivative_of_fields(terms: Terms, symbol: sp.Expr) -> list[Terms]:
    """What the fields add to the derivative by a symbol: the chain rule through each of them."""
    summands = []
    for position, name in fields_in(terms):
        for place, coordinate in enumerate(name.point):
            if coordinate.has(symbol):
                rate = Terms.scalar(derivative(coordinate, symbol))
                moved = _generator(name, raised(name.orders, place))
                summands.append(rate * moved * terms.strip(1 << position))
    return summands


def _generator(name: Name, orders: tuple[int, ...]) -> Terms:
    return Terms.monomial([position_of(name._replace(orders=orders))])
