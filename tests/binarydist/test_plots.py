import io

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import binarydist as bd
from binarydist import plots

SIGMA = [[0.5, 0.25, 0.1], [-0.5, 0.5, 0.0], [0.2, 0.0, 0.3]]
SINGLE = bd.GrassmannBinary(SIGMA)
MIXTURE = bd.Mixture([SINGLE, SINGLE.flip([0, 1])], [0.3, 0.7])
STATES = np.array(list(np.ndindex(2, 2, 2)))

each_model = pytest.mark.parametrize("model", [SINGLE, MIXTURE], ids=["single", "mixture"])


@pytest.fixture
def ax():
    return Figure().subplots()


def correlations(states, weights):
    cov = np.cov(states.T, aweights=weights)
    return cov / np.sqrt(np.outer(cov.diagonal(), cov.diagonal()))


@each_model
def test_the_map_holds_the_correlations(model, ax):
    assert plots.corr(model, ax=ax) is ax
    shown = ax.images[0].get_array()
    assert shown.filled(1) == pytest.approx(correlations(STATES, model.table()))
    assert ax.images[0].norm(0) == 0.5


@each_model
def test_the_partial_map_holds_those_given_the_rest(model, ax):
    shown = plots.partial_corr(model, {2: 0}, ax=ax).images[0].get_array()
    assert shown[0, 1] == pytest.approx(correlations(STATES[::2, :2], model.table()[::2])[0, 1])


@each_model
def test_a_perfect_fit_is_on_the_line(model, ax):
    plots.observed_against_fitted(model, STATES, model.table(), ax=ax)
    fitted, observed = np.vstack([points.get_offsets() for points in ax.collections]).T.data
    assert len(fitted) == 6
    assert observed == pytest.approx(fitted)


@each_model
def test_the_count_is_drawn_beside_that_of_the_complete_rows(model, ax, tmp_path):
    (tmp_path / "data.csv").write_text("x3,x2,x1,count\n1,1,0,3\n0,0,0,1\n1,?,1,5\n")
    plots.count_pmf(model, bd.read_table(tmp_path / "data.csv"), ax=ax)
    assert [bar.get_height() for bar in ax.patches] == [0.25, 0, 0.75, 0]
    assert ax.lines[0].get_ydata() == pytest.approx(np.bincount(STATES.sum(axis=1), model.table()))
    assert ax.lines[1].get_ydata()[-1] == pytest.approx(model.mean().prod())


def test_names_are_not_read_as_mathematics(ax):
    names = [r"$\nonsense{$", "$5 to $10", "always"]
    plots.corr(bd.GrassmannBinary(np.diag([0.5, 0.5, 1]), names), ax=ax)
    ax.figure.savefig(io.BytesIO(), dpi=30)
    assert [label.get_text() for label in ax.get_yticklabels()] == names


def test_the_labels_of_69_variables_do_not_overlap(ax):
    plots.corr(bd.GrassmannBinary(np.eye(69) / 2), ax=ax)
    ax.apply_aspect()
    labels = ax.get_yticklabels()
    assert len(labels) == 69
    assert 69 * labels[0].get_fontsize() <= 72 * ax.bbox.height / ax.figure.dpi


def test_without_axes_a_plot_makes_its_own():
    pyplot.switch_backend("agg")
    first, second = plots.count_pmf(SINGLE), plots.count_pmf(SINGLE)
    pyplot.close("all")
    assert first.figure is not second.figure


def test_wrong_arguments_are_named(ax):
    with pytest.raises(bd.BinaryDistError, match="GrassmannBinary or a Mixture, not list"):
        plots.corr(SIGMA, ax=ax)
    with pytest.raises(bd.BinaryDistError, match="one Matplotlib Axes, not Figure"):
        plots.corr(SINGLE, ax=ax.figure)
    with pytest.raises(bd.BinaryDistError, match="3 entries"):
        plots.observed_against_fitted(SINGLE, [[0, 1]], ax=ax)
