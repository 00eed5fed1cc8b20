"""The findings, for a terminal and for the manual."""

import textwrap
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from binarydist.paper.identities.claims import Finding

_WIDTH = 100
_INDENT = " " * 13


@dataclass(frozen=True, repr=False)
class PaperReport:
    """One finding for each identity: its `section`, `formula`, `label`, `status` and `how`."""

    findings: tuple[Finding, ...]

    @property
    def ok(self) -> bool:
        """Whether every identity holds, but for the refuted ones that have a corrected form."""
        corrected = {finding.corrects for finding in self.findings}
        return all(
            finding.status
            in (["refuted"] if finding.formula in corrected else ["proved", "agrees"])
            for finding in self.findings
        )

    def __repr__(self) -> str:
        lines = []
        for title, findings in self._sections():
            lines.append(title)
            for finding in findings:
                lines += _wrapped(f"  {finding.status:<11}", _heading(finding) + finding.formula)
                lines += _wrapped(_INDENT, f"[{_method(finding)}]")
            lines.append("")
        return "\n".join([*lines, self._summary()])

    def to_markdown(self) -> str:
        """A table for each section."""
        lines = [self._summary()]
        for title, findings in self._sections():
            lines += ["", f"### {title}", "", "| Identity | Result | How |", "|---|---|---|"]
            for each in findings:
                status = (
                    each.status if each.status in ("proved", "agrees") else f"**{each.status}**"
                )
                method = _method(each).replace("*", r"\*")
                cells = [f"{_heading(each)}`{each.formula}`", status, method]
                lines.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
        return "\n".join(lines)

    _repr_markdown_ = to_markdown

    def _sections(self) -> Iterator[tuple[str, Iterator[Finding]]]:
        return groupby(self.findings, key=lambda finding: finding.section)

    def _summary(self) -> str:
        counts = Counter(finding.status for finding in self.findings)
        return (
            f"{len(self.findings)} identities: {counts['proved']} proved, {counts['agrees']} agree "
            f"at the numbers tried, {counts['refuted']} refuted, {counts['undecided']} undecided."
        )


def _heading(finding: Finding) -> str:
    return "Corrected: " * bool(finding.corrects) + (f"({finding.label}) " if finding.label else "")


def _method(finding: Finding) -> str:
    return f"{finding.how}: {finding.difference}" if finding.difference else finding.how


def _wrapped(start: str, text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, initial_indent=start, subsequent_indent=_INDENT)
