import random
from contextlib import suppress

import pytest
import sympy as sp

import grassmann as gr

ODD = "theta thetabar eta xi1 xi2 xibar1"
theta, thetabar, eta, xi1, xi2, xibar1 = gr.generators(ODD)
m, x, y = sp.symbols("m x y")


@pytest.mark.parametrize(
    ("spellings", "expected"),
    [
        (
            [r"\bar\theta", r"\bar{\theta}", r"\overline\theta", r"\overbar{\theta}", r"\bar θ"],
            thetabar,
        ),
        ([r"\theta^*", r"\theta^{\ast}", r"\theta^\dagger", r"{\theta}^\star"], thetabar),
        ([r"\bar\xi_1", r"\bar{\xi_1}", r"\xi^*_{1}", r"\xi_1^*", r"\overline{\xi}_1"], xibar1),
        (
            [r"$\eta\theta$", r"\[\eta\,\theta.\]", r"\(\eta\cdot\theta\)", r"-\theta\eta"],
            eta * theta,
        ),
        (
            [
                r"e^{m\eta\theta}",
                r"\mathrm{e}^{m\eta\theta}",
                r"\exp(m\eta\theta)",
                r"\exp\left[m\eta\theta\right]",
                r"\exp\Bigl\{m\eta\theta\Bigr\}",
                r"\exp{m\eta\theta}",
                r"\exp m\eta\theta",
                r"\mathrm{exp}\big(m\eta\theta\big)",
                r"\underbrace{1}_{\text{body}} + \textcolor{red}{m}\eta\theta \phantom{+2}",
            ],
            1 + m * eta * theta,
        ),
        (
            [
                r"\int d\theta\, \theta\eta",
                r"\int \mathrm{d}\theta\, \theta\eta",
                r"\int \text{d}\theta\; \theta\eta",
                r"\int \dd\theta\, \theta\eta",
                r"\int \odif{\theta} \theta\eta",
                r"\int \mathcal{D}\theta\, \theta\eta",
                r"\int D\theta (\theta\eta)",
                r"\frac{\partial}{\partial\theta} \theta\eta",
                r"\frac{d}{d\theta} (\theta\eta)",
                r"\frac{\delta}{\delta\theta} \theta\eta",
                r"\frac{\partial (\theta\eta)}{\partial\theta}",
                r"\pdv{\theta} \theta\eta",
                r"\pdv{}{\theta} \theta\eta",
                r"\pdv{(\theta\eta)}{\theta}",
                r"\partial_\theta \theta\eta",
                r"1 \cdot -\frac{\partial}{\partial\theta} \eta\theta",
                r"\frac{\partial_L}{\partial\theta} \theta\eta",
                r"\frac{\partial^R}{\partial\theta} \eta\theta",
                r"\frac{\partial_R (\eta\theta)}{\partial\theta}",
                r"\eta\theta \frac{\overleftarrow{\partial}}{\partial\theta}",
                r"\int \mathcal{D}[\bar\theta, \theta] \theta\bar\theta\eta",
                r"\int d(\bar\theta, \theta) \theta\bar\theta\eta",
                r"\int \mathrm{d}^{}\theta\, \theta\eta",
                r"\frac{\partial^2}{\partial\xi_1 \partial\xi_2} \xi_2 \xi_1 \eta",
            ],
            eta,
        ),
        (
            [
                r"\det\begin{pmatrix} m & x \\ y & 1 \end{pmatrix}",
                r"\begin{vmatrix} m & x \\ y & 1 \\ \end{vmatrix}",
                r"\operatorname{det}\left(\begin{array}{cc} m & x \\ y & 1 \end{array}\right)",
                r"\Tr\begin{bmatrix} m & 0 \\ 0 & -xy \end{bmatrix}",
                r"\text{Pf}\begin{pmatrix} 0 & m - xy \\ xy - m & 0 \end{pmatrix}",
            ],
            m - x * y,
        ),
        (
            [r"\frac12 x^23", r"\tfrac{3x^2}{2}", r"{3 \over 2} x^2", r"3 \times x^{2}/2"],
            3 * x**2 / 2,
        ),
        ([r"\{\theta, \eta\} + [\theta, \eta]", r"\comm{\theta}{\eta}"], 2 * theta * eta),
        ([r"\sum_{k=1}^2 \xi_k", r"\sum\limits_{1 \le k \le 2} \xi_k"], xi1 + xi2),
    ],
)
def test_spellings(spellings, expected):
    assert {text: gr.parse(text, odd=ODD) for text in spellings} == dict.fromkeys(
        spellings, expected
    )


def test_pasted_text_may_declare_and_define():
    text = "% grassmann: odd a b\n\\newcommand{\\pair}{a b}\n$$ b a + 2 \\pair $$"
    assert gr.parse(text) == gr.parse("a b", odd="a b")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"x \pm y", r"\\pm is not understood"),
        (r"\alpha / x y", "under the /"),
        (r"m {x + \alpha}", "braces do not print"),
        (r"\exp x y + m", "where exp ends"),
        (r"\mathrm{d}(x y)", "only a variable"),
        (r"\sin^{-1} x", "scripts"),
        (r"\frac{x}", "argument is missing"),
        (r"\left( x", "never closed"),
        (r"$x = y$", "not a claim"),
        (r"$x$ and $y$", "another starts here"),
        (r"\sqrt{" * 200 + "x" + "}" * 200, "nesting"),
    ],
)
def test_what_is_doubtful_or_broken_is_refused(text, cause):
    with pytest.raises(gr.ParseError, match=cause):
        gr.parse(text)


SYMBOLS = sp.symbols("x y m g2 x_a alpha Lambda mass beta1 A12 d D T")
GENERATORS = gr.generators("a b' c_k theta thetabar xi12 xibar_1_2 ghost ghostbar Psi")


def random_scalar(rng, depth):
    if not depth:
        return rng.choice([*SYMBOLS, sp.I, sp.pi, sp.E, sp.Rational(rng.randint(1, 9), 4)])
    u, v = random_scalar(rng, depth - 1), random_scalar(rng, rng.randrange(depth))
    z, w = rng.sample(SYMBOLS[:3], 2)
    f = sp.Function(rng.choice(["f", "V", "phi", "cost", "f1"]))
    functions = [sp.sin, sp.exp, sp.log, sp.sqrt, sp.cbrt, sp.tanh, sp.atan, sp.Abs, sp.conjugate]
    functions += [sp.gamma, sp.erf, sp.factorial, sp.re, sp.floor, sp.zeta, sp.LambertW]
    choices = [
        lambda: u + v,
        lambda: u - v,
        lambda: u * v,
        lambda: u / (1 + z),
        lambda: u ** rng.choice([2, -1, z]),
        lambda: u * rng.choice(functions)(z) ** rng.choice([1, 2]),
        lambda: u * rng.choice([f(z) ** 2, f(z).diff(z), f(z).diff(z, 4).subs(z, 0)]),
        lambda: u * sp.Function("h")(z, w).diff(z, w, w),
        lambda: u * rng.choice([sp.besselj(2, z), sp.binomial(z, w), sp.Max(z, w), sp.EulerGamma]),
    ]
    return rng.choice(choices)()


@pytest.mark.parametrize("seed", range(4))
def test_all_that_is_printed_reads_back(seed):
    rng = random.Random(seed)
    for _ in range(15):
        f = gr.Element(0)
        for _ in range(rng.randint(1, 3)):
            term = gr.Element(random_scalar(rng, rng.randint(0, 2)))
            for generator in rng.sample(GENERATORS, rng.randint(0, 3)):
                term *= generator
            f += term
        assert gr.parse(f"${f.to_latex()}$", odd=GENERATORS, even=SYMBOLS) == f, f.to_latex()


def test_symbols_named_e_and_i_differ_from_the_constants():
    e, i = sp.symbols("e i")
    f = (e * sp.exp(x) + i + 2 * sp.I) * theta
    assert gr.parse(f.to_latex(), odd=ODD) == f


@pytest.mark.parametrize("number", [0.1, -2.5e-7, 1 / 3, 6.02214076e23, 1.5 - 0.25j])
def test_floats_read_back(number):
    f = number * theta * eta
    assert gr.parse(f.to_latex(), odd=ODD) == f


PIECES = r"""
    \theta \bar \eta \xi x m d e i 1 2 . , ^ _ { } { } ( ) [ ] \{ \} + - / | ' ! * & \\ = \frac \int
    \sum \prod \partial \exp \det \sqrt \left \right \cdots \langle \rangle \dagger \text \mathrm
    \begin{pmatrix} \end{pmatrix} \def \a #1 $ \pdv \ket \overset \underbrace \dot \substack \in
"""


def test_any_text_gives_a_value_or_a_parse_error():
    rng, pieces, read = random.Random(0), PIECES.split(), 0
    for _ in range(1500):
        with suppress(gr.ParseError):
            text = " ".join(rng.choices(pieces, k=rng.randint(1, 7)))
            gr.parse(rf"\, {text}", odd=ODD, even="x m d xi etabar", strict=True)
            read += 1
    assert read > 20
