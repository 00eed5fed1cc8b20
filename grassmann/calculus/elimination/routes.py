"""Which elimination to take: one chain, or a tree on dictionaries or on compiled arrays.

Costs are counted in steps, each about one product of terms in a dictionary.
"""

from collections.abc import Callable, Iterator
from functools import partial
from math import inf
from typing import NamedTuple

from grassmann.algebra.bounds.limits import allowed_memory
from grassmann.algebra.rings import RATIONALS, Coefficients, Polynomials
from grassmann.algebra.storage.monomials import ordered_product, positions
from grassmann.algebra.storage.terms import ZERO, Terms
from grassmann.calculus.elimination import chain
from grassmann.calculus.elimination.dictionaries import fold
from grassmann.calculus.elimination.network import Network
from grassmann.calculus.elimination.ordering import Order
from grassmann.calculus.elimination.plans import (
    ARRAY_ADVANTAGE,
    STEP_COST,
    Plan,
    fewest_neighbours_first,
)
from grassmann.calculus.integrand import Integrand
from grassmann.calculus.interpolation import point_count
from grassmann.calculus.unbounded import UNBOUNDED_FLOATS, finished

# A chain this cheap is done before a tree is planned. In a longer one the masks are wide.
_CHEAP_CHAIN, _LONG_CHAIN = 50_000, 600
# What it costs to load Numba and the kernels. Less work than this compiles nothing.
_LOADING_COST = 1_500_000
# Past this multiple of the memory limit, neither a better tree nor a low fill is likely to help.
_HOPELESS = 2**12
_MOST_BITS, _HOPELESS_CHAIN = 62, 120
# Products of so few pairs are left to the dictionaries, where they are done once for all primes.
_FEW_PAIRS = 128
_MOST_POINTS = 100_000
# Of a plan's work, about this much makes one step in a dictionary.
_WORK_PER_STEP = 3


class Route(NamedTuple):
    cost: float
    run: Callable[[], Terms]


def elimination(integrand: Integrand, measure: list[int], to_beat: float = inf) -> Route:
    """The cheapest route that is found, without a search that costs more than `to_beat`."""
    is_long = len(measure) > _LONG_CHAIN and len(integrand.action) < _MOST_BITS * len(measure)
    order = None if is_long else chain.plan(integrand, measure)
    if order:
        route = _chain(integrand, measure, order)
        if min(to_beat, route.cost) <= _CHEAP_CHAIN or order.widest > _HOPELESS_CHAIN:
            return route
    if integrand.first.parity() is None:
        return _by_parity(integrand, measure)
    network = Network.of(integrand, measure)
    if network.lacks_a_generator():
        return Route(0, lambda: ZERO)
    start = Plan(network)
    greedy = fewest_neighbours_first(start, _MOST_BITS)
    plan = None if greedy is None else start.by_order(greedy)
    if plan and not order and plan.work < _WORK_PER_STEP * STEP_COST * len(plan.steps):
        return min(_trees(start, plan), key=_cost)

    order = order or chain.plan(integrand, measure)
    routes = [_chain(integrand, measure, order)]
    if order.widest <= _MOST_BITS:
        variable_of = {g: v for v, group in enumerate(network.members) for g in group}
        swept = start.by_order(variable_of[generator] for generator in order.generators)
        plan = swept if not plan or swept.work < plan.work else plan
    if plan and 8 * plan.peak <= _HOPELESS * allowed_memory():
        routes += _trees(start, plan)
    return min(routes, key=_cost)


def on_dictionaries(plan: Plan) -> Terms:
    if plan.work < _LOADING_COST:
        return _as_terms(plan, fold(plan)[0].popitem()[1])
    from grassmann.calculus.jobs import Progress

    with Progress("integrating", plan.work) as progress:
        return _as_terms(plan, fold(plan, advance=progress.advance)[0].popitem()[1])


def on_arrays(plan: Plan, most_pairs: int) -> Terms:
    from grassmann.calculus.elimination.compiled.arrays import Program
    from grassmann.calculus.elimination.compiled.modular import exactly
    from grassmann.calculus.jobs import Progress

    factors, steps = fold(plan, most_pairs)
    if not (steps and all(factors.values())):
        return _as_terms(plan, {} if steps else factors.popitem()[1])
    program = Program(factors, steps, plan.peak)
    numbers = [number for terms in factors.values() for number in terms.values()]
    if plan.network.ring is not UNBOUNDED_FLOATS:
        return _as_terms(plan, exactly(program, plan.network, numbers, _passes(plan.network)))
    with Progress("integrating", program.work) as progress:
        return _as_terms(plan, program.in_floats(numbers, progress))


def _by_parity(integrand: Integrand, measure: list[int]) -> Route:
    odd = integrand.first.where(lambda mask: mask.bit_count() & 1)
    even = integrand.first.where(lambda mask: not mask.bit_count() & 1)
    routes = [elimination(integrand._replace(first=part), measure) for part in (even, odd)]
    return Route(sum(map(_cost, routes)), lambda: Terms.sum([route.run() for route in routes]))


def _chain(integrand: Integrand, measure: list[int], order: Order) -> Route:
    cost = order.cost * chain.repetitions(integrand)
    return Route(cost, partial(chain.eliminate, integrand, measure, order))


def _trees(start: Plan, plan: Plan) -> Iterator[Route]:
    network, passes = plan.network, _passes(plan.network)
    # With polynomials for coefficients, a step is this much dearer than one with numbers.
    unit = 3 + point_count(network.degrees()) / 20 if passes and network.ring.variables else 1
    overhead = STEP_COST * len(plan.steps)
    yield Route(overhead / unit + plan.work / _WORK_PER_STEP, partial(on_dictionaries, plan))
    if passes and all(step.width + step.closed <= _MOST_BITS for step in plan.steps):
        wide_steps = sum(step.work > _WORK_PER_STEP * _FEW_PAIRS for step in plan.steps)
        each_pass = plan.work / ARRAY_ADVANTAGE + STEP_COST * wide_steps
        cost = (_LOADING_COST + overhead + passes * each_pass) / unit
        yield Route(cost, partial(_compiled, start, plan, passes))


def _compiled(start: Plan, plan: Plan, passes: int) -> Terms:
    from grassmann import jit
    from grassmann.calculus.elimination.compiled.annealing import annealed

    if not jit.ENABLED:
        return on_dictionaries(plan)
    return on_arrays(annealed(start, plan, passes), _FEW_PAIRS)


def _passes(network: Network) -> int:
    """A guess at how often the kernels would run through the plan, or 0 if they cannot."""
    if network.ring is UNBOUNDED_FLOATS:
        return 1
    primes = 2 + len(network.leaves) // 200
    if network.ring is RATIONALS:
        return primes
    if not isinstance(network.ring, Polynomials) or 2 ** len(network.ring.variables) > _MOST_POINTS:
        return 0
    points = point_count(network.degrees())
    return primes * points if points <= _MOST_POINTS else 0


def _as_terms(plan: Plan, last: Coefficients) -> Terms:
    network, sign = plan.network, plan.sign()
    variables = plan.variables(*plan.waiting)
    by_mask = {}
    for local, value in last.items():
        mask, order = ordered_product(network.generators([variables[i] for i in positions(local)]))
        by_mask[mask] = value if order == sign else -value
    return finished(network.ring, by_mask)


def _cost(route: Route) -> float:
    return route.cost
