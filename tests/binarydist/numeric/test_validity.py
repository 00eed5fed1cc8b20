"""Certificates must never pass an invalid Σ, and a witness must really be negative."""

import pickle

import numpy as np
import pytest

from binarydist.errors import InvalidSigmaError
from binarydist.numeric import GrassmannBinary, UnknownValidityWarning, validate
from binarydist.numeric.distribution import on_path, trusted
from binarydist.numeric.kernels.paths import PATHS
from binarydist.numeric.validity import certificates
from binarydist.numeric.validity.verdict import UNKNOWN
from tests.binarydist.numeric import models


def low_rank(p):
    V, K = np.split(np.random.default_rng(0).normal(size=(p, p + p // 3)) / p**0.5, [p // 3], 1)
    return np.linalg.inv(np.eye(p) + V @ V.T + K - K.T)


def test_the_constructor_names_a_negative_state():
    with pytest.raises(InvalidSigmaError, match=r"a=0, b=0 has probability -0\.11$") as caught:
        GrassmannBinary([[0.5, 0.6], [0.6, 0.5]], ["a", "b"])
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize(
    "sigma",
    [
        [[-1e-12]],
        [[1 + 1e-12]],
        [[0, 0.5], [0.5, 0.5]],  # a pivot of 0 hides ±0.25
        [[0, 0.1, 0], [0, 0.5, 0.1], [0.1, 0, 0.5]],  # and here no pair shows it
        [[0.5, 0.5 + 1e-11], [0.5, 0.5]],
        np.full((2, 2), 1e6),
        np.diag([0.5] * 40 + [1.5] + [0, 1]),
        models.rescaled(models.contraction(8, norm=2), 100),
        models.contraction(20, norm=1.5),
        models.contraction(40, norm=1.5),
        models.projection(40, 20) * 1.001,
    ],
)
def test_a_witness_is_negative(sigma):
    result = validate(sigma)
    assert (result.status, bool(result)) == ("invalid", False)
    assert result.probability < 0
    assert result.probability == pytest.approx(float(models.exact_pmf(sigma, result.witness)), 1e-4)


def test_huge_entries_do_not_pass_as_rounding():
    assert validate(np.full((2, 2), 1e20)).probability < -1e19


def test_small_matrices_near_the_edge_against_the_exact_table():
    found = []
    for seed in range(40):
        sigma = models.contraction(5, seed, norm=1.25)
        valid = models.exact_table(sigma).min() >= 0
        assert bool(validate(sigma)) == valid
        proved = certificates.has_contracting_scale(sigma, 1e-13)
        proved |= certificates.has_dominant_factors(sigma, 50)
        proved |= certificates.simplex_finds_dominant_factors(sigma)
        assert valid or not proved
        found.append((valid, proved))
    assert {(False, False), (True, True)} <= set(found)


@pytest.mark.parametrize(
    "sigma",
    [
        [[-1e-17]],
        [[1 + 2e-16]],
        models.contraction(500),
        models.rescaled(models.contraction(60, norm=0.999), 100),
        models.rescaled(models.projection(60, 20), 40),
        models.rescaled(low_rank(40), 10),
        models.dominant(60),
        models.dominant(30, 1, density=0.07, margin=1.05),  # it takes the simplex method
        models.with_copy(models.contraction(19), 3),
        np.kron(np.eye(30), models.PAPER) + np.triu(np.ones((150, 150)), 5),
    ],
)
def test_valid_matrices_are_proved_so(sigma):
    assert validate(sigma).status == "valid"


@pytest.mark.parametrize("transpose", [False, True])
def test_dominant_factors_are_found_where_no_scaling_contracts(transpose):
    sigma = models.rescaled(models.dominant(30, 4, density=0.1, margin=1.02), 6)
    assert "row dominant" in validate(sigma.T if transpose else sigma).reason


def test_unknown_is_a_warning_and_is_inherited():
    with pytest.warns(UnknownValidityWarning) as caught:
        d = GrassmannBinary(models.with_copy(models.contraction(25), 3))
    assert caught[0].filename == __file__
    assert d.validity.status == d.conditional({0: 1}).validity.status == "unknown"


@pytest.mark.parametrize("path", PATHS)
def test_a_negative_probability_met_later_is_an_error(path):
    d = on_path(trusted([[0.5, 0.6], [0.6, 0.5]], ["a", "b"], UNKNOWN), path)
    assert d.pmf([1, 0]) == pytest.approx(0.61)
    queries = [
        d.table,
        d.entropy,
        d.count_pmf,
        d.mode,
        lambda: d.sample(20, 0),
        lambda: d.pmf([1, 1]),
    ]
    for query in queries:
        with pytest.raises(InvalidSigmaError, match=r"a=(.), b=\1 has probability -0\.11"):
            query()
