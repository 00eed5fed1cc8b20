"""Hold three independent routes to the same numbers against each other."""
