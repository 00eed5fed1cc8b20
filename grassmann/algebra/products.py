"""Products of sparse sums of monomials: one, or a chain of them, within the limits.

The size of a result is hard to know ahead, since terms merge and vanish. So work whose upper
bound is past the limit is started anyway, and is refused once it has filled a small share of it.
"""

from collections import defaultdict
from collections.abc import Sequence
from math import prod
from typing import NamedTuple

from grassmann.algebra.limits import BYTES_PER_TERM, allowed_memory, check_memory, check_steps
from grassmann.algebra.monomials import crossings_as_left, crossings_as_right
from grassmann.algebra.rings import Coefficients, Polynomials, Ring

_TRIAL_SHARE = 1 / 32


class Step(NamedTuple):
    """Multiply by a factor on the right, and keep the terms that hold all of `required`."""

    factor: Coefficients
    required: int = 0


def multiply(
    left: Coefficients, right: Coefficients, required: int = 0, most_terms: int = 0
) -> Coefficients:
    """The terms of left·right that hold every required generator. Zeros are not dropped."""
    few, many, crossings = left, right, crossings_as_left
    if len(right) <= len(left):
        few, many, crossings = right, left, crossings_as_right
    product: Coefficients = {}
    for mask, factor in few.items():
        crossed = crossings(mask)
        signed = (factor, -factor)
        # One test finds the partners that avoid this monomial and bring what it lacks.
        watched, wanted = mask | required, required & ~mask
        for other, value in many.items():
            if other & watched == wanted:
                term = value * signed[(other & crossed).bit_count() & 1]
                joined = other | mask
                earlier = product.get(joined)
                product[joined] = term if earlier is None else earlier + term
        if most_terms:
            _check_trial(len(product), most_terms)
    return product


def multiply_chain(
    ring: Ring, start: Coefficients, steps: Sequence[Step], most_terms: int
) -> Coefficients:
    """Take each step in turn. `most_terms` bounds the number of monomials along the way."""
    if isinstance(ring, Polynomials):
        _check_polynomials(ring, start, steps, most_terms)
    terms = start
    terms_to_come = sum(len(step.factor) for step in steps)
    for factor, required in steps:
        check_steps(len(terms) * terms_to_come)
        terms = ring.prune(multiply(terms, factor, required, most_terms))
        terms_to_come -= len(factor)
        if ring.variables:
            check_memory(sum(map(ring.length, terms.values())), len(ring.variables) + 16)
    return terms


def _check_trial(terms_so_far: int, most_terms: int) -> None:
    if terms_so_far * BYTES_PER_TERM > _TRIAL_SHARE * allowed_memory():
        check_memory(most_terms)


def _check_polynomials(
    ring: Polynomials, start: Coefficients, steps: Sequence[Step], most_terms: int
) -> None:
    """Rehearse the chain with each polynomial's length in its place, which is far cheaper."""
    factors = [start.values(), *(step.factor.values() for step in steps)]
    if prod(sum(map(len, values)) for values in factors) * ring.bytes_per_term < allowed_memory():
        return
    longest = ring.most_terms(factors)
    if longest * most_terms * ring.bytes_per_term < allowed_memory():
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
            _check_trial(len(grown), most_terms)
        lengths = {mask: min(length, longest) for mask, length in grown.items()}
        peak = max(peak, sum(lengths.values()))
    check_memory(peak, ring.bytes_per_term)
