"""Differentials: dθ, dⁿθ, 𝒟θ, d²θ and dx, and a measure written after its integrand."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import sympy as sp

from grassmann.algebra.element import Element, is_symbol, quote
from grassmann.calculus.integration import integrate
from grassmann.errors import InputError
from grassmann.notation.evaluation import derivatives
from grassmann.notation.evaluation.context import Context
from grassmann.notation.evaluation.indices import family, whole
from grassmann.notation.scope.meanings import Array, Complex
from grassmann.notation.scope.spelling import canonical
from grassmann.notation.tree import Node
from grassmann.notation.values import arithmetic, variables
from grassmann.notation.values.kinds import Action, Tensor, Value, each, element, entries

# To name a slip, a claim is tried again with its measures in another order.
WRITTEN_ORDER = "<order of measures>"
REORDERINGS = {
    "swapped": "dθ and dθ̄ exchanged in each pair of the measure",
    "reversed": "the measure in reverse order",
    "grouped": "all the dθ̄ of the measure together, and all the dθ together",
    "paired": "the measure taken pair by pair",
}


def in_order(found: Sequence[Any], context: Context) -> list[Any]:
    """A measure as it is written, unless another order is being tried."""
    order = context.case.choose(True, WRITTEN_ORDER, [""])
    odd = [x for x in found if isinstance(x, Element)]
    first, second = odd[: len(odd) // 2], odd[len(odd) // 2 :]
    if order == "reversed":
        odd.reverse()
    elif order == "paired" and {x.conjugate() for x in first} == set(second):
        odd = [each for x in first for each in (x, x.conjugate())]
    elif order in ("swapped", "grouped") and _are_conjugate(odd[::2], odd[1::2]):
        swapped = [x.conjugate() for x in odd]
        odd = swapped if order == "swapped" else odd[::2] + odd[1::2]
    reordered = iter(odd)
    return [next(reordered) if isinstance(x, Element) else x for x in found]


def with_products_paired(factors: Sequence[Node], context: Context) -> Sequence[Node]:
    """In a document, ∏ᵢdθ̄ᵢ ∏ⱼdθⱼ with no limits is as open as dⁿθ̄ dⁿθ."""
    wholes = [found for factor in factors[:2] if (found := _over_whole_vector(factor, context))]
    if len(wholes) < 2 or not (context.scope.document and context.case.is_claim):
        return factors
    is_pair = _are_conjugate(*(_variables(node, context) for node in wholes))
    return [*wholes, *factors[2:]] if is_pair and context.reading("pairs") == "paired" else factors


def _over_whole_vector(node: Node, context: Context) -> Node | None:
    """dθ, for ∏ᵢdθᵢ."""
    if node.kind != "over" or node.text != "product" or len(node.parts) != 2:
        return None
    body, written = node.parts
    if body.kind != "differential" or written.text or body.parts[0].kind != "indexed":
        return None
    (vector, *indices), letter = body.parts[0].parts, written.parts[0]
    is_plain = [index.shape for index in indices] == [letter.shape]
    is_whole = is_plain and not context.scope.setting(f"index {canonical(letter.text)}")
    is_declared = isinstance(context.scope.meaning(vector.text), Array)
    return body._replace(parts=(vector,)) if is_whole and is_declared else None


def differential(node: Node, context: Context) -> Action:
    return measure([node], context)


def measure(nodes: Sequence[Node], context: Context) -> Action:
    """Differentials side by side. A vector and its conjugate go pair by pair."""
    found: list[Any] = []
    actions: list[Action] = []
    waiting = list(nodes)
    while waiting:
        node = waiting.pop(0)
        own = _variables(node, context)
        if isinstance(own, Action):
            actions += [*([variables.integral(found)] if found else []), own]
            found = []
        elif waiting and _are_conjugate(own, other := _variables(waiting[0], context)):
            has_power = len(waiting.pop(0).parts) + len(node.parts) > 2
            is_paired = len(own) < 2 or not has_power or context.reading("pairs") == "paired"
            found += (
                [x for pair in zip(own, other, strict=True) for x in pair]
                if is_paired
                else own + other
            )
        else:
            is_ordered = (
                len(own) > 1 and isinstance(own[0], Element) and own[0] != own[1].conjugate()
            )
            found += own[::-1] if is_ordered and context.reading("order") == "descending" else own
    last = [variables.integral(found)] if found or not actions else []
    return reduce(arithmetic.multiply, actions + last)


def _variables(node: Node, context: Context) -> Any:
    """Those of one differential, as a list, or else the action that it stands for."""
    written, *power = node.parts
    count = whole(power[0], context) if power else None
    if isinstance(meaning := context.scope.meaning(written.text), Complex):
        if count != 2:
            raise InputError(f"write d²{written.text} for the integral over the plane")
        return meaning.symbols()
    if (numbers := family(written, context)) and not context.scope.is_known(written.text):
        indices = (Node("number", node.place, text=str(k)) for k in numbers)
        found = [context.value(Node("indexed", node.place, (written, k))) for k in indices]
    elif derivatives.linear_vector(written, context) and context.value(written).generators:
        return derivatives.by_variable(written, context)
    elif isinstance(value := context.value(written), Tensor):
        return _over_spinor(value, count)
    else:
        found = entries(value)
    found = list(map(variables.variable, found))
    if count == 2 * len(found) and found and isinstance(found[0], Element):
        step = 1 if context.reading("d2") == "barfirst" else -1
        return [x for f in found for x in (f.conjugate(), f)[::step]]
    if count not in (None, len(found)):
        raise InputError(f"d^{count} is over {count} variables, but here there are {len(found)}")
    return found


def _are_conjugate(first: list[Any], second: Any) -> bool:
    is_odd = all(isinstance(x, Element) for x in first)
    return is_odd and isinstance(second, list) and [x.conjugate() for x in first] == second


def _over_spinor(theta: Tensor, count: int | None) -> Action:
    """Normalised so that ∫d²θ θθ = 1. And d⁴θ is d²θ d²θ̄."""
    if theta.axes[0].space.name == "spacetime":
        raise InputError("an integral over spacetime is out of reach: compare integrands with ≃")
    if count not in (2, 4) or len(theta.axes) > 1:
        raise InputError("over a spinor, write d²θ or d⁴θ")
    order, top = entries(theta), arithmetic.multiply(theta, theta)
    if count == 4:
        order, top = order + [x.conjugate() for x in order], top * top.conjugate()
    return arithmetic.multiply(1 / integrate(top, *order), variables.integral(order))


def limit(node: Node, context: Context) -> Any:
    """A value that may be infinite, in which case it is SymPy's."""
    bare = node.parts[0] if node.kind == "negative" else node
    if bare.kind == "name" and bare.text == "oo" and not context.scope.is_known("oo"):
        return sp.oo if bare is node else -sp.oo
    return context.value(node)


def bounds(x: Any, limits: Sequence[Node], context: Context) -> tuple[sp.Expr, ...]:
    if not is_symbol(x):
        raise InputError(f"only an ordinary variable takes limits, not {quote(x)}")
    values = [limit(node, context) for node in limits]
    if any(not isinstance(f, sp.Expr) and element(f).generators for f in values):
        raise InputError("a limit cannot hold generators")
    return x, *(f if isinstance(f, sp.Expr) else element(f).body for f in values)


def with_limits(action: Action, limits: Sequence[Node], context: Context) -> Action:
    """The limits on ∫ belong to each of its ordinary variables."""
    if not any(map(is_symbol, action.measure)):
        raise InputError("only an ordinary variable takes limits")
    limited = [bounds(x, limits, context) if is_symbol(x) else x for x in action.measure]
    return variables.integral(limited)


def acts_on(action: Action, values: Sequence[Value]) -> bool:
    found = [f for f in entries(*values) if isinstance(f, Element)]
    return any(f.diff(x) for f in found for x in action.variables)


def from_behind(action: Action, f: Value, context: Context) -> Value:
    """∫f dθ."""
    odd = [x for x in action.measure if isinstance(x, Element)]
    reading = context.reading("trailing") if odd and not isinstance(f, Action) else "front"
    if reading == "front":
        return arithmetic.apply(action, f)
    if reading == "nested":
        return variables.integral(action.measure[::-1]).act(f)
    if reading == "anticommuting":
        return action.act(each(_with_odd_part_negated, f) if len(odd) % 2 else f)
    for x in odd:
        f = variables.rdiff(f, x)
    return variables.integral([x for x in action.measure if not isinstance(x, Element)]).act(f)


def _with_odd_part_negated(f: Value) -> Element:
    return element(f).subs({x: -x for x in f.generators})
