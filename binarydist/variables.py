"""Names, indices and states of binary variables, shared by the symbolic and the numeric side."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import product
from numbers import Integral
from typing import Any, Self

from binarydist.errors import InputError, InputTypeError

Variable = int | str
Selection = Variable | Iterable[Variable]
State = tuple[int, ...]
Coding = tuple[str, str]  # the label of 0, and the label of 1

PLAIN: Coding = ("0", "1")

_NAMES_SHOWN = 12


def all_states(p: int) -> Iterator[State]:
    """Every state of p variables, in the order of a table."""
    return product((0, 1), repeat=p)


def is_reordering(first: Iterable[Any], second: Iterable[Any]) -> bool:
    """Whether these are the same labels in another order, so that position would mismatch them."""
    a, b = list(first), list(second)
    return len(a) == len(b) and a != b and set(a) == set(b)


def matrix_labels(matrix: Any) -> list[str] | None:
    """The names that a data frame or a file's matrix carries. Its rows must follow its columns."""
    is_frame = hasattr(matrix, "columns")
    labels = list(matrix.columns if is_frame else getattr(matrix, "names", None) or ())
    if is_frame and is_reordering(getattr(matrix, "index", ()), labels):
        raise InputError(
            "the matrix has its rows in another order than its columns: "
            "pass matrix.loc[matrix.columns]"
        )
    return labels if labels and all(isinstance(label, str) for label in labels) else None


@dataclass(frozen=True)
class Variables:
    """An ordered list of named variables. A variable is its index from 0 or its name."""

    names: tuple[str, ...]

    @classmethod
    def named(cls, p: int, names: Iterable[str] | None = None) -> Self:
        """Check the names of p variables, or make the default ones: x1, x2, …"""
        if names is None:
            return cls(tuple(f"x{i + 1}" for i in range(p)))
        if isinstance(names, str | Set) or not isinstance(names, Iterable):
            raise InputTypeError(f"names must be a list of strings, not {names!r}")
        given = list(names)
        for name in given:
            if not isinstance(name, str):
                raise InputTypeError(f"a variable's name must be a string, not {name!r}")
        if len(given) != p:
            raise InputError(f"there are {p} variables but {len(given)} names")
        for name, count in Counter(given).items():
            if count > 1:
                raise InputError(f"the name {str(name)!r} is repeated")
        return cls(tuple(map(str, given)))

    @classmethod
    def labelled(cls, p: int, labels: Sequence[str] | None, names: Iterable[str] | None) -> Self:
        """The names given, or else the labels that the input carries."""
        variables = cls.named(p, labels if names is None else names)
        if labels and is_reordering(variables.names, labels):
            raise InputError(
                "names renames by position, but these are the input's own labels in another "
                "order: reorder the input itself"
            )
        return variables

    def __len__(self) -> int:
        return len(self.names)

    def index(self, variable: Variable) -> int:
        """The position of one variable."""
        if isinstance(variable, str):
            if variable not in self.names:
                raise InputError(f"unknown variable {str(variable)!r}: {self._listing()}")
            return self.names.index(variable)
        if isinstance(variable, bool) or not isinstance(variable, Integral):
            raise InputTypeError(f"a variable is an index or a name, not {variable!r}")
        if not 0 <= variable < len(self):
            raise InputError(f"unknown variable {variable}: indices start at 0; {self._listing()}")
        return int(variable)

    def indices(self, variables: Selection, *, repeats: bool = False) -> list[int]:
        """The positions of one variable or several, in the order given."""
        if isinstance(variables, str) or not isinstance(variables, Iterable):
            return [self.index(variables)]
        indices = [self.index(variable) for variable in variables]
        for index, count in Counter(indices).items():
            if count > 1 and not repeats:
                raise InputError(f"the variable {self.names[index]!r} is repeated")
        return sorted(indices) if isinstance(variables, Set) else indices

    def evidence(self, given: Mapping[Any, Any]) -> dict[int, int]:
        """Observed values by position, from a mapping of variables to 0 or 1."""
        if not isinstance(given, Mapping):
            raise InputTypeError(f"expected a mapping of variables to 0 or 1, not {given!r}")
        pairs = zip(self.indices(list(given)), given.values(), strict=True)
        return dict(sorted((index, self.bit(index, value)) for index, value in pairs))

    def state(self, values: Iterable[Any]) -> State:
        """One full state, checked. A mapping or a labelled series is matched by name."""
        return tuple(self.bit(index, value) for index, value in enumerate(self.entries(values)))

    def entries(self, values: Iterable[Any]) -> list[Any]:
        """A value for each variable, in their order."""
        if isinstance(values, str | Set) or not isinstance(values, Iterable):
            raise InputTypeError(f"a state is a list of 0 and 1, not {values!r}")
        if labels := self.labels_of(values):
            values = [values[label] for label in self.matched(labels)]  # type: ignore[index]
        entries = list(values)
        if len(entries) != len(self):
            raise InputError(f"a state has {len(self)} entries, but this one has {len(entries)}")
        return entries

    def labels_of(self, X: Any) -> list[Any]:
        """The names that the input gives its columns, or none if they go by position."""
        labels = list(X.columns if hasattr(X, "columns") else getattr(X, "keys", tuple)())
        if isinstance(X, Mapping) or (self.names and set(self.names) <= set(map(str, labels))):
            return labels
        positions = list(range(len(labels)))
        if hasattr(X, "columns"):
            return labels if labels != positions else []
        # A series may be a column, whose index merely numbers some rows.
        is_named = any(isinstance(label, str) for label in labels)
        return labels if is_named or is_reordering(labels, positions) else []

    def matched(self, labels: list[Any]) -> list[Any]:
        """The label of each variable, among those of the input."""
        counts = Counter(map(str, labels))
        by_name = {str(label): label for label in labels}
        for name in self.names:
            if counts[name] > 1:
                raise InputError(f"the column {name!r} is repeated")
            if not counts[name]:
                raise InputError(
                    f"there is no column {name!r}: columns are matched by name, "
                    "so rename them, or pass an array to match them by position"
                )
        return [by_name[name] for name in self.names]

    def select(self, indices: Iterable[int]) -> Self:
        """The variables at these positions."""
        return type(self)(tuple(self.names[index] for index in indices))

    def others(self, indices: Iterable[int]) -> list[int]:
        """The positions that are not among these."""
        taken = set(indices)
        return [index for index in range(len(self)) if index not in taken]

    def describe(self, evidence: Mapping[int, int]) -> str:
        """An event as text, such as ``x1=0, x3=1``."""
        return ", ".join(f"{self.names[index]}={value}" for index, value in evidence.items())

    def bit(self, index: int, value: Any) -> int:
        """The value of one variable, checked."""
        if getattr(value, "ndim", 0) or value not in (0, 1):
            raise InputError(f"{self.names[index]} must be 0 or 1, not {_plain(value)!r}")
        return int(value == 1)

    def _listing(self) -> str:
        if not self.names:
            return "there are no variables"
        rest = ", …" if len(self) > _NAMES_SHOWN else ""
        return f"the {len(self)} variables are {', '.join(self.names[:_NAMES_SHOWN])}{rest}"


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else value
