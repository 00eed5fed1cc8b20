import pickle
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from binarydist.errors import BinaryDistError, ImpossibleEventError
from binarydist.numeric import GrassmannBinary
from binarydist.numeric.mixture import Mixture

NAMES = ["a", "b", "c", "d"]
STATES = np.array(list(product((0, 1), repeat=4)))
WEIGHTS = [0.2, 0.5, 0.3]
FACTORS = np.random.default_rng(0).normal(size=(3, 4, 4))
SIGMAS = [np.linalg.inv(np.eye(4) + A @ A.T / 2 + A - A.T) for A in FACTORS]
JOINT = np.array(
    [
        [weight * abs(np.linalg.det(sigma - np.diag(1 - x))) for x in STATES]
        for weight, sigma in zip(WEIGHTS, SIGMAS, strict=True)
    ]
)
TABLE = JOINT.sum(axis=0)
MIXTURE = Mixture([GrassmannBinary(sigma, NAMES) for sigma in SIGMAS], WEIGHTS)


def test_every_partial_row_agrees_with_a_sum_over_states():
    rows = np.array(list(product((0, 1, np.nan), repeat=4)))
    matches = ((rows[:, None] == STATES) | np.isnan(rows[:, None])).all(axis=2)
    chances = (matches @ TABLE)[:, None]
    assert_allclose(MIXTURE.pmf(rows), chances[:, 0])
    assert_allclose(MIXTURE.component_probabilities(rows), matches @ JOINT.T / chances)
    assert_allclose(MIXTURE.conditional_mean(rows), matches * TABLE @ STATES / chances)
    assert MIXTURE.pmf([np.nan] * 4) == 1


def test_tables_of_marginals_conditionals_and_flips():
    cube = TABLE.reshape(2, 2, 2, 2)
    assert_allclose(MIXTURE.table(), TABLE)
    assert_allclose(MIXTURE.marginal(["d", 0]).table(), cube.sum(axis=(1, 2)).T.ravel())
    assert_allclose(MIXTURE.flip(iter(["b"])).table(), cube[:, ::-1].ravel())
    given = MIXTURE.conditional({"b": 0, 3: 1})
    assert given.names == ("a", "c")
    assert_allclose(given.table(), cube[:, 0, :, 1].ravel() / cube[:, 0, :, 1].sum())


def test_moments_agree_with_sums_over_states():
    centred = STATES - TABLE @ STATES
    cov = centred.T * TABLE @ centred
    assert_allclose(MIXTURE.mean(), TABLE @ STATES)
    assert_allclose(MIXTURE.cov(), cov)
    assert_allclose(MIXTURE.corr(), cov / np.sqrt(np.outer(cov.diagonal(), cov.diagonal())))
    for indices in ([], [0, 1, 3], [2, 2, 1, 2, 0, 0]):
        expected = TABLE @ centred[:, indices].prod(axis=1)
        assert_allclose(MIXTURE.central_moment(indices), expected)


def test_counts_entropy_and_mode():
    assert_allclose(MIXTURE.count_pmf(), np.bincount(STATES.sum(axis=1), TABLE))
    assert_allclose(MIXTURE.entropy(), -TABLE @ np.log(TABLE))
    assert_array_equal(MIXTURE.mode(), STATES[TABLE.argmax()])


def test_a_large_mixture_estimates_its_entropy_and_refuses_its_mode():
    parts = [GrassmannBinary(np.diag([label] + [0.2] * 29)) for label in (0, 1)]
    mixture = Mixture(parts, [0.5, 0.5])
    entropy = mixture.entropy(draws=500, rng=0)
    exact = np.log(2) - 29 * (0.2 * np.log(0.2) + 0.8 * np.log(0.8))
    assert abs(entropy - exact) < 4 * entropy.standard_error < 1
    with pytest.raises(BinaryDistError, match="at most 24"):
        mixture.mode()


def test_a_partial_correlation_is_the_correlation_of_a_conditional():
    expected = MIXTURE.conditional({"b": 0, "d": 1}).corr()[0, 1]
    assert_allclose(MIXTURE.partial_corr({"b": 0})[2, 0], expected)


@pytest.mark.parametrize("given", [None, {"a": 0, "c": 1}])
def test_samples_follow_the_table(given):
    expected = TABLE * ((STATES[:, [0, 2]] == [0, 1]).all(axis=1) if given else 1)
    expected = expected / expected.sum() * 20_000
    counts = np.bincount(MIXTURE.sample(20_000, 1, given=given) @ [8, 4, 2, 1], minlength=16)
    assert (abs(counts - expected) <= 4 * np.sqrt(expected)).all()
    assert_array_equal(MIXTURE.sample(9, 2, given=given), MIXTURE.sample(9, 2, given=given))


def test_components_may_rule_states_out():
    parts = [GrassmannBinary(np.diag(means)) for means in ([0, 0.2, 1], [1, 0.7, 1], [0.5] * 3)]
    mixture = Mixture(parts, [0.3, 0.7, 0])
    assert mixture.logpmf([0, 0, 0]) == -np.inf
    assert len(mixture.conditional({0: 1}).components) == 1
    assert_allclose(mixture.conditional_mean([0, np.nan, np.nan]), [0, 0.2, 1])
    assert np.isnan(mixture.corr()[2]).all()
    with pytest.raises(ImpossibleEventError, match="x3=0"):
        mixture.conditional({2: 0})
    with pytest.raises(ImpossibleEventError, match="row 1"):
        mixture.component_probabilities([[0, 0, 1], [0, 0, 0]])


def test_no_rows_and_pickling():
    assert MIXTURE.logpmf(np.empty((0, 4))).shape == (0,)
    assert MIXTURE.sample(0).shape == (0, 4)
    assert_array_equal(pickle.loads(pickle.dumps(MIXTURE)).table(), MIXTURE.table())


@pytest.mark.parametrize(
    ("components", "weights", "message"),
    [
        ([], [], "at least one"),
        (MIXTURE.components[0], [1], "list of distributions"),
        (SIGMAS, WEIGHTS, "component 0 must be a GrassmannBinary"),
        ([MIXTURE.components[0], GrassmannBinary(SIGMAS[0])], [0.5, 0.5], "component 1 has"),
        (MIXTURE.components, [0.5, 0.5], "expected 3 weights"),
        (MIXTURE.components, [1, 1, 1], "sum to 1, not 3"),
        (MIXTURE.components, [1.5, -0.5, 0], "component 1 .* -0.5"),
        (MIXTURE.components, [1, 0, np.nan], "component 2"),
        (MIXTURE.components, ["1", "0", "0"], "real numbers"),
    ],
)
def test_bad_arguments_are_named(components, weights, message):
    with pytest.raises(BinaryDistError, match=message):
        Mixture(components, weights)
