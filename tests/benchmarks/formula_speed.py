"""How long a formula takes to derive, from a new model, and whether it has the right value.

python tests/benchmarks/formula_speed.py [WORD ...]      only the rows with one of these words
"""

import sys
import time

import numpy as np
import sympy as sp

import binarydist as bd


def state(p):
    return [i % 3 % 2 for i in range(p)]


def conditional(model):
    return model.conditional(dict(enumerate(state(model.p - 3)))).pmf([1, 0, 1])


QUERIES = {
    "probability": lambda model: model.pmf(state(model.p)),
    "conditional": conditional,
    "covariance": lambda model: model.central_moment([0, 7]),
    "moment of 4": lambda model: model.central_moment(range(4)),
    "moment of 12": lambda model: model.central_moment(range(12)),
}
# The form, the parameter, p, the query, and the target.
ROWS = {
    f"{name}, {parameter}": ("determinant", parameter, 30, query, "about 1 s")
    for parameter in ("sigma", "precision")
    for name, query in QUERIES.items()
} | {
    "all covariances, precision": ("compact", "precision", 5, lambda m: m.cov(), "seconds"),
    "partial correlations, sigma": ("compact", "sigma", 5, lambda m: m.partial_corr(), ""),
}


def measure(form, parameter, p, query):
    sp.core.cache.clear_cache()
    start = time.perf_counter()
    model = bd.SymbolicBinary(p, parameter, form=form)
    formula = query(model)
    seconds = time.perf_counter() - start
    numeric = bd.GrassmannBinary(
        np.eye(p) / 2 + np.random.default_rng(0).uniform(-1, 1, (p, p)) / (2 * p)
    )
    code = {}
    exec(bd.export(formula, "numpy", arguments=[model.parameters]), code)
    np.testing.assert_allclose(
        code["formula"](getattr(numeric, parameter)), query(numeric), 1e-6, 1e-18
    )
    return seconds


if __name__ == "__main__":
    bd.SymbolicBinary(2).table()  # The imports are not timed.
    for name, (form, parameter, p, query, target) in ROWS.items():
        if any(word in f"{name} {form}" for word in sys.argv[1:] or [""]):
            seconds = measure(form, parameter, p, query)
            print(f"{name:30}{form:13}p = {p:<4}{seconds:7.2f} s   {target}", flush=True)
