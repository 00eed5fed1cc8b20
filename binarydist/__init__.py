"""Arai's multivariate binary distribution: derived by Berezin integration, evaluated fast.

T. Arai, "Multivariate binary probability distribution in the Grassmann formalism",
Phys. Rev. E 103, 062104 (2021).
"""

from importlib import import_module
from typing import Any

from binarydist.errors import BinaryDistError

__all__ = ["BinaryDistError"]

# Loaded on first use, so that numeric work never waits for SymPy, nor `--help` for anything.
_HOMES = {
    "SymbolicBinary": "symbolic",
    "crosscheck": "checking",
    "GrassmannBinary": "numeric",
    "validate": "numeric",
    "Mixture": "numeric.mixture",
    "load": "numeric.storage",
    "fit": "fitting",
    "from_moments": "fitting.moments",
    "read_table": "files",
    "read_matrix": "files",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
