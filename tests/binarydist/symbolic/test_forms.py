"""The forms "compact" and "determinant" against "expanded", and at large p against NumPy."""

import pickle
from operator import attrgetter, methodcaller
from random import Random

import numpy as np
import pytest
import sympy as sp

import binarydist as bd
from binarydist.symbolic.forms.determinants import evaluated
from binarydist.variables import all_states

FORMS = ["compact", "determinant"]
ALL_FORMS = ["expanded", *FORMS]
PARAMETERS = ["sigma", "precision"]
h, t, x, y = sp.symbols("h t x y")

CHANGES = {
    "none": lambda s: s,
    "reordered marginal": lambda s: s.marginal([2, 0]),
    "conditional": lambda s: s.conditional({1: 0}),
    "flip, then condition": lambda s: s.flip([0, 1]).conditional({1: 1}),
    "tilt between flips": lambda s: s.flip(0).tilt([sp.log(2), h, 0]).flip([0, 1]),
    "tilt, then sum and condition": lambda s: s.tilt(sp.log(t)).conditional({0: 1}).marginal([1]),
    "nothing left": lambda s: s.marginal([]),
}
QUERIES = [
    *map(attrgetter, ["sigma", "precision"]),
    *map(methodcaller, ["table", "mean", "cov", "corr", "partial_corr", "count_pmf"]),
    lambda s: s.partial_corr(dict.fromkeys(range(s.p), 0)),
    lambda s: [s.central_moment(range(s.p)), s.central_moment([0, 0, 0, s.p - 1] * bool(s.p))],
    lambda s: [s.generating_function([y, 0, -2][: s.p]), s.pmf([x, None, 1][: s.p])],
]


def numbers(formulas, point):
    return [complex(evaluated(sp.S(formula), point)) for formula in formulas]


def valid_sigma(p):
    return np.eye(p) / 2 + np.random.default_rng(p).integers(-9, 10, (p, p)) / (
        32 * 2 ** (p // 8) * 4
    )


@pytest.mark.parametrize("parameter", PARAMETERS)
@pytest.mark.parametrize("change", CHANGES)
def test_every_query_agrees_in_every_form(change, parameter):
    rng = Random(change)
    matrix = sp.Matrix(
        3, 3, lambda i, j: sp.Rational(rng.randint(-9, 9), 50) + sp.S.Half * int(i == j)
    )
    matrix = matrix if parameter == "sigma" else matrix.inv()
    others = {h: sp.log(3), t: sp.Rational(1, 5), x: sp.Rational(2, 7), y: sp.Integer(3)}
    expected = CHANGES[change](bd.SymbolicBinary(matrix, parameter))
    for form in FORMS:
        model = CHANGES[change](bd.SymbolicBinary(3, parameter, form=form))
        assert model.form == form
        point = dict(zip(model.parameters, matrix, strict=True)) | others
        for query in QUERIES:
            assert numbers(query(model), point) == pytest.approx(numbers(query(expected), others))


def test_compact_formulas_read_as_in_the_paper():
    s = bd.SymbolicBinary(3, form="compact")
    S = s.parameters
    assert s.pmf([1, 0, None]) == S[0, 0] * (1 - S[1, 1]) + S[0, 1] * S[1, 0]
    assert s.conditional({2: 0}).sigma[0, 0] == S[0, 0] + S[0, 2] * S[2, 0] / (1 - S[2, 2])
    assert s.cov()[0, :2].tolist() == [[S[0, 0] * (1 - S[0, 0]), -S[0, 1] * S[1, 0]]]
    in_lambda = bd.SymbolicBinary(4, "precision", form="compact")
    assert sp.denom(in_lambda.cov()[0, 1]) == in_lambda.parameters.det().expand() ** 2


def test_the_determinant_is_the_papers():
    s = bd.SymbolicBinary(2, form="determinant")
    (a, b), (c, d) = s.parameters.tolist()
    assert s.pmf([1, 0]) == sp.Determinant(sp.Matrix([[a, -b], [c, 1 - d]]))
    assert s.pmf([x, y]).arg[:, 1].T.tolist() == [[(2 * y - 1) * b, y * d + (1 - y) * (1 - d)]]


@pytest.mark.parametrize("form", ALL_FORMS)
def test_a_state_of_symbols_gives_every_probability(form):
    s = bd.SymbolicBinary(2, form=form)
    general = s.pmf({"x2": y, "x1": x})
    for state, chance in zip(all_states(2), bd.SymbolicBinary(2).table(), strict=True):
        assert general.subs(zip((x, y), state, strict=True)).doit().expand() == chance


@pytest.mark.parametrize("form", ALL_FORMS)
def test_a_field_by_its_definition_and_its_matrix(form):
    S, T = sp.Matrix([[3, 1], [-2, 5]]) / 10, sp.diag(t, sp.exp(h))
    s, K = bd.SymbolicBinary(S, form=form), sp.eye(2) - S + T * S
    weights = [p * t**a * sp.exp(h * b) for p, (a, b) in zip(s.table(), all_states(2), strict=True)]
    tilted = s.tilt({"x1": sp.log(t), "x2": h})
    gaps = [s.generating_function([t, sp.exp(h)]) - K.det(), *(tilted.sigma - T * S * K.inv())]
    gaps += [p - w / sum(weights) for p, w in zip(tilted.table(), weights, strict=True)]
    assert [sp.cancel(gap.doit()) for gap in gaps] == [0] * 9


@pytest.mark.parametrize("parameter", PARAMETERS)
def test_determinants_at_a_size_that_cannot_be_expanded(parameter):
    p = 16
    sigma, state = valid_sigma(p), [i % 3 % 2 for i in range(p)]
    s = bd.SymbolicBinary(p, parameter, form="determinant")
    matrix = sigma if parameter == "sigma" else np.linalg.inv(sigma)

    def ask(model):
        given = model.conditional(dict(enumerate(state[:-2])))
        moments = [model.central_moment(group) for group in ([0, 9], range(6))]
        return [model.pmf(state), given.pmf([1, 0]), given.corr()[0, 1], *moments]

    code = {}
    exec(bd.export(ask(s), "numpy", arguments=[s.parameters]), code)
    np.testing.assert_allclose(code["formula"](matrix), ask(bd.GrassmannBinary(sigma)), rtol=1e-7)


@pytest.mark.parametrize("form", ALL_FORMS)
def test_the_count_is_the_sum_over_states(form):
    s = bd.SymbolicBinary(valid_sigma(6), form=form).conditional({2: 0})
    table = dict(zip(all_states(5), s.table(), strict=True))
    expected = [sum(p for x, p in table.items() if sum(x) == k) for k in range(6)]
    assert [evaluated(p, {}) for p in s.count_pmf()] == [evaluated(p, {}) for p in expected]


@pytest.mark.parametrize("form", FORMS)
def test_what_vanishes_is_found_without_expanding(form):
    rank_one = bd.SymbolicBinary([[x, x, 0], [x, x, 0], [0, 0, 1]], form=form)
    with pytest.raises(bd.BinaryDistError, match="probability 0"):
        rank_one.conditional({0: 1, 1: 1})
    with pytest.raises(bd.BinaryDistError, match="no Λ"):
        _ = rank_one.precision
    assert rank_one.corr()[0, 2] is sp.nan
    hidden = [[sp.sin(x) ** 2, 1 - sp.cos(x) ** 2], [1, 1]]
    with pytest.raises(bd.BinaryDistError, match="Λ is singular"):
        bd.SymbolicBinary(hidden, "precision", form=form).mean()


@pytest.mark.parametrize("form", ALL_FORMS)
def test_pickling(form):
    s = bd.SymbolicBinary(2, form=form).tilt([h, 0])
    assert pickle.loads(pickle.dumps(s)).table() == s.table()


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda s: bd.SymbolicBinary(2, form="short"), "form must be"),
        (lambda s: bd.SymbolicBinary(7).count_pmf(), 'use the form "determinant"'),
        (lambda s: s.pmf([2, x]), "x1 must be 0 or 1"),
        (lambda s: s.pmf(["x", 0]), "x1 must be 0 or 1"),
        (lambda s: s.tilt([1]), "h needs 2 entries"),
        (lambda s: s.tilt([1j, 0]), "must be real"),
        (lambda s: s.tilt([float("inf"), 0]), "finite"),
        (lambda s: s.generating_function("t"), "number or a SymPy expression"),
        (lambda s: s.generating_function({"x3": t}), "unknown variable"),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(bd.BinaryDistError, match=message):
        attempt(bd.SymbolicBinary(2))
