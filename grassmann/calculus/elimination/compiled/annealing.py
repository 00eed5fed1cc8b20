"""A cheaper tree, by simulated annealing.

A move regroups three neighbouring subtrees, (ab)c into (ac)b, and so changes the cost of just two
products. It is judged by the ratio of their new cost to their old, so that the cheap parts of the
tree keep moving too. The search is seeded, and stops by counts and not by the clock.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from grassmann.algebra.bounds.limits import allowed_memory
from grassmann.calculus.elimination.compiled.kernels import count_bits
from grassmann.calculus.elimination.plans import ENTRY_COST, Plan
from grassmann.calculus.jobs import Progress, thread_count
from grassmann.jit import kernel, subroutine

# Inverse temperatures: to find another tree altogether, and to improve the one at hand.
_HOT, _COLD = np.geomspace(1.5, 25, 30), np.geomspace(15, 100, 5)
_FIRST_SWEEPS, _MOST_WORK = 10, 2e10
# The search may take this share of the work that it is trying to reduce.
_SHARE = 0.5
# A move costs as much as this many multiplications, and more for each word of a set of variables.
_MOVE_COST, _WORD_COST = 100, 12
# What does not fit as an array is this much dearer as a hash table, if it fits as that.
_NO_ROOM = 8
_POWERS = 2.0 ** np.arange(200)
_GROWTH = 1.5 ** np.arange(200)


def annealed(start: Plan, best: Plan, passes: int) -> Plan:
    """The cheapest plan found, for work that is done in so many passes."""
    if len(start.waiting) < 3:
        return best
    room = allowed_memory() / 8  # in entries

    def price(plan: Plan) -> int:
        return plan.work * (_NO_ROOM if plan.peak > room else 1)

    words = len(start.network.members) // 64 + 1
    sweep_cost = len(start.waiting) * (_MOVE_COST + _WORD_COST * words)
    sweeps, schedules, seed = _FIRST_SWEEPS, (_HOT, _COLD), 0
    while (cost := sweeps * len(_HOT) * sweep_cost) < min(_MOST_WORK, _SHARE * best.work * passes):
        with (
            ThreadPoolExecutor(thread_count()) as pool,
            Progress("planning", sweeps * sum(map(len, schedules))) as progress,
        ):
            search = partial(_search, *_as_arrays(start, best, words), room, sweeps, progress)
            trees = list(pool.map(search, schedules, (seed, seed + 1)))
        found = [start.by_tree(tree) for tree in trees]
        # On a lattice a sweep across it is hard to beat, and a longer search would be wasted.
        is_promising = price(found[0]) < 4 * price(best)
        best = min([best, *found], key=price)
        is_hopeless = best.peak > 8 * room and cost > _MOST_WORK / 100
        if is_hopeless or not is_promising:
            break
        sweeps, schedules, seed = 4 * sweeps, (_HOT, _HOT), seed + 2
    return best


def _as_arrays(start: Plan, plan: Plan, words: int) -> tuple[NDArray, NDArray]:
    """The pairs of a tree as `Plan.by_tree` takes them, and the open variables of each node."""
    first = len(start.network.leaves) + len(start.steps)
    steps = plan.steps[len(start.steps) :]
    node = {
        factor: i for i, factor in enumerate([*start.waiting, *range(first, first + len(steps))])
    }
    is_open = np.zeros((len(node), 64 * words), bool)
    for factor, i in node.items():
        is_open[i, plan.variables(factor)] = True
    children = np.array([(node[step.large], node[step.small]) for step in steps])
    return children, np.packbits(is_open, axis=1).view(np.int64)


def _search(
    children: NDArray,
    sets: NDArray,
    room: float,
    sweeps: int,
    progress: Progress,
    schedule: NDArray,
    seed: int,
) -> list[list[int]]:
    children, sets = children.copy(), sets.copy()
    rng = np.random.default_rng(seed)
    for beta in schedule:
        tolerances = np.linspace(1 / 512, 1 - 1 / 512, 256) ** (-np.log(2) / beta)
        _anneal(children, sets, tolerances, room, sweeps, int(rng.integers(2**62)))
        progress.advance(sweeps)
    return children.tolist()


@kernel
def _anneal(
    children: NDArray, sets: NDArray, tolerances: NDArray, room: float, sweeps: int, seed: int
) -> None:
    leaves, words = len(children) + 1, sets.shape[1]
    widths, costs = np.zeros(len(sets), np.int64), np.zeros(len(sets))
    for node in range(len(sets)):
        for w in range(words):
            widths[node] += count_bits(sets[node, w])
    for node in range(leaves, len(sets)):
        a, b = children[node - leaves, 0], children[node - leaves, 1]
        shared = 0
        for w in range(words):
            shared += count_bits(sets[a, w] & sets[b, w] & sets[node, w])
        costs[node] = _cost(widths[a], widths[b], widths[node], shared, room)

    state = uint64(seed)
    for _ in range(sweeps):
        for top in range(leaves, len(sets)):
            state = state * uint64(6364136223846793005) + uint64(1442695040888963407)
            draw = np.int64(state >> uint64(54))
            side, kept = draw & 1, draw >> 1 & 1
            if children[top - leaves, side] < leaves:
                side = 1 - side
            inner, c = children[top - leaves, side], children[top - leaves, 1 - side]
            if inner < leaves:
                continue
            a, b = children[inner - leaves, kept], children[inner - leaves, 1 - kept]
            width = shared_below = shared_above = 0
            for w in range(words):
                joined = (sets[a, w] | sets[c, w]) & (sets[b, w] | sets[top, w])
                width += count_bits(joined)
                shared_below += count_bits(sets[a, w] & sets[c, w] & joined)
                shared_above += count_bits(joined & sets[b, w] & sets[top, w])
            below = _cost(widths[a], widths[c], width, shared_below, room)
            above = _cost(width, widths[b], widths[top], shared_above, room)
            if below + above < (costs[inner] + costs[top]) * tolerances[draw >> 2]:
                for w in range(words):
                    sets[inner, w] = (sets[a, w] | sets[c, w]) & (sets[b, w] | sets[top, w])
                children[inner - leaves, 1 - kept], children[top - leaves, 1 - side] = c, b
                widths[inner], costs[inner], costs[top] = width, below, above


@subroutine
def _cost(first: int, second: int, product: int, shared: int, room: float) -> float:
    """As `Plan` counts it, from the widths of two factors and their product."""
    variables = first + second + product - shared >> 1
    if variables >= len(_POWERS):
        return np.inf
    entries = _POWERS[first] + _POWERS[second] + _POWERS[product]
    work = _POWERS[variables] * _GROWTH[shared] + ENTRY_COST * entries
    return work * _NO_ROOM if entries > room else work
