"""Large fits beside a release: python -m tests.benchmarks.fit_against_release DATA CHECKOUT

CHECKOUT is a folder with the code of commit 8d09c56. Each version runs each fit with the defaults,
in a process of its own with one thread, after a small fit that compiles its kernels. On Plants the
target is 3× the speed at no worse a test score. "dense" has 2,000 rows of 100 columns, drawn from a
logistic model with three factors, and should converge.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks import fit_data

PROGRAM = """
import json, sys, time, warnings
import numpy as np
import binarydist as bd

warnings.simplefilter("ignore")
train, test, components = np.load("train.npy"), np.load("test.npy"), json.loads(sys.argv[1])
bd.fit(train[:2000], rng=0, starts=1, max_iterations=1).distribution.logpmf(train)
start = time.process_time()
result = bd.fit(train, components=components, rng=int(sys.argv[2]))
seconds = time.process_time() - start
print(json.dumps([bd.__file__, seconds, result.distribution.logpmf(test).mean(), result.converged]))
"""
THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "BINARYDIST_NUM_THREADS")


def plants(folder):
    return [fit_data.part(folder, "plants", which) for which in ("train", "test")]


def dense(_):
    rng = np.random.default_rng(1)
    logits = rng.normal(size=(4000, 3)) @ rng.normal(0, 0.7, (3, 100))
    return np.split(1.0 * (logits + rng.logistic(size=logits.shape) > 0), 2)


CASES = {"plants-1": (plants, 1), "plants-auto": (plants, "auto"), "dense": (dense, 1)}


def run(checkout, rows, components, seed):
    environment = os.environ | dict.fromkeys(THREADS, "1") | {"PYTHONPATH": str(checkout)}
    with tempfile.TemporaryDirectory() as folder:
        for name, X in zip(("train", "test"), rows, strict=True):
            np.save(Path(folder, name), X)
        command = [sys.executable, "-c", PROGRAM, json.dumps(components), str(seed)]
        output = subprocess.check_output(command, cwd=folder, env=environment)
    source, *figures = json.loads(output)
    assert Path(source).is_relative_to(checkout), f"{source} was run in place of {checkout}"
    return figures


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("checkout", type=Path)
    parser.add_argument("names", nargs="*", help=f"some of {', '.join(CASES)}")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--rows", type=int, help="fit only so many, for a quick trial")
    arguments = parser.parse_args()
    versions = Path(__file__).resolve().parents[2], arguments.checkout.resolve()
    print("| Fit | Seconds | Released | Speed-up | Test mean | Released | Converged | Released |")
    for name in arguments.names or CASES:
        read, components = CASES[name]
        train, test = read(arguments.data)
        rows = train[: arguments.rows], test
        ours, theirs = (run(version, rows, components, arguments.seed) for version in versions)
        print(
            f"| {name} | {ours[0]:.0f} | {theirs[0]:.0f} | {theirs[0] / ours[0]:.1f}× | "
            f"{ours[1]:.3f} | {theirs[1]:.3f} | {ours[2]} | {theirs[2]} |",
            flush=True,
        )
