import math
import pickle

import numpy as np
import pytest
import sympy as sp

import grassmann as gr

E = gr.Element
a, b, c, d = gr.generators("a b c d")
bar, theta = gr.pairs("theta", 2)
x, y, m = sp.symbols("x y m")
Z = gr.integrate(gr.exp(bar @ [[m, 1], [1, m]] @ theta), theta, bar)


def test_an_element_with_no_soul_is_its_body():
    third = Z.subs(m, 2) / 9
    assert (float(third), complex(sp.I * third), int(7 * third)) == (1 / 3, 1j / 3, 2)
    assert f"{third:.3f} {3 * third:03d} {third:.1e} {a:>2}" == "0.333 001 3.3e-01  a"
    assert f"{E(10**400):.1e}" == "1.0e+400"
    assert (round(third, 2), abs(-third), 0 < third < 1) == (round(sp.S(1) / 3, 2), third, True)
    assert sp.factor(Z) == (m - 1) * (m + 1)
    assert sp.solve(Z, m) == [-1, 1]
    assert sp.nsolve(Z, m, 2) == pytest.approx(1)
    assert sp.lambdify(m, Z * sp.exp(m))(np.array([0.0, 2.0])) == pytest.approx([-1, 3 * math.e**2])
    assert sp.eye(2) * Z == Z * sp.eye(2) == sp.eye(2) * (m**2 - 1)
    assert float((1 - a * b) * gr.exp(a * b)) == 1


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (float, r"`\.body`"),
        (complex, r"`\.body`"),
        (int, r"`\.body`"),
        (lambda f: f"{f:.3f}", r"`\.body`"),
        (lambda f: f > 0, r"`\.body`"),
        (sp.exp, r"`gr\.exp"),
        (sp.factor, r"`\.body`"),
        (sp.simplify, r"`f\.simplify"),
        (lambda f: sp.solve(f, m), r"`\.coeff"),
        (lambda f: sp.lambdify(m, f), r"`\.coeff"),
        (lambda f: sp.Matrix([[f]]), r"`np\.array"),
        (lambda f: sp.eye(2) * f, r"`np\.array"),
        (lambda f: f * sp.eye(2), r"`np\.array"),
        (lambda f: float(f.body + m * f.grade(0)), r"`\.subs`"),
    ],
)
def test_a_soul_is_never_dropped(call, advice):
    with pytest.raises(gr.GrassmannError, match=advice):
        call(1 + a * b)


@pytest.mark.parametrize("scalar", [x, x + y, sp.S(2), sp.S.Half, sp.Float(2), sp.I, np.float64(2)])
def test_operators_stay_with_the_element(scalar):
    for f in (Z, 2 + a * b):
        results = [scalar + f, scalar - f, scalar * f, scalar / f, scalar**f]
        assert {type(result) for result in results} == {gr.Element}
    assert scalar != a * b
    assert scalar * (x + 1) ** 2 == scalar * E(x + 1) ** 2


@pytest.mark.parametrize(
    "function",
    [
        *(np.exp, np.exp2, np.expm1, np.log, np.log2, np.log10, np.log1p, np.sqrt),
        *(np.sin, np.cos, np.tan, np.arcsin, np.arccos, np.arctan),
        *(np.sinh, np.cosh, np.tanh, np.arcsinh, np.arctanh),
    ],
)
def test_numpy_functions_are_taylor_series(function):
    f, h = 0.3 + a * b, 1e-6
    slope = (function(0.3 + h) - function(0.3 - h)) / (2 * h)
    for value in (function(f), function(np.array([f, f]))[1], function(gr.Vector([f]))[0]):
        assert [float(value.body), float(value.coeff(a * b))] == pytest.approx(
            [function(0.3), slope]
        )


def test_diff_and_subs_are_called_as_in_sympy():
    f = x**3 * y * a * b
    assert f.diff(x, 2) == f.diff((x, 2)) == sp.diff(f, x, x) == 6 * x * y * a * b
    assert f.diff(x, 0) == f
    assert f.diff(a, b) == x**3 * y == -f.diff(a, b, side="right")
    assert f.diff(a, "right") == -(x**3) * y * b
    assert f.subs(x, 1) == y * a * b
    assert f.subs([(x, y), (y, 2)]) == 16 * a * b
    assert (bar @ theta).subs(theta, [a, b]) == bar @ [a, b]
    with pytest.raises(gr.GrassmannError, match="cannot be -1"):
        f.diff(x, -1)


def test_free_symbols_are_those_that_the_value_depends_on():
    assert (x + y * a).free_symbols == gr.exp(x * a * b + y * c * d).free_symbols == {x, y}
    assert (a * gr.exp(x * a * b)).free_symbols == set()
    assert ((1 - x * a * b) * gr.exp(x * a * b + y * c * d)).free_symbols == {y}


def test_components_add_up_and_read_as_a_superfield():
    f = x + c * a - b * d / 2 + (x + y) * b * a + c * d
    parts = f.components(b, a)
    assert sum(monomial * value for monomial, value in parts.items()) == f
    assert repr(parts) == "x + c*d - b*d/2 - a*c + b*a*(x + y)"
    assert parts[b * a] == -parts[a * b] == 2 * parts[2 * b * a] == x + y
    assert pickle.loads(pickle.dumps(parts)) == parts
    assert a.components(a, b)[a * b] == a.components(a, b)[1] == 0
    with pytest.raises(KeyError):
        parts[c]


def test_vectors_in_derivatives_and_integrals():
    A = sp.Matrix([[x, 1], [2, y]])
    S = bar @ A @ theta
    assert S.diff(bar) == A @ theta
    assert S.diff(theta, side="right") == bar @ A
    assert S.diff(bar, theta).tolist() == (A @ theta).diff(theta).tolist() == A.tolist()
    assert (A @ theta).subs(x, 0).diff(y) == gr.Vector([0, theta[1]])
    assert gr.integrate(gr.exp(-S), bar, theta) == A.det() == -gr.integrate(gr.exp(S), *bar, *theta)
    assert gr.integrate(A @ theta, theta[0]) == gr.Vector([x, 2])
    assert sp.latex(theta) == theta.to_latex() == r"\left(\theta_{1},\ \theta_{2}\right)"


def test_a_tuple_of_generators_takes_a_matrix_product():
    xi, A = gr.generators("a b"), [[0, 3], [-3, 0]]
    assert xi == (a, b)
    for matrix in (A, np.array(A), sp.Matrix(A)):
        assert xi @ matrix @ xi == xi @ (matrix @ xi) == 6 * a * b


def test_vectors_and_supermatrices_swap_at_once():
    swap = [(x, y), (y, x)]
    assert gr.Vector([x * a, y]).subs(swap, simultaneous=True) == gr.Vector([y * a, x])
    assert gr.SuperMatrix(x, a, b, y).subs(swap, simultaneous=True) == gr.SuperMatrix(y, a, b, x)
