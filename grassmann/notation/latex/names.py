"""Names with their accents and fonts, and the scripts on them."""

import re

from grassmann.notation.latex import vocabulary as words
from grassmann.notation.latex.source.lexing import Token, spelled
from grassmann.notation.latex.tidying import PROSE, WORD
from grassmann.notation.tree import Node, Place

_SUFFIXES = {"T": "transpose", "t": "transpose", r"\top": "transpose", r"\intercal": "transpose"}
_SUFFIXES |= {r"\dagger": "dagger", "*": "conjugate", r"\star": "conjugate"}


def word_of(token: Token) -> str:
    """The letters of an upright word, or of a command such as \\det."""
    for prefix in WORD, PROSE:
        if token.text.startswith(prefix):
            return token.text[len(prefix) : -1]
    return token.text[1:] if token.is_command else ""


def letter_of(token: Token) -> str:
    """The name that a token is, if it is one."""
    if token.text.startswith(WORD):
        return "" if word_of(token) in words.FUNCTIONS else word_of(token)
    is_letter = len(token.text) == 1 and token.text.isascii() and token.text.isalpha()
    return token.text if is_letter else words.LETTERS.get(token.text, "")


def starts_name(token: Token) -> bool:
    return bool(letter_of(token)) or token.text in words.MARKS


def call(function: str, place: Place, *arguments: Node) -> Node:
    return Node("call", place, arguments, function)


def marked(node: Node, mark: str) -> Node | None:
    """θ₂ or θ′ with a bar or another mark on its letter. None if the node is no name."""
    if node.kind == "indexed" and (base := marked(node.parts[0], mark)):
        return node._replace(parts=(base, *node.parts[1:]))
    if node.kind != "name" or node.text.rstrip("'").endswith(mark):
        return None
    return node._replace(text=re.sub("'*$", lambda primes: mark + primes[0], node.text, count=1))


def split_superscript(tokens: list[Token]) -> tuple[int, list[Token], list[str]]:
    """The primes that start a superscript, its exponent, and the ᵀ, † or * at either end."""
    primes = 0
    while primes < len(tokens) and tokens[primes].text in (r"\prime", "'"):
        primes += 1
    rest, functions = tokens[primes:], []
    texts = [letter_of(token) if token.text.startswith(WORD) else token.text for token in rest]
    if texts == ["t"] and rest[0].text == "t":
        return primes, rest, []  # An italic t is as often a power.
    if texts[:1] == ["-"] and len(texts) == 2 and texts[1] in _SUFFIXES and texts[1] != "t":
        return primes, [rest[0], rest[1]._replace(text="1")], [_SUFFIXES[texts[1]]]
    signs = [text for text in texts if text in _SUFFIXES]
    others = [token for token, text in zip(rest, texts, strict=True) if text not in _SUFFIXES]
    is_inverse = [token.text for token in others] == ["-", "1"]
    is_on_indices = not {"T", "t"} & set(signs) and not {"^", "_", "{"} & set(texts)
    if not others or is_inverse or is_on_indices:
        rest, functions = others, [_SUFFIXES[sign] for sign in signs]
    return primes, rest, functions


def shown(tokens: list[Token]) -> str:
    """One spelling for tokens that are taken as a name."""
    kept: list[Token] = []
    for token in tokens:
        if token.text == "}" and len(kept) > 1 and kept[-2].text == "{":
            del kept[-2]
        else:
            is_word = token.text.startswith((WORD, PROSE))
            kept.append(token._replace(text=word_of(token)) if is_word else token)
    return spelled(kept)
