"""Finding the few declarations that would let the most links be judged.

A letter can change its meaning from one section to the next, or where one θ gives way to many, so
each such stretch gets its own. Within one, the names are chosen greedily, by how many links they
complete for each declaration, and are then tried against rival guesses.
"""

from collections.abc import Callable, Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from grassmann.notation.evaluation import unknowns
from grassmann.notation.latex.names import shown
from grassmann.notation.latex.source.displays import Display
from grassmann.notation.scope import Scope
from grassmann.notation.tree import AVERAGE, BRA, KET, Node
from grassmann.verifying.documents.asides import Asides, Equation
from grassmann.verifying.documents.ingredients import head
from grassmann.verifying.documents.rivals import Rival, Statuses, doubts, rivals
from grassmann.verifying.documents.usage import (
    Usage,
    generators_in,
    has_single_measure,
    has_vectors,
    matrices_in,
    stem,
)

_MOST_STRETCHES = 6
_MOST_NAMES = 6
_MOST_NAMED = 4
_STATES = frozenset([KET, BRA])

# Given more statements before some displays, it judges some displays again. All go by number.
Replay = Callable[[dict[int, list[str]], set[int]], Statuses]


class _Need(NamedTuple):
    """The names that each side of a link lacks, and the name that it could define."""

    equation: Equation
    sides: tuple[frozenset[str], ...]

    @property
    def names(self) -> frozenset[str]:
        return self.sides[0] | self.sides[1]


class _Plan(NamedTuple):
    gain: int
    needs: list[_Need]
    usage: Usage
    chosen: frozenset[str]

    @property
    def first(self) -> Display:
        return self.needs[0].equation.display


class Advice:
    def __init__(self, scope: Scope, asides: Asides) -> None:
        self._scope, self._asides = scope, asides
        self._needs: list[_Need] = []
        self._spinors: set[str] = set()

    def about(self, equation: Equation, missing: list[Node]) -> str:
        """Take note of a link with unknown names, and say why it is skipped."""
        left, right = (frozenset(map(_key, unknowns(side, self._scope))) for side in equation[:2])
        self._needs.append(_Need(equation, (left, right)))
        names = list(dict.fromkeys(head(node).text for node in missing))
        if AVERAGE in names:
            return "an average ⟨…⟩ does not say its weight: declare `$⟨…⟩$ := $…$`"
        listed = ", ".join(names[:_MOST_NAMED]) + ", …" * (len(names) > _MOST_NAMED)
        usage = Usage([equation[:2]])
        self._spinors |= usage.spinors
        usage.spinors = self._spinors
        helpful = [usage.declaration(stem(name)) for name in names]
        hint = "; ".join(dict.fromkeys(filter(None, helpful[:_MOST_NAMED])))
        verb = "is" if len(names) == 1 else "are"
        return f"{listed} {verb} not declared" + (f": perhaps `{hint}`" if all(helpful) else "")

    def notes(self, main: Path | None, replay: Replay) -> list[str]:
        stretches = _stretches(self._needs, self._spinors)
        plans, size = [], "n"
        for needs in stretches:
            usage = self._usage(needs, size)
            size = size if usage.size.isdecimal() else usage.size
            plans.append(self._plan(needs, usage))
        best = sorted(plans, key=lambda plan: -plan.gain)[:_MOST_STRETCHES]
        script: dict[int, list[str]] = {}
        lines: list[str] = []
        in_force: list[str] = []
        gain = 0
        for guess in plans:
            is_worth_it = guess.gain and any(guess is each for each in best)
            plan = guess if is_worth_it else guess._replace(gain=0, chosen=frozenset())
            plan, remarks = self._tried(plan, script, in_force, replay)
            statements = script[plan.first.number] = self._change(plan, in_force)
            in_force, gain = _with_bars(plan.chosen, plan.usage), gain + plan.gain
            displays = {need.equation.display.number: need.equation.display for need in plan.needs}
            for number, display in displays.items():
                own = ["; ".join(statements)] * bool(statements and display is plan.first)
                if own := own + remarks.get(number, []):
                    file = display.file
                    where = f" of {file.name}" if file and file != main else ""
                    lines += [f"at line {display.place.line}{where}", *own]
        if not lines:
            return []
        heading = (
            f"These declarations would bring up to {gain} more link{'s' * (gain != 1)} within "
            "reach. They are guesses: correct them, and give them with --declare."
        )
        return ["\n  ".join([heading, *lines])]

    def _tried(
        self, plan: _Plan, script: dict[int, list[str]], in_force: list[str], replay: Replay
    ) -> tuple[_Plan, dict[int, list[str]]]:
        """The plan without its doubtful guesses, and the lines to add at some of its displays."""
        if not plan.chosen:
            return plan, {}

        def under(rival: Rival | None, numbers: set[int]) -> Statuses:
            return replay(
                script | {plan.first.number: self._change(plan, in_force, rival)}, numbers
            )

        def rivals_in(number: int) -> Iterator[Rival]:
            own = [need for need in plan.needs if need.equation.display.number == number]
            sides = [side for need in own for side in need.equation[:2]]
            names = _resting_on(own, plan.needs) & plan.chosen
            matrices = set(filter(plan.usage.is_matrix, names))
            return rivals(names, plan.usage, is_bare=has_vectors(sides, matrices) is False)

        statuses = under(None, {need.equation.display.number for need in plan.needs})
        chosen, remarks = plan.chosen, {}
        for rival, number, is_opposed in doubts(statuses, rivals_in, under):
            if is_opposed and _has_own_line(number, plan.needs):
                remarks[number] = [
                    f"skip  # it fails as declared, but holds with `{rival.statement}`"
                ]
            elif rival.names & chosen:
                chosen -= rival.names
                names = ", ".join(sorted(rival.names))
                remarks[number] = [f"# {names}: left open, as this holds with `{rival.statement}`"]
        gain = _reach(plan.needs, chosen, plan.usage)
        return plan._replace(gain=gain, chosen=chosen if gain else frozenset()), remarks

    def _change(self, plan: _Plan, in_force: list[str], rival: Rival | None = None) -> list[str]:
        """The statements that lead from the names in force to those of a plan."""
        names = sorted(plan.chosen)
        ended = [name for name in in_force if name not in _with_bars(plan.chosen, plan.usage)]
        ties = self._ties(names)
        return [
            *[f"forget {' '.join(ended)}"] * bool(ended),
            *_statements(names, ties, plan.usage),
            *([rival.statement] if rival else []),
            *ties.values(),
        ]

    def _usage(self, needs: list[_Need], size: str) -> Usage:
        section = needs[0].equation.display.section
        in_prose = [each for each in self._asides.in_prose if each.display.section == section]
        usage = Usage([need.equation[:2] for need in needs], [each.left for each in in_prose])
        usage.spinors, usage.usual_size = self._spinors, size
        return usage

    def _plan(self, needs: list[_Need], usage: Usage) -> _Plan:
        # Bras and kets come with the mode.
        modes = usage.modes() or {KET}
        needs = [
            need._replace(
                sides=tuple(s - _STATES | modes if s & _STATES else s for s in need.sides)
            )
            for need in needs
        ]
        names = {name for need in needs for name in need.names}
        can = {name for name in names if usage.declaration(name)}
        bundles = {part & can for need in needs for part in (need.names, *need.sides)}
        chosen: frozenset[str] = frozenset()
        gain = 0
        while options := [
            ((_reach(needs, chosen | more, usage) - gain) / len(more - chosen), sorted(more))
            for more in bundles
            if more - chosen and len(chosen | more) <= _MOST_NAMES
        ]:
            worth, best = max(options)
            if worth < 1 / 3:
                break
            chosen = chosen.union(best)
            gain = _reach(needs, chosen, usage)
        return _Plan(gain, needs, usage, chosen)

    def _ties(self, names: list[str]) -> dict[str, str]:
        """Where the document says that Σ = Λ⁻¹, only one of the two is free."""
        found: dict[str, str] = {}
        used: set[str] = set()
        for left, right, _, tokens in self._asides.equations():
            if left.kind == "name" and left.text in set(names) - used - set(found):
                others = {part.text for part in right.walk() if part.kind == "name"}
                if right.kind == "power" and others <= set(names) - {left.text, *found} and others:
                    found[left.text] = f"{left.text} := ${shown(tokens[1])}$"
                    used |= others
        return found


def _statements(names: list[str], ties: dict[str, str], usage: Usage) -> list[str]:
    found = [usage.declaration(name) or "" for name in names if name not in ties]
    evens = [each.removeprefix("even ") for each in found if each.startswith("even ")]
    found = [each for each in found if not each.startswith("even ")]
    size = usage.size
    if not size.isdecimal() and any(each.endswith((f" {size}", f"[{size}]")) for each in found):
        parts = [] if set(usage.partition()) & set(names) else usage.partition()
        is_even = any(each.startswith("antisymmetric") for each in found)
        sizes = "2 4" if is_even else "2..3" if parts else "1..3"
        partition = [f"partition {size}: {' '.join(parts)}"] * bool(parts)
        found = [f"size {size} {sizes}", *partition, *found]
        evens = [each for each in evens if each != size]
    return found + [f"even {' '.join(evens)}"] * bool(evens)


def _stretches(needs: list[_Need], spinors: set[str]) -> list[list[_Need]]:
    found: list[list[_Need]] = []
    section, style = None, None
    matrices: set[str] = set()  # those that the section has shown so far
    vectors: set[str] = set()
    for _, group in groupby(needs, key=lambda need: id(need.equation.display)):
        links = list(group)
        sides = [side for need in links for side in need.equation[:2]]
        is_same = links[0].equation.display.section == section
        if not is_same:
            matrices, vectors = set(), set()
        matrices |= matrices_in(sides)
        own = has_vectors(sides, matrices)
        if own:
            vectors |= generators_in(sides)
        is_loose = not own and generators_in(sides) & vectors and not has_single_measure(sides)
        if is_loose or any(need.names & spinors for need in links):
            own = None  # A spinor or a vector is written with and without its index.
        if not is_same or {own, style} == {True, False}:
            found.append([])
            section, style = links[0].equation.display.section, None
        found[-1] += links
        style = style if own is None else own
    return found


def _has_own_line(number: int, needs: list[_Need]) -> bool:
    """Only then can `at line` single a display out."""
    displays = {need.equation.display.number: need.equation.display for need in needs}
    own, before = displays[number], displays.get(number - 1)
    return not own.is_inline and not (before and before.tokens[-1].place.line == own.place.line)


def _resting_on(own: list[_Need], needs: list[_Need]) -> frozenset[str]:
    """The names of some links, and of those that may define these names."""
    names = frozenset(name for need in own for name in need.names)
    for need in reversed(needs):
        if need.equation.left.kind in ("name", "call", "indexed") and need.sides[0] & names:
            names |= need.names
    return names


def _with_bars(names: frozenset[str], usage: Usage) -> list[str]:
    """All that their declarations bring in."""
    found = {name + "bar" for name in names if usage.is_odd(name)}
    for name in names:
        keyword, *words = (usage.declaration(name) or "").split()
        found.update(words if keyword == "even" else [name])
    return sorted(found)


def _key(node: Node) -> str:
    return stem(head(node).text)


def _reach(needs: list[_Need], declared: frozenset[str], usage: Usage) -> int:
    """How many links could be judged, counting on the names that the document itself defines."""
    known, count = set(declared), 0
    of_interest = set(filter(usage.is_of_interest, declared))
    for need in needs:
        if need.names <= known:
            count += bool(need.names & of_interest)
            continue
        for side, own, other in zip(need.equation[:2], need.sides, need.sides[::-1], strict=True):
            if side.kind in ("name", "call") and other and other <= known and len(own - known) == 1:
                known |= own
                of_interest |= own if other & of_interest else set()
    return count
