"""Where a command reads and writes: a file, or a pipe for ``-``."""

import json
import math
import os
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from binarydist.atomic import checked_path
from binarydist.errors import BinaryDistError, InputError


def check_paths(inputs: Iterable[str | None], outputs: Iterable[str | None]) -> None:
    """Refuse, before any work, an output that cannot be written or would replace an input."""
    sources = [path for path in inputs if path is not None]
    targets = [path for path in outputs if path is not None and path != "-"]
    if sources.count("-") > 1:
        raise InputError("only one file can come from standard input")
    for path in targets:
        if any(_is_same_file(source, checked_path(path)) for source in sources):
            raise InputError(
                f"cannot write {path}: it is this command's input; choose another name"
            )
        if obstacle := _obstacle(checked_path(path)):
            raise InputError(f"cannot write {path}: {obstacle}")
    if len({checked_path(path).resolve() for path in targets}) < len(targets):
        raise InputError(f"cannot write two results to {targets[0]}")


def _is_same_file(source: str, target: Path) -> bool:
    with suppress(OSError):
        status = os.fstat(sys.stdin.fileno()) if source == "-" else checked_path(source).stat()
        return target.is_file() and os.path.samestat(status, target.stat())
    return False


def _obstacle(target: Path) -> str | None:
    if target.is_dir():
        return "it is a folder"
    if target.exists() and not os.access(target, os.W_OK):
        return "the file is read-only"
    if target.is_file() or not target.exists():
        try:
            tempfile.TemporaryFile(dir=target.resolve().parent).close()
        except OSError as error:
            return error.strerror
    return None


@contextmanager
def rereadable(path: str) -> Iterator[str]:
    """The path of a file, or of a copy of what a pipe holds. Errors name the original."""
    from binarydist.files.source import naming, read_bytes

    if path != "-" and checked_path(path).is_file():
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "input")
        with naming(path):
            copy.write_bytes(read_bytes(path))
        try:
            yield str(copy)
        except BinaryDistError as error:
            error.args = (str(error).replace(str(copy), "standard input" if path == "-" else path),)
            raise


def load_model(path: str) -> Any:
    from binarydist.numeric.loading import load

    with rereadable(path) as file:
        return load(file)


def save_model(model: Any, path: str) -> None:
    from binarydist.files.writing import text_output
    from binarydist.numeric.model import model_json

    if path != "-":
        model.save(path)
        return
    with text_output(path) as write:
        write(model_json(model))


def to_json(value: Any) -> str:
    """Strict JSON, which has no NaN and no infinity.

    >>> to_json({"a": [0.5, -math.inf, math.nan]})
    '{"a": [0.5, null, null]}'
    """
    return json.dumps(_finite(value), allow_nan=False)


def _finite(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
