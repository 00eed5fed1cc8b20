"""Telling when two spellings are one name, and when a name is a generator mistyped.

A generator taken for a commuting symbol gives a wrong sign and no error. So an undeclared name
that comes close to a generator gets a warning, though it could be an innocent symbol.
"""

import re
import unicodedata
from collections.abc import Collection, Iterator
from functools import lru_cache

from grassmann.algebra.storage.names import GREEK, WORD_OF_LETTER, Name
from grassmann.errors import InputError

_BARS = "\u0304\u0305"
_ACCENTS = str.maketrans({"\u0302": "hat", "\u0303": "tilde", "\u0307": "dot"})
# Cyrillic and Greek letters that look like Latin ones.
_LOOKALIKES = str.maketrans(
    "аеорсухіјАВСЕНКМОРТХοΑΒΕΖΗΙΚΜΝΟΡΤΥΧ", "aeopcyxijABCEHKMOPTXoABEZHIKMNOPTYX"
)


@lru_cache(maxsize=16384)
def canonical(name: str) -> str:
    """One spelling for all of θ̄₁, ϑ̄1 and thetabar1."""
    name = re.sub("[ᵢ-ᵥₐ-ₜⱼ]+", r"_\g<0>", name)
    name = re.sub(f"[{_BARS}]", "bar", unicodedata.normalize("NFKD", name))
    name = unicodedata.normalize("NFC", name.translate(_ACCENTS))
    name = re.sub(r"(?<=_)\w$", lambda letter: WORD_OF_LETTER.get(letter[0], letter[0]), name)
    found = re.fullmatch(r"(.)((?:bar|dot|tilde|hat)?(?:[0-9_'].*)?)", name)
    return WORD_OF_LETTER.get(found[1], found[1]) + found[2] if found else name


class Generators:
    """The names of the declared generators, indexed to find near misses quickly."""

    def __init__(self) -> None:
        self._names: set[str] = set()
        self._by_stem: dict[str, Name] = {}
        self._by_shortening: dict[str, str] = {}

    def add(self, name: Name) -> None:
        spelled = name.ascii()
        self._names.add(spelled)
        if name.suffix or name.stem not in self._by_stem:
            self._by_stem[name.stem] = name
        if len(name.stem) >= 3:
            self._by_shortening.update(dict.fromkeys(_shortenings(spelled.lower()), spelled))

    def __contains__(self, name: str) -> bool:
        return name in self._names

    def __len__(self) -> int:
        return len(self._names)

    def factors(self, typed: str) -> list[str]:
        """The factors of an undeclared name, if it looks like a product with generators."""
        name = canonical(typed)
        return [] if _stem(name) in GREEK else _run_together(name, self._names)

    def resemblance(self, typed: str) -> str | None:
        """How an undeclared name is like a generator, in words, if it is."""
        name = canonical(typed)
        if (latin := name.translate(_LOOKALIKES)) in self._names:
            return f"looks like the generator {latin}, but has a letter of another alphabet"
        stem = _stem(name)
        if (relative := self._by_stem.get(stem)) and not _is_coefficient(name, relative):
            return f"looks like the generator {relative.ascii()}"
        if re.search(f"[{_BARS}]", unicodedata.normalize("NFD", typed)):
            return "has a bar, as a generator does"
        if factors := self.factors(name):
            return f"looks like the product {'*'.join(factors)}"
        is_other_letter = stem in GREEK and (stem == name or stem.lower() not in self._by_stem)
        if not is_other_letter and len(name) >= 3:
            for shortened in _shortenings(name.lower()):
                if shortened in self._by_shortening:
                    return f"looks like the generator {self._by_shortening[shortened]}"
        return None


def _stem(name: str) -> str:
    try:
        return Name.read(name).stem
    except InputError:
        return name


def _is_coefficient(name: str, generator: Name) -> bool:
    """As c0 and c1 are in c0 + c1*c, where the generators have no numbers."""
    is_latin = len(generator.stem) == 1 and not generator.suffix
    return is_latin and bool(re.fullmatch(r"._?[0-9_]+|._\w+", name))


def _shortenings(name: str) -> Iterator[str]:
    """Two names are one slip of a finger apart if they share one of these."""
    yield name
    yield from (name[:i] + name[i + 1 :] for i in range(len(name)))


def _run_together(name: str, generators: Collection[str]) -> list[str]:
    """The factors of a name that is generators with no `*` between, after a short coefficient."""
    tails: dict[int, list[str]] = {len(name): []}
    for start in reversed(range(len(name))):
        for stop in [stop for stop in tails if name[start:stop] in generators]:
            tails[start] = [name[start:stop], *tails[stop]]
    for start in sorted(tails)[:-1]:
        head = name[:start]
        if len(head) <= 1 or head in GREEK or re.fullmatch(r"\D\d+", head):
            return [head, *tails[start]] if head else tails[start]
    return list(name) if len(name) == 2 and name[0] in generators and name.isalpha() else []
