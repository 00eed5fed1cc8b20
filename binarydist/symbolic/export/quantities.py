"""What can be printed of a model: how each thing is asked for, labelled and described."""

from collections.abc import Callable, Iterator, Mapping
from operator import attrgetter, methodcaller
from typing import Any, NamedTuple

import sympy as sp

from binarydist.symbolic.distribution import SymbolicBinary
from binarydist.variables import all_states


class Spelling(NamedTuple):
    """How the left sides are written, in text or in LaTeX."""

    name: Callable[[str], str]
    words: str
    equals: str
    bar: str

    def event(self, values: Mapping[str, Any]) -> str:
        return ", ".join(f"{name}{self.equals}{value}" for name, value in values.items())

    def label(self, head: str, about: str, known: str, given: str) -> str:
        conditions = ", ".join(filter(None, [known, given]))
        head = head if len(head) == 1 else self.words.format(head)
        return f"{head}({about}{self.bar + conditions if conditions else ''})"


# A function's name, its arguments and a condition. It is None where an entry repeats another.
Label = tuple[str, str, str] | None
Labels = Callable[[list[str], Spelling], Iterator[Label]]


class Quantity(NamedTuple):
    function: str
    ask: Callable[[SymbolicBinary], Any]
    labels: Labels
    words: str  # for a comment in code


def _states(names: list[str], spelling: Spelling) -> Iterator[Label]:
    for x in all_states(len(names)):
        yield "P", spelling.event(dict(zip(names, x, strict=True))), ""


def _any_state(names: list[str], spelling: Spelling) -> Iterator[Label]:
    yield "P", ", ".join(names), ""


def _means(names: list[str], spelling: Spelling) -> Iterator[Label]:
    return (("E", name, "") for name in names)


def _counts(names: list[str], spelling: Spelling) -> Iterator[Label]:
    total = " + ".join(names) or "0"
    return (("P", spelling.event({total: k}), "") for k in range(len(names) + 1))


def _pairs(head: str, gap: int | None = None, *, rest_is_1: bool = False) -> Labels:
    """The entries of a matrix or, if it is symmetric, those `gap` or more above its diagonal."""

    def labels(names: list[str], spelling: Spelling) -> Iterator[Label]:
        for i, first in enumerate(names):
            for j, second in enumerate(names):
                rest = {name: 1 for name in names if rest_is_1 and name not in (first, second)}
                is_shown = gap is None or j - i >= min(gap, len(names) - 1)
                yield (head, f"{first}, {second}", spelling.event(rest)) if is_shown else None

    return labels


def _pmf(model: SymbolicBinary) -> sp.Expr:
    return model.pmf([sp.Symbol(name) for name in model.names])


def _asked(name: str, labels: Labels, words: str, how: Any = methodcaller) -> Quantity:
    return Quantity(name, how(name), labels, words)


QUANTITIES = {
    quantity.function: quantity
    for quantity in (
        _asked("table", _states, "the {} probabilities of the states 00..0, 00..1, ..., 11..1"),
        Quantity("pmf", _pmf, _any_state, "the probability of the state"),
        _asked("mean", _means, "the means"),
        _asked("cov", _pairs("Cov", 0), "the covariance matrix"),
        _asked("corr", _pairs("Corr", 1), "the correlation matrix"),
        _asked(
            "partial_corr",
            _pairs("Corr", 1, rest_is_1=True),
            "the correlations, each when all the others are 1,",
        ),
        _asked("count_pmf", _counts, "the probabilities of 0, 1, ... ones in the state"),
        _asked("sigma", _pairs("Sigma"), "the matrix Sigma", attrgetter),
        _asked("precision", _pairs("Lambda"), "the matrix Lambda", attrgetter),
    )
}
