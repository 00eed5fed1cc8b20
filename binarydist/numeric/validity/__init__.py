"""Whether Σ is a distribution: the verdict, and the certificates that serve at any p."""

from binarydist.numeric.validity.verdict import UnknownValidityWarning, Validity, validate

__all__ = ["UnknownValidityWarning", "Validity", "validate"]
