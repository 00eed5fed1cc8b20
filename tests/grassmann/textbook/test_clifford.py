"""γᵢ = θᵢ + ∂/∂θᵢ make a Clifford algebra."""

from itertools import product
from math import prod

import sympy as sp

import grassmann as gr
from grassmann import operators as op

theta = gr.generators("theta1:4")


def gamma(i, f):
    return theta[i] * f + f.diff(theta[i])


def test_on_a_general_element():
    f = sum(
        sp.Symbol(f"f{powers}") * prod(map(pow, theta, powers))
        for powers in product((0, 1), repeat=3)
    )
    for i, j in product(range(3), repeat=2):
        assert gamma(i, gamma(j, f)) + gamma(j, gamma(i, f)) == 2 * (i == j) * f


def test_as_majorana_operators():
    gammas = [c.dagger() + c for c in op.modes("c1:4")]
    for i, j in product(range(3), repeat=2):
        assert gr.anticommutator(gammas[i], gammas[j]) == 2 * (i == j)
