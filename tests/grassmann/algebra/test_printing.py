import io
import random
import sys

import pytest
import sympy as sp

import grassmann as gr
from grassmann.algebra.printing import for_terminal
from grassmann.derivation import Step

b, a = gr.generators("b a")
bar, theta = gr.pairs("theta", 10)
x, y, m, g = sp.symbols("x y m g")
V, f = sp.Function("V"), sp.Function("f")


@pytest.mark.parametrize(
    ("element", "text", "ascii", "latex"),
    [
        (bar[0] * theta[1], "θ̄₁θ₂", "thetabar1*theta2", r"\bar{\theta}_{1} \theta_{2}"),
        (theta[0] * bar[1], "-θ̄₂θ₁", "-thetabar2*theta1", r"-\bar{\theta}_{2} \theta_{1}"),
        (theta[9] + theta[1], "θ₂ + θ₁₀", "theta2 + theta10", r"\theta_{2} + \theta_{10}"),
        (x * a + y * a, "(x + y)*a", "(x + y)*a", r"\left(x + y\right) \, a"),
        (1 + b * a / 4, "1 - a*b/4", "1 - a*b/4", r"1 - \frac{1}{4} \, a b"),
        (a / (1 - x), "a/(1 - x)", "a/(1 - x)", r"\frac{a}{1 - x}"),
        (x * a / m, "x*a/m", "x*a/m", r"\frac{x}{m} \, a"),
        (0.1 * a, "0.1*a", "0.1*a", r"0.1 \, a"),
        (a - a, "0", "0", "0"),
    ],
)
def test_three_spellings(element, text, ascii, latex):
    assert (str(element), element.to_ascii(), element.to_latex()) == (text, ascii, latex)
    assert sp.latex(element) == latex
    assert latex in element._repr_latex_()


@pytest.mark.parametrize(
    "text",
    [
        "(x + y + 1)**5/(g + m)**3",
        "m/(m**2 - g**2) - g*a*b/(m**2 - g**2)",
        "(g**2 - m**2)**2*a",
        "1/(1 - x) - a*b/(1 - x)**2",
        "-x - y - (x + y)*a + (x + y)*b/2",
        "1 - x - x**2 + (1 - x)*(1 - y)*a + (x - 1)*b",
        "(1/m - g/m**3 + g**2/m**5)*a",
        "(exp(x) + 1)**2*a + sqrt(2)*(x + y)*b/m",
        "I*a/(g + m)**2",
        "(1.0 + 2.0*I)*a - 0.5*b/x",
    ],
)
def test_what_is_written_well_is_printed_as_written(text):
    assert str(gr.parse(text, odd="a b")) == text


def test_derivatives_are_primes_or_orders():
    element = gr.apply(V, 1 + a * b) + f(x, y).diff(x, x, y) * a + V(x).diff(x, 4) ** 2 * b
    assert str(element) == "V(1) + f⁽²,¹⁾(x, y)*a + V⁽⁴⁾(x)**2*b + V′(1)*a*b"
    assert element.to_ascii() == "V(1) + f^(2,1)(x, y)*a + V^(4)(x)**2*b + V'(1)*a*b"
    assert r"V^{(4)}{\left(x \right)}^{2} \, b + V'{\left(1 \right)}" in element.to_latex()


def test_a_series_is_printed_order_by_order():
    n = bar[0] * theta[0]
    S = (m + 1) * (bar[:2] @ theta[:2]) + g * n * bar[1] * theta[1]
    options = {"coupling": g, "order": 2}
    mean = gr.expectation(n, S, bar[:2], theta[:2], **options)
    assert str(mean) == "1/(m + 1) - g/(m + 1)**3 + g**2/(m + 1)**5"
    Z = gr.integrate_series(1 + a * b, S, theta[:2], bar[:2], **options)
    assert str(Z) == "(m + 1)**2 + (m + 1)**2*a*b + g + g*a*b"


def random_scalar(rng, atoms):
    def total():
        terms = (rng.choice([1, -1, 2, -3, sp.S.Half]) * rng.choice(atoms) for _ in range(3))
        return sp.Add(*terms) or sp.S.One

    return sp.Mul(*(total() ** rng.choice([1, 1, 2, -1]) for _ in range(rng.randrange(3))))


@pytest.mark.parametrize(
    ("atoms", "rounds"),
    [
        ([1, x, y, m, x * y, m**2, 1 / m], 20),
        ([1, x, sp.I, sp.pi, sp.sin(x), V(y)], 3),
        ([1, x, f(x, y).diff(x, y, y), f(y, 1).diff(y), V(x).diff(x, 2).subs(x, 0)], 5),
        ([1, x, sp.sqrt(2), sp.exp(y), sp.exp(-y), sp.sqrt(m), m**g], 2),
        ([1, 0.1, 2.5e-7, 1 + 2j], 10),
    ],
    ids=["quotients", "functions", "derivatives", "roots", "floats"],
)
def test_the_text_parses_back(atoms, rounds):
    rng = random.Random(11)
    odd = [a, b, bar[0], theta[0], theta[9]]
    for _ in range(rounds):
        monomials = [1, rng.choice(odd), rng.choice(odd) * rng.choice(odd)]
        f = sum(gr.Element(random_scalar(rng, atoms)) * monomial for monomial in monomials)
        for text in (str(f), f.to_ascii()):
            assert gr.parse(text, odd=odd) == f, text


def test_factoring_gives_up_on_what_is_large():
    assert str(gr.Element(x**100_000 - y**100_000) * a) == "(x**100000 - y**100000)*a"


def test_a_number_of_any_length_is_printed():
    f, digits = gr.Element(10**5000) * a, "1" + "0" * 5000
    assert (repr(f), repr(b / 10**5000)) == (f"{digits}*a", f"b/{digits}")
    assert digits in (f + x * f).to_latex()


class Terminal(io.TextIOWrapper):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "encoding", "term", "shown"),
    [
        (Terminal, "utf-8", "xterm", "Λ_RR*Σ₁₂*Σ₁,₁₀*gamma(μ)*peta"),
        (Terminal, "cp1252", "xterm", None),
        (Terminal, "utf-8", "dumb", None),
        (io.TextIOWrapper, "utf-8", "xterm", None),
    ],
)
def test_greek_letters_are_for_a_terminal_that_has_them(stream, encoding, term, shown, monkeypatch):
    monkeypatch.setattr(sys, "stdout", stream(io.BytesIO(), encoding=encoding))
    monkeypatch.setenv("TERM", term)
    names = "Lambda_RR*Sigma_12*Sigma_1_10*gamma(mu)*peta"
    derivation = gr.Derivation([Step("A delta function.", names)], names)
    assert str(derivation) == f"1. A delta function.\n     {shown or names}"
    assert for_terminal("theta*θ") == "theta*θ"


def test_the_mathematics_in_a_sentence_is_typeset():
    step = Step("Move a generator: `b` passes `a`, in `exp(θ̄₁*Lambda_RR) − 2 x**2`.", a)
    assert step.rule == "Move a generator: b passes a, in exp(θ̄₁*Lambda_RR) − 2 x**2."
    assert (
        r"\text{1. Move a generator: }b\text{ passes }a\text{, in }"
        r"\operatorname{exp}(\bar{{\theta}}{}_{1}\,{\Lambda}_{RR}) - 2\,x{}^{2}\text{.}"
    ) in gr.Derivation([step], a)._repr_latex_()


def test_an_explanation_marks_its_mathematics():
    assert r"Integrate over }b\text{: }{\textstyle\int}db\,b = 1" in gr.explain(a * b, b).to_latex()


def test_the_top_term_is_shown_in_pairs():
    assert str(gr.exp(bar[:2] @ theta[:2]).grade(4)) == "θ̄₁θ₁θ̄₂θ₂"


def test_an_exponential_too_long_to_show_stays_factored():
    many_bar, many = gr.pairs("chi", 40)
    assert str(2 * gr.exp(many_bar @ many)).startswith("(2)*exp(χ̄₁χ₁ + χ̄₂χ₂")


@pytest.mark.parametrize(
    ("scalar", "latex"),
    [
        (sp.Symbol("mass_12"), r"\mathit{mass}_{12}"),
        (sp.Symbol("xdot"), r"\mathit{xdot}"),
        (sp.Symbol("phibar2"), r"\bar{\phi}_{2}"),
        (sp.Symbol("hbar"), r"\hbar"),
        (sp.Heaviside(x) ** 2, r"\operatorname{Heaviside}{\left(x \right)}^{2}"),
        (sp.EulerGamma, r"\mathrm{EulerGamma}"),
        (sp.atan(x), r"\operatorname{atan}{\left(x \right)}"),
        (sp.Symbol("i"), r"\mathit{i}"),
        (1.2345678901234568e-05, r"1.2345678901234568 \cdot 10^{-5}"),
    ],
)
def test_latex_has_one_reading(scalar, latex):
    assert gr.Element(scalar).to_latex() == latex


def test_names_are_escaped_in_latex():
    latex = (sp.Symbol(r"50% \input{x}") * a).to_latex()
    assert latex == r"\mathit{50\%\ \backslash input\{x\}} \, a"


def test_no_fraction_stands_within_a_fraction():
    u, v = sp.symbols("u v")
    assert str(gr.Element((u + 1) / (2 * v))) == "(u + 1)/(2*v)"
    assert gr.Element((u / 2 + sp.S(1) / 3) / v).to_latex() == r"\frac{3 u + 2}{6 v}"
