"""Hold three independent routes to the same numbers against each other."""

from binarydist.checking.routes import crosscheck

__all__ = ["crosscheck"]
