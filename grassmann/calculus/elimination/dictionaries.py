"""A plan run on dictionaries, in any ring. The kernels do the same on arrays."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from math import inf, prod

from grassmann.algebra.bounds.limits import (
    BYTES_PER_TERM,
    allowed_memory,
    check_memory,
    check_steps,
)
from grassmann.algebra.rings import Coefficients, Polynomials, Ring
from grassmann.algebra.storage.monomials import crossings_as_right, positions
from grassmann.algebra.storage.products import TRIAL_SHARE
from grassmann.algebra.storage.terms import ONE
from grassmann.calculus.elimination.plans import Plan, Step

_LOW_BITS = 2**8 - 1


def fold(
    plan: Plan, most_pairs: float = inf, advance: Callable[[float], None] | None = None
) -> tuple[dict[int, Coefficients], dict[int, Step]]:
    """Take each step of at most so many pairs of terms. Gives the factors and the steps left."""
    ring, leaves = plan.network.ring, plan.network.leaves
    one = ONE.within(ring)
    factors = {}
    for i, (variables, coefficient) in enumerate(leaves):
        width = len(plan.variables(i))
        factors[i] = {2**width - 1: coefficient} | (one if width == len(variables) else {})
    left = {}
    for i, step in enumerate(plan.steps, start=len(leaves)):
        is_ready = step.large in factors and step.small in factors
        if not is_ready or len(factors[step.large]) * len(factors[step.small]) > most_pairs:
            left[i] = step
            continue
        factors[i] = _product(ring, step, factors.pop(step.large), factors.pop(step.small))
        if len(factors[i]) * BYTES_PER_TERM > TRIAL_SHARE * allowed_memory():
            check_memory(plan.peak)
        if advance:
            advance(step.work)
    return factors, left


def _product(ring: Ring, step: Step, large: Coefficients, small: Coefficients) -> Coefficients:
    check_steps(len(large) * len(small) >> step.closed)
    if ring.variables:
        _check_polynomials(ring, step, large, small)
    closed = 2**step.closed - 1 << step.width
    partners = defaultdict(list)
    for mask, value in _moved(step, step.small_places, small).items():
        crossed = crossings_as_right(mask & step.odd) & step.odd
        partners[closed & ~mask].append((mask, crossed, (value, -value)))
    product: Coefficients = {}
    for mask, value in _moved(step, step.large_places, large).items():
        for other, crossed, signed in partners.get(mask & closed, ()):
            if not mask & other:
                term = value * signed[(mask & crossed).bit_count() & 1]
                joined = mask ^ other ^ closed
                product[joined] = product[joined] + term if joined in product else term
    return ring.prune(product)


def _check_polynomials(ring: Ring, step: Step, large: Coefficients, small: Coefficients) -> None:
    """FLINT cannot be interrupted, so the size of the product is bounded ahead."""
    pairs = prod(sum(map(ring.length, each.values())) for each in (large, small))
    bytes_each = len(ring.variables) + 16
    if isinstance(ring, Polynomials) and pairs * bytes_each > allowed_memory():
        pairs = min(pairs, ring.most_terms([large.values(), small.values()]) << step.width)
    check_memory(pairs, bytes_each)


def _moved(step: Step, places: tuple[int, ...], terms: Coefficients) -> Coefficients:
    if places == tuple(range(len(places))):
        return terms
    inversions = step.inversions(places)

    def image(mask: int) -> tuple[int, int]:
        moved = passed = 0
        for i in positions(mask):
            moved |= 1 << places[i]
            passed ^= inversions[i]
        return moved, passed

    image_of_half = cache(image) if len(terms) > 32 else image
    result = {}
    for mask, value in terms.items():
        low, low_passed = image_of_half(mask & _LOW_BITS)
        high, high_passed = image_of_half(mask & ~_LOW_BITS)
        result[low | high] = (
            -value if (mask & (low_passed ^ high_passed)).bit_count() & 1 else value
        )
    return result
