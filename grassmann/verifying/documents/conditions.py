"""Telling a condition from a false identity.

det A = 1 and θᵢ = Uᵢⱼηⱼ fail for most values of their names, and are no mistakes. These rules are
asked only about a link that is not proved, so they can cost a refutation but never a proof.
"""

import re

from grassmann.notation.scope import Scope
from grassmann.notation.tree import Node
from grassmann.verifying.documents.ingredients import Ingredients, ingredients, lone_name, names

# The last words before a display that is assumed, and not claimed.
_SUPPOSING = re.compile(
    r"(?i)\b(suppos\w+|assum\w+|if|iff|unless|provided|whenever|when|such that|as long as|"
    r"conditions?|constraints?|requir\w+|impos\w+|demand\w*|solv(e|ing)|set(ting)?|let|"
    r"choos\w+|equations? of motion|subject to|ansatz)"
    r"(\s+(that|is|are|reads?|becomes?|the|we|have|now|also|further))*[\s:,]*$"
)


def supposition(lead: str) -> str:
    """The words that make the display after this prose an assumption, if any do."""
    found = _SUPPOSING.search(lead)
    return found[0].strip(" :,") if found else ""


def constrained(left: Node, right: Node, scope: Scope, *, is_first: bool) -> frozenset[str]:
    """The names on which a link reads as a condition. `is_first` says that it opens its chain."""
    made_of = ingredients(left, scope), ingredients(right, scope)
    everything = made_of[0].free | made_of[1].free
    lone = [_free_name(side, scope) for side in (left, right)]
    if all(lone):
        return everything
    for k, side in enumerate((left, right)):
        own, other, other_side = made_of[k], made_of[1 - k], (right, left)[k]
        is_calculus = other.has_integral or other.has_derivative
        if lone[k] and not own.free <= other.free:
            return everything
        if lone[k] and k == 0 and is_first and not is_calculus and other.free != own.free:
            return everything
        if not (own.free or own.defined) and _can_be_met(other_side, side, scope):
            return everything
    return everything if is_first and _relates(*made_of, scope) else frozenset()


def _relates(left: Ingredients, right: Ingredients, scope: Scope) -> bool:
    """As in a² = b² + c², θ₁θ₂ = a η₁η₂, or the equation of motion iψ̇ = mψ."""
    if left.has_integral or right.has_integral:
        return False
    everything = left.free | right.free
    if (left.has_derivative or right.has_derivative) and any(map(scope.is_function, everything)):
        return left.free != right.free
    odd = [{name for name in each.free if not is_commuting(name, scope)} for each in (left, right)]
    if any(odd):
        return all(odd) and not odd[0] & odd[1]
    return bool(left.free - right.free and right.free - left.free)


def is_commuting(name: str, scope: Scope) -> bool:
    return not scope.is_odd(name) and name not in (scope.setting("modes") or ())


def _free_name(node: Node, scope: Scope) -> str | None:
    name = lone_name(node, scope)
    made_of = ingredients(node, scope)
    return name if name and made_of.free and not made_of.defined else None


def _can_be_met(node: Node, constant: Node, scope: Scope) -> bool:
    """As in x² = 4, Mθ = 0, or ∂S/∂θ = 0. A product of generators has nothing to adjust."""
    made_of = ingredients(node, scope)
    if any(part.kind == "integral" for part in node.walk()):
        return False
    if all(is_commuting(name, scope) for name in made_of.free):
        return bool(made_of.free)
    if constant.text != "0":
        return False
    written = made_of.free.intersection(names(node, scope))
    if made_of.has_derivative and (made_of.defined or any(map(scope.is_function, written))):
        return True
    return any(is_commuting(name, scope) for name in written)
