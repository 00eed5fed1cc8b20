"""What a single distribution, a mixture and a regression have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any, ClassVar, Self

from binarydist.atomic import FilePath, replacing
from binarydist.numeric.display import html_summary
from binarydist.numeric.inputs.rows import Rows, check_codings
from binarydist.numeric.saving import as_json, checked_codings
from binarydist.variables import PLAIN, Coding, Variables


class Model(ABC):
    """A distribution over named binary variables."""

    _kind: ClassVar[str]  # in a saved file
    _format_version: ClassVar[int] = 1  # the oldest that can hold this kind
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

    def save(self, path: FilePath) -> None:
        """Write the model as JSON, for `load`. A failure leaves the old file intact."""
        text = model_json(self)
        with replacing(path) as file:
            file.write(text.encode())

    @abstractmethod
    def _saved_numbers(self) -> dict[str, Any]:
        """What a file holds of this kind of model, beside its names and codings."""

    def _repr_html_(self) -> str:
        return html_summary(self)

    def _rows(self, X: Any) -> Rows:
        check_codings(X, self.codings)
        return Rows(X, self._variables, self.codings)

    def _inherit(self, parent: "Model", flipped: Iterable[int] = ()) -> Self:
        """Take a parent's labels. A flip exchanges them, unless they are just 0 and 1."""
        codings = {name: parent.codings[name] for name in self.names if name in parent.codings}
        for name in self._variables.select(flipped).names:
            if tuple(codings.get(name, PLAIN)) != PLAIN:
                codings[name] = codings[name][1], codings[name][0]
        self.codings = codings
        return self


def model_json(model: Model) -> str:
    """The text that `save` writes."""
    codings = checked_codings(model.codings, model.names)
    labels = {"kind": model._kind, "names": list(model.names), "codings": codings}
    return as_json(labels | model._saved_numbers(), model._format_version)
