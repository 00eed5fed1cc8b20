"""The outcome of a cross-check, and how it is shown."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp

from binarydist.numeric.display import aligned

SUMS, COMPILED = "sums", "compiled"
_ROWS_SHOWN = {"joint": 32, "marginal": 12, "conditional": 16}
_MISMATCHES_SHOWN = 20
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
        """The routes that disagree. The sums are exact, and get no tolerance."""
        return [
            route
            for route, error in self.errors.items()
            if error > (0 if route == SUMS else self.tolerance)
        ]


@dataclass(frozen=True, repr=False)
class Report:
    """`ok` if all routes agree. `str` shows them side by side."""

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
        blocks = [self._side_by_side(section, most) for section, most in _ROWS_SHOWN.items()]
        blocks += [self._summary(), self._mismatches(), self._verdict()]
        return "\n\n".join(filter(None, blocks))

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

    def _side_by_side(self, section: str, most: int) -> str:
        rows: dict[str, Row] = {}
        for row in self._sections.get(section, ()):
            rows.setdefault(row.label, row)
        lines = [[section, "by integration", "as a decimal", "compiled path", "difference"]]
        for row in list(rows.values())[:most]:
            exact = str(row.integral) if _is_short(row.integral) else "(a long fraction)"
            decimals = (f"{float(value):.15f}" for value in (row.integral, row.values[COMPILED]))
            lines.append([row.label, exact, *decimals, f"{row.errors[COMPILED]:.1e}"])
        more = f"\n… and {len(rows) - most} more" if len(rows) > most else ""
        return aligned(lines) + more if rows else ""

    def _summary(self) -> str:
        routes = list(self.rows[0].values)
        lines = [["largest difference from the integrals", "values", *routes]]
        for section, rows in self._sections.items():
            worst = (max(row.errors[route] for row in rows) for route in routes)
            lines.append([section, str(len(rows)), *(f"{e:.1e}" if e else "0" for e in worst)])
        return aligned(lines)

    def _mismatches(self) -> str:
        lines = [
            [f"{row.section}: {row.label}", route, *map(_digits, (row.integral, row.values[route]))]
            for row in self.rows
            for route in row.mismatches
        ]
        header = ["mismatch", "route", "by integration", "by that route"]
        return aligned([header, *lines[:_MISMATCHES_SHOWN]]) if lines else ""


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
