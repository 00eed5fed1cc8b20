"""Deciding what each link of a chain is: a definition, a claim to be judged, or neither."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from grassmann.notation.errors import ParseError, located
from grassmann.notation.evaluation import unknowns
from grassmann.notation.latex.chains import Chain, Side
from grassmann.notation.latex.grammar.formulas import Reader
from grassmann.notation.latex.names import shown
from grassmann.notation.latex.source.displays import Display
from grassmann.notation.latex.source.lexing import Token
from grassmann.notation.latex.vocabulary import DEFINES, DEMANDS, EQUALS
from grassmann.notation.scope import Scope
from grassmann.notation.tree import Node
from grassmann.verifying.documents import doubts, misfits
from grassmann.verifying.documents.asides import Asides, Equation
from grassmann.verifying.documents.conditions import supposition
from grassmann.verifying.documents.definitions import Definitions
from grassmann.verifying.documents.doubts import Link
from grassmann.verifying.documents.ingredients import head, ingredients, is_constant
from grassmann.verifying.documents.omissions import completed
from grassmann.verifying.documents.suggestions import Advice
from grassmann.verifying.links import Judge
from grassmann.verifying.report import Claim

_EQUALITIES = (EQUALS, *DEFINES)
_LONGEST_SHOWN = 50


class _Reading(NamedTuple):
    """A side as `written`, and as a `node` in which phrases have their names."""

    written: Node
    node: Node
    doubt: str


class Referee:
    def __init__(self, scope: Scope, asides: Asides, advice: Advice) -> None:
        self.definitions = Definitions(scope)
        self._scope, self._asides, self._advice = scope, asides, advice
        self._judge = Judge(scope)
        self._is_established = False  # the last chain, from which an arrow may lead on

    def chain(self, chain: Chain, display: Display, reach: Callable[[int], bool]) -> list[Claim]:
        """`reach` brings the declarations up to a line."""
        if not chain.signs:
            return []
        reach(chain.signs[0].place.line)
        self.definitions.drop_examples(display.section[0])
        hypothesis = self._hypothesis(chain, display)
        found = {} if self._is_passing(chain) else self._define_from_the_right(chain, display)
        for k, sign in enumerate(chain.signs):
            reach(sign.place.line)
            if k not in found:
                try:
                    with located(sign.place):
                        found[k] = self._link(chain, k, display, hypothesis)
                except ParseError as error:
                    found[k] = Claim(sign.place, "skipped", error.cause)
        file = str(display.file) if display.file else None
        claims = [replace(found[k], file=file) for k in range(len(chain.signs))]
        self._is_established = all(claim.status in ("proved", "defined") for claim in claims)
        return claims

    def _is_passing(self, chain: Chain) -> bool:
        """What is said under a proviso or in an implication defines nothing for later."""
        is_implied = chain.arrow_before and not self._is_established
        return bool(chain.proviso or chain.arrow_after or is_implied)

    def _hypothesis(self, chain: Chain, display: Display) -> str:
        """Why the chain may hold only under some condition, if it may."""
        if chain.proviso:
            return f"it is claimed only with the proviso “{chain.proviso}”"
        if self._is_passing(chain):
            return "it is one end of an implication"
        if {sign.text for sign in chain.signs} >= {"<", ">"}:
            return "its < and > may be brackets"
        if words := supposition(display.lead):
            return f"it is introduced by “{words}”"
        return ""

    def _read(self, tokens: list[Token]) -> _Reading:
        reader = Reader(self._scope)
        node = reader.expression(tokens)
        doubt = reader.doubts[0][0] if reader.doubts else ""
        return _Reading(node, self.definitions.rewritten(node), doubt)

    def _define_from_the_right(self, chain: Chain, display: Display) -> dict[int, Claim]:
        """In a = b = c with a and b new, c defines b and then b defines a."""
        found: dict[int, Claim] = {}
        bodies: list[int] = []
        for k in reversed(range(len(chain.signs))):
            bodies = [k + 1, *bodies[:3]] if chain.signs[k].text in _EQUALITIES else []
            for other in bodies:
                try:
                    with located(chain.signs[k].place):
                        if k and self._is_known(chain.sides[k - 1]):
                            break
                        claim = self._define(chain, k, other, display)
                except ParseError:
                    continue
                if claim:
                    found |= {k: claim} if other == k + 1 else {}
                    break
        return found

    def _is_known(self, side: Side) -> bool:
        try:
            return not unknowns(self._read(side.tokens).node, self._scope)
        except ParseError:
            return False

    def _define(self, chain: Chain, at: int, by: int, display: Display) -> Claim | None:
        """Define the side at one position by that at another, if it is new and the other known."""
        sign = chain.signs[at if by > at else by]
        target, definitions = self._read(chain.sides[at].tokens), self.definitions
        is_meant = sign.text in DEFINES and abs(at - by) == 1
        is_phrase = is_meant and target.node.kind != "sum" and self._is_phrase(target.node)
        if not (definitions.is_new(target.node) or is_phrase):
            return None
        body = self._read(chain.sides[by].tokens)
        if body.doubt or definitions.missing(target.written, body.node):
            return None
        if any(part.parts and part.parts[-1].kind == "dots" for part in body.node.walk()):
            return None
        if is_constant(body.node) and (is_phrase or not is_meant):
            return None  # m = 0 picks a case.
        definitions.add(target.written, body.node, display.section[0])
        return Claim(sign.place, "defined", _brief(chain.sides[at].tokens))

    def _is_phrase(self, node: Node) -> bool:
        """An unknown function or a name with a subscript in it makes it the writer's notation."""
        is_calculus = any(part.kind in ("integral", "derivative") for part in node.walk())
        missing = unknowns(node, self._scope)
        is_notation = any(each.parts or not each.text.isalpha() for each in missing)
        return not is_calculus and (is_notation or (node.kind == "power" and bool(missing)))

    def _link(self, chain: Chain, k: int, display: Display, hypothesis: str) -> Claim:
        sign, sides = chain.signs[k], chain.sides[k : k + 2]
        if sign.text not in _EQUALITIES:
            what = "an = with a mark" if sign.text == DEMANDS else sign.text
            return Claim(sign.place, "skipped", f"{what} claims no identity")
        left = self._read(sides[0].tokens)
        is_own_name = k == 0 and bool(self.definitions.origin_of(left.node))
        try:
            right = self._read(sides[1].tokens)
            missing = unknowns(left.node, self._scope) + unknowns(right.node, self._scope)
        except ParseError:
            if is_own_name:
                self.definitions.forget(left.node)
            raise
        equation = Equation(left.node, right.node, display, (sides[0].tokens, sides[1].tokens))
        if missing:
            if not self._is_passing(chain) and (claim := self._define(chain, k + 1, k, display)):
                return claim
            if is_own_name and unknowns(right.node, self._scope):
                self.definitions.forget(left.node)  # It may be given a meaning that we cannot tell.
            self._asides.add(equation)
            return Claim(sign.place, "skipped", self._advice.about(equation, missing))
        claim = self._judged(*completed(left.node, right.node, self._scope), sides, sign)
        if claim.status == "proved":
            return claim
        link = Link(left.node, right.node, sign.text, k == 0, claim)
        if renewed := self._define_anew(link, (left, right), sides, display):
            return renewed
        doubt = hypothesis or left.doubt or right.doubt
        if claim.status == "refuted":
            doubt = doubt or doubts.about(
                link, display, self._scope, self.definitions, self._asides
            )
        if doubt and claim.status != "skipped":
            self._asides.add(equation)
            return Claim(sign.place, "skipped", f"not an identity as it stands, but {doubt}")
        return claim

    def _judged(self, left: Node, right: Node, sides: list[Side], sign: Token) -> Claim:
        """Where rows may or may not belong together, a link stands if it holds either way."""
        claim = misfits.judged(self._judge, left, right, sign.place, self._scope)
        if claim.status == "proved" or not (sides[0].joins or sides[1].joins):
            return claim
        cuts = max(sides[0].joins, default=0), min(sides[1].joins, default=None)
        try:
            left = self._read(sides[0].tokens[cuts[0] :]).node
            right = self._read(sides[1].tokens[: cuts[1]]).node
            other = self._judge.link(left, right, sign.place)
        except ParseError:
            return claim
        return other if other.status == "proved" else claim

    def _define_anew(
        self, link: Link, readings: tuple[_Reading, _Reading], sides: list[Side], display: Display
    ) -> Claim | None:
        """S = … again, with another meaning, is a new definition unless it looks like a slip."""
        for k in (0, 1) if link.sign in DEFINES else (0,) * link.is_first:
            target, body = readings[k], readings[1 - k]
            if origin := self.definitions.origin_of(target.node):
                old, new = origin.made_of, ingredients(body.node, self._scope)
                is_worked_out = (old.has_integral or old.has_derivative) and new.free <= old.free
                is_letter = head(target.node).text.rstrip("'").isalnum()
                is_alike = new.free == old.free and (bool(link.claim.slip) or not is_letter)
                is_slip = is_worked_out or is_alike
                if is_slip and link.sign == EQUALS and origin.section == display.section[0]:
                    continue
                note = f", anew: this differs from line {origin.line}"
            elif (
                target.node.kind == "name" and k == 0 and not self._scope.is_known(target.node.text)
            ):
                note = ""  # I or E, which were taken for constants.
            else:
                continue
            if is_constant(body.node) and link.sign == EQUALS:
                return Claim(link.claim.place, "skipped", "it sets a value, and is no identity")
            self.definitions.add(target.written, body.node, display.section[0])
            return Claim(link.claim.place, "defined", _brief(sides[k].tokens) + note)
        return None


def _brief(tokens: list[Token]) -> str:
    text = shown(tokens)
    return text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "…"
