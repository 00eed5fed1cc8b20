"""Conjugation and the Lagrangians of one time variable, as books state them."""

from sympy import Function, I, symbols

import grassmann as gr

t, m = symbols("t m", real=True)


def test_the_product_of_two_real_generators_is_imaginary():
    c, d = gr.generators("c d")
    assert (I * c * d).conjugate(real=[c, d]) == I * c * d


def test_the_conjugation_of_the_second_kind():
    chi1, chi2 = gr.generators("chi1 chi2")

    def star(f):
        return f.conjugate(kind=2)

    assert star(star(chi1)) == -chi1
    assert star(chi1 * chi2) == star(chi1) * star(chi2)
    assert star(star(chi1) * chi1) == star(chi1) * chi1


def test_the_fermionic_oscillator():
    psi, psibar = gr.fields("psi psibar")
    L = I * psibar(t) * psi(t).diff(t) - m * psibar(t) * psi(t)

    assert gr.vary(L, psibar(t)) == I * psi(t).diff(t) - m * psi(t)
    assert gr.vary(L, psi(t)) == I * psibar(t).diff(t) + m * psibar(t)
    assert L.conjugate() - L == -I * (psibar(t) * psi(t)).diff(t)
    assert gr.verify(L, L.conjugate(), up_to_derivative=t)
    assert gr.verify(L, L.conjugate()).status == "refuted"


def test_supersymmetric_quantum_mechanics():
    psi, psibar = (field(t) for field in gr.fields("psi psibar"))
    x, W = Function("x", real=True)(t), Function("W")
    dW, ddW = W(x).diff(x), W(x).diff(x, 2)
    L = x.diff(t) ** 2 / 2 - dW**2 / 2 + I * psibar * psi.diff(t) - ddW * psibar * psi
    assert gr.vary(L, x) == -x.diff(t, 2) - dW * ddW - W(x).diff(x, 3) * psibar * psi

    epsilon = gr.generators("epsilon")
    moved = L.subs({x: x + epsilon * psibar, psi: psi + epsilon * (I * x.diff(t) + dW)})
    assert gr.verify(moved, L, up_to_derivative=t)

    wrong = L.subs({x: x + epsilon * psibar, psi: psi + epsilon * (I * x.diff(t) - dW)})
    assert gr.verify(wrong, L, up_to_derivative=t).status == "refuted"
