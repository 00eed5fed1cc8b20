"""From the files of a LaTeX document to its displays, with the macros expanded."""
