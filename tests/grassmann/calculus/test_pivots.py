"""Pivots that are zero in disguise, and floats of very different sizes."""

import random
from itertools import combinations
from math import prod

import numpy as np
import pytest
import sympy as sp

import grassmann as gr
from grassmann.algebra.element import element_of, terms_of

x = sp.Symbol("x")
w = sp.exp(2 * sp.pi * sp.I / 3)
BAR, THETA = gr.pairs("theta", 12)
ETA_BAR, ETA = gr.pairs("eta", 2)
a, b = gr.generators("a b")
ROUTES = ["auto", "gaussian"]


def measure(n):
    return gr.measure(BAR[:n], THETA[:n])


def with_sources(matrix, strength=1):
    n = len(matrix)
    sources = strength * (ETA_BAR @ THETA[:2] + BAR[:2] @ ETA)
    return gr.exp(BAR[:n] @ matrix @ THETA[:n] + sources)


def assert_close(weight, n, method, tolerance=1e-9):
    """Against elimination in exact numbers, beside the largest coefficient, at x = 3/10."""
    exact = gr.Element(1)
    for factor in weight:
        is_action = not factor.body and factor is weight[-1]
        factor = element_of(terms_of(factor).exact())
        exact *= gr.exp(factor) if is_action else factor
    expected = gr.integrate(exact, *measure(n), method="eliminate")
    found = gr.integrate(prod(weight[:-1]) * gr.exp(weight[-1]), *measure(n), method=method)

    def largest(f):
        return max((abs(c.subs(x, sp.Rational(3, 10)).evalf(30)) for _, c in f.terms()), default=0)

    assert largest(element_of(terms_of(found).exact()) - expected) <= tolerance * largest(expected)


@pytest.mark.parametrize("method", ROUTES)
@pytest.mark.parametrize(
    "zero",
    [
        1 + w + w**2,
        sp.tan(x / 2) - sp.sin(x) / (1 + sp.cos(x)),
        x + sp.conjugate(x) - 2 * sp.re(x),
        1.0 - sp.sin(x) ** 2 - sp.cos(x) ** 2,
    ],
)
def test_a_hidden_zero_is_no_pivot(zero, method):
    matrix = sp.diag(zero, sp.ones(5) + sp.eye(5)).tolist()
    found = gr.integrate(with_sources(matrix), *measure(6), method=method)
    matrix[0][0] = 0
    difference = found - gr.integrate(with_sources(matrix), *measure(6), method="eliminate")
    assert all(abs(c.evalf(30, subs={x: 0.3})) < 1e-12 for _, c in difference.terms())


@pytest.mark.parametrize("method", ROUTES)
@pytest.mark.parametrize("small", [1e-17, sp.Rational(1, 10**17)])
def test_a_small_body_does_not_swamp_the_action(small, method):
    u = THETA[0] + THETA[1]
    action = BAR[:6] @ (np.ones((6, 6)) + np.eye(6)) @ THETA[:6]
    weight = gr.exp(action) * (small + BAR[0] * u) * (small + BAR[1] * u)
    found = gr.integrate(weight, *measure(6), method=method)
    assert float(found.body) == pytest.approx(1e-16, rel=1e-12, abs=0)


@pytest.mark.parametrize("method", ROUTES)
def test_many_small_bodies(method):
    u = THETA[0] + THETA[1]
    action = BAR[:9] @ np.random.default_rng(0).normal(size=(9, 9)) @ THETA[:9]
    assert_close([*(1e-17 + BAR[i] * u for i in range(9)), action], 9, method)


@pytest.mark.parametrize(
    "extra",
    [
        sp.sqrt(2) * x * a * b,
        sp.sin(0.5 * x) * a * b,
        sp.Float("0.3", 30) * a * b,
        0.3 * a * b,
        sp.sin(0.5 * x),
    ],
)
def test_a_tiny_entry_is_no_pivot_whatever_stands_beside_it(extra):
    tiny = sp.Rational(1, 10**17)
    matrix = [[tiny, 1 + extra, 3], [1 + extra, 1, 2], [5, 7 + extra, 1]]
    sources = ETA_BAR @ THETA[:2] + BAR[:2] @ ETA
    assert_close([BAR[:3] @ matrix @ THETA[:3] + sources], 3, "gaussian")


def test_a_nearly_singular_matrix_with_symbols_in_its_sources():
    rng = np.random.default_rng(1)
    matrix = rng.normal(size=(5, 4)) @ rng.normal(size=(4, 5))
    sources = x * (ETA_BAR @ THETA[:2] + BAR[:2] @ ETA)
    assert_close([BAR[:5] @ matrix @ THETA[:5] + sources], 5, "gaussian")


@pytest.mark.parametrize("method", ROUTES)
def test_sources_that_are_both_huge_on_one_generator(method):
    matrix = np.random.default_rng(2).normal(size=(6, 6))
    sources = (1e17 * THETA[0] + THETA[1]) * ETA_BAR[0] + (3e17 * THETA[0] + THETA[2]) * ETA_BAR[1]
    sources += (7e16 * BAR[0] + BAR[1]) * ETA[0] + (2e17 * BAR[0] + BAR[3]) * ETA[1]
    assert_close([BAR[:6] @ matrix @ THETA[:6] + sources], 6, method)


@pytest.mark.parametrize("seed", range(6))
def test_the_units_of_rows_and_columns_do_not_matter(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.normal(size=(6, 6))
    matrix[0, 0] = 1e-14
    units = 10.0 ** rng.integers(-140, 140, size=(2, 6))
    units[0, 0] = 1e150
    assert_close([BAR[:6] @ (matrix * units[0][:, None] * units[1]) @ THETA[:6]], 6, "gaussian")


@pytest.mark.parametrize("seed", range(6))
def test_the_units_of_a_pfaffian_do_not_matter(seed):
    rng = random.Random(seed)
    units = {xi: 10.0 ** rng.randint(-150, 150) for xi in measure(4)}
    action = sum(rng.gauss(0, 1) * units[u] * units[v] * u * v for u, v in combinations(units, 2))
    assert_close([action], 4, "gaussian")
