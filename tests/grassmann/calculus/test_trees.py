"""The tree, on dictionaries and on arrays, against the chain and the definition."""

import random
from fractions import Fraction
from math import prod

import mpmath
import pytest
import sympy as sp

import grassmann as gr
from grassmann import jit
from grassmann.algebra.element import element_of, form_of, terms_of
from grassmann.algebra.generators import measure_positions
from grassmann.algebra.storage import forms
from grassmann.calculus.elimination import chain, routes
from grassmann.calculus.elimination.compiled import annealing, arrays
from grassmann.calculus.elimination.network import Network
from grassmann.calculus.elimination.plans import Plan
from grassmann.calculus.integrand import Integrand
from tests.grassmann.calculus.test_routes import random_sum

x, y = sp.symbols("x y")
XI = gr.generators("tree0:12")
EXACT = {
    "units": [1, -1],
    "rationals": [1, 2, Fraction(-1, 3), Fraction(5, 7)],
    "long integers": [3**40, -(7**30), 1],
    "polynomials": [x, 1, -2, x * y - sp.Rational(1, 2)],
    "imaginary": [sp.I, 1 + sp.I, 3],
}
COEFFICIENTS = EXACT | {
    "floats": [0.7, -1.3, 2.1, 1],
    "complex": [0.7 + 0.2j, -1.3, 2j],
    "far floats": [1e-250, -3e200, 0.7, 2e-120],
    "far complex": [1e-250j, 3e200 + 1e200j, 0.7],
}
needs_kernels = pytest.mark.skipif(not jit.ENABLED, reason="Numba is switched off")


def random_integral(rng, coefficients):
    """Odd terms, sources, insertions and pairs that act as one, under any measure."""
    pool = [*XI[:8], XI[8] * XI[9], XI[10] * XI[11]] if rng.random() < 0.3 else XI
    action = random_sum(rng, pool, rng.choice([[2], [2, 2, 2, 4], [1, 2, 3]]), 30, coefficients)
    action = sum(action.grade(k) for k in (2, 4, 6))
    first = random_sum(rng, XI, rng.choice([[0], [1], [0, 2], [1, 3]]), 3, coefficients[:1])
    even = 2 + random_sum(rng, XI, [2], 2, coefficients[:1])
    return first, even, action, rng.sample(XI, rng.choice([5, 8, 9, 11, 12]))


def random_plan(rng, network):
    """Any tree at all gives the same integral."""
    start = Plan(network)
    nodes, children = list(range(len(start.waiting))), []
    while len(nodes) > 1:
        children.append([nodes.pop(rng.randrange(len(nodes))) for _ in range(2)])
        nodes.append(len(start.waiting) + len(children) - 1)
    order = rng.sample(range(len(network.members)), len(network.members))
    return start, start.by_tree(children) if rng.random() < 0.5 else start.by_order(order)


def cases(kind, seeds):
    for seed in seeds:
        rng = random.Random(f"{kind}{seed}")
        first, even, action, generators = random_integral(rng, COEFFICIENTS[kind])
        measure = measure_positions(generators)
        f = forms.Factored([terms_of(first), terms_of(even)], terms_of(action))
        integrand = Integrand.split(f, measure)._replace(outside=None)
        network = Network.of(integrand, measure)
        if not integrand.first or network.lacks_a_generator():
            continue
        if "far" in kind:
            exact = integrand.map(lambda piece: piece.exact())
            expected = element_of(chain.eliminate(exact, measure, chain.plan(exact, measure)))
        else:
            whole = prod(map(element_of, [integrand.first, *integrand.commuting]))
            whole *= gr.exp(element_of(integrand.action))
            expected = gr.integrate(whole, *generators, method="expand")
        yield rng, integrand, measure, network, expected


def assert_same(found, expected, kind):
    if kind in EXACT:
        assert element_of(found) == expected
        return
    expected = terms_of(expected)
    masks = {*found.by_mask, *expected.by_mask}
    these, those = (
        [mpmath.mpmathify(f.coefficient(m).evalf(20)) for m in masks] for f in (found, expected)
    )
    scale = max(map(abs, those), default=1)
    assert all(abs(this - that) <= 1e-9 * scale for this, that in zip(these, those, strict=True))


@pytest.mark.parametrize("kind", COEFFICIENTS)
def test_the_chain_and_any_tree_agree_with_the_definition(kind):
    nonzero = 0
    for rng, integrand, measure, network, expected in cases(kind, range(8)):
        assert_same(
            chain.eliminate(integrand, measure, chain.plan(integrand, measure)), expected, kind
        )
        assert_same(routes.on_dictionaries(random_plan(rng, network)[1]), expected, kind)
        nonzero += bool(expected)
    assert nonzero >= 3


@needs_kernels
@pytest.mark.parametrize("sparse_cost", [1, 4, 2**30], ids=["sparse", "mixed", "dense"])
@pytest.mark.parametrize("kind", COEFFICIENTS)
def test_the_kernels_agree_with_the_definition(kind, sparse_cost, monkeypatch):
    monkeypatch.setattr(arrays, "_SPARSE_COST", sparse_cost)
    monkeypatch.setattr(arrays, "_LONGEST_RUN", 2)
    monkeypatch.setattr(arrays, "_SHORTEST_CALL", 2**9)
    for rng, *_, network, expected in cases(kind, range(3 if kind == "polynomials" else 6)):
        assert_same(routes.on_arrays(random_plan(rng, network)[1], most_pairs=2), expected, kind)


@needs_kernels
def test_the_kernels_take_an_integer_too_long_to_print():
    huge, n = 10**5000, [XI[2 * i] * XI[2 * i + 1] for i in range(3)]
    action = huge * n[0] * n[1] + n[1] * n[2] + sum(n)
    measure = measure_positions(XI[5::-1])
    integrand = Integrand.split(forms.Factored([], terms_of(action)), measure)
    start = Plan(network := Network.of(integrand, measure))
    found = routes.on_arrays(start.by_order(range(len(network.members))), 0)
    assert found.by_mask == {0: huge + 2}


@needs_kernels
def test_annealing_finds_a_cheaper_tree_for_the_same_integral():
    saved = 0
    for rng, *_, network, expected in cases("rationals", range(4)):
        start, plan = random_plan(rng, network)
        better = annealing.annealed(start, plan, passes=200)
        assert_same(routes.on_dictionaries(better), expected, "rationals")
        saved += plan.work - better.work
    assert saved > 0


@pytest.mark.parametrize("seed", range(10))
def test_integrate_takes_a_factor_of_mixed_parity_through_the_tree(seed, monkeypatch):
    monkeypatch.setattr(routes, "_LONG_CHAIN", 0)
    rng = random.Random(seed)
    first, even, action, generators = random_integral(rng, COEFFICIENTS["rationals"])
    f = (first + XI[0] + 1) * even * gr.exp(action) * (XI[3] - 2)
    assert isinstance(form_of(f), forms.Factored)
    expected = gr.integrate(f, *generators, method="expand")
    assert gr.integrate(f, *generators, method="eliminate") == expected
