"""What `verify` answers, and how the answer reads."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import sympy as sp

from grassmann.algebra.bounds.effort import attempt
from grassmann.algebra.element import Element
from grassmann.algebra.printing import scalar_text

Status = Literal["proved", "refuted", "undecided"]

_LONGEST_SHOWN = 200
_SECONDS_TO_PRINT = 0.3


@dataclass(frozen=True, repr=False)
class Witness:
    """A monomial whose coefficients `lhs` and `rhs` differ, and `values` that show it.

    `values` maps symbols to numbers, undefined functions to formulas and matrix symbols to
    matrices. There the coefficients are `lhs_value` and `rhs_value`: exact if rational, else
    rounded. `entry` is the index of the entry that differs, if the sides are vectors or matrices.
    """

    monomial: Element
    lhs: sp.Expr
    rhs: sp.Expr
    values: Mapping[sp.Basic, sp.Basic]
    lhs_value: sp.Expr
    rhs_value: sp.Expr
    entry: tuple[int, ...] | None = None

    def __repr__(self) -> str:
        text = describe_difference(self.monomial, self.lhs, self.rhs, self.entry)
        if not (
            self.values or sp.Tuple(self.lhs, self.rhs).has(sp.Function, sp.Pow, sp.NumberSymbol)
        ):
            return text
        settings = ", ".join(_setting(*pair) for pair in self.values.items())
        where = f"at {_clipped(settings)} " if settings else ""
        return f"{text}\n{where}these are {_brief(self.lhs_value)} and {_brief(self.rhs_value)}"


@dataclass(frozen=True, repr=False)
class Verdict:
    """Whether two sides are equal. It is true only when that is proved.

    `reason` says why in words. A refutation has a `witness`, unless the shapes differ, and a
    `slip` if the mistake is one of the usual ones.
    """

    status: Status
    reason: str = ""
    witness: Witness | None = None
    slip: str | None = None

    def __bool__(self) -> bool:
        return self.status == "proved"

    def __repr__(self) -> str:
        lines = [*([self.slip] if self.slip else []), *self.reason.splitlines()]
        return f"{self.status}: " + "\n  ".join(lines) if lines else self.status


def describe_difference(
    monomial: Element, left: sp.Expr, right: sp.Expr, entry: tuple[int, ...] | None
) -> str:
    place = "" if entry is None else f"in entry {list(entry)}, "
    part = "the body" if monomial == 1 else f"the coefficient of {monomial}"
    return f"{place}{part} is {_brief(left)} on the left and {_brief(right)} on the right"


def _setting(unknown: sp.Basic, value: sp.Basic) -> str:
    if isinstance(value, sp.Lambda):
        z = value.variables
        return (
            f"{unknown[z] if isinstance(unknown, sp.IndexedBase) else unknown(*z)} = {value.expr}"
        )
    if isinstance(value, sp.MatrixBase):
        return f"{unknown} = {value.tolist()}"
    return f"{unknown} = {value}"


def _brief(expression: sp.Expr) -> str:
    if expression.is_Add and len(expression.args) > _LONGEST_SHOWN:  # It will be cut short.
        expression = sp.Add(*expression.args[: _LONGEST_SHOWN // 3])
    text = attempt(scalar_text, expression, seconds=_SECONDS_TO_PRINT)
    return _clipped(text or "a long expression")


def _clipped(text: str) -> str:
    return text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "…"
