"""LaTeX into the syntax tree of the text notation."""
