"""Fit the distribution to data, or to given moments."""

from binarydist.fitting.cautions import FitWarning
from binarydist.fitting.estimate import fit
from binarydist.fitting.result import FitResult

__all__ = ["FitResult", "FitWarning", "fit"]
