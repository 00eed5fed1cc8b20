"""The numeric side: probabilities, samples and moments in floating point. It imports no SymPy."""

from binarydist.numeric.distribution import GrassmannBinary
from binarydist.numeric.gauge import Comparison
from binarydist.numeric.information import Estimate
from binarydist.numeric.validity import UnknownValidityWarning, Validity, validate

__all__ = [
    "Comparison",
    "Estimate",
    "GrassmannBinary",
    "UnknownValidityWarning",
    "Validity",
    "validate",
]
