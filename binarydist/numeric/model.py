"""What a single distribution and a mixture have in common."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from binarydist.atomic import FilePath
from binarydist.numeric.display import html_summary
from binarydist.variables import Variables


class Model:
    """A distribution over named binary variables."""

    _variables: Variables

    codings: Mapping[str, tuple[str, str]] = MappingProxyType({})
    """By name, the labels that the model's data had for 0 and 1."""

    @property
    def p(self) -> int:
        """The number of variables."""
        return len(self._variables)

    @property
    def names(self) -> tuple[str, ...]:
        """The variables' names."""
        return self._variables.names

    def save(self: Any, path: FilePath) -> None:
        """Write the model as JSON, for `load`."""
        from binarydist.numeric.storage import save  # which must know both kinds of model

        save(self, path)

    def _repr_html_(self) -> str:
        return html_summary(self)
