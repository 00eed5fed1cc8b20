import csv

import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_array_equal

from binarydist.errors import InputError
from binarydist.files import read_table, write_table

NAMES = ("=1+1", "+a", "-b", "@c", "\t=d", " =e", "'=f", "'g", "h;=i", 'j,"k"', "l\nm", "θ̄")


@pytest.mark.parametrize("filename", ["out.csv", "out.csv.gz"])
def test_names_labels_and_values_come_back(tmp_path, filename):
    values = np.array([[0.0], [1.0], [nan]]).repeat(len(NAMES), axis=1)
    codings = {"+a": ("=no", "=yes"), "-b": ("-1", "1")}
    write_table(tmp_path / filename, dict(zip(NAMES, values.T, strict=True)), codings=codings)
    table = read_table(tmp_path / filename)
    assert table.names == NAMES
    assert codings.items() <= table.codings.items()
    assert_array_equal(table.values, values)


def test_no_cell_starts_a_formula(tmp_path):
    columns = {name: [name] for name in NAMES}
    write_table(tmp_path / "out.csv", columns)
    with open(tmp_path / "out.csv", encoding="utf-8", newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert len(cells) == 2 * len(NAMES)
    assert not any(cell.lstrip(" ")[0] in "=+-@\t\r" for cell in cells)


def test_numbers_keep_every_digit(capsys):
    write_table("-", {"id": ["a", "b"], "log": [-1 / 3, -np.inf], "flag": [True, False]})
    assert capsys.readouterr().out == "id,log,flag\na,-0.3333333333333333,1\nb,-inf,0\n"


@pytest.mark.parametrize(
    ("columns", "message"), [({"a": [0.5]}, "not 0.5"), ({"a": [1], "b": []}, "one length")]
)
def test_a_failure_leaves_the_old_file(saved, columns, message):
    path = saved("old")
    with pytest.raises(InputError, match=message):
        write_table(path, columns, codings={"a": ("n", "y")})
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]
