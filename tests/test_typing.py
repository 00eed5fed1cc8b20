"""A user's type checker sees the public names, and the types of operators."""

from pathlib import Path

import pytest

PROGRAM = """
from typing import assert_type

import binarydist as bd
import grassmann as gr

bar, theta = gr.pairs("theta", 2)
a, b = bar[0], theta[0]
assert_type(a * b, gr.Element)
assert_type(1 - 2 * a / (1 + b) ** 2, gr.Element)
assert_type(gr.integrate(gr.exp(a * b), a, b), gr.Element)
assert_type(bar + 2 * theta, gr.Vector)
assert_type(bar @ theta, gr.Element)
assert_type([[1, 2], [3, 4]] @ theta, gr.Vector)
M = gr.SuperMatrix([[1]], [[a]], [[b]], [[2]])
assert_type(2 * M + M @ M**2, gr.SuperMatrix)
assert_type(gr.exp(M), gr.SuperMatrix)
assert_type(bd.GrassmannBinary([[0.5]]).p, int)
gr.integrat(a)  # type: ignore[attr-defined]
bd.fitt([[0]])  # type: ignore[attr-defined]
(a * b).bodie  # type: ignore[attr-defined]
"""


def test_mypy_on_a_users_program(tmp_path, monkeypatch):
    api = pytest.importorskip("mypy.api")
    monkeypatch.chdir(Path(__file__).parent.parent)
    program = tmp_path / "program.py"
    program.write_text("# mypy: warn-unused-ignores" + PROGRAM)
    report, errors, status = api.run([str(program)])
    assert status == 0, report + errors
