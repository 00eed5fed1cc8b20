"""The block rules against the element-level engine, at concrete sizes from 0 up."""

import pickle
from random import Random

import numpy as np
import pytest
import sympy as sp

import grassmann as gr
from grassmann import blocks

n, k = sp.symbols("n k")
A, D = sp.MatrixSymbol("A", n, n), sp.MatrixSymbol("D", k, k)
B, C = sp.MatrixSymbol("B", n, k), sp.MatrixSymbol("C", k, n)
bar, theta = blocks.pairs("theta", n)
etabar, eta = blocks.pairs("eta", n)
psibar, psi = blocks.pairs("psi", k)
COUPLED = bar @ A @ theta + bar @ B @ psi + psibar @ C @ theta + psibar @ D @ psi
SOURCES = etabar @ theta + bar @ eta
THETA, BOTH = (theta, bar), (theta, bar, psi, psibar)

INTEGRALS = {
    "determinant": (blocks.exp(bar @ A @ theta), THETA),
    "sources": (blocks.exp(bar @ A @ theta + SOURCES), THETA),
    "sources on the other side": (blocks.exp(theta @ A @ bar + theta @ eta + eta @ A @ bar), THETA),
    "one source": (blocks.exp(bar @ A @ theta + bar @ B @ psi + psibar @ D @ psi), THETA),
    "the other source": (blocks.exp(bar @ A @ theta + psi @ C @ theta), THETA),
    "Schur complement": (blocks.exp(COUPLED), THETA),
    "two blocks": (blocks.exp(COUPLED), BOTH),
    "two blocks with sources": (blocks.exp(COUPLED + SOURCES), BOTH),
    "a block with no matrix": (blocks.exp(bar @ B @ psi + psibar @ C @ theta), BOTH),
    "an absent block": (blocks.exp(psibar @ D @ psi), THETA),
    "occupied": (blocks.occupied(bar, theta) * blocks.exp(COUPLED), THETA),
    "empty": (blocks.empty(bar, theta) * blocks.exp(COUPLED + SOURCES), THETA),
    "empty twice": (blocks.empty(bar, theta) * blocks.empty(bar, theta), THETA),
    "occupied twice": (blocks.occupied(bar, theta) * blocks.occupied(bar, theta), THETA),
    "both insertions": (blocks.occupied(bar, theta) * blocks.empty(bar, theta), THETA),
    "insertions that stay": (blocks.empty(psibar, psi) * blocks.exp(COUPLED), THETA),
    "scalars": (-3 * blocks.exp(bar @ theta / 2 + 2 * SOURCES) / (n + 1), THETA),
    "a pair turned round": (blocks.exp(COUPLED + SOURCES), (bar, theta)),
    "one pair of two turned": (
        blocks.empty(bar, theta) * blocks.exp(COUPLED),
        (bar, theta, psi, psibar),
    ),
    "occupied and turned": (blocks.occupied(bar, theta) * blocks.exp(COUPLED), (bar, theta)),
}
i, j, even = sp.Symbol("i"), sp.Symbol("j"), sp.Symbol("e", even=True)
M, N = blocks.antisymmetric("M", even), sp.MatrixSymbol("N", even, even)
E = sp.MatrixSymbol("E", even, n)
xi, chi, zeta = blocks.vector("xi", even), blocks.vector("chi", n), blocks.vector("zeta", k)
WITH_ENTRIES_OR_UNPAIRED = {
    "propagator": (theta[i] * bar[j] * blocks.exp(-bar @ A @ theta), (bar, theta)),
    "four entries": (theta[i] * bar[j] * bar[0] * (A @ theta)[1] * blocks.exp(COUPLED), THETA),
    "entries of two blocks": (psi[0] * bar[j] * blocks.exp(COUPLED), BOTH),
    "an odd entry": (eta[i] * blocks.exp(bar @ A @ theta + SOURCES) * theta[j] * bar[i], THETA),
    "an entry and one source": (theta[i] * blocks.exp(bar @ A @ theta + bar @ eta), THETA),
    "entries and occupied": ((2 + bar[i] * eta[j]) * blocks.occupied(bar, theta), THETA),
    "Pfaffian": (blocks.exp(xi @ M @ xi / 2), (xi,)),
    "any matrix and length": (eta[0] * blocks.exp(chi @ A @ chi), (chi,)),
    "two unpaired": (blocks.exp(chi @ A @ chi + chi @ B @ zeta + zeta @ D @ zeta), (chi, zeta)),
    "unpaired with sources": (xi[i] * blocks.exp(xi @ N @ xi + xi @ E @ chi), (xi,)),
    "unpaired entries": (xi[i] * xi[j] * blocks.exp(xi @ M @ xi / 2), (xi,)),
    "unpaired beside a pair": (
        blocks.exp(xi @ M @ xi + xi @ E @ theta + bar @ A @ theta + bar @ A @ E.T @ xi),
        (xi, bar, theta),
    ),
}


def random_values(sizes):
    rng = Random(str(sizes))
    values = dict(zip((n, k), sizes, strict=True))
    return values | {
        M: sp.randMatrix(*sp.Tuple(*M.shape).subs(values), prng=rng) for M in (A, B, C, D)
    }


@pytest.mark.parametrize("sizes", [(0, 1), (1, 0), (1, 1), (2, 1), (2, 2), (3, 2)], ids=str)
@pytest.mark.parametrize("name", INTEGRALS)
def test_every_step_equals_the_integral_by_definition(name, sizes):
    f, vectors = INTEGRALS[name]
    values = random_values(sizes)
    check_steps(f, vectors, values)


@pytest.mark.parametrize("sizes", [(2, 2, 2), (3, 1, 4)], ids=str)
@pytest.mark.parametrize("name", WITH_ENTRIES_OR_UNPAIRED)
def test_entries_and_unpaired_vectors(name, sizes):
    rng, size = Random(name), sizes[2]
    X, Y, Z = (sp.randMatrix(size, columns, prng=rng) for columns in (size, size, sizes[0]))
    values = random_values(sizes[:2]) | {M: X - X.T, N: Y, E: Z, even: size, i: 0, j: 1}
    check_steps(*WITH_ENTRIES_OR_UNPAIRED[name], values)


def check_steps(f, vectors, values):
    over, waiting = [], list(vectors)
    while waiting:
        vector = waiting.pop(0)
        column = blocks.concrete(vector, values)
        if vector in (xi, chi, zeta):
            over += reversed(column)
        else:
            over += gr.measure(blocks.concrete(waiting.pop(0), values), column)
    expected = gr.integrate(blocks.concrete(f, values), *over, method="expand")
    for step in blocks.explain(f, *vectors).steps:
        assert blocks.concrete(step.value, values) == expected, step.rule


def test_block_algebra_is_the_algebra_of_elements():
    def action(bar, theta, psi, A, B):
        return (theta + B @ psi) @ A @ (bar - 2 * (theta @ A)) - psi @ B.T @ bar + theta @ theta

    values = random_values((3, 2))
    elements = *gr.pairs("theta", 3), gr.pairs("psi", 2)[1], values[A], values[B]
    assert blocks.concrete(action(bar, theta, psi, A, B), values) == action(*elements)


def test_insertions_are_the_products_that_they_are_named_for():
    (b1, b2), (t1, t2) = gr.pairs("theta", 2)
    assert blocks.concrete(blocks.occupied(bar, theta), {n: 2}) == b1 * t1 * b2 * t2
    assert blocks.concrete(blocks.empty(bar, theta), {n: 2}) == (1 - b1 * t1) * (1 - b2 * t2)


@pytest.mark.parametrize(("vector", "by"), [(theta, A @ eta - B @ psi), (bar, psibar @ C + theta)])
def test_a_shift_is_a_substitution_and_keeps_the_integral(vector, by):
    f, values = blocks.empty(bar, theta) * blocks.exp(COUPLED), random_values((2, 2))
    before, after, old, step = (
        blocks.concrete(each, values) for each in (f, f.shift(vector, by), vector, by)
    )
    assert after == before.subs({old: old + step})
    over = gr.measure(*gr.pairs("theta", 2))
    assert gr.integrate(after, *over) == gr.integrate(before, *over)


@pytest.mark.parametrize(
    ("name", "assumed"),
    [
        ("determinant", ()),
        ("one source", ()),
        ("two blocks", ()),
        ("occupied", ()),
        ("scalars", ()),
        ("sources", (A,)),
        ("empty", (A - sp.Identity(n),)),
        ("two blocks with sources", (D, A - B * D.I * C)),
    ],
)
def test_only_what_was_inverted_is_assumed_invertible(name, assumed):
    f, vectors = INTEGRALS[name]
    derivation = blocks.explain(f, *vectors)
    assert derivation.result.invertible == assumed
    assert [each.matrix for each in derivation.assumptions] == list(assumed)


def test_assumptions_are_carried_into_the_next_integral():
    first = blocks.integrate(blocks.exp(COUPLED), theta, bar)
    assert first.action.coeff(psibar, psi) == D - C * A.I * B
    assert blocks.integrate(2 * first, psi, psibar).invertible == (A,)


def test_a_singular_matrix_is_fine_unless_it_was_inverted():
    singular = {A: [[1, 2], [2, 4]]}
    assert blocks.concrete(blocks.integrate(blocks.exp(bar @ A @ theta), *THETA), singular) == 0
    with pytest.raises(gr.GrassmannError, match="A is singular"):
        blocks.concrete(blocks.integrate(INTEGRALS["sources"][0], *THETA), singular)


def test_matrices_that_are_not_given_keep_symbolic_entries():
    f = INTEGRALS["sources"][0]
    expected = gr.integrate(blocks.concrete(f, {n: 2}), *gr.measure(*gr.pairs("theta", 2)))
    assert blocks.concrete(blocks.integrate(f, *THETA), {"n": 2}) == expected


def test_explicit_matrices_scalar_symbols_and_numpy_values():
    x, (ubar, u) = sp.Symbol("x"), blocks.pairs("u", 2)
    Z = blocks.integrate(blocks.exp(ubar @ (sp.Matrix([[1, x], [3, 4]]) @ u)), u, ubar)
    assert blocks.concrete(Z, {x: 5}) == -11
    Z = np.int64(2) * blocks.integrate(blocks.exp(x * (bar @ A @ theta)), *THETA)
    assert blocks.concrete(Z, {A: np.array([[1, 2], [3, 4]])}) == -4 * x**2


def test_a_coupling_inside_an_inverse_may_be_zero():
    x = sp.Symbol("x")
    Z = blocks.integrate(blocks.exp(bar @ (sp.Identity(n) + x * A) @ theta + SOURCES), *THETA)
    (ebar,), (e,) = gr.pairs("eta", 1)
    assert blocks.concrete(Z, {x: 0, A: [[5]]}) == 1 - ebar * e


def test_printing_and_pickling():
    f = blocks.integrate(blocks.empty(bar, theta) * blocks.exp(COUPLED), *THETA)
    assert repr(f) == "det(A - I) exp(ψ̄ (D - C (A - I)⁻¹ B) ψ)"
    assert f.to_latex() == r"\det(A - I) \exp\bigl\{\bar{\psi} (D - C (A - I)^{-1} B) \psi\bigr\}"
    assert repr(theta @ A @ bar) == "-θ̄ Aᵀ θ"
    assert repr(theta[i] * bar[j] * blocks.exp(bar @ theta)) == "θ[i] θ̄[j] exp(θ̄ θ)"
    g, vectors = WITH_ENTRIES_OR_UNPAIRED["propagator"]
    assert repr(blocks.integrate(g, *vectors)) == "det(A) (A⁻¹)[i, j]"
    assert pickle.loads(pickle.dumps(f)) == f
    assert r"50\%" in (bar @ sp.MatrixSymbol("50%", n, n) @ theta).to_latex()


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: bar @ C, "length n by C"),
        (lambda: bar @ psi, "lengths n and k"),
        (lambda: theta + psi, "lengths n and k"),
        (lambda: bar @ [[1]], "SymPy matrix"),
        (lambda: A * theta, "use `@`"),
        (lambda: bar @ theta + 1, "cannot add 1"),
        (lambda: bar @ B @ blocks.pairs("theta", k)[1], "two lengths"),
        (lambda: blocks.pairs("theta", -1), "a length"),
        (lambda: blocks.pairs("theta", "n"), "a length"),
        (lambda: blocks.pairs("thetabar", n), "has a bar"),
        (lambda: blocks.exp(theta), "expected an action"),
        (lambda: blocks.exp(COUPLED) / 0, "zero"),
        (lambda: blocks.occupied(theta, bar), "each other's place"),
        (lambda: blocks.empty(bar, eta), "one pair"),
        (lambda: blocks.integrate(COUPLED, *THETA), "blocks.exp"),
        (lambda: blocks.integrate(blocks.exp(COUPLED), theta), "with its conjugate"),
        (lambda: blocks.integrate(blocks.exp(COUPLED), bar, psi, theta), "with its conjugate"),
        (lambda: blocks.integrate(chi[0] * blocks.exp(chi @ A @ chi), chi), "known to be even"),
        (lambda: blocks.concrete(M, {M: [[0, 1], [1, 0]]}), "antisymmetric"),
        (lambda: blocks.concrete(theta[i], {n: 2, i: 2}), "out of range"),
        (lambda: theta[-1], "out of range"),
        (lambda: theta["k"], "an index"),
        (lambda: blocks.exp(COUPLED) / blocks.occupied(bar, theta), "cannot divide"),
        (lambda: blocks.integrate(blocks.exp(COUPLED), A @ theta, bar), "combination"),
        (lambda: blocks.integrate(blocks.exp(COUPLED), *THETA, *THETA), "repeated"),
        (lambda: blocks.integrate(blocks.exp(SOURCES), *THETA), "cannot be completed"),
        (lambda: blocks.integrate(blocks.exp(theta @ A @ theta), *THETA), "Pfaffian"),
        (lambda: blocks.exp(COUPLED).shift(theta, A @ theta), "cannot depend"),
        (lambda: blocks.occupied(bar, theta).shift(theta, eta), "cannot shift"),
        (lambda: blocks.concrete(COUPLED, {n: 1}), "length k has no value"),
        (lambda: blocks.concrete(A, {n: 1, A: [[1, 2], [3, 4]]}), "must have the shape"),
        (lambda: blocks.concrete(A, {A: [["x"]]}), "not 'x'"),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(gr.GrassmannError, match=message):
        attempt()
