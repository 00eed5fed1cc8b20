"""Where a tree is evaluated: in a scope, with some letters bound, and in one case of many."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from grassmann.notation.scope import Scope
from grassmann.notation.scope.choices import CONVENTIONS, Choices
from grassmann.notation.scope.spelling import canonical
from grassmann.notation.tree import Node
from grassmann.notation.values.kinds import Action, Space, Value, entries

_MOST_REMEMBERED = 400


class Letter(NamedTuple):
    """The value of an index. One that no ∑ names may leave its letter free for other uses."""

    number: int
    space: Space
    is_hidden: bool = False


class Members(NamedTuple):
    """A subset or a permutation that a sum runs over."""

    numbers: tuple[int, ...]


class _Asked(NamedTuple):
    is_reading: bool
    key: Hashable
    options: Sequence[Any]
    answer: Any


@dataclass
class Case:
    """A claim must hold at all `values` of its sizes and free indices, under some `readings`."""

    is_claim: bool = False
    values: Choices = field(default_factory=Choices)
    readings: Choices = field(default_factory=Choices)
    asked: list[_Asked] = field(default_factory=list)

    def choose(self, is_reading: bool, key: Hashable, options: Sequence[Any]) -> Any:
        answer = (self.readings if is_reading else self.values).choose(key, options)
        self.asked.append(_Asked(is_reading, key, options, answer))
        return answer


@dataclass(frozen=True)
class Context:
    """`bound` has the letters of sums and the parameters of definitions, by canonical name."""

    scope: Scope
    case: Case
    evaluator: Callable[[Node, "Context"], Value]
    bound: Mapping[str, Any] = field(default_factory=dict)

    def value(self, node: Node) -> Value:
        return self.evaluator(node, self)

    def binding(self, name: str) -> Any:
        return self.bound.get(canonical(name))

    def is_argument(self, name: str) -> bool:
        """Whether a name is bound to more than an index. δ is still δ where it is one too."""
        return not isinstance(self.binding(name), Letter | None)

    def bind(self, more: Mapping[str, Any]) -> Self:
        return replace(self, bound={**self.bound, **more})

    def inside(self, scope: Scope, bound: Mapping[str, Any]) -> Self:
        """For the body of a definition, which sees nothing of where it is used."""
        return replace(self, scope=scope, bound=bound)

    def span(self, name: str) -> range:
        """The indices in a size or a part."""
        return self.scope.ranges.span(
            canonical(name), lambda *asked: self.case.choose(False, *asked)
        )

    def reading(self, convention: str, *, reverse: bool = False) -> str:
        """The declared reading of a convention, or else the one that is being tried."""
        if declared := self.scope.conventions.get(convention):
            return declared
        options = tuple(CONVENTIONS[convention].readings)
        return self.case.choose(True, convention, options[::-1] if reverse else options)

    def remembering(self, key: Hashable, compute: Callable[[], Any]) -> Any:
        """A result is used again while the choices that it asked for get the same answers."""
        store, start = self.scope.remembered, len(self.case.asked)
        key = key, self.scope.time, self.case.is_claim
        known = store[key] = store.pop(key, [])  # The last to be used is the last to go.
        for asked, result, case in known:
            if (case is None or case is self.case) and all(
                self.case.choose(*each[:3]) == each.answer for each in asked
            ):
                return result
        result = compute()
        asked = self.case.asked[start:] = {a.key: a for a in self.case.asked[start:]}.values()
        # An action may yet make choices when it acts, and makes them in the case it came from.
        is_action = any(isinstance(entry, Action) for entry in entries(result))
        known.append((list(asked), result, self.case if is_action else None))
        if len(store) > _MOST_REMEMBERED:
            del store[next(iter(store))]
        return result
