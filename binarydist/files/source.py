"""From a path to text: the one place that knows of compression and encodings."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from binarydist.atomic import FilePath, checked_path
from binarydist.errors import InputError, TooLargeError

MAX_BYTES = 2**30

_UNPACKERS = {b"\x1f\x8b": gzip.open, b"BZh[1-9]1AY": bz2.open, b"\xfd7zXZ": lzma.open}
_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or a password-protected Excel file",
    b"\x93NUMPY": "a NumPy file",
    b"PAR1": "a Parquet file",
    b"%PDF": "a PDF file",
}
# What other code pages look like when read as Western: long runs of accents, or rare signs.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[^\x00-\x7fÀ-ÏÑ-Üß-ïñ-ü€‘’“”–—…°µ²ºª«»¿¡§\xa0]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


@contextmanager
def naming(path: FilePath) -> Iterator[None]:
    """Put the file's name before the message of any error about its content."""
    try:
        yield
    except InputError as error:
        name = "standard input" if path == "-" else os.fspath(path)
        raise type(error)(f"{name}: {error}") from None


def read_bytes(path: FilePath) -> bytes:
    """The content of a file, or of standard input for ``-``, unpacked if it is compressed."""
    try:
        if isinstance(path, str) and path == "-":
            data = sys.stdin.buffer.read(MAX_BYTES + 1)
        else:
            with checked_path(path).open("rb") as file:
                data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}") from None
    for magic, unpack in _UNPACKERS.items():
        if re.match(magic, data):
            try:
                with unpack(io.BytesIO(data)) as packed:  # type: ignore[operator]
                    data = packed.read(MAX_BYTES + 1)
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InputError(f"the compressed file is damaged: {error}") from None
    if len(data) > MAX_BYTES:
        raise TooLargeError(f"the file holds more than the limit of {MAX_BYTES:,} bytes")
    return data


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """The text of a file, with no byte-order mark and with every line ending in a line feed."""
    for magic, kind in _OTHER_FORMATS.items():
        if data.startswith(magic):
            raise InputError(f"this is {kind}; save it as CSV or .xlsx")
    encoding = _marked_encoding(data) or encoding or _unmarked_utf16(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"the option encoding names no known encoding: {encoding!r}") from None
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"byte {error.start + 1} is not {encoding}: the file is damaged, "
                "or the option encoding must name another"
            ) from None
        text = _as_western(data, error.start, notes)
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    _refuse_binary(text)
    # Python's csv module doubles the carriage return on Windows, unless it is told not to.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _refuse_binary(text: str) -> None:
    if _CONTROL.search(text, 0, 4096) or "\0" in text:
        raise InputError("this is neither text nor an .xlsx workbook")


def _marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and separators in UTF-16 have a zero for every other byte."""
    even, odd = data[:4096:2], data[1:4096:2]
    for high, low, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return name
    return None


def _as_western(data: bytes, position: int, notes: list[str]) -> str:
    text = data.decode("cp1252", errors="replace")
    _refuse_binary(text)
    line = text.count("\n", 0, position) + 1
    if _NOT_WESTERN.search(text) or re.search("[ÂÃ][^\x00-\x7f]", text):
        raise InputError(
            f"line {line} is not UTF-8, and the file does not say what it is; set the option "
            "encoding, such as cp1252 (Western), cp1250 (Central European), cp1251 (Cyrillic) "
            "or cp932 (Japanese)"
        )
    word = re.findall(r"\w*[^\x00-\x7f]\w*", text[max(position - 20, 0) : position + 20])[0]
    notes.append(
        f"the file is not UTF-8, and was read as cp1252, which gives {word!r} on line {line}; "
        "if that is wrong, set the option encoding"
    )
    return text
