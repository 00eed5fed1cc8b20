"""Fermionic coherent states, |ξ⟩ = exp(−ξa†)|0⟩."""

import sympy as sp

import grassmann as gr
from grassmann import operators as op

a = op.modes("a")
xi, xibar, zeta, zetabar = gr.generators("xi xibar zeta zetabar")
x = sp.Symbol("x")


def ket(xi):
    return op.coherent({a: xi})


def bra(xi):
    return ket(xi).dagger()


def test_the_definition():
    assert ket(xi) == gr.exp(-xi * a.dagger()) * op.vacuum(a)


def test_it_is_an_eigenstate_of_the_annihilator():
    assert a * ket(xi) == xi * ket(xi)
    assert bra(xi) * a.dagger() == bra(xi) * xibar


def test_the_overlap():
    assert bra(zeta) * ket(xi) == gr.exp(zetabar * xi)


def test_the_resolution_of_the_identity():
    assert gr.integrate(gr.exp(-xibar * xi) * ket(xi) * bra(xi), xibar, xi) == 1


def test_the_trace_is_an_antiperiodic_integral():
    X = gr.exp(x * a.dagger() * a)
    integral = gr.integrate(gr.exp(-xibar * xi) * bra(-xi) * X * ket(xi), xibar, xi)
    assert op.trace(X, a) == integral == 1 + sp.exp(x)


def test_the_displacement_of_the_vacuum():
    D = gr.exp(a.dagger() * xi - xibar * a)
    assert D * op.vacuum(a) == gr.exp(-xibar * xi / 2) * ket(xi)
