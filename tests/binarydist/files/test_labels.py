"""Labelled input is matched by its labels, or refused: never taken by position or by bit."""

import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import binarydist as bd
from binarydist import plots
from binarydist.sklearn import GrassmannDensity

SIGMA = pd.DataFrame([[0.3, 0.25], [-0.2, 0.6]], ["sex", "ill"], ["sex", "ill"])
CODINGS = {"sex": ("F", "M"), "ill": ("0", "1")}
WOMEN = "ill,sex\nyes,F\nno,F\n"  # read alone, its one label of sex is 1


@pytest.fixture
def path(tmp_path):
    def write(text):
        (tmp_path / "file.csv").write_text(text)
        return tmp_path / "file.csv"

    return write


@pytest.fixture(params=["single", "mixture"])
def model(request):
    single = bd.GrassmannBinary(SIGMA)
    single.codings = CODINGS
    return single if request.param == "single" else bd.Mixture([single, single], [0.5, 0.5])


def test_a_table_coded_otherwise_is_refused(model, path):
    table, ax = bd.read_table(path(WOMEN)), Figure().subplots()
    for use in (
        model.logpmf,
        model.conditional_mean,
        model.marginal("sex").pmf,
        lambda X: plots.count_pmf(model, X, ax=ax),
        lambda X: plots.observed_against_fitted(model, X, ax=ax),
    ):
        with pytest.raises(bd.BinaryDistError, match=r"'sex'.*'F' and 'M'.*like="):
            use(table)


def test_a_fit_refuses_other_rows_coded_otherwise(path):
    train, other = bd.read_table(path(WOMEN + "no,M\n")), bd.read_table(path(WOMEN))
    with pytest.raises(bd.BinaryDistError, match="'F' and 'M'"):
        bd.fit(train, components=2, validation=other)
    density = GrassmannDensity(method="smooth", starts=1, max_iterations=1).fit(train)
    with pytest.raises(bd.BinaryDistError, match="'F' and 'M'"):
        density.score(other)


@pytest.mark.parametrize(
    ("text", "ones"),
    [(WOMEN, ()), ("ill,sex\n1,0\n0,0\n", ()), ("ill,sex\n1,her\n0,her\n0,him\n", "him")],
)
def test_a_table_read_like_the_model_is_taken(model, path, text, ones):
    table = bd.read_table(path(text), like=model, ones=ones)
    assert model.pmf(table)[:2] == pytest.approx([0.37, 0.33])


def test_labels_outlive_queries(model, path):
    assert model.conditional({"ill": 1}).codings == {"sex": ("F", "M")}
    assert pickle.loads(pickle.dumps(model.marginal("ill"))).codings == {"ill": ("0", "1")}
    flipped = model.flip(["sex", "ill"])
    assert flipped.codings == {"sex": ("M", "F"), "ill": ("0", "1")}
    sex = flipped.marginal("sex")
    assert sex.pmf(bd.read_table(path(WOMEN), like=sex)) == pytest.approx([0.7, 0.7])


def test_a_matrix_brings_its_names(path):
    matrix = bd.read_matrix(path(",sex,ill\nIll,-1/5,3/5\nSex,3/10,1/4\n"))
    for given in (matrix, SIGMA):
        for kind in (bd.GrassmannBinary, bd.SymbolicBinary):
            assert float(kind(given).marginal("ill").pmf([1])) == pytest.approx(0.6)
    assert "sex=" in bd.validate(SIGMA * 2).reason


@pytest.mark.parametrize("kind", [bd.GrassmannBinary, bd.SymbolicBinary])
def test_a_labelled_state_goes_by_name(kind):
    for state in ({"ill": 1, "sex": 0}, pd.Series({"ill": 1, "sex": 0})):
        assert float(kind(SIGMA).pmf(state)) == pytest.approx(0.37)
    assert float(kind(SIGMA, names=["7", "3"]).pmf(pd.Series({3: 1, 7: 0}))) == pytest.approx(0.37)
    with pytest.raises(bd.BinaryDistError, match="no column 'sex'"):
        kind(SIGMA).pmf(pd.Series({1: 1, 0: 0}))


@pytest.mark.parametrize(
    "call",
    [
        lambda: bd.GrassmannBinary(SIGMA[::-1]),
        lambda: bd.SymbolicBinary(SIGMA[::-1]),
        lambda: bd.validate(SIGMA[::-1]),
        lambda: bd.GrassmannBinary(SIGMA, names=["ill", "sex"]),
        lambda: bd.GrassmannBinary.from_dominant(SIGMA, SIGMA.iloc[::-1, ::-1]),
        lambda: bd.from_moments(pd.Series({"a": 0.2, "b": 0.7}), names=["b", "a"]),
        lambda: bd.fit(pd.DataFrame({"a": [0, 1]})[::-1], weights=pd.Series([9, 1])),
    ],
)
def test_the_same_labels_in_another_order_are_refused(call):
    with pytest.raises(bd.BinaryDistError, match="order"):
        call()


def test_a_plain_matrix_goes_by_position():
    swapped = bd.GrassmannBinary(np.array(SIGMA)).marginal([1, 0])
    assert swapped.same_distribution(swapped.sigma)
    assert swapped.kl_divergence(swapped.sigma) == 0


@pytest.mark.parametrize(
    ("given", "hint"), [("sigma.csv", "read_matrix"), (bd.GrassmannBinary(SIGMA), ".sigma")]
)
def test_what_is_no_matrix_gets_a_hint(given, hint):
    with pytest.raises(bd.BinaryDistError, match=hint):
        bd.validate(given)
