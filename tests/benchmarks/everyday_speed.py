"""Time everyday work that has no peer: `python -m tests.benchmarks.everyday_speed`."""

import tempfile
import time
from contextlib import suppress
from math import prod
from pathlib import Path

import numpy as np
import sympy as sp

import binarydist as bd
import grassmann as gr


def report(work, call):
    start = time.perf_counter()
    call()
    print(f"| {work} | {time.perf_counter() - start:.2f} s |", flush=True)


def refusal(call):
    with suppress(gr.TooLargeError):
        call()
        raise AssertionError("it was not refused")


def determinant(A, **options):
    bar, theta = gr.pairs("theta", A.shape[0])
    return gr.integrate(gr.exp(bar @ A @ theta), *gr.measure(bar, theta), **options)


if __name__ == "__main__":
    for parameter in ("sigma", "precision"):
        report(f"The generic table at p = 6, in {parameter}", bd.SymbolicBinary(6, parameter).table)
    report("crosscheck of the paper's Σ", bd.crosscheck)
    rng = np.random.default_rng(0)
    report(
        "crosscheck at p = 16",
        lambda: bd.crosscheck(np.eye(16) / 2 + rng.integers(-5, 6, (16, 16)) / 100),
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rows.csv")
        np.savetxt(path, rng.integers(0, 2, (10**6, 16)), fmt="%d", delimiter=",")
        report("Reading a million rows of 16 columns", lambda: bd.read_table(path))
    bar, theta = gr.pairs("theta", 40)
    generic, dense = sp.Matrix(13, 13, sp.symbols("A:13:13")), rng.normal(size=(40, 40))
    too_large = {
        "a generic 13 × 13 determinant": lambda: determinant(generic),
        "elimination of a dense 40 × 40": lambda: determinant(dense, method="eliminate"),
        "the terms of exp(θ̄Aθ), 40 × 40": lambda: gr.exp(bar @ dense @ theta).terms(),
        "the terms of a product of 40 binomials": lambda: prod(1 + each for each in bar).terms(),
    }
    for work, call in too_large.items():
        report(f"Refusing {work}", lambda call=call: refusal(call))
