"""Tables and matrices, read as people save them.

`source` turns bytes into text, `grid` turns text or a sheet into cells, and `cells` says what a
cell means. The readers share these, so a form that one of them takes the other takes too.
"""

from binarydist.files.matrix import TypedMatrix, read_matrix

__all__ = ["TypedMatrix", "read_matrix"]
