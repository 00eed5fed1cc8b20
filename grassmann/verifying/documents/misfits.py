"""Slips that leave a link without a value: blocks that do not fit, or a divisor that is zero."""

from collections.abc import Iterator

from grassmann.notation.errors import ParseError, ParseMisfitError, ParseSingularError
from grassmann.notation.scope import Scope
from grassmann.notation.tree import Node, Place, joined
from grassmann.verifying.documents.ingredients import ingredients, is_inverse
from grassmann.verifying.links import Judge
from grassmann.verifying.report import Claim


def judged(judge: Judge, left: Node, right: Node, place: Place, scope: Scope) -> Claim:
    """A link that cannot be evaluated is skipped, unless only a slip can be the cause."""
    claim = _as_written(judge, left, right, place, scope)
    if claim.status == "refuted":
        other = _inverse_first(left, scope), _inverse_first(right, scope)
        if other != (left, right) and judge.holds(*other, place):
            return Claim(place, "skipped", "it holds if X_AB^-1 is a block of X⁻¹: write (X^-1)_AB")
    return claim


def _inverse_first(node: Node, scope: Scope) -> Node:
    """With (X⁻¹)_AB for X_AB⁻¹, since a block off the diagonal is seldom inverted."""
    if is_inverse(node) and (block := node.parts[0]).kind == "indexed":
        matrix, *indices = block.parts
        if len({index.text for index in indices if scope.ranges.is_part(index.text)}) == 2:
            inverse = node._replace(parts=(matrix, node.parts[1]), text="")
            return block._replace(parts=(inverse, *indices))
    return node._replace(parts=tuple(_inverse_first(part, scope) for part in node.parts))


def _as_written(judge: Judge, left: Node, right: Node, place: Place, scope: Scope) -> Claim:
    try:
        claim = judge.link(left, right, place)
        is_misfit = "the shapes are" in claim.reason and not claim.slip
    except ParseError as error:
        if isinstance(error, ParseSingularError) or _is_not_square(error):
            for which, side, other in ("left", left, right), ("right", right, left):
                if (slip := _void(side, judge, scope)) and not judge.failures(other):
                    reason = f"the {which} side has no value at any size tried: {error.cause}"
                    return Claim(place, "refuted", reason, slip)
        claim = Claim(place, "skipped", error.cause)
        is_misfit = isinstance(error, ParseMisfitError) or "do not fit" in error.cause
    is_written_out = left.kind == "name" and right.kind == "list"
    both = right if is_written_out else joined("list", [left, right])
    if is_misfit and _is_in_blocks(both, scope):
        return Claim(place, "refuted", claim.reason, "the blocks do not fit")
    return claim


def _void(side: Node, judge: Judge, scope: Scope) -> str:
    """The slip that leaves a side with no value, at any size and under any reading."""
    failures = judge.failures(side)
    if not failures:
        return ""
    if all(map(_is_not_square, failures)) and _is_in_blocks(side, scope):
        return "a block that must be square is not"
    if all(isinstance(each, ParseSingularError) for each in failures):
        zero = Node("number", side.place, text="0")
        if any(judge.holds(each, zero, side.place) for each in _divisors(side, scope)):
            return "a divisor is identically zero"
    return ""


def _is_not_square(error: ParseError) -> bool:
    return "must be square" in error.cause


def _divisors(side: Node, scope: Scope) -> Iterator[Node]:
    """But not the 0 of 1/0, nor the θ² of θ²/θ²: who writes those does so on purpose."""
    for node in side.walk():
        if node.kind == "divisor" or is_inverse(node):
            made_of = ingredients(node.parts[0], scope)
            if made_of.free and (made_of.has_integral or not any(map(scope.is_odd, made_of.free))):
                yield node.parts[0]


def _is_in_blocks(formula: Node, scope: Scope) -> bool:
    """Whether each matrix is a block over declared parts, which leaves no doubt of its shape."""
    blocks = [node for node in formula.walk() if node.kind == "indexed"]
    letters = [each for block in blocks for index in block.parts[1:] for each in index.walk()]
    if not blocks or not all(each.parts or scope.ranges.is_part(each.text) for each in letters):
        return False
    whole = {id(node) for node in formula.walk() if node.kind == "name" and node.text.isalpha()}
    whole -= {id(node) for block in blocks for node in block.walk()}
    is_loose = any(id(node) in whole and scope.rank(node.text) for node in formula.walk())
    return not is_loose and all(scope.is_known(block.parts[0].text) for block in blocks)
