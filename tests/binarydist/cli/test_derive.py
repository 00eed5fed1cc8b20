"""`binarydist derive`: its formulas, its general derivations and its generated code."""

import numpy as np
import pytest
import sympy as sp

import binarydist as bd
from binarydist.cli import main
from binarydist.paper import PAPER_SIGMA
from binarydist.symbolic import any_dimension

SIGMA = np.array(PAPER_SIGMA, dtype=float)[:3, :3]


@pytest.fixture
def derive(capsys):
    def run(words):
        assert main(["derive", *words.split()]) == 0
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize("form", ["compact", "determinant", "expanded"])
def test_the_printed_formulas_give_the_right_numbers(derive, form):
    lines = derive(f"3 --given x3=0 --form {form}").splitlines()
    labels, formulas = zip(*(line.split(" = ") for line in lines), strict=True)
    assert labels[1] == "P(x1=0, x2=1 | x3=0)"
    values = {f"Sigma_{i + 1}{j + 1}": value for (i, j), value in np.ndenumerate(SIGMA)}
    found = [float(sp.parse_expr(formula).subs(values).doit()) for formula in formulas]
    np.testing.assert_allclose(found, bd.GrassmannBinary(SIGMA).conditional({2: 0}).table())


def test_moments_and_the_conditional_matrix(derive):
    printed = derive("3 --given x3=0 --show sigma").splitlines()
    assert printed[0] == "Sigma(x1, x1 | x3=0) = Sigma_11 + Sigma_13*Sigma_31/(1 - Sigma_33)"
    assert derive("2 --show mean,cov").splitlines() == [
        *["E(x1) = Sigma_11", "E(x2) = Sigma_22", ""],
        "Cov(x1, x1) = Sigma_11*(1 - Sigma_11)",
        "Cov(x1, x2) = -Sigma_12*Sigma_21",
        "Cov(x2, x2) = Sigma_22*(1 - Sigma_22)",
    ]


@pytest.mark.parametrize("name", ["mean", "cov", "corr", "partial_corr", "count_pmf"])
def test_code_for_each_thing_shown(derive, name):
    namespace = {}
    exec(derive(f"3 --show {name} --form determinant --numpy"), namespace)
    expected = getattr(bd.GrassmannBinary(SIGMA), name)()
    np.testing.assert_allclose(namespace[name](SIGMA).ravel(), expected.ravel())


def test_a_terminal_gets_greek_letters(derive, monkeypatch):
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    assert "P(x1=1, x2=0) = det[Σ₁₁, -Σ₁₂; Σ₂₁, 1 - Σ₂₂]" in derive("2 --form determinant")
    assert "Λ_RR" in derive("--any-dimension marginal")
    assert derive("2 --numpy").isascii()


def test_a_marginal(derive):
    assert derive("3 --marginal x2") == "P(x2=0) = 1 - Sigma_22\nP(x2=1) = Sigma_22\n"


def test_latex_names_the_condition(derive):
    printed = derive("2 --given x2=1 --parameter precision --latex")
    assert r"P(x_{1} = 1 \mid x_{2} = 1)" in printed
    assert r"\frac{1}{\Lambda_{11}}" in printed


def test_numpy_code_runs(derive):
    namespace = {}
    exec(derive("3 --given x1=0 --marginal x3 --numpy --function f"), namespace)
    expected = bd.GrassmannBinary(SIGMA).conditional({"x1": 0}).marginal(["x3"]).table()
    np.testing.assert_allclose(namespace["f"](SIGMA), expected)


def test_c_code_says_what_it_computes(derive):
    printed = derive("2 --given x2=0 --c")
    assert 'of ("x1"), given "x2" = 0.' in printed
    assert "void table(const double *in_Sigma, double *out)" in printed


def test_any_dimension(derive):
    printed = derive("--any-dimension")
    for derivation in (any_dimension.joint, any_dimension.marginal, any_dimension.conditional):
        assert str(derivation()) in printed
    marginal = derive("--any-dimension marginal --latex")
    assert marginal == f"% The marginal distribution\n{any_dimension.marginal().to_latex()}\n"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "give the number of variables"),
        ("3 --any-dimension", "cannot go with a number"),
        ("--any-dimension --given x1=0", "cannot go with --given"),
        ("--any-dimension --c", "cannot go with --c"),
        ("2 --function f", "add --numpy or --c"),
        ("2 --c --function int", "taken in C"),
        ("2 --given x5=0", "unknown variable 'x5'"),
        ("2 --given x1=2", "must be 0 or 1"),
        ("2 --show median", "cannot show 'median'"),
        ("2 --show mean,cov --c", "one thing at a time"),
        ("--any-dimension --form compact", "cannot go with --form"),
        ("30", "--form determinant --show pmf"),
        ("40 --numpy", "limited to"),
    ],
)
def test_an_error_is_one_line(capsys, words, message):
    assert main(["derive", *words.split()]) == 2
    printed, error = capsys.readouterr()
    assert not printed
    assert message in error
    assert error.count("\n") == 1
