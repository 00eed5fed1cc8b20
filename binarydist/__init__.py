"""Arai's multivariate binary distribution: derived by Berezin integration, evaluated fast.

T. Arai, "Multivariate binary probability distribution in the Grassmann formalism",
Phys. Rev. E 103, 062104 (2021).
"""

import lazy_loader as _lazy_loader

from binarydist import moved as _moved

# The public names are in __init__.pyi.
# Loaded on first use, so that numeric work never waits for SymPy, nor `--help` for anything.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
_moved.install()
