"""Integrate while multiplying, with no division and no determinant.

Even terms commute, so e^S is a product of small factors. Once the last factor with some
generator is in, every term that lacks that generator can be dropped: its integral is zero.
"""

from collections import defaultdict
from itertools import takewhile
from math import prod

from grassmann.algebra.bounds.limits import check_memory
from grassmann.algebra.rings import Coefficients, Ring
from grassmann.algebra.storage.monomials import mask_of, ordered_product, positions, union
from grassmann.algebra.storage.products import Step, multiply_chain
from grassmann.algebra.storage.terms import ONE, Terms
from grassmann.calculus.elimination.ordering import NARROW, Order, choose_order
from grassmann.calculus.integrand import Integrand
from grassmann.calculus.unbounded import finished, working_ring

# A wider factor is a sum of observables: it multiplies the work by its length in any order.
_WIDEST_LOCAL_FACTOR = 16
_FAR_TOO_WIDE = 36


def plan(integrand: Integrand, measure: list[int]) -> Order:
    supports = [factor.support() for factor in integrand.commuting]
    local = [support for support in supports if support.bit_count() <= _WIDEST_LOCAL_FACTOR]
    return choose_order([*integrand.action.by_mask, *local], mask_of(measure))


def repetitions(integrand: Integrand) -> int:
    """How many times over the work of `plan` is done, for the factors that it leaves out."""
    wide = (f for f in integrand.commuting if f.support().bit_count() > _WIDEST_LOCAL_FACTOR)
    return len(integrand.first) * prod(map(len, wide))


def eliminate(integrand: Integrand, measure: list[int], order: Order) -> Terms:
    first = integrand.first
    ring = working_ring(integrand.pieces())
    factors = _factors_in_order(integrand, ring, order.generators)

    # From the last factor back: a generator is required at the last step that can bring it.
    steps, wanting = [], mask_of(measure)
    for factor in reversed(factors):
        steps.append(Step(factor, wanting & union(factor)))
        wanting &= ~union(factor)
    steps.reverse()
    # The measure's sign goes in here, where it does not take a copy of a long result.
    mask, sign = ordered_product(reversed(measure))
    start = (first if sign > 0 else -first).where(lambda m: m & wanting == wanting).within(ring)

    most_terms = 2**order.widest * repetitions(integrand)
    if order.widest > _FAR_TOO_WIDE and not ring.variables:
        # If the terms fill the narrow start, waiting for them to fill the memory is needless.
        early = mask_of(order.generators[: order.narrow])
        first_steps = list(takewhile(lambda step: union(step.factor) & early, steps))
        if len(multiply_chain(ring, start, first_steps, most_terms)) > 2**NARROW // 8:
            check_memory(most_terms)
    return finished(ring, multiply_chain(ring, start, steps, most_terms)).strip(mask)


def _factors_in_order(integrand: Integrand, ring: Ring, order: list[int]) -> list[Coefficients]:
    turn = {position: i for i, position in enumerate(order)}

    def first_turn(support: int) -> int:
        return min(turn.get(position, len(turn)) for position in positions(support))

    # Terms that share a generator multiply to zero, so e^(their sum) is 1 + their sum.
    groups: dict[int, Coefficients] = defaultdict(ONE.within(ring).copy)
    for mask, value in integrand.action.within(ring).items():
        groups[first_turn(mask)][mask] = value
    timed = [(first_turn(factor.support()), factor.within(ring)) for factor in integrand.commuting]
    return [factor for _, factor in sorted([*timed, *groups.items()], key=lambda pair: pair[0])]
