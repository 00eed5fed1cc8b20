"""The normal form is held against plain arithmetic on random matrices."""

from random import Random

import pytest
import sympy as sp

from grassmann import GrassmannError
from grassmann.blocks import concrete
from grassmann.blocks.matrices import determinant, is_zero, normal

n, k = sp.symbols("n k")
A, B, ONE = sp.MatrixSymbol("A", n, n), sp.MatrixSymbol("B", n, n), sp.Identity(n)
U, V = sp.MatrixSymbol("U", n, k), sp.MatrixSymbol("V", k, n)


def random_expression(rng, leaves, depth):
    """An expression, and its value found without the code under test."""
    if depth == 0:
        return rng.choice(leaves)
    (X, x), (Y, y) = (random_expression(rng, leaves, depth - 1) for _ in range(2))
    choices = [
        (sp.MatAdd(X, Y), x + y),
        (sp.MatMul(X, Y), x * y),
        (sp.MatAdd(X, sp.MatMul(-2, Y)), x - 2 * y),
        (sp.Transpose(X), x.T),
    ]
    if x.det():
        choices += [(sp.Inverse(X), x.inv()), (sp.MatMul(sp.Inverse(X), Y, X), x.inv() * y * x)]
    return rng.choice(choices)


@pytest.mark.parametrize("seed", range(30))
def test_the_normal_form_keeps_the_value(seed):
    rng = Random(seed)
    a, b, u, v = (
        sp.randMatrix(*shape, -20, 20, prng=rng) for shape in [(2, 2)] * 2 + [(2, 3), (3, 2)]
    )
    one = sp.eye(2)
    leaves = [(A, a), (B, b), (U * V, u * v), (A - ONE, a - one), (A.I, a.inv())]
    leaves += [((A - ONE).I, (a - one).inv()), ((B - U * V).I, (b - u * v).inv())]
    expression, value = random_expression(rng, leaves, 2)
    values = {A: a, B: b, U: u, V: v}
    assert concrete(normal(expression), values) == value
    assert concrete(determinant(expression), values) == value.det()


@pytest.mark.parametrize(
    "zero",
    [
        A * (A - ONE).I - (A - ONE).I * A,
        (B - U * V).I * B - (B - U * V).I * U * V - ONE,
        (A * B).I.T - A.T.I * B.T.I,
        A.I * (A - ONE).I - (A - ONE).I + A.I,
        (ONE - A).I + (A - ONE).I,
    ],
)
def test_inverses_cancel(zero):
    assert is_zero(zero)


@pytest.mark.parametrize("matrix", [A * B - B * A, A - A.T, V * (U * V).I * U - sp.Identity(k)])
def test_what_is_not_zero_does_not_vanish(matrix):
    assert not is_zero(matrix)


def test_a_hidden_zero_has_no_inverse():
    with pytest.raises(GrassmannError, match="no inverse"):
        normal(sp.Inverse(A * (A - ONE).I - (A - ONE).I - ONE))
