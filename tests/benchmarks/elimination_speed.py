"""Time large integrals beside their peers: `python -m tests.benchmarks.elimination_speed [ROW…]`.

It needs the `bench` extra. Our time includes making the generators, building the action and
planning. Each side's time is the best of its runs, and what takes long runs once. Every result is
checked. docs/grassmann/performance.md has the method.
"""

import argparse
import contextlib
import gc
import hashlib
import io
import marshal
import random
import subprocess
import sys
import time
import tracemalloc
from functools import partial
from itertools import count
from math import isclose, log, prod
from pathlib import Path
from types import FunctionType

import flint
import numpy as np
import sympy as sp
from scipy import sparse
from scipy.sparse.linalg import splu

import grassmann as gr
from grassmann.algebra.element import element_of, terms_of
from grassmann.algebra.storage.terms import Terms
from tests.grassmann.calculus import lattices
from tests.grassmann.calculus.lattices import cubic_edges, grid_edges, matchings

SECONDS_PER_TIMING = 1.5


def timed(call):
    """The best time, and the result."""
    times = []
    while sum(times) < SECONDS_PER_TIMING and len(times) < 30:
        gc.collect()
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
    return min(times), result


def compare(work, ours, peer_name, peer, agree, target):
    """Ours runs once before it is timed, to compile and load its kernels."""
    ours()
    (our_time, found), (peer_time, expected) = timed(ours), timed(peer)
    assert agree(found, expected), (work, found, expected)
    row(work, our_time, f"{peer_name:<24}{peer_time:9.4f} s {peer_time / our_time:8.2f}×  {target}")


def row(work, seconds, remark=""):
    print(f"{work:<50}{seconds:9.4f} s  {remark}", flush=True)


def equal(found, expected):
    return found == expected


def close(found, expected):
    return isclose(found, expected, rel_tol=1e-9)


def graph_set(edges):
    from graphillion import GraphSet, Universe

    # Its default order of the edges is far slower on a grid, and runs out of memory at 16×16.
    Universe.set_universe(sorted(edges), traversal="bfs")
    return GraphSet


def monomers(n):
    edges = grid_edges(n)
    compare(
        f"monomer-dimer count, {n}×{n}, exact",
        lambda: int(matchings(n * n, edges)),
        "graphillion",
        lambda: graph_set(edges).matchings().len(),
        equal,
        "at least 20×",
    )


def float_monomers(n):
    edges = grid_edges(n)
    compare(
        f"monomer-dimer count, {n}×{n}, floats",
        lambda: float(matchings(n * n, edges, 1.0, 1.0)),
        "NumPy transfer matrix",
        lambda: lattices.grid_matchings(n),
        close,
        "at least 0.5×",
    )


def forests(n):
    edges = grid_edges(n)
    compare(
        f"spanning forests, {n}×{n}, exact",
        lambda: int(lattices.forests(n * n, edges)),
        "graphillion",
        lambda: graph_set(edges).graphs(no_loop=True).len(),
        equal,
        "at least 5×",
    )


def cubic(sites):
    import cotengra

    edges = cubic_edges(sites)
    at_most_one = (np.indices((2, 2, 2)).sum(axis=0) <= 1).astype(float)
    indices = [[k for k, edge in enumerate(edges) if site in edge] for site in range(sites)]
    contract = partial(cotengra.array_contract, cache_expression=False)

    def peer():
        # A search of its own each time, as ours is: the preset "auto" remembers its answers.
        optimizer = cotengra.AutoOptimizer(cache=False)
        return float(contract([at_most_one] * sites, indices, (), optimize=optimizer))

    peer_time, expected = timed(peer)
    for kind, weight, target in [("floats", 1.0, "1×"), ("exact", 1, "0.2×")]:
        ours = partial(matchings, sites, edges, weight, weight)
        ours()
        seconds, found = timed(ours)
        assert close(float(found), expected)
        remark = f"{'cotengra, floats':<24}{peer_time:9.4f} s {peer_time / seconds:8.2f}×"
        row(f"matchings, 3-regular, {sites}, {kind}", seconds, f"{remark}  at least {target}")


def tree(largest):
    for sites in (largest // 8, largest // 4, largest // 2, largest):
        seconds, found = timed(partial(matchings, sites, lattices.tree_edges(sites)))
        assert found == lattices.tree_matchings(sites)
        row(f"matchings, binary tree, {sites}", seconds, f"{seconds / sites * 1e6:.0f} µs a site")


def gaussian(matrix):
    bar, theta = gr.pairs("theta", matrix.shape[0])
    return gr.integrate(gr.exp(bar @ matrix @ theta), *gr.measure(bar, theta)).body


def dense(n):
    A = np.random.default_rng(0).normal(size=(n, n))
    compare(
        f"∫exp(θ̄Aθ), dense {n}×{n}",
        lambda: gaussian(A),
        "numpy.linalg.slogdet",
        lambda: np.linalg.slogdet(A),
        lambda Z, pair: sp.sign(Z) == int(pair[0]) and close(sp.log(abs(Z)), pair[1]),
        "at least 0.1×",
    )


def lattice(n):
    line = sparse.diags_array([-1.0, 2.05, -1.0], offsets=[-1, 0, 1], shape=(n, n))
    A = sparse.csc_array(sparse.kronsum(line, line))
    compare(
        f"∫exp(θ̄Aθ), sparse {n}×{n} lattice",
        lambda: gaussian(A),
        "SciPy's splu",
        lambda: splu(A),
        lambda Z, factors: close(sp.log(Z), sum(map(log, abs(factors.U.diagonal())))),
        "at least 0.1×",
    )


def charpoly(n):
    m, laplacian = sp.Symbol("m"), lattices.laplacian(n * n, grid_edges(n))

    def by_two_terms():
        bar, theta = gr.pairs("theta", n * n)
        action = m * bar @ theta + bar @ laplacian @ theta
        return gr.integrate(gr.exp(action), *gr.measure(bar, theta)).body

    shifted = m * sp.eye(n * n) + sp.Matrix(laplacian)
    for spelling, ours in [("two terms", by_two_terms), ("one matrix", lambda: gaussian(shifted))]:
        compare(
            f"∫exp(θ̄(m + Δ)θ), {n}×{n} grid, {spelling}",
            ours,
            "FLINT's charpoly",
            lambda: flint.fmpz_mat((-laplacian).tolist()).charpoly(),
            lambda Z, found: sp.Poly(Z, m).all_coeffs()[::-1] == list(map(int, found.coeffs())),
            "at least 0.1×",
        )


def kingdon_product(n):
    """The function that kingdon generates, which takes minutes and so is kept between runs."""
    import kingdon

    key = hashlib.sha256(f"{n} {kingdon.__version__} {sys.version}".encode()).hexdigest()[:16]
    path = Path(__file__).with_name("__pycache__") / f"kingdon.{key}.bin"
    if not path.exists():
        sys.setrecursionlimit(20_000)
        algebra = kingdon.Algebra(0, 0, n, large=False, cse=False)
        full = algebra.multivector(values=[1] * 2**n, keys=tuple(range(2**n)))
        generated = algebra.op[full, full]
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(marshal.dumps((tuple(generated.keys_out), generated.func.__code__)))
    keys, code = marshal.loads(path.read_bytes())
    return keys, FunctionType(code, {})


def dense_product(n):
    rng, monomials = random.Random(0), [gr.Element(1)]
    for generator in gr.generators(f"xi0:{n}"):
        monomials += [monomial * generator for monomial in monomials]
    values = [[rng.uniform(-1, 1) for _ in monomials] for _ in range(2)]
    f, g = (sum(map(prod, zip(monomials, each, strict=True))) for each in values)
    keys, product = kingdon_product(n)

    def through_dictionaries():
        left, right = (element_of(Terms(t.ring, t.by_mask)) for t in map(terms_of, (f, g)))
        found = terms_of(left * right)
        return element_of(Terms(found.ring, found.by_mask))

    def agree(found, theirs):
        return np.allclose([float(found.coeff(monomials[key])) for key in keys], theirs)

    # An element keeps its array once it has been multiplied, and a product is an array.
    for work, ours, target in [
        (f"dense product, {n} generators, floats", lambda: f * g, "at least 10×"),
        ("the same, from and to single terms", through_dictionaries, ""),
    ]:
        compare(work, ours, "kingdon's generated code", lambda: product(*values), agree, target)


def hubbard(seconds_allowed):
    for sites in count(2):
        start = time.perf_counter()
        try:
            found = float(lattices.hubbard(sites, 32))
        except gr.TooLargeError as error:
            row(f"Hubbard chain, {sites} sites", time.perf_counter() - start, f"refused: {error}")
            return
        seconds = time.perf_counter() - start
        error = abs(found / lattices.hubbard_trace(sites, 32) - 1)
        assert error < 1e-9
        row(f"Hubbard chain, {sites} sites, 32 slices", seconds, f"off the trace by {error:.0e}")
        if seconds > seconds_allowed:
            return


def wide_sums(largest):
    for n in (largest // 3, largest):
        u, v = gr.pairs("u", n)
        seconds, found = timed(lambda u=u, v=v: (sum(u) * sum(v)).grade(2))
        assert len(terms_of(found)) == n * n
        row(f"(Σu·Σv).grade(2), {n} a side", seconds, f"{seconds / n**2 * 1e6:.1f} µs a term")


def many_symbols(largest):
    def added(symbols):
        total = gr.Element(0)
        for symbol in symbols:
            total += symbol
            assert total
        return total

    for n in (largest // 4, largest):
        symbols = sp.symbols(f"x:{n}")
        seconds, found = timed(partial(added, symbols))
        assert found.body == sp.Add(*symbols)
        row(f"{n} symbols added one by one", seconds, f"{seconds / n * 1e6:.0f} µs a symbol")


def late_generators(others):
    def job(name):
        bar, theta = gr.pairs(name, 8)
        return len(terms_of(gr.exp(bar @ (np.eye(8) + 1) @ theta + bar[0] * bar[1])))

    def measured(work, name):
        seconds, _ = timed(partial(job, name))
        tracemalloc.start()
        assert job(name) > 1000
        row(work, seconds, f"{tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB")
        tracemalloc.stop()

    measured("exp(θ̄Aθ), 8×8, expanded", f"early{others}")
    made = gr.generators(f"other0:{others}")
    measured(f"the same after {others} generators were made", f"later{others}")
    assert sum(made)
    measured("the same after those were computed with", f"last{others}")


# The function, its size, and a tiny size.
ROWS = {
    "late": (late_generators, 20_000, 50),
    "product": (dense_product, 12, 4),
    "monomers": (monomers, 16, 4),
    "float-monomers": (float_monomers, 20, 4),
    "forests": (forests, 10, 3),
    "cubic-120": (cubic, 120, 20),
    "cubic-160": (cubic, 160, 30),
    "charpoly": (charpoly, 10, 3),
    "dense": (dense, 1000, 40),
    "lattice": (lattice, 100, 8),
    "tree": (tree, 8191, 63),
    "wide": (wide_sums, 600, 30),
    "symbols": (many_symbols, 500, 20),
    "hubbard": (hubbard, 60, 0),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"any of {', '.join(ROWS)}; by default all")
    parser.add_argument("--smoke", action="store_true", help="tiny sizes, to see that it runs")
    arguments = parser.parse_args()
    if unknown := set(arguments.rows) - set(ROWS):
        parser.error(f"no such row: {', '.join(sorted(unknown))}")
    if len(names := arguments.rows or list(ROWS)) > 1:
        # A process for each row, so that none inherits another's generators.
        for name in names:
            command = [sys.executable, "-m", __spec__.name, name, *["--smoke"] * arguments.smoke]
            subprocess.run(command, check=True)
    else:
        run, size, tiny = ROWS[names[0]]
        # The tiny size comes first, unseen, so that neither side is timed while it imports.
        with contextlib.redirect_stdout(sys.stdout if arguments.smoke else io.StringIO()):
            seconds, SECONDS_PER_TIMING = SECONDS_PER_TIMING, 1e-9
            run(tiny)
        if not arguments.smoke:
            SECONDS_PER_TIMING = seconds
            run(size)
