"""Tables as forms, survey programs and laboratories write them. `/` stands for a new line."""

import numpy as np
import pandas as pd
import pytest
from numpy import nan
from numpy.testing import assert_allclose, assert_array_equal

import binarydist as bd
from binarydist.errors import InputError

TICKS = "id,a,b,c / 1,1,, / 2,,1,1 / 3,1,1, / 4,,,1 / 5,1,, / 6,,,"
TICKED = [[1, 0, 0], [0, 1, 1], [1, 1, 0], [0, 0, 1], [1, 0, 0], [0, 0, 0]]


def model_with(**codings):
    model = bd.GrassmannBinary(np.eye(len(codings)) / 2, list(codings))
    model.codings = codings
    return model


@pytest.mark.parametrize(
    "text",
    [
        TICKS,
        *(TICKS.replace(",1", f",{mark}") for mark in ("x", "✓", "Yes", "Selected", "3")),
        "a,b,c / x,, / ,X,✓ / ✓,x, / ,,x / x,, / ,,",
        "a,b,c / a,, / ,b,c / a,b, / ,,c / a,, / ,,",
    ],
)
def test_tick_boxes_are_read_only_when_the_user_says_what_a_blank_means(read, text):
    with pytest.raises(InputError, match="option blank"):
        read(text)
    table = read(text, blank="no")
    assert table.names == ("a", "b", "c")
    assert_array_equal(table, TICKED)


def test_blanks_may_be_gaps_after_all(read):
    assert_array_equal(read(TICKS, blank="missing"), np.where(TICKED, 1, nan))


def test_tick_boxes_beside_other_questions(read):
    text = "sex,ill,q_a,q_b / F,yes,x, / M,,,x / ,no,,NA / F,no,x,"
    with pytest.raises(InputError, match=r"'q_a', 'q_b'.*option blank"):
        read(text)
    expected = np.array([[0, 1, 1, 0], [1, nan, 0, 1], [nan, 0, 0, nan], [0, 0, 1, 0]])
    assert_array_equal(read(text, blank="q_*=no"), expected)
    expected[1, 1] = 0
    assert_array_equal(read(text, blank="no"), expected)


def test_one_gap_in_a_constant_column_is_only_noted(read):
    table = read("a,b / 1,0 / ,1 / 1,1")
    assert_array_equal(table["a"], [1, nan, 1])
    assert "option blank" in table.notes[0]


def test_a_later_file_follows_the_model(read, tmp_path):
    model_with(**read(TICKS, blank="no").codings).save(tmp_path / "model.json")
    ticked, later = bd.load(tmp_path / "model.json"), "c,b,a / ,x,0 / 1,,NA"
    assert_array_equal(read(later, like=ticked), [[0, 1, 0], [nan, 0, 1]])
    assert_array_equal(read(later, like=ticked.flip("c"))["c"], [1, 0])
    assert_array_equal(read(later, like=ticked, blank="missing")["c"], [nan, 1])
    plain = model_with(a=("0", "1"), b=("0", "1"), c=("0", "1"))
    assert_array_equal(read(TICKS, like=plain), np.where(TICKED, 1, nan))
    assert_allclose(plain.pmf(read(TICKS, like=plain, blank="no")), 1 / 8)


def test_written_tick_boxes_read_back(tmp_path):
    model, rows = model_with(a=("", "x"), b=("", "x")), [[1, 0], [nan, 1], [0, 0], [0, 0]]
    columns = dict(zip("ab", np.transpose(rows), strict=True))
    bd.write_table(tmp_path / "out.csv", columns, codings=model.codings)
    assert_array_equal(bd.read_table(tmp_path / "out.csv", like=model), rows)


def test_many_empty_rows_below_tick_boxes_are_in_doubt(read):
    text = "a,b / x, / ,x / x,x" + " / ," * 20
    with pytest.raises(InputError, match=r"last 20 rows.*empty_rows"):
        read(text, blank="no")
    assert len(read(text, blank="no", empty_rows="skip")) == 3


def test_the_first_line_of_a_survey_export_is_its_header(read):
    codes = ",".join(f'"{{""ImportId"":""QID{k}""}}"' for k in (1, 2))
    table = read(f"Q1,Q2 / Do you smoke?,Do you cough? / {codes} / Yes,No / No,No / No,Yes")
    assert table.names == ("Q1", "Q2")
    assert_array_equal(table, [[1, 0], [0, 0], [0, 1]])


@pytest.fixture
def wide():
    rng = np.random.default_rng(0)
    others = {f"m{k}": rng.integers(10, 14, 30) for k in range(16)}
    answers = {f"q-{k}": rng.integers(0, 2, 30) for k in range(1, 9)}
    return pd.DataFrame(others | answers)


def test_one_error_lists_every_column_that_is_not_binary(read, wide):
    with pytest.raises(InputError, match="option columns='17-24'") as refusal:
        read(wide.to_csv(index=False))
    assert all(f"'m{k}'" in str(refusal.value) for k in range(16))


@pytest.mark.parametrize(
    "options",
    [
        *({"columns": words} for words in ("17-24", "q-1:q-8", "Q*", "q-1..24", range(17, 25))),
        {"columns": ["q-1-q-7", "q-8"]},
        {"ignore_columns": "m*"},
    ],
)
def test_columns_by_range_or_pattern(read, wide, options):
    assert_array_equal(read(wide.to_csv(index=False), **options), wide.iloc[:, 16:])


def test_a_pattern_that_matches_nothing_is_refused(wide):
    with pytest.raises(InputError, match=r"option columns.*'z\*'"):
        bd.read_table(wide, columns="z*")


@pytest.mark.parametrize(
    ("event", "other"),
    [("MUT", "WT"), ("Case", "Control"), ("Ever", "Never"), ("✓", "✗"), ("1 - Yes", "2 - No")],
)
def test_the_note_on_a_guessed_coding_says_how_to_turn_it_round(read, event, other):
    text = f"a,b / {event},1 / {other},0 / {other},1"
    table = read(text)
    assert_array_equal(table["a"], [0, 1, 1])
    assert table.notes[0].endswith(f"the option ones={event!r}")
    turned = read(text, ones=event)
    assert_array_equal(turned["a"], [1, 0, 0])
    assert "ones" not in turned.notes[0]


@pytest.mark.parametrize("code", ["9", "99", "-9", "-99", "98", "77"])
@pytest.mark.parametrize("usual", ["0", "1"])
def test_a_code_for_no_answer_is_not_a_second_label(read, code, usual):
    text = f"a,b / {usual},1 / {code},0 / {usual},1 / {code},0 / {usual},0"
    with pytest.raises(InputError, match="option missing"):
        read(text)
    assert_array_equal(np.isnan(read(text, missing=code)["a"]), [0, 1, 0, 1, 0])


def test_a_word_for_no_answer_is_not_a_second_label(read):
    with pytest.raises(InputError, match=r"'Unknown'.*option missing"):
        read("a,b / WT,1 / Unknown,0 / WT,1 / Unknown,1")


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_a_data_frame_reads_as_its_file_would(read, dtype):
    columns = {"ill": ["yes", "No", None, "no"], "sex": ["F", "M", "M", "F"]}
    frame = pd.DataFrame(columns, dtype=dtype).assign(
        hot=pd.array([True, None, False, True]), count=[3, 1, 4, 2]
    )
    table, from_file = bd.read_table(frame), read(frame.to_csv(index=False))
    assert_array_equal(table, [[1, 0, 1], [0, 1, nan], [nan, 1, 0], [0, 0, 1]])
    assert (table.codings, table.notes) == (from_file.codings, from_file.notes)
    assert_array_equal(table.weights, [3, 1, 4, 2])


def test_a_data_frame_keeps_every_row():
    frame = pd.DataFrame([[1, 0], [nan, nan], [0, 1], [nan, nan], [nan, nan]])
    assert_array_equal(bd.read_table(frame), frame)


@pytest.mark.parametrize("first", ["user", "id"])
@pytest.mark.parametrize("items", ["ab", "abcd"])
def test_a_row_for_each_answer_is_refused_with_the_shape_needed(read, first, items):
    rows = [f"u{k},{item},{(k + ord(item)) % 2}" for k in range(6) for item in items]
    with pytest.raises(InputError, match=rf"pair of '{first}' and 'item'.*one row for each obs"):
        read(" / ".join([f"{first},item,answer", *rows]))


@pytest.mark.parametrize(
    "text",
    [
        "milk,bread / beer / bread,eggs,milk / eggs,beer / milk",
        "milk,bread, / beer,, / bread,eggs,milk / eggs,beer, / milk,,",
        "3 17 20 / 17 / 5 3 / 20 5 17 9",
        'id,bought / 1,"milk, bread" / 2,beer / 3,"bread, eggs, milk" / 4,eggs',
    ],
)
def test_lists_of_items_are_refused_with_the_shape_needed(read, text):
    with pytest.raises(InputError, match=r"list the items.*column for each item"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        ",rain,wet / rain,0.5,0.1 / wet,0.2,0.6 / Total,0.7,0.7",
        "rain,0.5,0.1 / wet,0.2,0.6 / Total,0.7,0.7",
        ",rain,wet,Total / rain,0.5,0.1,0.6 / wet,0.2,0.6,0.8 / Total,0.7,0.7,1.4",
    ],
)
def test_a_matrix_with_totals_is_refused_by_that_row(saved, text):
    with pytest.raises(InputError, match="the row 'Total'"):
        bd.read_matrix(saved(text.replace(" / ", "\n")))


def test_a_variable_may_be_called_total(saved):
    assert bd.read_matrix(saved(",a,total\na,0.5,0.1\ntotal,0.2,0.6")).names == ("a", "total")


DRINKS = "Tea,, / ,Coffee,Milk / Tea,Coffee, / ,,Milk / Tea,, / ,,"


def numbered(rows, label="{}"):
    return " / ".join(f"{label.format(k)},{row}" for k, row in enumerate(rows.split(" / "), 101))


@pytest.mark.parametrize(
    "text",
    [
        f"id,Tea,Coffee,Milk / {numbered(DRINKS)}",
        f"name,Tea,Coffee,Milk / {numbered(DRINKS, 'p{}')}",
        f",Tea,Coffee,Milk / {numbered(DRINKS)}",
        f"Drinks,,, / id,Tea,Coffee,Milk / {numbered(DRINKS)}",
        f"Respondent ID,What do you drink?,, / ,Tea,Coffee,Milk / {numbered(DRINKS)}",
        f"id,What do you drink?,, / ,Tea,Coffee,Milk / {numbered(DRINKS)}",
    ],
)
def test_a_header_of_choices_is_no_row_with_every_box_ticked(read, text):
    table = read(text, blank="no")
    assert table.names == ("Tea", "Coffee", "Milk")
    assert_array_equal(table, TICKED)


def test_a_row_with_every_box_ticked_is_no_header(read):
    table = read(f"q1,q2,q3 / Tea,Coffee,Milk / {DRINKS}", blank="no")
    assert table.names == ("q1", "q2", "q3")
    assert_array_equal(table, [[1, 1, 1], *TICKED])


def test_choices_that_recur_are_named_with_their_question(read):
    header = "Respondent ID,Ill?,Drinks,,Foods, / ,Response,Tea,Other,Rice,Other"
    table = read(f"{header} / 7,Yes,Tea,,,Other / 8,No,,Other,Rice, / 9,No,,,,", blank="no")
    assert table.names == ("Ill?", "Tea", "Drinks: Other", "Rice", "Foods: Other")
    assert_array_equal(table, [[1, 1, 0, 0, 1], [0, 0, 1, 1, 0], [0, 0, 0, 0, 0]])


def test_question_texts_are_skipped_without_import_codes(read):
    header = "StartDate,ResponseId,Q1 / Start Date,Response ID,Do you smoke?"
    table = read(f"{header} / 3 May,R_1,Yes / 4 May,R_2,No / 5 May,R_3,No", columns="Q1")
    assert_array_equal(table["Q1"], [1, 0, 0])


@pytest.mark.parametrize("gap", ["NA", "."])
@pytest.mark.parametrize("blank", [None, "no"])
def test_unticked_boxes_written_as_missing_do_not_pass_in_silence(read, gap, blank):
    text = "a,b / 1,_ / _,1 / 1,1 / _,_".replace("_", gap)
    with pytest.raises(InputError, match="unticked boxes"):
        read(text, blank=blank)
    assert np.isnan(read(text, blank="missing")).sum() == 4
    beside = read("a,b / 1,0 / _,1 / _,1 / _,0".replace("_", gap), blank=blank)
    assert any("'a': every value is 1" in note for note in beside.notes)


@pytest.mark.parametrize("label", ["Unchecked", "Not selected", "☐"])
def test_a_box_that_nobody_ticked_is_0(read, label):
    for blank in (None, "no"):
        assert not read(f"a,b / 1,{label} / 0,{label} / 1,{label}", blank=blank)["b"].any()


def test_a_cross_is_no_beside_a_check_and_yes_alone(read):
    table = read("a,b / ✓,✗ / ✗, / ,✗ / ✓,", blank="no")
    assert_array_equal(table, [[1, 1], [0, 0], [0, 1], [1, 0]])


def test_a_code_for_no_answer_is_refused_beside_other_codings_too(read):
    with pytest.raises(InputError, match=r"'9' does not go with '2'.*option missing"):
        read("a,b / 1,2 / 2,2 / 1,9 / 2,2 / 2,9")


def test_commas_separate_columns_unless_a_name_holds_them(read):
    text = 'a,b,"a,b",count / 1,,0,0 / ,1,1,1 / 1,1,1,1'
    assert read(text, columns="a,b").names == ("a,b",)
    assert read(text, columns="b, a,count", blank="b,a=no").names == ("b", "a", "count")


@pytest.mark.parametrize("source", [np.eye(2), pd.Series([0, 1])])
def test_a_source_of_another_kind_is_refused(source):
    with pytest.raises(bd.BinaryDistError, match="expected the path"):
        bd.read_table(source)


def test_a_box_that_nobody_ticked_does_not_hide_the_header(read):
    table = read("rice,tea / , / ,tea / ,tea", blank="no")
    assert_array_equal(table, [[0, 0], [0, 1], [0, 1]])
    assert "option header" in table.notes[0]


def test_a_lone_tick_box_keeps_its_last_blank_lines(read):
    assert_array_equal(read("a / x /  / x /  /  / ", blank="no")["a"], [1, 0, 1, 0, 0])


@pytest.mark.parametrize("pair", [("missing", "present"), ("accepted", "refused"), ("98", "99")])
def test_a_word_for_no_answer_may_be_half_of_a_real_pair(read, pair):
    assert read("a,b / {0},1 / {1},0 / {0},0 / {1},1".format(*pair)).codings["a"] == pair
