"""What each name in a text stands for: declared, defined, a constant or an ordinary symbol."""

import re
from collections.abc import Iterable
from math import prod
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from sympy.core.function import UndefinedFunction

from grassmann.algebra.element import Element, generator_position, quote
from grassmann.algebra.generators import generator, pairs
from grassmann.algebra.monomials import name_at
from grassmann.algebra.names import Name
from grassmann.algebra.vectors import as_array
from grassmann.errors import InputError, InputTypeError, TooLargeError
from grassmann.notation.spelling import Generators, canonical

Value = Element | NDArray

CONSTANTS = {
    "I": sp.I,
    "pi": sp.pi,
    "E": sp.E,
    "EulerGamma": sp.EulerGamma,
    "Catalan": sp.Catalan,
    "GoldenRatio": sp.GoldenRatio,
}
_ASSUMPTIONS = ("real", "positive", "integer")
_MATRICES = {"matrix": 0, "symmetric": 1, "antisymmetric": -1}
KEYWORDS = ("odd", "even", "pairs", "function", *_ASSUMPTIONS, *_MATRICES)

MOST_NAMES = 2_000
MOST_ROWS = 32
_LONGEST_NAME = 100
_NOT_FINITE = ("oo", "zoo", "nan", "inf")
_NAMED = (sp.Symbol, sp.MatrixSymbol, sp.IndexedBase, UndefinedFunction)


class Scope:
    """Names are looked up by their canonical spelling, so that λ and lambda are one symbol.

    With `strict`, every symbol must be declared. With `exact`, 0.1 is 1/10 and not a float.
    """

    def __init__(self, *, strict: bool = False, exact: bool = False) -> None:
        self.strict = strict
        self.exact = exact
        self.generators = Generators()
        self.undeclared: list[str] = []  # taken for commuting symbols
        self.suspicions: list[str] = []  # of those that may be mistyped generators
        self._values: dict[str, Any] = {}
        self._functions: dict[str, UndefinedFunction] = {}
        self._declared: set[str] = set()
        self._defined: set[str] = set()
        self._matrices: set[str] = set()

    def is_declared(self, name: str) -> bool:
        return canonical(name) in self._declared

    def is_known(self, name: str) -> bool:
        """Whether the name stands for a value, and cannot be that of a function."""
        key = canonical(name)
        return key in self._values and (key in self._declared or key in self._defined)

    def is_generator(self, name: str) -> bool:
        return canonical(name) in self.generators

    def value(self, name: str) -> Any:
        key = canonical(name)
        if key in self._values:
            return self._values[key]
        if key in CONSTANTS:
            return self._bind(name, Element(CONSTANTS[key]))
        if key in _NOT_FINITE:
            raise InputError(f"a coefficient must be finite, not {name}")
        if key in self._functions:
            raise InputError(_both_ways(name))
        if not name.startswith("_"):  # SymPy prints its own bound variables so.
            self._note_undeclared(name)
            self.undeclared.append(name)
        return self._bind(name, Element(sp.Symbol(name)))

    def function(self, name: str) -> UndefinedFunction:
        key = canonical(name)
        if key not in self._functions:
            if key in self._values or key in CONSTANTS:
                raise InputError(_both_ways(name))
            self._note_undeclared(name)
            self._functions[key] = sp.Function(name)
        return self._functions[key]

    def define(self, name: str, value: Value) -> None:
        key = canonical(name)
        if key in self._defined:
            self._values[key] = value
        else:
            self._bind(name, value)
            self._defined.add(key)

    def declare(self, keyword: str, words: list[str]) -> None:
        if keyword == "pairs" or keyword in _MATRICES:
            self._declare_arrays(keyword, words)
            return
        for name in (name for word in words for name in _expand_range(word)):
            if keyword == "odd":
                self._declare_generator(Name.read(canonical(name)))
            elif keyword == "function":
                self._adopt(sp.Function(name))
            else:
                self._adopt(sp.Symbol(name, **{keyword: True} if keyword != "even" else {}))

    def take(self, keyword: str, given: Any) -> None:
        """Declare what a caller passed as `odd` or `even`: text, objects, or lists of them."""
        if isinstance(given, str):
            self.declare(keyword, re.findall(r"[^\s,]+", given))
        elif keyword == "odd" and isinstance(given, Element):
            self._declare_generator(name_at(generator_position(given)))
        elif keyword == "even" and isinstance(given, _NAMED):
            self._adopt(given)
        elif isinstance(given, Iterable) and not isinstance(given, bytes):
            for each in given:
                self.take(keyword, each)
        else:
            kind = "generators" if keyword == "odd" else "SymPy symbols"
            raise InputTypeError(f"{keyword} must be names or {kind}, not {quote(given)}")

    def _bind(self, name: str, value: Any) -> Any:
        key = canonical(name)
        if len(key) > _LONGEST_NAME:
            raise TooLargeError(f"a name has at most {_LONGEST_NAME} characters")
        if key in self._values or key in self._functions:
            earlier = "declared" if key in self._declared else "used"
            raise InputError(f"{name} is already {earlier} as something else")
        if len(self._values) >= 2 * MOST_NAMES:
            raise TooLargeError(f"a text has at most {2 * MOST_NAMES:,} names")
        self._values[key] = value
        return value

    def _declare(self, name: str, value: Any) -> None:
        earlier = self._values.get(canonical(name))
        if not (self.is_declared(name) and isinstance(earlier, Element) and earlier == value):
            self._bind(name, value)
        self._declared.add(canonical(name))

    def _declare_generator(self, name: Name) -> None:
        self._declare(name.ascii(), generator(name))
        self.generators.add(name)

    def _adopt(self, named: Any) -> None:
        if isinstance(named, UndefinedFunction):
            if (key := canonical(named.__name__)) in self._values:
                raise InputError(_both_ways(named.__name__))
            self._functions[key] = named
            self._declared.add(key)
        else:
            self._declare(str(named), Element(named) if isinstance(named, sp.Symbol) else named)

    def _declare_arrays(self, keyword: str, words: list[str]) -> None:
        names = [word for word in words if not re.fullmatch("[0-9]+", word)]
        sizes = [int(word[:9]) for word in words[len(names) :] if word.isdecimal()]
        allowed = (1, 2) if keyword == "matrix" else (1,)
        if not names or len(sizes) not in allowed or len(names + sizes) < len(words) or 0 in sizes:
            example = {"pairs": "theta 3", "matrix": "A 2 3"}.get(keyword, "A 3")
            raise InputError(f"expected a name and a size from 1 up, as in `{keyword} {example}`")
        most = MOST_NAMES // 2 if keyword == "pairs" else MOST_ROWS
        if max(sizes) > most:
            raise TooLargeError(f"the size is past the limit of {most:,}")
        for name in (name for word in names for name in _expand_range(word)):
            if keyword == "pairs":
                self._declare_pairs(canonical(name), sizes[0])
            else:
                self._declare_matrix(name, sizes[0], sizes[-1], _MATRICES[keyword])

    def _declare_pairs(self, name: str, n: int) -> None:
        names = Name.read(name).conjugate(), Name.read(name)
        for each, vector in zip(names, pairs(name, n), strict=True):
            self.take("odd", vector)
            self._declare(each.ascii(), as_array(vector))

    def _declare_matrix(self, name: str, rows: int, columns: int, mirror: int) -> None:
        """Entries are named as they are on paper: A12, or A_1_12 where that would be unclear."""
        gap = "_" if max(rows, columns) > 9 or name[-1].isdigit() else ""
        matrix = np.empty((rows, columns), dtype=object)
        for i, j in np.ndindex(rows, columns):
            entry = f"{name}{gap}{i + 1}{gap}{j + 1}"
            matrix[i, j] = Element(sp.Symbol(entry))
            if mirror and (i > j or (i == j and mirror < 0)):
                matrix[i, j] = mirror * matrix[j, i] if i > j else Element(0)
            self._declare(entry, matrix[i, j])
        self._declare(name, matrix)
        self._matrices.add(canonical(name))

    def _note_undeclared(self, name: str) -> None:
        if len(name) > _LONGEST_NAME:
            raise TooLargeError(f"a name has at most {_LONGEST_NAME} characters")
        likeness = self.generators.resemblance(name)
        if (stem := canonical(name).rstrip("0123456789_")) in self._matrices:
            likeness = f"looks like an entry of the matrix {stem}"
        cause = f"is not declared, and {likeness}" if likeness else "is not declared"
        if self.strict:
            raise InputError(f"{name} {cause}: correct it, or declare it as odd or even")
        if likeness:
            self.suspicions.append(
                f"{name} {cause}: it was taken to commute; declare it as odd or even"
            )


def _both_ways(name: str) -> str:
    return f"{name} is used as a symbol and as a function: for a product, write {name}*(…)"


def _expand_range(word: str) -> list[str]:
    """The names in a word such as xi1:4, as for `sympy.symbols`."""
    if not re.fullmatch(r"[^\W\d][\w:'\u0300-\u036f]*", word) or len(word) > _LONGEST_NAME:
        raise InputError(f"{quote(word)} is not a name")
    ranges = re.findall(r"([0-9]*):([0-9]*)", word)
    if (
        prod(abs(int(stop) - int(start or 0)) or 1 if stop else 26 for start, stop in ranges)
        > MOST_NAMES
    ):
        raise TooLargeError(f"the range {word} is past the limit of {MOST_NAMES:,} names")
    try:
        names = list(sp.symbols(word, cls=str, seq=True))
    except ValueError:
        names = []
    if not names:
        raise InputError(f"the range {word} holds no names: xi1:4 stands for xi1, xi2 and xi3")
    return names
