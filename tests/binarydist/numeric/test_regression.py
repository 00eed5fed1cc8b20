"""The regression against sums over the table, and the reading of its covariates."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import expit, log_softmax, logsumexp
from scipy.stats import chisquare

from binarydist.errors import BinaryDistError, ImpossibleEventError
from binarydist.numeric import GrassmannBinary
from binarydist.numeric.display import text_summary
from binarydist.numeric.inputs.covariates import Covariates
from binarydist.numeric.regression import Regression
from tests.binarydist.numeric import models

PEOPLE = {"year": [2001.0, 2003.0, 2008.0], "region": ["south", "north", "west"]}
MODEL = Regression(
    GrassmannBinary(models.contraction(2), ["a", "b"]),
    [[0.5, -0.25], [1, 0], [0, -2]],
    Covariates.learn(PEOPLE),
)


def log_tables(model, Z):
    with np.errstate(divide="ignore"):
        logs = np.log(model.base.table()) + Z @ model.coefficients @ models.states(model.p).T
    return log_softmax(logs, axis=1)


@pytest.mark.parametrize("size", [1, 20, 1000])
@pytest.mark.parametrize(
    "sigma",
    [models.PAPER, models.projection(5, 2), np.diag([0, 0.2, 1, 0.5, 1e-30])],
    ids=["paper", "projection", "independent"],
)
def test_queries_are_sums_over_the_table(sigma, size):
    rng, states = np.random.default_rng(0), models.states(5)
    model = Regression(GrassmannBinary(sigma), size * rng.normal(size=(2, 5)))
    Z = rng.normal(size=(40, 2))
    X = np.where(rng.random((40, 5)) < 0.3, np.nan, model.base.sample(40, rng))
    tables = log_tables(model, Z)
    agreeing = np.where(((X[:, None] == states) | np.isnan(X[:, None])).all(2), tables, -np.inf)
    assert_allclose(model.logpmf(X, Z), logsumexp(agreeing, axis=1), rtol=1e-10, atol=1e-9)
    assert_allclose(model.mean(Z), np.exp(tables) @ states, atol=1e-9)
    expected = np.exp(log_softmax(agreeing, axis=1)) @ states
    assert_allclose(model.conditional_mean(X, Z), expected, atol=1e-9)
    assert (model.logpmf(model.sample(Z, rng), Z) > -12).all()


def test_a_diagonal_sigma_gives_logistic_regressions():
    B, Z = np.random.default_rng(0).normal(size=(2, 30, 30))
    model = Regression(GrassmannBinary(np.eye(30) * expit(-1)), B)
    assert_allclose(model.mean(Z), expit(Z @ B - 1), rtol=1e-11)


def test_a_large_model_agrees_with_the_model_at_each_row():
    B, Z = np.random.default_rng(0).normal(size=(2, 40, 40))
    model, Z = Regression(GrassmannBinary(models.contraction(40)), B / 3), Z[:3]
    X = model.sample(Z, rng=1).astype(float)
    X[1:, ::3] = np.nan
    each = [model.at(z) for z in Z]
    assert_allclose(model.logpmf(X, Z), [d.logpmf(x) for d, x in zip(each, X, strict=True)])
    assert_allclose(model.conditional_mean(X, Z)[2], each[2].conditional_mean(X[2]))


@pytest.mark.parametrize(
    ("sigma", "h"), [(models.contraction(3), [1, -1, 0]), (models.projection(3, 1), [60, 61, 59])]
)
def test_samples_follow_their_own_row(sigma, h):
    model, Z = Regression(GrassmannBinary(sigma), [h]), np.tile([[1.0], [-0.01]], (2000, 1))
    positions = model.sample(Z, rng=0) @ [4, 2, 1]
    for k, table in enumerate(np.exp(log_tables(model, Z[:2]))):
        counts = np.bincount(positions[k::2], minlength=8)
        assert chisquare(counts[table > 0], 2000 * table[table > 0]).pvalue > 0.001


def test_sampling_with_a_variable_fixed():
    z = {"year": 2010, "region": "west"}
    X = MODEL.sample(z | {"year": [2010] * 4000}, rng=0, given={"a": 0})
    assert_allclose(X.mean(axis=0), MODEL.conditional_mean([0, None], z), atol=0.01)


def test_an_impossible_row():
    model = Regression(GrassmannBinary(np.diag([0, 0.5])), [[1, 1]])
    assert_array_equal(model.logpmf([[1, 0], [1, None], [None, None]], 3), [-np.inf, -np.inf, 0])
    with pytest.raises(ImpossibleEventError, match="x1=1 in row 1"):
        model.conditional_mean([[0, None], [1, None]], [0, 1])


def test_every_kind_of_table_gives_one_design():
    expected = np.array([[2001, 1, 0], [2003, 0, 0], [2008, 0, 1]]) - [2004, 1 / 3, 1 / 3]
    frame = pd.DataFrame(PEOPLE)
    arrays = {"year": np.array(PEOPLE["year"]), "region": np.array(PEOPLE["region"], object)}
    for Z in (PEOPLE, arrays, frame, frame.convert_dtypes(), frame.values, frame.values.tolist()):
        assert_allclose(Covariates.learn(Z).design(Z), expected)
        assert_allclose(MODEL.covariates.design(Z), expected)
    assert MODEL.covariates.terms == ("year", "region=south", "region=west")
    assert_allclose(MODEL.covariates.design(frame.assign(id=0).iloc[:, ::-1]), expected)
    for z in (frame.iloc[1], [2003, "north"], {"region": "North", "year": "2003"}):
        assert_allclose(MODEL.mean(z), MODEL.mean(frame)[1], strict=True)
        assert_allclose(MODEL.at(z).mean(), MODEL.mean(z))


def test_a_categorical_column_keeps_its_order_and_may_hold_numbers():
    doses = pd.Series(pd.Categorical([10, 5, 20], [20, 10, 7, 5]), name="dose")
    coding = Covariates.learn(doses, weights=[0, 0, 1])
    assert coding.terms == ("dose=10", "dose=5")
    assert_array_equal(coding.design([5.0, 20.0]), [[0, 1], [0, 0]])
    assert_array_equal(Covariates.learn(["01", "02"]).design(2), [[0.5]])


@pytest.mark.parametrize(("unit", "offset"), [(1e-200, 0), (1e200, 0), (1, 1e15)])
def test_covariates_at_any_scale(unit, offset):
    z = np.array([-1.0, 0, 1])
    scaled = z * unit + offset
    model = Regression(MODEL.base, [[1 / unit, 0]], Covariates.learn(scaled))
    assert_allclose(model.mean(scaled), Regression(MODEL.base, [[1, 0]]).mean(z))
    assert not Covariates.learn([0.1 * unit] * 7).design([0.1 * unit]).any()


@pytest.mark.parametrize(
    ("Z", "message"),
    [
        (None, "pass them as Z"),
        ({"year": [1, 2, 3]}, "no column 'region'"),
        (PEOPLE | {"region": ["west", "east", "west"]}, "'region' in row 1 .* levels .*'east'"),
        (PEOPLE | {"region": ["west", None, "west"]}, "'region' in row 1 .* is missing"),
        (PEOPLE | {"year": [1, 2, np.nan]}, "'year' in row 2 .* is missing"),
        (PEOPLE | {"year": [1, "soon", 2]}, "finite number, not 'soon'"),
        (PEOPLE | {"year": [1, 2]}, "differ in length"),
        ([[1, "west"]] * 2, "3 rows, but the covariates have 2"),
        (np.ones((3, 3)), r"2 covariates \(year, region\)"),
        (pd.DataFrame(PEOPLE)[::-1], "index in another order"),
    ],
)
def test_bad_covariates_are_named(Z, message):
    with pytest.raises(BinaryDistError, match=message):
        MODEL.logpmf(pd.DataFrame({"a": [0, 1, 1], "b": [1, 1, 0]}), Z)


@pytest.mark.parametrize(
    ("Z", "message"),
    [
        ({"age": [30, "unknown"]}, "mixes numbers with texts such as 'unknown'"),
        (np.array([[30, "north"], [40, "south"]]), "numbers as text"),
        ({"id": list(map(str, range(501)))}, "501 levels"),
        (pd.DataFrame({"day": pd.to_datetime(["2020-01-01"])}), "dates"),
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), "'a' is repeated"),
        (np.ma.masked_equal([1, 9], 9), "row 1 .* is missing"),
        ({}, "no columns"),
        ([], "no rows"),
        ("age", "must be a table"),
    ],
)
def test_covariates_that_cannot_be_coded(Z, message):
    with pytest.raises(BinaryDistError, match=message):
        Covariates.learn(Z)


def test_a_regression_is_shown_and_pickled():
    lines = [line.split() for line in text_summary(MODEL).splitlines()]
    assert ["a", "region=south", "1", "2.718"] in lines
    assert ["region=west", "north", "0.333333"] in lines
    assert "odds ratio" in MODEL._repr_html_()
    assert_array_equal(pickle.loads(pickle.dumps(MODEL)).mean(PEOPLE), MODEL.mean(PEOPLE))
