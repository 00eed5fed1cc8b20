"""From tidied tokens to a tree, by recursive descent. Factors keep the order that they have.

sum     = {"+" | "-"} term {("+" | "-") term}
term    = factor {["\\cdot" | "/"] factor}
factor  = ("\\int" | "\\sum" | "\\prod") scripts term | "d" factor | atom scripts
atom    = number | name ["(" sums ")"] | function argument | brackets | fraction | matrix
"""

from grassmann.notation.errors import ParseError
from grassmann.notation.latex import vocabulary as words
from grassmann.notation.latex.grammar import calculus
from grassmann.notation.latex.grammar.atoms import atom
from grassmann.notation.latex.grammar.functions import applied, derived, partial_derivative
from grassmann.notation.latex.grammar.scripts import scripted
from grassmann.notation.latex.grammar.state import Reading
from grassmann.notation.latex.names import (
    starts_name,
)
from grassmann.notation.latex.source.lexing import Token, spelled
from grassmann.notation.text.guards import is_vector
from grassmann.notation.tree import Node, joined

_ENDS = ("", "+", "-", ",")


class Reader(Reading):
    def sum(self) -> Node:
        terms = [self.signed(self.term)]
        while self.stream.next.text in ("+", "-"):
            terms.append(self.signed(self.term))
        last = terms[-1].parts[0] if terms[-1].kind == "negative" else terms[-1]
        if len(terms) > 1 and last.text == "subs" and last.place == last.parts[0].place:
            self.doubts.append(("the bar may be meant for the whole sum", last.place))
        return joined("sum", terms)

    def term(self) -> Node:
        return joined("product", self.factors() or [self.factor()])

    def factors(self) -> list[Node]:
        stream = self.stream
        found: list[Node] = []
        while stream.next.text not in _ENDS:
            times = stream.accept(*words.TIMES) if found else None
            if times and (sign := stream.accept("+", "-")) and sign.text == "-":
                found.append(Node("negative", sign.place, (Node("number", sign.place, text="1"),)))
            start = stream.next
            if found and not times and stream.accept("/"):
                found.append(self._divisor(start))
            elif found and spelled(stream.ahead(2)) in ("|_", r"\rvert_"):
                stream.drop_to(len(stream) - 2)
                found = [calculus.evaluated_at(self, joined("product", found))]
            elif found and not times and found[-1].kind == "number" and start.text.isdecimal():
                raise ParseError("two numbers stand side by side", start.place)
            elif operators := calculus.operators(self, found):
                found += operators
            else:
                found.append(self._after(found[-1] if found else None))
            is_cross = times and times.text == r"\times"
            if is_cross and all(is_vector(factor, self.scope) for factor in found[-2:]):
                raise ParseError("× between vectors is not understood", start.place)
            is_alone = len(found) == 1 and stream.next.text in _ENDS
            if start.text == "{" and found[-1].kind == "sum" and not is_alone:
                cause = "braces do not print, so the sum in them has no brackets"
                self.doubts.append((cause, start.place))
        return found

    def _after(self, last: Node | None) -> Node:
        is_bracket = self.stream.next.text in ("(", "[")
        node = self.factor()
        if is_bracket and last and last.parts and node.kind == "name":
            return Node("product", node.place, (node,))
        return node

    def _divisor(self, slash: Token) -> Node:
        node, following = self.factor(), self.stream.next
        is_clear = node.kind == "number" and (following.apart or following.text in words.BRACKETS)
        if following.text not in (*_ENDS, "/", *words.TIMES) and not is_clear:
            self.doubts.append(("it is unclear how much stands under the /", slash.place))
        return Node("divisor", slash.place, (node,))

    def factor(self) -> Node:
        if self.stream.next.text in calculus.BIG_OPERATORS:
            return self.deeper(lambda: calculus.big_operator(self))
        if not starts_name(self.stream.next):
            return scripted(self, self.deeper(lambda: atom(self)))
        if derivative := partial_derivative(self):
            return derivative
        node = self.variable()
        return applied(self, node) if node.kind == "name" else derived(self, node)

    def variable(self) -> Node:
        """A name with its scripts, whatever follows it."""
        return scripted(self, self.deeper(lambda: atom(self)))
