"""The numeric side: probabilities, samples and moments in floating point. It imports no SymPy."""

from binarydist.numeric.distribution import GrassmannBinary
from binarydist.numeric.queries.gauge import Comparison
from binarydist.numeric.queries.information import Estimate
from binarydist.numeric.validity.verdict import UnknownValidityWarning, Validity, validate

__all__ = [
    "Comparison",
    "Estimate",
    "GrassmannBinary",
    "UnknownValidityWarning",
    "Validity",
    "validate",
]
