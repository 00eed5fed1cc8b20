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
