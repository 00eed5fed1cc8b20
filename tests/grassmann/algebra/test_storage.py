"""Terms that wait, wide tables and growing rings hold the same values as the plain ones."""

import pickle
import random
from fractions import Fraction
from math import prod

import numpy as np
import pytest
import sympy as sp
from scipy import sparse

import grassmann as gr
from grassmann.algebra.element import terms_of
from grassmann.algebra.storage import wide

N = 9
BAR, THETA = gr.pairs("theta", N)
WHOLE = np.random.default_rng(0).integers(-2, 3, size=(N, N))


def term_by_term(left, matrix, right):
    matrix = matrix.toarray() if sparse.issparse(matrix) else np.asarray(matrix)
    return sum(left[i] * matrix[i, j] * right[j] for i in range(N) for j in range(N))


@pytest.mark.parametrize(
    "matrix",
    [WHOLE, WHOLE / 4, WHOLE * 0.5j, WHOLE > 0, 0.0 * WHOLE, WHOLE << 61, sparse.coo_array(WHOLE)],
)
@pytest.mark.parametrize("weight", [1, -1, 4, 0.5, Fraction(1, 4), sp.Symbol("m")])
def test_a_matrix_that_waits_has_the_terms_of_the_sum(matrix, weight):
    for right in (THETA, BAR, THETA[::-1]):
        expected = weight * term_by_term(BAR, matrix, right)
        for found in (weight * BAR @ matrix @ right, (BAR @ matrix @ right) * weight):
            assert bool(found) == bool(expected)
            assert found == expected
            assert terms_of(found).ring is terms_of(expected).ring
    if not sparse.issparse(matrix):
        assert BAR @ (matrix @ THETA) == term_by_term(BAR, matrix, THETA)


def test_a_matrix_that_waits_is_a_copy():
    matrix = WHOLE / 2
    row, action = BAR @ matrix, BAR @ matrix @ THETA
    matrix[:] = 7
    assert pickle.loads(pickle.dumps(action)) == row @ THETA == term_by_term(BAR, WHOLE / 2, THETA)


def test_sums_of_matrices_cancel_and_keep_exact_terms():
    S = BAR @ np.triu(WHOLE / 2, 1) @ THETA
    assert not S - S
    assert (S + BAR @ THETA / 3).coeff(BAR[0] * THETA[0]) is sp.Rational(1, 3)
    with pytest.raises(gr.GrassmannError, match="overflow"):
        (1e308 * S * 1e10).terms()
    with pytest.raises(gr.GrassmannError, match="finite"):
        BAR @ np.full((N, N), np.nan)


def test_wide_terms_do_not_collide_and_are_right():
    u, v = gr.pairs("wide", 100)
    f, g = (sum((i + 1) * each for i, each in enumerate(side)) for side in (u, v))
    product = (f * (g + u[3])).grade(2)
    keys = terms_of(product).by_mask.by_key
    assert len(set(map(hash, keys))) == len(keys) == 100 * 100 + 99
    assert (product.coeff(u[4] * v[70]), product.coeff(u[3] * u[9])) == (5 * 71, -10)
    assert product + g * f == f * u[3]
    assert 0.5 * product.diff(v[1]) == -f


def test_a_crowd_of_generators_leaves_small_work_narrow():
    crowd = gr.generators("crowd0:3000")
    highest = terms_of(sum(crowd)).support().bit_length()
    assert terms_of(prod(gr.generators("after0:4"))).support().bit_length() <= highest - 2900


def test_late_generators_multiply_as_early_ones_and_the_guard_knows_their_size():
    late = gr.generators("late0:6000")
    assert sum(late)
    early, high = [*BAR[:6], *THETA[:6]], [*late[-6:], *late[-40:-34]]
    f, g = (
        gr.exp(each[:6] @ WHOLE[:6, :6] @ gr.Vector(each[6:]))
        for each in map(gr.Vector, (early, high))
    )
    assert g.grade(4) == f.grade(4).subs(dict(zip(early, high, strict=True)))
    assert len(f.terms()) == len(g.terms())
    with gr.limits(memory=2**12 * 500), pytest.raises(gr.TooLargeError):
        prod(1 + each for each in late[-12:]).terms()


def test_numbering_there_and_back():
    rng = random.Random(0)
    support = rng.getrandbits(200) << 300
    numbering = wide.Numbering(support)
    assert numbering.narrow(support) == 2 ** support.bit_count() - 1
    for mask in (support & rng.getrandbits(500) for _ in range(20)):
        assert numbering.widen(numbering.narrow(mask)) == mask


def test_rings_that_grow_in_different_orders():
    symbols = sp.symbols("grown:90")

    def added(order):
        total = gr.Element(0)
        for i in order:
            total += (i - 45) * symbols[i] ** (1 + i % 2) * symbols[0] / 2
            assert total
        return total

    f, g = added(range(90)), added(reversed(range(90)))
    expected = sum((i - 45) * s ** (1 + i % 2) * symbols[0] / 2 for i, s in enumerate(symbols))
    assert terms_of(f).ring.context.nvars() > 90
    assert f.body == g.body == expected
    assert f == g
    assert hash(f) == hash(g)
    assert (f * BAR[0] + g * BAR[1]).coeff(BAR[1]) == expected
    assert (f * BAR[0]) / g == BAR[0]
    assert g.diff(symbols[3]) == expected.diff(symbols[3])


@pytest.mark.parametrize("unit", [1.0, 1j, 1, 2**21, 2**40, Fraction(1, 3)])
def test_chains_of_dense_products(unit):
    rng, basis = random.Random(0), [gr.Element(1)]
    for generator in BAR:
        basis += [monomial * generator for monomial in basis]
    f, g = (sum(rng.randint(1, 9) * unit * each for each in basis) for _ in range(2))

    def by_grades(left, right):
        return sum(left.grade(j) * right.grade(k) for j in range(N + 1) for k in range(N + 1 - j))

    assert f * g * f == by_grades(by_grades(f, g), f)


def test_exact_numbers_past_the_range_of_floats_meet_floats():
    assert (gr.Element(10**400) * 0.5).body == sp.Float(0.5) * 10**400
    assert float(gr.Element(10**400) * 1e-300) == pytest.approx(1e100)
    assert float(gr.Element(Fraction(1, 10**400)) * 1e300) * 1e100 == pytest.approx(1)
    assert (gr.Element(10**400) + 0.5).body / 10**400 == pytest.approx(1)
