"""Time the public numeric calls beside their peers: `python -m tests.benchmarks.numeric_speed`.

It needs `pip install dppy threadpoolctl`. Each time is the best of several runs, and ours include
the input checks. The thread count binds BLAS too, so the peers may use as many threads as we do.
NumPy's time includes building its stacked matrices, in blocks that fit the cache; the column
"peer's core" leaves that out.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc

import numpy as np
from dppy.exact_sampling import dpp_sampler_generic_kernel
from threadpoolctl import threadpool_limits

from binarydist.numeric import GrassmannBinary
from tests.binarydist.numeric.models import contraction

LOGPMF_TARGETS = {16: "10×", 32: "8×", 64: "4×", 128: "2.5×", 256: "", 512: "1×", 1000: ""}
SINGLE_ROW_SIZES = (2, 5, 16, 32, 64, 128, 512)
SAMPLE_TARGETS = {16: "150×", 64: "50×"}

FIRST_CALLS = """
import time, numpy as np, binarydist as bd
d = bd.GrassmannBinary(np.eye(18) / 2)
for call in (lambda: d.logpmf(np.ones((5000, 18))), lambda: d.sample(5000), d.table):
    start = time.perf_counter()
    call()
    print(f"{time.perf_counter() - start:.2f} s", end=" | ")
"""


def best_time(call, repeats):
    times = []
    for _ in range(repeats + 1):  # the first run compiles and warms up
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times[1:])


def random_rows(n, p):
    return np.random.default_rng(0).integers(0, 2, (n, p), np.int8)


def stacked(sigma, X):
    matrices = np.repeat(sigma[None], len(X), axis=0)
    matrices.reshape(len(X), -1)[:, :: len(sigma) + 1] -= 1 - X
    return matrices


def numpy_logpmf(sigma, X):
    size = max(2**16 // sigma.size, 1)
    blocks = (stacked(sigma, X[start : start + size]) for start in range(0, len(X), size))
    return np.concatenate([np.linalg.slogdet(block)[1] for block in blocks])


def slogdet_time(sigma, X, repeats):
    """Seconds a matrix for the bare determinants."""
    matrices = stacked(sigma, X[: max(2**18 // sigma.size, 1)])
    return best_time(lambda: np.linalg.slogdet(matrices), repeats) / len(matrices)


def product_rate(size, repeats):
    A = np.random.default_rng(0).random((size, size))
    return 2 * size**3 / best_time(lambda: A @ A, repeats)


def report(work, ours, peer, target, core=None, share=None):
    cells = [work, f"{ours * 1e6:.3g} µs", f"{peer * 1e6:.3g} µs", f"{peer / ours:.3g}×", target]
    cells += [f"{core / ours:.3g}×" if core else "", f"{share:.0%}" if share else ""]
    print("|", " | ".join(cells), "|", flush=True)


def time_logpmf(p, scale, repeats, rate):
    sigma = contraction(p)
    d = GrassmannBinary(sigma)
    X = random_rows(max(int(scale * min(4e9 / p**3, 5e5)), 64 if scale == 1 else 2), p) * 1.0
    few = X[: max(len(X) // 8, 2)]
    np.testing.assert_allclose(d.logpmf(X)[: len(few)], numpy_logpmf(sigma, few), rtol=1e-10)
    ours = best_time(lambda: d.logpmf(X), repeats) / len(X)
    peer = best_time(lambda: numpy_logpmf(sigma, few), repeats) / len(few)
    core, share = slogdet_time(sigma, few, repeats), 2 / 3 * p**3 / ours / rate
    report(f"`logpmf`, p = {p}", ours, peer, LOGPMF_TARGETS[p], core, share)


def time_single_row(p, scale, repeats):
    sigma = contraction(p)
    d = GrassmannBinary(sigma)
    X = random_rows(max(int(scale * min(1e9 / p**3, 2000)), 1), p) * 1.0
    ours = best_time(lambda: [d.logpmf(x) for x in X], repeats)
    peer = best_time(lambda: [np.linalg.slogdet(sigma - np.diag(1 - x)) for x in X], repeats)
    core = best_time(lambda: [np.linalg.slogdet(sigma) for _ in X], repeats)
    report(f"one row, p = {p}", ours / len(X), peer / len(X), "0.33×", core / len(X))


def time_table(p, repeats):
    sigma = contraction(p)
    d = GrassmannBinary(sigma)
    X = (np.arange(2**p)[:, None] >> np.arange(p)[::-1] & 1).astype(np.int8)
    np.testing.assert_allclose(d.table()[:1000], np.exp(numpy_logpmf(sigma, X[:1000])), rtol=1e-10)
    ours = best_time(d.table, repeats) / len(X)
    peer = best_time(lambda: np.exp(numpy_logpmf(sigma, X)), 1) / len(X)
    report(f"`table`, p = {p}", ours, peer, "100×", slogdet_time(sigma, X, repeats))


def time_sample(p, scale, repeats, rate):
    sigma = contraction(p)
    d = GrassmannBinary(sigma)
    n, few = max(int(scale * 1e8 / p**2), 1), max(int(scale * 500), 1)
    state = np.random.RandomState(0)
    ours = best_time(lambda: d.sample(n, rng=0), repeats) / n
    peer = best_time(
        lambda: [dpp_sampler_generic_kernel(sigma, state) for _ in range(few)], repeats
    )
    share = 2 / 3 * p**3 / ours / rate
    report(f"`sample`, p = {p}", ours, peer / few, SAMPLE_TARGETS[p], share=share)


def compare_with_peers(threads, scale, repeats):
    rate = product_rate(2000 if scale == 1 else 100, repeats)
    print(f"\n{threads} thread(s); a matrix product runs at {rate / 1e9:.0f} GFLOP/s\n")
    print(
        "| Work | Ours, a row | Peer | Speed-up | Target | Over the peer's core | Share of rate |"
    )
    print("|---|---|---|---|---|---|---|")
    for p in LOGPMF_TARGETS:
        time_logpmf(p, scale, repeats, rate)
    for p in SINGLE_ROW_SIZES:
        time_single_row(p, scale, repeats)
    time_table(20 if scale == 1 else 10, repeats)
    for p in SAMPLE_TARGETS:
        time_sample(p, scale, repeats, rate)


def time_validation(p, repeats):
    sigma = contraction(p)
    ours = best_time(lambda: GrassmannBinary(sigma), repeats)
    unit = best_time(lambda: np.linalg.slogdet(sigma), repeats)
    print(f"\nA model of {p} variables is made in {ours * 1e3:.1f} ms: {ours / unit:.1f} LUs")


def time_first_calls():
    print(
        "\n| First call | `logpmf`, with importing Numba | `sample` | `table` |\n|---|---|---|---|"
    )
    with tempfile.TemporaryDirectory() as cache:
        for label in ("empty cache", "warm cache"):
            print(f"| {label} | ", end="", flush=True)
            environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
            subprocess.run([sys.executable, "-c", FIRST_CALLS], env=environment, check=True)
            print()


def working_memory(call):
    """The peak of NumPy's and Python's allocations, less the output. Kernels allocate no more."""
    tracemalloc.start()
    output = call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak - output.nbytes


def measure_scaling(most_rows, repeats):
    d = GrassmannBinary(contraction(16))
    X = random_rows(most_rows, 16) * 1.0
    print("\n| p = 16 | Rows | Time | Working memory |\n|---|---|---|---|")
    for name, query in (("logpmf", lambda n: d.logpmf(X[:n])), ("sample", d.sample)):
        for n in (most_rows // 10, most_rows):
            seconds = best_time(lambda query=query, n=n: query(n), repeats)
            memory = working_memory(lambda query=query, n=n: query(n))
            print(f"| `{name}` | {n:,} | {seconds:.3g} s | {memory / 1e6:.1f} MB |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--smoke", action="store_true", help="tiny sizes: the times mean nothing")
    parser.add_argument("--threads", type=int, nargs="+", default=[1, 2])
    options = parser.parse_args()
    scale, repeats = (0.005, 1) if options.smoke else (1, 5)
    for threads in options.threads:
        os.environ["BINARYDIST_NUM_THREADS"] = str(threads)
        with threadpool_limits(threads):
            compare_with_peers(threads, scale, repeats)
            time_validation(500, repeats)
            measure_scaling(int(10**7 * scale), min(repeats, 2))
    time_first_calls()


if __name__ == "__main__":
    main()
