from fractions import Fraction

import pytest
from numpy import nan
from numpy.testing import assert_array_equal

from binarydist.errors import InputError
from binarydist.files import read_matrix, read_table

openpyxl = pytest.importorskip("openpyxl")


@pytest.fixture
def workbook(tmp_path):
    def save(**sheets):
        book = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def test_a_sheet_reads_as_its_csv_would(workbook):
    rows = [["Survey"], [], [None, "a", "b"], [None, True, "yes"], [None, 0], [None, 1.0, "No"]]
    table = read_table(workbook(data=rows))
    assert table.names == ("a", "b")
    assert_array_equal(table.values, [[1, 1], [0, nan], [1, 0]])


def test_a_matrix_keeps_its_decimals(workbook):
    matrix = read_matrix(workbook(sigma=[["a", "b"], [0.85, 0], ["1/3", 1e-7]]))
    assert matrix.entries == ((Fraction(85, 100), 0), (Fraction(1, 3), Fraction(1, 10**7)))


def test_one_of_several_sheets_must_be_chosen(workbook):
    path = workbook(first=[[0, 1]], second=[[1, 1]])
    with pytest.raises(InputError, match=r"'first', 'second'.* option sheet"):
        read_table(path)
    assert_array_equal(read_table(path, sheet="second"), [[1, 1]])


def test_a_sheet_of_notes_is_passed_over(workbook):
    table = read_table(workbook(about=[["Collected in May"]], data=[[1, 0]]))
    assert_array_equal(table, [[1, 0]])
    assert "only 'data' holds a table" in table.notes[0]


def test_a_formula_with_no_result_is_not_a_missing_value(workbook):
    with pytest.raises(InputError, match="cell B2"):
        read_table(workbook(data=[["a", "b"], [1, "=1-A2"]]))


def test_a_damaged_workbook(workbook, saved):
    with pytest.raises(InputError, match="damaged"):
        read_table(saved(workbook(data=[[0, 1]]).read_bytes()[:500]))


def test_a_merged_cell_counts_in_each_place_that_it_covers(workbook):
    rows = [["Survey"], ["a", "b", "c"], [1, 0, 1], [None, 1], [0, 0, 1], [None, 1, 0]]
    book = openpyxl.load_workbook(path := workbook(data=rows))
    for area in ("A1:C1", "A3:A4", "B4:C4", "A5:A6"):
        book["data"].merge_cells(area)
    book.save(path)
    table = read_table(path)
    assert_array_equal(table, [[1, 0, 1], [1, 1, 1], [0, 0, 1], [0, 1, 0]])
    assert "A3:A4" in table.notes[-1]


def test_an_escaped_line_break_is_no_part_of_a_name(workbook):
    table = read_table(workbook(data=[["a_x000D_", "b_x000D_\nc"], [0, 1], [1, 0]]))
    assert table.names == ("a", "b\nc")
