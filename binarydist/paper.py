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
