"""Undefined functions, against the same steps taken with a formula in their place."""

import pickle
import random

import pytest
import sympy as sp

import grassmann as gr
from grassmann import Element as E
from grassmann.errors import SingularError
from tests.grassmann.representation import random_step

a, b, c, d = gr.generators("a b c d")
x, y, z, k, n = sp.symbols("x y z k n")
f, g = sp.Function("f"), sp.Function("g")
FORMULAS = {f: sp.Lambda((x, y), x**3 * y**2 + x * y**3 + x**2 + y), g: sp.Lambda(x, x**3 + 2 * x)}


def with_formulas(element):
    def concrete(value):
        for function, formula in FORMULAS.items():
            value = value.replace(function, formula).doit()
        return value

    return sum((monomial * concrete(value) for monomial, value in element.terms()), E(0))


@pytest.mark.parametrize("values", [{y: x}, {x: y, y: x}])
def test_a_partial_derivative_stays_partial(values):
    body = E(f(x, y).diff(x)).subs(values).body
    assert body.replace(f, sp.Lambda((x, y), x * y**2)).doit() == x**2


def test_pairs_can_be_replaced_at_once():
    slope, swap = E(f(x, y).diff(x)), [(x, y), (y, x)]
    assert slope.subs(swap, simultaneous=True) == f(y, x).diff(y) != slope.subs(swap)


def test_mixed_derivatives_at_one_point_stay_apart():
    gap = E(f(x, y).diff(x, x, y) - f(x, y).diff(x, y, y)).subs({x: 0, y: 0})
    assert len(gap.body.doit().args) == 2
    assert gap.simplify() == gap == E(gap.body) == pickle.loads(pickle.dumps(gap))
    assert gap.body.replace(f, sp.Lambda((x, y), x**2 * y)).doit() == 2
    assert gr.verify(gap, 0).status == "refuted"


@pytest.mark.parametrize("seed", range(25))
def test_any_steps_commute_with_choosing_the_functions(seed):
    rng = random.Random(seed)
    calls = [f(x, y), f(x, x), f(y, 2 * x), f(g(x), y), g(x) * f(x, y), f(g(y), g(y)), g(x + y)]
    bodies, souls = [0, 0, 1, x, x, y, x + y], [0, a * b, c * d, a * c + b * d]
    held = E(rng.choice(calls))
    plain = with_formulas(held)
    for _ in range(3):
        held, plain = map(random_step(rng, [x, y], bodies, souls), (held, plain))
    assert with_formulas(held) == plain
    assert sum((monomial * value for monomial, value in held.terms()), E(0)) == held


@pytest.mark.parametrize(
    "expression",
    [
        g(x).diff(x, 2),
        f(y, x).diff(x, y),
        g(2 * x).diff(x),
        g(g(x)).diff(x),
        f(g(x), y).diff(x),
        f(2 * x, y).diff(x, y),
        g(x).diff(x).subs(x, 1),
        sp.Subs(f(g(x), y).diff(g(x), y), y, 1),
        f(x, y).diff(x, y).subs(y, 1),
        sp.Subs(f(x, y).diff(x, y), (x, y), (0, 0)),
        sp.Derivative(g(x) * f(x, y), x),
        sp.Derivative(g(x), (x, n)),
        sp.Integral(g(x).diff(x), (x, 0, 1)),
        g(sp.oo),
    ],
    ids=str,
)
def test_users_get_back_what_sympy_would_write(expression):
    assert (expression + a * expression).coeff(a) == E(expression).body == expression


def test_what_replaces_a_function_replaces_its_derivatives():
    L = E(g(x).diff(x) ** 2 + g(x))
    assert L.subs({g(x): x**2}) == 5 * x**2
    assert L.subs({g(x): g(x) + x * a * b}) == L + (2 * g(x).diff(x) + x) * a * b
    assert E(g(x).diff(x, 2) + g(x)).subs({g(x).diff(x): x**2}) == 2 * x + g(x)
    assert (x * E(g(x))).subs({x: x + a * b, g(x): y}) == (x + a * b) * y
    assert (L.diff(g(x)), L.diff(g(x).diff(x))) == (1, 2 * g(x).diff(x))


def test_the_derivative_of_a_real_function_is_real():
    slope = E(sp.Function("q", positive=True)(x)).diff(x)
    assert slope.conjugate() == slope
    assert gr.sqrt(slope**2) != slope


def test_a_derivative_that_sympy_cannot_do_stays_partial_too():
    found = E(sp.zeta(x, y).diff(x)).subs({y: x}).body
    assert found == sp.Subs(sp.Derivative(sp.zeta(z, x), z), z, x)
    assert E(sp.zeta(x).diff(x)).subs({x: y}) == sp.zeta(y).diff(y)


def test_a_sum_does_not_catch_what_is_put_into_it():
    assert E(sp.Sum(x * k, (k, 1, 3))).subs({x: k}).body.doit() == 6 * k


def test_an_integral_does_not_catch_it_either():
    assert E(sp.Integral(x * y, (x, 0, x))).subs({y: x}).body.doit() == x**3 / 2
    assert E(sp.Integral(x * y, x)).subs({y: x}).body.doit() == x**3 / 2
    assert E(sp.Integral(x * y, x)).subs({x: 2}).body.doit() == 2 * y
    twice = E(sp.Integral(z * g(x).diff(x), (x, 0, y), (y, 0, 1)))
    assert twice.subs({g(x): x**2, z: x + y}).body.doit().expand() == (x + y) / 3


def test_an_improper_integral_is_not_split():
    integral = sp.Integral((1 - sp.cos(x)) / x**2, (x, 0, sp.oo))
    assert (y * E(integral)).body == y * integral


def test_a_pole_inside_is_no_zero():
    with pytest.raises(SingularError, match="no Taylor series"):
        gr.apply(lambda t: 1 / sp.zeta(t), 1 + a * b)
    with pytest.raises(SingularError, match="not finite"):
        E(1 / sp.zeta(x)).subs({x: 1 + a * b})
    with pytest.raises(SingularError, match="no Taylor series"):
        gr.apply(lambda t: sp.atan(1 / t), a * b)
    assert gr.apply(lambda t: sp.sin(t) / t, a * b + c * d) == 1 - a * b * c * d / 3


def test_a_function_is_replaced_at_every_point():
    def build(f):
        slope = E(f(x, y).diff(x)).subs({y: x})
        inner = gr.fields("psi")(E(f(x, 2)))
        return slope * a + E(f(f(x, 1), g(y))).subs({x: 1 + b * c}) + inner

    formula = sp.Lambda((x, y), x**3 * y**2 + z)
    assert build(f).subs(f, formula) == build(formula)
    assert gr.apply(f, a * b).subs({f: g, g: f}).subs(g, sp.sin) == a * b
    assert E(sp.Integral(f(x), (x, 0, 1))).subs(f, sp.exp).body.doit() == sp.E - 1


@pytest.mark.parametrize(
    ("mapping", "words"),
    [({f: x}, "needs a function"), ({f: g, x: 1}, "of its own"), ({f: lambda u: a}, "generators")],
)
def test_what_cannot_replace_a_function(mapping, words):
    with pytest.raises(gr.GrassmannError, match=words):
        E(f(x)).subs(mapping)
