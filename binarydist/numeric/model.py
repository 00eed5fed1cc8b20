"""What a single distribution and a mixture have in common."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any, Self

from binarydist.atomic import FilePath
from binarydist.numeric.display import html_summary
from binarydist.numeric.rows import Rows, check_codings
from binarydist.variables import PLAIN, Coding, Variables


class Model:
    """A distribution over named binary variables."""

    _variables: Variables

    codings: Mapping[str, Coding] = MappingProxyType({})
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

    def _rows(self, X: Any) -> Rows:
        check_codings(X, self.codings)
        return Rows(X, self._variables)

    def _inherit(self, parent: "Model", flipped: Iterable[int] = ()) -> Self:
        """Take a parent's labels. A flip exchanges them, unless they are just 0 and 1."""
        codings = {name: parent.codings[name] for name in self.names if name in parent.codings}
        for name in self._variables.select(flipped).names:
            if tuple(codings.get(name, PLAIN)) != PLAIN:
                codings[name] = codings[name][1], codings[name][0]
        self.codings = codings
        return self
