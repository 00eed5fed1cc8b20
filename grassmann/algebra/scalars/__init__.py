"""What can be known of one commuting coefficient, as a SymPy expression."""
