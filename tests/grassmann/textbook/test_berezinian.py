"""The Berezinian and the supertrace."""

import pytest
import sympy as sp

import grassmann as gr

a, d = sp.symbols("a d")
beta, gamma, rho, tau = gr.generators("beta gamma rho tau")
MATRICES = [
    gr.SuperMatrix(a, beta, gamma, d),
    gr.SuperMatrix(a, beta, gamma, a + rho * tau),
    gr.SuperMatrix([[1, 2], [0, 2]], [[beta], [rho]], [[gamma, tau]], 3),
]


@pytest.mark.parametrize("M", MATRICES)
def test_ber_exp_is_exp_str(M):
    assert gr.exp(M).berezinian() == gr.exp(M.supertrace())


def test_a_body_of_symbols_that_is_not_diagonal():
    t = sp.Symbol("t")
    M = gr.SuperMatrix([[a, t], [t, a]], [[beta], [0]], [[gamma, tau]], d)
    point = {a: 1, t: 2, d: 5}
    assert gr.exp(M).subs(point) == gr.exp(M.subs(point))


def test_log_ber_is_str_log():
    M = gr.SuperMatrix(2, beta, gamma, 3)
    assert gr.verify(gr.log(M.berezinian()), gr.log(M).supertrace())
