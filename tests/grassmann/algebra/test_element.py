"""Small inputs whose answers are known by hand."""

import copy
import pickle
import subprocess
import sys
from fractions import Fraction
from math import prod

import numpy as np
import pytest
import sympy as sp

import grassmann as gr

a, b, c, d = gr.generators("a b c d")
x, y, t = sp.symbols("x y t")
f = sp.Function("f")
HALF = sp.S.Half


@pytest.mark.parametrize(
    ("found", "expected"),
    [
        (lambda: (x * a) * (y * b), x * y * a * b),
        (lambda: a * b + b * a, 0),
        (lambda: (a * b).diff(a) * a, -a * b),
        (lambda: (a * b).diff(b).diff(a), -1),
        (lambda: (a * b).diff(a).diff(b), 1),
        (lambda: gr.integrate(a * b, a), b),
        (lambda: a**0, 1),
        (lambda: (a * a) ** 0, 1),
        (lambda: 1 / (2 + a * b), HALF - a * b / 4),
        (lambda: (2 + a * b) ** -1, HALF - a * b / 4),
        (lambda: (2 + a) / (3 + b), (2 + a) * (3 - b) / 9),
        (lambda: gr.exp(t * (a * b + c * d)), 1 + t * (a * b + c * d) + t**2 * a * b * c * d),
        (lambda: gr.exp(0 * a), 1),
        (lambda: gr.exp(a).diff(a), 1),
        (lambda: gr.apply(sp.sin, 1 + a * b), sp.sin(1) + sp.cos(1) * a * b),
        (lambda: gr.apply(f, x + a * b), f(x) + f(x).diff(x) * a * b),
        (lambda: gr.apply(lambda z: sp.sin(z) / z, a * b + c * d), 1 - a * b * c * d / 3),
        (lambda: gr.sqrt(x + a * b) ** 2, x + a * b),
        (lambda: (x + a * b) ** y, x**y + y * x ** (y - 1) * a * b),
        (lambda: (1 + a * b) ** 10**30, 1 + 10**30 * a * b),
        (lambda: (a * b + c * d) ** 2.0, 2 * a * b * c * d),
        (lambda: gr.sqrt(0), 0),
        (lambda: gr.log(gr.exp(1 + a * b)), 1 + a * b),
        (lambda: gr.delta([a, b - c]), a * (b - c)),
        (lambda: gr.integrate(gr.exp(b * a), b), gr.delta(a)),
        (lambda: (f(x) * c).subs({x: y + a * b}), (f(y) + f(y).diff(y) * a * b) * c),
        (lambda: gr.Element(x * y).subs({x: y + a * b, y: x + c * d}), (y + a * b) * (x + c * d)),
        (lambda: (x * a).subs({x: a * b, a: c}), a * b * c),
        (lambda: (x * gr.exp(a * b / x)).subs({x: 0}), a * b),
        (lambda: (a * b + c).subs({a: 0}), c),
        (lambda: ((sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1) * a).simplify(), 0),
    ],
)
def test_value(found, expected):
    result = found()
    assert isinstance(result, gr.Element)
    assert result == expected
    assert hash(result) == hash(gr.Element(expected))
    assert not any(coefficient.has(sp.Float) for _, coefficient in result.terms())


@pytest.mark.parametrize(
    "zero",
    [
        (x + 1) ** 2 - x**2 - 2 * x - 1,
        x / (x + 1) + 1 / (x + 1) - 1,
        (1 + sp.I) * (1 - sp.I) - 2,
        1 / (1 + sp.sqrt(2)) - sp.sqrt(2) + 1,
        1 / (x + sp.I) - (x - sp.I) / (x**2 + 1),
        sp.exp(x + y) - sp.exp(x) * sp.exp(y),
        (x + 1) / sp.sqrt(x + 1) - sp.sqrt(x + 1),
        sp.sin(x * (y + 1)) - sp.sin(x * y + x),
        0.5 * x - x / 2,
    ],
)
def test_a_zero_in_disguise_is_zero(zero):
    assert not zero * a
    assert zero * a == 0


def test_small_is_not_zero():
    assert 1e-30 * a != 0
    assert (1e-30 * a).coeff(a) == 1e-30


def test_exact_coefficients_stay_exact_beside_floats():
    element = a / 3 + 0.5 * b
    assert element.coeff(a) == sp.Rational(1, 3)
    assert (element * c).coeff(a * c) == sp.Rational(1, 3)


def test_a_function_of_a_complex_float_is_evaluated():
    assert complex(gr.exp(0.5j * np.pi + a).coeff(a)) == pytest.approx(1j)
    assert not gr.exp(0.5j * np.pi + a).body.has(sp.exp)


def test_a_float_takes_in_constants_whatever_the_order():
    assert gr.Element(0.5) * sp.pi * x == gr.Element(0.5) * x * sp.pi


def test_long_floats_keep_their_digits():
    third = sp.Float(1, 50) / 3
    assert abs((third * a * 3).coeff(a) - 1) < 1e-49


@pytest.mark.parametrize(
    "number", [0, 1, -7, Fraction(1, 3), 0.5, 2 + 3j, x + y, sp.sqrt(2), 1 / x]
)
def test_a_scalar_element_equals_and_hashes_as_its_number(number):
    element = number + a - a
    assert element == number
    assert number == element
    assert hash(element) == hash(number)


def test_a_float_is_the_number_that_it_stores():
    assert {0.5 * a, a / 2} == {a / 2}
    assert 0.1 * a != a / 10
    assert a != float("nan")
    assert a != "a"


@pytest.mark.parametrize(
    "scalar",
    [x, HALF, sp.Float(2), sp.I, np.float64(2), np.int64(3), np.float32(2), np.complex128(2j)],
)
def test_scalars_work_on_either_side(scalar):
    element = 1 + a * b
    for left, right in [
        (scalar * element, element * scalar),
        (scalar + element, element + scalar),
        (scalar - element, -(element - scalar)),
        (scalar / element, (1 - a * b) * scalar),
        (scalar * gr.Element(2), gr.Element(2) * scalar),
    ]:
        assert isinstance(left, gr.Element)
        assert left == right


def test_parity():
    assert [e.parity for e in (a, a * b, a + a * b, a - a, a * gr.exp(b * c))] == [1, 0, None, 0, 1]


def test_conjugation():
    bar, theta = gr.pairs("theta", 2)
    assert (theta[0] * theta[1]).conjugate() == bar[1] * bar[0]
    assert ((1 + 2j) * bar[0] * theta[1]).conjugate() == (1 - 2j) * bar[1] * theta[0]
    assert (sp.I * x * theta[0]).conjugate() == -sp.I * sp.conjugate(x) * bar[0]


@pytest.mark.parametrize(
    ("attempt", "kind", "message"),
    [
        (lambda: 1 / a, ZeroDivisionError, "body is zero"),
        (lambda: a / 0, ZeroDivisionError, "body is zero"),
        (lambda: 1 / ((1 + sp.I) * (1 - sp.I) - 2) * a, ZeroDivisionError, "divides by zero"),
        (lambda: gr.apply(sp.DiracDelta, sp.I + a * b), ValueError, "not defined at I"),
        (lambda: gr.log(a), ValueError, "body is zero"),
        (lambda: gr.sqrt(a * b), ValueError, "body is zero"),
        (lambda: gr.apply(sp.log, a * b), ValueError, "body is zero"),
        (lambda: 1 / (sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1 + a), ZeroDivisionError, "body is zero"),
        (lambda: gr.apply(sp.Abs, 1 + a * b), ValueError, "not analytic"),
        (lambda: gr.apply(np.sin, a), TypeError, "SymPy function"),
        (lambda: a.subs({a: b * c}), ValueError, "parity.*must be odd.*is even"),
        (lambda: a.subs({x: b}), ValueError, "parity.*must be even.*is odd"),
        (lambda: (a / x).subs({x: 0}), ZeroDivisionError, "not finite at x = 0"),
        (lambda: gr.delta(a * b), ValueError, "must be odd"),
        (lambda: a.diff(a * b), ValueError, "expected a generator"),
        (lambda: a.diff(a, side="up"), ValueError, "side"),
        (lambda: a.coeff(a + b), ValueError, "product of distinct generators"),
        (lambda: a.grade(-1), ValueError, "grade"),
        (lambda: gr.integrate(a, x), TypeError, "expected a generator"),
        (lambda: gr.integrate(a, (a, b), b), ValueError, "b is repeated"),
        (lambda: gr.integrate(a, a, a), ValueError, "a is repeated"),
        (lambda: gr.integrate(a, a, method="fast"), ValueError, "unknown method"),
        (lambda: gr.exp("a"), TypeError, "expected an Element"),
        (lambda: float("nan") * a, ValueError, "finite"),
        (lambda: sp.oo * a, ValueError, "finite"),
        (lambda: 1e200 * a * (1e200 * b), ValueError, "overflow"),
        (lambda: a * sp.Symbol("N", commutative=False), TypeError, "commute"),
    ],
)
def test_errors_name_their_cause(attempt, kind, message):
    with pytest.raises(gr.GrassmannError, match=message) as caught:
        attempt()
    assert isinstance(caught.value, kind)


def test_elements_are_immutable():
    with pytest.raises(AttributeError):
        a.body = 1
    assert copy.deepcopy(x * a + 1) == x * a + 1


def test_object_arrays():
    left, right = np.array([[1, a], [b, 2]]), np.array([c, d])
    assert (left @ right).tolist() == [c + a * d, b * c + 2 * d]
    assert (a * right).tolist() == [a * c, a * d]
    assert (right * a).sum() == c * a + d * a
    assert (np.array([1.5, 2]) * a).tolist() == [1.5 * a, 2 * a]


def test_a_pickle_means_the_same_where_generators_were_made_in_another_order():
    element = x * a * b * gr.exp(c * d / 3) + 0.1 * d * a
    program = (
        "import pickle, sys, grassmann as gr\n"
        "d, c, b, a = gr.generators('d c b a')\n"
        "element = pickle.load(sys.stdin.buffer)\n"
        "assert not {'numba', 'scipy', 'matplotlib'} & set(sys.modules)\n"
        "pickle.dump((str(element), element + b * a), sys.stdout.buffer)"
    )
    run = subprocess.run(
        [sys.executable, "-c", program],
        input=pickle.dumps(element),
        capture_output=True,
        check=True,
    )
    assert pickle.loads(run.stdout) == (str(element), element + b * a)


def test_a_pickle_from_the_first_release_opens():
    stored = (
        b"cgrassmann.algebra.element\n_unpickle\n"
        b"((l((l(l((lVb\naVa\naF0.5\ntaaNta((l(l((lI3\ntaa(l((lVc\naVd\naI2\ntatatR."
    )
    assert pickle.loads(stored) == 0.5 * b * a + 3 * gr.exp(2 * c * d)


def test_hundreds_of_generators():
    many = gr.generators("many0:503")
    assert prod(reversed(many)) == (-1) ** (503 * 502 // 2) * prod(many)
    assert gr.integrate(prod(reversed(many)), *many) == 1


def test_an_exponential_too_long_to_expand_can_still_be_used():
    bar, theta = gr.pairs("chi", 60)
    weight = gr.exp(x + bar @ theta)
    assert a * weight + b * weight - (a + b) * weight == 0
    assert weight != 1
    assert weight != gr.exp(x + 2 * bar @ theta)
    assert weight / weight == 1
    assert len({weight, weight.conjugate().conjugate(), a * weight}) == 2
    assert weight.coeff(theta[7] * bar[7]) == -sp.exp(x)
    assert weight.grade(2) == sp.exp(x) * bar @ theta


def test_a_long_product_waits_and_is_still_the_product():
    bar, theta = gr.pairs("chi", 10)
    waiting = prod(1 + bar[i] + x * bar[i] * theta[i] for i in range(6))
    expanded = sum(value * monomial for monomial, value in waiting.terms())
    assert len(waiting.terms()) == 3**6
    for operation in (
        lambda f: f * (a + b) * (theta[0] + c),
        lambda f: (a + bar[1]) * f - f,
        lambda f: 1 / f * f,
        lambda f: f.diff(bar[2]).subs({x: 2}).conjugate(),
        lambda f: gr.integrate(f * a, theta[1], bar[3], bar[1]),
        lambda f: pickle.loads(pickle.dumps(f)).grade(3),
    ):
        assert operation(waiting) == operation(expanded)


def test_long_and_doubling_sums():
    assert sum(a for _ in range(20_000)) == 20_000 * a
    total = gr.exp(a * b) + c
    for _ in range(100):
        total = total + total
    assert total == 2**100 * (1 + a * b + c)


def test_generators_that_cancel_from_an_exponential_are_not_listed():
    assert ((1 - a * b) * gr.exp(a * b + c * d)).generators == (c, d)
    assert (a * gr.exp(a * b + c * d)).generators == (a, c, d)


def test_a_function_is_replaced_inside_its_derivative():
    element = a * f(x).diff(x)
    assert element.subs({f(x): x**2 + c * d}) == 2 * x * a
    assert element.subs({f(x): x * c * d}) == a * c * d


def test_a_collection_with_no_order_cannot_set_a_sign():
    for attempt in (
        lambda: gr.measure({a, b}, {c, d}),
        lambda: gr.Vector([a, b]) @ {0: 1, 1: 2},
        lambda: gr.jacobian({a: c, b: d}, {c, d}),
    ):
        with pytest.raises(gr.GrassmannError, match=r"list|vector"):
            attempt()
