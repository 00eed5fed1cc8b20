"""Values of every kind: floats against NumPy, even elements against the engine, and limits."""

import numpy as np
import pytest
import sympy as sp

import grassmann as gr
from grassmann import blocks
from grassmann.blocks.matrices import normal

n, x = sp.symbols("n x")
A, B = sp.MatrixSymbol("A", n, n), sp.MatrixSymbol("B", n, n)
bar, theta = blocks.pairs("theta", n)
etabar, eta = blocks.pairs("eta", n)
a, b = gr.generators("a b")
SOURCES = etabar @ theta + bar @ eta


def test_a_determinant_whose_second_pivot_is_rounding():
    values = [
        [0.3, 0.1, 0.4, 0.7],
        [0.9, 0.3, 0.5, 0.9],
        [0.4, 0.5, 0.8, 0.5],
        [0.6, 0.6, 0.1, 0.6],
    ]
    assert blocks.concrete(sp.Determinant(A), {A: values}) == sp.Float(0.1056)


@pytest.mark.parametrize("seed", range(24))
def test_floats_with_a_vanishing_leading_minor(seed):
    rng = np.random.default_rng(seed)
    size, small = 3 + seed % 3, 10.0 ** -int(rng.integers(1, 20))
    first, second = rng.uniform(-1, 1, (2, size, size)) * (1 + 0.5j if seed % 8 == 0 else 1)
    first[1, :2] = 3 * first[0, :2]
    values, X = {A: first, B: second}, first + small * second
    Z = blocks.integrate(blocks.exp(bar @ (A + small * B) @ theta + SOURCES), theta, bar)
    for expression, expected in [
        (Z.prefactor, np.linalg.det(X)),
        (Z.action.coeff(etabar, eta), -np.linalg.inv(X)),
        (normal(B * (A + small * B).I), second @ np.linalg.inv(X)),
        (sp.Trace(A**-2), np.trace(np.linalg.matrix_power(first, -2))),
    ]:
        found = np.array(blocks.concrete(expression, values), dtype=complex)
        np.testing.assert_allclose(found, expected, rtol=1e-8, atol=1e-12)


def test_floats_that_are_singular_as_written_have_no_inverse():
    with pytest.raises(gr.GrassmannError, match="singular"):
        blocks.concrete(A.I, {A: [[0.1, 0.2], [0.3, 0.6]]})


def test_an_entry_keeps_its_soul():
    (bar1,), (theta1,) = gr.pairs("theta", 1)
    assert blocks.concrete(bar @ A @ theta, {A: [[1 + a * b]]}) == (1 + a * b) * bar1 * theta1


def test_souls_pass_through_every_operation():
    values = {A: [[1 + a * b, 2], [3, 5 - a * b]], x: 2 + a * b}
    f = sp.sin(x) * blocks.exp(bar @ (x * A**2) @ theta + SOURCES)
    expected = gr.integrate(blocks.concrete(f, values), *gr.measure(*gr.pairs("theta", 2)))
    assert blocks.concrete(blocks.integrate(f, theta, bar), values) == expected
    assert blocks.concrete(sp.Determinant(A), values) == -1 + 4 * a * b
    assert blocks.concrete(sp.sin(x), values) == gr.apply(sp.sin, 2 + a * b)
    assert blocks.concrete(A.T, values)[1, 1] == 5 - a * b


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: bar @ (A + B) ** 40, "too large"),
        (lambda: bar @ A ** (10**9), "too large"),
        (lambda: blocks.concrete(sp.Determinant(A), {n: 12}), "too large"),
        (lambda: blocks.concrete(A.I, {n: 12}), "too large"),
        (lambda: blocks.concrete(A, {n: 10**6}), "too large"),
        (lambda: blocks.concrete(A ** (10**9), {A: [[1, 2], [3, 4]]}), "too large"),
        (lambda: blocks.concrete(A, {A: [[a]]}), "must be even"),
        (lambda: blocks.concrete(A.I, {A: [[sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1]]}), "singular"),
        (lambda: normal(sp.Inverse(sp.MatMul(sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1, A))), "zero"),
    ],
)
def test_refusals(attempt, message):
    with pytest.raises(gr.GrassmannError, match=message):
        attempt()
