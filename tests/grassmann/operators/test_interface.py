import pickle
import subprocess
import sys
from itertools import pairwise
from math import prod

import numpy as np
import pytest
import sympy as sp

import grassmann as gr
from grassmann import operators as op

a, b = op.modes("a b")
xi, eta = gr.generators("xi eta")
t = sp.Symbol("t")
H = t * (a.dagger() * b + b.dagger() * a)
ket = op.coherent({a: xi})


def hopping(count):
    c = op.modes(f"c1:{count + 1}")
    return sum(u.dagger() * v + v.dagger() * u for u, v in pairwise(c))


def test_printing_is_in_normal_order():
    assert repr(H) == "t*a†*b + t*b†*a"
    assert repr(a.dagger() * a * b.dagger() * b * xi) == "ξ*a†*b†*b*a"
    assert H.to_ascii() == "t*dagger(a)*b + t*dagger(b)*a"
    assert (a.dagger() * b).to_latex() == r"a^{\dagger} b"
    assert repr(ket) == "(1 - ξ*a†)|0⟩"
    assert repr(ket.dagger()) == "⟨0|(1 + ξ̄*a)"
    assert [repr(x * op.vacuum(a)) for x in (1, a, a.dagger())] == ["|0⟩", "0", "a†|0⟩"]


def test_a_mode_is_not_the_generator_of_the_same_name():
    generator = gr.generators("a")
    assert a != generator
    assert a * generator == -generator * a != 0


def test_scalars_of_every_kind_stand_on_either_side():
    for scalar in (2, np.int64(2), np.float64(2), sp.Integer(2), gr.Element(2)):
        assert scalar * a == a * scalar == a + a
        assert scalar - a == -(a - scalar)
        assert (a + a) / scalar == a
    assert gr.anticommutator(a, a.dagger()) == 1
    assert len({a * a.dagger() + a.dagger() * a, op.Operator(1), 1}) == 1


def test_calculus_acts_on_the_coefficients():
    assert H.diff(t) == H.subs({t: 1})
    assert gr.integrate(a * xi, xi) == -a
    assert gr.integrate(ket, xi) == ket.diff(xi) == -a.dagger() * op.vacuum(a)
    assert H.terms() == [(a.dagger() * b, t), (b.dagger() * a, t)]


def test_modes_that_a_state_does_not_name_are_empty():
    assert ket.dagger() * H * ket == 0
    assert (H * ket).modes == (a, b)


def test_long_products_contract_only_what_can_survive():
    c = op.modes("c1:41")
    filled = prod(mode.dagger() for mode in c) * op.vacuum(*c)
    assert filled.dagger() * filled == 1
    projector = prod(mode.dagger() * mode for mode in c)
    assert projector * projector == projector


def test_verify_names_the_term_that_differs():
    verdict = gr.verify(a * a.dagger(), 1 + a.dagger() * a)
    assert verdict.status == "refuted"
    assert "a†*a" in verdict.reason
    assert gr.verify(a * op.vacuum(a), 0)
    assert not gr.verify(ket, op.vacuum(a))


def test_pickles_open_in_a_process_that_met_the_names_in_another_order():
    values = [
        H + xi * eta * a * b * b.dagger(),
        op.coherent({a: xi, b: eta}),
        op.vacuum(b).dagger(),
    ]
    program = (
        "import pickle, sys, grassmann.operators as op; op.modes('b z a')\n"
        "print(ascii([(x, x.modes) for x in pickle.load(sys.stdin.buffer)]))"
    )
    run = subprocess.run(
        [sys.executable, "-c", program], input=pickle.dumps(values), capture_output=True, check=True
    )
    assert run.stdout.decode().strip() == ascii([(x, x.modes) for x in values])


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: gr.exp(hopping(40)), "limited to 10 modes, and this has 40"),
        (lambda: gr.exp(hopping(3) + t * op.modes("c1").dagger() * op.modes("c1")), "degree 3"),
        (lambda: gr.exp(1000.0 * a.dagger() * a), "overflows"),
        (lambda: hopping(13).matrix(*hopping(13).modes), "limited to 12 modes"),
        (lambda: H.matrix(a), "b is missing"),
        (lambda: H.matrix([a, t]), "expected a mode"),
        (lambda: H.matrix(a, a), "repeated"),
        (lambda: H.matrix(a, b.dagger()), "annihilator"),
        (lambda: (xi * a).matrix(a), "cannot hold the generators"),
        (lambda: op.trace(H), "name the modes"),
        (lambda: op.trace(ket, a), "expected an operator"),
        (lambda: op.coherent({a: t}), "must be odd"),
        (lambda: op.coherent({xi: a}), "expected a mode"),
        (lambda: op.modes("abar"), "dagger"),
        (lambda: ket * ket, "a ket by a ket"),
        (lambda: ket * a, "a ket by an operator"),
        (lambda: ket + 1, "add a ket and an operator"),
        (lambda: ket * op.vacuum(b).dagger(), "same modes"),
        (lambda: gr.exp(ket), "exponential"),
        (lambda: gr.verify(ket, ket.dagger()), "compare a ket and a bra"),
        (lambda: gr.commutator(a, ket), "commute"),
        (lambda: 1 / a, "divide by an operator"),
        (lambda: a**-1, "whole number"),
        (lambda: (1 + a.dagger() * a) ** 10**12, "too large"),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(gr.GrassmannError, match=message):
        attempt()
