"""The paper's formulas, and those of a field, derived for every number of variables."""

from binarydist.symbolic.any_dimension import (
    conditional,
    generating_function,
    joint,
    marginal,
    tilt,
)

__all__ = ["conditional", "generating_function", "joint", "marginal", "tilt"]
