"""The part of `integrate` that is over ordinary variables."""

from grassmann.calculus.ordinary.integrals import integrate_ordinary, split_measure

__all__ = ["integrate_ordinary", "split_measure"]
