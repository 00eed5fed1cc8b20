"""Finding the few declarations that would let the most links be judged.

A letter can change its meaning from one section to the next, or where one θ gives way to many, so
each such stretch gets its own. Within one, the names are chosen greedily, by how many links they
complete for each declaration.
"""

from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from grassmann.notation.evaluation import unknowns
from grassmann.notation.latex.names import shown
from grassmann.notation.scope import Scope
from grassmann.notation.tree import AVERAGE, BRA, KET, Node
from grassmann.verifying.documents.asides import Asides, Equation
from grassmann.verifying.documents.ingredients import head
from grassmann.verifying.documents.usage import Usage, has_vectors, stem

_MOST_STRETCHES = 6
_MOST_NAMES = 6
_MOST_NAMED = 4
_STATES = frozenset([KET, BRA])


class _Need(NamedTuple):
    """The names that each side of a link lacks, and the name that it could define."""

    equation: Equation
    sides: tuple[frozenset[str], ...]

    @property
    def names(self) -> frozenset[str]:
        return self.sides[0] | self.sides[1]


class _Plan(NamedTuple):
    gain: int
    first: Equation
    names: list[str]
    statements: list[str]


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

    def notes(self, main: Path | None) -> list[str]:
        stretches = _stretches(self._needs, self._spinors)
        plans = [plan for needs in stretches if (plan := self._plan(needs))]
        best = sorted(plans, key=lambda plan: -plan.gain)[:_MOST_STRETCHES]
        if not best:
            return []
        gain = sum(plan.gain for plan in best)
        lines = [
            f"These declarations would bring up to {gain} more link{'s' * (gain > 1)} within "
            "reach. They are guesses: correct them, and give them with --declare."
        ]
        chosen = {plan.first.display.number: plan for plan in best}
        in_force: list[str] = []
        for needs in stretches:
            plan = chosen.get(needs[0].equation.display.number)
            ended = [name for name in in_force if not plan or name not in plan.names]
            statements = [f"forget {' '.join(ended)}"] * bool(ended)
            statements += plan.statements if plan else []
            in_force = plan.names if plan else []
            if statements:
                display = needs[0].equation.display
                where = f" of {display.file.name}" if display.file and display.file != main else ""
                lines += [f"  at line {display.place.line}{where}", "  " + "; ".join(statements)]
        return ["\n".join(lines)]

    def _plan(self, needs: list[_Need]) -> _Plan | None:
        section = needs[0].equation.display.section
        in_prose = [each for each in self._asides.in_prose if each.display.section == section]
        usage = Usage([need.equation[:2] for need in needs], [each.left for each in in_prose])
        usage.spinors = self._spinors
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
        if not gain:
            return None
        return _Plan(
            gain,
            needs[0].equation,
            _with_bars(chosen, usage),
            self._statements(sorted(chosen), usage),
        )

    def _statements(self, names: list[str], usage: Usage) -> list[str]:
        ties = self._ties(names)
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
        return found + [f"even {' '.join(evens)}"] * bool(evens) + list(ties.values())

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


def _stretches(needs: list[_Need], spinors: set[str]) -> list[list[_Need]]:
    found: list[list[_Need]] = []
    section, style = None, None
    for _, group in groupby(needs, key=lambda need: id(need.equation.display)):
        links = list(group)
        own = has_vectors(side for need in links for side in need.equation[:2])
        if any(need.names & spinors for need in links):
            own = None  # A spinor is written with and without its index.
        is_same = links[0].equation.display.section == section
        if not is_same or {own, style} == {True, False}:
            found.append([])
            section, style = links[0].equation.display.section, None
        found[-1] += links
        style = style if own is None else own
    return found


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
