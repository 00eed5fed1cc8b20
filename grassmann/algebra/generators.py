"""Making generators, singly and in paired vectors."""

import re
from collections.abc import Iterable, Sequence
from math import prod
from numbers import Integral
from typing import TYPE_CHECKING, Any, overload

import sympy as sp

from grassmann.algebra.arguments import flattened, is_array, quote
from grassmann.algebra.element import Element, element_of, generator_position
from grassmann.algebra.storage import deferred
from grassmann.algebra.storage.monomials import announce, name_at
from grassmann.algebra.storage.names import Name
from grassmann.algebra.vectors import Generators, Vector
from grassmann.errors import InputError, InputTypeError, TooLargeError

# A mask has a bit for every generator, so n of them take n²/16 bytes.
MOST_GENERATORS = 20_000
_LETTERS = 52

if TYPE_CHECKING:

    class _OneOrMore(Element, Generators):  # type: ignore[misc]
        """The text decides which it is, and a type checker cannot read that."""


def generator(name: Name) -> Element:
    return element_of(deferred.Generator(name))


@overload
def generators(names: str) -> "_OneOrMore": ...  # type: ignore[overload-overlap]
@overload
def generators(names: Iterable[str]) -> tuple["_OneOrMore", ...]: ...
def generators(names: str | Iterable[str]) -> Any:
    """Generators by name, written as for `sympy.symbols`. One name gives one generator.

    >>> generators("a b")
    (a, b)
    >>> generators("xi1:4")
    (ξ₁, ξ₂, ξ₃)
    """
    if not isinstance(names, str):
        if isinstance(names, bytes) or not isinstance(names, Iterable):
            raise InputTypeError(f"names must be text, not {quote(names)}")
        groups = tuple(generators(each) for each in names)
        return Generators(groups) if all(isinstance(g, Element) for g in groups) else groups
    found = read_names(names)
    return generator(found) if isinstance(found, Name) else Generators(_made_together(found))


def read_names(text: str) -> Name | list[Name]:
    """The names in a text, as `sympy.symbols` reads it."""
    _check_count(sum(map(_range_size, re.split(r"[\s,]+", text))))
    try:
        found = sp.symbols(text, cls=str)
    except ValueError as error:
        raise InputError(f"cannot read the names {quote(text)}: {error}") from None
    return Name.read(found) if isinstance(found, str) else list(map(Name.read, found))


def pairs(name: str, n: int) -> tuple[Vector, Vector]:
    """The vectors θ̄ and θ of n conjugate pairs, indexed from 0 and printed from 1.

    >>> pairs("theta", 2)
    ([θ̄₁, θ̄₂], [θ₁, θ₂])
    """
    if not isinstance(name, str):
        raise InputTypeError(f"the name must be text, not {quote(name)}")
    if isinstance(n, bool) or not isinstance(n, Integral) or n < 0:
        raise InputError(f"the number of pairs must be a whole number from 0 up, not {n!r}")
    _check_count(2 * n)
    base = Name.read(name)
    if base.barred:
        raise InputError(f"{name!r} has a bar already: name the pairs by the unbarred generator")
    prefix = base.suffix + "_" if base.suffix[-1:].isdigit() else base.suffix
    suffixes = [f"{prefix}{i + 1}" for i in range(n)]
    both = _made_together([Name(base.stem, bar, s) for bar in (True, False) for s in suffixes])
    return Vector(both[:n]), Vector(both[n:])


def measure(bar: Sequence[Element], theta: Sequence[Element]) -> tuple[Element, ...]:
    """The order dθ₁ dθ̄₁ dθ₂ dθ̄₂ …, in which ∫exp(θ̄Aθ) is det A.

    >>> measure(*pairs("theta", 2))
    (θ₁, θ̄₁, θ₂, θ̄₂)
    """
    bars, thetas = ([each] if isinstance(each, Element) else Vector(each) for each in (bar, theta))
    if len(bars) != len(thetas):
        raise InputError(f"cannot pair vectors of lengths {len(bars)} and {len(thetas)}")
    ordered = tuple(each for pair in zip(thetas, bars, strict=True) for each in pair)
    measure_positions(ordered)
    return ordered


def measure_generators(variables: Sequence[Any]) -> list[Any]:
    """A measure with its vectors taken apart. Beside its conjugate, dθ̄ dθ is ∏dθ̄ᵢdθᵢ."""
    found, rest = [], list(variables)[::-1]
    while rest:
        variable = rest.pop()
        if not is_array(variable):
            found.append(variable)
            continue
        entries = flattened([variable])
        if rest and is_array(rest[-1]) and _are_conjugate(entries, rest[-1]):
            entries = flattened(zip(entries, flattened([rest.pop()]), strict=True))
        found += entries
    return found


def measure_positions(variables: Sequence[Any]) -> list[int]:
    """The positions of the generators to integrate over, checked."""
    found: dict[int, None] = {}
    for variable in measure_generators(variables):
        position = generator_position(variable)
        if position in found:
            raise InputError(f"the generator {variable} is repeated in the measure")
        found[position] = None
    return list(found)


def scratch_generators(n: int) -> Vector:
    """Generators for an integral's inner use, with names that no user can give."""
    return Vector(_made_together([Name("_", False, str(i)) for i in range(n)]))


def _made_together(names: list[Name]) -> list[Element]:
    announce(names)
    return list(map(generator, names))


def _are_conjugate(first: Any, second: Any) -> bool:
    these, those = (
        [name_at(generator_position(each)) for each in flattened([side])]
        for side in (first, second)
    )
    return [name.conjugate() for name in these] == those


def _range_size(word: str) -> int:
    sizes = [
        abs(float(stop) - float(start or 0)) if stop else _LETTERS
        for start, stop in re.findall(r"([0-9]*):([0-9]*)", word)
    ]
    return int(min(prod(sizes), 1e18))


def _check_count(count: int) -> None:
    if count > MOST_GENERATORS:
        raise TooLargeError(f"cannot make {count:,} generators: the limit is {MOST_GENERATORS:,}")
