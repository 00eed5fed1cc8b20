"""Calls: of definitions, of fields and undefined functions, and of the functions built in."""

import re
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, Literal

import numpy as np
import sympy as sp
from sympy.core.function import UndefinedFunction

import grassmann.operators as op
from grassmann.algebra.element import Element, quote
from grassmann.algebra.extension import Extension
from grassmann.algebra.generators import measure_positions
from grassmann.calculus.variation import vary
from grassmann.errors import InputError
from grassmann.notation.evaluation import derivatives, measures, names, products
from grassmann.notation.evaluation.context import Context, Members
from grassmann.notation.evaluation.indices import whole
from grassmann.notation.scope.meanings import Array, Definition, Field
from grassmann.notation.scope.names import both_ways
from grassmann.notation.scope.spelling import canonical
from grassmann.notation.tree import AVERAGE, BRA, KET, Node
from grassmann.notation.values import arithmetic, arrays, functions, spacetime, variables
from grassmann.notation.values.kinds import (
    Action,
    Tensor,
    Value,
    each,
    element,
    entries,
    is_square,
    kind_of,
)

# Before a bracket with a sum in it, these are more likely numbers than functions.
_MOSTLY_NUMBERS = re.compile("[mMkcJ]|mu|lambda|alpha|beta|kappa|omega|epsilon|hbar")
_HIGHEST_ORDER = 20


def call(node: Node, context: Context) -> Value:
    name, scope = node.text, context.scope
    if isinstance(chosen := context.binding(name), Members):  # a permutation
        k = whole(node.parts[0], context)
        if len(node.parts) > 1 or not 1 <= k <= len(chosen.numbers):
            raise InputError(f"{name} takes one index from 1 to {len(chosen.numbers)}")
        return Element(chosen.numbers[k - 1])
    if name in (KET, BRA):
        return _state(node, context)
    if isinstance(meaning := scope.meaning(name), Definition):
        return names.defined(meaning, [context.value(part) for part in node.parts], context)
    if name == AVERAGE:
        raise InputError("what is this an average over? Define it: `⟨f⟩ := …`")
    if scope.is_known(name) or not functions.is_function(name):
        return _undefined(node, context)
    if scope.has_claims and not scope.document and name in ("gamma", "zeta"):
        scope.reserve_function(name)
    if handler := _HANDLERS.get(functions.ALIASES.get(name, name)):
        return arithmetic.checked(handler(node, context))
    return arithmetic.checked(functions.call(name, [context.value(part) for part in node.parts]))


def _undefined(node: Node, context: Context) -> Value:
    """f(x), or a derivative written as f'(x) or f^(2,1)(x, y)."""
    scope, name, orders = context.scope, node.text, []
    found = re.fullmatch(r"(.+?)(?:('+)|\^\(([0-9]{1,3}(?:,[0-9]{1,3})*)\))", name)
    if found and not scope.is_known(name):
        name, orders = (
            found[1],
            [len(found[2])] if found[2] else list(map(int, found[3].split(","))),
        )
        if sum(orders) > _HIGHEST_ORDER:
            raise InputError(f"a derivative has an order of at most {_HIGHEST_ORDER}")
    arguments = [measures.limit(part, context) for part in node.parts]
    meaning = scope.meaning(name)
    if isinstance(meaning, Field):
        upper = [arithmetic.moved(f, 0, "^") if isinstance(f, Tensor) else f for f in arguments]
        return arithmetic.checked(names.at_point(meaning, entries(*upper), context, orders))
    if isinstance(meaning, Definition) or (
        orders and meaning is None and functions.is_function(name)
    ):
        return _derivative_of_known(node._replace(text=name), orders, context)
    if meaning is None:
        functions.require_plain_call(name, arguments)
        is_number = not orders and _MOSTLY_NUMBERS.fullmatch(canonical(name))
        if is_number and [part.kind for part in node.parts] == ["sum"]:
            raise InputError(
                f"is {name} a function? Declare it with `function {name}`, "
                f"or for a product write {name}*(…)"
            )
        meaning = scope.assume_function(name)
    if not isinstance(meaning, UndefinedFunction):
        raise InputError(both_ways(name))
    return arithmetic.checked(functions.undefined(meaning, arguments, orders))


def _derivative_of_known(node: Node, orders: list[int], context: Context) -> Value:
    if len(node.parts) != 1 or len(orders) != 1:
        raise InputError(f"write this derivative of {node.text} with diff")
    x = sp.Dummy()
    general = node._replace(parts=(Node("name", node.place, text="<x>"),))
    value = variables.differentiate(
        context.bind({"<x>": Element(x)}).value(general), [x] * orders[0]
    )
    return variables.subs(value, Element(x), context.value(node.parts[0]))


def _only(node: Node, context: Context) -> Value:
    return functions.call_checked(node.text, lambda f: context.value(f), node.parts)


def _integrate(node: Node, context: Context) -> Value:
    f, *written = node.parts
    if not written:
        raise InputError("no generator to integrate over: write integrate(f, generators…)")
    measure: list[Any] = []
    generators: list[Value] = []
    for part in written:
        first = context.value(part.parts[0]) if part.kind == "list" and len(part.parts) == 3 else 0
        if isinstance(first, Element) and not first.generators:
            limited = measures.bounds(variables.variable(first), part.parts[1:], context)
            measure += [*variables.generators_of(generators), limited]
            generators = []
        else:
            generators.append(context.value(part))
    measure += variables.generators_of(generators)
    measure_positions([x for x in measure if isinstance(x, Element)])  # It refuses a repeated one.
    return variables.integral(measures.in_order(measure, context)).act(context.value(f))


def _diff(node: Node, context: Context) -> Value:
    f, *written = node.parts
    value = context.value(_with_own_arguments(f, context))
    if len(written) != 1 or written[0].kind == "list":
        return variables.diff(value, *map(context.value, written))
    action = derivatives.by_variable(written[0], context)
    derivatives.require_dependence(action.variables, [f], context, is_call=True)
    return action.act(value)


def _with_own_arguments(f: Node, context: Context) -> Node:
    """After f(θ) := …, the f of ∂f/∂θ is f(θ)."""
    meaning = context.scope.meaning(f.text)
    is_bare = f.kind == "name" and not context.is_argument(f.text)
    if not (is_bare and isinstance(meaning, Definition) and meaning.parameters):
        return f
    return f._replace(kind="call", parts=tuple(f._replace(text=x) for x in meaning.parameters))


def _dot(node: Node, context: Context) -> Value:
    """The derivative by time."""
    point = names.point_of(context.scope.setting("point") or (), context)
    times = [x.body for x in point if len(point) == 1 or str(x) in ("t", "tau", "τ")]
    if len(times) != 1:
        raise InputError("a dot is the derivative by time: declare it, as in `field psi(t)`")
    derivatives.require_dependence(times, node.parts, context)
    return variables.differentiate(_only(node, context), times)


def _vary(node: Node, context: Context) -> Value:
    def by_field(lagrangian: Node, field: Node) -> Value:
        return each(
            lambda f: vary(element(context.value(lagrangian)), variables.variable(f)),
            context.value(field),
        )

    return functions.call_checked(node.text, by_field, node.parts)


def _conjugate(node: Node, context: Context) -> Value:
    scope = context.scope
    real = names.point_of(scope.setting("real") or (), context)
    kind: Literal[1, 2] = 2 if _conjugation(node, context) == "second" else 1

    def conjugate(f: Value) -> Value:
        if isinstance(f, Extension):
            return f.dagger()  # type: ignore[attr-defined]
        held = [x for x in real if kind == 1 or x in element(f).generators]
        return element(f).conjugate(real=held, kind=kind)

    value = each(conjugate, _only(node, context))
    if isinstance(value, Tensor):
        if node.text == "dagger" and len(value.axes) > 1:
            raise InputError(f"the adjoint of {kind_of(value)} is out of reach")
        return Tensor(value.array, spacetime.conjugate_axes(value.axes))
    return (
        arrays.transpose(value)
        if node.text == "dagger" and isinstance(value, np.ndarray)
        else value
    )


def _conjugation(node: Node, context: Context) -> str | None:
    """A document that states the rule for (θη)* or θ** may be stating either."""
    inner = node.parts[0]
    is_rule = node.text == "conjugate" and (inner.kind == "product" or inner.text == "conjugate")
    if is_rule and context.scope.document and context.case.is_claim:
        return context.reading("conjugation")
    return context.scope.conventions.get("conjugation")


def _bracket(node: Node, context: Context) -> Value:
    values = [context.value(part) for part in node.parts]
    if any(isinstance(value, Action) for value in values):
        values = [products.as_operator(part, context) for part in node.parts]
    return functions.call(node.text, values)


def _coefficient(node: Node, context: Context) -> Value:
    arguments = list(map(context.value, node.parts))
    value = functions.call(node.text, arguments)
    f, monomial = map(element, arguments)
    if not value and variables.differentiate(f, monomial.generators) and monomial.generators:
        context.scope.suspect(
            f"coeff is 0, as no term has just {quote(monomial)}: for the components that have "
            f"other generators beside it, write component(…, {quote(monomial)})"
        )
    return value


def _sign(node: Node, context: Context) -> Value:
    if isinstance(chosen := context.binding(node.parts[0].text), Members):
        return Element(sp.LeviCivita(*chosen.numbers))
    return functions.call("sign", [_only(node, context)])


def _modes(context: Context) -> list[Any]:
    scope = context.scope
    declared = [
        n for n in scope.setting("modes") or () if isinstance(scope.meaning(n), op.Operator | Array)
    ]
    return [mode for mode in names.point_of(declared, context) if isinstance(mode, op.Operator)]


def _trace(node: Node, context: Context) -> Value:
    """Of an operator: over the modes that are named after it, or else over all declared ones."""
    inner = node.parts[0]
    is_log = inner.kind == "call" and inner.text in ("log", "ln") and len(node.parts) == 1
    if is_log and is_square(array := _only(inner, context)):  # with no eigenvalues, on one branch
        return functions.call("log", [arrays.determinant(array)])
    value, *modes = map(context.value, node.parts)
    if isinstance(value, Element | op.Operator) and (modes := modes or _modes(context)):
        return op.trace(value, *modes)
    return arrays.trace(_only(node, context))


def _state(node: Node, context: Context) -> Value:
    """|0⟩, occupations such as |10⟩, or a coherent state. A bra is the adjoint of its ket."""
    digits = "".join(part.text if part.kind == "number" else "?" for part in node.parts)
    modes = _modes(context)
    if not modes:
        raise InputError("a ket or a bra needs modes: declare them, as in `mode a`")
    if digits == "0" or (len(digits) == len(modes) and {*digits} <= {"0", "1"}):
        created = [a.dagger() for a, digit in zip(modes, digits, strict=False) if digit == "1"]
        ket = reduce(lambda state, creator: creator * state, reversed(created), op.vacuum(*modes))
    else:
        labels = [context.value(part) for part in node.parts]
        if isinstance(labels[0], Element) and len(node.parts[0].factors) == len(modes) > 1:
            labels[:1] = map(context.value, node.parts[0].factors)  # |ξη⟩
        if node.text == BRA:  # ⟨ξ̄| is another way to write ⟨ξ|.
            labels = [each(_unbarred, label) for label in labels]
        ket = _labelled(labels, modes, context)
    return ket if node.text == KET else ket.dagger()


def _unbarred(label: Value) -> Element:
    found = element(label).generators
    is_barred = found and all("bar" in x.to_ascii() for x in found)
    return label.conjugate() if is_barred else label


def _labelled(labels: Sequence[Value], modes: list[Any], context: Context) -> Any:
    if isinstance(definition := context.scope.meaning(KET), Definition):
        if not isinstance(ket := names.defined(definition, labels, context), op.Ket):
            raise InputError(f"|…⟩ is defined as {kind_of(ket)}, not as a ket")
        return ket
    values = entries(*labels)
    if len(values) != len(modes) or any(element(f).parity != 1 for f in values):
        raise InputError(
            f"a coherent state has one odd label for each mode, not {quote(values)}: "
            "define another with `|ξ⟩ := …`"
        )
    return op.coherent(dict(zip(modes, values, strict=True)))


_HANDLERS: dict[str, Callable[[Node, Context], Value]] = {
    "integrate": _integrate,
    "diff": _diff,
    "dot": _dot,
    "vary": _vary,
    "conjugate": _conjugate,
    "dagger": _conjugate,
    "commutator": _bracket,
    "anticommutator": _bracket,
    "sgn": _sign,
    "coeff": _coefficient,
    "trace": _trace,
}
