"""What is to be exported, checked: the formulas, what each stands for, and their arguments."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from numbers import Number
from typing import Any, NamedTuple, Self

import sympy as sp
from sympy.matrices.expressions.matexpr import MatrixElement

from binarydist.errors import InputError, InputTypeError
from binarydist.symbolic.distribution import SymbolicBinary
from binarydist.symbolic.export.quantities import QUANTITIES, Quantity, Spelling


class Argument(NamedTuple):
    """A scalar, of shape (), or a matrix with its variables row by row."""

    name: str
    shape: tuple[int, ...]
    variables: tuple[sp.Expr, ...]

    @classmethod
    def read(cls, value: Any) -> Self:
        if isinstance(value, sp.Symbol):
            return cls(value.name, (), (value,))
        if not _has_entries(value) or not all(map(is_variable, entries := tuple(sp.Matrix(value)))):
            raise InputTypeError(f"an argument is a symbol or a matrix of symbols, not {value!r}")
        stems = {str(entry).rstrip("_[], 0123456789") for entry in entries}
        return cls(
            stems.pop() if len(stems) == 1 else "matrix", tuple(map(int, value.shape)), entries
        )


@dataclass(frozen=True)
class Formulas:
    """Formulas row by row. Those of a model also say what they are, of what, and given what."""

    entries: list[sp.Expr]
    shape: tuple[int, ...]
    names: tuple[str, ...] | None = None
    given: Mapping[str, Any] = field(default_factory=dict)
    parameters: sp.ImmutableMatrix | None = None
    quantity: Quantity = QUANTITIES["table"]

    @classmethod
    def of(cls, model: SymbolicBinary, quantity: Quantity, given: Mapping[str, Any]) -> Self:
        found = cls.read(quantity.ask(model))
        return cls(found.entries, found.shape, model.names, given, model.parameters, quantity)

    @classmethod
    def read(cls, value: Any) -> Self:
        if isinstance(value, cls):
            return value
        if isinstance(value, SymbolicBinary):
            return cls.of(value, QUANTITIES["table"], {})
        if _has_entries(value):
            return cls(list(map(_formula, sp.Matrix(value))), tuple(map(int, value.shape)))
        if isinstance(value, list | tuple):
            return cls(list(map(_formula, value)), (len(value),))
        return cls([value if isinstance(value, sp.MatrixExpr) else _formula(value)], ())

    @property
    def function(self) -> str:
        """The name of the generated function, unless the user gives one."""
        return "formula" if self.names is None else self.quantity.function

    def labelled(self, spelling: Spelling) -> list[tuple[str, sp.Expr]]:
        """Each formula of a model with its left side, such as P(x1=0 | x2=1)."""
        names = [spelling.name(name) for name in self.names or ()]
        given = spelling.event({spelling.name(name): value for name, value in self.given.items()})
        return [
            (spelling.label(*label, given), formula)
            for label, formula in zip(
                self.quantity.labels(names, spelling), self.entries, strict=True
            )
            if label
        ]

    def signature(self, arguments: Iterable[Any] | None) -> list[Argument]:
        """The arguments that were asked for, or the usual ones."""
        if arguments is None:
            arguments = self._usual_arguments()
        elif isinstance(arguments, sp.Basic | sp.MatrixBase | str):
            arguments = [arguments]
        elif not isinstance(arguments, Iterable):
            raise InputTypeError(f"`arguments` is a list of symbols or matrices, not {arguments!r}")
        found = list(map(Argument.read, arguments))
        for variable, count in Counter(v for each in found for v in each.variables).items():
            if count > 1:
                raise InputError(f"the symbol {str(variable)!r} is repeated among the arguments")
        return found

    def _usual_arguments(self) -> list[Any]:
        matrix, symbols = self.parameters, _symbols_in(self.entries)
        if matrix and all(map(is_variable, matrix)) and len(set(matrix)) == len(matrix):
            return [matrix, *_by_name(symbols - matrix.free_symbols)]
        if any(each.is_Matrix and not _has_entries(each) for each in symbols):
            raise InputError("code needs matrices of definite size: use `blocks.concrete` first")
        # A model keeps one signature, whichever of its symbols a marginal has lost.
        return _by_name(symbols if matrix is None else symbols | matrix.free_symbols)


def _symbols_in(formulas: Iterable[sp.Expr]) -> set[sp.Basic]:
    """As `free_symbols`, but a determinant that stands in many places is searched once."""

    @cache
    def symbols(x: sp.Basic) -> set[sp.Basic]:
        if isinstance(x, sp.Add | sp.Mul | sp.Pow | sp.Determinant | sp.Tuple | sp.ImmutableMatrix):
            return set().union(*map(symbols, x.args))
        return x.free_symbols

    return set().union(*map(symbols, formulas))


def _by_name(symbols: set[sp.Basic]) -> list[sp.Basic]:
    return sorted(symbols, key=lambda symbol: (symbol.name, sp.srepr(symbol)))


def is_variable(value: object) -> bool:
    return isinstance(value, sp.Symbol | MatrixElement)


def _has_entries(value: Any) -> bool:
    is_matrix = isinstance(value, sp.MatrixBase | sp.MatrixExpr)
    return is_matrix and all(sp.S(length).is_Integer for length in value.shape)


def _formula(value: Any) -> sp.Expr:
    if isinstance(value, Number) and not isinstance(value, bool):
        return sp.S(value)
    if not isinstance(value, sp.Expr) or value.is_Matrix:
        raise InputTypeError(
            "expected a SymbolicBinary, or a SymPy expression or a list or matrix of them, "
            f"not {value!r:.80}"
        )
    return value
