"""Run each notebook in a Jupyter kernel, with each exercise left blank, solved and got wrong."""

import re
import tempfile
from functools import cache
from itertools import pairwise
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

DOCS = Path(__file__).parent.parent / "docs"
TUTORIAL = DOCS / "tutorial.ipynb"
NOTEBOOKS = sorted(path for path in DOCS.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts)
MEANT_TO_FAIL = "gr.verify(a * b * c, c * b * a)"
BLANK = "answer = ..."
SOLUTION = re.compile(r"^```python\nanswer = (.+)\n```$", re.MULTILINE)
ATTEMPTS = {"solved": "{}", "wrong sign": "-({})", "zero": "0"}


def read(path):
    return nbformat.read(path, as_version=4)


def printed(cell):
    return "".join(
        output.get("text") or output["data"]["text/plain"] for output in cell.get("outputs", ())
    )


@cache
def run(path):
    """The cells once run. The attempts at an exercise follow it, as cells of their own."""
    notebook = read(path)
    stored, notebook.cells = notebook.cells, notebook.cells[:1]
    for before, cell in pairwise(stored):
        if BLANK in before.source:
            (solution,) = SOLUTION.findall(cell.source)
            for name, attempt in ATTEMPTS.items():
                source = before.source.replace(BLANK, f"answer = {attempt.format(solution)}")
                notebook.cells.append(nbformat.v4.new_code_cell(source, metadata={"attempt": name}))
        notebook.cells.append(cell)
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.setenv("IPYTHONDIR", folder)
        NotebookClient(notebook, timeout=120).execute(cwd=folder)
    return notebook.cells


@pytest.fixture(params=NOTEBOOKS, ids=lambda path: path.stem)
def path(request):
    return request.param


def verdicts(path, attempt):
    return [printed(cell).strip() for cell in run(path) if cell.metadata.get("attempt") == attempt]


def exercises(path):
    return sum(cell.source.startswith("**Exercise") for cell in read(path).cells)


def test_a_blank_exercise_says_so(path):
    blanks = [printed(cell) for cell in run(path) if BLANK in cell.source]
    assert blanks == ["not answered yet\n"] * exercises(path) != []


def test_each_solution_is_proved(path):
    assert verdicts(path, "solved") == ["proved"] * exercises(path)


@pytest.mark.parametrize("attempt", ["wrong sign", "zero"])
def test_a_wrong_answer_is_refuted(path, attempt):
    assert [text.split(":")[0] for text in verdicts(path, attempt)] == ["refuted"] * exercises(path)


def test_the_claims_of_the_text_are_proved_but_for_the_one_meant_to_fail(path):
    claims = {
        cell.source: printed(cell)
        for cell in run(path)
        if cell.cell_type == "code" and re.search(r"^gr\.verify", cell.source, re.MULTILINE)
    }
    if path == TUTORIAL:
        assert claims.pop(MEANT_TO_FAIL).startswith("refuted")
    assert set(claims.values()) == {"proved"}


def test_the_numbers_of_the_tutorial_agree():
    (text,) = [printed(cell) for cell in run(TUTORIAL) if "model.sample" in cell.source]
    integral, determinant, share, error = map(float, re.findall(r"\d\.\d+", text))
    assert integral == determinant == pytest.approx(3164399 / 312500000)
    assert abs(share - integral) < 3 * error


def test_nothing_warns(path):
    outputs = [output for cell in run(path) for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []


def test_it_is_stored_without_outputs_and_its_links_lead_somewhere(path):
    notebook = read(path)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    text = "\n".join(cell.source for cell in notebook.cells)
    targets = re.findall(r"\]\(([\w./-]+\.(?:md|ipynb))\)", text)
    assert [target for target in targets if not (path.parent / target).exists()] == []
