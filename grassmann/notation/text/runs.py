"""Taking a run of letters apart, as a reader does who knows the names: iθσᵐθ̄ is i θ σ^m θ̄."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from grassmann.algebra.storage.names import GREEK
from grassmann.notation.scope import Scope
from grassmann.notation.scope.meanings import Array
from grassmann.notation.scope.spelling import canonical
from grassmann.notation.text.tokens import Token
from grassmann.notation.tree import Place

DOT = "˙"
_LOWERED = "ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓᵦᵧᵨᵩᵪ"
_RAISED = "ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᴬᴮᴰᴱᴳᴴᴵᴶᴷᴸᴹᴺᴼᴾᴿᵁᵂᵅᵝᵞᵟᶿᵠᵡ"
_MARKS = "\u0302\u0303\u0304\u0305\u0307"
_LETTER = re.compile(
    rf"(?:det|exp|Tr|Pf|Ber)(?![a-z])|[^\W\d_₀-₉{_LOWERED}{_RAISED}](?:[{_MARKS}]+|bar)?[0-9₀-₉']*"
)
_WORD = re.compile(rf"[^\W_₀-₉{_LOWERED}{_RAISED}]+[{_MARKS}]*'*")
_SCRIPT = re.compile(rf"_[A-Za-z0-9]+[₀-₉]*|_(?=[α-ω])|_$|[{_LOWERED}₀-₉]+|[{_RAISED}]+")
_GREEK_INDEX = re.compile("[α-ω]\u0307?(?![\u0304\u0305])")
_IS_RUN = re.compile(f"[{_MARKS}{_LOWERED}{_RAISED}α-ωΑ-Ωϑϕϵ𝒟]")
_BEFORE_NAMES = ("(", "[", "{", ",", "+", "-", "*", "/", "^", "=", ":=")  # as in SymPy's f(_xi)
_INDEX_LETTERS = re.compile("(?!min|in|nl)[i-np-sabα-ω0-9\u0307]+")


class _Piece(NamedTuple):
    name: str
    scripts: list[str]


class Splitter:
    """`own` has the names that only this statement knows: the arguments of its definition."""

    def __init__(self, scope: Scope, own: Collection[str] = ()) -> None:
        self._scope = scope
        self._own = set(map(canonical, own))

    def takes_indices(self, name: str) -> bool:
        is_symbol = canonical(name) in ("delta", "epsilon") and not self._scope.is_known(name)
        return is_symbol or bool(self._scope.rank(name)) or self._is_family(name)

    def split_all(self, tokens: Sequence[Token]) -> list[Token]:
        """The tokens of an expression, the last of which ends it."""
        found: list[Token] = []
        for k, token in enumerate(tokens):
            after = [each.text if each.kind != "name" else "" for each in tokens[k + 1 : k + 3]]
            stem, gap, index = token.text.partition("_")
            is_apart = token.spaced or not found or found[-1].text in _BEFORE_NAMES
            is_last = k + 2 == len(tokens) or after[:1] not in ([""], ["("], ["{"], ["^"])
            if gap and (is_last if stem in ("sum", "prod") else not stem and is_apart):
                found.append(token)
            elif canonical(stem) == "delta" and index and after == ["^", ""]:  # δ_α^β
                found += [
                    token._replace(text=stem),
                    *self.split(token._replace(text=gap + index, spaced=False)),
                ]
            else:
                found += self.split(token)
        return found

    def split(self, token: Token, *, is_target: bool = False) -> list[Token]:
        """The name that a definition is made for takes indices, whatever it is now."""
        if token.kind != "name" or (self._is_known(token.text) and not is_target):
            return [token]
        text = re.sub("(.)\u0308", self._with_two_dots, unicodedata.normalize("NFD", token.text))
        found = list(self._tokens(self._pieces(text, is_target=is_target), is_target=is_target))
        if len(found) < 2:
            return [token]
        tokens: list[Token] = []
        line, column = token.place
        for kind, piece, width in found:
            spaced = token.spaced and not tokens
            tokens.append(Token(kind, piece, Place(line, column), spaced))  # type: ignore[arg-type]
            column += width
        return tokens

    def _with_two_dots(self, found: re.Match[str]) -> str:
        """Over a function they are derivatives, and over another letter an umlaut."""
        return found[1] + "\u0307\u0307" if self._scope.is_function(found[1]) else found[0]

    def _is_known(self, name: str) -> bool:
        return self._scope.is_known(name) or canonical(name) in self._own

    def _is_family(self, name: str) -> bool:
        return not self._is_known(name) and self._scope.is_generator(f"{name}1")

    def _pieces(self, text: str, *, is_target: bool) -> list[_Piece]:
        whole = self._scan(text, _WORD)
        whole = whole if len(whole) == 1 else []
        for stem, _ in whole:
            is_word = self._is_known(stem) or stem in ("sum", "prod", *GREEK)
            if is_target or is_word or self.takes_indices(stem):
                return whole
        letters = self._scan(text, _LETTER) if _IS_RUN.search(text) else []
        return letters if any(map(self._is_telling, letters)) else whole

    def _is_telling(self, piece: _Piece) -> bool:
        """Whether a piece shows that the run it is in is not one name."""
        name = piece.name.replace("\u0307", "")
        is_named = name in ("", "π") or self._is_known(name) or self._scope.is_spacetime(name)
        is_raised = any(script[0] in _RAISED for script in piece.scripts)
        return is_named or is_raised or self._is_indexed(piece) or bool(self._numbered(name))

    def _scan(self, text: str, pattern: re.Pattern[str]) -> list[_Piece]:
        pieces, position = [], 0
        while position < len(text):
            start, name, scripts = position, pattern.match(text, position), []
            position = name.end() if name else position
            while script := _SCRIPT.match(text, position):
                end = script.end()
                while script[0] == "_" and (index := _GREEK_INDEX.match(text, end)):
                    if end > script.end() and (self._is_known(index[0]) or index[0] in "σε"):
                        break
                    end = index.end()
                scripts.append(text[position:end])
                position = end
            if position == start:
                return []
            pieces.append(_Piece(name[0] if name else "", scripts))
        return pieces

    def _is_indexed(self, piece: _Piece) -> bool:
        name, lower = piece.name, "".join(s for s in piece.scripts if s[0] not in _RAISED)
        if not lower or self._is_known(name + lower):
            return False
        if not name or lower == "_" or name in ("sum", "prod"):
            return True
        letters = _plain(lower).replace("_", "")
        if canonical(name) in ("delta", "epsilon") and not self._scope.is_known(name):
            count = len(letters.replace("\u0307", "")) + (len(piece.scripts) > 1)
            is_symbol = name.isascii() and letters.isdecimal()  # as SymPy prints epsilon_12
            return count >= 2 and not is_symbol and bool(_INDEX_LETTERS.fullmatch(letters))
        if letters.isdecimal():  # An entry that is out of range gets a warning of its own.
            is_array = isinstance(self._scope.meaning(name), Array)
            return bool(self._scope.rank(name)) and (lower[0] == "_" or not is_array)
        is_index = letters in GREEK or letters in self._scope.ranges or not letters.isascii()
        is_word = lower.count("_") == 1 and letters.isalpha() and not is_index
        is_label = is_word and len(letters) > max(self._scope.rank(name), 2)  # as in A_new
        return self.takes_indices(name) and not is_label

    def _numbered(self, name: str) -> re.Match[str] | None:
        """n₁, where n was defined with an index."""
        found = re.fullmatch(r"(\D+?)([0-9₀-₉]+)", name)
        if not found or self._is_known(name) or not self._scope.is_known(found[1]):
            return None
        is_array = isinstance(self._scope.meaning(found[1]), Array)
        return found if self._scope.rank(found[1]) and not is_array else None

    def _tokens(self, pieces: list[_Piece], *, is_target: bool) -> Iterator[tuple[str, str, int]]:
        for piece in pieces:
            name, scripts = piece
            if found := self._numbered(name):
                name, scripts = found[1], ["_" + _plain(found[2]), *scripts]
            elif not (self._is_indexed(piece) or (is_target and len(scripts) == 1)):
                name += "".join(script for script in scripts if script[0] not in _RAISED)
                scripts = [script for script in scripts if script[0] in _RAISED]
            dots = 0 if name[:1] in "αβγδ" or self._is_known(name) else name.count("\u0307")
            if name:
                bare = name.replace("\u0307", "") if dots else name
                yield "name", unicodedata.normalize("NFC", bare), len(name)
            for script in scripts:
                yield "sign", "^" if script[0] in _RAISED else "_", int(script[0] == "_")
                if text := _plain(script.removeprefix("_")):
                    yield "number" if text.isdecimal() else "name", text, len(text)
            yield from [("sign", DOT, 0)] * dots


def _plain(script: str) -> str:
    return unicodedata.normalize("NFKD", script).replace("ɑ", "α")
