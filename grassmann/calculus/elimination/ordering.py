"""The order in which to eliminate generators, so that few are open at once.

A generator is open from its first term to its last, and the work doubles with each that is.
The best order is NP-hard to find. Sloan's method for narrowing a sparse matrix does well: sweep
from a far corner of the graph, preferring whatever opens least. A few variants are tried.
"""

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import takewhile
from typing import NamedTuple

from grassmann.algebra.storage.monomials import mask_of, name_at, name_order, positions, union

# How much a step away from the corner counts against one more open generator.
_DISTANCE_WEIGHTS = (0.001, 0.5, 1000.0)

NARROW = 13

_Graph = dict[int, list[int]]


class Order(NamedTuple):
    generators: list[int]
    widest: int  # the most independent generators open at once
    cost: int  # a bound on the number of terms, summed over the steps
    narrow: int  # how many of the generators come before more than NARROW are open


def choose_order(supports: Collection[int], measure: int) -> Order:
    """Order the generators of the measure, given the generators of each term that is to come."""
    terms_of = defaultdict(list)
    for support in supports:
        for position in positions(support):
            terms_of[position].append(support)
    # Generators that only ever appear together, as in θ̄ᵢθᵢ, are one vertex of the graph.
    twins = defaultdict(list)
    for position in sorted({*terms_of, *positions(measure)}, key=name_order):
        twins[measure >> position & 1, *terms_of[position]].append(position)
    members = {group[0]: group for group in twins.values()}
    vertices = mask_of(members)
    reach = {v: union(terms_of[v]) & vertices | 1 << v for v in members if measure >> v & 1}

    def rated(order: list[int]) -> Order:
        widths = list(_widths(order, reach))
        generators = [position for vertex in order for position in members[vertex]]
        early = takewhile(lambda pair: pair[1] <= NARROW, zip(order, widths, strict=True))
        narrow = sum(len(members[vertex]) for vertex, _ in early)
        return Order(generators, max(widths, default=0), sum(2**width for width in widths), narrow)

    by_name = rated(list(reach))
    if by_name.cost <= 16 * len(reach):
        return by_name
    # A dense θ̄Aθ is best taken by rows. From the last up, FLINT's sums are mere appends.
    by_rows = rated(sorted(reach, key=lambda vertex: name_at(vertex).barred)[::-1])
    graph = {v: sorted(positions(reach[v] & measure), key=name_order) for v in reach}
    sweeps = (
        _sweep(graph, distance, weight)
        for distance in _distances_from_corners(graph)
        for weight in _DISTANCE_WEIGHTS
    )
    return min([by_rows, by_name, *map(rated, sweeps)], key=lambda order: order.cost)


def _widths(order: list[int], reach: dict[int, int]) -> Iterator[int]:
    seen = 0
    for done, vertex in enumerate(order, start=1):
        seen |= reach[vertex]
        yield seen.bit_count() - done


def _distances_from_corners(graph: _Graph) -> tuple[dict[int, int], dict[int, int]]:
    """Distances from two opposite ends. Each component starts far beyond the one before."""
    ends: tuple[dict[int, int], dict[int, int]] = {}, {}
    for vertex in graph:
        if vertex in ends[0]:
            continue
        offset = 10_000 * len(ends[0])
        distance = _distances(graph, vertex)
        for end in (*ends, ends[0]):
            corner = max(distance, key=lambda v: (distance[v], -len(graph[v])))
            distance = _distances(graph, corner)
            end.update((v, offset + steps) for v, steps in distance.items())
    return ends


def _distances(graph: _Graph, start: int) -> dict[int, int]:
    distance, queue = {start: 0}, [start]
    for vertex in queue:
        for neighbour in graph[vertex]:
            if neighbour not in distance:
                distance[neighbour] = distance[vertex] + 1
                queue.append(neighbour)
    return distance


def _sweep(graph: _Graph, distance: dict[int, int], weight: float) -> list[int]:
    would_open = {vertex: len(graph[vertex]) for vertex in graph}
    rank = {vertex: i for i, vertex in enumerate(distance)}

    def entry(vertex: int) -> tuple[float, int, int]:
        # What opens nothing is free, however far away it is.
        cost = would_open[vertex] and would_open[vertex] + weight * distance[vertex]
        return cost, rank[vertex], vertex

    heap = [entry(vertex) for vertex in graph if distance[vertex] % 10_000 == 0]
    heapq.heapify(heap)
    order: dict[int, None] = {}
    opened: set[int] = set()
    while heap:
        vertex = heapq.heappop(heap)[2]
        if vertex in order:
            continue
        order[vertex] = None
        touched = set()
        for new in set(graph[vertex]) - opened:
            opened.add(new)
            for neighbour in graph[new]:
                would_open[neighbour] -= 1
                touched.add(neighbour)
        for neighbour in touched - order.keys():
            heapq.heappush(heap, entry(neighbour))
    return list(order)
