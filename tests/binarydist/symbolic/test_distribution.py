"""The integrals against the paper's closed forms, evaluated by SymPy's determinants."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy as sp

import binarydist as bd
from binarydist.paper import PAPER_SIGMA

FORMS = ["sigma", "precision"]
HALF = sp.S.Half


def same(found, expected):
    return sp.Matrix(found).applyfunc(sp.cancel) == sp.Matrix(expected).applyfunc(sp.cancel)


def table_of(sigma):
    return [
        (-1) ** x.count(0) * (sigma - sp.diag(*(1 - x_i for x_i in x))).det(method="berkowitz")
        for x in product((0, 1), repeat=sigma.rows)
    ]


@pytest.fixture(params=FORMS)
def model_and_sigma(request):
    t = sp.Symbol("t")
    sigma = sp.Matrix(PAPER_SIGMA)[:4, :4] + sp.Matrix(4, 4, lambda i, j: t * int((i, j) == (1, 2)))
    matrix = sigma if request.param == "sigma" else sigma.inv()
    return bd.SymbolicBinary(matrix, parameter=request.param), sigma


def test_generic_joint_in_sigma():
    model = bd.SymbolicBinary(3)
    assert same(model.table(), table_of(model.sigma))
    assert model.sigma == model.parameters


def test_generic_joint_in_lambda():
    model = bd.SymbolicBinary(3, parameter="precision")
    Lambda = model.precision
    for x in product((0, 1), repeat=3):
        B = [i for i in range(3) if not x[i]]
        expected = (Lambda[B, B] - sp.eye(len(B))).det() / Lambda.det()
        assert sp.cancel(model.pmf(x) - expected) == 0


def test_published_values():
    model = bd.SymbolicBinary(np.array(PAPER_SIGMA, float))
    assert model.pmf([0, 1, 0, 0, 1]) == Fraction(3164399, 312500000)
    assert model.pmf([1, 1, 1, 1, 1]) == Fraction(253216429, 1250000000)


def test_both_matrices(model_and_sigma):
    model, sigma = model_and_sigma
    assert same(model.sigma, sigma)
    assert same(model.precision * sigma, sp.eye(4))


def test_marginal(model_and_sigma):
    model, sigma = model_and_sigma
    marginal = model.marginal(["x3", 1])
    assert marginal.names == ("x3", "x2")
    assert same(marginal.sigma, sigma[[2, 1], [2, 1]])
    assert same(marginal.table(), table_of(sigma[[2, 1], [2, 1]]))


def test_conditional(model_and_sigma):
    model, sigma = model_and_sigma
    R, C = [1, 2], [0, 3]
    schur = sigma[R, R] - sigma[R, C] * (sigma[C, C] - sp.diag(1, 0)).inv() * sigma[C, R]
    for conditional in (
        model.conditional({0: 0, "x4": 1}),
        model.conditional({0: 0}).conditional({"x4": 1}),
    ):
        assert conditional.names == ("x2", "x3")
        assert same(conditional.sigma, schur)
        assert same(conditional.precision, schur.inv())
        assert same(conditional.table(), table_of(schur))


def test_flip(model_and_sigma):
    model, sigma = model_and_sigma
    flipped = sigma * sp.diag(1, -1, 1, -1) + sp.diag(0, 1, 0, 1)
    assert same(model.flip([1, 3]).sigma, flipped)
    assert same(model.flip([1, 3]).table(), table_of(flipped))


def test_moments(model_and_sigma):
    model, sigma = model_and_sigma
    mu = sigma.diagonal()
    assert same(model.mean(), mu.T)
    assert same(model.cov(), sp.diag(*mu) - sigma.multiply_elementwise(sigma.T))
    assert same([model.central_moment([0, 1, 2])], [(sigma - sp.diag(*mu))[:3, :3].det()])
    assert model.central_moment([0, 0, 0]) == mu[0] * (1 - mu[0]) * (1 - 2 * mu[0])


def test_correlations_as_printed():
    model = bd.SymbolicBinary(2)
    S = model.sigma
    variances = S[0, 0] * (1 - S[0, 0]) * S[1, 1] * (1 - S[1, 1])
    assert model.corr()[0, 1] == -S[0, 1] * S[1, 0] / sp.sqrt(variances)

    model = bd.SymbolicBinary(3, parameter="precision")
    L = model.precision
    det = L[:2, :2].det()
    margins = L[1, 1] * (det - L[1, 1]) * L[0, 0] * (det - L[0, 0])
    assert model.partial_corr()[0, 1] == -L[0, 1] * L[1, 0] / sp.sqrt(margins)


def test_a_singular_sigma_is_legal():
    copies = bd.SymbolicBinary([[HALF, HALF], [-HALF, HALF]])
    assert copies.table() == [HALF, 0, 0, HALF]
    opposite = copies.flip(0)
    assert opposite.table() == [0, HALF, HALF, 0]
    assert opposite.conditional({0: 1}).mean() == sp.Matrix([0])
    with pytest.raises(bd.BinaryDistError, match="singular"):
        opposite.precision  # noqa: B018
    assert bd.SymbolicBinary([[0, 0], [0, HALF]]).corr()[0, 1] is sp.nan


def test_a_conditional_may_be_singular_where_lambda_exists():
    copies = bd.SymbolicBinary([[1, -1], [1, 1]], parameter="precision")
    assert copies.conditional({0: 0}).table() == [1, 0]
    assert copies.conditional({0: 0}).sigma == sp.Matrix([0])
    assert copies.flip(0).table() == [0, HALF, HALF, 0]


def test_no_determinant_routine_is_called(monkeypatch):
    def forbidden(*arguments, **options):
        raise AssertionError("a determinant routine was called")

    for target in ("complete_squares", "number_pfaffian"):
        monkeypatch.setattr(f"grassmann.calculus.closed_form.{target}", forbidden)
    for owner, name in [(sp.MatrixBase, "det"), (sp.MatrixBase, "inv"), (np.linalg, "det")]:
        monkeypatch.setattr(owner, name, forbidden)
    model = bd.SymbolicBinary(PAPER_SIGMA).flip(0).conditional({4: 0})
    assert sum(model.table()) == 1
    assert model.sigma * model.precision == sp.eye(4)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: bd.SymbolicBinary([[1, 2]]), "square"),
        (lambda: bd.SymbolicBinary([[float("nan")]]), r"Sigma\[0, 0\] is NaN"),
        (lambda: bd.SymbolicBinary([["x"]]), "must be a number"),
        (lambda: bd.SymbolicBinary(2, parameter="lambda"), "'sigma' or 'precision'"),
        (lambda: bd.SymbolicBinary(-1), "cannot be -1"),
        (lambda: bd.SymbolicBinary(10**6), "limited to 64"),
        (lambda: bd.SymbolicBinary(9).table(), "take a marginal"),
        (lambda: bd.SymbolicBinary(14).pmf([1] * 14), "too large"),
        (lambda: bd.SymbolicBinary(2).pmf([1, 2]), "x2 must be 0 or 1"),
        (lambda: bd.SymbolicBinary(2).pmf([1]), "2 entries"),
        (lambda: bd.SymbolicBinary(2).marginal(["x3"]), "unknown variable 'x3'"),
        (lambda: bd.SymbolicBinary(2).marginal([0, "x1"]), "'x1' is repeated"),
        (lambda: bd.SymbolicBinary([[0, 0], [0, HALF]]).conditional({0: 1}), "x1=1.*probability 0"),
        (lambda: bd.SymbolicBinary([[0]], parameter="precision").table(), "Λ is singular"),
    ],
)
def test_errors_name_their_cause(attempt, message):
    with pytest.raises(bd.BinaryDistError, match=message):
        attempt()
