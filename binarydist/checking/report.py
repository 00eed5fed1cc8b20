"""The outcome of a cross-check, and how it is shown."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Final

import sympy as sp

from binarydist.numeric.display import aligned

SUMS, COMPILED = "sums", "compiled"
OTHER_FORMS: Final = "compact", "determinant"
_ROWS_SHOWN = {"joint": 32, "marginal": 12, "conditional": 16}
_MISMATCHES_SHOWN, _FEW_MISMATCHES = 20, 5
_LONGEST_FRACTION = 32


@dataclass(frozen=True)
class Row:
    """One quantity: its value by integration, and by each other route."""

    section: str
    label: str
    integral: Any
    values: Mapping[str, Any]
    tolerance: float

    @cached_property
    def errors(self) -> dict[str, float]:
        return {route: _distance(self.integral, value) for route, value in self.values.items()}

    @property
    def mismatches(self) -> list[str]:
        """The routes that disagree. Those that are exact get no tolerance."""
        return [
            route
            for route, error in self.errors.items()
            if error > (0 if route in (SUMS, *OTHER_FORMS) else self.tolerance)
        ]


@dataclass(frozen=True, repr=False)
class Report:
    """`ok` if all routes agree. `str` shows a screen of them side by side, and `details` more."""

    rows: Sequence[Row]

    @property
    def ok(self) -> bool:
        return not any(row.mismatches for row in self.rows)

    @property
    def max_error(self) -> float:
        """The largest absolute difference between an integral and any other route."""
        return max(max(row.errors.values()) for row in self.rows)

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return f"<crosscheck: {self._verdict()}>"

    def __str__(self) -> str:
        few = [row for section in _ROWS_SHOWN for row in _few(self._distinct(section))]
        summary = self._summary({f"{len(self._sections)} kinds of query": self.rows})
        blocks = [_side_by_side("probability", few), summary, self._mismatches(_FEW_MISMATCHES)]
        return "\n\n".join(filter(None, [*blocks, self._verdict()]))

    def details(self) -> str:
        """The probabilities at length, and the largest difference for each kind of query."""
        blocks = []
        for section, most in _ROWS_SHOWN.items():
            rows = self._distinct(section)
            more = f"\n… and {len(rows) - most} more" if len(rows) > most else ""
            blocks.append(_side_by_side(section, rows[:most]) + more if rows else "")
        blocks += [self._summary(self._sections), self._mismatches(_MISMATCHES_SHOWN)]
        return "\n\n".join(filter(None, [*blocks, self._verdict()]))

    @cached_property
    def _sections(self) -> dict[str, list[Row]]:
        sections: dict[str, list[Row]] = {}
        for row in self.rows:
            sections.setdefault(row.section, []).append(row)
        return sections

    def _verdict(self) -> str:
        wrong = sum(bool(row.mismatches) for row in self.rows)
        outcome = f"MISMATCH in {wrong} of" if wrong else "OK: all routes agree on"
        return f"{outcome} {len(self.rows)} values; largest difference {self.max_error:.1e}"

    def _distinct(self, section: str) -> list[Row]:
        rows: dict[str, Row] = {}
        for row in self._sections.get(section, ()):
            rows.setdefault(row.label, row)
        return list(rows.values())

    def _summary(self, groups: Mapping[str, Sequence[Row]]) -> str:
        routes = list(self.rows[0].values)
        lines = [["largest difference", "values", *routes]]
        for name, rows in groups.items():
            worst = (max(row.errors[route] for row in rows) for route in routes)
            lines.append([name, str(len(rows)), *(f"{e:.1e}" if e else "0" for e in worst)])
        return aligned(lines)

    def _mismatches(self, most: int) -> str:
        lines = [
            [f"{row.section}: {row.label}", route, *map(_digits, (row.integral, row.values[route]))]
            for row in self.rows
            for route in row.mismatches
        ]
        header = ["mismatch", "route", "by integration", "by that route"]
        return aligned([header, *lines[:most]]) if lines else ""


def _few(rows: list[Row]) -> list[Row]:
    """The first, the last, and one from between."""
    return [rows[i] for i in sorted({0, 3 * len(rows) // 10, len(rows) - 1})] if rows else []


def _side_by_side(title: str, rows: list[Row]) -> str:
    lines = [[title, "by integration", "as a decimal", "compiled path", "difference"]]
    for row in rows:
        exact = str(row.integral) if _is_short(row.integral) else "(a long fraction)"
        decimals = (f"{float(value):.15f}" for value in (row.integral, row.values[COMPILED]))
        lines.append([row.label, exact, *decimals, f"{row.errors[COMPILED]:.1e}"])
    return aligned(lines)


def _distance(integral: Any, value: Any) -> float:
    undefined = [math.isnan(each) for each in (integral, value)]
    if any(undefined):
        return 0.0 if all(undefined) else math.inf
    if isinstance(value, sp.Expr):
        # Exact values are rationals or roots of them, and the latter have several spellings.
        same = sp.sign(integral) == sp.sign(value) and integral**2 == value**2
        return 0.0 if same else max(abs(float(integral - value)), math.ulp(0))
    return abs(float(integral) - float(value))


def _is_short(fraction: sp.Rational) -> bool:
    return abs(fraction.p) * fraction.q < 10**_LONGEST_FRACTION


def _digits(value: Any) -> str:
    return f"{float(value):.15g}"
