"""What a document says of its names by the way: `where $b = a^2$`, or an earlier det U = 1.

No formula in the prose is judged. But if it ties names together, a display may rely on that, and
is then not refuted for failing at other values.
"""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from grassmann.notation.errors import ParseError
from grassmann.notation.evaluation import unknowns
from grassmann.notation.latex.chains import chains
from grassmann.notation.latex.grammar.formulas import Reader
from grassmann.notation.latex.source.displays import Display
from grassmann.notation.latex.source.lexing import Token
from grassmann.notation.latex.tidying import tidy
from grassmann.notation.latex.vocabulary import DEFINES, EQUALS
from grassmann.notation.scope import Scope
from grassmann.notation.tree import Node
from grassmann.verifying.documents.conditions import constrained
from grassmann.verifying.documents.ingredients import ingredients
from grassmann.verifying.links import Judge
from grassmann.verifying.report import Claim


class Equation(NamedTuple):
    left: Node
    right: Node
    display: Display
    tokens: tuple[list[Token], list[Token]]


class Asides:
    def __init__(self, inline: list[Display], scope: Scope) -> None:
        self._inline, self._scope = inline, scope
        self._displayed: list[Equation] = []

    def add(self, equation: Equation) -> None:
        """Keep a displayed equation that was not proved."""
        self._displayed.append(equation)

    @cached_property
    def in_prose(self) -> list[Equation]:
        return [each for formula in self._inline for each in self._read(formula)]

    def equations(self) -> list[Equation]:
        return self._displayed + self.in_prose

    def _read(self, formula: Display) -> Iterator[Equation]:
        for chain in chains(tidy(formula.tokens)):
            for sign, *sides in zip(chain.signs, chain.sides, chain.sides[1:], strict=False):
                if sign.text in (EQUALS, *DEFINES):
                    try:
                        left, right = (Reader(self._scope).expression(s.tokens) for s in sides)
                    except ParseError:
                        continue
                    yield Equation(left, right, formula, (sides[0].tokens, sides[1].tokens))

    def relied_on(self, link: Node, display: Display) -> Equation | None:
        """A condition on the names of a link that is near enough to hold in its display."""
        scope = self._scope
        free = ingredients(link, scope).free
        measure = (node for node in link.walk() if node.kind == "differential")
        integrated = {name for node in measure for name in ingredients(node, scope).free}
        for equation in self.equations():
            other = equation.display
            if other.section[0] != display.section[0]:
                continue
            if any(unknowns(side, scope) for side in equation[:2]):
                continue
            sides = [ingredients(side, scope).free for side in equation[:2]]
            if any(part.kind == "list" for side in equation[:2] for part in side.walk()):
                continue  # θ = (θ₁, θ₂) only names the entries.
            is_tie = bool(sides[0] - sides[1]) and bool(sides[1] - sides[0])
            if is_tie:
                applies = bool(free & (sides[0] - sides[1])) and bool(free & (sides[1] - sides[0]))
            else:
                is_near = other.number in (display.number - 1, display.number)
                is_claim = not (other.is_inline and self._inline)
                is_near |= is_claim and other.section == display.section
                # n = 2m holds for as long as n does.
                is_size = equation.left.kind == "name" and equation.left.text in scope.ranges
                is_size &= not scope.ranges.is_part(equation.left.text)
                is_near |= is_size and other.section == display.section
                applies = is_near and sides[0] | sides[1] <= free - integrated
            if applies and self._restricts(equation.left, equation.right):
                return equation
        return None

    def other_size(self, link: Node, display: Display, claim: Claim) -> Equation | None:
        """The n = 2 of an example, where the link fails at another size.

        It goes on for the later displays of its section that have only numbers for indices.
        """
        indices = [i for node in link.walk() if node.kind == "indexed" for i in node.parts[1:]]
        is_written_out = bool(indices) and all(index.kind == "number" for index in indices)
        for equation in self.in_prose:
            size, value, other = equation.left, equation.right, equation.display
            if size.kind != "name" or value.kind != "number" or other.section != display.section:
                continue
            is_near = other.number in (display.number - 1, display.number)
            is_near |= is_written_out and other.number < display.number
            failing = re.search(rf"\b{re.escape(size.text)} = (\d+),", claim.reason)
            is_size = size.text in self._scope.ranges.sizes
            if is_size and is_near and failing and failing[1] != value.text:
                return equation
        return None

    def _restricts(self, left: Node, right: Node) -> bool:
        """Not so if the declarations already make it true, or give it no sense."""
        if not constrained(left, right, self._scope, is_first=True):
            return False
        try:
            return Judge(self._scope).link(left, right, left.place).status != "proved"
        except ParseError:
            return False
