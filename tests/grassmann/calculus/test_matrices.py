"""Actions that are matrices: of floats, dense or sparse, and of polynomials in a few symbols."""

import random
from itertools import combinations

import numpy as np
import pytest
import sympy as sp
from scipy import sparse

import grassmann as gr
from grassmann.algebra.storage import deferred
from grassmann.calculus import few_symbols, matrix_actions
from tests.grassmann.calculus.lattices import grid_edges, laplacian

m, t = sp.symbols("m t")
N = 12
BAR, THETA = gr.pairs("theta", N)
MEASURE = gr.measure(BAR, THETA)
RNG = np.random.default_rng(0)
A = RNG.normal(size=(N, N)) * (RNG.random((N, N)) < 0.4) + np.eye(N)[RNG.permutation(N)]
KINDS = {
    "dense": np.array,
    "sparse": sparse.csr_array,
    "complex": lambda M: M * (1 + 0.5j),
    "sparse complex": lambda M: sparse.coo_matrix(M * (1 + 0.5j)),
    "lists": np.ndarray.tolist,
}


@pytest.fixture
def never_written_out(monkeypatch):
    def refuse(self):
        raise AssertionError("the matrix was written out")

    monkeypatch.setattr(deferred.Bilinear, "written_out", refuse)


def as_dense(matrix):
    return matrix.toarray() if sparse.issparse(matrix) else np.array(matrix)


@pytest.mark.parametrize("kind", KINDS)
def test_the_usual_spellings_stay_a_matrix(kind, never_written_out):
    M = KINDS[kind](A)
    dense = as_dense(M)
    for action, matrix in [
        (BAR @ M @ THETA, dense),
        (-BAR @ M @ THETA, -dense),
        (THETA @ M @ BAR, -dense.T),
        (0.5 * (BAR @ M @ THETA) - 2 * BAR @ THETA, 0.5 * dense - 2 * np.eye(N)),
        (BAR @ M @ THETA / 4 + BAR @ A.T @ THETA, dense / 4 + A.T),
    ]:
        found = gr.integrate(gr.exp(action), *MEASURE)
        assert complex(found) == pytest.approx(np.linalg.det(matrix))
    mean = gr.expectation(BAR[2] * THETA[5], BAR @ M @ THETA, *MEASURE)
    assert complex(mean) == pytest.approx(np.linalg.inv(dense)[5, 2])


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", ["dense", "sparse", "typed"])
def test_insertions_and_any_measure_against_elimination(kind, seed, monkeypatch):
    monkeypatch.setattr(matrix_actions, "_MANY_GENERATORS", 0)
    rng, eta = random.Random(seed), gr.generators("eta")
    M = A * (abs(A) > 0.7) + np.eye(N) / 2 if kind != "typed" else np.diag(A.sum(axis=0))[::-1]
    if kind == "typed":
        action = sum(M[i, j] * BAR[i] * THETA[j] for i, j in np.argwhere(M))
    else:
        action = BAR @ KINDS[kind](M) @ THETA
    u, v, w = rng.sample(MEASURE, 3)
    f = (2 + eta + u * eta * v + w) * gr.exp(action) * (1 + rng.choice(BAR) * rng.choice(THETA))
    measure = rng.sample(MEASURE, 2 * N)
    found, expected = (gr.integrate(f, *measure, method=each) for each in ("auto", "eliminate"))
    for monomial in (1, eta):
        assert float(found.coeff(monomial)) == pytest.approx(float(expected.coeff(monomial)))


@pytest.mark.parametrize("kind", ["dense", "sparse"])
def test_singular_and_far_determinants(kind):
    def Z(matrix):
        return gr.integrate(gr.exp(BAR @ KINDS[kind](matrix) @ THETA), *MEASURE).body

    assert Z(np.ones((N, N))) == Z(A * (np.arange(N) > 0)) == Z(0 * A) == 0
    units = 10.0 ** np.array([300, -300] * 5 + [250, 250])
    assert abs(Z(A * units) / sp.Float(10) ** 500 / np.linalg.det(A) - 1) < 1e-11


def test_a_sparse_lattice_against_its_eigenvalues(never_written_out):
    n = 40
    line = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(n, n))
    bar, theta = gr.pairs("lattice", n * n)
    Z = gr.integrate(gr.exp(bar @ sparse.kronsum(line, line) @ theta), *gr.measure(bar, theta))
    modes = 2 - 2 * np.cos(np.pi * np.arange(1, n + 1) / (n + 1))
    assert float(sp.log(Z.body)) == pytest.approx(np.log(modes + modes[:, None]).sum(), rel=1e-12)


@pytest.mark.parametrize("shift", [m, m**2 - t / 2, m * t, sp.Rational(2, 3) * m])
@pytest.mark.parametrize("hopping", [1, t])
def test_a_few_symbols_against_the_characteristic_polynomial(shift, hopping):
    delta = sp.Matrix(laplacian(9, grid_edges(3)))
    weight = gr.exp(BAR[:9] @ (shift * sp.eye(9) + hopping * delta) @ THETA[:9])
    expected = sum(c * shift**k * hopping ** (9 - k) for (k,), c in (-delta).charpoly().terms())
    assert gr.integrate(weight, *MEASURE[:18], method="gaussian") == expected


@pytest.mark.parametrize("seed", range(12))
def test_a_pfaffian_of_polynomials_against_elimination(seed, monkeypatch):
    monkeypatch.setattr(few_symbols, "_LONG_WORK", seed % 2 * 10**9)
    rng = random.Random(seed)
    values = rng.choice([[m, 1, -2], [m, t, m - t], [m**2, m / 3, sp.I], [m], [m, 0, 0, 1]])
    generators = rng.sample(MEASURE, 8)
    links = [(u, v) for u, v in combinations(range(8), 2) if seed % 3 or (u + v) % 2]
    weight = gr.exp(sum(rng.choice(values) * generators[u] * generators[v] for u, v in links))
    found, expected = (
        gr.integrate(weight, *generators, method=m) for m in ("gaussian", "eliminate")
    )
    assert found == expected


def test_a_large_matrix_of_floats_beside_one_symbol():
    delta = 0.3 * laplacian(25, grid_edges(5))
    bar, theta = gr.pairs("theta", 25)
    Z = gr.integrate(gr.exp(m * bar @ theta + bar @ delta @ theta), *gr.measure(bar, theta))
    assert float(Z.body.subs(m, 2)) == pytest.approx(np.linalg.det(2 * np.eye(25) + delta))
