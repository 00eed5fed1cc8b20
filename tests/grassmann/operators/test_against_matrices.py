"""Every operation on operators, kets and bras against Jordan–Wigner matrices."""

from random import Random

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from scipy.linalg import expm

import grassmann as gr
from grassmann import operators as op
from grassmann.operators import wick
from tests.grassmann.operators.jordan_wigner import GENERATORS, MODES, Representation

PLAIN, ODD = Representation(), Representation(GENERATORS[:3])
a, b, c = MODES
xi, xibar, eta, _ = GENERATORS
x, y = sp.symbols("x y")
SCALARS = [(1, -2, 3), (0.5, -1.25, 0.3j), (sp.I, sp.Rational(1, 3), sp.sqrt(2))]


def close(found, expected):
    assert_allclose(np.array(found, dtype=complex), expected, atol=1e-9)


def n(mode):
    return mode.dagger() * mode


@pytest.mark.parametrize("seed", range(24))
def test_the_algebra_with_generators_in_the_coefficients(seed):
    rng = Random(seed)
    (X, m), (Y, k) = (ODD.random(rng, SCALARS[seed % 3]) for _ in range(2))
    close(ODD.of(X), m)
    close(ODD.of(X * Y - 2 * Y), m @ k - 2 * k)
    close(ODD.of(X**3), m @ m @ m)
    close(ODD.of(gr.commutator(X, Y)), m @ k - k @ m)
    close(ODD.of(gr.anticommutator(X, Y)), m @ k + k @ m)
    assert gr.verify((X * Y).dagger(), Y.dagger() * X.dagger()).status != "refuted"


@pytest.mark.parametrize("seed", range(15))
def test_matrices_adjoints_traces_and_states(seed):
    rng = Random(seed)
    (X, m), (Y, k), (Z, z) = (PLAIN.random(rng, SCALARS[seed % 3], 6) for _ in range(3))
    close(X.matrix(*MODES), m)
    close(X.dagger().matrix(*MODES), m.conj().T)
    close(op.trace(X, *MODES).body, np.trace(m))
    ket, bra = Y * op.vacuum(*MODES), op.vacuum(*MODES).dagger() * Z
    close((X * ket).matrix(*MODES), (m @ k)[:, :1])
    close((bra * X).matrix(*MODES), (z @ m)[:1])
    close(ket.dagger().matrix(*MODES), k[:, :1].conj().T)
    close((bra * X * ket).body, (z @ m @ k)[0, 0])
    close((ket * bra).matrix(*MODES), k[:, :1] @ z[:1])
    # The last mode has no string of signs behind it, so its partial trace is the usual one.
    partial = op.Operator(op.trace(X, c)).matrix(a, b)
    close(partial, np.einsum("ikjk->ij", m.reshape(4, 2, 4, 2)))


@pytest.mark.parametrize(
    "scalars", [(1, -2), (sp.Rational(1, 3), 2), (0.5, 0.3j), (0.5, sp.Rational(1, 3)), (10**9, 1)]
)
def test_dense_products_on_arrays_are_those_term_by_term(scalars, monkeypatch):
    (X, m), (Y, k) = (ODD.random(Random(seed), scalars, terms=300) for seed in (1, 2))
    quick = X * Y, gr.commutator(X, Y)
    assert_allclose(ODD.of(quick[0]), m @ k, atol=1e-9 * np.abs(m @ k).max())
    monkeypatch.setattr(wick, "stacked_sum", lambda pairs: None)
    for found, plain in zip(quick, (X * Y, gr.commutator(X, Y)), strict=True):
        assert found == plain or isinstance(scalars[0], float)
        assert np.abs(ODD.of(found - plain)).max() < 1e-9


@pytest.mark.parametrize("seed", range(6))
def test_states_with_generators_associate(seed):
    rng = Random(seed)
    X, Y, Z = (ODD.random(rng, terms=6)[0] for _ in range(3))
    ket, bra = Y * op.vacuum(*MODES), op.vacuum(*MODES).dagger() * Z
    assert (X * ket) * bra == X * (ket * bra)
    assert (ket * bra) * ket == ket * (bra * ket)
    assert (bra * X) * ket == bra * (X * ket)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("scalars", [(1, -1, 2), (0.5, -1.25, 2.5j)], ids=["exact", "floats"])
def test_random_exponentials(seed, scalars):
    X, m = ODD.random(Random(seed), scalars, terms=5)
    close(ODD.of(gr.exp(X)), expm(m))


HOP = a.dagger() * b + b.dagger() * a


@pytest.mark.parametrize(
    "X",
    [
        x * (n(a) + n(b)) + y * n(a) * n(b),
        x * HOP + y * n(a),
        -sp.I * x * (HOP + y * n(a) * n(b)),
        x * (a.dagger() * b - b.dagger() * a),
        x * (a * b + b.dagger() * a.dagger()) + y * (n(a) + n(b)),
        x * a + sp.conjugate(x) * a.dagger() + y,
        sp.I * x * a + a.dagger() + n(a),
        x * n(a) + xibar * a + a.dagger() * xi,
        x * HOP + eta * a + xi * b.dagger() + xi,
        x * (HOP + b.dagger() * c + c.dagger() * b + n(a)),
        sp.sqrt(2) * HOP + n(a),
        0.3 * x * HOP + 0.7 * n(a),
    ],
    ids=str,
)
def test_exponentials_in_closed_form(X):
    at = {x: sp.Rational(3, 7), y: sp.Rational(-5, 4)}
    close(ODD.of(gr.exp(X).subs(at)), expm(ODD.of(X.subs(at))))


def test_large_commuting_floats_do_not_cancel():
    X = 50.0 * (n(a) + n(b)) - 100.0 * n(a) * n(b)
    assert float(op.trace(gr.exp(X), a, b)) == pytest.approx(2 + 2 * np.exp(50))
