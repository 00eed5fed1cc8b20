"""The symbolic side: every formula is a Berezin integral, and none comes from a determinant."""

from binarydist.symbolic.distribution import SymbolicBinary

__all__ = ["SymbolicBinary"]
