import pytest

from grassmann.errors import InputError, TooLargeError
from grassmann.notation.dots import fill
from grassmann.notation.latex.reading import read_formula
from grassmann.notation.scope import Scope


def filled(text, n):
    def number(node):
        if node.kind in ("sum", "negative"):
            return sum(map(number, node.parts)) * (1 if node.kind == "sum" else -1)
        return int(node.text) if node.kind == "number" else {"n": n, "k": 2}[node.text]

    node = fill(read_formula(text, Scope()), number)
    return " ".join("".join(leaf.text for leaf in part.walk()) for part in node.parts) or node.text


@pytest.mark.parametrize(
    ("text", "n", "expected"),
    [
        (r"x_1 x_2 \cdots x_n", 4, "x1 x2 x3 x4"),
        (r"x_1 x_2 \cdots x_n", 1, "x1"),
        (r"x_1 x_2 \cdots x_{n-1} x_n", 2, "x1 x2"),
        (r"c x_n \cdots x_2 x_1 y", 3, "c x3 x2 x1 y"),
        (r"x_1 y_1 \dots x_n y_n", 3, "x1 y1 x2 y2 x3 y3"),
        (r"x_1 \cdots x_n x_n \cdots x_1", 2, "x1 x2 x2 x1"),
        (r"x_1 \cdots x_n x_1 \cdots x_n", 1, "x1 x1"),
        (r"x_1 \cdots x_{k-1} x_{k+1} \cdots x_n", 4, "x1 x3 x4"),
        (r"x_1 \cdots x_{k-1} x_{k+1} \cdots x_n", 2, "x1"),
        (r"A_{11} A_{22} \cdots A_{nn}", 3, "A11 A22 A33"),
        (r"A_{12} A_{34} \cdots A_{n-1,n}", 6, "A12 A34 A56"),
        (r"A_{1 i_1} \cdots A_{n i_n}", 2, "A1i1 A2i2"),
        (r"1 + x + x^2 + \cdots + x^n", 4, "x0 x1 x2 x3 x4"),
        (r"1 + x + \cdots + x^n", 3, "x0 x1 x2 x3"),
        (r"x^n + \cdots + x + 1", 3, "x3 x2 x1 x0"),
        (r"1 + x^2 + \cdots + x^n", 6, "x0 x2 x4 x6"),
        (r"c x + c x^3 + \cdots + c x^n", 5, "cx1 cx3 cx5"),
        (r"\epsilon_{i_1 i_2 \dots i_n}", 3, "epsilon i1 i2 i3"),
    ],
)
def test_runs(text, n, expected):
    assert filled(text, n) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"1 + x + \cdots", "no end"),
        (r"x_1 \cdots y_n", "no one pattern"),
        (r"x_1 - x_2 + x_3 + \cdots + x_n", "signs"),
        (r"A_{12} \cdots A_{n-1,n}", "step"),
        (r"x_2 x_4 \cdots x_n", "does not reach"),
    ],
)
def test_a_doubtful_run_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        filled(text, 5)


def test_a_run_has_a_limit():
    with pytest.raises(TooLargeError):
        filled(r"x_1 \cdots x_{99999999}", 1)
