"""Integrals over ordinary and odd variables together."""

import sympy as sp
from sympy import I, oo, pi, sqrt

import grassmann as gr

x, y, r, U = sp.symbols("x y r U")
xibar, xi = gr.generators("xibar xi")


def test_hubbard_stratonovich():
    bar, theta = gr.pairs("theta", 2)
    n1, n2 = bar[0] * theta[0], bar[1] * theta[1]
    integrand = gr.exp(-(x**2) / 2 + sqrt(U) * x * (n1 + n2))
    assert gr.integrate(integrand, (x, -oo, oo)) / sqrt(2 * pi) == gr.exp(U * n1 * n2)


def test_localisation():
    F = sp.Function("F")
    assert gr.integrate(gr.apply(F, r + xibar * xi), (r, 0, oo), xibar, xi) == F(0) - F(oo)


def test_localisation_in_the_plane():
    F = sp.Function("F")
    integrand = gr.apply(F, x**2 + y**2 + xibar * xi)
    assert gr.integrate(integrand, (x, -oo, oo), (y, -oo, oo), xibar, xi) / pi == F(0) - F(oo)


def test_the_partition_function_counts_critical_points_with_their_signs():
    for h, count in [(x**4 - x**2 + x, 1), (-(x**4) + x, -1), (x**3 - x, 0)]:
        weight = gr.exp(-(h.diff(x) ** 2) / 2 - h.diff(x, 2) * xibar * xi)
        assert gr.integrate(weight, (x, -oo, oo), xibar, xi) / sqrt(2 * pi) == count


def test_the_gaussian_integral_over_a_supervector():
    a, d = sp.Symbol("a", positive=True), sp.Symbol("d")
    beta, gamma = gr.generators("beta gamma")
    M = gr.SuperMatrix(a, beta, gamma, d)
    Phibar, Phi = gr.Vector([x - I * y, xibar]), gr.Vector([x + I * y, xi])
    Z = gr.integrate(gr.exp(-(Phibar @ M @ Phi)), (x, -oo, oo), (y, -oo, oo), xibar, xi) / pi
    assert 1 / M.berezinian() == Z
