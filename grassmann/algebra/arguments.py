"""The shapes in which users give variables, replacements and arrays, as SymPy has taught them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, singledispatch
from itertools import chain
from numbers import Integral
from typing import Any, Protocol, cast

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from grassmann.errors import InputError, InputTypeError, TooLargeError

HIGHEST_DERIVATIVE = 10_000
_LONGEST_QUOTE = 80


class _Real(Protocol):
    """For type checkers. Arrays have no hash, and vectors no `float`."""

    def __float__(self) -> float: ...
    def __hash__(self) -> int: ...


# An element, or a number or an expression of Python, NumPy or SymPy.
Operand = _Real | complex


def quote(value: object) -> str:
    """A value as it is shown in an error message."""
    text = repr(value)
    return text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…"


def is_symbol(value: object) -> bool:
    """Whether this is an ordinary variable: a symbol, or the like of f(x) and A[0, 1]."""
    return isinstance(value, sp.Expr) and not value.is_Matrix and bool(value._diff_wrt)


def is_array(value: object) -> bool:
    """Whether this is a vector or a matrix, of any library."""
    return _is_array_type(cast(Any, type(value)))


@cache
def _is_array_type(kind: type) -> bool:
    kinds = Sequence | np.ndarray | sp.MatrixBase | sp.MatrixExpr
    return issubclass(kind, kinds) and not issubclass(kind, str | bytes)


def is_listing(value: Any) -> bool:
    """A set has no order, and a mapping would give its keys."""
    return isinstance(value, Iterable) and not isinstance(value, str | set | frozenset | Mapping)


def as_array(value: Any) -> NDArray:
    """A list, or an array or matrix of any library, as an array. Exact entries stay exact."""
    if isinstance(value, np.ndarray):
        return np.asarray(value)
    if isinstance(value, sp.MatrixExpr) and not all(sp.S(n).is_Integer for n in value.shape):
        raise InputError(f"the matrix {value} has no definite size")
    if isinstance(value, sp.MatrixBase | sp.MatrixExpr):
        rows = (value if isinstance(value, sp.MatrixBase) else sp.Matrix(value)).tolist()
        return np.fromiter(chain.from_iterable(rows), object).reshape(value.shape)
    if hasattr(value, "toarray"):  # one of SciPy's sparse matrices
        return value.toarray()
    if not (is_listing(value) or (hasattr(value, "__array__") and np.ndim(value))):
        raise InputTypeError(f"expected a vector or a matrix, not {quote(value)}")
    array = np.array(value if hasattr(value, "__array__") else list(value), dtype=object)
    if array.ndim == 1 and any(isinstance(row, Sequence | np.ndarray) for row in array):
        raise InputError(f"expected numbers in rows of equal length, not {quote(value)}")
    return array


@singledispatch
def entrywise(array: Any, function: Callable[[Any], Any]) -> Any:
    """A function of each entry, as a NumPy array. A `Vector` gives a `Vector`."""
    entries = as_array(array)
    values = [function(entry) for entry in entries.flat]
    return np.array(values, dtype=object).reshape(entries.shape + np.shape(values[:1])[1:])


def flattened(values: Iterable[Any]) -> list[Any]:
    """The values in order, with each vector or matrix among them taken apart."""
    return [entry for value in values for entry in (_flat(value) if is_array(value) else [value])]


def derivative_variables(arguments: Sequence[Any]) -> list[Any]:
    """x, x, y for `x, 2, y` and for `(x, 2), y`."""
    variables: list[Any] = []
    may_repeat = False
    for argument in arguments:
        is_pair = isinstance(argument, tuple) and len(argument) == 2 and _is_count(argument[1])
        for item in argument if is_pair else [argument]:
            if may_repeat and _is_count(item):
                variables[-1:] *= _order(item)
            else:
                variables.append(item)
            may_repeat = not _is_count(item)
    return variables


def replacements(mapping: Mapping[Any, Any]) -> list[tuple[Any, Any]]:
    """The pairs (old, new) of a mapping, with vectors and matrices taken apart."""
    if not isinstance(mapping, Mapping):
        raise InputTypeError(f"expected a mapping such as {{a: b}}, not {quote(mapping)}")
    pairs = []
    for old, new in mapping.items():
        if not is_array(old):
            pairs.append((old, new))
            continue
        olds = _flat(old)
        news = _flat(new) if is_array(new) or is_listing(new) else [new] * len(olds)
        if len(olds) != len(news):
            raise InputError(f"cannot replace {len(olds)} variables by {len(news)} values")
        pairs += zip(olds, news, strict=True)
    if len({old for old, _ in pairs}) < len(pairs):
        olds = [old for old, _ in pairs]
        raise InputError(f"{max(olds, key=olds.count)} is replaced twice")
    return pairs


def successive_mappings(mapping: Any, new: Any) -> list[Mapping[Any, Any]]:
    """What `subs` does in turn, given a mapping, `old, new`, or a list of such pairs."""
    if new is None and is_listing(mapping):
        pairs = list(mapping)
        if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
            raise InputTypeError(f"expected a mapping such as {{a: b}}, not {quote(mapping)}")
        return [{_hashable(old): value} for old, value in pairs]
    return [mapping if new is None else {_hashable(mapping): new}]


def _flat(array: Any) -> list[Any]:
    return as_array(array).ravel().tolist()


def _hashable(old: Any) -> Any:
    return tuple(_flat(old)) if is_array(old) else old


def _is_count(value: object) -> bool:
    return isinstance(value, Integral)


def _order(count: int) -> int:
    if count < 0:
        raise InputError(f"the order of a derivative cannot be {count}")
    if count > HIGHEST_DERIVATIVE:
        raise TooLargeError(f"the order of a derivative is limited to {HIGHEST_DERIVATIVE:,}")
    return int(count)
