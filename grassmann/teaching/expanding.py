"""An integral or a derivative by its definition: expand, drop, reorder, strike out."""

from collections.abc import Iterator, Sequence
from math import prod
from typing import cast

import sympy as sp

from grassmann.algebra.storage.monomials import mask_of, union
from grassmann.errors import TooLargeError
from grassmann.teaching.board import (
    Exponential,
    Line,
    Operation,
    Product,
    Sum,
    Term,
    Written,
    spell,
)

MOST_PRODUCTS = 5_000
# Past these, like steps are told as one.
_MOST_WRITTEN_OUT = 16
_MOST_TOLD_SINGLY = 4
_MOST_NAMED = 8


def by_expanding(operation: Operation, products: Sequence[Product]) -> Iterator[Line]:
    """The steps after the first, for a sum of products of sums of terms and exponentials."""
    if any(isinstance(factor, Exponential) for each in products for factor in each.items):
        products = list(map(_without_exponentials, products))
        yield Line(
            "Expand the exponential. Each term `t` of the exponent is even, so the terms commute; "
            "and `t² = 0`, so each gives a factor `1 + t`.",
            operation.on(Sum(products)),
        )
    choices = [[_terms_in(factor) for factor in each.items] for each in products]
    count = sum(prod(map(len, factors)) for factors in choices)
    terms = [term for factors in choices for term in _survivors(factors, operation.variables)]
    if count <= _MOST_WRITTEN_OUT:
        yield from _drop_in_turn(operation, choices)
    else:
        yield Line(_summary(operation, count, len(terms)), operation.on(Sum(terms)))
    if not terms:
        yield Line("No term is left, so the result is zero.", Sum([]))
        return
    yield from _reorder(operation, terms)
    yield from _strike_out(operation, [_reordered(operation, term)[0] for term in terms])


def _without_exponentials(product: Product) -> Product:
    factors: list[Written] = []
    for factor in product.items:
        if isinstance(factor, Exponential):
            factors += (Sum([Term(sp.S.One), term]) for term in factor.exponent.items)
        else:
            factors.append(factor)
    return Product(factors)


def _terms_in(factor: Written) -> Sequence[Term]:
    """Once the exponentials are gone, each factor is a sum of terms."""
    return cast(Sequence[Term], cast(Sum, factor).items)


def _survivors(factors: Sequence[Sequence[Term]], variables: Sequence[int]) -> list[Term]:
    """The products that hold each variable, and no generator twice."""
    to_come = [0]
    for factor in reversed(factors):
        to_come.append(to_come[-1] | union(mask_of(term.order) for term in factor))
    wanted = mask_of(variables)
    partial = [] if wanted & ~to_come.pop() else [(0, Term(sp.S.One))]
    for factor in factors:
        needed = wanted & ~to_come.pop()
        masks = [(mask_of(term.order), term) for term in factor if not term.repeated()]
        grown = []
        for held, left in partial:
            grown += [
                (held | mask, left.times(term))
                for mask, term in masks
                if not held & mask and not needed & ~(held | mask)
            ]
            if len(grown) > MOST_PRODUCTS:
                raise TooLargeError(
                    f"this is too large to explain: it takes over {MOST_PRODUCTS:,} products. "
                    "Explain a smaller case, or complete the square if it is Gaussian"
                )
        partial = grown
    return [term for _, term in partial]


def _summary(operation: Operation, count: int, left: int) -> str:
    total = f"{count:,}" if count < 10**12 else f"about {sp.Float(count, 2)}"
    return (
        f"Multiply out. Of the {total} products, {left:,} "
        f"{'survives' if left == 1 else 'survive'}. Each of the others holds a generator twice, "
        f"whose square is 0, or lacks a variable, and {_why_lacking_vanishes(operation)}."
    )


def _why_lacking_vanishes(operation: Operation) -> str:
    noun = "integral" if operation.kind == "integral" else "derivative"
    return f"the {noun} of a constant is 0"


def _drop_in_turn(
    operation: Operation, choices: Sequence[Sequence[Sequence[Term]]]
) -> Iterator[Line]:
    terms = [term for factors in choices for term in _all_products(factors)]
    if any(len(factors) > 1 for factors in choices):
        yield Line("Multiply out, keeping the order of the factors.", operation.on(Sum(terms)))
    twice = dict.fromkeys(g for term in terms for g in term.repeated())
    if twice:
        kept = [term for term in terms if not term.repeated()]
        squares = " = ".join(f"{spell([g])}²" for g in twice)
        rule = f"Drop {_terms(len(terms) - len(kept))} with a generator twice: `{squares} = 0`."
        yield Line(rule, operation.on(Sum(terms := kept)))
    lacking = [g for g in operation.variables if any(g not in term.order for term in terms)]
    if lacking:
        kept = [term for term in terms if set(operation.variables) <= set(term.order)]
        missing = (
            f"without `{spell(lacking)}`"
            if len(lacking) == 1
            else f"lacking one of `{spell(lacking, ', ')}`"
        )
        rule = f"Drop {_terms(len(terms) - len(kept))} {missing}: "
        yield Line(f"{rule}{_why_lacking_vanishes(operation)}.", operation.on(Sum(kept)))


def _all_products(factors: Sequence[Sequence[Term]]) -> list[Term]:
    terms = [Term(sp.S.One)]
    for factor in factors if all(factors) else [[]]:
        terms = [left.times(right) for left in terms for right in factor]
    return terms


def _reordered(operation: Operation, term: Term) -> tuple[Term, list[tuple[int, list[int]]]]:
    """The term with the variables next to the operator, and the generators that each passed."""
    mirror = -1 if operation.kind == "right" else 1
    order, moves = list(term.order[::mirror]), []
    for place, variable in enumerate(reversed(operation.variables)):
        now = order.index(variable)
        if now > place:
            moves.append((variable, order[place:now][::-1]))
            order.insert(place, order.pop(now))
    sign = (-1) ** _swaps(moves)
    return Term(sign * term.coefficient, tuple(order[::mirror])), moves


def _swaps(moves: list[tuple[int, list[int]]]) -> int:
    return sum(len(passed) for _, passed in moves)


def _reorder(operation: Operation, terms: list[Term]) -> Iterator[Line]:
    terms = list(terms)
    done = [_reordered(operation, term) for term in terms]
    waiting = [i for i, (_, moves) in enumerate(done) if moves]
    singly = len(waiting) if len(waiting) <= _MOST_TOLD_SINGLY else 2
    for i in waiting[:singly]:
        new, moves = done[i]
        swaps = _swaps(moves)
        passes = "; ".join(
            f"`{spell([g])}` passes "
            f"`{spell(passed, ', ') if swaps <= _MOST_NAMED else len(passed)}`"
            for g, passed in moves
        )
        rule = (
            f"Reorder `{spell(terms[i].order)}` to `{spell(new.order)}`: {passes}. That is "
            f"{swaps} swap{'s' * (swaps > 1)}, so the sign {'changes' if swaps % 2 else 'stays'}."
        )
        terms[i] = new
        yield Line(rule, operation.on(Sum(list(terms))))
    if rest := waiting[singly:]:
        odd = sum(_swaps(done[i][1]) % 2 for i in rest)
        rule = (
            f"Reorder the other {_terms(len(rest))} alike. The number of swaps is odd for {odd:,}, "
            f"which change sign, and even for {len(rest) - odd:,}."
        )
        yield Line(rule, operation.on(Sum([new for new, _ in done])))


def _strike_out(operation: Operation, terms: list[Term]) -> Iterator[Line]:
    """Each variable stands next to its own operator by now."""
    kind, variables = operation
    at_once = 1 if len(variables) <= _MOST_TOLD_SINGLY else len(variables)
    while variables:
        variables, struck = variables[:-at_once], variables[-at_once:][::-1]
        kept = slice(None, -at_once) if kind == "right" else slice(at_once, None)
        terms = [Term(term.coefficient, term.order[kept]) for term in terms]
        g = spell(struck[:1])
        verb, fact = {
            "integral": ("Integrate over", f"∫d{g} {g} = 1"),
            "left": ("Differentiate by", f"∂{g}/∂{g} = 1"),
            "right": ("Differentiate from the right by", f"∂{g}/∂{g} = 1"),
        }[kind]
        turn, so_on = (" in turn", ", and so on") if at_once > 1 else ("", "")
        rule = f"{verb} `{spell(struck, ', ')}`{turn}: `{fact}`{so_on}."
        yield Line(rule, Operation(kind, variables).on(Sum(terms)))


def _terms(count: int) -> str:
    return f"{count:,} term{'s' * (count != 1)}"
