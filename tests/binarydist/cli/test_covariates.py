"""The commands on a model with covariates, and on tick boxes and mixtures."""

import io
import math

import numpy as np
import pandas as pd
import pytest

import binarydist as bd
from binarydist.numeric.inputs.covariates import Covariates

PEOPLE = "id,Town,dose,ill,hot\n1,north,0,yes,?\n2,south,2,?,no\n3,south,1,no,yes\n"


@pytest.fixture
def model(command):
    """Independent variables: the odds of ill are 3^dose, and those of hot 1/4 in the south."""
    coding = Covariates(("dose", "town"), {"town": ("north", "south")}, np.zeros(2))
    base = bd.GrassmannBinary(np.eye(2) / 2, ["ill", "hot"])
    model = bd.Regression(base, np.log([[3, 1], [1, 1 / 4]]), coding)
    model.codings = dict.fromkeys(model.names, ("no", "yes"))
    model.save("m.json")
    return model


def test_score_and_impute_use_each_rows_covariates(command, model):
    scored = command("score m.json - --json", PEOPLE).json["rows"]
    expected = [1 / 2, 4 / 5, 1 / 4 * 1 / 5]
    assert [math.exp(row["log_probability"]) for row in scored] == pytest.approx(expected)
    filled = command("impute m.json - --json --probabilities", PEOPLE).json["rows"]
    assert (filled[0]["hot"], filled[1]["ill"]) == pytest.approx((0.5, 0.9))
    assert command("impute m.json -", PEOPLE).out.splitlines()[2] == "2,south,2,yes,no"
    assert command("impute m.json -", "town,dose,ill,hot\nnorth,1,no,no\n").code == 0


def test_a_file_without_the_covariates_is_refused(command, model):
    assert (
        "lacks the model's covariate 'town'"
        in command("score m.json -", "dose,ill,hot\n1,0,1").error
    )


def test_show_gives_the_coefficients_or_the_distribution_at_a_point(command, model):
    facts = command("show m.json --json").json
    assert facts["terms"] == ["dose", "town=south"]
    assert facts["coefficients"][0] == pytest.approx([math.log(3), 0])
    at = command("show m.json --json --given dose=2 town=South").json
    assert at["mean"] == pytest.approx([0.9, 0.2])
    assert "covariate 'town'" in command("show m.json --given dose=2").error
    assert "must be a number" in command("show m.json --given dose=high").error
    assert command("validate m.json").code == 0


def test_sample_draws_at_a_point_or_for_each_row(command, model):
    drawn = command("sample m.json -n 2000 --seed 0 --given dose=2,town=south").out
    shares = (pd.read_csv(io.StringIO(drawn)) == "yes").mean()
    assert shares.tolist() == pytest.approx([0.9, 0.2], abs=0.03)
    drawn = command("sample m.json --data - --given hot=no", "dose,town\n40,north\n-40,south\n").out
    assert drawn == "dose,town,ill,hot\n40,north,yes,no\n-40,south,no,no\n"
    assert "--data" in command("sample m.json").error


def test_score_and_show_tell_a_mixtures_components_apart(command):
    parts = [bd.GrassmannBinary(np.diag([mean, 0.5, 0]), list("abc")) for mean in (0.25, 0.75)]
    bd.Mixture(parts, [0.5, 0.5]).save("m.json")
    rows = "a,b,c\n1,0,0\n0,1,1\n"
    first, second = command("score m.json - --component-probabilities --json", rows).json["rows"]
    assert (first["component_1"], first["component_2"]) == pytest.approx((0.25, 0.75))
    assert second["component_1"] is None
    assert [c["mean"][0] for c in command("show m.json --json").json["components"]] == [0.25, 0.75]
    parts[0].save("m.json")
    assert "for a mixture" in command("score m.json - --component-probabilities", rows).error


def test_tick_boxes_from_the_refusal_to_a_later_file(command):
    ticks = "id,a,b,c\n1,x,,\n2,,x,x\n3,x,x,\n4,,,x\n5,x,,\n6,,,\n"
    assert "--blank" in command("fit -", ticks).error
    command("fit - --blank no -o m.json --seed 0 --starts 1", ticks)
    assert bd.load("m.json").mean() == pytest.approx([1 / 2, 1 / 3, 1 / 3], abs=1e-3)
    assert command("impute m.json -", "a,b,c\nx,,\n").out == "a,b,c\nx,,\n"
    assert command("show m.json --json --given a=no").json["given"] == {"a": 0}


def test_advice_is_in_words_that_can_be_pasted(command):
    rows = "note,gene,when,b\nu,1 - Yes,5,0\nv,2 - No,6,1\nu,2 - No,8,1\nw,2 - No,8,0\n"
    assert "--columns 2 4" in command("fit -", rows).error
    assert "--ones '1 - Yes'" in command("fit - --columns 2 4 --starts 1", rows).err


def test_fit_finds_the_odds_ratio_of_a_table_of_counts(command):
    rows = "town,ill,count\nnorth,yes,10\nnorth,no,30\nsouth,yes,40\nsouth,no,20\n"
    facts = command("fit - --covariates town -o m.json --json --seed 0", rows).json
    assert facts["terms"] == ["town=south"]
    assert facts["coefficients"] == [[pytest.approx(math.log(6), abs=1e-3)]]
    woolf = math.sqrt(1 / 10 + 1 / 30 + 1 / 40 + 1 / 20)
    assert facts["standard_errors"] == [[pytest.approx(woolf, rel=1e-3)]]
    assert bd.load("m.json").at({"town": "south"}).mean() == pytest.approx([2 / 3], abs=1e-3)


def test_the_prior_keeps_an_unseen_state_possible(command):
    rows = "a,b,count\n0,0,90\n1,0,5\n0,1,5\n"
    assert "--prior auto" in command("fit - --seed 0", rows).err
    assert "warning" not in command("fit - --seed 0 --prior auto -o m.json", rows).err
    assert bd.load("m.json").logpmf([1, 1]) > -8


def test_codes_and_tick_boxes_as_covariates(command):
    # The odds of ill are 1/2, times 4 at site 2, and times 2 where the box is ticked.
    rows = [
        f"{ill},{site},{box},{10 * odds * (2 if box else 1) if ill else 20}"
        for site, odds in ((1, 1), (2, 4), (3, 1))
        for box in ("", "x")
        for ill in (0, 1)
    ]
    data = "\n".join(["ill,site,box,count", *rows])
    line = "fit - --method independent --blank no -o m.json --json --covariates box"
    assert "--categories site" in command(f"{line} site", data).err
    facts = command(f"{line} --categories site", data).json
    assert facts["terms"] == ["box=x", "site=2", "site=3"]
    assert np.exp(facts["coefficients"]).ravel() == pytest.approx([2, 4, 1], rel=1e-4)
    at = command("show m.json --json --given site=2 box=").json
    assert at["mean"] == pytest.approx([2 / 3], rel=1e-4)


def test_json_says_what_the_data_leave_open(command):
    facts = command("fit - --json --starts 1", "a,b,count\n0,,50\n1,,50\n,0,50\n,1,50").json
    assert "never seen together" in facts["undetermined"][0]
