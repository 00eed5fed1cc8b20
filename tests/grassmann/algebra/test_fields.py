"""Odd fields, against the same steps taken with a polynomial in generators in their place."""

import pickle
import random
import subprocess
import sys

import pytest
import sympy as sp

import grassmann as gr
from grassmann.algebra.element import generator_position
from grassmann.algebra.storage.monomials import name_at
from tests.grassmann.representation import random_step

a, b, c, d = gr.generators("a b c d")
x, y, t = sp.symbols("x y t", real=True)
psi, psibar, chi = gr.fields("psi psibar chi")
f, A = sp.Function("f"), sp.Function("A")
u, v = sp.symbols("u v", real=True)
MODES = gr.generators("k1:7")
FORMULAS = {
    "psi": MODES[0] * u**3 * v + MODES[1] * (u + v**3) + MODES[2] * u**2 * v**2,
    "chi": MODES[3] * u * v**2 + MODES[4] * (1 + u**3) + MODES[5] * v,
}


def with_formulas(element):
    images = {}
    for generator in element.generators:
        name = name_at(generator_position(generator))
        if name.point:
            formula = FORMULAS[name.stem].diff(u, name.orders[0]).diff(v, name.orders[1])
            images[generator] = formula.subs(dict(zip((u, v), name.point, strict=True)))
    # Term by term, as `subs` would itself differentiate what replaces a field.
    total = gr.Element(0)
    for monomial, value in element.terms():
        product = ordered = gr.Element(1)
        for generator in monomial.generators:
            product, ordered = product * images.get(generator, generator), ordered * generator
        total += value * monomial.coeff(ordered) * product
    return total


@pytest.mark.parametrize("seed", range(20))
def test_any_steps_commute_with_choosing_the_fields(seed):
    rng = random.Random(seed)
    points = [(x, y), (y, x), (x, x), (2 * x, x + y), (x * y, 1), (x + a * b, y)]

    def factor():
        return rng.choice([psi, chi])(*rng.choice(points))

    held = rng.choice([gr.exp, gr.Element])(x * factor() * factor()) * (1 + y * factor())
    plain = with_formulas(held)
    for _ in range(3):
        step = random_step(rng, [x, y], [0, x, y, x - y], [0, a * c, b * d])
        held, plain = step(held), step(plain)
    assert with_formulas(held) == plain
    assert pickle.loads(pickle.dumps(held)) == held


def test_a_shift_is_a_taylor_series():
    s = a * b + c * d
    series = psi(t) + s * psi(t).diff(t) + s**2 / 2 * psi(t).diff(t, 2)
    assert psi(t).subs({t: t + s}) == psi(t + s) == series
    assert psi(f(t)).diff(t) == f(t).diff(t) * psi.derivative(1)(f(t))
    assert psi(f(t).diff(t)).subs({f(t): t**2}) == psi(2 * t)


def test_equal_points_are_one_generator():
    assert psi(0.5) * psi(sp.S.Half) == psi((x + 1) ** 2) * psi(x**2 + 2 * x + 1) == 0
    assert (psi(x) * psi(y)).subs({y: x}) == 0 != psi(x) * psi(y)
    assert psi([x, y]) == psi(x, y) != psi(y, x)


def test_points_that_may_be_equal_refute_nothing():
    assert gr.verify(psi(sp.sin(t) ** 2 + sp.cos(t) ** 2), psi(1)).status == "undecided"
    witness = gr.verify(psi(x), psi(y)).witness
    assert witness.values[x] != witness.values[y]


def test_what_replaces_a_field_replaces_its_derivatives():
    L = psibar(t) * psi(t).diff(t) + psi(0)
    assert L.subs({psi(t): t**2 * a}) == 2 * t * psibar(t) * a + psi(0)
    assert L.subs({psi(t): chi(t), t: 1}) == psibar(1) * chi(t).diff(t) + psi(0)
    assert gr.integrate(L, psibar(t)) == psi(t).diff(t)
    assert L.free_symbols == {t}


def test_a_conjugate_function_is_shifted_and_replaced_as_a_function_of_its_own():
    bar = A(t).conjugate()
    shifted = gr.Element(A(t)).subs({t: t + sp.I * a * b})
    assert gr.Element(bar).subs({t: t + sp.I * a * b}) == shifted.conjugate(real=[a, b])
    L = gr.Element(A(t)) * gr.Element(bar).diff(t)
    assert L.subs({bar: bar + t * a * b}) == L + A(t) * a * b


@pytest.mark.parametrize("options", [{}, {"real": [a, chi]}, {"kind": 2}])
def test_each_conjugation_respects_products_derivatives_and_shifts(options):
    def star(element):
        return element.conjugate(**options)

    F = (1 + sp.I * t * a * psibar(t) + chi(2 * t)) * gr.exp(psi(t) * psi(t).diff(t))
    G = b + A(t) * psi(t) * chi(t)
    assert star(F * G) == (star(F) * star(G) if "kind" in options else star(G) * star(F))
    assert star(star(G)) == (G - 2 * b if "kind" in options else G)
    assert star(F.diff(t)) == star(F).diff(t)
    for shift in (sp.I, c * d):
        assert star(F.subs({t: t + shift})) == star(F).subs({t: t + star(gr.Element(shift))})


def test_printing():
    element = psibar(t) * psi(t).diff(t) + psi(10) + psi(9)
    assert str(element) == "ψ(9) + ψ(10) + ψ̄(t)*ψ′(t)"
    assert element.to_ascii() == "psi(9) + psi(10) + psibar(t)*psi'(t)"
    assert gr.fields("chi1")(x, y).diff(x).to_latex() == r"\chi_{1}^{(1,0)}{\left(x, y \right)}"


def test_a_pickle_opens_in_a_process_that_has_met_no_field():
    element = psibar(f(t).diff(t), 1) * psi(x, y).diff(y)
    program = "import pickle, sys; print(pickle.load(sys.stdin.buffer).to_ascii())"
    run = subprocess.run(
        [sys.executable, "-c", program],
        input=pickle.dumps(element),
        capture_output=True,
        check=True,
    )
    assert run.stdout.decode().strip() == element.to_ascii()


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (psi, "needs a point"),
        (lambda: psi(a), "must be even"),
        (lambda: psi.derivative(1)(x, y), "coordinates, not 2"),
        (lambda: psi.derivative(-1), "whole order"),
        (lambda: gr.fields("psi'"), "a prime is a derivative"),
        (lambda: gr.fields(3), "must be text"),
        (lambda: a.conjugate(kind=3), "1 or 2"),
        (lambda: a.conjugate(real=[a], kind=2), "no generator is real"),
        (lambda: (psibar(t) * psi(t)).conjugate(real=psi), "no partner"),
        (lambda: a.conjugate(real=[x]), "a generator or a field"),
    ],
)
def test_errors_name_their_cause(attempt, words):
    with pytest.raises(gr.GrassmannError, match=words):
        attempt()
