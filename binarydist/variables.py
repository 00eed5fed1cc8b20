"""Names, indices and states of binary variables, shared by the symbolic and the numeric side."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass
from itertools import product
from numbers import Integral
from typing import Any, Self

from binarydist.errors import InputError, InputTypeError

Variable = int | str
Selection = Variable | Iterable[Variable]
State = tuple[int, ...]

_NAMES_SHOWN = 12


def all_states(p: int) -> Iterator[State]:
    """Every state of p variables, in the order of a table."""
    return product((0, 1), repeat=p)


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
        return dict(sorted((index, self._bit(index, value)) for index, value in pairs))

    def state(self, values: Iterable[Any]) -> State:
        """One full state, checked."""
        if isinstance(values, str | Mapping | Set) or not isinstance(values, Iterable):
            raise InputTypeError(f"a state is a list of 0 and 1, not {values!r}")
        entries = list(values)
        if len(entries) != len(self):
            raise InputError(f"a state has {len(self)} entries, but this one has {len(entries)}")
        return tuple(self._bit(index, value) for index, value in enumerate(entries))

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

    def _bit(self, index: int, value: Any) -> int:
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
