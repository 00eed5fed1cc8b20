"""Time the engine beside its peers: `python -m tests.benchmarks.engine_speed`.

It needs the `bench` extra. Each time is the best of several runs, from ready-made symbols and
numbers to the finished result, and every result is checked.
docs/grassmann/performance.md has the method.
"""

import argparse
import gc
import multiprocessing
import random
import re
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections import defaultdict
from functools import reduce
from math import comb, factorial, isclose, prod
from operator import mul, xor
from pathlib import Path

import flint
import kingdon
import numpy as np
import sympy as sp
from sage.all__sagemath_modules import RDF, ZZ, ExteriorAlgebra, PolynomialRing
from sympy.core.cache import clear_cache

import grassmann as gr
from grassmann.algebra.element import terms_of
from tests.benchmarks.elimination_speed import kingdon_product

TILINGS = {4: 36, 12: 53_060_477_521_960_000}
SECONDS_PER_TIMING = 3


def best_time(call, check):
    """In a forked process, so that no one inherits a heap that another has warmed up."""
    context = multiprocessing.get_context("fork")
    best = context.Value("d", 0.0)
    child = context.Process(target=lambda: setattr(best, "value", repeated(call, check)))
    child.start()
    child.join()
    assert child.exitcode == 0
    return best.value


def repeated(call, check):
    times = []
    while len(times) < 2 or (sum(times) < SECONDS_PER_TIMING and len(times) < 30):
        clear_cache()
        gc.collect()
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
        assert check(result)
        del result
        if times[0] > 5 * SECONDS_PER_TIMING:
            break
    return min(times)


def report(work, ours, peers):
    print(f"\n{work}\n  {'grassmann':<44}{ours:10.4f} s")
    for name, seconds in peers.items():
        print(f"  {name:<44}{seconds:10.4f} s {seconds / ours:9.2f}× ours", flush=True)


def generic(n):
    return sp.Matrix(n, n, sp.symbols(f"A:{n}:{n}"))


def our_determinant(A):
    bar, theta = gr.pairs("theta", A.shape[0])
    return gr.integrate(gr.exp(bar @ A @ theta), *gr.measure(bar, theta))


def flint_rows(n):
    entries = flint.fmpz_mpoly_ctx.get(("a", n * n)).gens()
    return [entries[i * n : (i + 1) * n] for i in range(n)]


def bare_flint_loop(rows):
    minors = {0: 1}
    for row in rows:
        grown = defaultdict(int)
        for mask, minor in minors.items():
            for j, entry in enumerate(row):
                if not mask >> j & 1:
                    grown[mask | 1 << j] += minor * (
                        -entry if (mask >> j).bit_count() & 1 else entry
                    )
        minors = grown
    return minors.popitem()[1]


def form_time(n, body):
    """FORM's own clock, so that starting the process is not counted."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "form.set").write_text(
            "SmallSize 1G\nLargeSize 2G\nTermsInSmall 10M\nScratchSize 1G\n"
        )
        Path(folder, "det.frm").write_text(f'#define n "{n}"\n{body}\n.end\n')
        command = [Path(sys.executable).with_name("form"), "-S", "form.set", "det.frm"]
        times = []
        for _ in range(3):
            out = subprocess.run(
                command, cwd=folder, capture_output=True, text=True, check=True
            ).stdout
            assert int(re.findall(r"Terms in output = *(\d+)", out)[-1]) == factorial(n)
            times.append(float(re.findall(r"Time = *([\d.]+)", out)[-1]))
    return min(times)


FORM_ROWS = """
Symbols a1,...,a{`n'*`n'};
CFunction t;
Local Z = t;
Bracket t;
.sort
#do i = 0, `n'-1
  Keep Brackets;
  id t(?x) =
  #do j = 1, `n'
    + a{`i'*`n'+`j'}*t(?x,`j')
  #enddo
  ;
  Antisymmetrize t;
  Bracket t;
  .sort
#enddo
"""
FORM_BUILT_IN = """
Vectors p1,...,p`n';
Local Z = e_(1,...,`n')*e_(p1,...,p`n');
Contract;
"""


def symbolic_determinant(n):
    A, count = generic(n), factorial(n)
    ring = PolynomialRing(ZZ, "a", n * n)
    a, t = ring.gens(), ExteriorAlgebra(ring, "t", n).gens()
    rows, algebra = flint_rows(n), kingdon.Algebra(0, 0, n, large=True)

    def sage_rows():
        return reduce(mul, (sum(a[i * n + j] * t[j] for j in range(n)) for i in range(n)))

    def kingdon_rows():
        return reduce(xor, (algebra.vector(list(row)) for row in rows))

    report(
        f"∫exp(θ̄Aθ), {n}×{n} distinct symbols, {count:,} terms",
        best_time(lambda: terms_of(our_determinant(A)), lambda Z: Z.length() == count),
        {
            "Sage, row by row": best_time(
                sage_rows, lambda Z: len(Z.coefficients()[0].dict()) == count
            ),
            "FORM, row by row": form_time(n, re.sub(".*Bracket.*", "", FORM_ROWS)),
            "FORM, row by row, keeping brackets": form_time(n, FORM_ROWS),
            "FORM, its built-in determinant": form_time(n, FORM_BUILT_IN),
            "kingdon on FLINT polynomials, row by row": best_time(
                kingdon_rows, lambda Z: len(Z.values()[0]) == count
            ),
            "a bare FLINT loop": best_time(
                lambda: bare_flint_loop(rows), lambda Z: len(Z) == count
            ),
        },
    )


def through_to_sympy(n):
    A = generic(n)
    expected = A.det(method="laplace").expand()

    def by_characteristic_polynomial():
        matrix = A.to_DM()
        return matrix.domain.to_sympy((-1) ** n * matrix.charpoly()[-1])

    routes = {
        "SymPy, DomainMatrix.charpoly": by_characteristic_polynomial,
        "SymPy, det by Laplace, expanded": lambda: A.det(method="laplace").expand(),
        "SymPy, a sum over permutations": lambda: sp.Add(*leibniz_terms(A.tolist())),
    }
    report(
        f"∫exp(θ̄Aθ), {n}×{n} distinct symbols, to a SymPy expression",
        best_time(lambda: our_determinant(A).body, expected.__eq__),
        {name: best_time(route, expected.__eq__) for name, route in routes.items()},
    )


def leibniz_terms(rows):
    for k, order in enumerate(sp.utilities.iterables.generate_bell(len(rows))):
        yield sp.Mul((-1) ** k, *(row[j] for row, j in zip(rows, order, strict=True)))


def expanded_exponential(n):
    A, (bar, theta) = generic(n), gr.pairs("theta", n)
    ring = PolynomialRing(ZZ, "a", n * n)
    rationals = ring.change_ring(ZZ.fraction_field())

    def sage_rows(ring):
        a, t = ring.gens(), ExteriorAlgebra(ring, "t", 2 * n).gens()
        return [sum(a[i * n + j] * t[i] * t[n + j] for j in range(n)) for i in range(n)]

    def sage_series():
        action = sum(sage_rows(rationals))
        total = power = action.parent().one()
        for k in range(1, n + 1):
            power = power * (action * rationals(ZZ(1) / k))
            total += power
        return total

    def complete(result):
        return len(result) == comb(2 * n, n)

    report(
        f"exp(θ̄Aθ), {n}×{n} distinct symbols, fully expanded",
        best_time(lambda: terms_of(gr.exp(bar @ A @ theta)), complete),
        {
            "Sage, power series": best_time(sage_series, complete),
            "Sage, product of 1 + row": best_time(
                lambda: prod(1 + r for r in sage_rows(ring)), complete
            ),
        },
    )


def dense_product(n, kind):
    rng, xi = random.Random(0), gr.generators(f"xi0:{n}")
    draw = {int: lambda: rng.randint(1, 999), float: lambda: rng.uniform(-1, 1)}[kind]
    values = [[draw() for _ in range(2**n)] for _ in range(2)]

    def element(coefficients, generators, one):
        monomials = [one]
        for generator in generators:
            monomials += [monomial * generator for monomial in monomials]
        return sum(monomial * c for monomial, c in zip(monomials, coefficients, strict=True))

    f, g = (element(each, xi, gr.Element(1)) for each in values)
    top = float((f * g).coeff(prod(xi)))
    base = ZZ if kind is int else RDF
    exterior = ExteriorAlgebra(base, "t", n)
    F, G = (element(map(base, each), exterior.gens(), exterior.one()) for each in values)
    top_key = prod(exterior.gens()).leading_support()
    keys, generated = kingdon_product(n)
    report(
        f"product of two dense elements on {n} generators, {kind.__name__}",
        best_time(lambda: terms_of(f * g), lambda product: len(product) == 2**n),
        {
            "Sage": best_time(lambda: F * G, lambda product: isclose(product[top_key], top)),
            "kingdon, its generated code": best_time(
                lambda: generated(*values), lambda W: isclose(W[keys.index(2**n - 1)], top)
            ),
        },
    )


def float_determinant(n):
    A = np.random.default_rng(0).normal(size=(n, n))
    bar, theta = gr.pairs("theta", n)
    action, expected = bar @ A @ theta, np.linalg.det(A)

    def right(Z):
        return isclose(Z, expected, rel_tol=1e-9)

    report(
        f"∫exp(θ̄Aθ), {n}×{n} floats, building the action included",
        best_time(lambda: our_determinant(A).body, right),
        {
            "building the action alone": best_time(lambda: terms_of(bar @ A @ theta), len),
            "the integral alone": best_time(
                lambda: gr.integrate(gr.exp(action), *gr.measure(bar, theta)).body, right
            ),
        },
    )


def tilings(n):
    edges = [(i, i + 1) for i in range(n * n) if (i + 1) % n] + [
        (i, i + n) for i in range(n * n - n)
    ]
    bar, theta = gr.pairs("site", n * n)

    def count(seed):
        name, terms = list(range(n * n)), sorted(edges)
        if seed is not None:
            random.Random(seed).shuffle(name)
            random.Random(seed).shuffle(terms)
        action = sum(
            bar[name[i]] * theta[name[i]] * bar[name[j]] * theta[name[j]] for i, j in terms
        )
        return gr.integrate(gr.exp(action), *gr.measure(bar, theta)).body

    def plain_loop():
        ways = {0: 1}
        for site in range(n * n):
            moves = [1] * bool((site + 1) % n) + [1 << n - 1] * (site + n < n * n)
            grown = defaultdict(int)
            for covered, number in ways.items():
                for move in [0] if covered & 1 else moves:
                    if not covered >> 1 & move:
                        grown[covered >> 1 | move] += number
            ways = grown
        return ways[0]

    def right(number):
        return number == TILINGS[n]

    report(
        f"tilings of the {n}×{n} board, in row order, building the action included",
        best_time(lambda: count(None), right),
        {
            "shuffled, the worst of 5": max(
                best_time(lambda s=s: count(s), right) for s in range(5)
            ),
            "a plain Python loop in row order": best_time(plain_loop, right),
        },
    )
    tracemalloc.start()
    count(0)
    print(f"  peak memory, shuffled: {tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB")
    tracemalloc.stop()


WORK = {
    "determinant": (symbolic_determinant, 9),
    "sympy": (through_to_sympy, 7),
    "exponential": (expanded_exponential, 8),
    "exact-product": (lambda n: dense_product(n, int), 12),
    "float-product": (lambda n: dense_product(n, float), 12),
    "floats": (float_determinant, 200),
    "tilings": (tilings, 12),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", nargs="*", help=f"any of {', '.join(WORK)}; by default all")
    parser.add_argument("--smoke", action="store_true", help="tiny sizes, to see that it runs")
    arguments = parser.parse_args()
    for name in arguments.work or WORK:
        run, size = WORK[name]
        run(4 if arguments.smoke else size)
