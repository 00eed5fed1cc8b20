"""The statements that give names their meanings: a keyword, and the words after it."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import product
from math import prod
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import UndefinedFunction

from grassmann.algebra.element import Element, generator_position, quote
from grassmann.algebra.fields import Field as OddField
from grassmann.algebra.generators import generator
from grassmann.algebra.operations.points import without_point
from grassmann.algebra.storage.monomials import name_at
from grassmann.algebra.storage.names import Name
from grassmann.errors import InputError, InputTypeError, TooLargeError
from grassmann.notation.scope.choices import CONVENTIONS
from grassmann.notation.scope.meanings import (
    ANYWHERE,
    ASSUMPTIONS,
    Array,
    Complex,
    Coordinates,
    Entry,
    Field,
    symbol,
)
from grassmann.notation.scope.names import LONGEST_NAME, MOST_NAMES, Scope
from grassmann.notation.scope.ranges import Partition, multiple
from grassmann.notation.scope.spelling import canonical
from grassmann.operators import modes

MOST_ROWS = 32
_MOST_PARTS = 6
_MATRICES = ("matrix", "symmetric", "antisymmetric", "diagonal")
_NAMED = (sp.Symbol, sp.MatrixSymbol, sp.IndexedBase, UndefinedFunction)


def declare(scope: Scope, keyword: str, words: list[str]) -> None:
    KEYWORDS[keyword](scope, keyword, words)


def take(scope: Scope, keyword: str, given: Any) -> None:
    """Declare what a caller passed as `odd` or `even`: text, objects, or lists of them."""
    if isinstance(given, str):
        declare(scope, keyword, re.findall(r"(?:[^\s,(]|\([^)]*\)?)+", given))
    elif keyword == "odd" and isinstance(given, Element):
        name = name_at(generator_position(given))
        for coordinate in sp.Tuple(*name.point).free_symbols:
            if not scope.is_known(str(coordinate)):
                take(scope, "even", coordinate)
        (_passed_field if name.point else _generator)(scope, without_point(name))
    elif keyword == "odd" and isinstance(given, OddField):
        _passed_field(scope, given.name)
    elif keyword == "even" and isinstance(given, _NAMED):
        scope.bind(str(given), Element(given) if isinstance(given, sp.Symbol) else given)
    elif isinstance(given, Iterable) and not isinstance(given, bytes):
        for each in given:
            take(scope, keyword, each)
    else:
        kind = "generators" if keyword == "odd" else "SymPy symbols"
        raise InputTypeError(f"{keyword} must be names or {kind}, not {quote(given)}")


def _passed_field(scope: Scope, name: Name) -> None:
    scope.bind(name.ascii(), Field("field", name, ANYWHERE))
    scope.generators.add(name)


def _singles(scope: Scope, keyword: str, words: list[str]) -> None:
    """Generators and symbols, or vectors of them such as xi[n]."""
    for word in words:
        stem, size = _with_size(word)
        if size:
            for name in _names([stem]):
                _array(scope, keyword, name, [size])
            continue
        if keyword == "odd" and "(" in word:
            _fields(scope, "field", [word])
            continue
        for name in _names([word]):
            if keyword == "odd":
                _generator(scope, Name.read(canonical(name)))
            elif keyword == "real" and scope.is_odd(name) and not scope.document:
                _gather(scope, "real", name)
            else:
                scope.bind(name, Element(symbol(name, keyword)))


def _generator(scope: Scope, name: Name) -> None:
    scope.bind(name.ascii(), generator(name))
    scope.generators.add(name)


def _sized(scope: Scope, keyword: str, words: list[str]) -> None:
    """Names, and then the sizes that they share."""
    count = 1 + (keyword == "matrix" and len(words) > 2 and _is_size(scope, words[-2]))
    names, sizes = words[:-count], words[-count:]
    if not names or any(name.isdecimal() for name in names) or not sizes[-1].strip("0"):
        example = {"pairs": "theta 3", "matrix": "A 2 3"}.get(keyword, "A 3")
        raise InputError(f"expected a name and a size from 1 up, as in `{keyword} {example}`")
    for name in _names(names):
        if keyword == "pairs":
            for each in _with_conjugate(name, "the pairs"):
                _array(scope, "odd", each.ascii(), sizes)
        else:
            _array(scope, keyword, name, [sizes[0], sizes[-1]])


def _is_size(scope: Scope, word: str) -> bool:
    return word.isdecimal() or canonical(multiple(word)[1]) in scope.ranges


def _range(word: str) -> str:
    return str(int(word[:9])) if word.isdecimal() else canonical(word)


def _array(scope: Scope, keyword: str, name: str, sizes: list[str]) -> None:
    axes = tuple(map(_range, sizes))
    lengths = [scope.ranges.most(axis) for axis in axes]
    most = MOST_NAMES // 2 if len(axes) == 1 else MOST_ROWS
    if max(lengths) > most:
        raise TooLargeError(f"the size is past the limit of {most:,}")
    if not min(lengths):
        raise InputError("a size must be 1 or more")
    name = Name.read(canonical(name)).ascii() if keyword == "odd" else name
    is_unclear = name[-1].isdigit() or (len(axes) == 2 and max(lengths) > 9)
    array = Array(keyword, name, axes, "_" * is_unclear)
    for indices in product(*(range(1, length + 1) for length in lengths)):
        scope.bind(array.entry_name(*indices), Entry(array, indices))
        if keyword == "odd":
            scope.generators.add(Name.read(array.entry_name(*indices)))
    scope.bind(name, array)


def _supermatrices(scope: Scope, keyword: str, words: list[str]) -> None:
    """The odd entries are generators, named as the even ones are."""
    sizes = [int(word) for word in words[-2:] if re.fullmatch("[1-4]", word)]
    if len(words) < 3 or len(sizes) < 2:
        raise InputError(f"expected a name and two sizes from 1 to 4, as in `{keyword} M 1 1`")
    for name in _names(words[:-2]):
        matrix = np.empty((sum(sizes), sum(sizes)), object)
        for i, j in np.ndindex(matrix.shape):
            entry = f"{name}{i + 1}{j + 1}"
            _singles(scope, "even" if (i < sizes[0]) == (j < sizes[0]) else "odd", [entry])
            matrix[i, j] = scope.meaning(entry)
        scope.bind(name, matrix)


def _sizes(scope: Scope, keyword: str, words: list[str]) -> None:
    runs = [re.fullmatch(r"([0-9]{1,4})(?:\.\.([0-9]{1,4}))?", word) for word in words]
    names = [word for word, run in zip(words, runs, strict=True) if not run]
    values = sorted({n for r in runs if r for n in range(int(r[1]), int(r[2] or r[1]) + 1)})
    if not (names and values and values[0] and all(runs[len(names) :])):
        raise InputError(f"expected names and sizes from 1 up, as in `{keyword} n 1..3`")
    if values[-1] > MOST_ROWS:
        raise TooLargeError(f"the size is past the limit of {MOST_ROWS}")
    for name in _names(names):
        if scope.document:
            scope.replace(name, None)
        elif scope.meaning(name) is not None:
            raise InputError(f"{name} is already declared as something else")
        scope.ranges.add_size(canonical(name), tuple(values))
    scope.remembered.clear()


def _around_colon(words: list[str], example: str) -> tuple[list[str], list[str]]:
    before, _, after = (side.split() for side in " ".join(words).partition(":"))
    if not (before and after):
        raise InputError(f"expected names on both sides of a colon, as in `{example}`")
    return before, after


def _partition(scope: Scope, keyword: str, words: list[str]) -> None:
    (whole, *more), parts = _around_colon(words, f"{keyword} n: A B")
    if more or len(parts) > _MOST_PARTS:
        raise InputError(f"a partition splits one range into at most {_MOST_PARTS} parts")
    scope.ranges.add_partition(Partition(_range(whole), tuple(map(canonical, _names(parts)))))
    scope.remembered.clear()


def _indices(scope: Scope, keyword: str, words: list[str]) -> None:
    names, (span, *more) = _around_colon(words, f"{keyword} i j: n")
    if more:
        raise InputError("an index runs over one range")
    scope.ranges.require(_range(span))
    for name in _names(names):
        scope.set(f"index {canonical(name)}", _range(span))


def _at_points(scope: Scope, words: list[str]) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Names, each with the coordinates in its brackets."""
    for word in words:
        found = re.fullmatch(r"([^(]+)(?:\(([^()]+)\))?", word)
        if not found:
            raise InputError(f"{quote(word)} is not a name")
        point = tuple(_names(re.findall(r"[^\s,]+", found[2] or "")))
        for coordinate in point:
            if not scope.is_known(coordinate):
                scope.bind(coordinate, Element(symbol(coordinate, "real")))
            if not scope.is_odd(coordinate):
                _gather(scope, "point", coordinate)
        yield from ((name, point) for name in _names([found[1]]))


def _functions(scope: Scope, keyword: str, words: list[str]) -> None:
    for name, point in _at_points(scope, words):
        scope.bind(name, Field(keyword, name, point) if point else sp.Function(name))


def _fields(scope: Scope, keyword: str, words: list[str]) -> None:
    """Odd fields and spinors. The conjugate comes with each."""
    for name, point in _at_points(scope, words):
        if keyword == "field" and not point:
            raise InputError(f"say what {name} depends on, as in `field {name}(t)`")
        read = Name.read(canonical(name))
        for each in (read, read.conjugate()):
            scope.bind(each.ascii(), Field(keyword, each, point))
            scope.generators.add(each)
    if keyword != "field":
        scope.set("spacetime", True)


def _gather(scope: Scope, what: str, name: str) -> None:
    scope.set(what, tuple(dict.fromkeys((*(scope.setting(what) or ()), name))))


def _coordinates(scope: Scope, keyword: str, words: list[str]) -> None:
    """What ∂ with an index differentiates by: a declared vector, or else those of spacetime."""
    name, *more = _names(words)
    if more:
        raise InputError(f"expected one name, as in `{keyword} x`")
    if not isinstance(scope.meaning(name), Array):
        scope.bind(name, Coordinates(name))
        for each in Coordinates(name).symbols():
            scope.bind(each.name, Element(each))
        scope.set("spacetime", True)
    scope.set("coordinates", name)


def _complex(scope: Scope, _: str, words: list[str]) -> None:
    for name in _names(words):
        scope.bind(name, Complex(name))


def _modes(scope: Scope, keyword: str, words: list[str]) -> None:
    for word in words:
        stem, size = _with_size(word)
        for name in map(canonical, _names([stem])):
            if size:
                _array(scope, keyword, name, [size])
            else:
                scope.bind(name, modes(name))
            _gather(scope, "modes", name)


def _with_size(word: str) -> tuple[str, str]:
    found = re.fullmatch(r"(.+)\[(\w+)\]", word)
    return (found[1], found[2]) if found else (word, "")


def _convention(scope: Scope, keyword: str, words: list[str]) -> None:
    name, *choice = words
    if name not in CONVENTIONS:
        raise InputError(f"there is no {keyword} {name}: choose from {', '.join(CONVENTIONS)}")
    readings = CONVENTIONS[name].readings
    if len(choice) != 1 or choice[0] not in readings:
        raise InputError(f"after `{keyword} {name}`, write one of {', '.join(readings)}")
    scope.conventions[name] = choice[0]
    scope.remembered.clear()


def _forget(scope: Scope, _: str, words: list[str]) -> None:
    for name in _names(words):
        scope.replace(name, None)
        scope.set(f"index {canonical(name)}", None)
        scope.ranges.forget(canonical(name))
    scope.remembered.clear()


def _with_conjugate(name: str, what: str) -> tuple[Name, Name]:
    read = Name.read(canonical(name))
    if read.barred:
        raise InputError(f"{name!r} has a bar already: name {what} by the unbarred generator")
    return read.conjugate(), read


def _names(words: list[str]) -> list[str]:
    return [name for word in words for name in _expand_range(word)]


def _expand_range(word: str) -> list[str]:
    """The names in a word such as xi1:4, as for `sympy.symbols`."""
    if not re.fullmatch(r"[^\W\d][\w:'\u0300-\u036f]*", word) or len(word) > LONGEST_NAME:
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


KEYWORDS: dict[str, Callable[[Scope, str, list[str]], None]] = {
    **dict.fromkeys(("odd", "even", *ASSUMPTIONS), _singles),
    **dict.fromkeys(("pairs", *_MATRICES), _sized),
    "function": _functions,
    **dict.fromkeys(("field", "spinor", "majorana"), _fields),
    "supermatrix": _supermatrices,
    "size": _sizes,
    "partition": _partition,
    "index": _indices,
    "coordinates": _coordinates,
    "complex": _complex,
    "mode": _modes,
    "convention": _convention,
    "forget": _forget,
}
