"""The identities of T. Arai, Phys. Rev. E 103, 062104 (2021), each as printed, and their check.

A module holds a part of the paper. An identity is a formula in the notation of `grassmann check`,
where that can say it. One about sums over states is a function that yields chains: the members of a
displayed equation, in order. Its arguments after the model are blocks of indices, named as in the
paper. Either kind is checked for the ways to split the variables into its blocks.
"""

from binarydist.paper.identities import (
    appendix_a,
    appendix_b,
    derivation,
    estimation,
    few_variables,
    properties,
    statement,
)
from binarydist.paper.identities.claims import check
from binarydist.paper.identities.report import PaperReport

__all__ = ["check_paper"]

SECTIONS = (
    statement.RESULT,
    properties.PROPERTIES,
    properties.SAMPLING,
    few_variables.UNIVARIATE,
    few_variables.BIVARIATE,
    derivation.ANY_P,
    estimation.ESTIMATION,
    appendix_a.PARTITIONED,
    appendix_b.GRASSMANN,
)


def check_paper() -> PaperReport:
    """Check every identity. The report prints; `.findings` lists what came of each."""
    return PaperReport(tuple(check(each) for section in SECTIONS for each in section.identities))
