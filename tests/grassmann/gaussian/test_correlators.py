import random
from math import prod

import numpy as np
import pytest
import sympy as sp

import grassmann as gr

g = sp.Symbol("g")
bar, theta = gr.pairs("theta", 4)
MEASURE = gr.measure(bar, theta)
A = sp.Matrix([[3, 1, 0, 2], [1, 4, 1, -1], [-2, 1, 5, 1], [1, 2, -1, 3]])
FREE = bar @ A @ theta
n = [bar[i] * theta[i] for i in range(4)]
INTERACTING = FREE + g * (n[0] * n[1] + n[2] * n[3]) + g**2 * n[1] * bar[0] * theta[3]
a, b = gr.generators("a b")


def mean(f, action=INTERACTING):
    top, bottom = (gr.integrate(h * gr.exp(action), *MEASURE, method="expand") for h in (f, 1))
    return top / bottom


def truncated(element, order):
    return sp.series(element.body, g, 0, order + 1).removeO()


def test_the_propagator_is_the_inverse_matrix():
    found = sp.Matrix(4, 4, lambda i, j: gr.expectation(bar[j] * theta[i], FREE, *MEASURE).body)
    assert found == A.inv()


def test_a_large_propagator():
    matrix = np.random.default_rng(0).normal(size=(50, 50))
    bar, theta = gr.pairs("theta", 50)
    found = gr.expectation(bar @ theta, bar @ matrix @ theta, *gr.measure(bar, theta))
    assert float(found.body) == pytest.approx(np.trace(np.linalg.inv(matrix)))


@pytest.mark.parametrize("order", [0, 1, 3])
def test_series_in_the_coupling(order):
    f = n[0] + g * n[1] * n[2]
    series = {"coupling": g, "order": order}
    assert gr.expectation(f, INTERACTING, *MEASURE, **series) == truncated(mean(f), order)
    whole = gr.integrate(f * gr.exp(INTERACTING + g), *MEASURE)
    assert gr.integrate_series(f, INTERACTING + g, *MEASURE, **series) == truncated(whole, order)


def test_connected_correlators():
    u, v, w, z = bar[0], theta[1], bar[2], theta[3]
    four = mean(u * v * w * z) - mean(u * v) * mean(w * z) - mean(u * z) * mean(v * w)
    assert four != 0
    assert gr.connected([u, v, w, z], INTERACTING, *MEASURE) == four
    assert gr.connected([u, v, w, z], INTERACTING, *MEASURE, coupling=g, order=2) == truncated(
        four, 2
    )
    assert gr.connected([u, v, w, z], FREE, *MEASURE) == 0
    assert gr.connected([v, u], INTERACTING, *MEASURE) == mean(v * u)
    three = mean(u * n[2] * v) - mean(u * v) * mean(n[2])
    assert gr.connected([u, n[2], v], INTERACTING, *MEASURE) == three


@pytest.mark.parametrize("action", [FREE, FREE + bar[0] * bar[1], FREE + a * theta[0] + bar[2] * b])
@pytest.mark.parametrize("seed", range(4))
def test_contractions_sum_to_the_expectation(action, seed):
    rng = random.Random(seed)
    f = sum(rng.randint(1, 5) * prod(rng.sample([*MEASURE, a, b], k)) for k in (0, 2, 3, 4, 5, 6))
    contractions = gr.wick(f, action, *MEASURE)
    assert sum(each.value for each in contractions) == mean(f, action)


def test_the_signs_of_contractions_follow_the_order_given():
    contractions = gr.wick([theta[0], theta[1], bar[0], bar[1]], FREE, *MEASURE)
    assert [(each.sign, each.pairs) for each in contractions] == [
        (-1, ((theta[0], bar[0]), (theta[1], bar[1]))),
        (1, ((theta[0], bar[1]), (theta[1], bar[0]))),
    ]
    assert len(gr.wick(prod(n), bar @ (A + sp.eye(4)) @ theta, *MEASURE)) == 24


def test_a_contraction_is_shown_with_its_sign():
    [contraction] = gr.wick([theta[0] + theta[1], bar[0]], bar @ theta, *MEASURE)
    assert str(contraction) == "+⟨(θ₁ + θ₂) θ̄₁⟩ = -1"
    assert r"\right) \bar{\theta}_{1} \rangle  = -1$" in contraction._repr_latex_()


def test_too_many_contractions_are_refused():
    bar, theta = gr.pairs("theta", 12)
    action = bar @ (np.eye(12) + 1) @ theta
    with pytest.raises(gr.TooLargeError, match=r"estimated 4\.8e8"):
        gr.wick([*bar, *theta], action, *gr.measure(bar, theta))


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: gr.expectation(1, n[0], *MEASURE), "body of ∫e\\^S is zero"),
        (lambda: gr.expectation(1, FREE + a, *MEASURE), "action must be even"),
        (lambda: gr.expectation(1, FREE, *MEASURE, order=2), "coupling"),
        (lambda: gr.expectation(1, FREE, *MEASURE, coupling=g), "order"),
        (lambda: gr.expectation(1, FREE / g, *MEASURE, coupling=g, order=1), "not finite at g = 0"),
        (lambda: gr.wick(n[0], INTERACTING, *MEASURE), "quadratic action"),
        (lambda: gr.wick([n[0]], FREE, *MEASURE), "linear"),
        (lambda: gr.connected([1 + a], FREE, *MEASURE), "even or odd"),
    ],
)
def test_errors_name_their_cause(attempt, message):
    with pytest.raises(gr.GrassmannError, match=message):
        attempt()
