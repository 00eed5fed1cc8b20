import random
from fractions import Fraction
from itertools import combinations
from math import prod

import numpy as np
import pytest
import sympy as sp

import grassmann as gr

bar, theta = gr.pairs("theta", 2)
a, b = gr.generators("a b")


def test_a_generator_is_its_name():
    assert gr.generators("theta1") == gr.generators("θ₁") == theta[0]
    assert gr.generators("thetabar2 θ̄₂") == (bar[1], bar[1])
    assert gr.generators(["a", "b"]) == gr.generators("a, b") == (a, b)
    assert gr.pairs("psi1", 1)[1][0] != gr.generators("psi11")


@pytest.mark.parametrize("names", ["", "1a", "a+b", "abarbar", "x0:1000000000", 3])
def test_bad_names_are_refused(names):
    with pytest.raises(gr.GrassmannError):
        gr.generators(names)


@pytest.mark.parametrize(
    ("name", "n"), [("theta", -1), ("theta", 1.5), ("thetabar", 2), ("t", 10**9)]
)
def test_bad_pairs_are_refused(name, n):
    with pytest.raises(gr.GrassmannError):
        gr.pairs(name, n)


@pytest.mark.parametrize(
    "kind", [list, np.array, sp.Matrix, sp.ImmutableMatrix, lambda A: np.array(A, float)]
)
def test_quadratic_form_for_each_kind_of_matrix(kind):
    rows = [[1, 2], [0, -4]]
    expected = sum(rows[i][j] * bar[i] * theta[j] for i in range(2) for j in range(2))
    assert bar @ kind(rows) @ theta == expected
    assert bar @ (kind(rows) @ theta) == expected


def test_odd_entries_keep_their_place():
    matrix = [[a, 0], [0, b]]
    assert bar @ matrix == gr.Vector([bar[0] * a, bar[1] * b])
    assert matrix @ theta == gr.Vector([a * theta[0], b * theta[1]])
    assert np.array([a, b]) @ theta == a * theta[0] + b * theta[1]


def test_matrix_symbol():
    A = sp.MatrixSymbol("A", 2, 2)
    Z = gr.integrate(gr.exp(bar @ A @ theta), *gr.measure(bar, theta))
    assert A[0, 0] * A[1, 1] - A[0, 1] * A[1, 0] == Z


def test_vector_arithmetic():
    x = sp.Symbol("x")
    assert list(x * theta - bar / 2) == [x * theta[i] - bar[i] / 2 for i in range(2)]
    assert list(a * theta) == list(-(theta * a))
    assert theta[[1, 0]] == theta[::-1]
    assert theta.conjugate() == bar
    assert (bar @ theta).subs({theta: theta + [a, b]}) == bar @ theta + bar @ [a, b]  # noqa: RUF005


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: bar @ np.eye(3), r"length 2 .* shape \(3, 3\)"),
        (lambda: bar @ [[1, 2], [3]], "equal length"),
        (lambda: bar @ np.array([[1, np.nan], [0, 1]]), "finite"),
        (lambda: bar @ [["1", "2"], ["3", "4"]], "expected an Element"),
        (lambda: bar * theta, "use `@`"),
        (lambda: bar + theta[:1], "lengths 2 and 1"),
        (lambda: gr.measure(bar, theta[:1]), "lengths 2 and 1"),
    ],
)
def test_errors_name_their_cause(attempt, message):
    with pytest.raises(gr.GrassmannError, match=message):
        attempt()


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.randint(-9, 9),
        lambda rng: rng.randint(-(10**12), 10**12),
        lambda rng: Fraction(rng.randint(-9, 9), rng.randint(1, 6)),
        lambda rng: rng.randint(-9, 9) / 4,
        lambda rng: complex(rng.randint(-9, 9), rng.randint(-9, 9)),
        lambda rng: rng.choice([1, 2, 0.5]),
    ],
)
def test_a_dense_product_is_the_sum_of_its_sparse_parts(draw):
    rng = random.Random(0)
    generators = gr.generators("dense0:22")[::2]
    monomials = [prod(chosen) for k in range(12) for chosen in combinations(generators, k)]
    left = [draw(rng) * monomial for monomial in rng.sample(monomials, 200)]
    right = sum(draw(rng) * monomial for monomial in rng.sample(monomials, 600))
    assert sum(left) * right == sum(term * right for term in left)
