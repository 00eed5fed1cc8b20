"""Inverses, determinants and functions of matrices, against exact values and plain matrices."""

import numpy as np
import pytest
import scipy.linalg
import sympy as sp

import grassmann as gr

a, b, c, d = gr.generators("a b c d")
x, y = sp.symbols("x y")
MONOMIALS = [monomial for monomial, _ in ((1 + a) * (1 + b) * (1 + c) * (1 + d)).terms()]


def as_numbers(matrix):
    """Each entry as the matrix by which it multiplies the algebra."""

    def block(entry):
        images = [dict((entry * monomial).terms()) for monomial in MONOMIALS]
        return np.array([[complex(image.get(row, 0)) for image in images] for row in MONOMIALS])

    return np.block([[block(entry) for entry in row] for row in np.array(matrix)])


def with_body(A, D):
    A = np.array(A, dtype=object) + np.array([[a * b, 0], [c * d, 0]])
    return gr.SuperMatrix(A, [[a], [b + c]], [[d, c - a * b * d]], D)


BODIES = {
    "distinct": ([[1, 2], [0, 3]], 2),
    "repeated": ([[2, 0], [0, 2]], 2),
    "jordan": ([[2, 1], [0, 2]], 3),
    "floats": ([[1.5, 0.2], [0.3, 0.9]], 2.5),
    "close floats": ([[1.0, 1.0], [1e-24, 1.0]], 1 + 1e-13),
    "rotation": ([[1.0, -2.0], [2.0, 1.0]], 0.5),
    "complex": ([[1j, 0.5], [0.25, 2]], 1 - 1j),
}


@pytest.mark.parametrize("body", BODIES)
def test_functions_agree_with_those_of_plain_matrices(body):
    M = with_body(*BODIES[body])
    plain = as_numbers(M)
    assert as_numbers(gr.exp(M)) == pytest.approx(scipy.linalg.expm(plain), abs=1e-11)
    assert scipy.linalg.expm(as_numbers(gr.log(M))) == pytest.approx(plain, abs=1e-11)


def test_irrational_eigenvalues():
    M = gr.SuperMatrix([[2, 1], [1, 1]], [[a], [0]], [[b, 0]], 1)
    assert as_numbers(gr.exp(M)) == pytest.approx(scipy.linalg.expm(as_numbers(M)), abs=1e-11)


def test_powers():
    M = with_body([[1, 2], [0, 4]], 9)
    assert gr.sqrt(M) @ gr.sqrt(M) == M == M**-2 @ M**3
    assert gr.verify(M**0, 1)
    assert (M**x).subs(x, 2) == M @ M
    assert gr.verify(M ** (a * b), M**0 + a * b * gr.log(M))


def test_real_floats_give_real_floats():
    result = gr.exp(with_body(*BODIES["rotation"]))
    assert all(c.is_Float for entry in result.matrix.flat for _, c in entry.terms())


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: gr.log(gr.SuperMatrix(0, a, b, 1)), "eigenvalue 0"),
        (lambda: gr.sqrt(gr.SuperMatrix(1, a, b, 0)), "eigenvalue 0"),
        (lambda: gr.exp(gr.SuperMatrix([[0, 1, 0], [0, 0, 1], [1, 1, 0]], 0, 0, 1)), "as floats"),
        (lambda: gr.SuperMatrix(2, a, b, 1) ** 10**9, "limited"),
        (lambda: gr.det([[a]]), "must be even"),
        (lambda: gr.inverse([[1, a], [b, 1]]), "must be even"),
        (lambda: gr.inverse([[1, 2, 3], [4, 5, 6], [7, 8, 9.0]]), "no inverse"),
        (lambda: gr.inverse([[0.5 * x, x], [1, 2]]), "no inverse"),
    ],
)
def test_what_has_no_value_is_refused(call, words):
    with pytest.raises(gr.GrassmannError, match=words):
        call()


def test_det_and_inverse_of_even_elements():
    M = np.array([[x + a * b, c * d], [1, y]])
    assert gr.det(M) == (x + a * b) * y - c * d
    assert (gr.inverse(M) @ M).tolist() == [[1, 0], [0, 1]]
    assert gr.inverse([[0.5, 0], [0, 3]])[1, 1] == sp.Rational(1, 3)


@pytest.mark.parametrize(
    "rows",
    [
        [[1e-20, x], [x, 1]],
        [[1e-20, 1], [sp.sqrt(2), 1]],
        [[1e-20 * x, 1], [x + 1, 1]],
        [[1e-20, 1], [sp.I, 1 + a * b]],
        [[2.0, 2e20], [1, 1 + a * b]],
        [[2.0, 2e20], [1.0, 1.0]],
    ],
)
def test_a_small_float_is_no_pivot(rows):
    def numbers(matrix):
        return as_numbers([[gr.Element(entry).subs(x, 2) for entry in row] for row in matrix])

    (p, q), (r, s) = ([gr.Element(entry) for entry in row] for row in rows)
    expected = np.array([[s, -q], [-r, p]]) / (p * s - q * r)
    assert numbers(gr.inverse(rows)) == pytest.approx(numbers(expected), rel=1e-12, abs=0)


def test_small_determinants_and_pfaffians_of_floats_do_not_cancel():
    h = 2.0**-30
    A = np.ones((4, 4)) + h * np.eye(4)
    W = np.block([[np.zeros((4, 4)), A], [-A, np.zeros((4, 4))]]) * gr.Element(1)
    values = [gr.det(A), gr.pfaffian(W), gr.SuperMatrix(A, 0, 0, 1).berezinian()]
    assert list(map(float, values)) == pytest.approx([h**3 * (4 + h)] * 3, rel=1e-14, abs=0)
