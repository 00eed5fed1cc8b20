"""Every operation, over every kind of coefficient, against the matrix representation."""

import pickle
import random
from functools import reduce

import numpy as np
import pytest
import scipy.linalg
import sympy as sp

import grassmann as gr
from tests.grassmann.representation import (
    BASIS,
    CREATORS,
    GENERATORS,
    GRADING,
    IDENTITY,
    KINDS,
    N,
    assert_represents,
    invertible_element,
    number,
    random_element,
    x,
)

pytestmark = pytest.mark.parametrize(("kind", "seed"), [(k, s) for k in KINDS for s in range(2)])


@pytest.fixture
def rng(kind, seed):
    return random.Random(f"{kind}{seed}")


def test_ring_operations(rng, kind):
    (f, F), (g, G) = (random_element(rng, kind, grades=range(4)) for _ in range(2))
    h, H = random_element(rng, rng.choice(list(KINDS)), grades=range(3))
    assert_represents(f * g - h, F @ G - H)
    assert_represents((f + h) * -g, -(F + H) @ G)
    assert_represents(f**3, F @ F @ F)
    assert_represents(gr.commutator(f, g), F @ G - G @ F)
    assert_represents(gr.anticommutator(f, g), F @ G + G @ F)


def test_division_is_on_the_right(rng, kind):
    (f, F), (g, G) = (
        random_element(rng, kind, grades=(0, 1), terms=3),
        invertible_element(rng, kind),
    )
    assert_represents(f / g, F @ np.linalg.inv(G))
    assert_represents(g**-2, np.linalg.inv(G @ G))


def test_exponential_and_its_factored_products(rng, kind):
    (s, S), (t, T) = (random_element(rng, kind, grades=(1, 2, 2), terms=3) for _ in range(2))
    f, F = random_element(rng, kind, grades=range(3), terms=2)
    E, D = scipy.linalg.expm(S), scipy.linalg.expm(T)
    assert_represents(gr.exp(s) * f * gr.exp(t), E @ F @ D)
    assert_represents((gr.exp(s) - f) * (gr.exp(t) + 2), (E - F) @ (D + 2 * IDENTITY))
    assert_represents(f / gr.exp(s) ** 2, F @ np.linalg.inv(E @ E))
    assert_represents(gr.log(gr.exp(s)), S)


def test_functions(rng, kind):
    s, S = random_element(rng, kind, grades=(1, 2, 2), terms=4)
    F = 2 * IDENTITY + S
    assert_represents(gr.log(2 + s), scipy.linalg.logm(F))
    assert_represents(gr.sqrt(2 + s), scipy.linalg.sqrtm(F))
    assert_represents(gr.apply(sp.cos, 2 + s), scipy.linalg.cosm(F))
    assert_represents(3 ** (2 + s), scipy.linalg.expm(np.log(3) * F))


def test_derivatives(rng, kind):
    (f, F), (s, S) = random_element(rng, kind), random_element(rng, kind, grades=(1, 2), terms=3)
    for element, matrix in [(f, F), (f * gr.exp(s), F @ scipy.linalg.expm(S))]:
        i = rng.randrange(N)
        assert_represents(element.diff(GENERATORS[i]), CREATORS[i].T @ matrix)
        assert_represents(
            element.diff(GENERATORS[i], side="right"), GRADING @ CREATORS[i].T @ matrix
        )
        by_symbol = [number(element.coeff(monomial).diff(x)) for monomial in BASIS]
        assert_represents(element.diff(x), np.array(by_symbol))


@pytest.mark.parametrize("method", ["auto", "expand", "eliminate", "gaussian"])
def test_integrals(rng, kind, method):
    for grades in [(2,), (1, 2, 2, 2, 4)]:
        s, S = random_element(rng, kind, grades=grades, terms=7)
        (f, F), (g, G) = (random_element(rng, kind, grades=range(3), terms=2) for _ in range(2))
        order = rng.sample(range(N), rng.randint(0, N))
        found = gr.integrate(
            f * gr.exp(s) * (1 + g), *(GENERATORS[i] for i in order), method=method
        )
        operator = reduce(np.matmul, (CREATORS[i].T for i in order), IDENTITY)
        assert_represents(found, operator @ F @ scipy.linalg.expm(S) @ (IDENTITY + G))


def test_substituting_generators(rng, kind):
    f, F = random_element(rng, kind, grades=range(4))
    images = {i: random_element(rng, kind, grades=(1, 3), terms=2) for i in rng.sample(range(N), 3)}
    operators = [images[i][1] if i in images else CREATORS[i] for i in range(N)]
    expected = sum(
        F[state, 0]
        * reduce(np.matmul, (operators[i] for i in range(N) if state >> (N - 1 - i) & 1), IDENTITY)
        for state in np.flatnonzero(F[:, 0])
    )
    assert_represents(f.subs({GENERATORS[i]: image for i, (image, _) in images.items()}), expected)


def test_parts(rng, kind):
    (f, F), (s, S) = random_element(rng, kind), random_element(rng, kind, grades=(2,), terms=3)
    element, column = (1 + f) * gr.exp(s), ((IDENTITY + F) @ scipy.linalg.expm(S))[:, 0]
    grades = np.bitwise_count(np.arange(2**N))
    for k in range(N + 1):
        assert_represents(element.grade(k), column * (grades == k))
    assert_represents(element.soul, column * (grades > 0))
    assert number(element.body) == pytest.approx(column[0])
    assert_represents(sum(c * monomial for monomial, c in element.terms()), column)
    assert_represents(pickle.loads(pickle.dumps(element)), column)


def test_conjugation_reverses_products(rng, kind):
    (f, _), (s, _) = random_element(rng, kind), random_element(rng, kind, grades=(1, 2), terms=3)
    product = f * gr.exp(s)
    assert product.conjugate().conjugate() == product
    difference = product.conjugate() - gr.exp(s.conjugate()) * f.conjugate()
    assert all(abs(number(c)) < 1e-12 for _, c in difference.terms())


def test_equal_elements_hash_alike(rng, kind):
    (f, _), (s, _) = random_element(rng, kind), random_element(rng, kind, grades=(2,), terms=3)
    factored = f * gr.exp(s)
    expanded = sum(c * monomial for monomial, c in factored.terms())
    assert factored == expanded
    assert hash(factored) == hash(expanded)
    assert factored != expanded + BASIS[-1]
