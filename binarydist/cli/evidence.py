"""Read `--given` in a model's own labels, as a file's cells are read."""

from collections.abc import Iterable
from typing import Any

from binarydist.cli import options
from binarydist.errors import InputError
from binarydist.files.cells import is_number, meaning
from binarydist.files.columns.labels import family
from binarydist.variables import PLAIN, Coding, Variables


def codings_of(model: Any) -> dict[str, Coding]:
    """The labels of 0 and 1 for every variable."""
    return {name: model.codings.get(name, PLAIN) for name in model.names}


def given_bits(model: Any, words: Iterable[str] | None) -> dict[str, int]:
    """`sex=F,smoker=yes` as a mapping of names to 0 or 1."""
    codings, bits = codings_of(model), {}
    for word in words or ():
        # With one equals sign it is one item, whose name or label may hold a comma.
        name, _, label = (part.strip() for part in word.partition("="))
        pairs = {name: label} if word.count("=") == 1 else options.assignments([word])
        for name, value in pairs.items():
            Variables(model.names).index(name)
            if name in bits:
                raise InputError(f"the variable {name!r} is repeated")
            bits[name] = _bit(name, str(value), codings[name])
    return bits


def _bit(name: str, label: str, coding: Coding) -> int:
    key, own = meaning(label), tuple(map(meaning, coding))
    spellings = [own]
    if family(own[0]) == own:
        spellings.append(family(key) or PLAIN)
    elif not any(map(is_number, coding)):  # under a coding of 1 and 2, a 1 is the label
        spellings.append(PLAIN)
    for pair in spellings:
        if key in pair:
            return pair.index(key)
    raise InputError(f"--given: {name!r} must be {coding[0]!r} or {coding[1]!r}, not {label!r}")
