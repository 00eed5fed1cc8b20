"""Trying guessed declarations before they are suggested.

A link that is refuted under one guess, and proved under another as plausible, is no evidence of a
slip. If no link speaks for the first guess, it is withdrawn; otherwise that display is left out.
"""

from collections.abc import Callable, Iterator
from itertools import combinations
from typing import NamedTuple

from grassmann.notation.tree import Place
from grassmann.verifying.documents.usage import Usage

# The status of each link, by the number of its display and the place of its sign.
Statuses = dict[tuple[int, Place], str]

_SIZES = ("n", "N", "d", "D", "p")


class Rival(NamedTuple):
    """A `statement` that overrides the guess for some `names`.

    One that `is_remote` would excuse a common slip, and counts only if no link speaks against it.
    """

    names: frozenset[str]
    statement: str
    is_remote: bool = False


class Doubt(NamedTuple):
    """A rival that proves a link of a display. `is_opposed` says that it loses another."""

    rival: Rival
    display: int
    is_opposed: bool


def rivals(names: frozenset[str], usage: Usage, *, is_bare: bool) -> Iterator[Rival]:
    """Other guesses for the names of a display, which `is_bare` if nothing shows a vector."""
    guesses = {name: (usage.declaration(name) or "?").split() for name in sorted(names)}
    evens = [name for name, words in guesses.items() if words[0] == "even"]
    odds = [name for name, words in guesses.items() if words[0] in ("odd", "pairs")]
    vectors = [name for name in odds if usage.is_vector(name)]
    for group in (group for count in (1, 2, 3) for group in combinations(evens, count)):
        symbols = (symbol for name in group for symbol in guesses[name][1:])
        yield Rival(frozenset(group), f"odd {' '.join(symbols)}")
    for name in evens:
        if name in _SIZES and name != usage.size:
            yield Rival(frozenset([name]), f"{name} := {usage.size}")
    if vectors and is_bare:
        yield Rival(frozenset(vectors), "odd " + " ".join(f"{x} {x}bar" for x in vectors))
    if odds and usage.spinors:
        yield Rival(frozenset(odds), f"spinor {' '.join(odds)}", is_remote=bool(vectors))
    for name in odds:
        if name not in vectors and not usage.is_integrated(name):
            yield Rival(frozenset([name]), f"even {name} {name}bar", is_remote=True)
    for name, words in guesses.items():
        if words[0] == "matrix" and any(guesses[each][0] == "odd" for each in vectors):
            yield Rival(frozenset([name]), f"antisymmetric {name} {usage.size}")


def doubts(
    statuses: Statuses,
    rivals_in: Callable[[int], Iterator[Rival]],
    replay: Callable[[Rival, set[int]], Statuses],
) -> Iterator[Doubt]:
    """At most one for each display. `replay` judges some displays again under a rival."""
    proved = {key for key, status in statuses.items() if status == "proved"}
    refuted = {key for key, status in statuses.items() if status == "refuted"}
    for display in sorted({number for number, _ in refuted}):
        for rival in rivals_in(display):
            there = replay(rival, {display})
            if any(there.get(key) == "proved" for key in refuted):
                others = replay(rival, {number for number, _ in proved})
                is_opposed = any(others.get(key) != "proved" for key in proved)
                if not (is_opposed and rival.is_remote):
                    yield Doubt(rival, display, is_opposed)
                    break
