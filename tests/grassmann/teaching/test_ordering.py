from math import prod
from random import Random

import pytest

import grassmann as gr
from grassmann import operators as op
from grassmann.teaching.ordering import normal_ordering

a, b = op.modes("a b")
xi = gr.generators("xi")
LETTERS = [a, b, a.dagger(), b.dagger(), xi, 2, a + b.dagger(), 1 - a.dagger() * b]


def test_each_step_is_one_swap():
    steps = normal_ordering([[a, b.dagger(), a.dagger()]]).steps
    assert [step.display.text for step in steps if step.display] == [
        "a*b†*a†",
        "-b†*a*a†",
        "-b† + b†*a†*a",
        "-b† - a†*b†*a",
    ]
    assert "a a† = 1 − a† a" in steps[2].rule


@pytest.mark.parametrize("seed", range(20))
def test_every_step_has_the_value_of_the_product(seed):
    rng = Random(seed)
    ket = op.coherent({a: xi})
    factors = [a, *rng.choices(LETTERS, k=3), a.dagger()]
    factors = [ket.dagger()] * (seed % 2) + factors + [ket] * (seed % 4 // 2)
    derivation = normal_ordering([factors])
    assert all(step.value == prod(factors) for step in derivation.steps)
    assert derivation.to_latex().isascii()


def test_what_cannot_be_shown_is_refused():
    with pytest.raises(gr.TooLargeError, match="too large to explain"):
        normal_ordering([[a + a.dagger()] * 40])
    with pytest.raises(gr.GrassmannError, match="left end"):
        normal_ordering([[op.vacuum(a), op.vacuum(a).dagger()]])
