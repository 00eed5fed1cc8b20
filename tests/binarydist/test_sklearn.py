import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import Binarizer

import binarydist as bd
from binarydist.sklearn import GrassmannDensity

STATES = [[0, 0], [0, 1], [1, 0], [1, 1]]
COUNTS = [3, 1, 2, 4]
ROWS = np.tile(np.repeat(STATES, COUNTS, axis=0), (4, 1))


def quick():
    return GrassmannDensity(method="smooth", starts=1, random_state=0)


def test_weights_and_missing_entries():
    density = pickle.loads(pickle.dumps(quick().fit(STATES, sample_weight=COUNTS)))
    chances = np.exp(density.score_samples([*STATES, [1, np.nan]]))
    assert chances == pytest.approx([0.3, 0.1, 0.2, 0.4, 0.6], abs=1e-4)
    assert density.score(STATES, sample_weight=COUNTS) == pytest.approx(density.score(ROWS))
    draws = density.sample(4000, np.random.RandomState(0))
    assert draws.mean(axis=0) == pytest.approx([0.6, 0.5], abs=0.03)


def test_a_grid_search_over_a_pipeline_prefers_less_smoothing():
    grid = {"grassmanndensity__pseudocount": [1000, 0]}
    search = GridSearchCV(make_pipeline(Binarizer(), quick()), grid, cv=2).fit(ROWS * 7)
    assert search.best_params_ == {"grassmanndensity__pseudocount": 0}
    assert search.best_score_ == pytest.approx(np.dot(COUNTS, np.log(np.divide(COUNTS, 10))) / 10)


def test_it_imputes_for_a_classifier_and_keeps_names():
    frame = pd.DataFrame(ROWS, columns=["a", "b"])
    pipeline = make_pipeline(quick(), LogisticRegression()).set_output(transform="pandas")
    pipeline.fit(frame, frame["b"])
    gaps = pd.DataFrame({"a": [0, 1], "b": pd.array([None, None], "Int64")})
    assert list(pipeline[0].transform(gaps)["b"]) == pytest.approx([1 / 4, 2 / 3], abs=1e-3)
    assert list(pipeline.predict(gaps)) == [0, 1]
    assert pipeline[0].distribution_.names == ("a", "b")
    with pytest.raises(ValueError, match="same order"):
        pipeline.predict(frame[["b", "a"]])


def test_a_table_brings_its_counts_and_is_matched_by_name(tmp_path):
    (tmp_path / "ab.csv").write_text("a,b,count\n0,0,3\n0,1,1\n1,0,2\n1,1,4\n")
    (tmp_path / "ba.csv").write_text("b,a\n0,1\n1,0\n")
    density = quick().fit(bd.read_table(tmp_path / "ab.csv"))
    chances = np.exp(density.score_samples(bd.read_table(tmp_path / "ba.csv")))
    assert chances == pytest.approx([0.2, 0.1], abs=1e-4)


def test_a_clone_is_unfitted_and_fits_a_mixture():
    density = clone(quick().set_params(components=2, max_iterations=10))
    with pytest.raises(NotFittedError):
        density.score(ROWS)
    assert len(density.fit(ROWS).distribution_.components) == 2


def test_other_values_are_refused():
    with pytest.raises(ValueError, match="row 1, column 'x2' must be 0 or 1"):
        quick().fit([[0, 1], [1, 2]])


def test_a_grid_search_takes_the_prior():
    search = GridSearchCV(quick(), {"prior": [1e6, 1]}, cv=2).fit(np.tile(ROWS, (5, 1)))
    assert search.best_estimator_.result_.prior == 1


def test_sparse_rows_and_labels():
    expected = quick().fit(ROWS).score_samples(ROWS)
    frame = pd.DataFrame(np.array(["no", "yes"])[ROWS], columns=["a", "b"])
    for rows in (sparse.coo_array(ROWS), frame):
        density = quick().fit(rows)
        assert density.score_samples(rows) == pytest.approx(expected)
        assert (density.transform(rows) == ROWS).all()
    assert list(density.feature_names_in_) == ["a", "b"]
    assert density.score(frame[-1:]) == pytest.approx(expected[-1])
    with pytest.raises(ValueError, match="same order"):
        density.transform(frame[["b", "a"]])


def test_a_table_with_covariates_is_refused():
    table = bd.read_table({"a": [0, 1], "age": [30, 40]}, covariates="age")
    with pytest.raises(ValueError, match="takes no covariates"):
        quick().fit(table)
