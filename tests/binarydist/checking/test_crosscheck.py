from fractions import Fraction

import numpy as np
import pytest

import binarydist as bd
from binarydist.checking.sums import StateSums
from binarydist.cli import main
from binarydist.numeric.kernels import blocked, compiled, pivoted, reference
from binarydist.symbolic.forms import determinants
from binarydist.symbolic.weights import SigmaWeight

SIGMA = [[0.5, 0.2, -0.1], [-0.3, 0.4, 0.1], [0.2, 0.1, 0.6]]


def test_the_papers_sigma_is_the_default(capsys):
    assert main(["crosscheck"]) == 0
    printed = capsys.readouterr().out
    assert "3164399/312500000" in printed
    assert "253216429/1250000000" in printed
    assert len(printed.splitlines()) <= 24


def test_the_flag_prints_every_kind_of_query(capsys):
    assert main(["crosscheck", "--all", "--marginal", "x1,x2"]) == 0
    kinds = {line.split("  ")[0] for line in capsys.readouterr().out.splitlines()}
    assert {"covariance", "tilted", "generating function", "formulas in Lambda"} <= kinds


@pytest.mark.parametrize(
    "sigma",
    [
        SIGMA,
        [[0.25]],
        [[0.5, 0.5], [-0.5, 0.5]],
        [[0.5, 0.5], [0.5, 0.5]],
        np.diag([0, 1, 0.3]),
        [[1 - 1e-9, 1e-6], [-1e-4, 0.5]],
        np.full((3, 3), Fraction(1, 3)),
        np.eye(9) / 2 + np.random.default_rng(0).integers(-5, 6, (9, 9)) / 128,
    ],
)
def test_routes_agree(sigma):
    report = bd.crosscheck(sigma)
    assert report.ok, str(report)
    assert report.max_error < 1e-6


def routes_in_error(report):
    assert not report.ok
    assert report.max_error > 1e-3
    return {route for row in report.rows for route in row.mismatches}


def test_a_sign_error_in_the_integrals_is_caught(monkeypatch):
    monkeypatch.setattr(SigmaWeight, "one", lambda self, i: self.theta[i] * self.bar[i])
    assert "sums" in routes_in_error(bd.crosscheck(np.diag([0.25, 0.75]) - 0.125))


@pytest.mark.parametrize(
    ("form", "name"), [("compact", "in_entries"), ("determinant", "unevaluated")]
)
def test_an_error_in_one_form_is_caught(monkeypatch, form, name):
    right = getattr(determinants, name)
    monkeypatch.setattr(determinants, name, lambda M: right(M) + 1)
    assert routes_in_error(bd.crosscheck([[0.5, 0.2], [-0.3, 0.4]])) == {form}


def test_a_sign_error_in_the_sums_is_caught(monkeypatch):
    of = StateSums.of
    planted = np.array([[1, -1, 1], [1, 1, 1], [1, 1, 1]])
    monkeypatch.setattr(
        StateSums, "of", lambda sigma: of(sigma.multiply_elementwise(type(sigma)(planted)))
    )
    assert routes_in_error(bd.crosscheck(SIGMA)) == {"sums"}


@pytest.mark.parametrize("path", [reference, compiled, blocked, pivoted])
def test_a_sign_error_in_any_numeric_path_is_caught(monkeypatch, capsys, tmp_path, path):
    logpmf = path.logpmf

    def planted(parameter, codes):
        wrong = parameter.sigma * np.where(np.tri(parameter.p), 1, -1)
        return logpmf(type(parameter)(wrong, parameter.magnitude), codes)

    monkeypatch.setattr(path, "logpmf", planted)
    assert path.__name__.rpartition(".")[2] in routes_in_error(bd.crosscheck(SIGMA))
    np.savetxt(tmp_path / "sigma.txt", SIGMA, fmt="%g")
    assert main(["crosscheck", str(tmp_path / "sigma.txt")]) == 1
    assert "MISMATCH" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("content", "message"),
    [("0.5,0.6\n0.6,0.5", "-0.11"), ("0.5,0.1,0\n0.1,0.5,0", "square"), (None, "sigma.csv")],
)
def test_an_error_is_one_line(tmp_path, capsys, content, message):
    if content:
        (tmp_path / "sigma.csv").write_text(content)
    assert main(["crosscheck", str(tmp_path / "sigma.csv")]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line.replace("−", "-")


def test_a_large_matrix_is_refused_but_its_marginal_is_checked(tmp_path, capsys):
    np.savetxt(tmp_path / "sigma.txt", np.eye(17) / 2, fmt="%g")
    assert main(["crosscheck", str(tmp_path / "sigma.txt")]) == 2
    assert "limited to 16" in capsys.readouterr().err
    assert main(["crosscheck", str(tmp_path / "sigma.txt"), "--marginal", "x17,x2"]) == 0
