"""Calculations shown step by step."""

from grassmann.derivation.sentences import words_latex
from grassmann.derivation.steps import Derivation, Display, Step

__all__ = ["Derivation", "Display", "Step", "words_latex"]
