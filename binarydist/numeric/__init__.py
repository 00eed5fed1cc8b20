"""The numeric side: probabilities, samples and moments in floating point. It imports no SymPy."""

from binarydist.numeric.distribution import GrassmannBinary
from binarydist.numeric.validity import UnknownValidityWarning, Validity, validate

__all__ = ["GrassmannBinary", "UnknownValidityWarning", "Validity", "validate"]
