"""What a check of a text or a document has found, for a terminal, a program or a notebook."""

import html
import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

from grassmann.notation.tree import Place

Status = Literal["proved", "refuted", "undecided", "defined", "skipped"]

PROVED, REFUTED, BAD_INPUT, UNDECIDED = range(4)
_COLOURS = {"proved": "#1a7f37", "refuted": "#cf222e", "undecided": "#9a6700"}


@dataclass(frozen=True)
class Claim:
    """The finding on one relation sign. `slip` names the mistake, if it is a usual one."""

    place: Place
    status: Status
    reason: str = ""
    slip: str | None = None
    file: str | None = None

    @property
    def line(self) -> int:
        return self.place.line

    @property
    def details(self) -> list[str]:
        return [*([self.slip] if self.slip else []), *self.reason.splitlines()]

    def __str__(self) -> str:
        return f"{self.status}: " + "\n  ".join(self.details) if self.details else self.status


@dataclass(frozen=True, repr=False)
class Report:
    """It is true when something was judged, and all that was judged is proved."""

    claims: Sequence[Claim]
    notes: Sequence[str] = ()
    file: str | None = None
    is_document: bool = False

    @property
    def counts(self) -> dict[str, int]:
        found = Counter(claim.status for claim in self.claims)
        return {status: found[status] for status in get_args(Status)}

    def exit_status(self, *, strict: bool = False) -> int:
        """With `strict`, a skipped claim counts as undecided."""
        counts = self.counts
        if counts["refuted"]:
            return REFUTED
        if not counts["proved"] and not counts["undecided"]:
            return BAD_INPUT
        return UNDECIDED if counts["undecided"] or (strict and counts["skipped"]) else PROVED

    def __bool__(self) -> bool:
        return self.exit_status() == PROVED

    def findings(self) -> list[str]:
        """What is printed for each claim that there is something to say of."""
        return [f"{where}: {claim}" for where, claim in self._located()]

    def to_json(self) -> str:
        claims = list(map(self._record, self.claims))
        return json.dumps(
            {"claims": claims, "counts": self.counts, "notes": list(self.notes)}, indent=2
        )

    def __repr__(self) -> str:
        return "\n".join([*self.findings(), *self.notes, self._summary()])

    def _repr_html_(self) -> str:
        rows = (
            f"<tr><td>{html.escape(where)}</td>"
            f'<td style="color: {_COLOURS.get(claim.status, "gray")}">{claim.status}</td>'
            f'<td style="text-align: left">{"<br>".join(map(html.escape, claim.details))}</td></tr>'
            for where, claim in self._located(is_complete=True)
        )
        notes = "".join(f"<pre>{html.escape(note)}</pre>" for note in self.notes)
        return f"<table>{''.join(rows)}</table>{notes}<p>{self._summary()}</p>"

    def _record(self, claim: Claim) -> dict[str, Any]:
        return {
            "file": claim.file or self.file,
            "line": claim.line,
            "column": claim.place.column,
            "status": claim.status,
            "reason": "\n".join(claim.details),
            "slip": claim.slip,
        }

    def _located(self, *, is_complete: bool = False) -> Iterator[tuple[str, Claim]]:
        """A text's definitions, and its proofs that have nothing to add, are left out."""
        last = 0
        for claim in self.claims:
            is_plain = claim.status == "defined" or (claim.status == "proved" and not claim.reason)
            if self.is_document and (file := claim.file or self.file):
                yield f"{file}:{claim.line}", claim
            elif is_complete or self.is_document or not is_plain:
                yield str(claim.place) if claim.line == last else f"line {claim.line}", claim
            last = claim.line if claim.status != "defined" else last

    def _summary(self) -> str:
        counts = self.counts | ({} if self.is_document else {"defined": 0})
        total = sum(counts.values())
        found = ", ".join(f"{count} {status}" for status, count in counts.items() if count)
        return f"{total} claim{'s' * (total != 1)}{': ' * bool(found)}{found}"
