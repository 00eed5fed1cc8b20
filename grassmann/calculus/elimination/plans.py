"""A plan: the order in which to multiply the leaves of a network, two factors at a time.

A factor is a sum over subsets of its open variables. It stands for the product of its leaves, less
the terms that lack a variable that no other leaf can bring. Those variables are closed: they are
taken off to the right. The product of the leaves is even, so factors commute.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable
from copy import copy
from functools import reduce
from typing import NamedTuple

from grassmann.algebra.storage.monomials import reordering_sign
from grassmann.calculus.elimination.network import Network

# Reading or writing an entry of an array takes as long as this many multiplications.
ENTRY_COST = 3
# One product of terms in a dictionary takes as long as this many multiplications in a kernel.
ARRAY_ADVANTAGE = 500
# Setting up a step takes as long as this many products of terms in a dictionary.
STEP_COST = 150


class Step(NamedTuple):
    """Multiply two factors. Each first moves its variables to the places of a common order.

    That order is: those of the large factor alone (free), those of both that stay open (shared),
    those of the small one alone (own), and those of both that are now closed.
    """

    large: int
    small: int
    large_places: tuple[int, ...]
    small_places: tuple[int, ...]
    free: int
    shared: int
    own: int
    closed: int
    odd: int  # a mask of the places that hold odd variables
    work: int  # multiplications, if the large factor is full

    @property
    def width(self) -> int:
        return self.free + self.shared + self.own

    def inversions(self, places: tuple[int, ...]) -> list[int]:
        """For each variable of a factor, a mask of the odd ones that it passes on its way right."""
        if not self.odd:
            return [0] * len(places)
        passed, ahead = [0] * len(places), 0
        for i in sorted(range(len(places)), key=places.__getitem__):
            if self.odd >> places[i] & 1:
                passed[i] = ahead >> i << i
                ahead |= 1 << i
        return passed


class _Factor(NamedTuple):
    held: dict[int, int]  # the open variables in order, and how many of its leaves hold each
    terms: int  # at most
    common: frozenset[int]  # variables that every term but 1 has


class Plan:
    """Factors are numbered: the leaves, and then the result of each step."""

    def __init__(self, network: Network) -> None:
        """Begins with the steps that cost nothing in any order."""
        self.network = network
        self.steps: list[Step] = []
        self.work = self.width = 0
        self.peak = self._entries = 0  # entries held at once
        self._closed: list[list[int]] = []
        self._factors: list[_Factor] = []
        for variables, _ in network.leaves:
            held = {v: 1 for v in variables if network.holders[v] > 1}
            self._closed.append([v for v in variables if v not in held])
            self._factors.append(_Factor(held, 2, frozenset(held)))
        self.waiting = dict.fromkeys(range(len(self._factors)))
        self._absorb_subsets()

    def variables(self, factor: int) -> list[int]:
        return list(self._factors[factor].held)

    def by_order(self, order: Iterable[int]) -> "Plan":
        """Finished by closing one variable after another, in just the factors that hold it."""
        plan = self._copy()
        turn = {variable: i for i, variable in enumerate(dict.fromkeys(order))}
        buckets: list[list[int]] = [[] for _ in range(len(turn) + 1)]

        def file(factor: int, earliest: int) -> None:
            turns = (turn.get(v, len(turn)) for v in plan._factors[factor].held)
            buckets[max(earliest, min(turns, default=len(turn)))].append(factor)

        for factor in plan.waiting:
            file(factor, 0)
        for i, bucket in enumerate(buckets):
            if bucket:
                product = plan._join_all(bucket)
                if i < len(turn):
                    file(product, i + 1)
        return plan

    def by_tree(self, children: list[list[int]]) -> "Plan":
        """Finished along a tree, whose nodes are the waiting factors and then these pairs."""
        plan = self._copy()
        done = dict(enumerate(self.waiting))
        stack = [len(done) + len(children) - 1]
        while stack:
            pair = children[stack[-1] - len(self.waiting)]
            if missing := [child for child in pair if child not in done]:
                stack += missing
            else:
                done[stack.pop()] = plan._join(*(done[child] for child in pair))
        return plan

    def sign(self) -> int:
        """Between the last factor and the integral."""
        order, stack = [], [len(self._factors) - 1]
        while stack:
            factor = stack.pop()
            order += self.network.generators(self._closed[factor])
            if (i := factor - len(self.network.leaves)) >= 0:
                stack += [self.steps[i].large, self.steps[i].small]
        # The closed generators stand on the right, and the rest has their parity.
        return reordering_sign(order, self.network.top) * (-1) ** len(order)

    def _copy(self) -> "Plan":
        plan = copy(self)
        plan.steps, plan.waiting = self.steps.copy(), self.waiting.copy()
        plan._factors, plan._closed = self._factors.copy(), self._closed.copy()
        return plan

    def _absorb_subsets(self) -> None:
        """Multiply each leaf into one that holds all its variables, as nᵢ into nᵢnⱼ."""
        holding: dict[int, list[int]] = defaultdict(list)
        guests: dict[int, list[int]] = defaultdict(list)
        for leaf in sorted(self.waiting, key=lambda leaf: -len(self._factors[leaf].held)):
            held = self._factors[leaf].held.keys()
            hosts = min((holding[variable] for variable in held), key=len, default=())
            host = next((h for h in hosts if held <= self._factors[h].held.keys()), leaf)
            guests[host].append(leaf)
            for variable in held if host == leaf else ():
                holding[variable].append(leaf)
        for group in guests.values():
            self._join_all(group)

    def _join_all(self, factors: list[int]) -> int:
        """The narrowest first, so that a wide one is gone through just once."""
        return reduce(self._join, sorted(factors, key=lambda i: len(self._factors[i].held)))

    def _join(self, large: int, small: int) -> int:
        first, second = self._factors[large], self._factors[small]
        if (first.terms, len(first.held)) < (second.terms, len(second.held)):
            large, small, first, second = small, large, second, first
        holders, members = self.network.holders, self.network.members
        held = {v: n for v, n in first.held.items() if v not in second.held}
        own = {v: n for v, n in second.held.items() if v not in first.held}
        both = {v: n + first.held[v] for v, n in second.held.items() if v in first.held}
        closed = [v for v, n in both.items() if n == holders[v]]
        free, shared = len(held), len(both) - len(closed)
        held.update((v, n) for v, n in both.items() if n < holders[v])
        held.update(own)

        place = {v: i for i, v in enumerate([*held, *closed])}
        odd = sum(1 << i for v, i in place.items() if len(members[v]) & 1)
        products = min(3**shared << len(own) + len(closed), second.terms << shared) << free
        work = products + ENTRY_COST * (2 ** len(first.held) + 2 ** len(held))
        large_places, small_places = (
            tuple(map(place.__getitem__, each.held)) for each in (first, second)
        )
        sizes = free, shared, len(own), len(closed)
        self.steps.append(Step(large, small, large_places, small_places, *sizes, odd, work))

        common = first.common & second.common
        terms = first.terms + second.terms - 1 if common else first.terms * second.terms
        common = frozenset() if closed else common
        self._factors.append(_Factor(held, min(terms, 2 ** len(held)), common))
        self._closed.append(closed)
        self.work, self.width = self.work + work, max(self.width, len(held))
        self.peak = max(self.peak, self._entries + 2 ** len(held))
        leaves = len(self.network.leaves)
        freed = sum(2 ** len(self._factors[i].held) for i in (large, small) if i >= leaves)
        self._entries += 2 ** len(held) - freed
        del self.waiting[large], self.waiting[small]
        self.waiting[len(self._factors) - 1] = None
        return len(self._factors) - 1


def fewest_neighbours_first(start: Plan, most_neighbours: int) -> list[int] | None:
    """The order that always closes the cheapest variable, unless that gets too dear."""
    network = start.network
    neighbours: dict[int, set[int]] = defaultdict(set)
    for factor in start.waiting:
        variables = start.variables(factor)
        for variable in variables:
            neighbours[variable].update(variables)
    top = set(network.top)
    remaining = {v for v in neighbours if network.members[v][0] in top}
    heap = [(len(neighbours[variable]), variable) for variable in remaining]
    heapq.heapify(heap)
    order = []
    while heap:
        count, variable = heapq.heappop(heap)
        if variable not in remaining or count != len(neighbours[variable]):
            continue
        if count > most_neighbours:
            return None
        order.append(variable)
        remaining.remove(variable)
        joined = neighbours.pop(variable) - {variable}
        for other in joined & remaining:
            neighbours[other] |= joined
            neighbours[other].remove(variable)
            heapq.heappush(heap, (len(neighbours[other]), other))
    return order
