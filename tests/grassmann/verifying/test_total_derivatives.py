import random

import pytest
import sympy as sp
from sympy.calculus.euler import euler_equations

import grassmann as gr

t, x, m = sp.symbols("t x m", real=True)
psi, psibar = gr.fields("psi psibar")
phi, A, V = sp.Function("phi", real=True), sp.Function("A"), sp.Function("V")


def test_by_an_ordinary_field_it_is_sympys_euler_equation():
    u = phi(t, x)
    L = u.diff(t) ** 2 * sp.cos(u) - x * u.diff(x, 2) ** 2 + u.diff(t, x) * u.diff(x) * u - V(u)
    assert gr.vary(L, u) == euler_equations(L, u, (t, x))[0].lhs


def test_a_function_and_its_conjugate_vary_apart():
    L = abs(gr.Element(A(t)).diff(t)) ** 2 - m * A(t).conjugate() * A(t)
    assert gr.vary(L, A(t).conjugate()) == -A(t).diff(t, 2) - m * A(t)
    assert gr.vary(L, A(t)) == gr.vary(L, A(t).conjugate()).conjugate()


def test_a_label_is_no_coordinate():
    L = psibar(t, 1) * psi(t, 2).diff(t)
    assert list(gr.vary(L, [psi(t, 1), psi(t, 2)])) == [0, psibar(t, 1).diff(t)]


@pytest.mark.parametrize("seed", range(5))
def test_a_divergence_is_told_from_its_neighbour(seed):
    rng = random.Random(seed)
    odd = [psi(t, x), psibar(t, x), psi(t, x).diff(x), psibar(t, x).diff(t, x)]
    even = [t, phi(t, x), V(phi(t, x)), A(t, x).diff(x), A(t, x).conjugate(), V(m)]

    def term():
        first, second = rng.sample(odd, 2)
        return rng.choice(even) * rng.choice(even) * (first * second + rng.choice(even))

    L, divergence = term(), term().diff(t) + term().diff(x)
    assert gr.verify(L + divergence, L, up_to_derivative=(t, x))
    mass = m * psibar(t, x) * psi(t, x)
    verdict = gr.verify(L + divergence + mass, L, up_to_derivative=[t, x])
    assert verdict.status == "refuted"
    assert verdict.reason.startswith("varied by ψ")


def test_only_the_coordinates_given_count():
    slope = (psibar(t, x) * psi(t, x)).diff(x)
    assert gr.verify(slope, 0, up_to_derivative=x)
    assert gr.verify(slope, 0, up_to_derivative=t).status == "refuted"
    assert gr.verify(slope.diff(t), 0, up_to_derivative=t)
    assert gr.verify([slope, phi(t, x)], 0, up_to_derivative=x).reason.startswith("in entry [1]")


def test_a_wrong_sign_in_integrating_by_parts_is_named():
    verdict = gr.verify(psibar(t) * psi(t).diff(t), psibar(t).diff(t) * psi(t), up_to_derivative=t)
    assert "overall sign" in verdict.slip


z = sp.Symbol("z")


@pytest.mark.parametrize(
    ("density", "coordinate", "words"),
    [
        (psibar(t) * psi(t + 1), t, "not local"),
        (psibar(2 * t) * psi(2 * t), t, "not local"),
        (phi(t) * phi(0), t, "not local"),
        (sp.Integral(phi(t, x) ** 2, (x, 0, 1)), t, "inside a sum or an integral"),
        (psibar(t) * psi(t), x, "no field of x"),
        (psibar(t) * psi(t), sp.Symbol("t"), "no field of t"),
        (m * gr.generators("chibar") * gr.generators("chi"), t, "no field of t"),
        (sp.Piecewise((1, phi(t) > 0), (0, True)), t, "Heaviside"),
        ((psibar(z) * psi(z)).conjugate(), z, "declare it as real"),
    ],
)
def test_what_variation_cannot_judge_is_undecided(density, coordinate, words):
    verdict = gr.verify(density, 0, up_to_derivative=coordinate)
    assert verdict.status == "undecided"
    assert words in verdict.reason


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: gr.vary(psi(t), psi), r"as in ψ\(t\)"),
        (lambda: gr.vary(phi(t), phi), r"as in phi\(t\)"),
        (lambda: gr.vary(psi(t), t), "a field at a point"),
        (lambda: gr.vary(psi(t), gr.generators("a")), "a field at a point"),
        (lambda: gr.vary(psi(t), psi(t).diff(t)), "a field at a point"),
        (lambda: gr.vary(psi(t) * psi(x), psi(t)), "not local"),
        (lambda: gr.verify(1, 1, up_to_derivative="t"), "takes a symbol"),
    ],
)
def test_errors_name_their_cause(attempt, words):
    with pytest.raises(gr.GrassmannError, match=words):
        attempt()
