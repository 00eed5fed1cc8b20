"""Superfields in four dimensions, after Wess and Bagger."""

from itertools import product

import sympy as sp
from sympy import I, sqrt

import grassmann as gr
from grassmann import spinors

wb = spinors.WESS_BAGGER
sigma, sigma_bar, eta = wb.sigma, wb.sigma_bar, wb.metric
x = sp.symbols("x0:4", real=True)
theta = spinors.weyl("theta", upper=True)
thetabar = theta.conjugate()
theta2, thetabar2 = theta @ theta, thetabar @ thetabar
A, F = sp.Function("A")(*x), sp.Function("F")(*x)
psi = spinors.weyl("psi", at=x)
at_y = {x[m]: x[m] + I * (theta @ sigma[m] @ thetabar) for m in range(4)}
Phi = A + sqrt(2) * (theta @ psi) + theta2 * F


def box(f):
    return sum(eta[m, m] * f.diff(x[m], 2) for m in range(4))


def D(alpha, f):
    shift = sum((sigma[m] @ thetabar).lower[alpha] * f.diff(x[m]) for m in range(4))
    return f.diff(theta.upper[alpha]) + I * shift


def Dbar(beta, f):
    shift = sum((theta @ sigma[m]).lower[beta] * f.diff(x[m]) for m in range(4))
    return -f.diff(thetabar.upper[beta]) - I * shift


def test_a_scalar_field_at_y():
    first = sum(I * (theta @ sigma[m] @ thetabar) * A.diff(x[m]) for m in range(4))
    assert gr.Element(A).subs(at_y) == A + first + theta2 * thetabar2 * box(A) / 4


def test_a_spinor_field_at_y():
    slashed = sum(psi.diff(x[m]) @ sigma[m] @ thetabar for m in range(4))
    assert (theta @ psi).subs(at_y) == theta @ psi - I / 2 * theta2 * slashed


def test_the_covariant_derivatives_on_a_general_superfield():
    monomials = gr.exp(sum(theta.upper)) * gr.exp(sum(thetabar.upper))
    monomials += theta2 * (1 + sum(thetabar.upper) + thetabar2) + thetabar2 * (1 + sum(theta.upper))
    assert len(monomials.terms()) == 16
    S = sum(
        monomial * (gr.fields(f"chi{i}") if monomial.parity else sp.Function(f"f{i}"))(*x)
        for i, (monomial, _) in enumerate(monomials.terms())
    )
    for alpha, beta in product(range(2), repeat=2):
        translation = sum(sigma[m][alpha, beta] * S.diff(x[m]) for m in range(4))
        assert D(alpha, Dbar(beta, S)) + Dbar(beta, D(alpha, S)) == -2 * I * translation


def test_a_function_of_y_and_theta_is_chiral():
    assert Dbar(0, Phi.subs(at_y)) == Dbar(1, Phi.subs(at_y)) == 0 != Dbar(0, Phi)


def test_the_superpotential():
    W = sp.Function("W")
    F_term = gr.apply(W, Phi).components(theta.upper)[theta2]
    assert F_term == W(A).diff(A) * F - W(A).diff(A, 2) * (psi @ psi) / 2


def test_the_kinetic_term():
    chiral, psibar = Phi.subs(at_y), psi.conjugate()
    parts = (chiral.conjugate() * chiral).components(theta.upper, thetabar.upper)
    dirac = sum(I * (psibar.diff(x[m]) @ sigma_bar[m] @ psi) for m in range(4))
    bosons = F.conjugate() * F + A.conjugate() * box(A)
    assert gr.verify(parts[theta2 * thetabar2], bosons + dirac, up_to_derivative=x)
    assert not gr.verify(parts[theta2 * thetabar2], bosons - dirac, up_to_derivative=x)
