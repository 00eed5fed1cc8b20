from xml.etree import ElementTree

import numpy as np

import binarydist as bd
from binarydist.numeric.display import html_summary, text_summary

SIGMA = [[0.5, 0.25], [-0.5, 0.5]]


def cells(model):
    rows = ElementTree.fromstring(html_summary(model)).iter("tr")
    return [["".join(cell.itertext()) for cell in row] for row in rows]


def test_text_and_html_hold_the_same_figures():
    model = bd.GrassmannBinary(SIGMA, ["rain", "wet"])
    model.codings = {"rain": ("dry", "rainy")}
    lines = [line.split() for line in text_summary(model).splitlines()[1:] if line]
    assert lines == [" ".join(row).split() for row in cells(model)]
    assert ["rain", "dry", "rainy", "0.5000"] in cells(model)
    assert ["rain, wet", "0.500"] in cells(model)


def test_names_and_labels_stay_text():
    model = bd.GrassmannBinary(SIGMA, ["<b>$x$&", "\x1b[2J"])
    model.codings = {"<b>$x$&": ("</td>", '"')}
    assert ["<b>$x$&", "</td>", '"', "0.5000"] in cells(model)
    assert "$x$" not in html_summary(model)
    assert "\x1b" not in text_summary(model)


def test_a_large_mixture_is_cut_short_in_html_only():
    parts = [bd.GrassmannBinary(np.eye(69) * mean) for mean in (0, 1)]
    mixture = bd.Mixture(parts, [0.25, 0.75])
    assert ["and 49 more"] in cells(mixture)
    assert ["2", "0.7500", "69.00"] in cells(mixture)
    assert "x69" in text_summary(mixture)


def test_the_strongest_pair_comes_first_and_constants_have_none():
    sigma = np.diag([1, *[0.5] * 6])
    sigma[4, 6] = sigma[6, 4] = 0.4
    rows = cells(bd.GrassmannBinary(sigma))
    assert rows[rows.index(["strongest pairs", "correlation"]) + 1] == ["x5, x7", "-0.640"]
    assert "nan" not in str(rows)


def test_a_model_with_no_variables_has_a_title():
    assert "0 variables" in text_summary(bd.GrassmannBinary(SIGMA).marginal([]))
