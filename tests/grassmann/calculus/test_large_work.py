"""Natural work that is only feasible if nothing is multiplied out, against linear algebra."""

from math import prod

import numpy as np
import pytest
import sympy as sp
from scipy import sparse

import grassmann as gr
from grassmann.algebra.operations import substitution

m, g = sp.symbols("m g")
N = 30
BAR, THETA = gr.pairs("theta", N)
MEASURE = gr.measure(BAR, THETA)
A = np.random.default_rng(0).normal(size=(N, N)) + 8 * np.eye(N)
G = np.linalg.inv(A)


def test_derivatives_of_a_generating_function():
    eta_bar, eta = gr.pairs("eta", N)
    Z = gr.integrate(gr.exp(BAR @ A @ THETA + eta_bar @ THETA + BAR @ eta), *MEASURE)
    assert set(Z.generators) == {*eta_bar, *eta}
    with gr.limits(memory=1e7):
        for i in range(3):
            Z = Z.diff(eta_bar[i]).diff(eta[i])
        assert float(Z.body) == pytest.approx(-np.linalg.det(A[3:, 3:]))


@pytest.mark.parametrize("side", ["left", "right"])
def test_the_product_rule_on_waiting_factors(side, monkeypatch):
    monkeypatch.setattr(substitution, "_is_short", lambda factors: False)
    a, b, c, d, e = gr.generators("a b c d e")
    f = (1 + m * a + b * c) * gr.exp(a * b + m * c * e) * (b + m * d * a + 2) * (e + a + c * d)
    expanded = sum(value * monomial for monomial, value in f.terms())
    for variable in (a, b, c, m):
        assert f.diff(variable, side).diff(e, side) == expanded.diff(variable, side).diff(e, side)


def test_one_pair_of_many_leaves_an_exponential():
    result = gr.integrate(gr.exp(BAR @ A @ THETA), *MEASURE[:4])
    with gr.limits(memory=1e7):
        action = gr.log(result)
    schur = A[2:, 2:] - A[2:, :2] @ np.linalg.solve(A[:2, :2], A[:2, 2:])
    assert float(action.coeff(BAR[2] * THETA[5])) == pytest.approx(schur[0, 3])


def test_a_connected_correlator_needs_only_determinants_of_numbers():
    with gr.limits(steps=1e4):
        found = gr.connected([BAR[0] * THETA[0], BAR[1] * THETA[1]], BAR @ A @ THETA, *MEASURE)
    assert float(found.body) == pytest.approx(-G[0, 1] * G[1, 0])


@pytest.mark.parametrize("method", ["auto", "eliminate", "gaussian"])
def test_the_characteristic_polynomial_of_floats(method):
    bar, theta = BAR[:8], THETA[:8]
    weight = gr.exp(m * bar @ theta - bar @ A[:8, :8] @ theta)
    found = sp.Poly(gr.integrate(weight, *MEASURE[:16], method=method).body, m)
    assert [float(c) for c in found.all_coeffs()] == pytest.approx(np.poly(A[:8, :8]))


def test_a_float_beside_symbols_rounds_only_what_it_touches():
    weight = gr.exp(BAR[:2] @ [[m / 3, 0.5], [g, m]] @ THETA[:2])
    assert gr.integrate(weight, *MEASURE[:4]).body == m**2 / 3 - 0.5 * g


def test_floats_beside_symbols_in_a_singular_matrix_with_sources():
    eta_bar, eta = gr.pairs("eta", 2)
    bar, theta = BAR[:2], THETA[:2]
    weight = gr.exp(bar @ [[m, 0.5 * m], [2, 1]] @ theta + eta_bar @ theta + bar @ eta)
    found, expected = (gr.integrate(weight, *MEASURE[:4], method=m) for m in ("gaussian", "expand"))
    assert found == expected


def test_elimination_does_not_underflow():
    n = [bar * theta for bar, theta in zip(BAR, THETA, strict=True)]
    weight = gr.exp(1e-30 * sum(n[i] * n[i + 1] for i in range(N - 1)))
    assert abs(gr.integrate(weight, *MEASURE).body * 10**450 - 1) < 1e-12


def test_a_sparse_matrix_and_an_array_of_generators():
    assert BAR @ sparse.csr_array(A) @ THETA == BAR @ A @ THETA
    assert gr.delta(np.array(THETA[:3])) == prod(THETA[:3])


@pytest.mark.parametrize("shift", [sp.I * m, sp.sqrt(2), sp.exp(m), sp.sqrt(m)])
@pytest.mark.parametrize("method", ["eliminate", "gaussian"])
def test_roots_and_the_like_beside_a_dense_matrix(shift, method):
    B = sp.Matrix(np.rint(A[:6, :6]).astype(int))
    weight = gr.exp(shift * BAR[:6] @ THETA[:6] - BAR[:6] @ B @ THETA[:6])
    expected = sum(c * gr.Element(shift) ** k for (k,), c in B.charpoly().terms())
    assert gr.integrate(weight, *MEASURE[:12], method=method) == expected


def test_one_symbol_in_a_matrix_of_floats():
    with gr.limits(steps=1e4):
        Z = gr.integrate(gr.exp(BAR @ A @ THETA + m * BAR[0] * THETA[1]), *MEASURE).body
    assert float(Z.subs(m, 3)) == pytest.approx(np.linalg.det(A) * (1 + 3 * G[1, 0]))
