"""Greek letters and subscripts for a person at a terminal. A pipe keeps the names as typed."""

import os
import re
import sys

from grassmann.algebra.storage.names import GREEK

# To SymPy, gamma(x) and beta(x, y) are Γ and B.
_NAME = re.compile(
    rf"(?<![\w\u0304])(?!(?:gamma|beta)\()(?P<word>{'|'.join(GREEK)})"
    r"(?:(?P<numbers>(?:_[0-9]+)+)(?!\w)|(?=_[^\W_])|(?![\w\u0304]))"
)
_SUBSCRIPTS = str.maketrans("0123456789_", "₀₁₂₃₄₅₆₇₈₉,")


def for_terminal(formula: str) -> str:
    """With Σ₁₂ for Sigma_12 and Λ_RR for Lambda_RR, if the standard output can show them."""
    if not _shows_unicode():
        return formula
    taken = set(re.findall(r"[^\W\d](?:_\w+|[₀-₉]*)(?!\u0304)", formula))

    def spelled(name: re.Match[str]) -> str:
        short = GREEK[name["word"]] + (name["numbers"] or "")[1:].translate(_SUBSCRIPTS)
        return name[0] if short in taken else short  # A symbol must not pass for a generator.

    return _NAME.sub(spelled, formula)


def _shows_unicode() -> bool:
    try:
        "Σ₁".encode(sys.stdout.encoding)
        # The Linux console's fonts have no subscripts.
        return sys.stdout.isatty() and os.environ.get("TERM") not in ("dumb", "linux")
    except (AttributeError, LookupError, TypeError, ValueError):  # It is closed, or no real file.
        return False
