import gzip
import io
import json
import sys
from fractions import Fraction

import numpy as np
import pytest

from binarydist.errors import InputError, TooLargeError
from binarydist.files import read_matrix

SIGMA = ((Fraction(85, 100), Fraction(-34, 100)), (Fraction(1, 1000), Fraction(1, 2)))
FLOATS = np.array(SIGMA, dtype=float)


@pytest.fixture
def read(saved):
    return lambda content, **options: read_matrix(saved(content), **options)


@pytest.mark.parametrize(
    "content",
    [
        "0.85,-0.34\n0.001,0.5",
        "0.85, −0.34,\r\n\r\n1e-3, 1/2,\r\n",
        "  .85   -.34\n 1E-03\t+0.5 \n",
        "0,85;-0,34\n0,001;0,5\n;\n",
        "0,85 -0,34\n0,001 0,5",
        "0,85\t-0,34\r0,001\t0,5",
        '"0,85","-0,34"\n"0,001","0,5"',
        "sep=;\n0.85;-0.34\n0.001;0.5",
        "```csv\n0.85,-0.34\n0.001,0.5\n```\n",
        "# a comment\n0.85 -0.34  # another\n# and so on\n0.001 0.5",
        ",,\n,0.85,-0.34\n,0.001,0.5",
        "Sigma\n\n0.85,-0.34\n0.001,0.5",
        "[draft] Sigma of 2021 here\n0.85 -0.34\n0.001 0.5",
        ",0,1\n0,0.85,-0.34\n1,0.001,0.5",
        "0,1\n0.85,-0.34\n0.001,0.5",
        "[0.85, -0.34]\n[0.001, 0.5]",
        "[0.85 -0.34; 0.001 0.5];",
        "{{0.85, -0.34}, {1/1000, 1/2}}",
        "sigma = np.array([\n  [0.85, -0.34],\n  [0.001, 0.5],\n])",
        "[[0.85\n  -0.34]\n [0.001\n  0.5]]",
        "Matrix([[17/20, -17/50], [1/1000, 1/2]])",
        r"\begin{bmatrix} 0.85 & -0.34 \\ 0.001 & \frac{1}{2} \end{bmatrix}",
        str(FLOATS),
        repr(FLOATS),
        repr(FLOATS.astype(np.float32)),
        repr([list(row) for row in FLOATS]),
        repr(SIGMA),
        json.dumps(FLOATS.tolist(), indent=2),
        json.dumps({"sigma": FLOATS.tolist()}),
        "0.85,-0.34\n0.001,0.5".encode("utf-16"),
        "0.85,-0.34\n0.001,0.5".encode("utf-16-be"),
        gzip.compress("0.85,-0.34\n0.001,0.5".encode("utf-8-sig"), mtime=0),
    ],
)
def test_every_form_gives_the_entries_as_typed(read, content):
    matrix = read(content)
    assert (matrix.entries, matrix.names) == (SIGMA, None)
    assert np.array_equal(np.asarray(matrix), FLOATS)


@pytest.mark.parametrize(
    "content",
    [
        "a,b\n0.85,-0.34\n0.001,0.5",
        "Title\na;b\n0,85;-0,34\n0,001;0,5",
        ",a,b\na,0.85,-0.34\nb,0.001,0.5",
        ",a,b\nb,0.001,0.5\na,0.85,-0.34",
        ",a,b\n0,0.85,-0.34\n1,0.001,0.5",
        '"a" "b"\n"a" 0.85 -0.34\n"b" 0.001 0.5',
        "a,0.85,-0.34\nb,0.001,0.5",
        "[['a', 'b'], [0.85, -0.34], [0.001, 0.5]]",
        json.dumps({"names": ["a", "b"], "sigma": FLOATS.tolist()}),
    ],
)
def test_names_come_from_the_header_or_the_row_labels(read, content):
    matrix = read(content)
    assert (matrix.entries, matrix.names) == (SIGMA, ("a", "b"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("a,b\n", "no line is a row of numbers"),
        ("1,0,0\n0,1,0", "square, but it is 2 by 3"),
        ("1,0\n0,1\n1,1", "square, but it is 3 by 2"),
        ("1,0\n0", "row 2 .* has 1 entries"),
        ("1,x\n0,1", "row 1, column 2: 'x' is not a number"),
        ("a,b\nnan,0\n0,1", "row 1, column 'a': 'nan' is not"),
        ("1,0\n,1", "row 2, column 1: the entry is blank"),
        ("1,0\n0,1/0", "divides by zero"),
        ("1,0\n0,10²", "not a number"),
        ("1,234;0.5\n0;1", "decimal comma"),
        ("a,a\n1,0\n0,1", "'a' is repeated"),
        ("a,b\nkg,m\n1,0\n0,1", "lines 1 and 2 .* option ignore_lines"),
        ("[[1, 0], [0, 1]", "brackets"),
        ("[[1, 0], [0, 1]] / 2", "outside"),
        ("np.array([[1, 0], [0, 1]]).T", "outside"),
        ('{"lambda": [[1]]}', '"sigma"'),
        ('1,"0\n0,1', "line 1 .* quotation mark"),
        (b"\x93NUMPY", "NumPy file"),
        (b"\x00\x01\x02\xff", "neither text"),
        (b"\x1f\x8b\x08", "damaged"),
    ],
)
def test_faults_are_named(read, content, message):
    with pytest.raises(InputError, match=f"input.txt: .*{message}"):
        read(content)


@pytest.mark.parametrize("entry", ["1e999999999", "1e-999999999", "1/1e99999999", "1" * 5000])
def test_huge_numbers_are_refused(read, entry):
    with pytest.raises(TooLargeError, match="limit"):
        read(f"{entry},0\n0,1")


def test_decisions_are_noted(read):
    assert read("0.5").notes == ()
    assert read("Title\n0,5;0\n0;1").notes == (
        "skipped line 1 above the matrix",
        "the comma in numbers such as 0,5 was read as a decimal comma",
    )


def test_options_settle_what_the_file_leaves_open(read):
    assert read("a,b\nkg,m\n1,0\n0,1", ignore_lines=[2]).names == ("a", "b")
    assert read("0,5", separator="semicolon").entries == ((Fraction(1, 2),),)


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"1/3")))
    assert read_matrix("-").entries == ((Fraction(1, 3),),)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match="nowhere: cannot read"):
        read_matrix(tmp_path / "nowhere")


def test_a_bad_entry_in_the_first_labelled_row_is_named(saved):
    with pytest.raises(InputError, match="row 1, column 'a': 'NaN'"):
        read_matrix(saved(",a,b\na,NaN,0.1\nb,-0.2,0.6\n"))
