import itertools
import math
import sys

import joblib
import numpy as np
import pytest
from matplotlib.image import imread

import binarydist as bd
from binarydist.cli import main
from binarydist.paper import PAPER_SIGMA, experiments
from binarydist.paper.figures import draw_figures

SIGMA = np.array(PAPER_SIGMA, float)
MODEL = bd.GrassmannBinary(SIGMA)
STATES = np.array(list(itertools.product((0, 1), repeat=5)))


@pytest.fixture(scope="module")
def study():
    return experiments.run_study(trials=3, rng=0)


@pytest.fixture(scope="module")
def figures(study):
    return draw_figures(study)


@pytest.fixture
def no_study(monkeypatch):
    monkeypatch.setattr(experiments, "run_study", lambda **_: pytest.fail("the study began"))


def test_the_statistics_have_their_theory_over_all_samples_of_two_rows():
    pairs = list(itertools.product(range(32), repeat=2))
    chances = np.array([MODEL.table()[list(pair)].prod() for pair in pairs])
    values = np.array([experiments.sample_statistics(STATES[list(pair)]) for pair in pairs])
    true = [0.74, -0.28 * 0.04, 0.66 * 0.13, 3164399 / 312500000]
    assert experiments.quantities(MODEL) == pytest.approx(true)
    assert chances @ values == pytest.approx(true)
    assert chances @ (values - true) ** 2 == pytest.approx(
        experiments.statistic_variances(MODEL, 2)
    )


def test_the_variances_of_the_estimates_are_the_delta_method_by_finite_differences():
    def slopes(function):
        steps = 1e-6 * np.eye(25).reshape(25, 5, 5)
        values = [[function(bd.GrassmannBinary(SIGMA + s)) for s in (h, -h)] for h in steps]
        return np.subtract(*np.swapaxes(values, 0, 1)) / 2e-6

    J, g = slopes(bd.GrassmannBinary.table), slopes(experiments.quantities)
    covariance = np.linalg.pinv(600 * J / MODEL.table() @ J.T, rcond=1e-10)
    expected = np.diag(g.T @ covariance @ g)
    assert experiments.estimate_variances(MODEL, 600) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("sigma", [SIGMA, SIGMA.T])
def test_the_transposes_come_in_one_order_from_any_gauge(sigma):
    d = np.array([3, -0.01, 7, 50, -1])
    first, second = experiments.transposes(bd.GrassmannBinary(sigma * d / d[:, None]), MODEL)
    assert first[1:, 0].tolist() == second[1:, 0].tolist() == [-1] * 4
    assert first[2, 3] == pytest.approx(SIGMA[2, 3] * SIGMA[3, 0] / SIGMA[2, 0])
    assert second[2, 3] == pytest.approx(SIGMA[3, 2] * SIGMA[0, 3] / SIGMA[0, 2])


def test_a_sample_in_the_true_proportions_gives_the_truth_back():
    X = np.repeat(STATES, np.round(100_000 * MODEL.table()).astype(int), axis=0)
    outcome = experiments.observe(MODEL, X, np.random.default_rng(0), audit=False)
    assert outcome.converged
    assert outcome.estimates == pytest.approx(experiments.quantities(MODEL), abs=1e-4)
    assert outcome.transposes == pytest.approx(experiments.transposes(MODEL, MODEL), abs=0.05)


def test_the_audit_catches_a_search_that_is_too_short(monkeypatch):
    monkeypatch.setattr(experiments, "_STARTS", 1)
    monkeypatch.setattr(experiments, "_AUDIT_STARTS", 4)
    rng = np.random.default_rng(0)
    outcomes = (
        experiments.observe(MODEL, MODEL.sample(200, rng), rng, audit=True) for _ in range(30)
    )
    assert any(outcome.shortfall > 0.1 for outcome in outcomes)


def test_the_study_is_of_the_papers_model_and_sizes(study):
    assert np.abs(study.truth.table() - MODEL.table()).sum() / 2 < 0.01
    assert list(study.outcomes) == [20_000, 2000, 600, 200]
    for N, outcome in study.outcomes.items():
        assert outcome.converged.all()
        assert outcome.estimates[:, 0] == pytest.approx(outcome.statistics[:, 0], abs=1e-5)
        for panel in study.statistics(N) + study.estimates(N):
            assert np.abs(panel.values - panel.true).max() < 5 * panel.deviation


def test_a_trial_depends_neither_on_the_workers_nor_on_the_number_of_trials(study, monkeypatch):
    monkeypatch.setattr(experiments, "from_moments", lambda *_, rng: study.truth)
    with joblib.parallel_config(backend="threading"):
        shorter = experiments.run_study(trials=2, rng=0, n_jobs=2)
    for N, outcome in shorter.outcomes.items():
        for theirs, ours in zip(outcome, study.outcomes[N], strict=True):
            np.testing.assert_array_equal(theirs, ours[:2])


def test_the_figures_show_every_trial_and_the_true_values(study, figures):
    for name, row in [("statistics", study.statistics), ("estimates", study.estimates)]:
        panels = [panel for N in (2000, 600, 200) for panel in row(N)]
        for axes, panel in zip(figures[name].axes, panels, strict=True):
            bars = [bar.get_bbox() for bar in axes.patches if bar.get_height()]
            assert math.fsum(bar.width * bar.height for bar in bars) == pytest.approx(1)
            assert (
                bars[0].x0 - 1e-12 <= min(panel.values) <= max(panel.values) <= bars[-1].x1 + 1e-12
            )
            assert [line.get_xdata()[0] for line in axes.lines[1:]] == [
                panel.true,
                panel.values.mean(),
            ]
    sigma_23 = sorted(line.get_xdata()[0] for line in figures["entries"].axes[0].lines)
    assert sigma_23 == pytest.approx([-0.42 * 0.07 / 0.34, 0.06 * 0.16 / 0.11], abs=0.005)


def test_the_command_writes_three_pictures_and_prints_their_numbers(
    study, figures, tmp_path, capsys, monkeypatch
):
    calls = []
    monkeypatch.setattr("binarydist.paper.figures.draw_figures", {study: figures}.get)
    monkeypatch.setattr(experiments, "run_study", lambda **options: calls.append(options) or study)
    folder = tmp_path / "new" / "folder"
    assert main(["figures", "--output", str(folder), "--trials=3", "--seed=7", "--jobs=2"]) == 0
    assert calls == [{"trials": 3, "rng": 7, "n_jobs": 2}]
    for name in ("statistics", "estimates", "entries"):
        assert imread(folder / f"{name}.png").shape[:2] == (650, 1000)
    x3 = study.outcomes[2000].statistics[:, 0]
    row = f"2000 mean x3 0.74000 {x3.mean():.5f} {x3.std(ddof=1):.5f} 0.00981"
    assert row in " ".join(capsys.readouterr().out.split())


@pytest.mark.usefixtures("no_study")
@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--trials=1", "trials must be at least 2"),
        ("--trials=1000000", "trials must be at most"),
        ("--seed=-1", "--seed must be"),
        ("--jobs=0", "--jobs must be"),
        ("--output=taken", "taken: it is a file"),
        ("--output=taken/inner", "cannot write in the folder taken/inner"),
    ],
)
def test_bad_options_are_refused_before_the_work(option, message, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "taken").touch()
    assert main(["figures", option]) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["taken"]


@pytest.mark.usefixtures("no_study")
def test_without_matplotlib_the_command_says_how_to_get_it(tmp_path, capsys, monkeypatch):
    monkeypatch.delitem(sys.modules, "binarydist.paper.figures")
    monkeypatch.setitem(sys.modules, "matplotlib.axes", None)
    assert main(["figures", "--output", str(tmp_path)]) == 2
    assert 'pip install ".[plot]"' in capsys.readouterr().err
