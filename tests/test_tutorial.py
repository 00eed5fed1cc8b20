"""Run the tutorial in a Jupyter kernel, with each exercise left blank, solved and got wrong."""

import re
from itertools import pairwise
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

PATH = Path(__file__).parent.parent / "docs" / "tutorial.ipynb"
BLANK = "answer = ..."
SOLUTION = re.compile(r"^```python\nanswer = (.+)\n```$", re.MULTILINE)
ATTEMPTS = {"solved": "{}", "wrong sign": "-({})", "zero": "0"}


def read():
    return nbformat.read(PATH, as_version=4)


def printed(cell):
    return "".join(
        output.get("text") or output["data"]["text/plain"] for output in cell.get("outputs", ())
    )


@pytest.fixture(scope="module")
def cells(tmp_path_factory):
    """The cells once run. The attempts at an exercise follow it, as cells of their own."""
    notebook = read()
    stored, notebook.cells = notebook.cells, notebook.cells[:1]
    for before, cell in pairwise(stored):
        if BLANK in before.source:
            (solution,) = SOLUTION.findall(cell.source)
            for name, attempt in ATTEMPTS.items():
                source = before.source.replace(BLANK, f"answer = {attempt.format(solution)}")
                notebook.cells.append(nbformat.v4.new_code_cell(source, metadata={"attempt": name}))
        notebook.cells.append(cell)
    folder = tmp_path_factory.mktemp("tutorial")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("IPYTHONDIR", str(folder))
        NotebookClient(notebook, timeout=120).execute(cwd=folder)
    return notebook.cells


def verdicts(cells, attempt):
    return [printed(cell).strip() for cell in cells if cell.metadata.get("attempt") == attempt]


EXERCISES = sum(cell.source.startswith("**Exercise") for cell in read().cells)


def test_a_blank_exercise_says_so(cells):
    blanks = [printed(cell) for cell in cells if BLANK in cell.source]
    assert blanks == ["not answered yet\n"] * EXERCISES != []


def test_each_solution_is_proved(cells):
    assert verdicts(cells, "solved") == ["proved"] * EXERCISES


@pytest.mark.parametrize("attempt", ["wrong sign", "zero"])
def test_a_wrong_answer_is_refuted(cells, attempt):
    assert [text.split(":")[0] for text in verdicts(cells, attempt)] == ["refuted"] * EXERCISES


def test_the_claims_of_the_text_are_proved_but_for_the_one_meant_to_fail(cells):
    claims = {
        cell.source: printed(cell)
        for cell in cells
        if cell.cell_type == "code" and re.search(r"^gr\.verify", cell.source, re.MULTILINE)
    }
    assert claims.pop("gr.verify(a * b * c, c * b * a)").startswith("refuted")
    assert set(claims.values()) == {"proved"}


def test_the_numbers_agree(cells):
    (text,) = [printed(cell) for cell in cells if "model.sample" in cell.source]
    integral, determinant, share, error = map(float, re.findall(r"\d\.\d+", text))
    assert integral == determinant == pytest.approx(3164399 / 312500000)
    assert abs(share - integral) < 3 * error


def test_nothing_warns(cells):
    outputs = [output for cell in cells for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []


def test_it_is_stored_without_outputs_and_its_links_lead_somewhere():
    notebook = read()
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    targets = re.findall(r"\]\(([\w/-]+\.md)\)", "\n".join(cell.source for cell in notebook.cells))
    assert [target for target in targets if not (PATH.parent / target).exists()] == []
