"""An independent model of the algebra: Jordan–Wigner matrices, which share no code with it.

A generator is a creation operator and its derivative is the transpose. An element is fixed by
what its matrix makes of the vacuum, which is its first column.
"""

from fractions import Fraction
from functools import lru_cache, reduce
from math import prod
from operator import methodcaller

import numpy as np
import sympy as sp

import grassmann as gr

x, y = sp.symbols("x y")
POINT = {x: sp.Rational(7, 10), y: sp.Rational(-13, 10)}

# Made in one order, named in another and represented in a third.
_made = gr.generators("rq rbar2 r10 ra r2 rz")
GENERATORS = [_made[i] for i in (3, 0, 5, 1, 4, 2)]
N = len(GENERATORS)

_RAISE, _FLIP = np.array([[0, 0], [1, 0]]), np.diag([1, -1])
CREATORS = [reduce(np.kron, [_FLIP] * i + [_RAISE] + [np.eye(2)] * (N - i - 1)) for i in range(N)]
IDENTITY = np.eye(2**N)
GRADING = reduce(np.kron, [_FLIP] * N)
BASIS = [
    prod((g for i, g in enumerate(GENERATORS) if state >> (N - 1 - i) & 1), start=gr.Element(1))
    for state in range(2**N)
]

KINDS = {
    "integer": lambda rng: rng.choice([-3, -2, -1, 1, 2, 3]),
    "rational": lambda rng: Fraction(rng.choice([-5, -1, 2, 7]), rng.randint(1, 4)),
    "float": lambda rng: rng.uniform(0.5, 2) * rng.choice([-1, 1]),
    "complex": lambda rng: complex(rng.uniform(0.5, 2), rng.uniform(-1, 1)),
    "polynomial": lambda rng: rng.choice([x, y, x * y, x + 1, 2 - y**2, sp.Integer(2)]),
    "imaginary": lambda rng: rng.choice([sp.I, 1 + sp.I, sp.I * x, sp.Integer(2)]),
    "quotient": lambda rng: rng.choice([1 / x, y / (x + 1), x, 1 / (1 - y)]),
    "expression": lambda rng: rng.choice([sp.sqrt(2), sp.exp(x), sp.sin(y), sp.sqrt(x), x]),
    "mixed": lambda rng: rng.choice([2, Fraction(1, 3), 0.75, x]),
}


@lru_cache(maxsize=None, typed=True)
def number(value):
    return complex(sp.S(value).xreplace(POINT)) if value != 0 else 0j


def random_element(rng, kind, grades=range(N + 1), terms=5):
    """The same random sum of products, as an element and as a matrix."""
    element, matrix = gr.Element(0), 0j * IDENTITY
    for _ in range(terms):
        chosen = rng.sample(range(N), rng.choice(grades))
        coefficient = KINDS[kind](rng)
        element += prod((GENERATORS[i] for i in chosen), start=gr.Element(coefficient))
        matrix += number(coefficient) * reduce(np.matmul, (CREATORS[i] for i in chosen), IDENTITY)
    return element, matrix


def invertible_element(rng, kind):
    soul, matrix = random_element(rng, kind, grades=(1, 2, 2, 3), terms=3)
    body = KINDS[kind](rng)
    return body + soul, number(body) * IDENTITY + matrix


def random_step(rng, symbols, bodies, souls):
    """A derivative or a substitution, as a function of an element."""
    if rng.random() < 0.5:
        return methodcaller("diff", rng.choice(symbols))
    chosen = rng.sample(symbols, rng.randint(1, len(symbols)))
    return methodcaller("subs", {z: rng.choice(bodies) + rng.choice(souls) for z in chosen})


def assert_represents(element, matrix_or_column):
    column = matrix_or_column[:, 0] if matrix_or_column.ndim == 2 else matrix_or_column
    assert isinstance(element, gr.Element)
    found = [number(element.coeff(monomial)) for monomial in BASIS]
    np.testing.assert_allclose(found, column, atol=1e-9 * max(1, abs(column).max()))
