import pickle
import random

import pytest
import sympy as sp

import grassmann as gr
from grassmann import ParseError, operators as op

a, b, c, d = gr.generators("a b c d")
bar, theta = gr.pairs("theta", 2)
psibar, psi = gr.generators("psibar psi")
x, y, m = sp.symbols("x y m")
f = sp.Function("f")
ODD = [a, b, c, d, bar, theta, psibar, psi]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("b*a + 2", 2 - a * b),
        ("-x^2 + 2**3^2 + x^-1", -(x**2) + 512 + 1 / x),
        ("x/y/2*a", x * a / y / 2),
        ("(2 + a)/(3 + b)", (2 + a) / (3 + b)),
        ("2x a(b + c) (1 + d)", 2 * x * a * (b + c) * (1 + d)),
        ("1/2 x a + 1/y b", x * a / 2 + b / y),
        ("\ufeffθ̄₁θ₂ − x²·ϑ₁ × thetabar2\r\n", bar[0] * theta[1] - x**2 * theta[0] * bar[1]),
        ("mψ̄ψ\u00a0+ x⁻¹", m * psibar * psi + 1 / x),
        ("a\n  + b  # a comment\n- c *\nd", a + b - c * d),
        (
            "lambda*gamma + S + N + O + Q + beta",
            sp.Symbol("lambda") * sp.Symbol("gamma") + sum(sp.symbols("S N O Q beta")),
        ),
        ("λ - lambda + x₁ - x1", 0),
        ("I^2 + log(E) + cos(π) + gamma(4) + 3!", 11),
        ("0.1*a + 1e-30*b", 0.1 * a + 1e-30 * b),
        ("sin(x + a*b)", sp.sin(x) + sp.cos(x) * a * b),
        ("function f; f(x + a*b)", f(x) + f(x).diff(x) * a * b),
        ("∫da db b*a*c + ∫dψdψ̄ exp(mψ̄ψ)", c + m),
        ("∂_a ∂/∂b a*b", -1),
        ("(∂_a (a*b))*a + δ(c)", c - a * b),
        ("diff(a*b, b) + rdiff(c*d, d) + diff(x^3, (x, 2))", c - a + 6 * x),
        ("subs(a + x*b, [a, b, x], [b, a, 2])", b + 2 * a),
        ("conjugate(I*theta1*theta2)", -sp.I * bar[1] * bar[0]),
        ("commutator(a, b) + anticommutator(a, b) + delta([c, d])", 2 * a * b + c * d),
        ("body(2 + a) + soul(3 + b) + coeff(5*a*b, b*a)", b - 3),
        ("expectation(a*b, m*a*b, b, a)", 1 / m),
        ("S := a*b; S := S + c*d; S^2", 2 * a * b * c * d),
        ("pairs theta 2; thetabar*[[1, 2], [0, 3]]^T*theta", bar @ [[1, 0], [2, 3]] @ theta),
        ("matrix A 3; (A^-1*A)[1, 1] + A[0, 1] - A12", 1),
        ("antisymmetric K 4; Pf(K)^2 - det(K) + tr(K + eye(4))", 4),
        ("symmetric G 2; G21 - G12", 0),
        ("positive q; sqrt(q^2) - q", 0),
        ("(1 + a*b)^(10^18) + c^(10^9)", 1 + 10**18 * a * b),
        ("hbar + phi1 + c0 + beta", sum(sp.symbols("hbar phi1 c0 beta"))),
    ],
)
def test_text_means_what_it_does_on_paper(text, value):
    parsed = gr.parse(text, odd=ODD)
    assert isinstance(parsed, gr.Element)
    assert parsed == value


def test_options():
    assert gr.parse("0.1 + 0.2", exact=True) == sp.Rational(3, 10)
    assert gr.parse("E*theta3", odd="theta1:3", even="E theta3") == sp.prod(sp.symbols("E theta3"))
    with pytest.raises(ParseError, match="y is not declared"):
        gr.parse("x*y*a", odd="a", even="x", strict=True)


@pytest.mark.parametrize(
    "name",
    [
        "theta3",
        "θ_1",
        "thetabar",
        "thta1",
        "tehta2",
        "Theta1",
        "psi1",
        "pis",
        "η̄",
        "ab",
        "xa",
        "mpsi",
        "theta1theta2",
        "\u0430",
    ],
)
def test_a_mistyped_generator_is_not_taken_for_a_symbol_in_silence(name):
    with pytest.warns(UserWarning, match="is not declared, and"):
        assert gr.parse(f"1 + {name}", odd=ODD).parity == 0
    with pytest.raises(ParseError, match="is not declared, and"):
        gr.parse(f"1 + {name}", odd=ODD, strict=True)
    assert gr.parse(name, odd=ODD, even=name).parity == 0


def test_an_entry_outside_its_matrix_gets_a_warning():
    with pytest.warns(UserWarning, match="entry of the matrix A"):
        gr.parse("matrix A 2; A13")


@pytest.mark.parametrize(
    ("text", "line", "column", "words"),
    [
        ("", 1, 1, "expected an expression"),
        ("a +", 1, 4, "not the end"),
        ("a +\r\n  (b * ?)", 2, 8, "unexpected '?'"),
        ("x*(a + b", 1, 3, "never closed"),
        ("(a]", 1, 3, "expected ')'"),
        ("a)", 1, 2, "unexpected ')'"),
        ("1,5", 1, 2, "decimal"),
        ("1 000", 1, 3, "operator"),
        ("1/2m", 1, 4, "fraction line"),
        ("2j", 1, 2, "imaginary"),
        ("a = b", 1, 5, "not a claim"),
        ("a\nb", 2, 1, "one expression"),
        ("x + 1/a", 1, 6, "body is zero"),
        ("log(a)", 1, 1, "body is zero"),
        ("gamma(0)", 1, 1, "finite"),
        ("exp a", 1, 1, "is a function"),
        ("expp(a*b)", 1, 1, "did you mean exp?"),
        ("m(a + b)", 1, 1, "for a product"),
        ("u(1 + x) + u", 1, 12, "symbol and as a function"),
        ("psi(x)*psi(y)", 1, 1, "not a function"),
        ("legendre(2, x)", 1, 1, "unknown function"),
        ("sin(x, y)", 1, 1, "argument"),
        ("det()", 1, 5, "expected a number"),
        ("integrate(x, x)", 1, 1, "not a generator"),
        ("integrate(a, a, a)", 1, 1, "repeated"),
        ("∂_a (a*b)*a", 1, 1, "Add brackets"),
        ("∫dx x", 1, 2, "not a declared generator"),
        ("diff(a*b, a, b)", 1, 1, "one generator"),
        ("subs(a, a, b*c)", 1, 1, "parity"),
        ("S := x; odd x; x", 1, 9, "already used"),
        ("a := 1; a", 1, 1, "already declared"),
        ("matrix A 2; A[2, 0]", 1, 14, "from 0 to 1"),
        ("matrix A 2; 1 + A", 1, 13, "eye(n)"),
        ("[a, b]", 1, 1, "single element"),
        ("m(1 + x) a", 1, 1, "is m a function?"),
        ("psi* psi", 1, 4, "a conjugate"),
        ("e^(a b)", 1, 2, "Euler"),
        ("psibar ∂_t psi", 1, 8, "declare `field psi(t)`"),
        ("pairs xi 2; xi_k", 1, 13, "k is free"),
        ("odd xi[2]; ∫d²ξ ξ₁ξ₂", 1, 12, "`convention order descending` if"),
        ("size n 1..3; matrix A n; det A", 1, 26, "one size"),
    ],
)
def test_an_error_points_at_its_place(text, line, column, words):
    with pytest.raises(ParseError) as caught:
        gr.parse(text, odd=ODD)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.line, error.column) == (line, column)
    assert str(error).startswith(f"line {line}, column {column}: ")
    assert words in str(error)


def test_text_is_never_executed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for text in ("open('made', 'w')", "__import__('os').mkdir('made')", "x.__class__", "lambda: 1"):
        with pytest.raises(ParseError):
            gr.parse(text)
    assert gr.parse("exit(1)") == sp.Function("exit")(1)
    assert not list(tmp_path.iterdir())


HUGE = [
    *("9^9^9", "(x+y+z)^100000", "(x+y+z)^1000", "2^(x+10^9)", "(x+y+z)^(n+1000)", "1000000!"),
    *("exp(10^9*log(9))", "exp(exp(exp(exp(9))))", "binomial(10^9, 10^8)", "1e999999999"),
    *("sqrt(10^3999+7)", "subs(x!, x, 10^9)", "subs(x^1000, x, y+z+w+v)", "re((x+y)^90)"),
    *("odd xi1:999999999; 1", "pairs t 1000000; 1", "matrix A 100000; 1", "matrix A 12; det(A)"),
    *("(x^999-1)*(y^999-1)*(z^999-1)/((x-1)*(y-1)*(z-1))", "exp(99999999*x)/(1+exp(x))"),
    *("(" * 2000 + "x" + ")" * 2000, "x" + "^x" * 2000, "sin(" * 50 + "x" + ")" * 50),
    *("9" * 5000, "x" * 5000, " " * 1_000_001, "S := 9;" + "S := S*S;" * 99 + "S"),
    "+".join(f"1/(1+x{i})" for i in range(40)),
    "+".join(f"x{i}" for i in range(1300)),
    "pairs t 30; exp(exp(tbar*t))",
]


@pytest.mark.parametrize("text", HUGE, ids=lambda text: text[:24])
def test_huge_work_is_refused(text):
    with pytest.raises(gr.TooLargeError, match="line 1"):
        gr.parse(text)


SCALARS = [
    *(2, -1, sp.Rational(-3, 7), x, y, x + 1, 1 / (x - y), sp.I, sp.pi, sp.E, sp.EulerGamma),
    *(sp.sqrt(2), sp.sqrt(x), x**y, sp.exp(-x), sp.log(x), sp.sin(x) ** 2, sp.conjugate(x)),
    *(f(x), f(x).diff(x, 2), f(x, y).diff(x, y), f(x**2).diff(x), f(x).diff(x).subs(x, 0)),
    *(sp.Abs(x), sp.gamma(x), sp.erf(x), *sp.symbols("lambda gamma S N α x_1 e i")),
]
FLOATS = [0.1, -2.5e-30, 1e22, 1 / 3, 0.1 + 0.7j, -2j, 5e-324, 3, sp.Rational(1, 3)]


def random_element(chance, scalars):
    pool = [a, b, *bar, *theta, psi]
    return sum(
        gr.Element(chance.choice(scalars))
        * chance.choice([1, 1, *scalars])
        * sp.prod(chance.sample(pool, chance.randrange(4)))
        for _ in range(3)
    )


@pytest.mark.parametrize("scalars", [SCALARS, FLOATS, [0.1, 1 / 3, 2, x, sp.sin(y), 0.5j]])
def test_printed_output_parses_back(scalars):
    chance = random.Random(1)
    for _ in range(25):
        element = random_element(chance, scalars)
        assert gr.parse(str(element), odd=ODD) == element
        assert gr.parse(element.to_ascii(), odd=element.generators) == element


def test_a_factored_exponential_parses_back():
    bar, eta = gr.pairs("eta", 30)
    element = (2 + a) * gr.exp(x * bar @ eta)
    assert "exp(" in str(element)
    assert gr.parse(str(element), odd=[a, bar, eta]) == element


def test_symbols_that_names_cannot_convey_are_passed_in():
    own = [*sp.symbols("E I pi"), sp.Symbol("p", positive=True)]
    A, w = sp.MatrixSymbol("A", 2, 2), sp.IndexedBase("w")
    element = sum(own) * a + A[0, 1] * w[3] * b
    assert gr.parse(str(element), odd="a b", even=[*own, A, w]) == element


@pytest.mark.parametrize("text", ["even A; A_{12}", "1_000", "x^2_1"])
def test_a_subscript_is_never_taken_for_a_factor(text):
    with pytest.raises(gr.ParseError):
        gr.parse(text)


def test_pi_is_the_constant_beside_another_letter():
    assert gr.parse("exp(2πI)") == 1


def test_fields_operators_and_states_parse_back():
    t, (chi, chibar) = sp.Symbol("t", real=True), gr.fields("chi chibar")
    for element in (chibar(t) * chi(t + 1).diff(t), chi(x, y).diff(x, 2).diff(y) * a / 3):
        assert gr.parse(str(element), odd=element.generators) == element
        assert gr.parse(element.to_ascii(), odd=element.generators) == element
    u, v = op.modes("u v")
    ket = op.coherent({u: psi, v: theta[0]})
    for value in (x * u.dagger() * v * u + psi * v, ket, ket.dagger()):
        for text in (str(value), value.to_ascii()):
            assert gr.parse(f"mode u v; {text}", odd=ODD) == value


@pytest.mark.parametrize(
    ("latex", "value"),
    [
        (r"$e^{\bar\theta_1 \theta_1}$", 1 + bar[0] * theta[0]),
        (r"\int d\psi\, d\bar\psi\, \exp(m \bar\psi \psi)", m),
        (r"\frac{i m_e}{2} x_{1}", sp.I * sp.prod(sp.symbols("m_e x1")) / 2),
        ("x_{1}^{2}", sp.Symbol("x1") ** 2),
    ],
)
def test_latex_is_read_too(latex, value):
    assert gr.parse(latex, odd=ODD) == value
