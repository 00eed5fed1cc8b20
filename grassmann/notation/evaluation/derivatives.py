"""∂/∂x, and the guard against a derivative of what was not declared to depend on x."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from grassmann.algebra.element import Element, is_symbol, quote
from grassmann.errors import InputError
from grassmann.notation.evaluation.context import Context
from grassmann.notation.evaluation.indices import whole
from grassmann.notation.scope.meanings import Coordinates, Definition
from grassmann.notation.scope.spelling import canonical
from grassmann.notation.tree import Node
from grassmann.notation.values import arithmetic, arrays, variables
from grassmann.notation.values.kinds import Action, axes_of, each, element, entries


def derivative(node: Node, context: Context) -> Action:
    return by_variable(node.parts[0], context)


def by_variable(written: Node, context: Context) -> Action:
    """The variable may be an entry of a vector that is linear in others, as ξ = Aη and θ_α are."""
    value = context.value(written)
    if isinstance(value, np.ndarray) and value.ndim == 1:
        order = list(map(variables.variable, value))
        return Action(
            lambda f: arrays.stack([variables.differentiate(f, [x]) for x in order]),
            frozenset(order),
        )
    if not (found := linear_vector(written, context)):
        return variables.derivative(variables.variable(value))
    vector, k = found
    gathered = (f.generators or map(Element, f.body.free_symbols) for f in vector)
    order = [variables.variable(x) for x in dict.fromkeys(x for each in gathered for x in each)]
    rows = [arrays.stack([f.diff(x) for x in order]) for f in vector]
    if len(order) != len(vector) or any(f.diff(x) for f in entries(*rows) for x in order):
        raise InputError(f"expected a generator or a symbol, not {quote(value)}")
    column = arithmetic.inverse(arrays.stack(rows))[:, k]
    terms = zip(column, map(variables.derivative, order), strict=True)
    return arithmetic.add([arithmetic.multiply(c, by) for c, by in terms if c])


def linear_vector(written: Node, context: Context) -> tuple[list[Element], int] | None:
    """The vector that a variable is an entry of, and its place, unless all are plain variables."""
    if written.kind != "indexed" or len(written.parts) != 2:
        return None
    base, index = written.parts
    if base.kind != "name" or context.scope.rank(base.text) != 1:
        return None
    vector = arithmetic.moved(context.value(base), 0, written.text or "_")
    found = entries(each(element, vector))
    if all(map(variables.is_variable, found)):
        return None
    return found, whole(index, context) - axes_of(vector)[0].space.span.start


def require_dependence(
    by: Collection[Any], operands: Sequence[Node], context: Context, *, is_call: bool = False
) -> None:
    """∂ₜψ is not 0 to its writer, who has not declared that ψ depends on t.

    A call such as diff(x*a, g) is taken at its word, unless it is by a usual coordinate.
    """
    if not all(map(is_symbol, by)):
        return
    scope, coordinates = context.scope, {canonical(str(x)) for x in by}
    if is_call and not coordinates & {"t", "tau", "x", *(scope.setting("point") or ())}:
        return
    nodes = [node for operand in operands for node in operand.walk()]
    for node in nodes:
        meaning = scope.meaning(node.text)
        may_vary = isinstance(meaning, Definition | Coordinates) or bool(
            getattr(meaning, "point", None)
        )
        if may_vary or context.is_argument(node.text) or canonical(node.text) in coordinates:
            return
    t = scope.setting("coordinates") or min(coordinates)
    for name in (node.text for node in nodes if node.kind == "name"):
        cause = f"{name} does not depend on {t}: declare"
        if scope.is_odd(name):
            raise InputError(f"{cause} `field {name}({t})`")
        if name in scope.undeclared and not is_call:
            raise InputError(f"{cause} `function {name}({t})`, or `even {name}` for a constant")
