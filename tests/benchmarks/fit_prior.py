"""prior="auto" on small samples: python -m tests.benchmarks.fit_prior DATA [NAME ...]

Each trial fits a random subsample and scores other rows: the validation rows of NLTCS and Plants,
and the rest of each other table. The rivals are independent variables with ½, and with 1, added
to every count. The gain is over whichever is better in the mean. Its standard error is that
between trials or, if it is larger, that from the rows scored.
"""

import argparse
from pathlib import Path

import numpy as np

from binarydist import GrassmannBinary, fit
from tests.benchmarks import fit_data

SIZES = (20, 50, 200, 500, 2000)
TRIALS = {"lsat": 10, "spect": 1, "votes": 1, "nltcs": 1, "plants": 1}


def split(folder, name, n, rng):
    if name in ("nltcs", "plants"):
        train, new = (fit_data.part(folder, name, which) for which in ("train", "valid"))
        return rng.permutation(train)[:n], new
    return np.split(rng.permutation(getattr(fit_data, name)(folder)), [n])


def smoothed(X, count):
    seen = (~np.isnan(X)).sum(axis=0)
    return GrassmannBinary(np.diag((np.nansum(X, axis=0) + count) / (seen + 2 * count)))


def study(folder, name, n, trials):
    logs, priors = [], []
    for seed in range(trials):
        rng = np.random.default_rng([n, seed])
        X, new = split(folder, name, n, rng)
        if not len(new):
            return
        result = fit(X, prior="auto", rng=rng)
        priors.append(result.prior)
        models = result.distribution, smoothed(X, 0.5), smoothed(X, 1)
        logs.append([model.logpmf(new) for model in models])
    ours, *rivals = np.swapaxes(logs, 0, 1)
    gains = ours - max(rivals, key=np.mean)
    between = gains.mean(axis=1).std(ddof=1) / np.sqrt(trials) if trials > 1 else 0
    error = max(between, gains.std() / np.sqrt(gains.shape[1]))
    gain = gains.mean()
    verdict = "wins" if gain > 2 * error else "LOSES" if gain < -2 * error else "level"
    scores = " | ".join(f"{values.mean():.3f}" for values in (ours, *rivals))
    print(
        f"| {name} | {n} | {trials} | {np.median(priors):g} | {scores} | "
        f"{gain:+.3f} ± {error:.3f} | {verdict} |",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("names", nargs="*", help=f"some of {', '.join(TRIALS)}")
    parser.add_argument("--rows", type=int, nargs="+", default=SIZES)
    parser.add_argument("--trials", type=int, help="for each size")
    arguments = parser.parse_args()
    print("| Table | Rows | Trials | Prior | Ours | Add ½ | Add 1 | Gain | |")
    for name in arguments.names or TRIALS:
        for n in arguments.rows:
            study(arguments.data, name, n, arguments.trials or TRIALS[name])
