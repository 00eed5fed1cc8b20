"""The paper: its numbers, its identities, its experiments and its figures.

T. Arai, Phys. Rev. E 103, 062104 (2021).
"""

from binarydist.paper.numbers import PAPER_CORRELATIONS, PAPER_MEANS, PAPER_SIGMA

__all__ = ["PAPER_CORRELATIONS", "PAPER_MEANS", "PAPER_SIGMA"]
