import pickle
from itertools import product

import numpy as np
import pytest
import sympy as sp
from sympy.physics.matrices import mgamma

import grassmann as gr
from grassmann import spinors
from grassmann.spinors import MOSTLY_MINUS, WESS_BAGGER, Spinor

psi, chibar = spinors.weyl("psi"), spinors.weyl("chibar")
sigma, sigma_bar = WESS_BAGGER.sigma, WESS_BAGGER.sigma_bar


@pytest.mark.parametrize(("convention", "sign"), [(WESS_BAGGER, -1), (MOSTLY_MINUS, 1)])
def test_the_matrices_obey_their_algebra(convention, sign):
    gamma, eta, C = convention.gamma, convention.metric, convention.C
    for m, n in product(range(4), repeat=2):
        assert gamma[m] * gamma[n] + gamma[n] * gamma[m] == 2 * sign * eta[m, n] * sp.eye(4)
        assert (convention.sigma[m].matrix * convention.sigma_bar[n].matrix).trace() == (
            2 * sign * eta[m, n]
        )
        assert C.inv() * gamma[m] * C == -gamma[m].T


def test_the_matrices_are_those_of_the_books():
    assert sigma[0].matrix == -sp.eye(2) == -MOSTLY_MINUS.sigma[0].matrix
    assert WESS_BAGGER.gamma5 == sp.diag(-sp.I, -sp.I, sp.I, sp.I)
    assert MOSTLY_MINUS.gamma5 == sp.diag(-1, -1, 1, 1)
    assert MOSTLY_MINUS.gamma[1:] == tuple(mgamma(k) for k in (1, 2, 3))
    assert sp.I * MOSTLY_MINUS.gamma[0] * MOSTLY_MINUS.gamma[2] == MOSTLY_MINUS.C


def test_raising_and_lowering():
    one, two = gr.generators("psi1 psi2")
    assert (list(psi.lower), list(psi.upper)) == ([one, two], [two, -one])
    assert Spinor(psi.upper, upper=True) == psi != Spinor(psi.lower, dotted=True)
    assert chibar == spinors.weyl("chi").conjugate() == pickle.loads(pickle.dumps(chibar))
    assert psi @ (sigma[2] @ chibar) == psi @ sigma[2] @ chibar
    assert chibar @ (sigma_bar[2] @ psi) == chibar @ sigma_bar[2] @ psi


def test_spinors_add_scale_and_are_verified():
    a = gr.generators("a")
    assert sum([psi, np.int64(2) * psi]) / 3 == psi
    assert gr.integrate(a * psi, a) == psi
    assert gr.verify(a * psi, -psi * a)
    assert gr.verify(psi - psi, 0)
    assert not gr.verify(a * psi, psi * a)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: psi @ chibar, "dotted and an undotted"),
        (lambda: psi + chibar, "dotted and an undotted"),
        (lambda: psi @ sigma_bar[0], "indices do not match"),
        (lambda: sigma[0] @ psi, "indices do not match"),
        (lambda: psi @ sigma[0] @ psi, "dotted and an undotted"),
        (lambda: psi * psi, "use `@`"),
        (lambda: psi @ sp.eye(2), r"`\.lower`"),
        (lambda: Spinor([1, 2, 3]), "2 components"),
        (lambda: spinors.bar(psi.lower), "4 components"),
    ],
)
def test_indices_that_do_not_match_are_refused(call, words):
    with pytest.raises(gr.GrassmannError, match=words):
        call()
