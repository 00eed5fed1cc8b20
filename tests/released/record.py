"""Record what a release promises: python -m tests.released.record FOLDER

Run it with that release installed. The folder is named for the release's commit, and its files
never change afterwards.
"""

import contextlib
import json
import pickle
import sys
import tempfile
from pathlib import Path

from tests.released import interface, stored


def record(folder):
    folder.mkdir()
    answers = {}
    for name, (build, ask) in stored.SAMPLES.items():
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            sample = build()
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(sample))
        if name in stored.SAVED_AS_JSON:
            sample.save(folder / f"{name}.json")
        answers[name] = stored.flat(ask(sample))
    paths = sorted(set(interface.public_paths()))
    write(folder / "answers.json", answers)
    write(folder / "names.json", {p: interface.parameters(interface.find(p)) for p in paths})
    write(folder / "flags.json", interface.flags())


def write(path, mapping):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in mapping.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
