"""The check of the paper: what it finds, that it can fail, and that the manual says the same."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

from binarydist.cli import main
from binarydist.paper import identities
from binarydist.paper.identities import (
    SECTIONS,
    appendix_a,
    appendix_b,
    check_paper,
    properties,
    statement,
)
from binarydist.paper.identities.claims import check, points, symbols
from binarydist.paper.identities.models import Point
from binarydist.paper.identities.notation import det, inv
from binarydist.paper.identities.report import PaperReport

IDENTITIES = [identity for section in SECTIONS for identity in section.identities]
PAGE = Path(__file__).parents[3] / "docs" / "binarydist" / "paper.md"


@pytest.fixture(scope="module")
def report():
    return check_paper()


def test_two_identities_are_refuted_each_beside_its_correction(report):
    refuted = [i for i, finding in enumerate(report.findings) if finding.status == "refuted"]
    assert [IDENTITIES[i] for i in refuted] == [appendix_a.lambda_sigma_tilde, appendix_b.monomial]
    for i in refuted:
        assert report.findings[i + 1].corrects == report.findings[i].formula
        assert report.findings[i + 1].status == "proved"
    assert report.findings[refuted[1]].difference.endswith("A11*A22 + A12*A21")
    assert report.ok


def test_the_manual_shows_what_the_check_reports(report):
    _, _, shown = PAGE.read_text(encoding="utf-8").partition("## The report\n\n")
    assert shown == report.to_markdown() + "\n", "paste in `binarydist paper --markdown`"


def test_numbers_alone_prove_nothing():
    assert check(replace(statement.joint, methods=(points(3),))).status == "agrees"


def doubled(member):
    return 2 * np.array(member) if isinstance(member, list | tuple) else 2 * member


def test_every_identity_fails_when_a_member_is_changed():
    def spoiled(identity):
        def chains(*arguments):
            for *others, last in identity.chains(*arguments):
                yield *others, 1 if isinstance(last, int) and last == 0 else doubled(last)

        if identity.chains is None:
            start, _, last = identity.formula.rpartition(" = ")
            formula = f"{start} = " + ("1" if last == "0" else f"2 * ({last})")
            return replace(identity, formula=formula, methods=identity.methods[:1])
        return replace(identity, chains=chains, methods=identity.methods[:1])

    survivors = [
        each.formula for each in IDENTITIES if check(spoiled(each)).status in ("proved", "agrees")
    ]
    assert survivors == []


def test_an_identity_that_compares_nothing_is_undecided():
    assert check(replace(properties.covariance, methods=(symbols(1),))).status == "undecided"


def test_what_is_proved_by_rewriting_holds_for_numbers():
    general = [x for x in IDENTITIES if not x.chains and x.methods[0].words == "any dimension"]
    assert {check(replace(each, methods=(points(4),))).status for each in general} == {"agrees"}


def test_a_formula_is_tried_with_empty_blocks_too():
    false_only_if_a_is_empty = "Pr = Pr + ∏_{j∈A} (Σ_jj − Σ_jj)"
    identity = replace(statement.joint, formula=false_only_if_a_is_empty)
    assert check(replace(identity, methods=(points(3),))).status == "agrees"
    assert check(identity).status == "refuted"


def test_the_notation_agrees_with_sympy():
    Lambda = Point(4).Lambda
    plain = sp.Matrix(4, 4, [entry.body for entry in Lambda.flat])
    assert det(Lambda) == plain.det()
    assert list(inv(Lambda).flat) == list(plain.inv())


@pytest.mark.parametrize(("status", "code"), [("proved", 0), ("refuted", 1), ("undecided", 1)])
def test_the_command(report, monkeypatch, capsys, status, code):
    first, *rest = report.findings
    changed = PaperReport((replace(first, status=status), *rest))
    monkeypatch.setattr(identities, "check_paper", lambda: changed)
    assert main(["paper"]) == code
    printed = capsys.readouterr().out
    assert all(section.title in printed for section in SECTIONS)
    assert "refuted    (lambda_sigma_tilde)" in printed
    assert main(["paper", "--markdown"]) == code
    assert capsys.readouterr().out == changed.to_markdown() + "\n"
