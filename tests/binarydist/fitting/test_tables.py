"""A table from a file brings its counts and its labels to a fit."""

import pandas as pd
import pytest

import binarydist as bd


@pytest.mark.parametrize("components", [1, 2])
def test_counts_and_labels_reach_the_saved_model(tmp_path, components):
    (tmp_path / "data.csv").write_text("sex,count\nF,900\nM,100\n")
    result = bd.fit(bd.read_table(tmp_path / "data.csv"), components=components, rng=0)
    result.distribution.save(tmp_path / "model.json")
    model = bd.load(tmp_path / "model.json")
    assert (result.n, model.codings) == (1000, {"sex": ("F", "M")})
    assert model.mean() == pytest.approx([0.1], abs=0.01)
    assert "<td" in model._repr_html_()


def test_a_column_named_weights_is_a_variable():
    result = bd.fit(pd.DataFrame({"weights": [0, 1, 1, 1], "codings": [0, 1, 0, 1]}), rng=0)
    assert result.distribution.mean() == pytest.approx([0.75, 0.5], abs=1e-3)


def test_a_frame_of_labels_is_read_as_its_file_would_be():
    frame = pd.DataFrame({"wet": ["no", "yes", "yes", "yes"] * 5, "sex": ["F", "M"] * 10})
    with pytest.warns(bd.fitting.FitWarning, match="sex"):
        model = bd.fit(frame, rng=0, starts=1).distribution
    assert model.codings == {"wet": ("no", "yes"), "sex": ("F", "M")}
    assert model.mean() == pytest.approx([0.75, 0.5], abs=1e-3)
    chosen = bd.fit(frame.assign(note=[*"abcd"] * 5), names=["wet"], rng=0, starts=1)
    assert chosen.distribution.mean() == pytest.approx([0.75], abs=1e-3)


@pytest.mark.filterwarnings("ignore::binarydist.fitting.FitWarning")
def test_validation_rows_are_read_by_the_training_labels():
    frame = pd.DataFrame({"sex": ["F"] * 9 + ["M"]})
    result = bd.fit(frame, components=2, validation=frame[9:], rng=0, starts=1)
    assert result.held_out[2] == pytest.approx(result.distribution.logpmf([1]))


def test_objects_that_are_0_and_1_keep_every_column():
    frame = pd.DataFrame({"a": [0, 1, None, 1], "count": [1, 0, 1, 1]}, dtype=object)
    assert bd.fit(frame, method="independent").distribution.names == ("a", "count")


def test_tick_boxes_are_not_fitted_in_silence():
    ticks = [[1, None], [None, 1], [1, 1]]
    with pytest.warns(bd.fitting.FitWarning, match="tick boxes"):
        bd.fit(ticks, method="independent")
    with pytest.raises(ValueError, match="blank"):
        bd.fit(pd.DataFrame(ticks, columns=["a", "b"]))
