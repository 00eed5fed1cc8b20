"""The syntax tree that text and LaTeX share. It records what is written; the scope gives it sense.

| Kind | Parts | Text |
|---|---|---|
| number, name | | the digits, or the name |
| sum, product | the terms, or the factors as written | |
| negative, divisor | f, for −f and 1/f | |
| power | base, exponent, which may prove to be upper indices | "stacked" in the like of A_ij^-1 |
| indexed | base, indices as on paper, from 1 | "_" or "^" for each index; "" if all are lower |
| index | base, indices as in Python, from 0 | |
| given | A, B, for the subscript A|B of a Schur complement | |
| list | entries, or rows that are lists; an entry may be a block | |
| call | arguments | the function, or KET, BRA or AVERAGE |
| dots | | |
| over | body, ranges | "sum" or "product" |
| range | index; index, part; or index, first, last | "", "in" or "to" |
| range | index, other | "<", "<=", ">", ">=" or "!=" |
| range | subset, part; or permutation, n | "subset" or "permutation" |
| range | an index that is summed over unless an outer sum binds it | "maybe" |
| integral | what follows ∫ in its term, differentials included; then two limits, if any | |
| differential | variable; then n, for dⁿ | "d" or "D" |
| derivative | variable or index. It is a factor that acts on those after it | "^" for ∂^m |

A product within a product stands for brackets. Sums and products are otherwise flat, so that a
long one does not count as deep.
"""

from collections.abc import Iterator
from typing import NamedTuple

KET, BRA, AVERAGE = "|⟩", "⟨|", "⟨⟩"


class Place(NamedTuple):
    line: int
    column: int

    def __str__(self) -> str:
        return f"line {self.line}, column {self.column}"


class Node(NamedTuple):
    kind: str
    place: Place
    parts: tuple["Node", ...] = ()
    text: str = ""

    def walk(self) -> Iterator["Node"]:
        """This node and all below it, in reading order."""
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting += reversed(node.parts)

    @property
    def shape(self) -> tuple[object, ...]:
        """What is written, without where: equal for two nodes that read the same."""
        return self.kind, self.text, *(part.shape for part in self.parts)

    @property
    def factors(self) -> tuple["Node", ...]:
        return self.parts if self.kind == "product" else (self,)


def joined(kind: str, parts: list[Node] | tuple[Node, ...]) -> Node:
    """The sum or product of one or more nodes."""
    return parts[0] if len(parts) == 1 else Node(kind, parts[0].place, tuple(parts))
