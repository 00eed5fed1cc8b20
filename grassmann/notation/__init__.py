"""From what a person writes to one syntax tree, and from the tree to values."""
