"""The commutator of two dense two-body operators, beside OpenFermion and fastfermion.

    python tests/benchmarks/operator_speed.py ["6 modes" "8 modes" ...]

Each library gets the operators already built and in normal order. The best of a few runs counts.
"""

import sys
import time
from itertools import combinations, product
from math import prod

import fastfermion
import numpy as np
import openfermion

import grassmann as gr
from grassmann import operators as op

ROWS = {"6 modes": (6, float), "8 modes": (8, float), "6 modes, exact": (6, int)}


def dense(n, kind, rng):
    """Each normal-ordered product of two and of four, as OpenFermion spells it, with a number."""
    halves = [[*combinations(reversed(range(n)), k)] for k in (1, 2)]
    words = [
        (*((i, 1) for i in up), *((i, 0) for i in down))
        for half in halves
        for up, down in product(half, half)
    ]
    return {word: rng.normal() if kind is float else int(rng.integers(1, 100)) for word in words}


def ours(terms, modes):
    letters = [(c, c.dagger()) for c in modes]
    return sum(prod((letters[i][up] for i, up in w), start=x) for w, x in terms.items())


def theirs(terms):
    operator = openfermion.FermionOperator()
    operator.terms = dict(terms)
    return operator


def best(work):
    times = []
    while len(times) < 20 and sum(times) < 2:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def measure(n, kind):
    rng, modes = np.random.default_rng(n), op.modes(f"c0:{n}")
    pair = dense(n, kind, rng), dense(n, kind, rng)
    X, Y = (ours(terms, modes) for terms in pair)
    A, B = map(theirs, pair)
    F, G = map(fastfermion.from_openfermion, (A, B))
    mine, found = best(lambda: gr.commutator(X, Y))
    slow, expected = best(lambda: openfermion.normal_ordered(openfermion.commutator(A, B)))
    fast, other = best(lambda: fastfermion.commutator(F, G))
    for peer in (expected, fastfermion.to_openfermion(other)):
        gap = found - ours(peer.terms, modes)
        assert all(abs(complex(c)) < 1e-8 for _, c in gap.terms())
    return mine, slow, fast


if __name__ == "__main__":
    print(f"{'':16}{'grassmann':>12}{'OpenFermion':>22}{'fastfermion':>22}")
    for name in sys.argv[1:] or ROWS:
        mine, *peers = measure(*ROWS[name])
        columns = (f"{f'{t:.4f} s ({t / mine:.1f}x)':>22}" for t in peers)
        print(f"{name:16}{mine:10.4f} s{''.join(columns)}")
