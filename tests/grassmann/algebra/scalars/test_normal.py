"""The normal form keeps the branch of each root."""

import pytest
import sympy as sp
from sympy import I, sqrt

import grassmann as gr

a, b = gr.generators("a b")
m = sp.Symbol("m")


@pytest.mark.parametrize("z", [1 + 5 * I, 1 - 5 * I, -2 + I, -2 - I])
@pytest.mark.parametrize(
    "formula", [m ** sp.Rational(-3, 2), 1 / (1 + I * sqrt(m)), 1 / (sqrt(m) + sqrt(I * m))]
)
def test_roots_of_complex_numbers_below_the_line(formula, z):
    expected = pytest.approx(complex(formula.subs(m, z)))
    value = gr.Element(formula).subs(m, z)
    assert complex(value) == expected
    assert complex(value.simplify()) == expected
    shifted = gr.Element(formula).subs(m, z + a * b)
    assert complex(shifted.coeff(a * b)) == pytest.approx(complex(formula.diff(m).subs(m, z)))


def test_roots_of_positive_numbers_move_above_the_line():
    assert 1 / gr.Element(1 + sqrt(2)) == sqrt(2) - 1
