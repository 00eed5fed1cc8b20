import random

import mpmath
import pytest
import sympy as sp
from sympy import I, exp, oo, pi, sqrt

import grassmann as gr
from grassmann.calculus.ordinary.doubts import contradicts_quadrature

a, b = gr.generators("a b")
x, y, m = sp.symbols("x y m")
p = sp.Symbol("p", positive=True)
LINE = (x, -oo, oo)


@pytest.mark.parametrize("seed", range(5))
def test_gaussians_agree_with_quadrature(seed):
    r = random.Random(seed).randint
    width, shift = sp.S(r(1, 5)) / 2 + I * r(-1, 1), r(-2, 2) + I * r(0, 1)
    f = (x ** r(0, 5) + r(1, 3) * x) * exp(-width * x**2 + shift * x + 1) / (m + 1)
    expected = mpmath.quad(sp.lambdify(x, f.subs(m, 1), "mpmath"), range(-20, 21, 2))
    assert complex(gr.integrate(f * a, LINE, a).subs(m, 1)) == pytest.approx(expected, abs=1e-9)


def test_a_gaussian_in_two_variables():
    f = x * y * exp(-(x**2) - x * y - y**2)
    assert gr.integrate(f, LINE, (y, -oo, oo)) == -2 * pi / sqrt(27)
    assert gr.integrate(exp(-p * x**2), (x, oo, -oo)) == -sqrt(pi / p)


@pytest.mark.parametrize(
    ("f", "limits", "value"),
    [
        (exp(-m * x**2), LINE, sqrt(pi / 2)),
        (exp(-m * x), (x, 0, oo), sp.S.Half),
        (x**m, (x, 0, 1), sp.S(1) / 3),
    ],
)
def test_a_condition_stays_in_the_value(f, limits, value):
    result = gr.integrate(f * a * b, limits, b, a)
    assert result.body.has(sp.Piecewise)
    assert result.subs(m, 2) == value
    assert result.subs(m, -2).body.has(sp.Integral)


@pytest.mark.parametrize(
    ("f", "limits"),
    [
        (sp.sin(sp.sin(x)), (x, 0, 1)),
        (sp.Function("F")(x), LINE),
        (1 / (m - x), (x, 0, 1)),
        (1 / (x**2 + m), LINE),
    ],
)
def test_what_is_not_known_stays_unevaluated(f, limits):
    with gr.limits(effort=0.2):
        result = gr.integrate(f * a, limits)
    assert result == sp.Integral(f, limits) * a


@pytest.mark.parametrize(
    ("f", "limits"),
    [(exp(x), LINE), (1, LINE), (x, LINE), (1 / x**2, (x, -1, 1)), (sp.tan(x) ** 2, (x, 0, 2))],
)
def test_a_divergent_integral_is_refused(f, limits):
    with pytest.raises(gr.GrassmannError, match="does not converge"):
        gr.integrate(f * a, limits)


def test_a_sum_is_not_split_into_parts_that_diverge():
    assert gr.integrate(1 / x - 1 / (x + 1), (x, 1, oo)) == sp.log(2)


def test_limits_may_hold_other_variables_in_either_order():
    inner, outer = (x, 0, y), (y, 0, 1)
    assert gr.integrate(x * a, inner, outer) == gr.integrate(x * a, outer, inner) == a / 6


def test_a_mean_keeps_the_body_of_the_action():
    S = -p * x**2 / 2 + (1 + m * x**2) * a * b
    assert gr.expectation(x**2, S, LINE, b, a) == (p + 3 * m) / (p * (p + m))
    assert gr.expectation(x**2, -(x**2) / 2 - m * x**4, LINE, coupling=m, order=1) == 1 - 12 * m


def test_quadrature_refutes_a_wrong_value():
    f, ends = 1 / (2 + sp.cos(x)), [sp.S.Zero, 2 * pi]
    assert contradicts_quadrature(p * f, x, ends, sp.S.Zero, sp.true)
    assert not contradicts_quadrature(p * f, x, ends, 2 * pi * p / sqrt(3), sp.true)


@pytest.mark.parametrize(
    ("measure", "words"),
    [
        ([x], "with its limits"),
        ([(x, 1)], "with its limits"),
        ([LINE, LINE], "repeated"),
        ([(x, 0, a * b)], "has generators"),
        ([(x, 0, y), (y, 0, x)], "depend on each other"),
    ],
)
def test_a_bad_measure_is_refused(measure, words):
    with pytest.raises(gr.GrassmannError, match=words):
        gr.integrate(x * a, *measure)


def test_a_field_is_not_taken_for_a_constant():
    with pytest.raises(gr.GrassmannError, match="cannot integrate the field"):
        gr.integrate(gr.fields("psi")(x), (x, 0, 1))


@pytest.mark.parametrize("mass", [3, -2])
def test_a_fresnel_integral_is_the_limit_of_gaussian_ones(mass):
    r, k = sp.symbols("r k", real=True)
    phase = I * r * x**2 / 2 + I * k * x
    value = gr.integrate(exp(phase), LINE).subs(k, 1)
    damped = gr.integrate(exp(phase.subs({r: mass, k: 1}) - x**2 / 10**9), LINE)
    assert complex(value.subs(r, mass)) == pytest.approx(complex(damped))
    assert value.subs(r, 0).body.has(sp.Integral)
