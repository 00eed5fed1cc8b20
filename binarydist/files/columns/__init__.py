"""What each column of a table is, and what its labels mean."""
