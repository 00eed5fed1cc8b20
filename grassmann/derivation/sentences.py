"""Words, and the mathematics among them, as LaTeX in pure ASCII."""

import re
import textwrap
import unicodedata
from typing import Self

from grassmann.algebra.storage.names import GREEK

_MATH_CHARACTERS = (
    {letter: rf"\{word}" for word, letter in GREEK.items()}
    | {character: "\\" + character for character in "#$%&_{}"}
    | {character: character for character in "<>|"}
    | {"\\": r"\backslash", "^": r"\wedge", "~": r"\sim", "−": "-", "ᵀ": r"{}^{T}"}
    | {"∫": r"\textstyle\int", "∂": r"\partial", "∏": r"\prod", "Σ": r"\Sigma", "∑": r"\sum"}
    | {"⟨": r"\langle", "⟩": r"\rangle", "†": r"{}^{\dagger}", "∞": r"\infty", "′": "{}'"}
    | {"←": r"\leftarrow", "½": r"\tfrac{1}{2}", "√": r"\surd", "≤": r"\leq", "≥": r"\geq"}
    | {"·": r"\cdot", "×": r"\times", "→": r"\to", "…": r"\dots", "≠": r"\neq", "±": r"\pm"}
)
_SCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉⁰¹²³⁴⁵⁶⁷⁸⁹⁻ᵢⱼₖₗₘₙ", "0123456789" * 2 + "-ijklmn")
_PIECE = re.compile(
    r"(?P<barred>.)\u0304|(?P<low>[₀-₉ᵢⱼₖₗₘₙ]+)|(?P<high>[⁰¹²³⁴-⁹⁻]+)"
    r"|(?P<words>(?:[\w ,.:;!?'()\[\]=+*/-](?!\u0304)(?<!_))+)|.",
    re.ASCII | re.DOTALL,
)
_MARKED = re.compile("`([^`]+)`")
_FORMULA_PIECE = re.compile(
    r"(?P<name>[A-Za-z]+|[α-ωΑ-Ω])(?P<bar>\u0304)?(?:_(?P<index>[A-Za-z0-9]+(?:_[A-Za-z0-9]+)*))?"
    r"|\*\*(?P<power>[0-9]+|[A-Za-z]\b)|(?P<plain>[0-9.,;:!=+/()\[\]|<>-]+)"
    r"|(?P<times>\*|(?<=[\w\u0304)]) (?=[\w(]))|(?P<space> )|(?P<other>[₀-₉ᵢⱼₖₗₘₙ]+|[⁰¹²³⁴-⁹⁻]+|.)",
    re.DOTALL,
)
_OPERATORS = ("det", "exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "Pf", "Tr", "tr")
_UNBROKEN_SPACE = "\u00a0"


class Sentence(str):
    """Plain text that remembers which parts were between backticks, and so are mathematics.

    >>> sentence = Sentence("The integral is `det A`.")
    >>> print(sentence, *sentence.latex_lines(72))
    The integral is det A. \\text{The integral is }\\operatorname{det}A\\text{.}
    """

    marked: str

    def __new__(cls, text: str) -> Self:
        marked = getattr(text, "marked", text)
        sentence = super().__new__(cls, _MARKED.sub(r"\1", marked))
        sentence.marked = marked
        return sentence

    def latex_lines(self, width: int) -> list[str]:
        """For math mode, broken between words but not inside a short formula."""

        def unbroken(formula: re.Match[str]) -> str:
            return formula[0].replace(
                " ", _UNBROKEN_SPACE if len(formula[1]) < width / 2 else "` `"
            )

        glued = _MARKED.sub(unbroken, self.marked)
        lines = textwrap.wrap(glued, width, break_long_words=False, break_on_hyphens=False)
        return [
            "".join(
                _formula_latex(piece) if i % 2 else words_latex(piece)
                for i, piece in enumerate(_MARKED.split(line.replace(_UNBROKEN_SPACE, " ")))
            )
            for line in lines
        ]


def words_latex(text: str) -> str:
    r"""Plain text for math mode. MathJax has no escapes inside `\text`, so they stand outside.

    >>> print(words_latex("θ̄₁ is 50%"))
    \bar{\theta}{}_{1}\text{ is 50}{\%}
    """
    return "".join(map(_piece_latex, _PIECE.finditer(text)))


def _piece_latex(piece: re.Match[str]) -> str:
    if letter := piece["barred"]:
        return rf"\bar{{{letter if letter.isascii() and letter.isalpha() else _symbol(letter)}}}"
    if script := piece["low"] or piece["high"]:
        return f"{{}}{'_' if piece['low'] else '^'}{{{script.translate(_SCRIPTS)}}}"
    return rf"\text{{{piece[0]}}}" if piece["words"] else f"{{{_symbol(piece[0])}}}"


def _symbol(character: str) -> str:
    if character in _MATH_CHARACTERS:
        return _MATH_CHARACTERS[character]
    nearest = re.sub("[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", character))
    return rf"\text{{{nearest or '?'}}}"


def _formula_latex(text: str) -> str:
    latex = "".join(map(_formula_piece, _FORMULA_PIECE.finditer(text)))
    # An operator spaces itself.
    return re.sub(r"(\\operatorname\{\w+\})\\,", r"\1", latex)


def _formula_piece(piece: re.Match[str]) -> str:
    if piece["name"]:
        index = f"_{{{piece['index'].replace('_', ',')}}}" if piece["index"] else ""
        return _name_latex(piece["name"], is_barred=bool(piece["bar"])) + index
    if piece["power"]:
        return f"{{}}^{{{piece['power']}}}"
    if piece["times"]:
        return r"\,"
    return piece["plain"] or piece["space"] or words_latex(piece["other"]).replace("{-}", "-")


def _name_latex(name: str, *, is_barred: bool) -> str:
    if name in _OPERATORS:
        return rf"\operatorname{{{name}}}"
    letter = GREEK.get(name, name)
    if not letter.isascii():
        front, last = "", f"{{{_symbol(letter)}}}"
    else:  # In dā the bar is on the last letter.
        front, last = name[:-1], name[-1]
    return front + (rf"\bar{{{last}}}" if is_barred else last)
