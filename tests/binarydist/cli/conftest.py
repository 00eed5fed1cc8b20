import io
import json
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path

import pytest

from binarydist.cli import main


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"JSON has no {name}"))

    @property
    def error(self):
        """The one line of a refusal."""
        (line,) = [line for line in self.err.splitlines() if not line.startswith("note: ")]
        assert (self.code, self.out) == (2, "")
        return line


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Run a command line in an empty folder, once the keywords are saved as CSV files."""
    monkeypatch.chdir(tmp_path)

    def run(line, stdin="", **files):
        for name, text in files.items():
            Path(f"{name}.csv").write_text(text, encoding="utf-8")
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        with warnings.catch_warnings(action="always", category=UserWarning):
            try:
                code = main(line.split() if isinstance(line, str) else line)
            except SystemExit as stop:
                code = stop.code
        return Outcome(code, *capsys.readouterr())

    return run
