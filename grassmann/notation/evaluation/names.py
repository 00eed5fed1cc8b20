"""The values of names: declared, defined, built in, or taken for symbols."""

import re
from collections.abc import Sequence
from itertools import product
from math import prod
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import UndefinedFunction

from grassmann.algebra.element import Element
from grassmann.algebra.fields import Field as OddField
from grassmann.algebra.generators import generator
from grassmann.algebra.storage.names import Name
from grassmann.errors import InputError
from grassmann.notation.errors import OutOfRangeError
from grassmann.notation.evaluation.context import Context, Letter, Members
from grassmann.notation.evaluation.indices import space_of
from grassmann.notation.evaluation.repetition import with_sums
from grassmann.notation.evaluation.resolution import resolve
from grassmann.notation.scope.meanings import (
    ANYWHERE,
    Array,
    Complex,
    Coordinates,
    Definition,
    Entry,
    Field,
)
from grassmann.notation.scope.names import both_ways
from grassmann.notation.scope.spelling import canonical
from grassmann.notation.sizes import spend
from grassmann.notation.tree import Node
from grassmann.notation.values import arithmetic, functions, spacetime, variables
from grassmann.notation.values.kinds import (
    Action,
    Axis,
    Tensor,
    Value,
    array_of,
    axes_of,
    element,
    entries,
    plain_space,
    with_axes,
)

# Written without brackets, as in `exp a`, these would pass for symbols in a product.
_NEVER_SYMBOLS = re.compile("exp|log|ln|sqrt|(sin|cos|tan)h?|det|[tT]r|Pf|Ber|integrate|diff")
_WORK_OF_AN_ENTRY = 20


def named(node: Node, context: Context) -> Value:
    name, scope = node.text, context.scope
    if (value := _bound(name, context)) is not None:
        return value
    meaning = scope.meaning(name)
    if meaning is not None:
        return _declared(name, meaning, context)
    key = canonical(name)
    if key in scope.ranges:
        return Element(len(context.span(key)))
    if scope.is_spacetime(key) and key not in ("g", "eta", "epsilon"):
        return _box(context) if key == "Box" else constant(key, context)
    if _NEVER_SYMBOLS.fullmatch(name):
        raise InputError(f"{name} is a function: write {name}(…)")
    if scope.document and name == "I":
        return Element(1)
    if (name == "i" and is_imaginary(context)) or (name == "e" and is_euler(context, is_bare=True)):
        return Element(sp.I if name == "i" else sp.E)
    return scope.assume_symbol(name)


def constant(name: str, context: Context) -> Tensor:
    return spacetime.constant(name, context.reading("metric"))


def is_imaginary(context: Context, *, reverse: bool = False) -> bool:
    """Outside claims and LaTeX, i and e are symbols, so that what is printed reads back."""
    is_open = context.case.is_claim or context.scope.document or "i" in context.scope.conventions
    return is_open and context.reading("i", reverse=reverse) == "imaginary"


def is_euler(context: Context, *, is_bare: bool) -> bool:
    is_open = context.case.is_claim or context.scope.document or "e" in context.scope.conventions
    return is_open and context.reading("e", reverse=is_bare) == "euler"


def _bound(name: str, context: Context) -> Value | None:
    value = context.binding(name)
    if isinstance(value, Members):
        raise InputError(f"{name} is a set of indices, and has no value")
    if isinstance(value, Letter):
        may_be_imaginary = name == "i" and "<counting>" not in context.bound
        if value.is_hidden or (may_be_imaginary and is_imaginary(context, reverse=True)):
            return None
        return Element(value.number)
    if value is None and (key := canonical(name)).endswith("bar"):
        partner = context.bound.get(key.removesuffix("bar"))
        return partner.conjugate() if isinstance(partner, Element) else None
    return value


def _declared(name: str, meaning: Any, context: Context) -> Value:
    match meaning:
        case Array():
            spans = [context.span(axis) for axis in meaning.axes]
            return context.remembering((meaning, *spans), lambda: _array(meaning, spans))
        case Entry(array, indices):
            if any(k not in context.span(a) for k, a in zip(indices, array.axes, strict=True)):
                raise OutOfRangeError(f"{name} is past the size of {array.name}")
            return array.element(*indices)
        case Definition(parameters=()):
            return context.remembering(meaning, lambda: defined(meaning, [], context))
        case Definition(parameters=(_,)):
            return Action(lambda f: defined(meaning, [f], context), _variables_in(meaning, context))
        case Field(point=point) if point == ANYWHERE:
            raise InputError(f"{name} is a field, and needs its point: write {name}(…)")
        case Field():
            return at_point(meaning, point_of(meaning.point, context), context)
        case Coordinates():
            return spacetime.tensor(
                meaning.symbols(), Axis(spacetime.space(context.reading("metric")), "^")
            )
        case Complex():
            x, y = meaning.symbols()
            return Element(x + sp.I * y)
        case Definition() | UndefinedFunction():
            raise InputError(both_ways(name))
        case sp.Basic():
            raise InputError(f"{name} needs its indices, as in {name}[0, 1]")
    return meaning


def _array(array: Array, spans: list[range]) -> Value:
    spend(_WORK_OF_AN_ENTRY * prod(map(len, spans)))
    values = np.empty([len(span) for span in spans], object)
    for place, indices in zip(np.ndindex(values.shape), product(*spans), strict=True):
        values[place] = array.element(*indices)
    return values


def point_of(names: Sequence[str], context: Context) -> list[Element]:
    """The coordinates and generators that these names stand for, one by one."""
    found: list[Element] = []
    for name in names:
        meaning = context.scope.meaning(name)
        if isinstance(meaning, Coordinates):
            found += map(Element, meaning.symbols())
        elif meaning is None:
            raise InputError(f"{name} is no longer declared")
        else:
            found += entries(_declared(name, meaning, context))
    return found


def at_point(
    field: Field, point: Sequence[Value], context: Context, orders: Sequence[int] = ()
) -> Value:
    """A function, a field or a spinor at a point, or a derivative of it there."""
    count = len(point if field.point == ANYWHERE else point_of(field.point, context))
    if len(point) != count:
        shown = field.name.ascii() if isinstance(field.name, Name) else field.name
        raise InputError(f"{shown} depends on {count} coordinate(s), not on {len(point)}")
    if not isinstance(name := field.name, Name):
        return functions.undefined(sp.Function(name), point, orders)

    def component(name: Name) -> Element:
        odd = OddField(name).derivative(*orders) if any(orders) else OddField(name)
        return odd(*map(element, point)) if point else generator(name)

    if field.keyword == "field":
        return component(name)
    is_barred = name.barred and field.keyword == "spinor"
    gap = "_" * name.suffix[-1:].isdigit()
    pair = [
        component(name._replace(barred=is_barred, suffix=f"{name.suffix}{gap}{k}")) for k in (1, 2)
    ]
    if field.keyword == "spinor":
        return spacetime.weyl(pair, is_dotted=is_barred)
    return spacetime.majorana(pair, is_barred=name.barred)


def _box(context: Context) -> Action:
    if not (name := context.scope.setting("coordinates")):
        raise InputError("□ needs coordinates: declare `coordinates x`")
    metric = spacetime.space(context.reading("metric")).raising
    by = [variables.derivative(x.body) for x in point_of([name], context)]
    twice = (arithmetic.multiply(each, each) for each in by)
    return arithmetic.add(
        [arithmetic.multiply(Element(metric[m][m]), d) for m, d in enumerate(twice)]
    )


def defined(definition: Definition, arguments: Sequence[Value], context: Context) -> Value:
    """The value of a definition. With indices, it is the array of all its entries."""
    if len(arguments) != len(definition.parameters):
        raise InputError(f"wrong number of arguments: expected {', '.join(definition.parameters)}")
    inner = context.inside(
        definition.scope, dict(zip(definition.parameters, arguments, strict=True))
    )
    trial = inner.bind(dict.fromkeys(definition.indices, Letter(1, plain_space(1))))
    (body,), free = with_sums([resolve(definition.body, trial)], trial)
    if free:
        raise InputError(f"the index {free[0]} is free in this definition, but not in its name")
    if not definition.indices:
        return inner.value(body)
    spaces = [space_of(letter, [body], inner) for letter in definition.indices]
    values = []
    for numbers in product(*(space.span for space in spaces)):
        letters = zip(definition.indices, numbers, spaces, strict=True)
        bound = {name: free_letter(name, Letter(k, space), inner) for name, k, space in letters}
        values.append(inner.bind(bound).value(body))
    array = np.stack([array_of(arithmetic.at_heights(v, axes_of(values[0]))) for v in values])
    shape = [len(space.span) for space in spaces]
    axes = (*map(Axis, spaces, definition.heights), *axes_of(values[0]))
    return with_axes(array.reshape(*shape, *array.shape[1:]), axes)


def free_letter(name: str, letter: Letter, context: Context) -> Letter:
    """Outside subscripts a free index is its number, as in (−1)ᵏ, unless it has another use."""
    is_taken = context.scope.is_known(name) or bool(letter.space.name)
    return letter._replace(is_hidden=is_taken)


def _variables_in(definition: Definition, context: Context) -> frozenset[Any]:
    """All that a definition with one argument could act by: the variables that it names."""
    found: set[Any] = set()
    inner = context.inside(definition.scope, {})
    for node in definition.body.walk():
        if node.kind not in ("name", "call") or canonical(node.text) in definition.parameters:
            continue
        meaning = inner.scope.meaning(node.text)
        if isinstance(meaning, Definition):
            found |= _variables_in(meaning, inner)
        elif isinstance(meaning, Element | Array | Entry | Coordinates) or (
            isinstance(meaning, Field) and not meaning.point
        ):
            values = entries(_declared(node.text, meaning, inner))
            found.update(variables.variable(f) for f in values if variables.is_variable(f))
        elif meaning is None and node.kind == "name" and node.text not in ("i", "e", "I"):
            found.add(sp.Symbol(node.text))
    if coordinates := inner.scope.setting("coordinates"):
        found.update(map(variables.variable, point_of([coordinates], inner)))
    return frozenset(found)
