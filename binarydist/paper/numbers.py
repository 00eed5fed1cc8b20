"""Numbers printed in T. Arai, Phys. Rev. E 103, 062104 (2021)."""

from fractions import Fraction

_SIGMA_IN_HUNDREDTHS = (
    (85, -34, -7, 16, -6),
    (-11, 46, 6, -9, -5),
    (-16, -42, 74, 66, -28),
    (1, -8, -13, 70, -30),
    (2, 15, -4, 23, 80),
)

PAPER_SIGMA = tuple(tuple(Fraction(entry, 100) for entry in row) for row in _SIGMA_IN_HUNDREDTHS)

# The moments from which the paper chose that Σ, by maximum entropy.
PAPER_MEANS = (0.85, 0.46, 0.74, 0.70, 0.80)
PAPER_CORRELATIONS = (
    (1.0, -0.21, -0.07, -0.01, 0.01),
    (-0.21, 1.0, 0.11, -0.03, 0.04),
    (-0.07, 0.11, 1.0, 0.44, -0.07),
    (-0.01, -0.03, 0.44, 1.0, 0.37),
    (0.01, 0.04, -0.07, 0.37, 1.0),
)
