"""Supplying what writers leave out of a link because any reader would."""

from grassmann.notation.scope import Scope
from grassmann.notation.tree import Node
from grassmann.verifying.documents.ingredients import is_call


def completed(left: Node, right: Node, scope: Scope) -> tuple[Node, Node]:
    """In ∂f/∂x, f has the arguments that it has everywhere else in the link."""
    calls: dict[str, dict[object, Node]] = {}
    for node in (*left.walk(), *right.walk()):
        if node.kind == "call" and scope.is_function(node.text):
            calls.setdefault(node.text, {})[node.shape] = node

    def filled(node: Node) -> Node:
        if is_call(node, "diff") and node.parts[0].kind == "name":
            found = list(calls.get(node.parts[0].text, {}).values())
            return node._replace(parts=(found[0], *node.parts[1:])) if len(found) == 1 else node
        return node._replace(parts=tuple(map(filled, node.parts)))

    return (filled(left), filled(right)) if calls else (left, right)
