"""Write a file so that a crash or a full disk leaves the old one as it was."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from binarydist.errors import InputError, InputTypeError

FilePath = str | os.PathLike[str]


def checked_path(path: FilePath) -> Path:
    """The path, with ``~`` expanded. A number, which `open` would take, is refused."""
    if not isinstance(path, str | os.PathLike):
        raise InputTypeError(f"expected the path of a file, not {type(path).__name__}")
    return Path(os.path.expanduser(path))


@contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """A new file that takes the place of `path` once the block has ended without an error."""
    target = checked_path(path)
    try:
        if target.exists() and not target.is_file():  # a pipe or a device is written, not replaced
            with target.open("wb") as file:
                yield file
            return
        target = target.resolve()
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"cannot write {os.fspath(path)}: the file is read-only")
        draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
        try:
            with draft.open("xb") as file:
                if target.exists():
                    shutil.copymode(target, draft)
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)}: {error.strerror or error}") from None
