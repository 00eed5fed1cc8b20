"""The likelihood and its gradient against NumPy: python -m tests.benchmarks.fit_speed DATA

Both sides take Σ and the distinct training rows of NLTCS with their counts, on one thread, and
return the total and its gradient in Σ. What depends on the rows alone is prepared beforehand,
as in a fit. The target is 8×.
"""

import sys
import timeit
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from binarydist.fitting import fit
from binarydist.fitting.sample import Sample
from binarydist.numeric.queries.gradient import Likelihood


def stacked(sigma, diagonals, counts):
    matrices = sigma - diagonals
    value = counts @ np.linalg.slogdet(matrices)[1]
    return value, np.tensordot(counts, np.linalg.inv(matrices), 1).T


def best_time(call):
    return min(timeit.repeat(call, number=5, repeat=10)) / 5


if __name__ == "__main__":
    X = np.loadtxt(Path(sys.argv[1]) / "nltcs.train.csv.gz", delimiter=",")
    sample = Sample.read(X)
    sigma = fit(X, rng=0, method="smooth", starts=1, max_iterations=30).distribution.sigma
    diagonals = (1 - sample.rows)[:, None] * np.eye(sample.p)
    likelihood = Likelihood(sample.rows, sample.centre)
    calls = [
        lambda: likelihood.in_sigma(sigma, sample.counts),
        lambda: stacked(sigma, diagonals, sample.counts),
    ]
    for ours, theirs in zip(*(call() for call in calls), strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-6, atol=1e-5)
    with threadpool_limits(1):
        ours, theirs = map(best_time, calls)
        layout = best_time(lambda: Likelihood(sample.rows, sample.centre))
    print(
        f"{len(sample.rows)} distinct rows: {ours * 1e3:.2f} ms against {theirs * 1e3:.2f} ms, "
        f"{theirs / ours:.1f}×; laying the rows out, once, takes {layout * 1e3:.2f} ms"
    )
