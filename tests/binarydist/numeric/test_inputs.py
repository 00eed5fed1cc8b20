"""What the class accepts, and how it refuses the rest."""

import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from binarydist.errors import BinaryDistError, InputError
from binarydist.numeric import GrassmannBinary

SIGMA = [[0.2, 0.25], [-0.1, 0.5]]
D = GrassmannBinary(SIGMA, ["a", "b"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: GrassmannBinary([0.5, 0.5]), r"shape is \(2,\)"),
        (lambda: GrassmannBinary([[0.5, 0], [0]]), "differ in length"),
        (lambda: GrassmannBinary([[0.5, np.nan], [0, 0.5]]), r"Σ\[0, 1\] is NaN"),
        (lambda: GrassmannBinary([[0.5, 0], ["0", 0.5]]), r"Σ\[1, 0\].*'0'"),
        (lambda: GrassmannBinary([[0.5, 1j], [0, 0.5]]), r"Σ\[0, 1\].*real"),
        (lambda: GrassmannBinary([[10**400]]), "finite"),
        (lambda: GrassmannBinary(SIGMA, ["a", "a"]), "repeated"),
        (lambda: D.pmf([1, 2]), "b must be 0 or 1.*not 2"),
        (lambda: D.pmf([[1, 1], [-1, 1]]), "row 1, column 'a'.*not -1"),
        (lambda: D.pmf([[1, 0.5]]), "column 'b'.*not 0.5"),
        (lambda: D.pmf([[1, np.inf]]), "not inf"),
        (lambda: D.pmf([[1, "1"]]), "column 'b'.*not '1'"),
        (lambda: D.pmf(np.array([[257, 1]])), "not 257"),
        (lambda: D.pmf([1, 0, 1]), "2 entries"),
        (lambda: D.pmf([[1, 0], [1]]), "differ in length"),
        (lambda: D.pmf(np.ones((2, 2, 2))), "shape"),
        (lambda: D.pmf("10"), "expected a state"),
        (lambda: D.pmf({"a": 1}), "no column 'b'"),
        (lambda: D.marginal(["c"]), "unknown variable 'c'"),
        (lambda: D.flip([0, "a"]), "repeated"),
        (lambda: D.conditional({"a": 2}), "0 or 1"),
        (lambda: D.sample(-1), "at least 0"),
        (lambda: D.sample(2.5), "whole number"),
        (lambda: D.sample(2, rng="seed"), "rng"),
        (lambda: D.sample_cov_variance(1), "at least 2"),
        (lambda: D.kl_divergence([[0.5]]), "2 variables and the other 1"),
        (lambda: D.kl_divergence(GrassmannBinary(SIGMA, ["a", "c"])), "no variable 'b'"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(BinaryDistError, match=message):
        call()


@pytest.mark.parametrize(
    "state", [(1, 0), [True, False], np.float32([1, 0]), [Fraction(1), 0], {"b": 0, "a": 1}]
)
def test_spellings_of_a_state(state):
    assert type(D.pmf(state)) is float
    assert D.pmf(state) == pytest.approx(0.075)


def test_spellings_of_a_missing_entry():
    for X in ([[1, None]], [[1, np.nan]], np.ma.array([[1, 7]], mask=[[0, 1]])):
        assert_allclose(D.pmf(X), [0.2])


def test_a_data_frame_is_matched_by_name():
    pd = pytest.importorskip("pandas")
    frame = pd.DataFrame({"note": ["u", "v"], "b": pd.array([False, None]), "a": [1, 1]})
    assert_allclose(D.pmf(frame), [0.075, 0.2])
    assert D.pmf(frame.iloc[0]) == pytest.approx(0.075)
    assert_allclose(D.pmf(pd.DataFrame([[1, 0]])), [0.075])
    assert GrassmannBinary(pd.DataFrame(SIGMA, columns=["u", "v"])).names == ("u", "v")
    with pytest.raises(InputError, match=r"row 0, column 'a'.*'u'"):
        D.pmf(frame.assign(a=frame.note))


def test_no_rows_and_no_variables():
    assert D.logpmf(np.empty((0, 2))).shape == (0,)
    assert D.sample(0).shape == D.conditional_mean(np.empty((0, 2))).shape == (0, 2)
    assert_array_equal(D.sample(2, given={"a": 1, "b": 0}), [[1, 0], [1, 0]])
    nothing = D.conditional({"a": 1, "b": 0})
    assert (nothing.pmf([]), nothing.entropy(), *nothing.table(), *nothing.count_pmf()) == (
        1,
        0,
        1,
        1,
    )
    assert nothing.corr().shape == nothing.partial_corr().shape == nothing.precision.shape == (0, 0)


def test_a_model_cannot_be_changed_and_survives_pickling():
    given = np.array(SIGMA)
    d = GrassmannBinary(given, ["a", "b"])
    given[0, 0] = 0.9
    for model in (d, pickle.loads(pickle.dumps(d))):
        assert (model.names, model.validity.status) == (("a", "b"), "valid")
        assert_array_equal(model.sigma, SIGMA)
        with pytest.raises(ValueError, match="read-only"):
            model.sigma[0, 0] = 0.9


def test_named_columns_may_hold_the_models_labels():
    d = GrassmannBinary(np.diag([0.1, 0.2, 0.3]), ["sex", "smokes", "tick"])
    d.codings = {"sex": ("F", "M"), "tick": ("", "x")}
    frame = pd.DataFrame({"sex": ["m", "F"], "smokes": ["Yes", None], "tick": [None, "x"]})
    for X in (frame, frame.astype("category"), frame.convert_dtypes()):
        assert_allclose(d.pmf(X), [0.1 * 0.2 * 0.7, 0.9 * 0.3])
    assert d.pmf({"sex": "M", "smokes": 0, "tick": None}) == pytest.approx(0.08)
    with pytest.raises(InputError, match=r"column 'sex' must be 'F' or 'M'.*like=model"):
        d.pmf(frame.assign(sex="yes"))
