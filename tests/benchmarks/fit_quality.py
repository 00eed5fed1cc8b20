"""How well `fit` does with its defaults: python -m tests.benchmarks.fit_quality DATA [NAME ...]

DATA is a folder with the files named in docs/binarydist/fitting-quality.md. Test rows give the
final score and nothing else. Beside each fit stand independent variables and a Bernoulli mixture
of the same K. An average of mixtures also faces as many Bernoulli mixtures, averaged.
"""

import argparse
import time
import warnings
from pathlib import Path

import numpy as np

from binarydist.fitting import FitWarning, fit
from binarydist.fitting.sample import Sample
from binarydist.fitting.search.bernoulli import fit_bernoulli
from binarydist.numeric import GrassmannBinary
from binarydist.numeric.mixture import Mixture
from binarydist.paper import PAPER_SIGMA
from tests.benchmarks import fit_data


def bernoulli(X, K, seed=0):
    found = fit_bernoulli(Sample.read(X), K, np.random.default_rng(seed))
    return Mixture([GrassmannBinary(np.diag(mean)) for mean in found.means], found.weights)


def size(result):
    return len(getattr(result.distribution, "components", [None]))


def verdict(met):
    return "met" if met else "MISSED"


def paper(_):
    truth, gains, shortfalls = GrassmannBinary(PAPER_SIGMA), [], []
    for seed in range(20):
        X = truth.sample(200_000, seed)
        total = truth.logpmf(X).sum()
        gains.append(fit(X, rng=seed).log_likelihood - total)
        shortfalls.append(bernoulli(X, 1).logpmf(X).sum() - total)
    wins = sum(gain >= 0 for gain in gains)
    print(
        f"paper's Σ: {wins} of 20 seeds reach the truth's likelihood ({verdict(wins >= 19)}), "
        f"by {min(gains):.1f} to {max(gains):.1f}; independent {np.mean(shortfalls):.0f}"
    )


def lsat(folder):
    X = fit_data.lsat(folder)
    totals = [fit(X, rng=seed).log_likelihood for seed in range(20)]
    alone, two = (bernoulli(X, K).logpmf(X).sum() for K in (1, 2))
    print(
        f"LSAT 6, 20 seeds: {min(totals):.2f} to {max(totals):.2f} "
        f"({verdict(min(totals) >= -2458.4)}); independent {alone:.2f}; Bernoulli, K = 2: {two:.2f}"
    )


def density(folder, name, components, target=None, **options):
    train, test = (fit_data.part(folder, name, which) for which in ("train", "test"))
    start = time.process_time()
    result = fit(train, components=components, rng=0, **options)
    seconds = time.process_time() - start
    models = result.distribution, bernoulli(train, 1), bernoulli(train, size(result))
    ours, alone, rival = (model.logpmf(test).mean() for model in models)
    print(
        f"{name}, components={components!r} {options or ''}: K = {size(result)}, {result.method}, "
        f"converged {result.converged}, {seconds:.0f} s of CPU; test mean {ours:.3f}"
        f"{f' ({verdict(ours >= target)})' if target else ''}; independent {alone:.3f}; "
        f"Bernoulli {rival:.3f}"
    )
    if (runs := options.get("average", 1)) > 1:
        each = [bernoulli(train, size(result) // runs, seed).pmf(test) for seed in range(runs)]
        print(f"  {runs} Bernoulli mixtures, averaged: {np.log(np.mean(each, axis=0)).mean():.3f}")


def nltcs(folder):
    density(folder, "nltcs", 1, -7.32)
    density(folder, "nltcs", 8)
    density(folder, "nltcs", "auto", -6.02)
    density(folder, "nltcs", 32, average=4)


def plants(folder):
    density(folder, "plants", "auto", -13.0)
    density(folder, "plants", 8)
    density(folder, "plants", 1, -18.553)


def plants_averaged(folder):
    density(folder, "plants", 64, -13.0, average=4)


def votes(folder):
    """Hide a tenth of the recorded votes, fit what is left, and fill them in. Party is left out."""
    X = fit_data.votes(folder)
    scores = {}
    for seed in range(5):
        hidden = (np.random.default_rng(seed).random(X.shape) < 0.1) & ~np.isnan(X)
        rest = np.where(hidden, np.nan, X)
        mixture = fit(rest, components="auto", rng=seed)
        print(f"  seed {seed}: {hidden.sum()} hidden votes, K = {size(mixture)}")
        models = {
            "one component": fit(rest, prior="auto", rng=seed).distribution,
            "mixture": mixture.distribution,
            "independent": bernoulli(rest, 1),
            "Bernoulli, same K": bernoulli(rest, size(mixture)),
        }
        for label, model in models.items():
            chance = 1 - np.abs(model.conditional_mean(rest) - X)[hidden]
            scores.setdefault(label, []).append([np.mean(chance > 0.5), np.log(chance).mean()])
    for label, values in scores.items():
        accuracy, log_chance = np.mean(values, axis=0)
        print(f"house votes, {label}: {accuracy:.1%} right, mean log-probability {log_chance:.3f}")


if __name__ == "__main__":
    benchmarks = {run.__name__: run for run in (paper, lsat, nltcs, plants, plants_averaged, votes)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("names", nargs="*", help=f"some of {', '.join(benchmarks)}")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", FitWarning)
    for name in arguments.names or benchmarks:
        benchmarks[name](arguments.data)
