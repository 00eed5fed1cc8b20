"""The paper's joint, marginal and conditional formulas, derived for every number of variables."""

from binarydist.symbolic.any_dimension import conditional, joint, marginal

__all__ = ["conditional", "joint", "marginal"]
