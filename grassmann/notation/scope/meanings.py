"""What a name can stand for, beside a plain element or one of the caller's SymPy objects."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy as sp

from grassmann.algebra.element import Element
from grassmann.algebra.generators import generator
from grassmann.algebra.storage.names import Name
from grassmann.notation.tree import Node
from grassmann.operators import modes

ANYWHERE = ("…",)  # the point of a field that was passed in, whose coordinates have no names
ASSUMPTIONS = ("real", "positive", "integer")


def symbol(name: str, keyword: str) -> sp.Symbol:
    return sp.Symbol(name, **({keyword: True} if keyword in ASSUMPTIONS else {}))


class Array(NamedTuple):
    """A vector or a matrix, of the `keyword` that declared it. Each axis names its range."""

    keyword: str
    name: str
    axes: tuple[str, ...]
    gap: str = ""

    def entry_name(self, *indices: int) -> str:
        """As on paper: A12, or A_1_12 where that would be unclear."""
        return self.name + "".join(f"{self.gap}{index}" for index in indices)

    def element(self, *indices: int) -> Any:
        name, kind = self.entry_name(*indices), self.keyword
        if kind == "mode":
            return modes(name)
        if kind == "odd":
            return generator(Name.read(name))
        if kind in ("symmetric", "antisymmetric") and indices[0] > indices[1]:
            return self.element(*indices[::-1]) * (1 if kind == "symmetric" else -1)
        if kind == ("antisymmetric" if len(set(indices)) == 1 else "diagonal"):
            return Element(0)
        return Element(symbol(name, kind))


class Entry(NamedTuple):
    array: Array
    indices: tuple[int, ...]


class Field(NamedTuple):
    """An ordinary function, an odd field or a spinor. Its bare name is its value at `point`."""

    keyword: str
    name: Name | str
    point: tuple[str, ...]


class Coordinates(NamedTuple):
    """The four of spacetime."""

    name: str

    def symbols(self) -> list[sp.Symbol]:
        return [symbol(f"{self.name}{m}", "real") for m in range(4)]


class Complex(NamedTuple):
    """A variable that can be integrated over the plane."""

    name: str

    def symbols(self) -> list[sp.Symbol]:
        return [symbol(f"{self.name}_{part}", "real") for part in ("re", "im")]


@dataclass(eq=False)
class Definition:
    """A tree, and the scope as it stood when the tree was written.

    `indices` are its letters, and `heights` has "_" or "^" for each. `sample` is its value at
    the first sizes, if it takes no arguments.
    """

    body: Node
    scope: Any
    parameters: tuple[str, ...] = ()
    indices: tuple[str, ...] = ()
    heights: str = ""
    sample: Any = None

    @property
    def rank(self) -> int:
        """How many indices it takes."""
        return len(getattr(self.sample, "shape", self.indices))
