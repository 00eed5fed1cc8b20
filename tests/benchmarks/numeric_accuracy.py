"""Print the tables of docs/binarydist/accuracy.md.

python -m tests.benchmarks.numeric_accuracy
"""

import numpy as np

from binarydist.numeric import GrassmannBinary
from binarydist.numeric.distribution import on_path
from binarydist.numeric.kernels.paths import PATHS
from tests.binarydist.numeric import accuracy, models


def small_models():
    print("| Σ | `logpmf` | `table` | Impossible states | Misjudged |\n|---|---|---|---|---|")
    for family in accuracy.FAMILIES:
        errors = accuracy.measure(family, 10, range(5), PATHS)
        cells = f"{errors.logpmf:.0e} | {errors.table:.0e} | {errors.impossible:,}"
        print(f"| {family} | {cells} | {errors.misjudged} |", flush=True)


def large_models():
    print("\n| p | Least log p | Largest error of log p |\n|---|---|---|")
    for p in (64, 256, 1000):
        sigma, X, exact = accuracy.large_model(p, 8)
        d = GrassmannBinary(sigma)
        error = max(np.abs(on_path(d, path).logpmf(X) - exact).max() for path in PATHS)
        print(f"| {p} | {exact.min():.0f} | {error:.0e} |", flush=True)


def counts():
    """The eigenvalue route against the sum over a table, whose own error is shown above."""
    error = 0
    for seed in range(5):
        for sigma in (models.contraction(20, seed, 1), models.dominant(20, seed, density=0.3)):
            d = GrassmannBinary(sigma)
            summed = np.bincount(np.bitwise_count(np.arange(2**20)), d.table())
            error = max(error, np.abs(d.count_pmf() - summed).max())
    print(f"\ncount_pmf at p = 20, largest absolute error: {error:.0e}")


if __name__ == "__main__":
    small_models()
    large_models()
    counts()
