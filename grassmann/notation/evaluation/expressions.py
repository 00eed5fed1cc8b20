"""Evaluating a whole expression, and making a definition."""

from collections.abc import Iterator
from contextlib import contextmanager

from grassmann.algebra.bounds.effort import bounded
from grassmann.errors import InputError
from grassmann.notation.errors import ParseError, ParseLimitError, ParseRangeError, located
from grassmann.notation.evaluation import names, nodes
from grassmann.notation.evaluation.context import Case, Context
from grassmann.notation.evaluation.indices import is_letter
from grassmann.notation.evaluation.repetition import mentions, with_sums
from grassmann.notation.evaluation.resolution import resolve
from grassmann.notation.evaluation.scripts import as_indices, spelled
from grassmann.notation.scope import Scope
from grassmann.notation.scope.choices import CONVENTIONS
from grassmann.notation.scope.meanings import Definition
from grassmann.notation.scope.ranges import Size
from grassmann.notation.scope.spelling import canonical
from grassmann.notation.sizes import text_limits
from grassmann.notation.tree import Node, Place
from grassmann.notation.values.kinds import Value, entries, shape_of

_SECONDS = 5


def context_for(scope: Scope, case: Case | None = None) -> Context:
    return Context(scope, case or Case(), nodes.value)


@contextmanager
def within_limits(place: Place) -> Iterator[None]:
    """All that one expression or one claim may cost."""
    with located(place), bounded(_SECONDS, "evaluating it"), text_limits():
        yield


def evaluate(node: Node, scope: Scope) -> Value:
    """The value of an expression. It must be the same under all readings that give it one."""
    context = context_for(scope)
    readings = context.case.readings
    with within_limits(node.place):
        value, first = _single(node, context), readings.taken()
        while readings.advance(lambda convention: convention not in ("i", "e", "repeated")):
            try:
                other = _single(node, context)
            except ParseLimitError:
                raise
            except ParseError:
                continue
            if shape_of(other) != shape_of(value) or entries(other) != entries(value):
                raise InputError(_two_readings(first, readings.taken()))
    return value


def _single(node: Node, context: Context) -> Value:
    with located(node.place):
        (tree,), free = with_sums([resolve(node, context)], context)
        if free:
            raise InputError(f"the index {free[0]} is free: sum over it, or give it a number")
        value = context.value(tree)
        for key, (options, _) in context.case.values.made.items():
            if len(options) > 1:
                name = key.name if isinstance(key, Size) else key.whole
                cause = f"one value needs one size, as in `size {name} 2`, and one way to split it"
                raise InputError(cause)
    return value


def _two_readings(first: dict[str, str], second: dict[str, str]) -> str:
    key = next(key for key in first if first[key] != second.get(key, first[key]))
    choices = (
        f"`convention {key} {choice}` if {CONVENTIONS[key].readings[choice]}"
        for choice in (first[key], second[key])
    )
    return f"this can be read in two ways: declare {', or '.join(choices)}"


def define(target: Node, body: Node, scope: Scope) -> None:
    """Give a meaning to a name, which may have arguments in brackets, and letters as indices."""
    context = context_for(scope.frozen(), Case(is_claim=scope.has_claims))
    with within_limits(target.place):
        name, definition = _definition(target, body, context)
        while not definition.parameters:
            try:
                with located(target.place):
                    definition.sample = names.defined(definition, [], context)
                break
            except ParseRangeError:
                if not context.case.values.advance():
                    raise
        scope.bind(name, definition)


def _definition(target: Node, body: Node, context: Context) -> tuple[str, Definition]:
    arguments: list[Node] = []
    head, indices, heights = target, [], ""
    if head.kind == "product" and len(head.parts) == 2:  # D_α(f)
        head, *arguments = head.parts
    if head.kind == "power":
        head, upper = head.parts
        indices = as_indices([upper], 0, context)
        heights = "^" * len(indices)
    if head.kind == "indexed":
        head, *lower = head.parts
        indices += as_indices(lower, 0, context)
        heights = heights.ljust(len(indices), "_")
    arguments += head.parts
    is_scripted = head.kind == "name" and (indices or not arguments)
    if not (is_scripted or head.kind == "call") or any(part.kind != "name" for part in arguments):
        raise InputError("only a name can be defined, with names for its arguments and indices")
    letters = tuple(canonical(index.text) for index in indices if is_letter(index, context))
    parameters = tuple(canonical(part.text) for part in arguments)
    if len({*parameters}) < len(parameters):
        raise InputError("each argument needs a name of its own")
    definition = Definition(body, context.scope, parameters, letters, heights)
    if len({*letters}) == len(indices) and _are_used(definition, context):
        return head.text, definition
    if parameters or "^" in heights:
        raise InputError("each index in this name must be a letter that the definition uses")
    return spelled(target), Definition(body, context.scope)


def _are_used(definition: Definition, context: Context) -> bool:
    if not definition.indices:
        return True
    inner = context.bind(dict.fromkeys(definition.parameters, 0))
    body = resolve(definition.body, inner)
    used = [index for node in body.walk() if node.kind == "indexed" for index in node.parts[1:]]
    return all(
        context.scope.setting(f"index {letter}") or any(mentions(i, {letter}) for i in used)
        for letter in definition.indices
    )
