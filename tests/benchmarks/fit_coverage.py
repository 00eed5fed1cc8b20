"""How often 95% intervals hold the truth: python -m tests.benchmarks.fit_coverage [ROW ...]

Each trial draws rows from a known Σ, hides some entries, and fits them with the defaults. The
coverage is taken over all of its means, and over all of its covariances.
"""

import argparse
import warnings
from functools import partial

import numpy as np

from binarydist.fitting import fit
from binarydist.fitting.parallel import run_tasks
from binarydist.numeric import GrassmannBinary
from binarydist.paper import PAPER_SIGMA
from tests.binarydist.numeric.models import contraction

PAPER = GrassmannBinary(PAPER_SIGMA)


def at_random(X, rng):
    return rng.random(X.shape) < 0.2


def gated(X, rng):
    """The last two variables are mostly missing where the second is 0."""
    return (rng.random(X.shape) < 0.7) & (X[:, 1:2] == 0) & (np.arange(5) >= 3)


ROWS = {  # the truth, the rows, the gaps and the method
    "paper-200": (PAPER, 200, None, "fisher"),
    "paper-2000": (PAPER, 2000, None, "fisher"),
    "paper-20000": (PAPER, 20_000, None, "fisher"),
    "weak-200": (GrassmannBinary(contraction(6, 1, norm=0.6)), 200, None, "fisher"),
    "rare-200": (PAPER.tilt([-4, -3, -2, -1, -3]), 200, None, "fisher"),
    "gaps-200": (PAPER, 200, at_random, "fisher"),
    "gated-200": (PAPER, 200, gated, "fisher"),
    "gated-2000": (PAPER, 2000, gated, "fisher"),
    "bootstrap-200": (PAPER, 200, None, "bootstrap"),
}


def trial(name, rng):
    truth, n, hide, method = ROWS[name]
    X = truth.sample(n, rng)
    X = np.where(hide(X, rng), np.nan, X) if hide else X
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        found = fit(X, rng=rng, n_jobs=1).intervals(method, rng=rng, n_jobs=1)
    means = (found.mean.low <= truth.mean()) & (truth.mean() <= found.mean.high)
    covs = (found.cov.low <= truth.cov()) & (truth.cov() <= found.cov.high)
    return means, covs[np.triu_indices(truth.p, 1)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"some of {', '.join(ROWS)}")
    parser.add_argument("--trials", type=int, default=200, help="a tenth as many for the bootstrap")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    print("| Study | Trials | Means | Covariances | The worst covariance |\n|---|---|---|---|---|")
    for name in options.rows or ROWS:
        trials = options.trials // (10 if ROWS[name][3] == "bootstrap" else 1)
        results = run_tasks([partial(trial, name)] * trials, ROWS[name][1], n_jobs=options.jobs)
        means, covs = map(np.array, zip(*results, strict=True))
        error = covs.mean(axis=1).std() / np.sqrt(trials)
        print(
            f"| {name} | {trials} | {means.mean():.1%} | {covs.mean():.1%} ± {error:.1%} "
            f"| {covs.mean(axis=0).min():.0%} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
