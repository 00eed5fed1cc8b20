"""The reasons not to call a link wrong, though its two sides differ."""

from itertools import pairwise
from typing import NamedTuple

from grassmann.notation.latex.names import shown
from grassmann.notation.latex.source.displays import Display
from grassmann.notation.latex.vocabulary import DEFINES
from grassmann.notation.scope import Scope
from grassmann.notation.tree import BRA, KET, Node
from grassmann.verifying.documents import caveats
from grassmann.verifying.documents.asides import Asides
from grassmann.verifying.documents.conditions import constrained
from grassmann.verifying.documents.definitions import Definitions
from grassmann.verifying.documents.ingredients import ingredients, is_call, is_constant, lone_name
from grassmann.verifying.report import Claim


class Link(NamedTuple):
    """`is_first` says that it opens its chain."""

    left: Node
    right: Node
    sign: str
    is_first: bool
    claim: Claim


def about(
    link: Link, display: Display, scope: Scope, definitions: Definitions, asides: Asides
) -> str:
    """Why the writer may be right, or nothing."""
    both = Node("list", link.claim.place, (link.left, link.right))
    made_of = ingredients(both, scope)
    if not made_of.free and not made_of.defined - set(definitions.origins):
        is_ours = made_of.has_integral or any(is_call(node, KET, BRA) for node in both.walk())
        is_ours |= "metric" in scope.conventions and not _sets_a_constant(link)
        if not is_ours and not (is_constant(link.left) and is_constant(link.right)):
            return "nothing in it is declared, so its letters may mean something else"
    if names := constrained(link.left, link.right, scope, is_first=link.is_first):
        return (
            f"it reads as a condition on {', '.join(sorted(names))}. To use it, declare it with :="
        )
    if link.sign in DEFINES[1:] or (link.sign in DEFINES and _normalises(link)):
        return "it defines a notation of the writer's own"
    for name in sorted(made_of.defined):
        origin = definitions.origins.get(name)
        if origin and origin.section != display.section[0]:
            return f"it uses a definition from line {origin.line}, in an earlier section"
    if equation := asides.relied_on(both, display) or asides.other_size(both, display, link.claim):
        text = " = ".join(map(shown, equation.tokens))
        how = "`size`" if equation.left.text in scope.ranges else ":="
        return f"it may rely on {text} (line {equation.left.place.line}). Declare that with {how}"
    return (
        _misreading(both, scope, link.claim)
        or caveats.in_prose(display.lead, made_of.free, scope)
        or caveats.of_generators(link.left, link.right, scope)
        or caveats.of_branch(link.left, link.right, scope)
    )


def _sets_a_constant(link: Link) -> bool:
    """As ε¹² = 1 does, or σ³ = a matrix."""
    is_symbol = link.left.kind in ("name", "indexed", "power")
    return is_symbol and (link.right.kind == "list" or is_constant(link.right))


def _normalises(link: Link) -> bool:
    """∫dθ θ ≡ 2 and d²θ ≡ … fix the writer's conventions."""
    is_measure = all(factor.kind == "differential" for factor in link.left.factors)
    return is_measure or (link.left.kind == "integral" and is_constant(link.right))


def _misreading(both: Node, scope: Scope, claim: Claim) -> str:
    if "the shapes are" in claim.reason and not claim.slip:
        return "its sides differ in shape, so the declared sizes may not be those meant"
    summed = {node.parts[0].text for node in both.walk() if node.kind == "range"}
    for node in both.walk():
        if node.kind == "number" and "." in node.text and "sign" not in (claim.slip or ""):
            return "its decimals may be rounded"
        if (part := _undeclared_part(node, scope)) and part not in summed:
            return f"{part} may be a set of indices: declare it in a `partition`"
        if name := _bracketed_symbol(node, scope):
            return f"({name}) may be an argument, and not a factor"
        if node.kind == "call" and scope.is_value(node.text) and _is_argument(node.parts[0]):
            return f"{node.text}(…) may be a function, and not a product: declare it as one"
        if name := _functional(node, scope):
            return f"{name}[…] may be a function, and not a product: leave {name} undeclared"
        if node.kind == "power" and (name := _index_as_symbol(node.parts[1], both, scope)):
            return f"{name} is declared as a symbol, but is an index too: `forget {name}`"
        if node.kind == "sum" and _spills(node):
            return "its integral may be meant to cover the later terms too: add brackets"
    return ""


def _is_argument(node: Node) -> bool:
    return node.kind in ("name", "number", "indexed")


def _undeclared_part(node: Node, scope: Scope) -> str:
    if node.kind != "indexed" or scope.setting("spacetime"):
        return ""
    letters = (
        each.text for index in node.parts[1:] for each in index.walk() if each.kind == "name"
    )
    capitals = (name for name in letters if name.isupper() and not scope.is_known(name))
    return next((name for name in capitals if not scope.setting(f"index {name}")), "")


def _bracketed_symbol(node: Node, scope: Scope) -> str:
    """The t of ψᵢ(t), where ψ is not declared as a field."""
    for first, second in pairwise(node.factors):
        owner = lone_name(first.parts[0] if first.kind == "power" else first, scope)
        if owner and second.kind == "product" and len(second.parts) == 1:
            name = second.parts[0].text
            if not scope.is_function(owner) and not scope.is_odd(name):
                return name
    return ""


def _functional(node: Node, scope: Scope) -> str:
    """The Z of Z[η̄, η], where Z is declared as a number."""
    for first, second in pairwise(node.factors):
        is_pair = second.kind == "list" or is_call(second, "commutator")
        is_of_names = is_pair and all(lone_name(part, scope) for part in second.parts)
        if is_of_names and first.kind == "name" and first.text[0].isupper():
            return "" if scope.rank(first.text) else first.text
    return ""


def _index_as_symbol(exponent: Node, link: Node, scope: Scope) -> str:
    """The k of (−1)ᵏθₖ."""
    indexed = (node for node in link.walk() if node.kind == "indexed")
    letters = {i.text for node in indexed for i in node.parts[1:] if i.kind == "name"}
    terms = exponent.parts if exponent.kind == "sum" else (exponent,)
    return next((t.text for t in terms if t.text in letters and scope.meaning(t.text)), "")


def _spills(terms: Node) -> bool:
    """∫dθ a + bθ, where θ is left outside its integral."""
    variables: set[tuple[object, ...]] = set()
    for term in terms.parts:
        nodes = list(term.walk())
        own = {node.parts[0].shape for node in nodes if node.kind == "differential"}
        if not own and variables & {node.shape for node in nodes}:
            return True
        variables |= own
    return False
