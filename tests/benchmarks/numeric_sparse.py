"""`logpmf` of rows with few ones: `python -m tests.benchmarks.numeric_sparse [ROW ...]`.

The peer takes the minors of the L kernel in NumPy, in blocks that fit the cache. It is handed L and
log det(I + L), and knows that every row has the same number of ones. It reads the same input as
we do; "bare minors" leaves out that reading, while our time always includes it and its checks.
Our first call, which finds L, is shown apart. Each time is the best of several, on one thread.
"""

import argparse
import os
import time

import numpy as np
from scipy.sparse import csr_array
from threadpoolctl import threadpool_limits

from binarydist.numeric import GrassmannBinary
from tests.binarydist.numeric.models import basket_kernel, baskets

ROWS = {  # columns, ones in a row, and the form of the input
    "floats": (600, 10, lambda X: X.astype(float)),
    "bytes": (600, 10, lambda X: X),
    "sparse": (600, 10, csr_array),
    "narrow": (100, 5, lambda X: X),
    "full": (600, 60, lambda X: X),
}


def seconds(call):
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def minors(L, normaliser, S):
    blocks = np.array_split(S, max(S.size * S.shape[1] // 2**16, 1))
    logs = [np.linalg.slogdet(L[s[:, :, None], s[:, None, :]])[1] for s in blocks]
    return np.concatenate(logs) - normaliser


def ones_of(X):
    columns = X.indices if hasattr(X, "indices") else np.flatnonzero(X != 0) % X.shape[1]
    return columns.reshape(X.shape[0], -1)


def measure(name, n, repeats):
    p, ones, form = ROWS[name]
    L, X = basket_kernel(p, ones), form(baskets(n, p, ones))
    normaliser, S = np.linalg.slogdet(np.eye(p) + L)[1], ones_of(X)
    found = GrassmannBinary.from_l_kernel(L).logpmf(X)
    np.testing.assert_allclose(found, minors(L, normaliser, S), rtol=0, atol=1e-11)
    d = GrassmannBinary.from_l_kernel(L)
    first = seconds(lambda: d.logpmf(X))
    calls = [
        lambda: d.logpmf(X),
        lambda: minors(L, normaliser, ones_of(X)),
        lambda: minors(L, normaliser, S),
    ]
    ours, peer, bare = np.min([[*map(seconds, calls)] for _ in range(repeats)], axis=0)
    print(
        f"| {name}: {ones} ones in {p} | {ours / n * 1e6:.3g} µs | {peer / n * 1e6:.3g} µs "
        f"| {peer / ours:.3g}× | {bare / ours:.3g}× | {(first - ours) * 1e3:.0f} ms |",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"some of {', '.join(ROWS)}")
    parser.add_argument("--size", type=int, default=20_000, help="the number of baskets")
    options = parser.parse_args()
    os.environ["BINARYDIST_NUM_THREADS"] = "1"
    print("| Input | Ours, a row | Peer | Speed-up | Over bare minors | First call, extra |")
    print("|---|---|---|---|---|---|")
    with threadpool_limits(1):
        for name in options.rows or ROWS:
            measure(name, options.size, repeats=7)


if __name__ == "__main__":
    main()
