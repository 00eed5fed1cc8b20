import random
from math import prod

import numpy as np
import pytest
import sympy as sp

import grassmann as gr

x, y = sp.symbols("x y")
ODD = gr.generators("s1:7")
a, b, c, d = gr.generators("a b c d")


def by_definition(A):
    """Expansion along the first row."""
    if not len(A):
        return 1
    minors = (np.delete(np.delete(A, [0, j], 0), [0, j], 1) for j in range(1, len(A)))
    return sum((-1) ** j * A[0, j + 1] * by_definition(minor) for j, minor in enumerate(minors))


def antisymmetric(rng, n, entries):
    upper = np.triu(
        np.array([[rng.choice(entries) for _ in range(n)] for _ in range(n)], object), 1
    )
    return upper - upper.T


@pytest.mark.parametrize("n", [2, 3, 6, 10])
@pytest.mark.parametrize(
    "entries",
    [[0, 0, 1, -2, sp.S.Half], [x, y, 1, 0], [0.3, -1.7, 0], [1j, 0.5], [a * b, c * d, 1, 0]],
)
def test_pfaffian_by_its_definition(n, entries):
    A = antisymmetric(random.Random(n), n, entries)
    error = gr.Element(gr.pfaffian(A)) - by_definition(A)
    assert error == 0 or abs(error.body) < 1e-12 < abs(gr.Element(gr.pfaffian(A)).body) + 1e-11
    assert error.soul == 0


def test_the_square_of_the_pfaffian_is_the_determinant():
    generic = sp.Matrix(4, 4, lambda i, j: sp.sign(j - i) * sp.Symbol(f"A{min(i, j)}{max(i, j)}"))
    assert sp.expand(gr.pfaffian(generic) ** 2 - generic.det()) == 0
    exact = antisymmetric(random.Random(0), 20, range(-9, 9))
    assert gr.pfaffian(exact) ** 2 == sp.Matrix(exact).to_DM().det()
    floats = np.random.default_rng(0).normal(size=(100, 100))
    floats -= floats.T
    assert float(gr.pfaffian(floats)) ** 2 == pytest.approx(np.linalg.det(floats))
    assert gr.pfaffian([]) == 1


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[0, 1], [1, 0]], r"antisymmetric.*\[0, 1\] is 1"),
        ([[0.1, 1.0], [-1.0, 0]], r"antisymmetric.*\[0, 0\]"),
        ([[0, 1, 2], [-1, 0, 3]], "square"),
        ([[0, a], [-a, 0]], "must be even"),
        (np.array([[0, np.nan], [1, 0]]), "finite"),
    ],
)
def test_pfaffian_refuses(matrix, message):
    with pytest.raises(gr.GrassmannError, match=message):
        gr.pfaffian(matrix)


def random_supermatrix(rng, m, n, body=1):
    def block(rows, columns, grade):
        entries = [
            rng.randint(1, 3) * prod(rng.sample(ODD, grade))
            + (grade == 2) * body * (rng.randint(-2, 2) + 7 * (i + j == rows - 1))
            for i in range(rows)
            for j in range(columns)
        ]
        return np.array(entries, dtype=object).reshape(rows, columns)

    return gr.SuperMatrix(block(m, m, 2), block(m, n, 1), block(n, m, 1), block(n, n, 2))


def identity(m, n):
    return gr.SuperMatrix(np.eye(m, dtype=int), 0, 0, np.eye(n, dtype=int))


@pytest.mark.parametrize(("m", "n"), [(1, 1), (2, 1), (1, 2), (2, 2), (3, 2), (2, 0), (0, 2)])
def test_supermatrix_identities(m, n):
    rng = random.Random(10 * m + n)
    M, N = random_supermatrix(rng, m, n), random_supermatrix(rng, m, n)
    assert (M @ N).berezinian() == M.berezinian() * N.berezinian()
    assert M @ M.inv() == M.inv() @ M == identity(m, n)
    assert (M @ N).supertrace() == (N @ M).supertrace()
    assert (M @ N).supertranspose() == N.supertranspose() @ M.supertranspose()
    assert M.supertranspose().berezinian() == M.berezinian()

    X = random_supermatrix(rng, m, n, body=0)
    exponential = power = identity(m, n)
    for k in range(1, len(ODD) + 1):
        power = sp.Rational(1, k) * (power @ X)
        exponential += power
    assert exponential.berezinian() == gr.exp(X.supertrace())


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: gr.SuperMatrix(1, 1, a, 1), "entry .* of B must be odd"),
        (lambda: gr.SuperMatrix(a, b, c, 1), "entry .* of A must be even"),
        (lambda: gr.SuperMatrix(1, [[a, b]], c, 1), r"B must have the shape \(1, 1\)"),
        (lambda: gr.SuperMatrix(1, a, b, c * d).berezinian(), "D has no inverse"),
        (lambda: gr.SuperMatrix(0, a, b, 1).inv(), "no inverse"),
        (lambda: identity(1, 2) @ identity(2, 1), r"\(1\|2\) and \(2\|1\)"),
        (lambda: gr.jacobian({a: c + d, b: c + d}, [c, d]), "cannot be inverted"),
        (lambda: gr.jacobian({a: c * d}, [c]), "must be odd"),
        (lambda: gr.jacobian({a: c}, [c, d]), "cannot be changed"),
        (lambda: gr.change_variables(a * c, {a: 2 * c}, [c]), "depends on c already"),
    ],
)
def test_errors_name_their_cause(attempt, message):
    with pytest.raises(gr.GrassmannError, match=message):
        attempt()


@pytest.mark.parametrize("seed", range(8))
def test_a_nonlinear_change_of_variables_keeps_the_integral(seed):
    rng = random.Random(seed)
    old, spectators = rng.sample(ODD[:4], 3), [c, d]
    new = rng.sample(old if seed % 2 else gr.generators("n1:4"), 3)
    change = {
        each: 5 * new[i]
        + rng.choice(new)
        + rng.choice(spectators)
        + x * prod(rng.sample(new + spectators, 3))
        for i, each in enumerate(old)
    }
    f = sum(
        rng.randint(1, 9) * prod(rng.sample(old + spectators, k)) for k in [0, 1, 2, 2, 3, 3, 4, 5]
    )
    assert gr.integrate(gr.change_variables(f, change, new), *new) == gr.integrate(f, *old)


def test_a_change_that_mixes_a_symbol_with_generators_keeps_the_integral():
    u, v = gr.generators("u v")
    f = sp.exp(-(x**2)) * (1 + x * a + (3 + x**2) * a * b + c * b)
    change = {x: 2 * y + y * u * v + c * u + d * v, a: u + y * c, b: 3 * v + y * d + y * u}
    before = gr.integrate(f, a, b).body
    after = gr.integrate(gr.change_variables(f, change, [y, u, v]), u, v)
    total = sum(
        sp.integrate(value, (y, -sp.oo, sp.oo)) * monomial for monomial, value in after.terms()
    )
    assert total == sp.integrate(before, (x, -sp.oo, sp.oo))
