"""A column of generators of symbolic length, and the checks on lengths and scalars."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any, NamedTuple

import sympy as sp

from grassmann.algebra.element import Element, quote
from grassmann.algebra.rings import is_scalar
from grassmann.algebra.storage.names import Name
from grassmann.errors import InputError, InputTypeError


class Block(NamedTuple):
    """A column of generators."""

    name: Name
    length: sp.Expr

    def conjugate(self) -> "Block":
        return Block(self.name.conjugate(), self.length)

    def sort_key(self) -> tuple[object, ...]:
        """Barred blocks first, so that a term reads θ̄ A θ."""
        return not self.name.barred, self.name.sort_key()


def read_length(length: Any) -> sp.Expr:
    if isinstance(length, Integral) and not isinstance(length, bool):
        length = sp.Integer(int(length))
    is_expression = isinstance(length, sp.Expr) and not length.is_Matrix
    if not is_expression or length.is_negative or (length.is_number and not length.is_Integer):
        raise InputError(f"a length is a symbol or a whole number from 0 up, not {quote(length)}")
    return length


def read_factor(factor: Any) -> sp.Expr:
    if isinstance(factor, sp.Expr) and not factor.is_Matrix and not factor.is_number:
        return factor
    if not is_scalar(factor):
        raise InputTypeError(
            f"expected a scalar, not {quote(factor)}; vectors and matrices use `@`"
        )
    return Element(factor).body


def require_one_length_each(blocks: Iterable[Block]) -> None:
    lengths: dict[Name, sp.Expr] = {}
    for name, length in blocks:
        known = lengths.setdefault(name._replace(barred=False), length)
        if known != length:
            raise InputError(f"the vector {name.unicode()} has two lengths, {known} and {length}")
