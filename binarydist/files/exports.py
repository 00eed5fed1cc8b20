"""The headers of two or three rows that survey programs write."""

import re
from collections import Counter
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from binarydist.files.cells import counted, folded
from binarydist.files.grid import Grid

_IMPORT_CODE = re.compile(r"""\{\s*["']ImportId["']""")
_RESPONDENT = re.compile(r"respondent[ _]?id")
_NO_CHOICE = ("", "response", "open-ended response")


def survey_header(
    grid: Grid, filled: NDArray[np.intp], notes: list[str]
) -> tuple[list[str], Grid] | None:
    """The names and the rows of data, if the rows that are `filled` begin as an export does."""
    rows = [grid.row(i) for i in filled[:4]]
    if len(rows) < 2:
        return None
    names, length = rows[0], 2
    if codes := [count for count, row in enumerate(rows[1:], 2) if _holds_import_codes(row)]:
        length = codes[0]
        lines = counted("line", grid.lines[filled[1:length]])
        notes.append(f"skipped {lines} below the header: question texts and import codes")
    elif _spells_out(*rows[:2]):
        notes.append(f"skipped line {grid.lines[filled[1]]} below the header: question texts")
    elif _lists_choices(rows, grid.take(filled[2:])):
        names = _with_choices(*rows[:2])
        notes.append(f"line {grid.lines[filled[1]]} names the choices of the questions above it")
    else:
        return None
    return names, grid.take(slice(filled[length - 1] + 1, None))


def _holds_import_codes(row: list[str]) -> bool:
    return 2 * sum(bool(_IMPORT_CODE.match(cell)) for cell in row) > len(row)


def _spells_out(names: list[str], texts: list[str]) -> bool:
    """Qualtrics' workbooks have no import codes, but Start Date below StartDate, and so on."""
    pairs = zip(map(folded, names), map(folded, texts), strict=False)
    return sum(name != text and name == text.replace(" ", "") for name, text in pairs) > 1


def _lists_choices(rows: list[list[str]], below: Grid) -> bool:
    """SurveyMonkey names a question above its first box, and each box's choice in a second row."""
    questions, choices = rows[:2]
    if _RESPONDENT.fullmatch(folded(questions[0])) and not choices[0]:
        return True
    continued = [j for j, (a, b) in enumerate(zip_longest(questions, choices)) if b and not a]
    if not continued or not len(below) or sum(map(bool, questions)) < 2:
        return False
    words = [below.words.index(choices[j]) for j in continued]
    boxes = below.cells[:, continued]
    is_own = len(set(words)) == len(words) and ((boxes == words) | (boxes == 0)).all()
    return bool(is_own and not choices[0] and below.cells[:, 0].all() and not boxes.all())


def _with_choices(questions: list[str], choices: list[str]) -> list[str]:
    """Each column's choice, or else its question. A choice that recurs gets its question too."""
    times = Counter([*questions, *choices])
    names, asked = [], ""
    for question, choice in zip_longest(questions, choices, fillvalue=""):
        asked = question or asked
        if folded(choice) in _NO_CHOICE:
            names.append(question)
        else:
            names.append(f"{asked}: {choice}" if times[choice] > 1 else choice)
    return names
