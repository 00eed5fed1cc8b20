"""Anticommuting variables: exact and numeric Grassmann algebra, and Berezin integration."""

import lazy_loader as _lazy_loader

from grassmann import moved as _moved

# The public names are in __init__.pyi.
# Loaded on first use, so that `grassmann --help` does not wait for SymPy.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
_moved.install()
