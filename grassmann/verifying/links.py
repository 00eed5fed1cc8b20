"""Judging one link of a chain, at all its sizes and indices, and under each usual reading."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from grassmann.notation.any_size import holds_at_every_size
from grassmann.notation.errors import (
    MisfitError,
    ParseError,
    ParseLimitError,
    ParseRangeError,
    located,
)
from grassmann.notation.evaluation.context import Case
from grassmann.notation.evaluation.expressions import context_for, within_limits
from grassmann.notation.evaluation.measures import REORDERINGS, WRITTEN_ORDER
from grassmann.notation.scope import Scope
from grassmann.notation.scope.choices import CONVENTIONS, Choices
from grassmann.notation.scope.ranges import Partition, Size
from grassmann.notation.tree import Node, Place
from grassmann.verifying.report import Claim
from grassmann.verifying.sides import FreeIndex, Link, compare
from grassmann.verifying.slips import OVERALL_SIGN
from grassmann.verifying.verdicts import Verdict


@dataclass
class _Trial:
    """A link under one set of readings: the `cases` that are proved, and `where` it fails."""

    verdict: Verdict | None = None
    error: ParseError | None = None
    readings: dict[str, str] = field(default_factory=dict)
    cases: list[dict[Any, Any]] = field(default_factory=list)
    passed: list[dict[Any, Any]] = field(default_factory=list)  # before an error ended it
    where: dict[Any, Any] = field(default_factory=dict)
    for_every: str = ""

    @property
    def status(self) -> str:
        return "" if self.verdict is None else self.verdict.status


class Judge:
    """It remembers which conventions the links so far have needed."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._needed: dict[str, tuple[set[str], Place]] = {}

    def link(
        self, left: Node, right: Node, place: Place, *, up_to_derivative: bool = False
    ) -> Claim:
        """Raises a `ParseError` if the link cannot be evaluated."""
        link = Link(left, right, up_to_derivative)
        trials: list[_Trial] = []
        try:
            with within_limits(place):
                self._try_readings(link, place, trials)
                return self._claim(link, place, trials)
        except ParseLimitError as error:
            return self._cut_short(place, trials, error)

    def holds(self, left: Node, right: Node, place: Place) -> bool:
        """Whether a link that is not in the text would be proved."""
        try:
            return Judge(self._scope).link(left, right, place).status == "proved"
        except ParseError:
            return False

    def failures(self, side: Node) -> list[ParseError]:
        """Why a side has no value, case by case. Empty if any size and reading gives it one."""
        errors: list[ParseError] = []
        readings = Choices()
        try:
            with within_limits(side.place):
                while not errors or readings.advance():
                    case = Case(is_claim=True, readings=readings)
                    context = context_for(self._scope, case)
                    for _ in _each_choice(case):
                        try:
                            with located(side.place):
                                compare(Link(side, side), context)
                            return []
                        except ParseLimitError:
                            raise
                        except ParseError as error:
                            errors.append(error)
        except ParseLimitError as error:
            return [error]
        return [each for each in errors if not isinstance(each, ParseRangeError)] or errors

    def _try_readings(self, link: Link, place: Place, trials: list[_Trial]) -> None:
        def matters(key: str) -> bool:
            """Once a link holds, other readings matter only for what they tell of its writer."""
            return CONVENTIONS[key].lasting or not any(trial.verdict for trial in trials)

        readings = Choices()
        while not trials or readings.advance(matters):
            trials.append(_Trial())
            self._try(link, place, readings, trials[-1])

    def _try(self, link: Link, place: Place, readings: Choices, trial: _Trial) -> None:
        case = Case(is_claim=True, readings=readings)
        context, doubt = context_for(self._scope, case), None
        for _ in _each_choice(case):
            try:
                with located(place):
                    verdict = compare(link, context)
            except ParseRangeError as error:
                trial.error = error
                continue
            except ParseLimitError:
                raise
            except ParseError as error:
                trial.where = case.values.taken()
                doubt = _misfit(error, trial)
                trial.error, trial.passed, trial.cases = error, trial.cases, []
                break
            if verdict:
                trial.cases.append(case.values.taken())
            elif doubt is None or verdict.status == "refuted":
                doubt, trial.where = verdict, case.values.taken()
                if verdict.status == "refuted":
                    break
        trial.verdict = Verdict("proved") if doubt is None and trial.cases else doubt
        trial.readings = {k: v for k, v in readings.taken().items() if k in CONVENTIONS}

    def _claim(self, link: Link, place: Place, trials: list[_Trial]) -> Claim:
        if any(trial.verdict for trial in trials):
            holding = next(trial for trial in trials if trial.verdict)
            holding.for_every = self._every_size(link, holding)
            return self._proved(place, trials)
        trial = next((each for each in trials if each.status == "undecided"), trials[0])
        # What another reading gets past is not shown to be wrong, though that reading fails later.
        trial = next((t for t in trials if t.verdict is None and trial.where in t.passed), trial)
        if trial.verdict is None:
            assert trial.error
            raise trial.error
        reason = _in_case(trial.where) + trial.verdict.reason
        if trial.status == "undecided":
            return Claim(place, "undecided", reason)
        slip = self._slip_of_measure(link, place, trial) or trial.verdict.slip
        return Claim(place, "refuted", reason, slip)

    def _every_size(self, link: Link, proved: _Trial) -> str:
        """The words for it, if the block rules prove the link at every size."""
        sizes = [
            (key, n) for case in proved.cases for key, n in case.items() if isinstance(key, Size)
        ]
        if not sizes or link.up_to_derivative:
            return ""
        context = context_for(self._scope, Case(is_claim=True, readings=_fixed(proved.readings)))
        names = ", ".join(dict.fromkeys(key.name for key, _ in sizes))
        if holds_at_every_size(link.left, link.right, context, is_even=False):
            return f"for every {names}"
        is_even = all(n % 2 == 0 for _, n in sizes)
        if is_even and holds_at_every_size(link.left, link.right, context, is_even=True):
            return f"for every even {names}"
        return ""

    def _slip_of_measure(self, link: Link, place: Place, refuted: _Trial) -> str | None:
        assert refuted.verdict is not None
        if refuted.verdict.slip not in (None, OVERALL_SIGN):
            return None
        nodes = [*link.left.walk(), *link.right.walk()]
        if not any(node.kind == "integral" or node.text == "integrate" for node in nodes):
            return None
        for reordering, words in REORDERINGS.items():
            trial = _Trial()
            self._try(link, place, _fixed(refuted.readings | {WRITTEN_ORDER: reordering}), trial)
            if trial.verdict:
                return f"{refuted.verdict.slip or 'a sign is wrong'}: the claim holds with {words}"
        return None

    def _proved(self, place: Place, trials: list[_Trial]) -> Claim:
        holding = [trial for trial in trials if trial.verdict]
        lines = [sizes] if (sizes := holding[0].for_every or _sizes(holding[0].cases)) else []
        for key, choice in holding[0].readings.items():
            convention = CONVENTIONS[key]
            allowed = {
                c for c in convention.readings for t in holding if t.readings.get(key, c) == c
            }
            is_usual = choice == trials[0].readings.get(key)
            if convention.hiding and not is_usual and key not in self._needed:
                return Claim(
                    place, "undecided", _only_if(key, choice, trials[0].readings.get(key, choice))
                )
            # A reading under which the link has no sense tells nothing of its writer's habits.
            is_telling = any(t.verdict is not None and not t.verdict for t in trials)
            if convention.lasting and is_telling and len(allowed) < len(convention.readings):
                earlier, since = self._needed.setdefault(key, (allowed, place))
                if not earlier & allowed:
                    return Claim(place, "undecided", _clash(key, choice, earlier, since))
                if not earlier <= allowed:
                    self._needed[key] = earlier & allowed, place
                if key != "repeated" or not is_usual:
                    lines.append(f"if {convention.readings[choice]} (`convention {key} {choice}`)")
            elif not is_usual and (not convention.lasting or not is_telling):
                lines.append(f"if {convention.readings[choice]} (`convention {key} {choice}`)")
        return Claim(place, "proved", ", ".join(lines))

    def _cut_short(self, place: Place, trials: list[_Trial], error: ParseLimitError) -> Claim:
        """What can be said of a link whose work has passed the limits."""
        done = trials[:-1] if trials and trials[-1].verdict is None else trials
        if any(trial.verdict for trial in done):
            return self._proved(place, done)
        if done == trials and trials and all(trial.status == "refuted" for trial in trials):
            first = trials[0]
            assert first.verdict is not None
            return Claim(
                place, "refuted", _in_case(first.where) + first.verdict.reason, first.verdict.slip
            )
        if not trials or not (done or trials[0].cases or "too much work" in error.cause):
            raise error
        cases = trials[0].cases
        sizes = _sizes(cases) if not any(isinstance(k, FreeIndex) for c in cases for k in c) else ""
        return Claim(place, "undecided", f"it holds {sizes}, but then " * bool(sizes) + error.cause)


def _each_choice(case: Case) -> Iterator[None]:
    """Move a case through all the sizes and indices that evaluation asks for."""
    is_first = True
    while is_first or case.values.advance():
        is_first = False
        case.asked.clear()
        yield


def _misfit(error: ParseError, trial: _Trial) -> Verdict | None:
    """Blocks that fit while they are of one size, and then no longer, have a wrong index."""
    is_split = any(isinstance(key, Partition) for key in trial.where)
    if isinstance(error, MisfitError) and is_split and trial.cases:
        return Verdict("refuted", error.cause, slip="the blocks do not fit")
    return None


def _fixed(readings: dict[str, str]) -> Choices:
    choices = Choices()
    for key, choice in readings.items():
        choices.choose(key, [choice])
    return choices


def _only_if(key: str, choice: str, usual: str) -> str:
    readings = CONVENTIONS[key].readings
    return (
        f"this holds if {readings[choice]}, but not if {readings[usual]}\n"
        f"declare `convention {key} {choice}` or `convention {key} {usual}`"
    )


def _clash(key: str, choice: str, earlier: set[str], since: Place) -> str:
    readings = CONVENTIONS[key].readings
    return (
        f"this holds only if {readings[choice]}, but line {since.line} only if "
        f"{' or '.join(words for name, words in readings.items() if name in earlier)}\n"
        f"one of the two is wrong: declare `convention {key} …` to see which"
    )


def _in_case(choices: dict[Any, Any]) -> str:
    settings: list[str] = []
    for key, value in choices.items():
        if isinstance(key, Partition):
            settings += (f"|{part}| = {n}" for part, n in zip(key.parts, value, strict=True))
        else:
            settings.append(f"{key.letter if isinstance(key, FreeIndex) else key.name} = {value}")
    return f"at {', '.join(settings)}, " if settings else ""


def _sizes(cases: list[dict[Any, Any]]) -> str:
    keys = dict.fromkeys(key for case in cases for key in case)
    found = []
    for key in keys:
        if isinstance(key, Size):
            values = sorted({case[key] for case in cases if key in case})
            found.append(f"{key.name} = {', '.join(map(str, values))}")
        elif isinstance(key, Partition) and len(key.parts) > 1:
            found.append(f"each split of {key.whole} into {', '.join(key.parts)}")
    return f"for {' and '.join(found)}" if found else ""
