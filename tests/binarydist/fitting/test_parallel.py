import io
import sys
from functools import cache
from itertools import count

import numpy as np
import pytest
from joblib import parallel_config
from joblib.parallel import ThreadingBackend
from numpy.testing import assert_array_equal
from tqdm import tqdm

from binarydist.fitting import fit, parallel
from binarydist.fitting.parallel import run_tasks
from binarydist.numeric import GrassmannBinary
from binarydist.numeric.queries import gradient
from binarydist.paper import PAPER_SIGMA

X = GrassmannBinary(PAPER_SIGMA).sample(2000, 0)
INDEPENDENT = GrassmannBinary(np.diag(X.mean(axis=0))).logpmf(X).sum()


def trial(rng):
    return fit(X[rng.integers(2000, size=300)], rng=rng, method="free", starts=2).log_likelihood


def restarts_bootstrap_and_study():
    result = fit(X, rng=0, starts=2)
    mixture = fit(X, components=2, rng=0, starts=2)
    errors = result.intervals("bootstrap", resamples=4, rng=1).cov.standard_error
    study = list(run_tasks([trial] * 3, 2))
    return np.hstack([*result.distribution.sigma, mixture.distribution.table(), *errors, study])


in_one_process = cache(restarts_bootstrap_and_study)


def test_a_dask_cluster_gives_the_same_bits():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
        parallel_config(backend="dask"),
    ):
        remote = restarts_bootstrap_and_study()
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(executed.values()) >= 4
    assert_array_equal(remote, in_one_process())


@pytest.mark.parametrize("backend", ["sequential", "threading", "loky", "multiprocessing"])
def test_every_backend_gives_the_same_bits(backend):
    with parallel_config(backend=backend, n_jobs=2):
        assert_array_equal(restarts_bootstrap_and_study(), in_one_process())


def test_a_backend_that_returns_only_lists_still_hands_results_over_early():
    class Lists(ThreadingBackend):
        supports_return_generator = False

    started = []
    with parallel_config(backend=Lists(), n_jobs=2):
        results = run_tasks([started.append] * 20, 0)
        next(results)
        assert 0 < len(started) < 20
        assert len(list(results)) == 19


def test_each_task_has_its_own_stream():
    assert len(set(run_tasks([np.random.Generator.random] * 5, 0))) == 5


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_is_shown_on_a_terminal_only(terminal, monkeypatch):
    class Stream(io.StringIO):
        def isatty(self):
            return terminal

    monkeypatch.setattr(sys, "stderr", Stream())
    monkeypatch.setattr(parallel, "tqdm", lambda **options: tqdm(**{**options, "delay": 0}))
    list(run_tasks([np.random.Generator.random] * 3, 0, description="dice"))
    assert ("dice" in sys.stderr.getvalue()) == terminal


def press_ctrl_c(monkeypatch, after):
    """Interrupt once, when this many batches of determinants have been taken."""
    calls, original = count(), gradient._log_determinants

    def interrupting(*arguments):
        if next(calls) == after:
            raise KeyboardInterrupt
        return original(*arguments)

    monkeypatch.setattr(gradient, "_log_determinants", interrupting)


@pytest.mark.parametrize(
    ("options", "after"),
    [
        ({}, 25),
        ({}, 300),
        ({"method": "free"}, 12),
        ({"components": 2}, 150),
        ({"components": 2, "validation": 0}, 150),
        ({"components": "auto"}, 25),
    ],
)
def test_an_interrupt_keeps_the_best_model_so_far(options, after, monkeypatch):
    press_ctrl_c(monkeypatch, after)
    result = fit(X, rng=0, **options)
    assert (result.interrupted, result.converged) == (True, False)
    assert result.log_likelihood > INDEPENDENT + 100
    assert "interrupted" in result.summary()


@pytest.mark.parametrize("after", [0, 100, 300])
def test_an_interrupted_regression_is_still_a_regression(after, monkeypatch):
    press_ctrl_c(monkeypatch, after)
    z = np.arange(100) % 2
    result = fit(X[:100, :3], covariates=z, prior=2, rng=0, starts=1)
    assert result.interrupted
    assert result.log_likelihood == pytest.approx(result.distribution.logpmf(X[:100, :3], z).sum())


@pytest.mark.parametrize("components", [1, 2])
def test_an_interrupt_at_once_leaves_independent_variables(components, monkeypatch):
    press_ctrl_c(monkeypatch, 0)
    result = fit(X, components=components, rng=0)
    assert result.log_likelihood == pytest.approx(INDEPENDENT, abs=2)


def test_an_interrupt_stops_a_whole_study(monkeypatch):
    press_ctrl_c(monkeypatch, 5)
    with pytest.raises(KeyboardInterrupt):
        list(run_tasks([trial] * 3, 0))
