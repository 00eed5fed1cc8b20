"""Arai's multivariate binary distribution: derived by Berezin integration, evaluated fast.

T. Arai, "Multivariate binary probability distribution in the Grassmann formalism",
Phys. Rev. E 103, 062104 (2021).
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from binarydist.errors import BinaryDistError

if TYPE_CHECKING:
    from binarydist import any_dimension
    from binarydist.checking import crosscheck
    from binarydist.files import read_matrix, read_table, write_table
    from binarydist.fitting import fit
    from binarydist.fitting.moments import MomentsWarning, from_moments
    from binarydist.numeric import Estimate, GrassmannBinary, UnknownValidityWarning, validate
    from binarydist.numeric.mixture import Mixture
    from binarydist.numeric.storage import load
    from binarydist.symbolic import SymbolicBinary
    from binarydist.symbolic.export import export
    from binarydist.symbolic.identities import check_paper

# Loaded on first use, so that numeric work never waits for SymPy, nor `--help` for anything.
_EXPORTS = {
    "checking": ["crosscheck"],
    "files": ["read_matrix", "read_table", "write_table"],
    "fitting": ["fit"],
    "fitting.moments": ["MomentsWarning", "from_moments"],
    "numeric": ["Estimate", "GrassmannBinary", "UnknownValidityWarning", "validate"],
    "numeric.mixture": ["Mixture"],
    "numeric.storage": ["load"],
    "symbolic": ["SymbolicBinary"],
    "symbolic.export": ["export"],
    "symbolic.identities": ["check_paper"],
}
_HOMES = {name: home for home, names in _EXPORTS.items() for name in names}

__all__ = [
    "BinaryDistError",
    "Estimate",
    "GrassmannBinary",
    "Mixture",
    "MomentsWarning",
    "SymbolicBinary",
    "UnknownValidityWarning",
    "any_dimension",
    "check_paper",
    "crosscheck",
    "export",
    "fit",
    "from_moments",
    "load",
    "read_matrix",
    "read_table",
    "validate",
    "write_table",
]


def __getattr__(name: str) -> Any:
    if name == "any_dimension":
        return import_module(f"{__name__}.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
