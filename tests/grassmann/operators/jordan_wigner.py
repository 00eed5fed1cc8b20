"""Random operators, each with a matrix that owes nothing to the code under test.

The generators ξ, ξ̄, η and η̄ are represented too, as creators of further modes on the left.
"""

from functools import reduce

import numpy as np

import grassmann as gr
from grassmann import operators as op

MODES = op.modes("a b c")
GENERATORS = gr.generators("xi xibar eta etabar")
LOWER, PARITY = np.array([[0, 1], [0, 0]]), np.diag([1, -1])


def annihilators(n):
    return [reduce(np.kron, [PARITY] * i + [LOWER] + [np.eye(2)] * (n - i - 1)) for i in range(n)]


class Representation:
    def __init__(self, generators=()):
        matrices = annihilators(len(generators) + len(MODES))
        lowering = matrices[len(generators) :]
        self.one = np.eye(len(matrices[0]), dtype=complex)
        self.letters = dict(zip(generators, (m.T for m in matrices), strict=False))
        self.letters |= zip(MODES, lowering, strict=True)
        self.letters |= zip((a.dagger() for a in MODES), (m.T for m in lowering), strict=True)
        self.by_name = {str(letter): matrix for letter, matrix in self.letters.items()}

    def random(self, rng, scalars=(1, -2, 3), terms=4):
        """An operator and its matrix, built side by side."""
        operator, matrix = op.Operator(0), 0 * self.one
        for _ in range(terms):
            word, scalar = rng.choices([*self.letters], k=rng.randrange(5)), rng.choice(scalars)
            operator += reduce(lambda x, y: x * y, word, scalar)
            matrix += reduce(np.matmul, map(self.letters.get, word), complex(scalar) * self.one)
        return operator, matrix

    def of(self, operator):
        """Read the terms as they print."""
        total = 0 * self.one
        for word, coefficient in op.Operator(operator).terms():
            for monomial, scalar in coefficient.terms():
                names = [name for name in f"{monomial}*{word}".split("*") if name != "1"]
                total += reduce(np.matmul, map(self.by_name.get, names), complex(scalar) * self.one)
        return total
