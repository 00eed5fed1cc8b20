"""The name of a generator: its parts, its conjugate, its order and its three spellings."""

import re
import unicodedata
from typing import Any, NamedTuple, Self

from grassmann.errors import InputError

_GREEK_WORDS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi "
    "pi rho sigma tau upsilon phi chi psi omega"
)
GREEK = dict(zip(_GREEK_WORDS.split(), "αβγδεζηθικλμνξπρστυφχψω", strict=True))
# Only the capitals that do not look like Latin letters.
GREEK |= {word.title(): letter.upper() for word, letter in GREEK.items() if letter in "γδθλξπσφψω"}

WORD_OF_LETTER = {letter: word for word, letter in GREEK.items()}
_MACRON, _OVERLINE = "\u0304", "\u0305"
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_NAME = re.compile(r"([^\W\d_]+?)(bar)?([0-9_'][\w']*)?")


class Name(NamedTuple):
    """`thetabar12` has the stem `theta`, a bar, and the suffix `12`."""

    stem: str
    barred: bool
    suffix: str
    # Only for a field: where it is, and the orders of its derivative there.
    point: tuple[Any, ...] = ()
    orders: tuple[int, ...] = ()

    @classmethod
    def read(cls, text: str) -> Self:
        """Take a name apart. `θ̄₁` and `thetabar1` are the same name."""
        spelled = unicodedata.normalize("NFKD", text)
        spelled = spelled.replace(_MACRON, "bar").replace(_OVERLINE, "bar")
        match = _NAME.fullmatch(unicodedata.normalize("NFC", spelled))
        if not match:
            raise InputError(
                f"{text!r} cannot name a generator: a name starts with a letter, "
                "and goes on with letters, digits, _ and '"
            )
        stem, bar, index = match.groups("")
        if stem.endswith("bar") and stem != "bar":
            raise InputError(f"{text!r} cannot name a generator: it has two bars")
        return cls(WORD_OF_LETTER.get(stem, stem), bool(bar), index)

    def conjugate(self) -> Self:
        return self._replace(barred=not self.barred)

    def sort_key(self) -> tuple[object, ...]:
        """Alphabetical, with numbers by value, and θ̄ just before θ."""
        pieces = re.split(r"([0-9]+)", self.suffix)
        by_value = [(len(piece), piece) if piece.isdigit() else (0, piece) for piece in pieces]
        return self.stem, by_value, not self.barred

    def ascii(self) -> str:
        return self.stem + "bar" * self.barred + self.suffix

    def unicode(self) -> str:
        letter = GREEK.get(self.stem, self.stem)
        bar = _MACRON if len(letter) == 1 else "bar"
        index = self.suffix.translate(_SUBSCRIPTS) if self.suffix.isdigit() else self.suffix
        return letter + bar * self.barred + index

    def latex(self) -> str:
        stem = WORD_OF_LETTER.get(self.stem, self.stem)
        latin = stem if len(stem) == 1 else rf"\mathit{{{stem}}}"
        letter = "\\" + stem if stem in GREEK else latin
        if self.barred:
            accent = "overline" if letter.startswith(r"\mathit") else "bar"
            letter = rf"\{accent}{{{letter}}}"
        index = self.suffix.rstrip("'")
        primes = self.suffix[len(index) :]
        subscript = index.removeprefix("_").replace("_", ",")
        return letter + primes + (f"_{{{subscript}}}" if subscript else "")
