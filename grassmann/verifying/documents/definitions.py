"""The names and phrases that a document defines as it goes.

A name, a call or a name with indices is defined in the scope. Anything else, such as
(1/Z₁) exp H₁ ≡ …, is a phrase: wherever it is written again, a name for it takes its place.
"""

from typing import Any, NamedTuple

from grassmann.notation.evaluation import define, unknowns
from grassmann.notation.scope import Scope
from grassmann.notation.scope.spelling import canonical
from grassmann.notation.tree import Node, joined
from grassmann.verifying.documents.ingredients import Ingredients, head, ingredients


class Origin(NamedTuple):
    """Where the document made a definition, and what the names in it meant then."""

    line: int
    section: int
    made_of: Ingredients
    meanings: dict[str, Any]


class Definitions:
    """`origins` has those that the document made, and none that were declared."""

    def __init__(self, scope: Scope) -> None:
        self.origins: dict[str, Origin] = {}
        self._scope = scope
        self._phrases: dict[tuple[object, ...], str] = {}
        self._longest = 0

    def rewritten(self, node: Node) -> Node:
        """With a name in place of each phrase."""
        if not self._phrases or not node.parts:
            return node
        if name := self._name_of(node):
            return name
        if node.kind != "product":
            return node._replace(parts=tuple(map(self.rewritten, node.parts)))
        factors, rest = [], list(node.parts)
        while rest:
            for length in range(min(self._longest, len(rest)), 1, -1):
                if name := self._name_of(joined("product", rest[:length])):
                    rest[:length] = [name]
                    break
            factors.append(self.rewritten(rest.pop(0)))
        return node._replace(parts=tuple(factors))

    def _name_of(self, node: Node) -> Node | None:
        name = self._phrases.get(node.shape)
        return Node("name", node.place, text=name) if name and self._scope.is_known(name) else None

    def is_new(self, node: Node) -> bool:
        """Whether this is one name, perhaps with indices or arguments, that has no meaning yet."""
        if node.kind == "power" and node.parts[1].kind in ("name", "product"):
            node = node.parts[0]
        is_name = head(node).kind == "name" or node.kind == "call"
        return is_name and any(each.shape == node.shape for each in unknowns(node, self._scope))

    def origin_of(self, node: Node) -> Origin | None:
        """Where it was defined, if this is just one of the document's own names."""
        is_whole = node.kind == "name" or (
            node.kind in ("call", "indexed") and all(part.kind == "name" for part in node.parts)
        )
        return self.origins.get(canonical(head(node).text)) if is_whole else None

    def missing(self, target: Node, body: Node) -> list[Node]:
        """What is unknown in a body, but for the target's own arguments."""
        own = {part.text for part in target.parts} if self._is_pattern(target, body) else set()
        return [each for each in unknowns(body, self._scope) if head(each).text not in own]

    def add(self, target: Node, body: Node, section: int | None = None) -> None:
        """`section` is given for a definition that the document makes."""
        made_of = ingredients(body, self._scope)
        meanings = {name: self._scope.meaning(name) for name in made_of.free | made_of.defined}
        if self._is_pattern(target, body):
            name = head(target).text
            define(target, body, self._scope)
        else:
            name = self._phrases.get(target.shape) or f"<phrase {len(self._phrases)}>"
            define(Node("name", target.place, text=name), body, self._scope)
            self._phrases[target.shape] = name
            self._longest = max(self._longest, len(target.factors))
        self.origins.pop(canonical(name), None)
        if section is not None:
            meanings.pop(canonical(name), None)
            self.origins[canonical(name)] = Origin(target.place.line, section, made_of, meanings)

    def _is_pattern(self, target: Node, body: Node) -> bool:
        """f(x) and ηᵢ stand for any x and i, if the body has them. Z_F and p(0) do not."""
        if target.kind == "name":
            return True
        if target.kind not in ("call", "indexed") or not head(target).text[:1].isalpha():
            return False
        letters = target.parts[target.kind == "indexed" :]
        used = {part.text for part in body.walk() if part.kind in ("name", "call")}
        if target.kind == "indexed" and any(each.text in self._scope.ranges for each in letters):
            return False
        is_general = all(each.kind == "name" and each.text in used for each in letters)
        return is_general and len({each.text for each in letters}) == len(letters)

    def forget(self, node: Node) -> None:
        name = canonical(head(node).text)
        del self.origins[name]
        self._scope.replace(name, None)

    def drop_examples(self, section: int) -> None:
        """A matrix of numbers is an example, and ends with its section."""
        for name, origin in list(self.origins.items()):
            if origin.section != section and not origin.made_of.free:
                del self.origins[name]
                self._scope.replace(name, None)

    def drop_outdated(self, earlier: Scope) -> None:
        """After a declaration, forget what the document defined with the old meanings."""
        scope = self._scope
        for name, origin in list(self.origins.items()):
            if scope.meaning(name) is not earlier.meaning(name):
                del self.origins[name]
            elif any(_differ(scope.meaning(each), old) for each, old in origin.meanings.items()):
                del self.origins[name]
                scope.replace(name, None)


def _differ(new: Any, old: Any) -> bool:
    return new is not old and (type(new) is not type(old) or (new == old) is not True)
