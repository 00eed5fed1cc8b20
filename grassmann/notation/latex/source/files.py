"""Opening the files of a document. A source can name only files under its own folder."""

import codecs
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from grassmann.errors import InputError, TooLargeError

MOST_BYTES = 10_000_000
_MOST_SIBLINGS = 200
# UTF-32's marks come first, as one of them starts with one of UTF-16's.
_MARKED = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_DECLARED = re.compile(rb"^[^%\n]*\\usepackage\s*\[(\w+)\]\s*\{inputenc\}", re.MULTILINE)
_INPUTENC = {"ansinew": "cp1252", "applemac": "mac-roman"}


def unicode_encoding(data: bytes) -> str:
    """UTF-8, unless a mark or the zero bytes say otherwise."""
    encoding = next((name for name, marks in _MARKED.items() if data.startswith(marks)), "utf-8")
    if encoding == "utf-8" and data.count(0) > len(data) / 8:
        return "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    return encoding


def decode(data: bytes) -> str:
    """Unicode, or else the code page that inputenc is given, or else that of Western Windows."""
    if (encoding := unicode_encoding(data)) != "utf-8":
        return data.decode(encoding, errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        name = found[1].decode() if (found := _DECLARED.search(data)) else ""
        is_known = re.fullmatch("latin[1-9]|cp125[0-8]|cp437|cp85[02]|utf8", name)
        return data.decode(name if is_known else _INPUTENC.get(name, "cp1252"), errors="replace")


def read(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > MOST_BYTES:
        raise TooLargeError(f"{path} is over {MOST_BYTES // 10**6} MB")
    return decode(data)


def find(name: str, suffix: str, folder: Path | None, near: Path | None = None) -> Path:
    """The file that a source means by a name. Links are followed before the folder is checked."""
    if folder is None:
        raise InputError("a text that is not in a file can open no file")
    try:
        for base in folder, near or folder:
            for path in base / (name + suffix), base / name:
                if not path.resolve().is_relative_to(folder.resolve()):
                    raise InputError("it is outside the folder of the source")
                if path.is_file():
                    return path
    except (OSError, ValueError, RuntimeError) as error:
        if isinstance(error, InputError):
            raise
    raise InputError("there is no such file")


def roots(path: Path) -> Iterator[Path]:
    """The main files beside a chapter that include it."""
    call = rf"^[^%\n]*\\(input|include|subfile)\s*\{{(\./)?{re.escape(path.stem)}(\.tex)?\}}"
    for sibling in islice(sorted(path.parent.glob("*.tex")), _MOST_SIBLINGS):
        try:
            text = read(find(sibling.name, "", path.parent))
        except InputError:
            continue
        if r"\documentclass" in text and re.search(call, text, re.MULTILINE):
            yield sibling
