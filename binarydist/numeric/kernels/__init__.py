"""One elimination of Σ, in plain NumPy, compiled and pivoted, and the choice between them."""
