"""Creation and annihilation operators."""

import sympy as sp

import grassmann as gr
from grassmann import operators as op

a, b = op.modes("a b")
x = sp.Symbol("x")


def test_the_canonical_anticommutators():
    assert gr.anticommutator(a, a.dagger()) == 1
    assert gr.anticommutator(a, b.dagger()) == gr.anticommutator(a, b) == 0


def test_the_commutator_of_two_hops():
    assert gr.commutator(a.dagger() * b, b.dagger() * a) == a.dagger() * a - b.dagger() * b


def test_the_exponential_of_a_number_operator():
    n = a.dagger() * a
    assert gr.exp(x * n) == 1 + (sp.exp(x) - 1) * n


def test_the_fermion_parity():
    parity = (-1) ** (a.dagger() * a + b.dagger() * b)
    assert parity == (1 - 2 * a.dagger() * a) * (1 - 2 * b.dagger() * b)
    assert gr.anticommutator(parity, a) == op.trace(parity, [a, b]) == 0


def test_a_hop_rotates_the_modes():
    K = x * (a.dagger() * b - b.dagger() * a)
    assert gr.verify(gr.exp(-K) * a * gr.exp(K), sp.cos(x) * a + sp.sin(x) * b)
