"""The distribution with given means and correlations, chosen as in the paper by maximum entropy.

`arguments` makes a `target` of what the user gave, `feasibility` refuses what cannot be had, and
`solve` finds the rest, by the descents of `search`.
"""

from binarydist.fitting.moments.solve import MomentsWarning, from_moments

__all__ = ["MomentsWarning", "from_moments"]
