"""Tables and matrices, read as people save them.

`source` turns bytes into text, `grid` and `workbook` turn that into cells, and `cells` says what
one means. Both readers share these. For a table, `layout` then finds the header and the rows,
`roles` finds the variables, and `coding` turns their labels into 0 and 1.
"""

from binarydist.files.matrix import TypedMatrix, read_matrix
from binarydist.files.table import Table, read_table
from binarydist.files.writing import write_table

__all__ = ["Table", "TypedMatrix", "read_matrix", "read_table", "write_table"]
