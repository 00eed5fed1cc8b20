"""Covariates as files and data frames hold them. `/` stands for a new line."""

import numpy as np
import pandas as pd
import pytest
from numpy import nan
from numpy.testing import assert_allclose, assert_array_equal

import binarydist as bd
from binarydist.errors import InputError

CODED = "ill,region,count / 0,1,30 / 1,1,10 / 0,2,10 / 1,2,30 / 0,3,20 / 1,3,20"


def fitted(table):
    return bd.fit(table, method="independent", rng=0).distribution


def test_covariates_are_numbers_or_categories(read):
    text = "age;town;ill / 9;Oslo;1 / 41,5;oslo;9 / NA;Bergen;0 / 7;;1 / 1e2;Oslo;0"
    table = read(text, covariates=["age", "town"], missing="ill=9")
    assert_array_equal(table["ill"], [1, nan, 0, 1, 0])
    assert_array_equal(table.covariates["age"], [9, 41.5, nan, 7, 100])
    assert table.covariates["town"].tolist() == ["Oslo", "Oslo", "Bergen", None, "Oslo"]
    later = read("ILL,Town,Age / 1,7,3", like=table)
    assert {name: column.tolist() for name, column in later.covariates.items()} == {
        "age": [3],
        "town": ["7"],
    }


@pytest.mark.parametrize(
    ("last", "cause"), [("unknown", "not a number"), ("1,200", "thousands"), ("1e999", "finite")]
)
def test_a_covariate_in_doubt_is_refused(read, last, cause):
    rows = " / ".join(f"{age};{age % 2}" for age in range(20, 26))
    with pytest.raises(InputError, match=rf"'pay', row 7.*{cause}"):
        read(f"pay;ill / {rows} / {last};1", covariates="pay")


def test_a_covariate_with_no_name_is_found_again_by_its_place(read):
    table = read("1,2.5,0 / 0,4,1 / 1,7,1", covariates=2)
    assert read("0,3,1 / 1,5,1", like=table).covariates["column 2"].tolist() == [3, 5]


def test_codes_are_categories_when_the_user_says_so(read):
    assert "categories='region'" in read(CODED, covariates="region").notes[-1]
    model = fitted(read(CODED, categories="region"))
    assert model.covariates.terms == ("region=2", "region=3")
    assert_allclose(np.exp(model.coefficients[:, 0]), [9, 3], rtol=1e-4)
    later = read("region,ill / 3.0,1 / 1,1", like=model)
    assert_allclose(model.pmf(later), [0.5, 0.25], rtol=1e-4)
    assert_allclose(model.mean(later)[:, 0], [0.5, 0.25], rtol=1e-4)


def test_a_frames_categories_of_numbers_stay_categories():
    frame = pd.DataFrame({"ill": [0, 1, 1], "region": pd.Categorical([3, 1, 2])})
    table = bd.read_table(frame, covariates="region")
    assert table.covariates["region"].tolist() == ["3", "1", "2"]


@pytest.mark.parametrize("mark", ["x", "1"])
def test_a_tick_box_as_a_covariate_is_remembered(read, mark):
    text = f"ill,smoker,count / 0,,30 / 1,,10 / 0,{mark},10 / 1,{mark},30"
    model = fitted(read(text, covariates="smoker", blank="no"))
    assert_allclose(np.exp(model.coefficients), [[9]], rtol=1e-4)
    later = read("ill,smoker / 1, / 1,yes / 1,no", like=model)
    assert_allclose(model.pmf(later), [0.25, 0.75, 0.25], rtol=1e-4)


@pytest.mark.parametrize("form", ["${}", "{} %", "{} €", "1.{}0,5", "2024-03-{}", "3/{}/2024"])
def test_amounts_and_dates_are_not_taken_for_categories(read, form):
    text = "z;ill / " + " / ".join(f"{form.format(k)};{k % 2}" for k in range(11, 17))
    with pytest.raises(InputError, match=r"plain numbers.*categories='z'"):
        read(text, covariates="z")
    assert len(set(read(text, categories="z").covariates["z"])) == 6


def test_bands_are_categories(read):
    text = "age,ill / " + " / ".join(f"{k}0-{k}9,{k % 2}" for k in range(2, 9))
    assert read(text, covariates="age").covariates["age"][0] == "20-29"


def test_points_that_may_be_thousands_are_noted(read):
    table = read("pay;ill / 1.500;0 / 950;1 / 22.250;1", covariates="pay")
    assert_array_equal(table.covariates["pay"], [1.5, 950, 22.25])
    assert "thousands" in table.notes[-1]


def test_a_series_of_unconverted_amounts_is_refused():
    ages = pd.DataFrame({"age": np.arange(20, 60)}).astype(str)
    with pytest.raises(InputError, match=r"'age' holds 40 different numbers as text"):
        bd.fit(np.arange(40)[:, None] % 2, covariates=ages)


def test_one_row_of_a_frame_of_tick_boxes_reads_as_it_does_in_the_frame():
    model = bd.GrassmannBinary(np.diag([0.2, 0.3]), ["a", "b"])
    model.codings = {"a": ("", "x"), "b": ("", "x")}
    frame = pd.DataFrame({"a": ["x", None], "b": [None, "x"]})
    assert_allclose(frame.apply(model.pmf, axis=1), [0.2 * 0.7, 0.8 * 0.3])
