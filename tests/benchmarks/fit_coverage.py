"""How often 95% intervals hold the truth: python -m tests.benchmarks.fit_coverage [JOBS]

Each trial draws rows from the paper's Σ and fits them with the defaults. The coverage is taken
over its 5 means and its 10 covariances.
"""

import sys
from functools import partial

import numpy as np

from binarydist.fitting import fit
from binarydist.fitting.parallel import run_tasks
from binarydist.numeric import GrassmannBinary
from binarydist.paper import PAPER_SIGMA

TRUTH = GrassmannBinary(PAPER_SIGMA)
STUDIES = [("fisher", 400, (200, 2000, 20_000)), ("bootstrap", 100, (200, 2000))]


def trial(n, method, rng):
    found = fit(TRUTH.sample(n, rng), rng=rng).intervals(method, rng=rng)
    means = (found.mean.low <= TRUTH.mean()) & (TRUTH.mean() <= found.mean.high)
    covs = (found.cov.low <= TRUTH.cov()) & (TRUTH.cov() <= found.cov.high)
    return np.concatenate([means, covs[np.triu_indices(5, 1)]])


if __name__ == "__main__":
    jobs = int(sys.argv[1]) if len(sys.argv) > 1 else None
    for method, trials, sizes in STUDIES:
        for n in sizes:
            hits = np.array(list(run_tasks([partial(trial, n, method)] * trials, n, n_jobs=jobs)))
            means, covs = hits[:, :5], hits[:, 5:]
            print(
                f"{method}, n = {n}, {trials} trials: means {means.mean():.1%}, covariances "
                f"{covs.mean():.1%} ± {covs.mean(axis=1).std() / np.sqrt(trials):.1%}, "
                f"the worst of them {covs.mean(axis=0).min():.1%}"
            )
