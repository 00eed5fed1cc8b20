import random
import re
import shutil
import subprocess
from itertools import pairwise

import pytest
import sympy as sp

import grassmann as gr
from grassmann.derivation import Step
from grassmann.teaching import expanding

a, b, c, d = POOL = gr.generators("a b c d")
bar, theta = gr.pairs("theta", 2)
etabar, eta = gr.pairs("eta", 2)
x, m = sp.symbols("x m")
A = sp.Matrix(2, 2, sp.symbols("A1:3(1:3)"))
ODD = [*POOL, bar, theta, etabar, eta]


def read(step):
    """The value of what a step shows, by way of the parser."""
    text = step.display.text
    while found := re.fullmatch(r"(.*?) ←∂/∂(\S+)(.*)", text):
        text = f"rdiff({found[1]}, {found[2]}){found[3]}"
    return gr.parse(text, odd=ODD)


def check(derivation, expected):
    for before, after in pairwise(derivation.steps):
        assert after.value == before.value, after.rule
    for step in derivation.steps:
        assert "…" in step.display.text or read(step) == step.value, step.rule
    assert derivation.result == derivation.steps[0].value == expected


def random_factor(chance):
    def terms(grades):
        return sum(
            chance.choice([1, -1, 2, x, x - 1])
            * sp.prod(chance.sample(POOL, chance.choice(grades)))
            for _ in range(chance.randint(1, 3))
        )

    return chance.choice([terms([0, 1, 1, 2]), gr.exp(terms([2])), 1 + gr.exp(terms([1, 2]))])


@pytest.mark.parametrize("side", [None, "left", "right"])
def test_each_step_equals_the_one_before_and_what_it_shows(side):
    chance = random.Random(str(side))
    for _ in range(15):
        factors = [random_factor(chance) for _ in range(chance.randint(1, 3))]
        variables = chance.sample(POOL, chance.randint(1, 3))
        expected = gr.Element(sp.prod(factors))
        for variable in reversed(variables):
            expected = expected.diff(variable, side or "left")
        check(gr.explain(factors, *variables, derivative=side), expected)


def test_a_miscounted_swap_shows_in_the_values(monkeypatch):
    monkeypatch.setattr(expanding, "_swaps", lambda moves: 0)
    with pytest.raises(AssertionError, match="Reorder"):
        check(gr.explain(a * b, a, b), -1)


def test_the_steps_are_those_of_a_teacher():
    derivation = gr.explain([a + c, gr.exp(m * a * b)], a, b)
    rules = [step.rule for step in derivation.steps]
    assert [rule.split()[0] for rule in rules] == [
        *("Start", "Expand", "Multiply", "Drop", "Drop", "Reorder", "Integrate", "Integrate")
    ]
    assert "a² = 0" in rules[3]
    assert "c a b to b a c" in rules[5]
    assert "3 swaps, so the sign changes" in rules[5]
    check(derivation, -m * c)


@pytest.mark.parametrize(
    "factors", [[0], [], [a, a, b], [a, a, gr.exp(a * b + b * c + c * d + a * d + a * c)]]
)
def test_integrals_that_vanish(factors):
    check(gr.explain(factors, a, b), 0)


def test_long_runs_are_summarised():
    bar, xi = gr.pairs("xi", 4)
    M = sp.Matrix(4, 4, sp.symbols("M:4:4"))
    derivation = gr.explain(gr.exp(bar @ M @ xi), *gr.measure(bar, xi))
    assert len(derivation.steps) < 10
    assert "Of the 65,536 products, 24 survive" in derivation.steps[2].rule
    assert all(step.value == M.det() for step in derivation.steps)
    assert max(map(len, str(derivation).splitlines())) <= 88


SOURCES = etabar @ theta + bar @ eta


@pytest.mark.parametrize(
    ("f", "variables", "words"),
    [
        (gr.exp(bar @ A @ theta + SOURCES), gr.measure(bar, theta), "det A"),
        (gr.exp(bar @ A @ theta + SOURCES), gr.measure(bar, theta)[:2], "det A"),
        (gr.exp(x + bar @ A @ theta), gr.measure(bar, theta)[::-1], "Pf M"),
        (gr.exp(m * a * b + 2 * c * d + a * c + b * eta[0] + d * eta[1]), (a, c, b, d), "Pf M"),
        (a * gr.exp(m * a * b + c * a + d * b), (b, a), "Shift"),
        (gr.exp(a * b), (a, b, c), "Pf M"),
    ],
)
def test_completing_the_square(f, variables, words):
    derivation = gr.explain(f, *variables, method="square")
    check(derivation, gr.integrate(f, *variables, method="expand"))
    assert any(words in step.rule for step in derivation.steps)


def test_the_square_records_what_it_divides_by():
    derivation = gr.explain(gr.exp(m * a * b + c * a), b, a, method="square")
    assert derivation.assumptions == (sp.Ne(m, 0),)
    assert str(derivation).endswith("m ≠ 0")


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        ((a,), {}, "at least one generator"),
        ((a, a, a), {}, "repeated"),
        ((a, x), {}, "expected a generator"),
        (("a", a), {}, "parse"),
        ((a, a), {"method": "fast"}, "method"),
        ((a, a), {"derivative": True}, "'left' or 'right'"),
        ((a * b, a, b), {"method": "square"}, "exp"),
        ((gr.exp(a * b * c * d), a, b), {"method": "square"}, "quadratic"),
        ((gr.exp(a * c + b * d), a, b), {"method": "square"}, "singular"),
    ],
)
def test_bad_input_is_refused(arguments, options, words):
    with pytest.raises(gr.GrassmannError, match=words):
        gr.explain(*arguments, **options)


def test_too_many_products_are_refused():
    bar, xi = gr.pairs("xi", 9)
    with pytest.raises(gr.TooLargeError, match="too large to explain"):
        gr.explain(gr.exp(bar @ sp.ones(9) @ xi), *gr.measure(bar, xi))


def test_a_result_that_is_not_the_last_value_is_shown():
    derivation = gr.Derivation([Step("Start.", x + 1)], result=m)
    assert str(derivation) == "1. Start.\n     x + 1\nResult:\n     m"
    assert derivation._repr_latex_().startswith(r"$\displaystyle \begin{aligned}")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_latex_compiles_and_fits_the_page(tmp_path):
    f = gr.exp(bar @ A @ theta + SOURCES)
    steps = [
        *gr.explain(f, *gr.measure(bar, theta)).steps,
        *gr.explain(f, *gr.measure(bar, theta), method="square").steps,
        *gr.explain(sp.Symbol("50%_{&") * a * b, a, derivative="right").steps,
        Step(r"#$%&_{}\^~ <é> Λ⁻¹ 日", "x_1 & y"),
    ]
    latex = gr.Derivation(steps, a, [sp.Ne(m, 0)]).to_latex(document=True)
    (tmp_path / "steps.tex").write_text(latex, encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "steps.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout
    assert "Overfull" not in run.stdout
