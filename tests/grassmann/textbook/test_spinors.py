"""Two-component spinors, after Wess and Bagger, and Majorana spinors."""

from itertools import product

import pytest
import sympy as sp

from grassmann import spinors
from grassmann.spinors import EPSILON_UPPER as epsilon, MOSTLY_MINUS, WESS_BAGGER, bar, majorana

theta = spinors.weyl("theta", upper=True)
thetabar = theta.conjugate()
psi, chi = spinors.weyl("psi"), spinors.weyl("chi")
sigma, eta = WESS_BAGGER.sigma, WESS_BAGGER.metric
both_conventions = pytest.mark.parametrize("convention", [WESS_BAGGER, MOSTLY_MINUS], ids=repr)


def test_two_thetas():
    assert (epsilon[0, 1], eta) == (1, sp.diag(-1, 1, 1, 1))
    for alpha, beta in product(range(2), repeat=2):
        assert theta.upper[alpha] * theta.upper[beta] == -epsilon[alpha, beta] * (theta @ theta) / 2


def test_fierz():
    assert (theta @ psi) * (theta @ chi) == -(theta @ theta) * (psi @ chi) / 2 != 0


def test_two_vectors():
    top = (theta @ theta) * (thetabar @ thetabar)
    for m, n in product(range(4), repeat=2):
        assert (theta @ sigma[m] @ thetabar) * (theta @ sigma[n] @ thetabar) == -top * eta[m, n] / 2


@both_conventions
def test_flips_and_conjugates(convention):
    psibar, chibar = psi.conjugate(), chi.conjugate()
    assert psi @ chi == chi @ psi == (chibar @ psibar).conjugate()
    for s, s_bar in zip(convention.sigma, convention.sigma_bar, strict=True):
        assert chi @ s @ psibar == -(psibar @ s_bar @ chi) == (psi @ s @ chibar).conjugate()


@both_conventions
def test_majorana_flips(convention):
    Psi, Chi = majorana(psi), majorana(chi)
    assert bar(Psi) @ Chi == bar(Chi) @ Psi == psi @ chi + psi.conjugate() @ chi.conjugate()
    for gamma in convention.gamma:
        assert bar(Psi) @ gamma @ Chi == -(bar(Chi) @ gamma @ Psi) != 0
    assert Psi == convention.C @ bar(Psi)
