"""Products of sparse sums of monomials: one, or a chain of them, within the limits.

The size of a result is hard to know ahead, since terms merge and vanish. So work whose upper
bound is past the limit is started anyway, and is refused once it has filled a small share of it.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from math import prod
from typing import NamedTuple

from grassmann.algebra.bounds.limits import allowed_memory, check_memory, check_steps
from grassmann.algebra.rings import Coefficient, Coefficients, Polynomials, Ring
from grassmann.algebra.storage.monomials import (
    crossings_as_left,
    crossings_as_right,
    product_sign,
    union,
)
from grassmann.algebra.storage.wide import (
    Numbering,
    bytes_per_term,
    pruned,
    table,
    table_like,
    would_collide,
)

TRIAL_SHARE = 1 / 32
# Generators are numbered afresh if that saves this many bits, and takes this few shifts.
_SHORT_MASK, _FEW_RUNS = 480, 8
# With this many monomials, a quick refusal is worth more than the full estimate.
_LONG_REHEARSAL = 20_000
# The last steps are taken as one if they have this few products, and the polynomials are this long.
_FUSED_STEPS, _MOST_FUSED_PRODUCTS, _LONG_POLYNOMIAL = 3, 2000, 100

_Pairs = Iterable[tuple[int, Coefficient]]


class Step(NamedTuple):
    """Multiply by a factor on the right, and keep the terms that hold all of `required`."""

    factor: Coefficients
    required: int = 0


class _Size(NamedTuple):
    """What is known ahead of the terms along a chain."""

    most_terms: int = 0
    bytes_each: int = 0
    is_wide: bool = False

    def check(self, terms_so_far: int) -> None:
        if terms_so_far * self.bytes_each > TRIAL_SHARE * allowed_memory():
            check_memory(self.most_terms, self.bytes_each)


_SMALL = _Size()


def multiply(
    left: Coefficients, right: Coefficients, required: int = 0, size: _Size = _SMALL
) -> Coefficients:
    """The terms of left·right that hold every required generator. Zeros are not dropped."""
    if len(right) <= len(left):
        return _multiply(right.items(), crossings_as_right, left, required, size)
    return _multiply(left.items(), crossings_as_left, right, required, size)


def multiply_chain(
    ring: Ring, start: Coefficients, steps: Sequence[Step], most_terms: int
) -> Coefficients:
    """Take each step in turn. `most_terms` bounds the number of monomials along the way."""
    support = union(start) | union(union(step.factor) for step in steps)
    # Where generators are integrated as they come, the terms differ in few bits and hash well.
    is_wide = not any(step.required for step in steps) and would_collide(most_terms, [support])
    size = _Size(most_terms, bytes_per_term(support), is_wide)
    has_gaps = support.bit_length() > 2 * support.bit_count() + _SHORT_MASK
    if not has_gaps or len(numbering := Numbering(support)) > _FEW_RUNS:
        return _chain(ring, start, steps, size)

    def renumbered(terms: Coefficients, convert: Callable[[int], int]) -> Coefficients:
        return table_like(terms, zip(map(convert, terms), terms.values(), strict=True))

    narrow = numbering.narrow
    steps = [Step(renumbered(factor, narrow), narrow(required)) for factor, required in steps]
    return renumbered(_chain(ring, renumbered(start, narrow), steps, size), numbering.widen)


def _chain(ring: Ring, start: Coefficients, steps: Sequence[Step], size: _Size) -> Coefficients:
    if isinstance(ring, Polynomials):
        _check_polynomials(ring, start, steps, size)
    terms = start
    terms_to_come = sum(len(step.factor) for step in steps)
    for done, (factor, required) in enumerate(steps):
        check_steps(len(terms) * terms_to_come)
        if len(steps) - done == _FUSED_STEPS and _only_appends(ring, terms, steps[done:]):
            return pruned(ring, _fused(terms, steps[done:], size))
        terms = pruned(ring, multiply(terms, factor, required, size))
        terms_to_come -= len(factor)
        if ring.variables:
            check_memory(sum(map(ring.length, terms.values())), len(ring.variables) + 16)
    return terms


def _multiply(
    few: _Pairs, crossings: Callable[[int], int], many: Coefficients, required: int, size: _Size
) -> Coefficients:
    product = table(is_wide=True) if size.is_wide else {}
    for mask, factor in few:
        crossed = crossings(mask)
        signed = (factor, -factor)
        adds_in_place = hasattr(factor, "iadd")  # FLINT can, and the sums here are our own.
        # One test finds the partners that avoid this monomial and bring what it lacks.
        watched, wanted = mask | required, required & ~mask
        for other, value in many.items():
            if other & watched == wanted:
                term = value * signed[(other & crossed).bit_count() & 1]
                joined = other | mask
                earlier = product.get(joined)
                if earlier is None:
                    product[joined] = term
                elif adds_in_place:
                    earlier.iadd(term)
                else:
                    product[joined] = earlier + term
        if size is not _SMALL:
            size.check(len(product))
    return product


def _only_appends(ring: Ring, terms: Coefficients, steps: Sequence[Step]) -> bool:
    """Whether each factor brings single terms in symbols that FLINT sorts before all earlier ones.

    So it is for the rows of a generic matrix. No two products then merge.
    """
    if not (
        isinstance(ring, Polynomials)
        and all(step.required and max(map(len, step.factor.values())) == 1 for step in steps)
        and prod(len(step.factor) for step in steps) <= _MOST_FUSED_PRODUCTS
        and sum(map(len, terms.values())) > _LONG_POLYNOMIAL * len(terms)
    ):
        return False
    used = [ring.used_variables(each.values()) for each in (terms, *(s.factor for s in steps))]
    return all(later and earlier and max(later) < min(earlier) for earlier, later in pairwise(used))


def _fused(terms: Coefficients, steps: Sequence[Step], size: _Size) -> Coefficients:
    """Several steps as one, in the order of the result, so that each term is written just once."""
    *earlier, last = (
        sorted(step.factor.items(), key=lambda pair: pair[1].monomial(0), reverse=True)
        for step in steps
    )
    for factor in reversed(earlier):
        last = [
            (mask | later, value * later_value * product_sign(mask, later))
            for later, later_value in last
            for mask, value in factor
            if not mask & later
        ]
    required = union(step.required for step in steps)
    lacking = required & ~union(terms)
    useful = (pair for pair in last if pair[0] & lacking == lacking)
    return _multiply(useful, crossings_as_right, terms, required, size)


def _check_polynomials(
    ring: Polynomials, start: Coefficients, steps: Sequence[Step], size: _Size
) -> None:
    """Rehearse the chain with each polynomial's length in its place, which is far cheaper."""
    factors = [start.values(), *(step.factor.values() for step in steps)]
    if prod(sum(map(len, values)) for values in factors) * ring.bytes_per_term < allowed_memory():
        return
    longest = ring.most_terms(factors)
    if longest * size.most_terms * ring.bytes_per_term < allowed_memory():
        return
    lengths = {mask: len(value) for mask, value in start.items()}
    peak = 0
    for factor, required in steps:
        check_steps(len(lengths) * len(factor))
        grown: dict[int, int] = defaultdict(int)
        for mask, value in factor.items():
            watched, wanted, length = mask | required, required & ~mask, len(value)
            for other, other_length in lengths.items():
                if other & watched == wanted:
                    grown[other | mask] += length * other_length
            size.check(len(grown))
        lengths = {mask: min(length, longest) for mask, length in grown.items()}
        peak = max(peak, sum(lengths.values()))
        if len(lengths) > _LONG_REHEARSAL:
            check_memory(peak, ring.bytes_per_term)
    check_memory(peak, ring.bytes_per_term)
