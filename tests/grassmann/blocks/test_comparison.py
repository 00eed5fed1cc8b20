"""`verify` on block expressions: proved for every size, or refuted at a small one."""

import pytest
import sympy as sp

import grassmann as gr
from grassmann import blocks

n, k, m = sp.symbols("n k m")
A, B = sp.MatrixSymbol("A", n, n), sp.MatrixSymbol("B", n, n)
bar, theta = blocks.pairs("theta", n)
det, ONE = sp.Determinant, sp.Identity(n)


def Z(matrix, insertion=1, order=(theta, bar)):
    return blocks.integrate(insertion * blocks.exp(bar @ matrix @ theta), *order)


@pytest.mark.parametrize(
    ("lhs", "rhs"),
    [
        (Z(A * B), det(A) * det(B.T)),
        (Z(A, order=(bar, theta)), (-1) ** n * det(A)),
        (Z(A, blocks.empty(bar, theta), (bar, theta)), det(ONE - A)),
        (Z(2 * A + 2 * B), 2**n * det(A.T + B.T)),
        (Z(A, bar[k] * theta[m]), det(A) * A.T.I[k, m]),
        (Z(A, bar[k]), 0),
        (blocks.empty(bar, theta), blocks.exp(theta @ bar)),
        (bar @ A @ theta, -theta @ A.T @ bar),
        (theta[k] * bar[m], -bar[m] * theta[k]),
        (A @ theta - theta @ A.T, 0),
    ],
    ids=str,
)
def test_proved(lhs, rhs):
    assert gr.verify(lhs, rhs).status == gr.verify(rhs, lhs).status == "proved"


@pytest.mark.parametrize(
    ("lhs", "rhs", "where"),
    [
        (Z(A, order=(bar, theta)), det(A), "at n = 1"),
        (Z(2 * A), 2 * det(A), "at n = 2"),
        (Z(A + B), det(A) + det(B), "at n = 2"),
        (Z(A, bar[k] * theta[m]), det(A) * A.I[k, m], "at n = 2, k = 0, m = 1"),
        (blocks.exp(bar @ A @ theta), blocks.exp(bar @ A.T @ theta), "at n = 2"),
        (theta[k] * bar[m], bar[m] * theta[k], "at n = 1"),
    ],
    ids=str,
)
def test_refuted_at_the_least_size_that_shows_it(lhs, rhs, where):
    verdict = gr.verify(lhs, rhs)
    assert verdict.status == "refuted"
    assert where in verdict.reason


def test_small_sizes_prove_nothing():
    assert gr.verify(Z(ONE + A * B), det(ONE + B * A)).status == "undecided"
    assert gr.verify(Z(A), det(A) + (n - 1) * (n - 2) * (n - 3)).status == "undecided"
