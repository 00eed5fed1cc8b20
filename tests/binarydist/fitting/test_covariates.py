import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import approx_fprime

import binarydist as bd
from binarydist.errors import BinaryDistError
from binarydist.fitting import FitWarning, fit
from binarydist.fitting.regression import information
from binarydist.fitting.regression.design import Design
from binarydist.fitting.sample import every_state
from binarydist.fitting.search.families import Smooth, Surface
from binarydist.fitting.search.objective import MeanLikelihood
from binarydist.numeric.regression import Regression
from binarydist.paper import PAPER_SIGMA

RNG = np.random.default_rng(0)
N = 400
Z = pd.DataFrame({"year": RNG.normal(2000, 10, N), "region": RNG.choice(list("abc"), N)})
TERMS = np.column_stack([Z.year - 2000, Z.region == "b", Z.region == "c"])
BASE = bd.GrassmannBinary([[0.4, 0.25, 0.1], [-0.3, 0.6, 0.2], [-0.2, -0.3, 0.5]])
TRUTH = Regression(BASE, [[0.05, -0.03, 0], [0.5, 0, -1], [0, 0.8, 0.3]])
X = TRUTH.sample(TERMS, RNG).astype(float)
QUICK = {"rng": 0, "starts": 1, "method": "smooth"}


@pytest.fixture(scope="module")
def result():
    return fit(X, covariates=Z, rng=0, starts=2)


def test_the_surface_has_its_gradient():
    sample, _ = Design.read(np.where(np.eye(9, 3), np.nan, X[:9]), None, None, Z[:9])
    family, rng = Smooth.around(sample), np.random.default_rng(0)
    surface, rows = (
        Surface(family, sample, rng.random(9) + 1),
        MeanLikelihood(sample, family.centre),
    )
    point = surface.point(family.start(rng), rng.normal(size=(3, 3)))
    slopes = approx_fprime(point, lambda point: surface.evaluate(rows, point)[0])
    assert_allclose(surface.evaluate(rows, point)[1], slopes, atol=1e-4)


def test_a_diagonal_sigma_gives_statsmodels_logistic_regressions():
    sm = pytest.importorskip("statsmodels.api")
    rng = np.random.default_rng(1)
    gappy, counts = np.where(rng.random(X.shape) < 0.2, np.nan, X), rng.integers(1, 4, N)
    ours = fit(gappy, counts, covariates=Z, method="independent")
    found, total = ours.intervals().coefficients, 0
    for i, column in enumerate(gappy.T):
        seen = ~np.isnan(column)
        data = column[seen], sm.add_constant(TERMS[seen])
        theirs = sm.GLM(*data, sm.families.Binomial(), freq_weights=counts[seen]).fit()
        assert_allclose(found.estimate[:, i], theirs.params[1:], atol=1e-4)
        assert_allclose(found.standard_error[:, i], theirs.bse[1:], rtol=1e-4)
        assert_allclose(found.low[:, i], theirs.conf_int()[1:, 0], atol=1e-4)
        total += theirs.llf
    assert (ours.log_likelihood, ours.parameters) == (pytest.approx(total), 12)


@pytest.mark.parametrize("method", ["auto", "smooth", "dominant"])
def test_two_variables_give_the_log_linear_model(method):
    sm = pytest.importorskip("statsmodels.api")
    counts = np.array([50, 12, 20, 31, 22, 30, 9, 60, 8, 41, 4, 77])
    states, dose = np.tile(every_state(2), (3, 1)), np.repeat([0, 1, 3], 4)
    columns = [states * dose[:, None], states, states.prod(axis=1), dose[:, None] == [0, 1, 3]]
    theirs = sm.GLM(counts, np.column_stack(columns), sm.families.Poisson()).fit()
    ours = fit(states, counts, covariates={"dose": dose}, rng=0, starts=2, method=method)
    found = ours.intervals().coefficients
    assert_allclose(found.estimate[0], theirs.params[:2], atol=1e-4)
    assert_allclose(found.standard_error[0], theirs.bse[:2], rtol=1e-3)
    assert_allclose(ours.distribution.at({"dose": 1}).table(), theirs.mu[4:8] / 121, atol=1e-4)


def test_the_truth_is_recovered(result):
    found = result.intervals()
    errors = (found.coefficients.estimate - TRUTH.coefficients) / found.coefficients.standard_error
    assert np.abs(errors).max() < 3
    assert 0 < result.log_likelihood - TRUTH.logpmf(X, TERMS).sum() < 20  # half a χ² on 16 degrees
    assert_allclose(result.log_likelihood, result.distribution.logpmf(X, Z).sum())
    assert_allclose((result.distribution.mean(Z) - X).T @ TERMS, 0, atol=0.05)
    assert_allclose(found.odds_ratios.high, np.exp(found.coefficients.high))
    assert (result.parameters, result.converged, result.cautions) == (16, True, ())


def test_drawn_rows_give_the_errors_that_the_sum_over_states_does(result, monkeypatch):
    exact = result.intervals().coefficients.standard_error
    monkeypatch.setattr(information, "_MOST_SUMMED", 0)
    assert_allclose(result.intervals(rng=0).coefficients.standard_error, exact, rtol=0.03)


def test_the_bootstrap_agrees_with_the_information():
    result = pickle.loads(pickle.dumps(fit(X, covariates=Z, **QUICK)))
    resampled = result.intervals("bootstrap", resamples=20, rng=0).coefficients.standard_error
    assert 0.8 < (resampled / result.intervals().coefficients.standard_error).mean() < 1.25


def test_the_summary_gives_conditional_odds_ratios(result):
    text, found = " ".join(result.summary().split()), result.intervals().odds_ratios
    numbers = (f"{values[1, 2]:#.4g}" for values in (found.estimate, found.low, found.high))
    assert "x3 region=b {} {} to {}".format(*numbers) in text
    assert "odds ratios are conditional" in text
    assert "against region=a" in text


@pytest.mark.parametrize(("scale", "shift"), [(1e-200, 0), (1e200, 0), (1, 1e9)])
def test_units_do_not_matter(scale, shift):
    usual, moved = (fit(X, covariates=z, **QUICK) for z in (Z.year, Z.year * scale + shift))
    for name in ("estimate", "standard_error"):
        values = (getattr(each.intervals().coefficients, name) for each in (usual, moved))
        assert_allclose(next(values), next(values) * scale, atol=1e-4)


def test_missing_responses_are_summed_over():
    # x2 is unseen in half the rows with x1 = 1, which the model takes in its stride.
    truth = Regression(BASE.marginal([0, 1]), [[0.7, -0.4]])
    states, z = np.tile(every_state(2), (3, 1)), np.repeat([-1.0, 0, 1], 4)
    counts = 1e4 * truth.pmf(states, z)
    hidden, gappy = counts * states[:, 0] / 2, np.where([0, 1], np.nan, states)
    rows, weights = np.vstack([states, gappy]), np.concatenate([counts - hidden, hidden])
    result = fit(rows, weights, covariates=np.tile(z, 2), rng=0, starts=2)
    assert_allclose(result.distribution.coefficients, truth.coefficients, atol=1e-3)


def test_useless_covariates_do_no_worse_than_none():
    rows, noise = bd.GrassmannBinary(PAPER_SIGMA).sample(3000, 0), np.arange(3000) % 2
    plain = fit(rows, rng=0, starts=2)
    assert fit(rows, covariates=noise, rng=0, starts=2).log_likelihood >= plain.log_likelihood


def test_many_variables():
    rng = np.random.default_rng(0)
    z = rng.integers(2, size=300)
    rows = (rng.random((300, 10)) < 0.2 + 0.5 * z[:, None]).repeat(2, axis=1)
    model = fit(rows, covariates=z, rng=0, starts=1, max_iterations=20, prior=3).distribution
    assert model.mean([0, 1]).mean(axis=1) == pytest.approx([0.2, 0.7], abs=0.03)
    assert (model.at(1).corr().diagonal(1)[::2] > 0.9).all()


def test_collinear_and_constant_terms_are_named_and_left_out():
    wider = Z.assign(days=365 * Z.year + (Z.region == "b"), planet="earth", one=0.1)
    with pytest.warns(FitWarning, match="days is collinear with year, region=b; one is constant"):
        result = fit(X, covariates=wider, **QUICK)
    plain = fit(X, covariates=Z, **QUICK)
    assert result.parameters == plain.parameters
    assert_allclose(result.distribution.mean(wider), plain.distribution.mean(Z), atol=1e-3)
    assert np.isnan(result.intervals().coefficients.standard_error[3:]).all()
    assert "days is collinear" in " ".join(result.summary().split())


@pytest.mark.parametrize("prior", [0, "auto"])
def test_a_constant_covariate_alone(prior):
    with pytest.warns(FitWarning, match="z1 is constant"):
        result = fit(X, covariates=np.ones(N), prior=prior, **QUICK)
    assert_allclose(result.distribution.mean(1), X.mean(axis=0), atol=2e-3)
    assert "nan" not in result.summary().split()


@pytest.mark.parametrize(
    ("column", "unbounded"),
    [
        (X[:, 0] * (Z.region != "b"), [False, True, False]),
        (X[:, 0] * (Z.region != "a"), [False, True, True]),
        (Z.year < 2012, [True, True, True]),
    ],
)
def test_separation_is_named_and_the_prior_bounds_it(column, unbounded):
    rows = np.column_stack([column, X[:, 1]])
    with pytest.warns(FitWarning, match='separation.*predict x1 perfectly.*prior="auto"'):
        plain = fit(rows, covariates=Z, **QUICK)
    errors = plain.intervals().coefficients.standard_error
    assert np.isinf(errors).T.tolist() == [unbounded, [False] * 3]
    assert "undetermined" in plain.summary()
    assert_allclose(plain.distribution.mean(Z).mean(axis=0), rows.mean(axis=0), atol=0.005)
    with pytest.warns(FitWarning, match="only the prior bounds"):
        assert np.abs(fit(rows, covariates=Z, prior=5, **QUICK).distribution.coefficients).max() < 7


def test_a_strong_effect_is_no_separation():
    rng = np.random.default_rng(0)
    z = rng.normal(size=2000)
    rows = (z + rng.logistic(size=2000) / 6 > 0)[:, None]
    assert fit(rows, covariates=z, method="independent").cautions == ()


def test_separation_given_another_variable_shows_in_the_summary():
    counts = [30, 0, 20, 25, 20, 15, 0, 40]  # every margin is positive, and yet there is no maximum
    result = fit(np.tile(every_state(2), (2, 1)), counts, covariates=np.repeat([0, 1], 4), rng=0)
    assert "do not determine the odds ratios of x1 with z1" in " ".join(result.summary().split())


@pytest.mark.parametrize("scale", [1, 1e6])
@pytest.mark.parametrize("most_summed", [0, 100])
def test_an_odds_ratio_given_what_is_never_seen_is_undetermined(scale, most_summed, monkeypatch):
    monkeypatch.setattr(information, "_MOST_SUMMED", most_summed)
    rows = {"smoker": [0, 1, 1] * 2, "daily": [None, 1, 0] * 2}
    counts = scale * np.array([700, 200, 100, 500, 200, 150])
    result = fit(rows, counts, covariates={"male": np.repeat([0, 1], 3)}, **QUICK)
    assert "do not determine the odds ratios of smoker with male." in " ".join(
        result.summary().split()
    )
    assert "leave open the mean of daily" in result.undetermined[0]
    woolf = np.sqrt((2 / 200 + 1 / 100 + 1 / 150) / scale)
    assert result.intervals(rng=0).coefficients.standard_error[0, 1] == pytest.approx(woolf, 0.03)


def test_a_vast_prior_leaves_the_separate_regressions():
    separate = fit(X, covariates=Z, method="independent").distribution
    shrunk = fit(X, covariates=Z, prior=1e9, **QUICK).distribution
    assert_allclose(shrunk.coefficients, separate.coefficients, rtol=0.03, atol=0.005)
    assert_allclose(shrunk.base.corr(), np.eye(3), atol=1e-6)


def test_a_table_brings_its_covariates_to_the_saved_model(tmp_path):
    text = "ill,arm,count\nno,drug,80\nyes,drug,20\nno,sham,50\nyes,sham,50\n"
    (tmp_path / "trial.csv").write_text(text)
    result = fit(bd.read_table(tmp_path / "trial.csv", covariates="arm"), rng=0)
    result.distribution.save(tmp_path / "model.json")
    model = bd.load(tmp_path / "model.json")
    assert (np.exp(model.coefficients), model.codings) == (
        pytest.approx(4, 1e-4),
        {"ill": ("no", "yes")},
    )
    woolf = np.sqrt(1 / 80 + 1 / 20 + 2 / 50)
    assert result.intervals().coefficients.standard_error == pytest.approx(woolf, 1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"components": 2}, "mixture cannot take covariates"),
        ({"pseudocount": 1}, "cannot go with covariates"),
        ({"covariates": Z[1:]}, "400 rows, but the covariates have 399"),
        ({"covariates": Z[::-1]}, "another order"),
        ({"covariates": Z.year.where(Z.index != 7)}, "'year' in row 7.* is missing"),
        ({"covariates": np.eye(N, 1001)}, "at most 1000 terms"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(BinaryDistError, match=message):
        fit(pd.DataFrame(X), **{"covariates": Z} | options)
