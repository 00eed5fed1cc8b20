import gzip
import inspect
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import binarydist as bd
from binarydist.cli import options, rows
from binarydist.numeric.distribution import trusted
from binarydist.numeric.validity.verdict import UNKNOWN

NAMES = ("fit", "show", "score", "impute", "sample", "validate")
AGREEING = [[0.5, 0.25], [-0.5, 0.5]]  # the table 3/8, 1/8, 1/8, 3/8
COPIES = [[0.5, 0.5], [-0.5, 0.5]]


def save(sigma=AGREEING, **codings):
    codings = codings or {"sex": ("F", "M"), "smoker": ("n", "y")}
    model = bd.GrassmannBinary(sigma, list(codings))
    model.codings = codings
    model.save("model.json")
    return model


def test_help_has_examples_and_loads_no_numpy():
    script = f"""
import contextlib, sys
from binarydist.cli import main
for name in {NAMES}:
    with contextlib.suppress(SystemExit):
        main([name, "--help"])
sys.exit("numpy" in sys.modules)"""
    text = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert all(f"examples:\n  binarydist {name} " in text for name in NAMES)


@pytest.mark.parametrize("name", ["fit", "show", "score", "impute"])
def test_every_option_of_the_reader_has_a_flag(command, name):
    usage = command(f"{name} --help").out
    from_the_model = {"like"} if name == "fit" else {"like", "covariates", "categories"}
    for option in set(inspect.signature(bd.read_table).parameters) - {"path", *from_the_model}:
        flag = f"--{option.replace('_', '-')}"
        assert options.with_flags(f"see the option {option}") == f"see the option {flag}"
        assert f"{flag} " in usage


def test_score_matches_by_name_and_keeps_the_other_columns(command):
    save()
    data = "id;Smoker;log_probability;sex\n007;y;=1+1;M\n008;y;;F\n009;?;x;F\n"
    lines = command("score model.json -", data).out.splitlines()
    kept, logs = zip(*(line.rsplit(",", 1) for line in lines), strict=True)
    assert kept == ("id,log_probability,sex,smoker", "007,'=1+1,M,y", "008,,F,y", "009,x,F,NA")
    assert logs[0] == "log_probability_"
    assert np.exp(np.array(logs[1:], float)) == pytest.approx([3 / 8, 1 / 8, 1 / 2])


def test_the_lowest_rows_keep_their_numbers_and_the_total_its_counts(command):
    save()
    data = "sex,smoker,count\nM,y,5\nF,y,2\nF,?,1\n"
    report = command("score model.json data.csv --lowest 2 --json", data=data).json
    assert [(row["row"], row["sex"]) for row in report["rows"]] == [(2, 0), (1, 1)]
    assert report["log_likelihood"] == pytest.approx(math.log((3 / 8) ** 5 / 8**2 / 2))


def test_an_impossible_row_does_not_lose_the_others(command):
    save([[0.5, 0.5, 0], [-0.5, 0.5, 0], [0, 0, 0.9]], a=("0", "1"), b=("0", "1"), c=("0", "1"))
    data = "a,b,c\n1,?,1\n1,0,?\n?,0,?\n"
    scored = command("score model.json data.csv --json", data=data)
    logs = [row["log_probability"] for row in scored.json["rows"]]
    assert logs == [pytest.approx(math.log(0.45)), None, pytest.approx(math.log(0.5))]
    assert (scored.json["impossible_rows"], scored.json["log_likelihood"]) == ([2], None)
    assert "1,0,NA,-inf" in command("score model.json data.csv").out
    filled = command("impute model.json data.csv")
    assert (filled.code, filled.out) == (0, "a,b,c\n1,1,1\n1,0,NA\n0,0,1\n")
    assert "warning: the model rules out row 2" in filled.err


@pytest.mark.parametrize(
    ("coding", "data", "filled"),
    [
        (("n", "y"), "Yes,?\nNo,No\n?,Yes", "Yes,Yes\nNo,No\nYes,Yes"),
        (("F", "M"), "1,?\n0,0\n?,1", "1,1\n0,0\n1,1"),
        (("F", "M"), "M,?\n?,F", "M,M\nF,F"),
        (("1", "2"), "1,?\n?,2", "1,1\n2,2"),
        (("-1", "1"), "1,1\n?,-1", "1,1\n-1,-1"),
        (("n", "j"), "n,n\n?,j", "n,n\nj,j"),
    ],
)
def test_impute_writes_the_labels_of_the_file(command, coding, data, filled):
    save(a=coding, b=coding)
    assert command("impute model.json -", f"a,b\n{data}\n").out == f"a,b\n{filled}\n"


def test_impute_gives_probabilities(command):
    save()
    outcome = command("impute model.json - --probabilities", "sex,smoker\nM,?\nF,y\n")
    assert outcome.out == "sex,smoker\n1,0.75\n0,1\n"


def test_impute_does_not_fill_in_values_that_clash(command):
    exactly_one = np.outer([0.4, 0.35, 0.25], np.ones(3))  # each alone is likelier 0
    bd.GrassmannBinary(exactly_one).save("model.json")
    assert command("impute model.json -", "x1,x2,x3\n?,?,?\n").out == "x1,x2,x3\n1,0,0\n"


@pytest.mark.parametrize("n", [0, 3, 7])
def test_sample_streams_the_rows_of_its_seed(command, monkeypatch, n):
    monkeypatch.setattr(rows, "_CELLS_AT_ONCE", 6)
    model = save()
    report = command(f"sample model.json -n {n} --json").json
    expected = model.sample(n, report["seed"]).tolist()
    assert [list(row.values()) for row in report["rows"]] == expected
    command(f"sample model.json -n {n} --seed {report['seed']} -o draws.csv.gz")
    lines = gzip.decompress(Path("draws.csv.gz").read_bytes()).decode().splitlines()
    assert lines == ["sex,smoker", *(f"{'FM'[a]},{'ny'[b]}" for a, b in expected)]


@pytest.mark.parametrize(
    ("coding", "label", "row"),
    [
        (("F", "M"), "m", "M,1"),
        (("F", "M"), "0", "F,0"),
        (("n", "y"), "Yes", "y,1"),
        (("1", "2"), "1", "1,0"),
        (("no", "yes, often"), "yes, often", '"yes, often",1'),
    ],
)
def test_given_takes_labels(command, coding, label, row):
    save(COPIES, a=coding, b=("0", "1"))
    outcome = command(["sample", "model.json", "-n", "5", "--given", f"a={label}"])
    assert outcome.out.splitlines()[1:] == [row] * 5


def test_show_answers_a_conditional_question(command):
    save()
    text = command("show model.json --given sex=M").out
    assert "Given sex=M, which has probability 0.5" in text
    assert "smoker    n  y  0.7500" in text
    assert command("show model.json --marginal smoker --json").json["names"] == ["smoker"]


def test_show_has_null_for_the_correlation_of_a_constant(command):
    save(np.diag([1, 0.5]))
    assert command("show model.json --json").json["corr"] == [[None, None], [None, 1]]


def test_show_saves_the_plots(command):
    save()
    outcome = command("show model.json --plot p.svg --data -", "smoker,sex\ny,M\nn,F\nn,M\n")
    assert outcome.code == 0
    titles = ["Correlation", "Partial correlation", "of the count", "Observed against fitted"]
    assert all(title in Path("p.svg").read_text(encoding="utf-8") for title in titles)


def test_validate_names_a_negative_state(command):
    outcome = command("validate - --json -o model.json", "a;b\n0,5;0,6\n0,6;0,5\n")
    assert (outcome.code, outcome.json["witness"]) == (1, {"a": 0, "b": 0})
    assert outcome.json["probability"] == pytest.approx(-0.11)
    assert not Path("model.json").exists()


def test_validate_saves_a_matrix_and_examines_it_again_once_edited(command):
    assert command("validate - -o model.json", "[[0.5, 0.25], [0.6, 0.5]]").code == 0
    text = Path("model.json").read_text(encoding="utf-8")
    assert command("validate -", text).out == "valid: every state was checked\n"
    edited = text.replace("0.25", "0.6")
    assert "standard input: the file is damaged" in command("validate -", edited).error
    unsealed = "\n".join(line for line in edited.splitlines() if "checksum" not in line)
    outcome = command("validate -", unsealed)
    assert (outcome.code, outcome.out) == (
        1,
        "invalid: the state x1=0, x2=0 has probability -0.11\n",
    )


def test_validate_says_unknown_unless_the_file_knows_better(command, monkeypatch):
    monkeypatch.setattr("binarydist.numeric.distribution.examine", lambda parameter: UNKNOWN)
    assert command("validate -", str(AGREEING)).code == 3
    parts = [trusted(AGREEING), trusted(COPIES, validity=UNKNOWN)]
    bd.Mixture(parts, [0.5, 0.5]).save("m.json")
    assert command("validate m.json").code == 3
    trusted(AGREEING).save("m.json")
    assert command("validate m.json").out.startswith("valid: as recorded")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("score data.csv model.json", "data.csv: this is not a saved model"),
        ("score absent.json data.csv", "absent.json: cannot read"),
        ("score - -", "only one file"),
        ("score model.json -", "standard input: the file is empty"),
        (
            "score model.json data.csv",
            "'X' is neither 'F' nor 'M'; mend it, or see the options --m",
        ),
        ("score model.json data.csv -o model.json", "this command's input"),
        ("impute model.json data.csv -o data.csv", "this command's input"),
        ("sample model.json -o draws.xlsx", "name it .csv"),
        ("sample model.json --given sex=X", "'sex' must be 'F' or 'M', not 'X'"),
        ("sample model.json --given age=1", "unknown variable 'age'"),
        ("sample model.json --given sex", "NAME=VALUE"),
        ("sample model.json --given sex=F sex=M", "repeated"),
        ("sample model.json --given sex=F,smoker=y", "probability 0"),
        ("show model.json --data data.csv", "add --plot"),
        ("validate data.csv", "no line is a row of numbers"),
    ],
)
def test_bad_input_gets_one_line(command, line, cause):
    save(COPIES)
    assert cause in command(line, data="sex,smoker\nF,n\nX,y\nM,y\n").error
