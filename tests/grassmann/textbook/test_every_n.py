"""Gaussian integrals, for every n at once."""

import sympy as sp

import grassmann as gr
from grassmann import blocks

n, i, j, k, m = sp.symbols("n i j k m")
B = sp.MatrixSymbol("B", n, n)
bar, theta = blocks.pairs("theta", n)
weight = blocks.exp(-bar @ B @ theta)
Z = blocks.integrate(weight, bar, theta)


def mean(f):
    return blocks.integrate(f * weight, bar, theta) / Z


def test_the_determinant():
    assert gr.verify(Z, sp.Determinant(B))


def test_the_propagator():
    assert gr.verify(mean(theta[k] * bar[m]), B.I[k, m])


def test_wicks_theorem():
    G = B.I
    four = mean(theta[i] * theta[j] * bar[k] * bar[m])
    assert gr.verify(four, G[i, m] * G[j, k] - G[i, k] * G[j, m])


def test_sources():
    etabar, eta = blocks.pairs("eta", n)
    with_sources = mean(blocks.exp(etabar @ theta + bar @ eta))
    assert gr.verify(with_sources, blocks.exp(etabar @ B.I @ eta))


def test_the_pfaffian_and_its_square():
    xi, M = blocks.vector("xi", n), blocks.antisymmetric("M", n)
    integral = blocks.integrate(blocks.exp(xi @ M @ xi / 2), xi)
    assert gr.verify(integral, blocks.Pfaffian(M))
    assert gr.verify(integral**2, sp.Determinant(M))
