"""Tables and matrices, read as people save them.

`source` turns bytes into text, `grid`, `workbook` and `frames` make cells, and `cells` says what
one means. Both readers share these. For a table, `layout` then finds the header and the rows, and
`columns/` finds the variables and turns their labels into 0 and 1.
"""

from binarydist.files.matrix import TypedMatrix, read_matrix
from binarydist.files.reading import read_table
from binarydist.files.table import Table
from binarydist.files.writing import write_table

__all__ = ["Table", "TypedMatrix", "read_matrix", "read_table", "write_table"]
