"""Generating functions and tilts, against sums over the exact table."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import softmax

from binarydist.errors import BinaryDistError, ImpossibleEventError
from binarydist.numeric import GrassmannBinary
from binarydist.numeric.mixture import Mixture
from binarydist.numeric.queries import fields
from tests.binarydist.numeric import models

COPY = [[0.5, 0.5], [-0.5, 0.5]]
RARE = np.array([[1, 2, 1], [-2, 2, 0.5], [1, 1, 3]]) * 1e-20
SIGMAS = {
    "paper": models.PAPER,
    "rescaled": models.rescaled(models.contraction(6), 100),
    "groups": np.triu(models.contraction(4)),
    "constants": np.diag([0, 1, 0.3]),
    "rare": RARE,
}
every_sigma = pytest.mark.parametrize("sigma", SIGMAS.values(), ids=SIGMAS)


def tilted_table(table, h):
    with np.errstate(divide="ignore"):
        return softmax(np.log(table) + models.states(len(h)) @ h)


def summed(table, t):
    return table @ np.prod(t ** models.states(len(t)), axis=1)


@every_sigma
@pytest.mark.parametrize("size", [0, 1, 10, 50, 1000])
def test_a_tilt_reweights_the_table(sigma, size):
    d, table = GrassmannBinary(sigma), models.exact_table(sigma)
    for h in size * np.random.default_rng(size).normal(size=(5, d.p)):
        expected = tilted_table(table, h)
        assert_allclose(d.tilt(h).table(), expected, atol=1e-12)
        assert_allclose(d.tilt(h).mean(), expected @ models.states(d.p), rtol=1e-10, atol=1e-300)


def test_the_tilted_matrix_is_that_of_the_formula():
    h, sigma = np.linspace(-1, 2, 5), models.PAPER
    T = np.diag(np.exp(h))
    expected = T @ sigma @ np.linalg.inv(np.eye(5) - sigma + T @ sigma)
    assert_allclose(GrassmannBinary(sigma).tilt(h).sigma, expected, rtol=1e-12)


@every_sigma
def test_the_generating_function_is_the_sum_over_states(sigma):
    d, table = GrassmannBinary(sigma), models.exact_table(sigma)
    u, v = np.random.default_rng(0).normal(size=(2, 4, d.p))
    for points in (u, u + 1j * v, np.exp(30 * u), 1.0 * (u > 0)):
        expected = [summed(table, t) for t in points]
        assert_allclose(d.generating_function(points), expected, rtol=1e-10)
        assert d.generating_function(points[0]) == pytest.approx(expected[0], rel=1e-10)


def test_a_tilt_keeps_impossible_states_impossible():
    d = GrassmannBinary(models.projection(6, 2)).tilt([3, -2, 0, 8, 1, -7])
    assert ((d.table() > 0) == (models.states(6).sum(axis=1) == 2)).all()


def test_a_field_towards_an_impossible_state_is_right_or_refused(monkeypatch):
    d, t = GrassmannBinary(COPY), np.exp([50, -50])
    assert_allclose(d.tilt([15, -15]).table(), d.table(), atol=1e-8)
    assert d.generating_function(t) == pytest.approx(1)
    with pytest.raises(ImpossibleEventError, match="too strong"):
        d.tilt([50, -50])
    monkeypatch.setattr(fields, "LARGEST_SUMMED_P", 1)
    assert d.generating_function([0, 1]) == 0.5
    with pytest.raises(ImpossibleEventError, match="too strong"):
        d.generating_function(t)


@pytest.mark.parametrize("size", [1, 30, 1000])
def test_a_mixture_changes_its_weights_too(size):
    parts = [GrassmannBinary(models.contraction(3, seed)) for seed in range(2)]
    m = Mixture([*parts, GrassmannBinary(np.diag([0, 1, 0.5]))], [0.2, 0.5, 0.3])
    h = size * np.array([1, -0.5, 0.2])
    assert_allclose(m.tilt(h).table(), tilted_table(m.table(), h), atol=1e-12)
    assert m.generating_function(h) == pytest.approx(summed(m.table(), h))


def test_fields_go_by_name_and_keep_the_labels():
    d = GrassmannBinary(models.contraction(2), ["a", "b"])
    d.codings = {"a": ("no", "yes")}
    assert_allclose(d.tilt({"b": 2}).sigma, d.tilt([0, 2]).sigma)
    assert d.generating_function({"b": 0}) == pytest.approx(1 - d.mean()[1])
    assert d.generating_function(3) == pytest.approx(d.count_pmf() @ [1, 3, 9])
    assert d.tilt(1).codings == d.codings
    assert d.marginal([]).tilt([]).generating_function([]) == 1


@pytest.mark.parametrize(
    ("h", "message"),
    [
        ([1], "2 entries"),
        ([[1, 2]], "2 entries"),
        ([1j, 0], "real numbers"),
        ("12", "real numbers"),
        (None, "real numbers"),
        ([0, np.inf], "x2 is inf"),
        ({"y": 1}, "unknown variable 'y'"),
    ],
)
def test_a_bad_field_is_named(h, message):
    with pytest.raises(BinaryDistError, match=message):
        GrassmannBinary(COPY).tilt(h)
