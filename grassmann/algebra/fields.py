"""Odd fields: functions of ordinary coordinates whose values are generators."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, Self

from grassmann.algebra.arguments import flattened, quote
from grassmann.algebra.element import Element, element_of, require_parity
from grassmann.algebra.generators import read_names
from grassmann.algebra.operations.points import field_at
from grassmann.algebra.storage.names import Name
from grassmann.errors import InputError, InputTypeError


@dataclass(frozen=True, repr=False)
class Field:
    """An odd field, or one of its partial derivatives. Calling it at a point gives an `Element`."""

    name: Name
    orders: tuple[int, ...] | None = None

    def __post_init__(self) -> None:
        if self.name.suffix.endswith("'"):
            raise InputError(f"{self.name.ascii()} cannot name a field: a prime is a derivative")

    def __call__(self, *point: Any) -> Element:
        """The coordinates are scalars or even elements. A vector stands for its entries."""
        coordinates = [require_parity(x, 0, f"a coordinate of {self}") for x in flattened(point)]
        if not coordinates:
            raise InputError(f"the field {self} needs a point, as in {self}(t)")
        self._require_count(len(coordinates))
        return element_of(field_at(self.name, coordinates, self.orders or (0,) * len(coordinates)))

    def derivative(self, *orders: int) -> Self:
        """The partial derivative of these orders, one for each coordinate.

        >>> fields("psi").derivative(1)(0)
        ψ′(0)
        """
        if not orders or not all(isinstance(k, Integral) and k >= 0 for k in orders):
            raise InputError(f"expected a whole order for each coordinate, not {quote(orders)}")
        self._require_count(len(orders))
        earlier = self.orders or (0,) * len(orders)
        return replace(self, orders=tuple(int(j + k) for j, k in zip(earlier, orders, strict=True)))

    def conjugate(self) -> Self:
        """The barred partner."""
        return replace(self, name=self.name.conjugate())

    def __repr__(self) -> str:
        marks = "" if self.orders is None else f"^({','.join(map(str, self.orders))})"
        return self.name.unicode() + marks

    def _require_count(self, count: int) -> None:
        if self.orders is not None and len(self.orders) != count:
            raise InputError(f"{self} has {len(self.orders)} coordinates, not {count}")


def fields(names: str | Iterable[str]) -> Any:
    """Odd fields by name, written as for `generators`. One name gives one field.

    >>> import sympy as sp
    >>> t = sp.Symbol("t")
    >>> psi, psibar = fields("psi psibar")
    >>> (psibar(t) * psi(t)).diff(t)
    ψ̄(t)*ψ′(t) + ψ̄′(t)*ψ(t)
    """
    if isinstance(names, str):
        found = read_names(names)
        return Field(found) if isinstance(found, Name) else tuple(map(Field, found))
    if isinstance(names, bytes) or not isinstance(names, Iterable):
        raise InputTypeError(f"names must be text, not {quote(names)}")
    return tuple(map(fields, names))
