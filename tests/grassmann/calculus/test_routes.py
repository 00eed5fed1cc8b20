"""Every route against the definition, and against results that are known without it."""

import random
import signal
from fractions import Fraction
from itertools import combinations, product
from math import prod

import numpy as np
import pytest
import sympy as sp

import grassmann as gr
from grassmann.algebra.element import terms_of

ROUTES = ["auto", "eliminate", "gaussian"]
x, y = sp.symbols("x y")
XI = gr.generators("route0:14")


def random_sum(rng, generators, grades, terms, coefficients):
    return sum(
        (
            rng.choice(coefficients) * prod(rng.sample(generators, rng.choice(grades)))
            for _ in range(terms)
        ),
        gr.Element(0),
    )


def largest(element):
    return max((abs(c) for _, c in element.terms()), default=0)


@pytest.mark.parametrize("seed", range(60))
def test_all_routes_agree_with_the_definition(seed):
    rng = random.Random(seed)
    coefficients = rng.choice([[1, -1], [1, 2, Fraction(-1, 3)], [x, 1, -2], [0.7, -1.3, 2.1, 1]])
    measure = rng.sample(XI, rng.randint(7, 12))
    action = random_sum(rng, XI, rng.choice([[2], [2, 2, 2, 4], [2, 4, 6]]), 26, coefficients)
    f, g = (1 + random_sum(rng, XI, [0, 1, 2, 3], 2, coefficients) for _ in range(2))
    integrand = f * gr.exp(action) * (2 - measure[0] * measure[1]) * g
    expected = gr.integrate(integrand, *measure, method="expand")
    for method in ROUTES:
        error = gr.integrate(integrand, *measure, method=method) - expected
        assert largest(error) <= 1e-9 * largest(expected) if 0.7 in coefficients else error == 0


@pytest.mark.parametrize("method", ROUTES)
@pytest.mark.parametrize("n", range(5))
def test_generic_determinant(n, method):
    A = sp.Matrix(n, n, lambda i, j: sp.Symbol(f"A{i}{j}"))
    bar, theta = gr.pairs("theta", n)
    Z = gr.integrate(gr.exp(bar @ A @ theta), *gr.measure(bar, theta), method=method)
    assert Z.body == A.det(method="berkowitz").expand()


@pytest.mark.parametrize("transposed", [False, True])
def test_a_long_generic_determinant_at_a_point(transposed):
    """Row order takes a path of its own, which writes each term once."""
    A = sp.Matrix(8, 8, sp.symbols("A:8:8"))
    bar, theta = gr.pairs("theta", 8)
    weight = XI[0] * gr.exp(bar @ (A.T if transposed else A) @ theta)
    Z = terms_of(gr.integrate(weight, *gr.measure(bar, theta)).diff(XI[0]))
    point = np.random.default_rng(0).integers(-9, 9, 64).tolist()
    assert Z.length() == 40_320
    assert Z.by_mask[0](*point) == int(sp.Matrix(8, 8, point).to_DM().det())


@pytest.mark.parametrize("kind", [float, complex])
def test_a_large_float_determinant(kind):
    rng = np.random.default_rng(0)
    A = rng.normal(size=(60, 60)) + (1j * rng.normal(size=(60, 60)) if kind is complex else 0)
    bar, theta = gr.pairs("theta", 60)
    weight, measure = gr.exp(bar @ A @ theta), gr.measure(bar, theta)
    assert complex(gr.integrate(weight, *measure).body) == pytest.approx(np.linalg.det(A))
    holes = prod(1 - bar[i] * theta[i] for i in range(60)) * weight
    expected = np.linalg.det(A - np.eye(60))
    assert complex(gr.integrate(holes, *measure).body) == pytest.approx(expected)


@pytest.mark.parametrize("scale", [1e30, 1e-30])
def test_a_determinant_past_the_range_of_floats(scale):
    bar, theta = gr.pairs("theta", 20)
    action, measure = bar @ (scale * np.eye(20)) @ theta, gr.measure(bar, theta)
    assert abs(gr.integrate(gr.exp(action), *measure).body / sp.Float(scale) ** 20 - 1) < 1e-11
    assert abs(gr.expectation(bar[0] * theta[0], action, *measure).body * scale - 1) < 1e-11


def test_a_partial_integral_keeps_the_schur_complement_as_an_exponential():
    A = np.random.default_rng(1).normal(size=(60, 60)) + 20 * np.eye(60)
    bar, theta = gr.pairs("theta", 60)
    result = gr.integrate(gr.exp(bar @ A @ theta), *gr.measure(bar[30:], theta[30:]))
    schur = A[:30, :30] - A[:30, 30:] @ np.linalg.solve(A[30:, 30:], A[30:, :30])
    assert float(result.body) == pytest.approx(np.linalg.det(A[30:, 30:]))
    assert largest(gr.log(result).soul - bar[:30] @ schur @ theta[:30]) < 1e-12


@pytest.mark.parametrize("method", ROUTES)
def test_sources(method):
    A = sp.Matrix([[x, 1, 0], [2, y, 1], [0, 3, 5]])
    (bar, theta), (eta_bar, eta) = gr.pairs("theta", 3), gr.pairs("eta", 3)
    weight = gr.exp(bar @ A @ theta + eta_bar @ theta + bar @ eta)
    expected = A.det() * gr.exp(-eta_bar @ A.inv() @ eta)
    assert gr.integrate(weight, *gr.measure(bar, theta), method=method) == expected


@pytest.mark.parametrize("gap", [0, 1e-14, 1e-9, 1e-5, 1e-2])
@pytest.mark.parametrize("rank", [3, 5])
def test_a_nearly_singular_float_matrix_with_sources_loses_no_digits(gap, rank):
    rng = np.random.default_rng(2)
    A = rng.normal(size=(6, rank)) @ rng.normal(size=(rank, 6)) + gap * rng.normal(size=(6, 6))
    (bar, theta), (eta_bar, eta) = gr.pairs("theta", 6), gr.pairs("eta", 6)
    weight = gr.exp(bar @ A @ theta + eta_bar @ theta + bar @ eta)
    found, expected = (
        gr.integrate(weight, *gr.measure(bar, theta), method=m) for m in ROUTES[::-1][:2]
    )
    assert largest(found - expected) < 1e-9 * largest(expected)


def test_entries_that_are_even_elements():
    a, b, c, d = gr.generators("a b c d")
    A = [[a * b, 2 + c * d], [x + a * c, b * d]]
    bar, theta = gr.pairs("theta", 2)
    for method in ROUTES:
        Z = gr.integrate(gr.exp(bar @ A @ theta), *gr.measure(bar, theta), method=method)
        assert A[0][0] * A[1][1] - A[0][1] * A[1][0] == Z


@pytest.mark.parametrize("method", ROUTES)
def test_the_matrix_tree_theorem(method):
    n = 9
    bar, theta = gr.pairs("theta", n)
    laplacian = sum((bar[i] - bar[j]) * (theta[i] - theta[j]) for i, j in combinations(range(n), 2))
    assert gr.integrate(gr.exp(laplacian), *gr.measure(bar, theta), method=method) == 0
    rooted = bar[4] * theta[4] * gr.exp(laplacian)
    assert gr.integrate(rooted, *gr.measure(bar, theta), method=method) == n ** (n - 2)  # Cayley


def grid_edges(n):
    sites = np.arange(n * n).reshape(n, n)
    return [
        *zip(sites[:, :-1].flat, sites[:, 1:].flat, strict=True),
        *zip(sites[:-1].flat, sites[1:].flat, strict=True),
    ]


def dimer_weight(n, seed=0):
    bar, theta = gr.pairs("site", n * n)
    rng, edges = random.Random(seed), grid_edges(n)
    name = rng.sample(range(n * n), n * n)
    rng.shuffle(edges)
    occupied = [bar[i] * theta[i] for i in name]
    return gr.exp(sum(occupied[i] * occupied[j] for i, j in edges)), gr.measure(bar, theta)


def test_domino_tilings_of_the_chessboard_under_a_tight_limit():
    weight, measure = dimer_weight(8)
    with gr.limits(memory=1e6):  # Only a good order fits.
        assert gr.integrate(weight, *measure) == 12_988_816


@pytest.mark.parametrize("method", ROUTES)
def test_the_ising_model_against_a_sum_over_spins(method):
    """Samuel's quadratic action, with t = tanh(J/T)."""
    n, t = 3, sp.Symbol("t")
    (hbar, h), (vbar, v) = gr.pairs("h", n * n), gr.pairs("v", n * n)
    action = sum(
        hbar[i] * h[i]
        + vbar[i] * v[i]
        + hbar[i] * v[i]
        + vbar[i] * h[i]
        + vbar[i] * hbar[i]
        + v[i] * h[i]
        for i in range(n * n)
    )
    action += sum(t * (hbar[i] * h[j] if j == i + 1 else vbar[i] * v[j]) for i, j in grid_edges(n))
    Z = gr.integrate(gr.exp(action), *gr.measure(hbar, h), *gr.measure(vbar, v), method=method)
    unequal = [sum(s[i] != s[j] for i, j in grid_edges(n)) for s in product((0, 1), repeat=n * n)]
    by_spins = sum(unequal.count(k) * (1 - t) ** k * (1 + t) ** (12 - k) for k in range(13))
    assert by_spins == (-2) ** (n * n) * Z


def too_large():
    bar, theta = gr.pairs("theta", 40)
    generic = sp.Matrix(13, 13, sp.symbols("A:13:13"))
    dense = np.random.default_rng(0).normal(size=(40, 40))
    weight, measure = dimer_weight(40)
    return [
        lambda: gr.exp(bar @ theta).terms(),
        lambda: gr.integrate(
            gr.exp(bar @ dense @ theta), *gr.measure(bar, theta), method="eliminate"
        ),
        lambda: gr.integrate(
            gr.exp(bar[:13] @ generic @ theta[:13]), *gr.measure(bar[:13], theta[:13])
        ),
        lambda: gr.integrate(weight, *measure),
        lambda: prod(1 + b * t for b, t in zip(bar, theta, strict=True)).terms(),
        lambda: (sum(generic) + bar[0]) ** 50,
        lambda: sum(generic) ** 50 * bar[0],
        lambda: (3 + bar[0]) ** 10**12,
        lambda: gr.Element((x**9999 - 1) * (y**9999 - 1)) / ((x - 1) * (y - 1)),
        lambda: (x + y + bar[0]) ** 10**6,
        lambda: (x + 0.5) ** 10**6 * bar[0],
    ]


def test_work_too_large_is_refused_with_its_size_and_the_way_round():
    for attempt in too_large():
        with gr.limits(memory=1e7), pytest.raises(gr.TooLargeError, match=r"estimated .*limits\("):
            attempt()


def test_the_limit_can_be_raised():
    bar, theta = gr.pairs("theta", 8)
    with gr.limits(steps=10), pytest.raises(gr.TooLargeError, match="steps"):
        gr.exp(bar @ theta).terms()
    with gr.limits(steps=10), gr.limits(steps=1e6):
        assert len(gr.exp(bar @ theta).terms()) == 256


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an interval timer")
def test_long_work_can_be_interrupted_and_leaves_its_input_whole():
    weight, measure = dimer_weight(20)
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):  # noqa: PT012
            signal.setitimer(signal.ITIMER_REAL, 0.05)
            gr.integrate(weight, *measure)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert weight == dimer_weight(20)[0]
