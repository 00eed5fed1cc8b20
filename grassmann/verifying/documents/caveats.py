"""What holds as its writer means it: in the case that the prose names, or up to a branch.

Like the other doubts, these are asked only about a link that is refuted.
"""

import re

from grassmann.notation.scope import Scope
from grassmann.notation.scope.meanings import Array
from grassmann.notation.tree import Node
from grassmann.verifying.documents.conditions import is_commuting
from grassmann.verifying.documents.ingredients import ingredients, is_call, names
from grassmann.verifying.links import Judge

_LOOSENING = re.compile(
    r"(?i)\b(to (the )?(first|second|leading|lowest|linear|quadratic)[ -]order|in the (\w+ )?limit|"
    r"approximat\w+|for (small|large|infinitesimal)|neglecting|ignoring|on[ -]shell|"
    r"up to (\w+ ){0,3}(constant|factor|sign|phase|normali[sz]ation|derivative|boundary)|"
    r"using the equations? of motion|(integrating|after( an)? integration) by parts|"
    r"for (a single|(just |only )?one|two) (\w+ )?(pair|variable|generator|mode)s?)\b"
)
_PROPERTY = "diagonal|triangular|unitary|orthogonal|hermitian|traceless|(?:anti-?|skew-?)?symmetric"
_ASCRIBING = re.compile(
    rf"(?i)\$ (?:is|are|be|to be) (?:an? )?(?:real )?({_PROPERTY})\b(?! matrix (?:with|defined))|"
    rf"\bfor (?:an? |any )?(?:real )?({_PROPERTY}) (?:matri|\$)"
)


def in_prose(lead: str, free: frozenset[str], scope: Scope) -> str:
    """What the sentence before a display says that no declaration does."""
    sentence = re.split(r"[.!?] (?=[A-Z])", lead)[-1]
    if found := _LOOSENING.search(sentence):
        return f"the prose says “{found[0]}”"
    arrays = [each for each in map(scope.meaning, free) if isinstance(each, Array)]
    kinds = {array.keyword for array in arrays if len(array.axes) == 2}
    for found in _ASCRIBING.finditer(sentence) if kinds else ():
        word = (found[1] or found[2]).lower()
        if word.replace("skew", "anti").replace("-", "") not in kinds:
            return f"the prose calls a matrix {word}, and the declarations do not"
    return ""


def of_branch(left: Node, right: Node, scope: Scope) -> str:
    """As in Pf A = √det A and log ab = log a + log b."""
    place, sides = left.place, (left, right)
    nodes = [node for side in sides for node in side.walk() if node.parts]
    cut = [node for node in nodes if _may_be_negative(node.parts[0], scope)]
    if any(map(_is_root, cut)):
        two = Node("number", place, text="2")
        left, right = (Node("power", place, (side, two)) for side in sides)
        if Judge(scope).holds(left, right, place):
            return "it holds up to the sign of a square root"
    if any(is_call(node, "log", "ln") for node in cut):
        left, right = (Node("call", place, (side,), "exp") for side in sides)
        if Judge(scope).holds(left, right, place):
            return "it holds up to the branch of a logarithm"
    return ""


def _is_root(node: Node) -> bool:
    is_fractional = node.kind == "power" and any(n.kind == "divisor" for n in node.parts[1].walk())
    return is_call(node, "sqrt") or (is_fractional and node.parts[0].text != "e")


def _may_be_negative(node: Node, scope: Scope) -> bool:
    symbols = (name for name in ingredients(node, scope).free if is_commuting(name, scope))
    bodies = (getattr(scope.meaning(name), "body", None) for name in symbols)
    return any(body is None or not body.is_positive for body in bodies)


def of_generators(left: Node, right: Node, scope: Scope) -> str:
    """Where the odd letters may be operators, or real, or integrate to another constant."""
    odd = [set(filter(scope.is_odd, ingredients(side, scope).free)) for side in (left, right)]
    is_plain = not ingredients(left, scope).has_derivative and odd[0] and not odd[1]
    if is_plain and is_call(left, "anticommutator") and right.text != "0":
        return "its letters may be operators here: declare them with `mode`"
    is_product = all(node.kind in ("product", "name", "indexed", "number") for node in left.walk())
    if is_plain and is_product and right.kind == "list":
        return "it may give a representation by matrices"
    is_irrational = any(node.text in ("pi", "i") for node in right.walk())
    if is_plain and is_irrational and _is_first_moment(left, scope):
        return "it may fix the writer's own normalisation"
    if is_call(left, "delta", "δ") and odd[0] and _is_opposite(left, right, scope):
        return "it may fix the writer's own sign of δ"
    made_of = ingredients(Node("list", left.place, (left, right)), scope)
    has_measure = [any(n.kind == "differential" for n in side.walk()) for side in (left, right)]
    if sum(has_measure) == 1 and not (made_of.has_integral or made_of.has_derivative):
        return "it has a differential outside any integral"
    stars = [n for side in (left, right) for n in side.walk() if is_call(n, "conjugate", "dagger")]
    is_unbarred = odd[0] == odd[1] and not any("bar" in name for name in odd[0])
    if odd[0] and is_unbarred and [star.parts[0].kind for star in stars] == ["product"]:
        return "its generators may be real"
    return ""


def _is_opposite(delta: Node, other: Node, scope: Scope) -> bool:
    if any(is_call(node, "delta", "δ") or node.kind == "integral" for node in other.walk()):
        return False
    return Judge(scope).holds(Node("negative", delta.place, (delta,)), other, delta.place)


def _is_first_moment(node: Node, scope: Scope) -> bool:
    """∫dθ θ."""
    written = list(names(node, scope))
    return node.kind == "integral" and len(written) == 2 and written[0] == written[1]
