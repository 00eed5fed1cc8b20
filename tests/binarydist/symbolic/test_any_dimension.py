"""The general derivations at concrete sizes, against the element-level engine."""

from functools import cache
from itertools import pairwise, product
from random import Random

import pytest
import sympy as sp

import grassmann as gr
from binarydist.symbolic import SymbolicBinary, any_dimension
from grassmann import blocks

CASES = [
    *(("joint", "AB", sizes) for sizes in [(0, 2), (2, 0), (1, 1), (2, 3)]),
    *(("marginal", "RM", sizes) for sizes in [(0, 2), (2, 0), (1, 2), (3, 2)]),
    *(("conditional", "RAB", sizes) for sizes in [(1, 0, 2), (2, 1, 0), (0, 1, 1), (2, 1, 2)]),
]


@cache
def derivation(name):
    return getattr(any_dimension, name)()


def partitioned(labels, sizes):
    """A random Λ, the indices of each block, and the values that `concrete` takes."""
    Lambda = sp.randMatrix(sum(sizes), prng=Random(str(sizes)))
    starts = [sum(sizes[:i]) for i in range(len(sizes) + 1)]
    index = {i: list(range(*ends)) for i, ends in zip(labels, pairwise(starts), strict=True)}
    values = {
        f"Lambda_{i}{j}": Lambda.extract(index[i], index[j]) for i, j in product(labels, repeat=2)
    }
    return Lambda, index, values | {i.lower(): len(index[i]) for i in labels}


@pytest.mark.parametrize(("name", "labels", "sizes"), CASES)
def test_every_step_equals_the_integral_over_elements(name, labels, sizes):
    Lambda, index, values = partitioned(labels, sizes)
    pairs = [gr.pairs(f"theta_{i}", len(index[i])) for i in labels]
    bar, theta = (gr.Vector(g for pair in pairs for g in pair[side]) for side in (0, 1))
    f = gr.exp(bar @ Lambda @ theta)
    for i in index.get("A", []):
        f *= bar[i] * theta[i]
    for i in index.get("B", []):
        f *= 1 - bar[i] * theta[i]
    gone = [i for i in range(len(bar)) if i not in index.get("R", [])]
    total = Lambda.det() if name == "joint" else gr.integrate(f, *gr.measure(bar, theta))
    expected = gr.integrate(f, *gr.measure(bar[gone], theta[gone]), method="expand") / total
    steps = derivation(name).steps
    for step in steps if name == "joint" else steps[:-1]:
        assert blocks.concrete(step.value, values) == expected, step.rule


@pytest.mark.parametrize(("name", "labels", "sizes"), CASES)
def test_the_result_is_that_of_the_concrete_distribution(name, labels, sizes):
    Lambda, index, values = partitioned(labels, sizes)
    model = SymbolicBinary(Lambda, "precision")
    given = dict.fromkeys(index.get("A", []), 1) | dict.fromkeys(index.get("B", []), 0)
    if name == "joint":
        expected = model.pmf(list(given.values()))
    else:
        expected = model.conditional(given).marginal(index["R"]).precision
    assert blocks.concrete(derivation(name).result, values) == expected


def test_the_results_are_the_papers_formulas_in_plain_sympy():
    length = {i: sp.Symbol(i.lower(), integer=True, nonnegative=True) for i in "RMB"}

    def L(i, j):
        return sp.MatrixSymbol(f"Lambda_{i}{j}", length[i], length[j])

    shifted = L("B", "B") - sp.Identity(length["B"])
    assert derivation("marginal").result == L("R", "R") - L("R", "M") * L("M", "M").I * L("M", "R")
    assert derivation("conditional").result == L("R", "R") - L("R", "B") * shifted.I * L("B", "R")


@pytest.mark.parametrize("p", [1, 2, 3])
def test_a_field_is_that_of_the_concrete_distribution(p):
    Sigma, t = sp.randMatrix(p, prng=Random(p)) / 100, [sp.Rational(i + 2, 3) for i in range(p)]
    model, values = SymbolicBinary(Sigma), {"Sigma": Sigma, "T": sp.diag(*t)}
    for step in derivation("generating_function").steps:
        assert blocks.concrete(step.value, values) == model.generating_function(t), step.rule
    tilted = model.tilt([sp.log(t_i) for t_i in t])
    _, weight, precision, sigma = (
        blocks.concrete(x.value, values) for x in derivation("tilt").steps
    )
    bar, theta = gr.pairs("theta", p)
    assert gr.integrate(bar[0] * theta[0] * weight, *gr.measure(bar, theta)) == tilted.mean()[0]
    assert (precision, sigma) == (tilted.precision, tilted.sigma)


def test_assumptions():
    assert derivation("joint").assumptions == ()
    assert list(map(str, derivation("marginal").assumptions)) == ["Lambda_MM is invertible"]
    assert list(map(str, derivation("conditional").assumptions)) == ["Lambda_BB - I is invertible"]
