"""Generated code is run, against the numeric backend and against SymPy's own evaluation."""

import ctypes
import re
import shutil
import subprocess
from itertools import count

import numpy as np
import pytest
import sympy as sp

import binarydist as bd
from binarydist.paper import PAPER_SIGMA
from binarydist.symbolic import any_dimension
from binarydist.symbolic.export import export

SIGMA = np.array(PAPER_SIGMA, dtype=float)
AWKWARD = [
    *["lambda", "double", "numpy", "out", "t0", "NAN", "linux", "pow", "abs", "float", "1st", "_"],
    *["a b", "a_b", "a-b", "é", "e", "α", "alpha", "日本", "中国", "*/ x /*", "two\nlines", "x\\"],
    *["??/", '"""', "50% & #1", "x\r^{", "$", "# coding: utf-7"],
]
a, b = sp.symbols("a b")


@pytest.fixture(params=["numpy", "c"])
def run(request, tmp_path):
    """Export formulas, and call the function on these values. The result is flat."""
    numbers = count()

    def in_python(formulas, values, size, **options):
        namespace = {}
        exec(export(formulas, "numpy", function="f", **options).encode(), namespace)
        return np.ravel(namespace["f"](*values))

    def in_c(formulas, values, size, **options):
        library = tmp_path / f"f{next(numbers)}.so"
        flags = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC", "-x", "c"]
        source = export(formulas, "c", function="f", **options).encode("ascii")
        subprocess.run(["cc", *flags, "-", "-o", library, "-lm"], input=source, check=True)
        arrays = [np.array(value, dtype=float, order="C") for value in [*values, np.zeros(size)]]
        ctypes.CDLL(str(library)).f(*(x.ctypes if x.ndim else ctypes.c_double(x) for x in arrays))
        return arrays[-1]

    if request.param == "c" and not shutil.which("cc"):
        pytest.skip("no C compiler")
    return in_python if request.param == "numpy" else in_c


@pytest.mark.parametrize(
    ("p", "parameter", "query"),
    [
        (5, "sigma", lambda d: d),
        (3, "precision", lambda d: d),
        (4, "sigma", lambda d: d.conditional({3: 0, 0: 1}).flip([0])),
        (3, "precision", lambda d: d.marginal([2, 0])),
    ],
)
@pytest.mark.parametrize("form", ["expanded", "compact", "determinant"])
def test_a_table_agrees_with_the_numeric_backend(run, p, parameter, query, form):
    d = bd.GrassmannBinary(SIGMA[:p, :p])
    expected = query(d).table()
    model = query(bd.SymbolicBinary(p, parameter, form=form))
    found = run(model, [getattr(d, parameter)], len(expected))
    np.testing.assert_allclose(found, expected, rtol=1e-10)


@pytest.mark.parametrize("query", ["mean", "corr", "partial_corr"])
def test_a_matrix_of_formulas_agrees_with_the_numeric_backend(run, query):
    s, expected = bd.SymbolicBinary(3), getattr(bd.GrassmannBinary(SIGMA[:3, :3]), query)()
    found = run(getattr(s, query)(), [SIGMA[:3, :3]], expected.size, arguments=[s.parameters])
    np.testing.assert_allclose(found, expected.ravel(), rtol=1e-10)


def test_determinants_are_pivoted_and_may_be_singular(run):
    s = bd.SymbolicBinary(3, form="determinant")
    for sigma in ([[0, 0.5, 0.1], [-0.5, 1e-20, 0.3], [0.2, 0.1, 0.4]], np.ones((3, 3)) / 2):
        found = run(s.pmf([1, 1, 1]), [sigma], 1, arguments=[s.parameters])
        np.testing.assert_allclose(found, np.linalg.det(sigma), atol=1e-15)


def test_a_field_follows_the_matrix_among_the_arguments(run):
    model = bd.SymbolicBinary(2, form="determinant").tilt([a, b])
    expected = bd.GrassmannBinary(SIGMA[:2, :2]).tilt([0.3, -1]).table()
    np.testing.assert_allclose(run(model, [SIGMA[:2, :2], 0.3, -1.0], 4), expected)


def test_a_matrix_symbol_is_one_argument(run):
    s = bd.SymbolicBinary(sp.MatrixSymbol("K", 2, 2))
    expected = bd.GrassmannBinary(SIGMA[:2, :2]).table()
    np.testing.assert_allclose(run(s, [SIGMA[:2, :2]], 4), expected)
    np.testing.assert_allclose(run(s.table(), [SIGMA[:2, :2]], 4), expected)


def test_a_model_keeps_its_arguments_when_a_marginal_loses_one(run):
    s = bd.SymbolicBinary([[b, a], [-a, sp.S.Half]])
    np.testing.assert_allclose(run(s.marginal([0]), [0.1, 0.25], 2), [0.75, 0.25])


def test_numbers_are_doubles(run):
    formulas = [
        *[a / 3, sp.Rational(1, 2), 1 / a, a**-2, a ** sp.Rational(1, 3), b**3, 2**a, sp.S.Zero],
        *[10**30 * a, sp.Rational(10**400 + 1, 3 * 10**400) * b, 0.1 * a, sp.pi * sp.sqrt(2) + b],
        *[sp.exp(-a) * sp.Abs(b), sp.log(a - b) / sp.sqrt(a - b), (b - a) ** 2, -1 / (b - a)],
        *[sp.sin(a) ** 2 - sp.atan(a * b), sp.E * (a + 1) * (2 * a + 2), sp.nan, 1 / (a * b)],
        sp.Abs(sp.exp(a), evaluate=False),
    ]
    expected = [float(formula.subs({a: 7, b: -2})) for formula in formulas]
    np.testing.assert_allclose(run(formulas, [7, -2], len(formulas)), expected, rtol=1e-14)


def test_any_name_is_safe_in_code(run):
    symbols = [*map(sp.Symbol, AWKWARD), sp.Symbol("e", positive=True)]
    total, values = sp.Add(*symbols), np.arange(1.0, len(symbols) + 1)
    found = run([sp.Abs(x / total) for x in symbols], values, len(values), arguments=symbols)
    np.testing.assert_allclose(found, values / values.sum())
    for_variables = bd.SymbolicBinary(sp.eye(2) * a, names=["".join(AWKWARD), "*/"])
    np.testing.assert_allclose(run(for_variables, [0.5], 4), [0.25] * 4)


def test_the_numpy_function_broadcasts_and_checks_its_matrix():
    namespace = {}
    exec(export(bd.SymbolicBinary(2), "numpy"), namespace)
    exec(export(a * b, "numpy"), namespace)
    stack = np.array([SIGMA[:2, :2], SIGMA[2:4, 2:4]])
    np.testing.assert_allclose(
        namespace["table"](stack), [bd.GrassmannBinary(S).table() for S in stack]
    )
    assert namespace["formula"]([[1], [2]], [3, 4]).tolist() == [[3, 4], [6, 8]]
    assert isinstance(namespace["formula"](2, 3), float)
    with pytest.raises(ValueError, match=r"shape \(..., 2, 2\)"):
        namespace["table"](SIGMA)


def test_minors_are_shared():
    """Laplace's expansion with every minor found once takes p·2ᵖ⁻¹ − p products."""
    s = bd.SymbolicBinary(6)
    body = export(s.pmf([1] * 6), "c").partition("{")[2]
    assert body.count("*") == 6 * 2**5 - 6


def test_latex_of_a_table_and_of_formulas():
    s = bd.SymbolicBinary(1, names=["50% off"])
    assert r"&P(\text{50}{\%}\text{ off} = 0) \\" + "\n" + r"&\quad = 1 - \Sigma_{11}" in export(
        s, "latex"
    )
    assert export(a / sp.Symbol("x%"), "latex") == r"\frac{a}{\mathit{x\%}}"
    derivation = any_dimension.marginal()
    assert r"\Lambda_{MM}^{-1}" in export(derivation.result, "latex")
    assert export(derivation, "latex") == derivation.to_latex()


def test_breaking_latex_into_rows_loses_nothing():
    s = bd.SymbolicBinary(3).conditional({2: 0})
    rows = export(s, "latex").split("&P")[1].partition("=")[2].partition(r"\quad =")[2]
    text = re.sub(r"\\\\\n|&\\qquad \{\}|\\big[lr]?", "", rows)
    text = re.sub(r"\\Sigma_\{(\d+)\}", r"Sigma_\1", text)
    assert sp.parse_expr(re.sub(r"(?<=\d) +(?=S)", "*", text).strip()) == s.table()[0]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="no LaTeX")
def test_latex_compiles(tmp_path):
    parts = [
        export(bd.SymbolicBinary(3, "precision", names=["".join(AWKWARD), "x2", "β"]), "latex"),
        "$" + export([sp.Symbol(name) for name in AWKWARD if name.isascii()], "latex") + "$",
        any_dimension.joint().to_latex(),
        any_dimension.conditional().to_latex(),
    ]
    document = r"\documentclass{article}\usepackage{amsmath}\begin{document}%s\end{document}"
    (tmp_path / "a.tex").write_text(document % "\n".join(parts), encoding="utf-8")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "a.tex"],
        cwd=tmp_path,
        capture_output=True,
    )
    assert done.returncode == 0, done.stdout.decode(errors="replace")


@pytest.mark.parametrize(
    ("formulas", "language", "options", "message"),
    [
        (a, "fortran", {}, "language must be"),
        ("a + b", "c", {}, "not 'a \\+ b'"),
        (a, "c", {"function": "f(); x"}, "cannot name a function"),
        (a, "c", {"function": "double"}, "taken in C"),
        (a, "c", {"function": "sqrt"}, "taken in C"),
        (a, "numpy", {"function": "lambda"}, "taken in Python"),
        (a, "latex", {"function": "f"}, "for code"),
        (a + b, "c", {"arguments": [a]}, "'b' is not among"),
        (a, "c", {"arguments": [a, a]}, "'a' is repeated"),
        (a, "c", {"arguments": ["a"]}, "symbol or a matrix"),
        (sp.Function("exit")(a), "c", {}, "cannot write 'exit"),
        (sp.I * a, "numpy", {}, "real numbers"),
        (sp.asin(2) * a, "numpy", {}, "real numbers"),
        (10**400 * a, "c", {}, "range of a double"),
        (sp.MatrixSymbol("A", a, a), "numpy", {}, "definite size"),
    ],
)
def test_bad_input_is_named(formulas, language, options, message):
    with pytest.raises(bd.BinaryDistError, match=message):
        export(formulas, language, **options)
