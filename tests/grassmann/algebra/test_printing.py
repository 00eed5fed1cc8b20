import pytest
import sympy as sp

import grassmann as gr

b, a = gr.generators("b a")
bar, theta = gr.pairs("theta", 10)
x, y = sp.symbols("x y")


@pytest.mark.parametrize(
    ("element", "text", "ascii", "latex"),
    [
        (bar[0] * theta[1], "θ̄₁θ₂", "thetabar1*theta2", r"\bar{\theta}_{1} \theta_{2}"),
        (theta[0] * bar[1], "-θ̄₂θ₁", "-thetabar2*theta1", r"-\bar{\theta}_{2} \theta_{1}"),
        (theta[9] + theta[1], "θ₂ + θ₁₀", "theta2 + theta10", r"\theta_{2} + \theta_{10}"),
        (x * a + y * a, "(x + y)*a", "(x + y)*a", r"\left(x + y\right) \, a"),
        (1 + b * a / 4, "1 - 1/4*a*b", "1 - 1/4*a*b", r"1 - \frac{1}{4} \, a b"),
        (a / (1 - x), "1/(1 - x)*a", "1/(1 - x)*a", r"\frac{1}{1 - x} \, a"),
        (0.1 * a, "0.1*a", "0.1*a", r"0.1 \, a"),
        (a - a, "0", "0", "0"),
    ],
)
def test_three_spellings(element, text, ascii, latex):
    assert (str(element), element.to_ascii(), element.to_latex()) == (text, ascii, latex)
    assert sp.latex(element) == latex
    assert latex in element._repr_latex_()


def test_the_top_term_is_shown_in_pairs():
    assert str(gr.exp(bar[:2] @ theta[:2]).grade(4)) == "θ̄₁θ₁θ̄₂θ₂"


def test_an_exponential_too_long_to_show_stays_factored():
    many_bar, many = gr.pairs("chi", 40)
    assert str(2 * gr.exp(many_bar @ many)).startswith("(2)*exp(χ̄₁χ₁ + χ̄₂χ₂")


def test_names_are_escaped_in_latex():
    latex = (sp.Symbol(r"50% \input{x}") * a).to_latex()
    assert latex == r"\mathit{50\%\ \backslash input\{x\}} \, a"
