"""Where modules have gone. A pickle names the module of each class, and users keep pickles."""

import sys
from collections.abc import Mapping
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "grassmann.algebra.names": "grassmann.algebra.storage.names",
    "grassmann.proofs": "grassmann",
    "grassmann.proofs.tokens": "grassmann.notation.errors",
    "grassmann.proofs.verdicts": "grassmann.verifying.verdicts",
}


class Forwarder:
    """Imports a module's old name as a shell that asks its new home for every attribute.

    It is a finder and a loader, without their base classes: `importlib.abc` is slow to import.
    """

    def __init__(self, homes: Mapping[str, str]) -> None:
        self._homes = homes

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name not in self._homes:
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """None asks for an ordinary module."""

    def exec_module(self, module: ModuleType) -> None:
        new = import_module(self._homes[module.__name__])
        vars(module)["__getattr__"] = lambda name: getattr(new, name)


def install(homes: Mapping[str, str] = MOVED) -> None:
    # First in line, since an upgrade can leave an old folder behind with only caches in it.
    sys.meta_path.insert(0, Forwarder(homes))
