"""How often intervals hold true coefficients: python -m tests.benchmarks.fit_odds_ratios

The truth is the paper's Σ, tilted by a numeric covariate and one of three levels: 15 coefficients.
A tenth of the responses are missing. Intervals are the default ones, at 95%.
"""

import argparse
from functools import partial

import numpy as np

from binarydist import GrassmannBinary, Regression, fit
from binarydist.fitting.parallel import run_tasks
from binarydist.paper import PAPER_SIGMA

COEFFICIENTS = [[0.4, -0.3, 0, 0.2, 0.5], [0.5, 0, -0.7, 0.3, 0], [0, 0.8, 0.3, -0.5, 0.4]]
TRUTH = Regression(GrassmannBinary(PAPER_SIGMA), COEFFICIENTS)


def trial(n, starts, rng):
    dose, group = rng.integers(-3, 4, n) / 2, rng.choice(["a", "b", "c"], n)
    X = TRUTH.sample(np.column_stack([dose, group == "b", group == "c"]), rng)
    X = np.where(rng.random(X.shape) < 0.1, np.nan, X)
    result = fit(X, covariates={"dose": dose, "group": group}, rng=rng, starts=starts)
    found = result.intervals(rng=rng).coefficients
    is_held = (found.low <= TRUTH.coefficients) & (found.high >= TRUTH.coefficients)
    return is_held, (found.estimate - TRUTH.coefficients) / found.standard_error


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[200, 2000])
    parser.add_argument("--trials", type=int, default=40)
    parser.add_argument("--starts", type=int, default=2)
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    print("| Rows | Trials | Coverage | Root mean square of error / standard error |")
    for n in arguments.rows:
        tasks = [partial(trial, n, arguments.starts)] * arguments.trials
        held, errors = np.swapaxes(list(run_tasks(tasks, n, n_jobs=arguments.jobs)), 0, 1)
        noise = held.mean(axis=(1, 2)).std(ddof=1) / np.sqrt(len(held))
        spread = np.sqrt(np.mean(errors**2))
        print(f"| {n} | {len(held)} | {held.mean():.1%} ± {noise:.1%} | {spread:.2f} |", flush=True)
