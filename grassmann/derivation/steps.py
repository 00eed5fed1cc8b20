"""A calculation as a list of steps, laid out for a terminal, for Jupyter and for LaTeX.

The LaTeX is pure ASCII and needs only amsmath, so that pdfLaTeX, MathJax and KaTeX all take it.
"""

import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import sympy as sp

from grassmann.algebra.printing import for_terminal, scalar_latex, scalar_text
from grassmann.derivation.sentences import Sentence, words_latex

_TEXT_WIDTH = 88
_LATEX_WIDTH = 50  # in symbols as they are typeset
_RULE_WIDTH = 72
_TEXT_BRACKET_OR_SIGN = re.compile(r"\([^()]{0,40}\)|(?P<cut> [+-] |(?<=\))\*(?=\()| (?=\())")
_LATEX_BRACKET_OR_SIGN = re.compile(
    r"(?<!\\left)(?<!\\Bigl)\([^()]{0,90}(?<!\\right)(?<!\\Bigr)\)"  # A short bracket stays whole.
    r"|\\(?:left|right|begin|end)\b|\\[{}]|[{}]|(?P<cut> [+-] "
    r"|(?<=\)) \\, (?=\\left\(|\\Bigl|\\exp)|(?<=\\Bigl\())"
)


class Display(NamedTuple):
    """How something is shown: as text, and as LaTeX for math mode."""

    text: str
    latex: str

    @staticmethod
    def of(value: Any) -> "Display":
        """For an Element, a SymPy object, or anything else that has `to_latex`."""
        if hasattr(value, "to_latex"):
            return Display(str(value), value.to_latex())
        if isinstance(value, sp.Ne):
            return Display(" ≠ ".join(map(scalar_text, value.args)), scalar_latex(value))
        if isinstance(value, sp.Basic | sp.MatrixBase):
            return Display(scalar_text(value), scalar_latex(value))
        return Display(str(value), words_latex(str(value)))


@dataclass(frozen=True)
class Step:
    """What was done, in words, and the value that came of it.

    Mathematics in the rule goes between backticks, which only LaTeX takes note of.
    `display` shows the value in the form that the step gave it, where that is not how it prints.
    """

    rule: str
    value: Any
    display: Display | None = field(default=None, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "rule", Sentence(self.rule))

    def __str__(self) -> str:
        return f"{self.rule}\n{for_terminal(_shown(self).text)}"


@dataclass(frozen=True, repr=False)
class Derivation:
    """Steps, the result that they lead to, and what was assumed on the way.

    >>> x, two = sp.Symbol("x"), sp.Integer(2)
    >>> Derivation([Step("Start.", x + 1), Step("Put x = 1.", two)], two)
    1. Start.
         x + 1
    2. Put x = 1.
         2
    """

    steps: Sequence[Step]
    result: Any
    assumptions: Sequence[Any] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "steps", tuple(self.steps))
        object.__setattr__(self, "assumptions", tuple(self.assumptions))

    def __repr__(self) -> str:
        lines = []
        for heading, formulas in self._paragraphs():
            lines += textwrap.wrap(heading, _TEXT_WIDTH, subsequent_indent="   ")
            for formula in formulas:
                lines += _text_lines(for_terminal(formula.text))
        return "\n".join(lines)

    def to_latex(self, *, document: bool = False) -> str:
        """An `align*` environment or, with `document=True`, a whole file to compile."""
        rows = []
        for heading, formulas in self._paragraphs():
            first, *rest = heading.latex_lines(_RULE_WIDTH)
            rows += [f"&{first}", *(rf"&\quad {line}" for line in rest)]
            for formula in formulas:
                first, *rest = _latex_lines(formula.latex)
                rows += [rf"&\qquad {first}", *(rf"&\qquad\qquad {{}}{line}" for line in rest)]
        block = "\\begin{align*}\n" + " \\\\\n".join(rows) + "\n\\end{align*}"
        if not document:
            return block
        return (
            "\\documentclass{article}\n\\usepackage{amsmath}\n\\allowdisplaybreaks\n"
            f"\\begin{{document}}\n{block}\n\\end{{document}}"
        )

    def _repr_latex_(self) -> str:
        return "$\\displaystyle " + self.to_latex().replace("{align*}", "{aligned}") + "$"

    def _paragraphs(self) -> Iterator[tuple[Sentence, list[Display]]]:
        for number, step in enumerate(self.steps, 1):
            yield Sentence(f"{number}. {Sentence(step.rule).marked}"), [_shown(step)]
        if not self.steps or self.result is not self.steps[-1].value:
            yield Sentence("Result:"), [Display.of(self.result)]
        if self.assumptions:
            yield Sentence("Assuming:"), [Display.of(assumption) for assumption in self.assumptions]


def _shown(step: Step) -> Display:
    return step.display or Display.of(step.value)


def _text_lines(text: str) -> Iterator[str]:
    """Indented, and broken between terms or factors, but not inside a short bracket."""
    for line in text.splitlines():
        cuts = [found.start() for found in _TEXT_BRACKET_OR_SIGN.finditer(line) if found["cut"]]
        first, *rest = _fill(line, cuts, _TEXT_WIDTH - 9, len)
        yield from ["     " + first, *("         " + each.lstrip() for each in rest)]


def _latex_lines(latex: str) -> list[str]:
    """Broken between terms or factors that are in no group."""
    cuts, depth = [], 0
    for found in _LATEX_BRACKET_OR_SIGN.finditer(latex):
        depth += found[0] in (r"\left", r"\begin", "{")
        depth -= found[0] in (r"\right", r"\end", "}")
        if depth == 0 and found["cut"] is not None:
            cuts.append(found.start())
    return _fill(latex, cuts, _LATEX_WIDTH, _typeset_length)


def _typeset_length(latex: str) -> int:
    visible = re.sub(r"\\(bar|left|right|frac|[bB]ig[lr]?)\b|\\,", "", latex)
    return len(re.sub(r"[{}_^ ]", "", re.sub(r"\\[A-Za-z]+", "x", visible))) + 1


def _fill(text: str, cuts: list[int], width: int, length: Callable[[str], int]) -> list[str]:
    pieces = [text[start:stop] for start, stop in pairwise([0, *cuts, len(text)])]
    lines = pieces[:1]
    for piece in pieces[1:]:
        if length(lines[-1] + piece) > width:
            lines.append(piece)
        else:
            lines[-1] += piece
    return lines
