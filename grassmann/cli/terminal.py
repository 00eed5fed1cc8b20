"""Progress on a terminal, and spelling out what it cannot show."""

import sys
import time
import unicodedata
from typing import Self

_SECONDS_BETWEEN_LINES = 10
_ASCII_SIGNS = {
    "∫": "int ",
    "≠": "!=",
    "∂": "d",
    "←": "<-",
    "…": "...",
    "×": "x",
    "−": "-",
    "ᵀ": "^T",
    "²": "^2",
    "†": "^dagger",
    "⟨": "<",
    "⟩": ">",
    "′": "'",
    "∏": "prod ",
    "∑": "sum ",
    "≃": "~=",
    "ⁿ": "^n ",
}


class Progress:
    """After a few seconds: a line that updates itself on a terminal, or a line now and then."""

    def __init__(self) -> None:
        self._is_live = sys.stderr.isatty()
        self._due = time.monotonic() + (1 if self._is_live else _SECONDS_BETWEEN_LINES)

    def __call__(self, done: int, total: int) -> None:
        if done < total and time.monotonic() >= self._due:
            line = f"grassmann: {100 * done // max(total, 1)}% checked"
            print(line, end="\r" if self._is_live else "\n", file=sys.stderr, flush=True)
            self._due = time.monotonic() + (0.1 if self._is_live else _SECONDS_BETWEEN_LINES)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        print("\x1b[K" * self._is_live, end="", file=sys.stderr, flush=True)


def can_print(text: str) -> bool:
    try:
        text.encode(getattr(sys.stdout, "encoding", None) or "utf-8")
    except UnicodeEncodeError:
        return False
    return True


def spell_out(error: UnicodeError) -> tuple[str, int]:
    """What a terminal cannot show, in ASCII: θ̄₁θ₂ as thetabar1*theta2."""
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    words = unicodedata.name(character, "").replace("LAMDA", "LAMBDA").split()
    if words[:1] == ["GREEK"]:
        spelled = words[-1].title() if "CAPITAL" in words else words[-1].lower()
    elif words[:1] == ["SUBSCRIPT"] and character.isdigit():
        follows = error.object[error.start + 1 : error.start + 2]
        spelled = str(unicodedata.digit(character)) + "*" * follows.isalpha()
    else:
        spelled = (
            "bar" if character == "\u0304" else _ASCII_SIGNS.get(character, ascii(character)[1:-1])
        )
    return spelled, error.start + 1
