"""Interacting actions, against published counts and transfer matrices, and how long work runs."""

import io
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import CancelledError
from fractions import Fraction
from math import prod

import joblib
import numpy as np
import pytest
import sympy as sp

import grassmann as gr
from grassmann.calculus import jobs
from grassmann.calculus.elimination import routes
from grassmann.calculus.elimination.compiled import arrays, modular
from tests.grassmann.calculus import lattices
from tests.grassmann.calculus.lattices import forests, grid_edges, matchings
from tests.grassmann.calculus.test_trees import needs_kernels

x, y = sp.symbols("x y")
MONOMERS = {4: 10012, 6: 2989126727, 8: 179788343101980135}  # OEIS A028420
FORESTS = {4: 8790016, 6: 181075508242067552, 8: 130877523274817580209987036404864}  # A080691


@pytest.fixture
def compiled(monkeypatch):
    """Send even small work to the kernels."""
    monkeypatch.setattr(routes, "_CHEAP_CHAIN", 0)
    monkeypatch.setattr(routes, "_LOADING_COST", -1e12)
    monkeypatch.setattr(routes, "_FEW_PAIRS", 16)


@pytest.mark.parametrize("n", [4, 6, 8])
def test_published_counts(n):
    assert matchings(n * n, grid_edges(n)) == MONOMERS[n]
    assert forests(n * n, grid_edges(n)) == FORESTS[n]


@pytest.mark.parametrize("n", [4, 6, 8])
def test_published_counts_by_residues(n, compiled):
    assert matchings(n * n, grid_edges(n)) == MONOMERS[n]
    assert forests(n * n, grid_edges(n)) == FORESTS[n]


@pytest.mark.parametrize("weight", [Fraction(-2, 3), -(10**30), x, x * y - 1, sp.sqrt(2), 1j])
def test_monomers_with_a_weight(weight, compiled):
    expected = lattices.grid_matchings(4, gr.Element(weight), kind=object)
    found = matchings(16, grid_edges(4), weight)
    assert found == expected if weight != 1j else complex(found) == pytest.approx(complex(expected))


def test_floats_beside_a_symbol(compiled):
    found = matchings(36, grid_edges(6), x, 0.5).body.subs(x, 3)
    assert float(found) == pytest.approx(lattices.grid_matchings(6, 3.0, 0.5))


@pytest.mark.parametrize("monomer", [1e-200, 1e-20, 1e20, 1e200])
@pytest.mark.parametrize("dimer", [1e-200, 1.0, 1e200])
@pytest.mark.parametrize("on_arrays", [False, True])
def test_floats_neither_overflow_nor_underflow(monomer, dimer, on_arrays, request):
    """The grid is odd, so that a monomer is needed however light it is."""
    if on_arrays:
        request.getfixturevalue("compiled")
    expected = lattices.grid_matchings(7, sp.Float(monomer), sp.Float(dimer), object)
    assert abs(matchings(49, grid_edges(7), monomer, dimer).body / expected - 1) < 1e-12


def test_a_small_factor_outside_does_not_underflow():
    a, b = gr.generators("a b")
    found = gr.integrate(1e-200 * gr.exp(1e-200 * a * b), b, a).body
    assert abs(found * 10**400 - 1) < 1e-12


@needs_kernels
def test_a_multiple_of_the_first_primes_is_not_taken_for_zero(compiled):
    """Its residues would seem to have settled."""
    multiple = prod(modular._primes(150, 1))
    expected = lattices.grid_matchings(7, multiple, kind=object)
    assert expected % multiple == 0
    assert matchings(49, grid_edges(7), multiple) == expected
    assert matchings(49, grid_edges(7), Fraction(1, multiple)) == lattices.grid_matchings(
        7, Fraction(1, multiple), kind=object
    )


def test_a_binary_tree_takes_few_steps():
    with gr.limits(steps=1e4, memory=1e7):
        assert matchings(1023, lattices.tree_edges(1023)) == lattices.tree_matchings(1023)


def test_a_sum_over_the_whole_lattice_is_inserted_at_once(compiled):
    """It counts the monomers, as x·d/dx does."""
    bar, theta = gr.pairs("site", 36)
    n = [bar[i] * theta[i] for i in range(36)]
    weight = gr.exp(sum(n) + sum(n[i] * n[j] for i, j in grid_edges(6)))
    Z = lattices.grid_matchings(6, gr.Element(x), kind=object)
    expected = Z.diff(x).diff(x).subs({x: 1})
    assert gr.integrate(weight * sum(n) * sum(n), *gr.measure(bar, theta)) == expected


@needs_kernels
@pytest.mark.parametrize("is_sparse", [False, True])
def test_the_hubbard_chain_is_the_trace_of_its_transfer_operator(is_sparse, monkeypatch):
    if is_sparse:
        monkeypatch.setattr(arrays, "_SPARSE_COST", 1)
    assert float(lattices.hubbard(3, 32)) == pytest.approx(lattices.hubbard_trace(3, 32), rel=1e-11)


@needs_kernels
def test_exact_numbers_and_floats_agree_on_a_random_graph():
    edges = lattices.cubic_edges(120)
    assert int(matchings(120, edges)) == pytest.approx(float(matchings(120, edges, 1.0)), rel=1e-12)


@needs_kernels
def test_primes_and_points_run_on_a_dask_cluster(compiled):
    distributed = pytest.importorskip("distributed")
    # joblib would not send jobs to a cluster with one thread, the default on one core.
    options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(threads_per_worker=2, **options) as cluster,
        distributed.Client(cluster) as client,
        distributed.get_task_stream(client) as stream,
        joblib.parallel_config(backend="dask"),
    ):
        found = matchings(16, grid_edges(4), x)
    assert found == lattices.grid_matchings(4, gr.Element(x), kind=object)
    assert stream.data


@needs_kernels
def test_a_backend_that_returns_only_whole_lists(compiled):
    with joblib.parallel_config(backend="multiprocessing", n_jobs=1):
        assert matchings(64, grid_edges(8)) == MONOMERS[8]


@needs_kernels
@pytest.mark.parametrize("is_terminal", [False, True])
def test_progress_shows_only_on_a_terminal(is_terminal, compiled, monkeypatch):
    screen = io.StringIO()
    screen.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(jobs, "_SECONDS_BEFORE_BAR", 0)
    matchings(64, grid_edges(8))
    assert ("integrating" in screen.getvalue()) == is_terminal


@needs_kernels
def test_ctrl_c_stops_the_workers(compiled, monkeypatch):
    is_sent, has_ended, outcomes = threading.Lock(), threading.Event(), []
    original, main = arrays.Program.in_residues, threading.main_thread()

    def interrupted(program, residues, prime, progress):
        if not is_sent.acquire(blocking=False):
            return original(program, residues, prime, progress)
        signal.raise_signal(signal.SIGINT)
        caught.wait(30)
        try:
            return original(program, residues, prime, progress)
        except CancelledError:
            outcomes.append(threading.current_thread() is not main)
            raise
        finally:
            has_ended.set()

    caught = threading.Event()
    monkeypatch.setattr(arrays.Program, "in_residues", interrupted)
    monkeypatch.setattr(jobs, "thread_count", lambda: 2)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            matchings(64, grid_edges(8))
    finally:
        signal.signal(signal.SIGINT, previous)
        caught.set()
    assert has_ended.wait(30)
    assert outcomes == [True]


def test_progress_that_leaves_the_process_still_counts():
    with jobs.Progress("work", 10) as progress:
        copy = pickle.loads(pickle.dumps(progress))
    copy.advance(3)
    with pytest.raises(CancelledError):
        progress.advance(3)


@pytest.mark.parametrize("limit", [{"memory": 4e5}, {"steps": 1e4}])
@pytest.mark.parametrize("weight", [1, 1.0])
def test_the_limits_hold_for_compiled_work(limit, weight):
    with gr.limits(**limit), pytest.raises(gr.TooLargeError, match=next(iter(limit))):
        matchings(256, grid_edges(16), weight)


def test_a_wide_action_with_few_terms_is_not_refused():
    """The first row opens every column, but a triangle leaves only one way on."""
    bar, theta = gr.pairs("theta", 45)
    action = bar @ np.triu(np.ones((45, 45), int) + np.eye(45, dtype=int)) @ theta
    assert gr.integrate(gr.exp(action), *gr.measure(bar, theta), method="eliminate") == 2**45


def test_work_of_a_moment_compiles_nothing():
    program = (
        "import sys\n"
        "from tests.grassmann.calculus.lattices import *\n"
        "matchings(100, grid_edges(10)), matchings(511, tree_edges(511), 0.5)\n"
        "bar, theta = gr.pairs('theta', 50)\n"
        "gr.integrate(gr.exp(bar @ (np.eye(50) + 1) @ theta), *gr.measure(bar, theta))\n"
        "assert not {'numba', 'scipy'} & set(sys.modules)"
    )
    root = lattices.__file__.rpartition("tests")[0]
    subprocess.run([sys.executable, "-c", program], check=True, cwd=root)
