"""Elements as Unicode text, ASCII text and LaTeX. The text parses back to an equal element."""

from grassmann.algebra.printing.components import Components
from grassmann.algebra.printing.elements import (
    ASCII,
    LATEX,
    UNICODE,
    Series,
    Style,
    join_terms,
    readable_terms,
    render,
    render_term,
)
from grassmann.algebra.printing.scalars import scalar_ascii, scalar_latex, scalar_text
from grassmann.algebra.printing.terminal import for_terminal

__all__ = [
    "ASCII",
    "LATEX",
    "UNICODE",
    "Components",
    "Series",
    "Style",
    "for_terminal",
    "join_terms",
    "readable_terms",
    "render",
    "render_term",
    "scalar_ascii",
    "scalar_latex",
    "scalar_text",
]
