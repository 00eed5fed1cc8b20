"""Determinants of floats whose entries lead partial pivoting astray."""

import numpy as np
import pytest
import sympy as sp
from flint import fmpq, fmpq_mat
from scipy import sparse

import grassmann as gr

dense_and_sparse = pytest.mark.parametrize("kind", [np.array, sparse.csc_array])


def gaussian(matrix):
    bar, theta = gr.pairs("theta", matrix.shape[0])
    return gr.integrate(gr.exp(bar @ matrix @ theta), *gr.measure(bar, theta)).body


def assert_is_determinant(found, matrix):
    exact = fmpq_mat([[fmpq(*x.as_integer_ratio()) for x in row] for row in matrix.tolist()]).det()
    expected = sp.Rational(int(exact.p), int(exact.q))
    assert abs(found - expected) <= 1e-9 * abs(expected)


@dense_and_sparse
@pytest.mark.parametrize("hop", [1e5, 1e30, 1e200])
def test_triangles_and_chains_that_hop_one_way(kind, hop):
    one, below = np.eye(40), np.eye(40, k=-1)
    for matrix in (one / hop + hop * np.tri(40, k=-1), 3 * one + hop * below + below.T / hop):
        for each in (matrix, matrix.T, matrix[::-1]):
            assert_is_determinant(gaussian(kind(each)), each)


@pytest.mark.parametrize("phase", [1, 1j])
def test_a_long_chain_at_a_chemical_potential(phase):
    n, hops = 2000, [-20.0 * phase, 2.5, -0.05 / phase]
    matrix = sparse.diags_array(hops, offsets=[-1, 0, 1], shape=(n, n), dtype=type(hops[0]))
    expected = sp.Rational(4 ** (n + 1) - 1, 3 * 2**n)
    assert complex(gaussian(matrix) / expected) == pytest.approx(1)


@dense_and_sparse
def test_random_patterns_in_any_units(kind):
    rng, zeros = np.random.default_rng(0), 0
    for _ in range(60):
        matrix = rng.normal(size=(12, 12)) * (rng.random((12, 12)) < 0.25)
        matrix *= 10 ** rng.uniform(-150, 150, (12, 1)) * 10 ** rng.uniform(-150, 150, 12)
        assert_is_determinant(found := gaussian(kind(matrix)), matrix)
        zeros += not found
    assert 10 < zeros < 50


@pytest.mark.parametrize("has_sources", [True, False])
def test_a_pivot_that_underflows_is_not_taken_for_zero(has_sources):
    n, hop = 40, 1e30
    bar, theta = gr.pairs("theta", n)
    u, v = gr.generators("u v")
    chain = bar @ (2.5 * np.eye(n) - hop * np.eye(n, k=-1) - np.eye(n, k=1) / hop) @ theta
    # The triangle of barred generators adds nothing, but makes the integral a Pfaffian.
    triangle = bar[0] * bar[1] + bar[1] * bar[2] + bar[0] * bar[2]
    action = chain + (bar[0] * u + v * theta[0] if has_sources else triangle)
    found = gr.integrate(gr.exp(action), *gr.measure(bar, theta))
    whole, minor = ((4 ** (k + 1) - 1) / (3 * 2**k) for k in (n, n - 1))
    assert float(found.body) == pytest.approx(whole)
    assert float(found.coeff(u * v)) == pytest.approx(minor * has_sources)


def test_a_pfaffian_whose_pivot_underflows():
    n, hop = 40, 1e30
    upper = np.zeros((2 * n, 2 * n))
    upper[:n, n:] = 2.5 * np.eye(n) - hop * np.eye(n, k=-1) - np.eye(n, k=1) / hop
    upper[[0, 1, 0], [1, 2, 2]] = 1
    assert float(gr.pfaffian(upper - upper.T)) == pytest.approx((4 ** (n + 1) - 1) / (3 * 2**n))
