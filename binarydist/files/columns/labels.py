"""Labels that say something for themselves. All are spelled as `cells.meaning` spells them."""

import re

from binarydist.files.cells import meaning
from binarydist.variables import PLAIN, Coding

STANDARD = [PLAIN, ("no", "yes"), ("n", "y"), ("false", "true")]
BITS = {label: bit for pair in STANDARD for bit, label in enumerate(pair)}
# Pairs that the alphabet would put the wrong way round, or of which a file may show just one.
OPPOSITES = [
    *[("f", "t"), ("-", "+"), ("-1", "1"), ("wrong", "right"), ("wrong", "correct")],
    *[("absent", "present"), ("negative", "positive"), ("neg", "pos"), ("fail", "pass")],
    *[("nein", "ja"), ("nee", "ja"), ("nej", "ja"), ("n", "j"), ("non", "oui"), ("no", "si")],
    *[("no", "sí"), ("no", "sì"), ("não", "sim"), ("нет", "да"), ("否", "是")],
    *[("falsch", "wahr"), ("faux", "vrai"), ("off", "on"), ("☐", "☑"), ("☐", "☒")],
    *[("unchecked", "checked"), ("not selected", "selected"), ("not mentioned", "mentioned")],
]
TICKS = frozenset({"x", "×", "✓", "✔", "✔\ufe0f", "☑", "☒", "✅", "√", "•", "*", "checked"}) | {
    one for _, one in STANDARD
}
# How surveys and statistics packages write "no answer", where it could also be a real label.
_NO_ANSWER = re.compile(
    r"-?9+[6-9]?|77+|88+|-[2-8]|-{1,3}|unknown|missing|refused|dk|don['’]?t know"
    r"|not (tested|asked|answered|applicable)"
)
# Beside one of these, such a word is an answer.
_OUTCOMES = frozenset({"present", "found", "observed", "complete", "accepted", "agreed", "granted"})
_NEGATION = re.compile(r"(?:not|non|no|un|in|dis)[ _-]?")


def family(label: str) -> Coding | None:
    """The standard pair to which a label belongs."""
    return next((pair for pair in STANDARD if label in pair), None)


def is_standard(coding: Coding) -> bool:
    return tuple(map(meaning, coding)) in STANDARD


def is_negative(label: str) -> bool:
    """Whether the label is a word for no."""
    return any(label == zero for zero, _ in STANDARD + OPPOSITES)


def may_be_no_answer(label: str, other: str) -> bool:
    """Whether a label, beside the column's other one, looks like a code for a gap."""
    are_neighbours = {label, other} in ({"8", "9"}, {"98", "99"})
    return bool(_NO_ANSWER.fullmatch(label)) and not are_neighbours and other not in _OUTCOMES


def denies(zero: str, one: str) -> bool:
    """Whether the first label is plainly the negative of the second."""
    is_negated = zero.endswith(one) and bool(_NEGATION.fullmatch(zero.removesuffix(one)))
    return (zero, one) in OPPOSITES or is_negated or zero == "none"


def agree(first: Coding, second: Coding) -> bool:
    """Whether two codings plainly mean the same by 0 and by 1."""
    are_yes_or_no = _is_yes_or_no(first) and _is_yes_or_no(second)
    return are_yes_or_no or list(map(meaning, first)) == list(map(meaning, second))


def _is_yes_or_no(coding: Coding) -> bool:
    return is_standard(coding) or (coding[0] == "" and meaning(coding[1]) in TICKS)
