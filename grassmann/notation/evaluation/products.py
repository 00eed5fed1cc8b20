"""Products, in which derivatives and differentials act on the factors after them."""

import re
from collections.abc import Sequence
from functools import reduce
from itertools import groupby

import numpy as np

from grassmann.algebra.element import Element
from grassmann.errors import InputError
from grassmann.notation.errors import located
from grassmann.notation.evaluation import derivatives, measures, sums, units
from grassmann.notation.evaluation.context import Context
from grassmann.notation.scope.spelling import canonical
from grassmann.notation.tree import Node
from grassmann.notation.values import arithmetic, variables
from grassmann.notation.values.kinds import Action, Value, entries, is_square, shape_of

# Names that are mostly meant as matrices.
_MATRIX_LIKE = re.compile(r"([A-HJ-Z]|[sS]igma|[gG]amma|tau|epsilon|Lambda|Omega|Delta).*")

Factor = tuple[Node, Value]


def product(node: Node, context: Context) -> Value:
    return units.of_product(node, _applied(_factors(node.parts, context), context), context)


def over(node: Node, context: Context) -> Value:
    body = node.parts[0]
    if node.text != "product":
        return total([(body, inner) for inner in sums.terms(node, context)], context)
    written, terms = _unbracketed(body), list(sums.terms(node, context))
    if _has_no_order(node, context) and len(terms) > 1 and context.reading("order") == "descending":
        terms.reverse()
    if {"differential", "divisor"} == {factor.kind for factor in written}:  # ∏ dθ̄ᵢdθᵢ/2π
        return _multiplied([f for inner in terms for f in _factors(written, inner)])
    factors = [f for inner in terms for f in _factors(body.factors, inner)]
    if not any(isinstance(value, Action) for _, value in factors):
        factors = [(body, inner.value(body)) for inner in terms]
    return _applied(factors, context)


def _unbracketed(node: Node) -> list[Node]:
    if node.kind != "product":
        return [node]
    return [factor for part in node.parts for factor in _unbracketed(part)]


def _has_no_order(node: Node, context: Context) -> bool:
    """∏ᵢdθᵢ, with no limits, says no more than dⁿθ."""
    body, *ranges = node.parts
    is_odd = any(context.scope.is_odd(each.text) for each in body.walk())
    return body.kind == "differential" and is_odd and not any(each.text for each in ranges)


def total(terms: Sequence[tuple[Node, Context]], context: Context) -> Value:
    values = [inner.value(term) for term, inner in terms]
    if any(isinstance(value, Action) for value in values):
        values = [as_operator(term, inner) for term, inner in terms]
    values = units.beside_matrices([term for term, _ in terms], values, context)
    return arithmetic.add(arithmetic.with_units(values) if context.scope.omits_units else values)


def as_operator(node: Node, context: Context) -> Value:
    """Beside an operator, ∂θ is the product of two operators, and not the derivative of θ."""
    with located(node.place):
        if node.kind == "negative":
            return arithmetic.negative(as_operator(node.parts[0], context))
        if node.kind == "sum":
            return arithmetic.add([as_operator(term, context) for term in node.parts])
        if node.kind == "over" and node.text != "product":
            terms = sums.terms(node, context)
            return arithmetic.add([as_operator(node.parts[0], inner) for inner in terms])
        if node.kind == "product":
            return _multiplied(_factors(node.parts, context))
        return context.value(node)


def integral(node: Node, context: Context) -> Value:
    body, *limits = node.parts
    factors = _merged(_factors(measures.with_products_paired(body.factors, context), context))
    places = [k for k, (_, value) in enumerate(factors) if _is_measure(value)]
    if not places:
        if limits or not any(n.kind == "differential" for n in body.walk()):
            raise InputError("expected d and a generator after ∫")
        return _applied(factors, context)
    k = places[0]
    written, measure = factors[k]
    measure = variables.integral(measures.in_order(measure.measure, context))
    if limits:
        measure = measures.with_limits(measure, limits, context)
    before, after = factors[:k], factors[k + 1 :]
    is_last = all(n.kind == "divisor" for n, _ in after)
    if before and (is_last or measures.acts_on(measure, [value for _, value in before])):
        value = measures.from_behind(measure, _applied(before, context), context)
        return _applied([(written, value), *after], context)
    return _applied([*before, (written, measure), *after], context)


def _factors(nodes: Sequence[Node], context: Context) -> list[Factor]:
    found: list[Factor] = []
    for is_measure, run in groupby(nodes, lambda node: node.kind == "differential"):
        if is_measure:
            differentials = list(run)
            with located(differentials[0].place):
                found.append((differentials[0], measures.measure(differentials, context)))
        else:
            found += ((node, context.value(node)) for node in run)
    return found


def _is_measure(value: Value) -> bool:
    return isinstance(value, Action) and bool(value.measure)


def _merged(factors: Sequence[Factor]) -> list[Factor]:
    """Differentials side by side make one integral, which can then take a quick route."""
    found: list[Factor] = []
    for node, value in factors:
        if found and _is_measure(value) and _is_measure(found[-1][1]):
            first, earlier = found.pop()
            found.append((first, variables.integral(earlier.measure + value.measure)))
        else:
            found.append((node, value))
    return found


def _applied(factors: Sequence[Factor], context: Context) -> Value:
    """Each action takes all that follows it. With nothing there, the product is an action."""
    _note_numbers_between_vectors(factors, context)
    tail: list[Factor] = []
    for node, value in reversed(_merged(factors)):
        if isinstance(value, Action) and tail:
            with located(node.place):
                operand = _multiplied(tail[::-1])
                operands = tuple(each for each, _ in reversed(tail))
                if node.kind == "derivative" and not isinstance(operand, Action):
                    derivatives.require_dependence(value.variables, operands, context)
                tail = [(Node("product", node.place, operands), arithmetic.apply(value, operand))]
        else:
            tail.append((node, value))
    return _multiplied(tail[::-1])


def _multiplied(factors: Sequence[Factor]) -> Value:
    def times(product: Value, factor: Factor) -> Value:
        node, value = factor
        with located(node.place):
            result = arithmetic.multiply(product, value)
            if (
                node.kind == "divisor"
                and is_square(value)
                and shape_of(product)
                and entries(result) != entries(arithmetic.multiply(value, product))
            ):
                raise InputError("these matrices do not commute: write the inverse on one side")
            return result

    return reduce(times, factors[1:], factors[0][1]) if factors else Element(1)


def _note_numbers_between_vectors(factors: Sequence[Factor], context: Context) -> None:
    vectors = [k for k, (_, value) in enumerate(factors) if isinstance(value, np.ndarray)]
    for node, _ in factors[vectors[0] : vectors[-1]] if vectors else ():
        is_undeclared = node.kind == "name" and node.text in context.scope.undeclared
        if is_undeclared and _MATRIX_LIKE.fullmatch(canonical(node.text)):
            context.scope.suspect(
                f"{node.text} stands between vectors, but is a number here: "
                f"if it is a matrix, declare it, or define it with :="
            )
