import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import ctx

import grassmann as gr
from grassmann.algebra.scalars.enclosures import NoValueError, enclose

a, b, c, d = gr.generators("a b c d")
bar, theta = gr.pairs("theta", 2)
x, y = sp.symbols("x y")
p, r = sp.Symbol("p", positive=True), sp.Symbol("r", real=True)
n, k = sp.Symbol("n", integer=True), sp.Symbol("k", odd=True, negative=True)
q = sp.Symbol("q", positive=True)
f, h, g = sp.Function("f"), sp.Function("h"), sp.Function("g", positive=True)


@pytest.mark.parametrize(
    ("lhs", "rhs"),
    [
        (a * b, -b * a),
        (gr.exp(x * (a * b + c * d)), (1 + x * a * b) * (1 + x * c * d)),
        ((sp.sin(x) ** 2 + sp.cos(x) ** 2) * a, a),
        (sp.exp(sp.I * x), sp.cos(x) + sp.I * sp.sin(x)),
        (sp.sqrt(p**2) * a, p * a),
        (sp.log(sp.exp(r)), r),
        (sp.sqrt(2) + sp.sqrt(3), sp.sqrt(5 + 2 * sp.sqrt(6))),
        (sp.gamma(x + 1), x * sp.gamma(x)),
        (sp.sin(sp.pi * n / 2) ** 2, (1 - (-1) ** n) / 2),
        (gr.apply(f, x + a * b), f(x) + f(x).diff(x) * a * b),
        (sp.sqrt(p**2 + 2 * p * q + q**2), p + q),
        (sp.log(r**2), 2 * sp.log(abs(r))),
        (x * sp.conjugate(x), abs(x) ** 2),
        (f(x) * sp.conjugate(f(x)), abs(f(x)) ** 2),
        (x + sp.conjugate(x), 2 * sp.re(x)),
        (sp.log(1 + sp.exp(r)), r / 2 + sp.log(2 * sp.cosh(r / 2))),
        (sp.asinh(sp.sinh(r)), r),
        (sp.atanh(sp.tanh(r)), r),
        (sp.sqrt(1 + sp.sinh(r) ** 2), sp.cosh(r)),
        (r * sp.sign(r), abs(r)),
        ((-1) ** (n**2), (-1) ** n),
        (sp.floor(n * (n + 1) / 2), n * (n + 1) / 2),
        (sp.sinc(x), sp.sin(x) / x),
        (sp.Derivative(f(x) * h(x), x), f(x).diff(x) * h(x) + f(x) * h(x).diff(x)),
        (sp.sqrt(g(x) ** 2 + 2 * g(x) + 1), g(x) + 1),
        (0.5 * a, a / 2),
        (theta, sp.eye(2) @ theta),
        ([[a * a, 0], [0, a * b + b * a]], 0),
    ],
)
def test_true_claims_are_proved(lhs, rhs):
    verdict = gr.verify(lhs, rhs)
    assert verdict
    assert (verdict.status, verdict.witness) == ("proved", None)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (x + 1, x + 2),
        (1 / (x - 2), 1 / (x + 2)),  # The first point that is tried is a pole.
        (sp.sqrt(x**2), x),
        (sp.sqrt(r**2), r),
        (sp.log(x * y), sp.log(x) + sp.log(y)),
        (sp.log(sp.exp(x)), x),
        (sp.conjugate(x), x),
        (sp.atan(r) + sp.atan(1 / r), sp.pi / 2),
        (sp.exp(sp.pi * sp.sqrt(163)), 640320**3 + 744),
        (1 + x / 10**60, 1),
        ((x - 2) * (x + 2) * (x - 1) * x, 0),
        (k**2, k),
        (sp.floor(p), p),
        (f(x + y), f(x) + f(y)),
        (f(x).diff(x, 3), 0),
        (f(f(x)).diff(x), f(x).diff(x) ** 2),
        (0.5 * x, 0.6 * x),
        (sp.sqrt(p**2 - 2 * p * q + q**2), p - q),
        (sp.log(x**2), 2 * sp.log(abs(x))),
        (sp.log(r**2), 2 * sp.log(r)),
        (sp.asinh(sp.sinh(x)), x),
        (sp.log(1 + sp.exp(x)), x / 2 + sp.log(2 * sp.cosh(x / 2))),
        ((-1) ** (n * (n + 1) / 2), (-1) ** n),
        (sp.LambertW(x * sp.exp(x)), x),
        (sp.Max(r - 100, 0), 0),
        (g(x), 1),
        (f(0) - f(sp.oo), f(sp.oo) - f(0)),
        (2 * f(x, y).diff(x), f(x, y).diff(y)),  # True of any function of x + 2y.
        (f(x).diff(x, 40), 0),
    ],
)
def test_a_witness_obeys_the_assumptions_and_shows_the_difference(left, right):
    verdict = gr.verify(1 + left * b * a, 1 + right * b * a)
    witness = verdict.witness
    assert (verdict.status, bool(verdict), witness.monomial) == ("refuted", False, a * b)
    values = []
    for side, coefficient, shown in (
        (left, witness.lhs, witness.lhs_value),
        (right, witness.rhs, witness.rhs_value),
    ):
        assert gr.Element(coefficient) == -side
        values.append(coefficient.subs(witness.values).doit().evalf(100))
        assert abs(values[-1] - shown) <= 1e-5 * abs(shown)
    assert abs(values[0] - values[1]) > 1e-80
    for symbol, value in witness.values.items():
        assert symbol in (f, g) or not sp.failing_assumptions(value, **symbol.assumptions0)


@pytest.mark.parametrize(
    ("lhs", "rhs"),
    [
        ((0.1 + 0.2) * a, 0.3 * a),
        ((0.1 + 0.2 - 0.3) * a, 0),
        (0.1 * x * a, x * a / 10),
        (1e12 + 1e-4 * a, 1e12),
        (2**0.5, sp.sqrt(2)),
        # These are true, and agree at every point, but no rewriting shows it.
        (4 * sp.atan(sp.S(1) / 5) - sp.atan(sp.S(1) / 239), sp.pi / 4),
        (sp.floor(n * (n + 1) * (n + 2) / 3), n * (n + 1) * (n + 2) / 3),
        # These are false, but nothing certain shows it.
        (sp.exp(sp.exp(-(10**4))), 1 + sp.exp(-(10**4)) + sp.sin(sp.exp(-(10**4))) ** 2 / 2),
        (sp.elliptic_k(x), x),
        (sp.Integral(f(x), (x, 0, 1)), 0),
    ],
)
def test_what_is_not_known_is_undecided(lhs, rhs):
    verdict = gr.verify(lhs, rhs)
    assert (verdict.status, bool(verdict), verdict.witness) == ("undecided", False, None)


@pytest.mark.parametrize(
    ("lhs", "rhs"),
    [
        (sp.sign(r) ** 2, 1),
        (sp.sinc(sp.pi * n), 0),
        (sp.Heaviside(r) ** 2, sp.Heaviside(r)),
        (sp.Piecewise((1, sp.Eq(r, 0)), (0, True)) + abs(r), abs(r)),
    ],
)
def test_a_claim_that_fails_only_at_zero_is_not_proved(lhs, rhs):
    assert not gr.verify(lhs, rhs)


def test_whole_matrices_and_sequences_get_values():
    M, N = sp.MatrixSymbol("M", n, n), sp.MatrixSymbol("N", n, n)
    lhs, rhs = sp.Determinant(M + N), sp.Determinant(M) + sp.Determinant(N)
    witness = gr.verify(lhs, rhs).witness
    assert (witness.values[M] + witness.values[N]).det() == witness.lhs_value != witness.rhs_value
    u = sp.IndexedBase("u")
    assert gr.verify(sp.Sum(f(k), (k, 0, n)), f(0)).status == "refuted"
    assert "u[z] = " in str(gr.verify(u[n], u[0]))
    assert gr.verify(sp.Determinant(M.T * N), sp.Determinant(N * M)).status != "refuted"


def test_work_past_the_bound_is_undecided_on_any_thread():
    angles = sp.symbols("t:6")
    claims = [
        (sp.tan(sum(angles)) * sp.elliptic_k(x), sp.tan(sum(angles[::2]) - sum(angles[1::2]))),
        ((sp.sqrt(2) + sum(angles)) ** 20, 1),
        (sp.Derivative(sp.tan(sp.tan(sp.tan(x))), (x, 20)), 1),
        (sp.Sum(sp.sin(k), (k, 0, 10**9)), 1),
    ]

    def judge(claim):
        with gr.limits(effort=0.03):
            return gr.verify(*claim).status

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(judge, claims)) == ["undecided"] * 4


def test_a_long_polynomial_is_refuted_within_the_bound():
    bar, theta = gr.pairs("chi", 6)
    S = bar @ sp.Matrix(6, 6, sp.symbols("m:36")) @ theta
    determinant = gr.integrate(gr.exp(S), *gr.measure(bar, theta))
    with gr.limits(effort=1 / 7):  # With 7 rows it is seven times as long.
        assert gr.verify(determinant, -determinant).status == "refuted"


def test_huge_arguments_are_kept_from_flint():
    assert gr.verify(sp.zeta(x**40), 1).status == "refuted"


def test_threads_leave_the_precision_as_it_was():
    before, interval = ctx.prec, sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            claims = [(sp.exp(x + i), sp.exp(x + i) + sp.exp(-300)) for i in range(12)]
            verdicts = {verdict.status for verdict in pool.map(lambda c: gr.verify(*c), claims)}
    finally:
        sys.setswitchinterval(interval)
    assert (verdicts, ctx.prec) == ({"refuted"}, before)


def test_a_refutation_outranks_an_undecided_term():
    assert gr.verify(0.1 * a + b * c, a / 10 - b * c).witness.monomial == b * c


A, B = sp.MatrixSymbol("A", 2, 2), sp.Matrix(2, 2, sp.symbols("B:2:2"))
N = np.array([[1, 2], [3, 4]])


@pytest.mark.parametrize(
    ("lhs", "rhs", "words"),
    [
        (a * b + c, b * a - c, "overall sign"),
        (2 * a + 2 * x * b, a + x * b, "constant factor 2"),
        ((x + 1) * (a + b), a + b, "constant factor x + 1"),
        (bar @ A @ theta, bar @ A.T @ theta, "matrix A is transposed"),
        (B.inv()[0, 1] * a, -B.inv()[1, 0] * a, "B is transposed, and the overall sign"),
        (gr.exp(bar @ N @ theta), gr.exp(bar @ N.T @ theta), "θ̄ and θ is transposed"),
        (gr.exp(bar @ N @ theta), gr.exp(-bar @ N @ theta), "exponent had the wrong sign"),
        ([[a, b], [c, d]], [[a, c], [b, d]], "transposed"),
        ([[a, b]], [[a], [b]], "transposed"),
        (a + b, a - b, "this term has the wrong sign"),
        (x * a, sp.Symbol("x", real=True) * a, "both named x"),
    ],
)
def test_usual_slips_are_named(lhs, rhs, words):
    verdict = gr.verify(lhs, rhs)
    assert verdict.status == "refuted"
    assert words in verdict.slip
    assert words in str(verdict)


@pytest.mark.parametrize(
    ("lhs", "rhs"),
    [(x + 1, x + 2), (2 * a + b, a + b), (sp.sin(x), x), (a.conjugate() * b.conjugate(), a * b)],
)
def test_no_slip_is_made_up(lhs, rhs):
    assert gr.verify(lhs, rhs).slip is None


def test_matrices_name_the_entry():
    M = gr.SuperMatrix(2, a, b, 3)
    assert gr.verify(M @ M.inv(), sp.eye(2))
    verdict = gr.verify(M, [[2, a], [-b, 3]])
    assert verdict.witness.entry == (1, 0)
    assert pickle.loads(pickle.dumps(verdict)) == verdict


def test_exponentials_too_large_to_expand_are_compared():
    bar, theta = gr.pairs("psi", 30)
    M = np.arange(900).reshape(30, 30) % 7 + 1
    S, extra = bar @ M @ theta, theta[0] * theta[1] * theta[2] * theta[3]
    assert gr.verify(gr.exp(S) * gr.exp(extra), gr.exp(S + extra))
    assert gr.verify(gr.exp(S), gr.exp(S + extra)).witness.monomial == extra
    assert "transposed" in gr.verify(gr.exp(S), gr.exp(bar @ M.T @ theta)).slip


@pytest.mark.parametrize(
    ("lhs", "rhs", "words"), [("a", a, "parse"), (N, 1, "scalar"), (None, a, "None")]
)
def test_bad_input_is_refused(lhs, rhs, words):
    with pytest.raises(gr.GrassmannError, match=words):
        gr.verify(lhs, rhs)


@pytest.mark.parametrize(
    "expression",
    [
        *(g(x) for g in (sp.log, sp.sqrt, sp.cbrt, sp.asin, sp.acos, sp.atan, sp.asinh, sp.acosh)),
        *(g(x) for g in (sp.atanh, sp.arg, sp.sign, sp.gamma, sp.loggamma, sp.zeta, sp.sinc)),
        *(g(x) for g in (sp.LambertW, sp.Ei, sp.Si, sp.Ci, sp.airyai, sp.airybi)),
        *(g(order, x) for g in (sp.bessely, sp.besselk) for order in (1, sp.Rational(1, 3))),
        *(sp.besselj(sp.S.Half, x), sp.besseli(sp.S.Half, x), x**x, sp.factorial(x), sp.erfi(x)),
    ],
    ids=str,
)
def test_enclosures_take_the_same_side_of_each_branch_cut_as_sympy(expression):
    for size in (sp.Rational(5, 2), sp.Rational(1, 3)):
        for value in (size, -size, size * sp.I, -size * sp.I, -size + sp.I / 7):
            with ctx.workprec(100):
                ball = enclose(expression, {x: value})
            assert mpmath.almosteq(complex(ball), complex(expression.subs(x, value).evalf()), 1e-9)


@pytest.mark.parametrize("expression", [1 / (1 + 1 / x), sp.exp(-1 / x**2), sp.gamma(x), x**y])
def test_a_pole_inside_gives_no_enclosure(expression):
    with pytest.raises(NoValueError):
        enclose(expression, {x: sp.S.Zero, y: sp.S.Half})
