"""Supplying what writers leave out of a link because any reader would."""

from grassmann.notation.scope import Scope
from grassmann.notation.tree import Node, joined
from grassmann.verifying.documents.ingredients import is_call, is_constant


def completed(left: Node, right: Node, scope: Scope) -> tuple[Node, Node]:
    return _with_arguments(_with_integrand(left, right), _with_integrand(right, left), scope)


def _with_integrand(node: Node, other: Node) -> Node:
    """In ∫dθ = 0 the integrand is 1. Beside anything but a number, ∫dθ is an operator."""
    if node.kind != "integral" or not is_constant(other):
        return node
    body, *limits = node.parts
    if any(factor.kind != "differential" for factor in body.factors):
        return node
    one = Node("number", node.place, text="1")
    return node._replace(parts=(joined("product", [*body.factors, one]), *limits))


def _with_arguments(left: Node, right: Node, scope: Scope) -> tuple[Node, Node]:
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
