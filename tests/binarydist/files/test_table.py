import bz2
import gzip
import io
import lzma
import random
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_array_equal

from binarydist.errors import BinaryDistError, InputError, InputTypeError
from binarydist.files import read_matrix, read_table
from binarydist.numeric import GrassmannBinary

CLEAN = "a,b,c\n1,0,1\n0,1,\n1,1,0\n0,0,1\n"
VALUES = [[1, 0, 1], [0, 1, nan], [1, 1, 0], [0, 0, 1]]
ROWS = CLEAN.partition("\n")[2]


@pytest.fixture
def read(saved):
    return lambda content, **options: read_table(saved(content), **options)


def with_column(cells, text=CLEAN):
    return "\n".join(f"{cell},{row}" for cell, row in zip(cells, text.split(), strict=True))


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *[CLEAN.replace(",", mark) for mark in (";", "\t", "|", ", ", " ; ")],
        *[CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", "\n  \n")],
        *[CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32")],
        *[CLEAN.replace(",\n", f",{mark}\n") for mark in ("NA", "?", "nan", "N/A", '""')],
        *[CLEAN.replace("0", no).replace("1", yes) for no, yes in ("nY", ("No", "YES"), "０１")],
        CLEAN.replace("0", "FALSE").replace("1", "true"),
        CLEAN.replace(",", ";").replace("0", "0,0").replace("1", "1,00"),
        CLEAN.replace("1", "1.0e+00"),
        "  a  b  c\n  1  0  1\n  0  1 NA\n  1  1  0\n  0  0  1",
        '"a","b","c"\n"1","0","1"\n"0","1",""\n"yes","1","0"\n"n","0","1"',
        f"sep=,\n{CLEAN}",
        f"# {CLEAN}",
        gzip.compress(CLEAN.encode(), mtime=0),
        bz2.compress(CLEAN.encode(), 1),
        lzma.compress(CLEAN.encode()),
    ],
)
def test_spellings_that_need_no_decision(read, content):
    table = read(content)
    assert_array_equal(np.asarray(table), VALUES)
    assert (table.names, table.weights, table.notes) == (("a", "b", "c"), None, ())


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (f"Survey\n{CLEAN}", "skipped line 1 above"),
        (f"Survey,,\n,,\n{CLEAN}", "skipped line 1 above"),
        (f"Survey, wave 2\nYear,2024\n\n{CLEAN}", "skipped lines 1, 2 above"),
        (f"Symptoms,,Signs\n{CLEAN}", "skipped line 1 above"),
        (f"{CLEAN},,\n,,\n", "empty lines 6, 7: skipped"),
        (f"{CLEAN}Total,2,2\n", "skipped line 6, a summary"),
        (CLEAN.replace("\n", ",\n"), "blank column 4"),
        (with_column([""] * 5), "blank column 1"),
        (with_column(["", 0, 1, 2, 3]), "column 1 is an index"),
        (with_column(["PatientID", 17, 4, 9, 2]), "column 'PatientID' is an index"),
        (with_column(["name", "Ann", "Bo", "Cy", "Di"]), "column 'name' is an index"),
        ('"a" "b" "c"\n"1" 1 0 1\n"2" 0 1 NA\n"3" 1 1 0\n"4" 0 0 1', "column 1 is an index"),
        (CLEAN.replace("1", "2").replace("0", "1"), "'1' is 0 and '2' is 1"),
        (CLEAN.replace("1", "+1").replace("0", "-1"), "'-1' is 0 and '+1' is 1"),
        (CLEAN.replace("0", "nein").replace("1", "ja"), "'nein' is 0 and 'ja' is 1"),
        (CLEAN.replace("0", "disagree").replace("1", "agree"), "'disagree' is 0"),
        (CLEAN.replace("0", "F").replace("1", "M"), "columns 'a', 'b', 'c': 'F' is 0"),
    ],
)
def test_decisions_are_noted(read, content, note):
    table = read(content)
    assert_array_equal(table.values, VALUES)
    assert table.names == ("a", "b", "c")
    assert note in repr(table)


@pytest.mark.parametrize(
    "content",
    [
        ROWS,
        f"Survey\n{ROWS}",
        f"Survey,,\n{ROWS}",
        with_column([1, 2, 3, 4], ROWS),
        ROWS.replace("0", "n").replace("1", "y"),
        ROWS.replace("0", "democrat").replace("1", "republican"),
        ROWS.replace("1", "2").replace("0", "1"),
    ],
)
def test_no_header(read, content):
    table = read(content)
    assert_array_equal(table.values, VALUES)
    assert table.names == ("x1", "x2", "x3")


@pytest.mark.parametrize("names", ["y,x1,x2", "n,t,f", "0,1,2", "1,2,3", "2019,2020,2021"])
@pytest.mark.parametrize("labels", ["01", "ny"])
def test_a_header_that_looks_like_values(read, names, labels):
    table = read(f"{names}\n{ROWS.translate(str.maketrans('01', labels))}")
    assert_array_equal(table.values, VALUES)
    assert ",".join(table.names) == names


@pytest.mark.parametrize("row", [",,", "NA,NA,NA", "?,,?"])
@pytest.mark.parametrize("position", range(5))
@pytest.mark.parametrize("header", [[], ["a,b,c"]])
def test_a_row_with_every_value_missing_is_data(read, row, position, header):
    rows = ROWS.split()
    rows.insert(position, row)
    assert_array_equal(read("\n".join(header + rows)), np.insert(VALUES, position, nan, axis=0))


def test_empty_rows_can_be_kept_or_skipped(read):
    text = "a,b\n1,0\n,\n0,1\n,\n,\n"
    assert [len(read(text, empty_rows=choice)) for choice in (None, "keep", "skip")] == [3, 5, 2]


def test_an_empty_row_among_counted_ones_is_no_observation(read):
    table = read("a,count\n1,3\n,\n,4\n0,5")
    assert_array_equal(table.weights, [3, 4, 5])
    assert "skipped the empty rows" in table.notes[0]


def test_a_single_column(read):
    assert_array_equal(read("has cough\n1\n\n0\n\n"), [[1], [nan], [0]])
    assert_array_equal(read("state\nnot sick\nsick\nsick\nnot sick"), [[0], [1], [1], [0]])


def test_counts_are_weights(read):
    table = read(with_column(["Freq", 3, 0, 12, 1]))
    assert_array_equal(table.values, VALUES)
    assert_array_equal(table.weights, [3, 0, 12, 1])
    assert table.other_columns == {"Freq": ("3", "0", "12", "1")}
    assert "column 'Freq' holds counts" in table.notes[0]
    assert_array_equal(read("a;w\n1;0,5\n0;2", weights="w").weights, [0.5, 2])
    assert_array_equal(read("7 1 0\n9 0 1", weights=1).weights, [7, 9])


def test_a_constant_column_takes_the_coding_of_the_others(read):
    assert_array_equal(read("a,b,c\n1,1,2\n2,1,2"), [[0, 0, 1], [1, 0, 1]])
    assert_array_equal(read("a,b,c\n0,1,0\n1,1,0"), [[0, 1, 0], [1, 1, 0]])


def test_the_mapping_does_not_depend_on_the_order_of_rows(read):
    assert read("a\nm\nf\nf").codings == read("a\nf\nm\nm").codings == {"a": ("f", "m")}


@pytest.mark.parametrize(
    ("content", "message", "options", "values"),
    [
        ("a\n0\n1\n9\n1", r"'a', row 3 \(line 4\): '9'.* missing", {"missing": 9}, "01?1"),
        ("a,b\n0,0\n1,2\n1,0", "'2' does not go.* ones", {"ones": "b=2"}, "00 11 10"),
        ("a,b\n0,1\n1,-\n1,1", "'-' does not go.* missing", {"missing": "-"}, "01 1? 11"),
        ("a,b\n0,#REF!\n1,x", "error.* missing", {"missing": "#REF!"}, "0? 11"),
        ("a,b\n0,x\n1,y\n1,z", "'z'.* ignore_columns", {"ignore_columns": "b"}, "011"),
        ("a,b\n0,2024\n1,2024", "only '2024'.* ones", {"ones": "2024"}, "01 11"),
        ("a,b\nkg,m\n0,1\n1,0", "lines 1 and 2.* ignore_lines", {"ignore_lines": 2}, "01 10"),
        ("a,b\n0,1\n1,0\nThe end", "line 4.* ignore_lines", {"ignore_lines": [4]}, "01 10"),
        ("m,d\nf,r\nf,r", "header or data.* header", {"header": False}, "10 01 01"),
        ("m,d\nf,r\nf,r", "header or data.* header", {"header": True}, "01 01"),
        ("a,count\n1,1.234\n0,2", "thousands.* weights", {"weights": "count"}, "10"),
        ("a,w\n1,5\n0,2\n1,7", "third value.* weights", {"weights": "w"}, "101"),
        ("кашель\n1\n0".encode("cp1251"), "option encoding", {"encoding": "cp1251"}, "10"),
    ],
)
def test_an_error_names_the_option_that_settles_it(read, content, message, options, values):
    with pytest.raises(InputError, match=message):
        read(content)
    expected = [nan if bit == "?" else int(bit) for bit in values.replace(" ", "")]
    assert_array_equal(read(content, **options).values.ravel(), expected)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("a,b\n", "no rows"),
        ("a,b\n1,0\n1\n0,1", "line 3.* 1 cells"),
        ("a,b\n1,0\n1,0,1\n0,1", "line 3.* 3 cells"),
        ("1,0\n1,0,1\n0,1,1\n0,0,1", "line 1.* 2 cells"),
        ("a,b,c\n1,0\n0,1", "3 names for 2"),
        ("a,b\n1,0,1\n0,1,1\n0,0,0", "2 names"),
        ("a,a\n1,0\n0,1", "'a' is repeated"),
        ("a,b\n0,1\n1,0\n2,1", r"'a', row 3 \(line 4\): '2'"),
        ("2,1\n0,0\n1,1\n0,1", r"column 1, row 1 \(line 1\): '2'"),
        ("a,b\n1,0\n2,1\n3,1", "'a', row 3.*'3'"),
        ("a,b\nred,1\ngreen,0\nblue,1", "'a', row 3.*'blue'"),
        ("a,b\n1,0\na,b\n0,1", "row 2.*'a'"),
        ("a,count\n1,-3\n0,1", "'-3' is not a weight"),
        ("a,count\n1,3\n0,1\n,4", "line 4 holds only the total"),
        ("a,count\n1,\n0,1", "weight is missing"),
        ('a,b\n"1,0\n0,1\n1,1', "quotation mark"),
    ],
)
def test_faults_are_named(read, content, message):
    with pytest.raises(InputError, match=f"input.txt: .*{message}"):
        read(content)


@pytest.mark.parametrize(
    "options",
    [
        *[{"header": 0}, {"like": ["a"]}, {"empty_rows": "drop"}, {"separator": "::"}],
        *[{"encoding": "elvish"}, {"weights": "d"}, {"ones": "maybe"}, {"ignore_lines": [0]}],
    ],
)
def test_bad_options_are_named(read, options):
    with pytest.raises((InputError, InputTypeError), match=next(iter(options))):
        read(CLEAN, **options)


def test_ones_turns_a_coding_round(read):
    table = read("a,b,c\n1,1,0\n2,2,1\n1,2,1", ones="a=1")
    assert table.codings == {"a": ("2", "1"), "b": ("1", "2"), "c": ("0", "1")}
    assert_array_equal(table.values[:, 0], [1, 0, 1])


def test_a_western_code_page_is_read_and_noted(read):
    table = read("Größe,fièvre\n1,0\n0,1".encode("cp1252"))
    assert table.names == ("Größe", "fièvre")
    assert "cp1252" in table.notes[0]


MODEL = SimpleNamespace(names=("sex", "ill"), codings={"sex": ("m", "f"), "ill": ("1", "2")})


@pytest.mark.parametrize(
    "content",
    ["sex,ill\nf,1", "ILL,age,Sex\n1,54,F", "Title\nill,sex\n1,f", "f,1", "sex,ill\n1,1"],
)
def test_a_file_is_read_by_a_models_names_and_codings(read, content):
    table = read(content, like=MODEL)
    assert_array_equal(table.values, [[1, 0]])
    own = {"sex": ("0", "1")} if content == "sex,ill\n1,1" else {}
    assert (table.names, table.codings) == (MODEL.names, MODEL.codings | own)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("sex,age\nf,1\nm,2", "lacks the model's column 'ill'"),
        ("sex,ill\nf,0\nm,1", "'0' is neither '1' nor '2'"),
        ("sex,ill,ill\nf,1,2", "'ill' is repeated"),
        ("f,1,1\nm,1,2", "2 variables and the file 3"),
    ],
)
def test_a_file_that_does_not_suit_the_model(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, like=MODEL)


def test_a_model_matches_a_table_by_name(read):
    model = GrassmannBinary(np.diag([0.5, 0.25]), names=["b", "a"])
    assert model.pmf(read("a,b\n1,0\n0,")) == pytest.approx([0.125, 0.75])


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(CLEAN.encode()))))
    assert_array_equal(read_table("-"), VALUES)


def test_random_tables_lose_no_row_and_no_value(read):
    rng = np.random.default_rng(0)
    for _ in range(300):
        n, p = rng.integers(1, 7), rng.integers(1, 5)
        values = rng.choice([0, 1, nan], (n, p), p=[0.45, 0.45, 0.1])
        values[rng.integers(n), rng.integers(p)] = 1  # or nothing would tell a header from data
        labels = rng.choice(["0 1", "n y", "No Yes", "FALSE TRUE", "0.0 1.0"]).split()
        rows = [["NA" if np.isnan(x) else labels[int(x)] for x in row] for row in values]
        header = [[f"q{j}" for j in range(p)]] * int(rng.integers(2))
        text = "\n".join(map(str(rng.choice(list(",;\t "))).join, header + rows))
        assert_array_equal(read(text), values, err_msg=text, strict=True)


@pytest.mark.parametrize("reader", [read_table, read_matrix])
def test_any_text_is_read_or_refused_clearly(saved, reader):
    rng = random.Random(0)
    pieces = [*'01,,,\n\n\n; \t"[]#2-a?', "0,1", "1,0\n", "id", "count", "total", "1e9", "yes"]
    refused = 0
    for _ in range(1000):
        try:
            reader(saved("".join(rng.choices(pieces, k=rng.randrange(14)))))
        except BinaryDistError:
            refused += 1
    assert 0 < refused < 1000


def test_a_numeric_mark_is_missing_however_it_is_spelled(read):
    table = read("a,b\n1,9\n0,1\n1,9.0\n0,1\n1,09\n", missing=9)
    np.testing.assert_array_equal(table["b"], [np.nan, 1, np.nan, 1, np.nan])
