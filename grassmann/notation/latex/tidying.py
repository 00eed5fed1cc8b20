"""Taking the typography out of a formula: spaces, sizes, fonts, colours and braces under terms."""

import re
from collections.abc import Iterator

from grassmann.notation.errors import ParseError
from grassmann.notation.latex import vocabulary as words
from grassmann.notation.latex.source.lexing import Token, retyped, spelled
from grassmann.notation.latex.source.stream import Stream, nesting

# What tidying leaves for upright letters (`\word{diag}`), prose, and Dirac's brackets.
WORD, PROSE = r"\word{", r"\prose{"
KET, BRA, AVERAGE, AT = r"\KET", r"\BRA", r"\AVERAGE", r"\AT"
BACKWARD = r"\overleftarrow\partial"
_PASSES = 50  # Each frame round a token has it read once more.
_ROWS = re.compile(r"\\(begin|end)\{(split|aligned|alignedat|gathered|multlined)\}")
_OLD_FONTS = {r"\rm": r"\mathrm", r"\cal": r"\mathcal", r"\sf": r"\mathsf"}
_ARROWS = {r"\overrightarrow": r"\partial", r"\overleftarrow": BACKWARD}
_ESCAPES = {r"\backslash": "\\", r"\wedge": "^", r"\sim": "~"}


def tidy(tokens: list[Token]) -> list[Token]:
    """Never fails: what is not understood is left for the reader to refuse."""
    stream = Stream(t._replace(text=words.SYNONYMS.get(t.text, t.text)) for t in tokens)
    result: list[Token] = []
    is_apart = False
    while stream:
        if stream.taken > _PASSES * len(tokens) + 10_000:
            return result + stream.rest()
        token = stream.take()
        if token.text in words.GAPS:
            is_apart = True
            continue
        try:
            kept = _plain(token, stream)
        except ParseError:
            kept = [token]
        for each in kept:
            result.append(each._replace(apart=is_apart))
            is_apart = each.text == r"\quad"
    return _dirac(_marked_bars(result))


def _plain(token: Token, stream: Stream) -> list[Token]:
    """The tokens to keep. Those that need tidying themselves go back to the stream."""
    text = token.text

    def as_(new: str) -> list[Token]:
        return [token._replace(text=new)]

    if text in words.INVISIBLE:
        return []
    if text in words.SIZES:
        return _sized(token, stream)
    if text in words.HIDDEN or text == r"\hspace":
        stream.accept("*")
        stream.argument()
        return as_(r"\quad") if text == r"\hspace" else []
    if text in words.FRAMES or text in words.BOLD:
        _unframe(token, stream)
        return []
    if text in words.UPRIGHT or text in words.TEXT:
        return _word(token, stream)
    if text in (r"\overset", r"\stackrel", r"\underset"):
        return _stacked(token, stream)
    if text == "{" and (font := stream.accept(*_OLD_FONTS)):
        command = font._replace(text=_OLD_FONTS[font.text])
        inside = stream.until(["}"])
        stream.push([token, command, token, *inside, *as_("}"), *as_("}")])
        return []
    if text == r"\\":
        stream.accept("*")
        if re.match(r"\[-?[\d.]", spelled(stream.ahead(3))) and not stream.next.spaced:
            stream.optional()
    elif rows := _ROWS.fullmatch(text):
        if re.match(r"\[[tbc]\]", spelled(stream.ahead(3))):
            stream.optional()
        if rows.groups() == ("begin", "alignedat"):
            stream.argument()
        return as_(r"\quad")
    elif text == "{" and stream.next.text in words.RELATIONS and stream.peek(1).text == "}":
        return stream.until(["}"])
    elif text in ("^", "_") and spelled(stream.ahead(2)) == "{}":
        return stream.argument()
    elif text in _ARROWS and r"\partial" in spelled(stream.ahead(2)):
        is_bare = spelled(stream.argument()) == r"\partial"
        return as_(_ARROWS[text] if is_bare else text)
    elif text == "{" and stream.accept("}"):
        return []
    elif (text, stream.next.text) in ((":", "="), ("=", ":"), (r"\not", "=")):
        stream.take()
        return as_({":": r"\coloneqq", "=": r"\eqqcolon"}.get(text, r"\ne"))
    elif text == stream.next.text == stream.peek(1).text == ".":
        stream.take(), stream.take()
        return as_(r"\dots")
    elif text in ("²", "³"):
        return retyped("^" + "23"[text == "³"], token.place)
    return [token]


def _sized(size: Token, stream: Stream) -> list[Token]:
    is_left, is_right = size.text.endswith(("left", "l")), size.text.endswith(("right", "r"))
    if dot := stream.accept("."):
        return [dot._replace(text=AT)] if is_left else []
    if stream.next.text == "{" and stream.peek(2).text == "}":
        stream.push(stream.argument())
    sides = {"<": r"\langle", ">": r"\rangle"}
    if is_left or is_right:
        sides["|"] = r"\lvert" if is_left else r"\rvert"
    if stream:
        sign = stream.take()
        stream.push([sign._replace(text=sides.get(sign.text, sign.text), spaced=size.spaced)])
    return []


def _unframe(frame: Token, stream: Stream) -> None:
    inside = stream.argument()
    if frame.text.startswith((r"\under", r"\over")) and stream.accept("_", "^"):
        stream.argument()
    # A box may hold a whole claim. Round a mere sum, it may be meant as a bracket.
    is_bare = len(inside) == 1 or any(token.text in words.RELATIONS for token in inside)
    braces = [frame._replace(text=text) for text in "{}"]
    stream.push(inside if is_bare else [braces[0], *inside, braces[1]])


def _word(font: Token, stream: Stream) -> list[Token]:
    stream.accept("*")
    inside = stream.argument()
    bare = [t for t in inside if t.text not in {*words.GAPS, *_OLD_FONTS, *words.INVISIBLE}]
    text = "".join(_ESCAPES.get(t.text, t.text) for t in bare)
    if not bare:
        stream.push([font._replace(text="~")])
        return []
    is_text = font.text in words.TEXT
    if is_text and text not in words.FUNCTIONS and text not in (*"deiDET",):
        if text in (",", ".", ";"):
            return bare
        prose = "".join(" " * t.spaced + t.text for t in inside).strip()
        return [font._replace(text=f"{PROSE}{prose}}}")]
    if not re.fullmatch(r"(\w|\\_|')+", text):
        stream.push([font._replace(text="{"), *inside, font._replace(text="}")])
        return []
    if font.text == r"\mathit" and len(text) == 1:
        return bare
    return [font._replace(text=WORD + text.replace(r"\_", "_") + "}")]


def _stacked(command: Token, stream: Stream) -> list[Token]:
    note, below = spelled(stream.argument()), stream.argument()
    if spelled(below) not in words.RELATIONS:
        return [command]
    if spelled(below) == "=" and re.search(r"(?i)def|Delta|triangle", note):
        return [command._replace(text=r"\coloneqq")]
    if spelled(below) == "=" and re.search(r"[!=]|\\to", note):
        return [command._replace(text=words.DEMANDS)]
    return below


def _marked_bars(tokens: list[Token]) -> list[Token]:
    """Keep `\\left.` only where a bar with a subscript closes it."""
    kept, is_closed = [], False
    for token, following in reversed(list(zip(tokens, [*tokens[1:], None], strict=False))):
        if token.text == r"\rvert" and following and following.text == "_":
            is_closed = True
        elif token.text == AT:
            if not is_closed:
                continue
            is_closed = False
        kept.append(token)
    return kept[::-1]


class _Level:
    """Where, in one pair of brackets, the last ⟨ and | stand, and where the last bra ends."""

    angle: int | None = None
    bar: int | None = None
    bra: int | None = None


def _dirac(tokens: list[Token]) -> list[Token]:
    """Give bras, kets and averages braces, so that all brackets come in pairs."""
    out: list[list[Token]] = []
    levels = [_Level()]

    def put(index: int, *texts: str) -> None:
        out[index] = list(_like(tokens[index], texts))

    for i, token in enumerate(tokens):
        out.append([token])
        level = levels[-1]
        if nesting(token.text) > 0:
            levels.append(_Level())
        elif nesting(token.text) < 0 and len(levels) > 1:
            levels.pop()
        elif token.text == r"\langle":
            level.angle, level.bar, level.bra = i, None, None
        elif token.text in ("|", r"\lvert", r"\rvert") and level.angle is not None:
            put(level.angle, BRA, "{")
            put(i, "}")
            level.angle, level.bar, level.bra = None, i, i
        elif token.text in ("|", r"\lvert", r"\rvert"):
            level.bar = i
        elif token.text == r"\rangle" and level.angle is not None:
            put(level.angle, AVERAGE, "{")
            put(i, "}")
            level.angle = None
        elif token.text == r"\rangle" and level.bar is not None:
            put(i, "}")
            put(level.bar, *["}"] * (level.bra == level.bar), KET, "{")
            if level.bra is not None and _is_matrix_element(tokens, level.bra, level.bar, i):
                put(level.bra, "}", "(")
                put(level.bar, ")", KET, "{")
            level.bar = level.bra = None
    return [token for group in out for token in group]


def _like(token: Token, texts: tuple[str, ...]) -> Iterator[Token]:
    return (token._replace(text=text) for text in texts)


def _is_matrix_element(tokens: list[Token], bra: int, bar: int, end: int) -> bool:
    """⟨a|H + V|b⟩ has a sum in the middle, and |a⟩⟨a| + x|b⟩⟨b| has none."""
    texts = {token.text for token in tokens[bra + 1 : bar]}
    is_outer_product = spelled(tokens[end + 1 : end + 2]) == r"\langle"
    is_cut = bool(texts & {*words.RELATIONS, r"\\"})
    return bool(texts & {"+", "-"}) and not is_outer_product and not is_cut
