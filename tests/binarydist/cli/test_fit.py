import math
import os
import sys
from pathlib import Path

import numpy as np
import pytest

import binarydist as bd
from binarydist.fitting import candidate

COUNTS = "sex,smoker,count\nF,no,30\nF,yes,10\nM,no,20\nM,yes,40\n"
QUICK = "--starts 1 --method smooth"


def test_fit_saves_the_frequencies_with_their_labels(command):
    outcome = command(f"fit data.csv --output model.json --seed 1 {QUICK}", data=COUNTS)
    model = bd.load("model.json")
    assert outcome.code == 0
    assert model.table() == pytest.approx([0.3, 0.1, 0.2, 0.4], abs=1e-4)
    assert model.codings == {"sex": ("F", "M"), "smoker": ("no", "yes")}
    assert "100 rows of 2 variables" in outcome.out
    assert "'F' is 0 and 'M' is 1" in outcome.err


def test_the_reported_seed_repeats_the_fit(command):
    report = command(f"fit data.csv -o first.json --json {QUICK}", data=COUNTS).json
    command(f"fit data.csv -o second.json --seed {report['seed']} {QUICK}")
    assert Path("first.json").read_bytes() == Path("second.json").read_bytes()
    best = sum(n * math.log(n / 100) for n in (30, 10, 20, 40))
    assert report["log_likelihood"] == pytest.approx(best, abs=1e-3)


def test_a_mixture_goes_down_a_pipe(command):
    fitted = command("fit - -o - --components 2 --starts 1 --max-iterations 20 --seed 0", COUNTS)
    assert "A mixture of 2 components" in fitted.err
    assert len(command("show - --json", fitted.out).json["components"]) == 2


def test_held_out_rows_come_from_a_file_with_their_counts(command):
    held = "smoker,sex,count\nyes,M,99\nyes,F,1\n"
    line = "fit data.csv --components 2 --validation held.csv --starts 1 --seed 0 --json"
    # The data give these rows 0.4 and 0.1, so without the counts the mean would be log 0.2.
    assert command(line, data=COUNTS, held=held).json["held_out"]["2"] > math.log(0.3)


def test_ctrl_c_saves_the_best_model_so_far(command, monkeypatch):
    minimize = candidate.minimize

    def interrupted(*arguments, **options):
        minimize(*arguments, **options)
        raise KeyboardInterrupt

    monkeypatch.setattr(candidate, "minimize", interrupted)
    outcome = command(f"fit data.csv -o model.json --seed 0 --json {QUICK}", data=COUNTS)
    assert (outcome.code, outcome.json["interrupted"]) == (130, True)
    assert bd.load("model.json").mean() == pytest.approx([0.6, 0.5], abs=0.01)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-o nowhere/model.json", "cannot write nowhere/model.json"),
        ("-o .", "it is a folder"),
        ("-o ./data.csv", "this command's input"),
        ("-o link.csv", "this command's input"),
        ("-o both.png --plot both.png", "two results"),
        ("--plot plot.doc", ".png, .pdf or .svg"),
        ("--plot nowhere/plot.png", "cannot write"),
        ("--components 0", "--components: expected"),
        ("--seed -1", "--seed: expected"),
        ("--validation 0.2", "add --components"),
    ],
)
def test_refusals_come_before_the_work(command, monkeypatch, options, cause):
    monkeypatch.delattr("binarydist.fitting.fit")
    Path("data.csv").write_text(COUNTS)
    os.link("data.csv", "link.csv")
    assert cause in command(f"fit data.csv {options}").error
    assert Path("data.csv").read_text() == COUNTS


def test_a_missing_extra_says_how_to_install_it(command, monkeypatch):
    monkeypatch.delitem(sys.modules, "binarydist.plots", raising=False)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert 'pip install ".[plot]"' in command("fit data.csv --plot a.png", data=COUNTS).error


def test_an_error_names_the_flags_that_settle_it(command):
    data = "a,b,age\n0,1,31\n1,9,45\n1,0,27\n0,0,50\n1,1,18\n"
    assert "--missing, --weights and --ignore-columns" in command("fit data.csv", data=data).error
    line = f"fit data.csv -o model.json --missing 9 --ignore-columns age --ones a=0 {QUICK}"
    assert command(line).code == 0
    np.testing.assert_allclose(bd.load("model.json").mean()[0], 0.4, atol=1e-3)
