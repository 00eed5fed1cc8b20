"""What each name in a text stands for: declared, defined, a constant or an ordinary symbol."""

import copy
import re
from bisect import bisect_right
from collections import Counter, defaultdict
from typing import Any, Self

import numpy as np
import sympy as sp
from sympy.core.function import UndefinedFunction

from grassmann.algebra.element import Element
from grassmann.algebra.storage.names import GREEK
from grassmann.errors import InputError, TooLargeError
from grassmann.notation.scope.meanings import Array, Coordinates, Definition, Entry, Field
from grassmann.notation.scope.ranges import Ranges
from grassmann.notation.scope.spelling import Generators, canonical

CONSTANTS = {
    "I": sp.I,
    "pi": sp.pi,
    "E": sp.E,
    "EulerGamma": sp.EulerGamma,
    "Catalan": sp.Catalan,
    "GoldenRatio": sp.GoldenRatio,
}
# These come with the first spinor or coordinate that is declared. Each takes so many indices.
SPACETIME = {"sigma": 3, "sigmabar": 3, "gamma": 3, "eta": 2, "g": 2, "epsilon": 2, "Box": 0}

MOST_NAMES = 2_000
LONGEST_NAME = 100
_NOT_FINITE = ("oo", "zoo", "nan", "inf")


class Scope:
    """Names are looked up by their canonical spelling, so that λ and lambda are one symbol.

    With `strict`, every symbol must be declared. With `exact`, 0.1 is 1/10 and not a float. In a
    `document`, a name may be declared again, I is the unit matrix and i the imaginary unit.
    """

    def __init__(
        self, *, strict: bool = False, exact: bool = False, document: bool = False
    ) -> None:
        self.strict = strict
        self.exact = exact
        self.document = document
        self.has_claims = document  # Then i and e may be the constants, as they are on paper.
        self.ranges = Ranges()
        self.conventions: dict[str, str] = {}
        self.generators = Generators()
        self.undeclared: list[str] = []  # taken for commuting symbols or functions
        self.suspicions: list[str] = []  # of those that may be meant as something else
        self.run_together: dict[str, list[str]] = {}  # the factors that such a name may have
        self.remembered: dict[Any, Any] = {}  # values, for evaluation to use again
        self.time = 0  # counts the changes of meaning
        self._history: dict[str, list[tuple[int, Any]]] = defaultdict(list)
        self._assumed: dict[str, Any] = {}

    @property
    def omits_units(self) -> bool:
        """Whether a scalar beside a square matrix is a multiple of the unit matrix."""
        return self.has_claims or self.document or bool(self.setting("spacetime"))

    def frozen(self) -> Self:
        """A view in which later declarations of names are not seen."""
        return copy.copy(self)

    def meaning(self, name: str) -> Any:
        """What the name is declared or defined as, or None."""
        history = self._history.get(canonical(name), ())
        k = bisect_right(history, self.time, key=lambda change: change[0])
        return history[k - 1][1] if k else None

    def is_function(self, name: str) -> bool:
        """Whether the name is declared or defined to take arguments."""
        meaning = self.meaning(name)
        if isinstance(meaning, Definition):
            return bool(meaning.parameters)
        return isinstance(meaning, UndefinedFunction) or (
            isinstance(meaning, Field) and bool(meaning.point)
        )

    def is_known(self, name: str) -> bool:
        return self.meaning(name) is not None or canonical(name) in self.ranges

    def is_value(self, name: str) -> bool:
        """Whether the name stands for a value, and cannot be that of a function."""
        return self.is_known(name) and not self.is_function(name)

    def is_generator(self, name: str) -> bool:
        meaning = self.meaning(name)
        if isinstance(meaning, Entry):
            return meaning.array.keyword == "odd"
        return isinstance(meaning, Element) and bool(meaning.generators)

    def is_odd(self, name: str) -> bool:
        """Whether the name is a generator, or a vector or a field of them."""
        meaning = self.meaning(name)
        if isinstance(meaning, Array | Field):
            return meaning.keyword in ("odd", "field", "spinor", "majorana")
        return self.is_generator(name)

    def is_spacetime(self, name: str) -> bool:
        """Whether the name is one such as σ or η, in a text about spacetime."""
        is_free = canonical(name) in SPACETIME and not self.is_known(name)
        return is_free and self.setting("spacetime") is not None

    def rank(self, name: str) -> int:
        """How many indices the name takes."""
        match self.meaning(name):
            case Definition(rank=rank) | np.ndarray(ndim=rank):
                return rank
            case Array(axes=axes):
                return len(axes)
            case Coordinates() | Field(keyword="spinor" | "majorana"):
                return 1
        return SPACETIME[canonical(name)] if self.is_spacetime(name) else 0

    def setting(self, what: str) -> Any:
        """Something that declarations have gathered, such as the modes so far."""
        return self.meaning(f"<{what}>")

    def set(self, what: str, value: Any) -> None:
        self.replace(f"<{what}>", value)

    def bind(self, name: str, meaning: Any) -> None:
        """Give a name its meaning. Outside a document, only a definition may be replaced."""
        key, earlier = canonical(name), self.meaning(name)
        _require_short(key)
        used = self._assumed.get(key) if earlier is None else earlier
        if not (used is None or self.document or _may_follow(used, meaning)):
            how = "used" if earlier is None or isinstance(earlier, Definition) else "declared"
            raise InputError(f"{name} is already {how} as something else")
        self._require_room()
        self.replace(name, meaning)

    def replace(self, name: str, meaning: Any) -> None:
        self.time += 1
        self._history[canonical(name)].append((self.time, meaning))

    def assume_symbol(self, name: str) -> Element:
        """The value of a name that has no meaning."""
        key = canonical(name)
        if key in _NOT_FINITE:
            raise InputError(f"a coefficient must be finite, not {name}")
        if not isinstance(self._assumed.get(key), Element):
            constant = CONSTANTS.get(key)
            # SymPy prints its own bound variables with a leading _.
            is_noted = constant is None and not name.startswith("_")
            is_noted &= not (name == "i" and self.has_claims)
            self._assume(name, Element(constant or sp.Symbol(name)), is_noted=is_noted)
        return self._assumed[key]

    def assume_function(self, name: str) -> UndefinedFunction:
        key = canonical(name)
        if key in CONSTANTS and not self.document:
            raise InputError(both_ways(name))
        if not isinstance(self._assumed.get(key), UndefinedFunction):
            self._assume(name, sp.Function(name), is_noted=True)
        return self._assumed[key]

    def reserve_function(self, name: str) -> None:
        """A text that calls gamma cannot have a symbol gamma, or gamma(1 + x) is unclear."""
        if isinstance(self._assumed.setdefault(name, sp.Function(name)), Element):
            raise InputError(both_ways(name))

    def suspect_lookalikes(self) -> None:
        """Among the symbols of a whole text: xy beside x and y, x_1 beside x1, and z̄ beside z."""
        names = {canonical(name): name for name in self.undeclared}
        anagrams = Counter("".join(sorted(key)) for key in names)
        for key, name in names.items():
            letters = all(x in names or x == "i" or self.is_known(x) for x in key)
            letters |= anagrams["".join(sorted(key))] > 1
            is_short = len(key) <= 3 or any(map(self.is_odd, key))
            if key.isalpha() and len(key) > 1 and is_short and letters and key not in GREEK:
                product = " ".join(key)
                self.suspect(f"{name} was taken for one symbol: for a product, write {product}")
                self.run_together.setdefault(key, list(key))
            elif "_" in key and (plain := key.replace("_", "")) in names:
                self.suspect(f"{name} and {names[plain]} were taken for two different symbols")
            elif key.endswith("bar") and (bare := key.removesuffix("bar")) in names:
                self.suspect(f"{name} was taken for a new symbol: a conjugate is {names[bare]}^*")

    def suspect(self, suspicion: str) -> None:
        if suspicion not in self.suspicions:
            self.suspicions.append(suspicion)

    def _assume(self, name: str, value: Any, *, is_noted: bool) -> None:
        _require_short(name)
        self._require_room()
        if canonical(name) in self._assumed and not self.document:
            raise InputError(both_ways(name))
        if is_noted:
            self._note_undeclared(name)
            self.undeclared.append(name if isinstance(value, Element) else f"{name}(…)")
        self._assumed[canonical(name)] = value

    def _require_room(self) -> None:
        if len(self._history) + len(self._assumed) >= 2 * MOST_NAMES:
            raise TooLargeError(f"a text has at most {2 * MOST_NAMES:,} names")

    def _note_undeclared(self, name: str) -> None:
        likeness = self.generators.resemblance(name)
        stem = re.sub("[0-9_]+$", "", canonical(name))
        if isinstance(array := self.meaning(stem), Array) and len(array.axes) == 2:
            likeness = f"looks like an entry of the matrix {stem}"
        if (stem := re.sub("(_?dag(ger)?|bar|d)$", "", canonical(name))) in (
            self.setting("modes") or ()
        ):
            likeness = f"looks like the creator {stem}†"
        cause = f"is not declared, and {likeness}" if likeness else "is not declared"
        if self.strict:
            raise InputError(f"{name} {cause}: correct it, or declare it as odd or even")
        if likeness:
            self.suspect(f"{name} {cause}: it was taken to commute; declare it as odd or even")
        if factors := self.generators.factors(name):
            self.run_together[canonical(name)] = factors


def both_ways(name: str) -> str:
    return f"{name} is used as a symbol and as a function: for a product, write {name}*(…)"


def _require_short(name: str) -> None:
    if len(name) > LONGEST_NAME:
        raise TooLargeError(f"a name has at most {LONGEST_NAME} characters")


def _may_follow(earlier: Any, later: Any) -> bool:
    """A definition may follow a definition, and a declaration may say the same thing again."""
    if isinstance(earlier, Definition) or isinstance(later, Definition):
        return isinstance(earlier, Definition) and isinstance(later, Definition)
    if {type(earlier), type(later)} == {Element, Entry}:
        entry, element = (earlier, later) if isinstance(earlier, Entry) else (later, earlier)
        return entry.array.element(*entry.indices) == element
    return type(earlier) is type(later) and bool(np.all(earlier == later))
