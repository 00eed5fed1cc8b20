"""Σ made ready for floating point, with what is known of its rounding.

A diagonal similarity changes no probability, and neither does an entry that lies on no cycle.
Taking both freedoms out first lets every tolerance downstream be a plain number.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from binarydist.errors import InputError, InputTypeError
from binarydist.numeric.inputs.rows import MISSING, NegativeStateError

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

EPS = float(np.finfo(float).eps)
ROUNDING = 32 * EPS  # a probability that this relative change of Σ can cancel is 0


@dataclass(frozen=True, eq=False)
class Parameter:
    """Σ as given, and the form of it that the numeric paths work on."""

    sigma: Floats
    # Each entry is known to about EPS times its magnitude here, which for a computed Σ
    # exceeds the entry itself wherever terms cancelled.
    magnitude: Floats
    known_valid: bool = False
    path: str | None = None  # forces one numeric path, for cross-checks

    @property
    def p(self) -> int:
        return len(self.sigma)

    @property
    def slack(self) -> float:
        """How far Σ may be from a valid matrix before a negative probability is real."""
        return 1e-9 if self.known_valid else 256 * EPS * self.p

    @cached_property
    def groups(self) -> list[Indices]:
        """The smallest sets of variables that are independent of each other by Σ's zeros."""
        return strong_components(self.sigma)

    @cached_property
    def balanced(self) -> Floats:
        """A matrix with exactly Σ's probabilities, whose rows and columns have like sizes."""
        return self._rescaled(self.sigma)

    @cached_property
    def balanced_magnitude(self) -> Floats:
        return self._rescaled(self.magnitude)

    @cached_property
    def mean_magnitudes(self) -> Floats:
        """The magnitudes of P(x_k = 0) and of P(x_k = 1), as two rows.

        A mean of 1 − 1e-12 holds few digits of its complement. Yet it was meant, and charging it
        all of its rounding would wipe out the rarer states in which that variable is 0.
        """
        mean, magnitude = np.abs(self.sigma.diagonal()), self.magnitude.diagonal()
        inherited = np.sqrt(magnitude - mean) * np.sqrt(magnitude + mean)
        capped = np.minimum(magnitude, inherited + 1e6 * np.abs(1 - mean))
        meant = np.abs(1 - mean) > ROUNDING * magnitude
        return np.array([np.where(meant, capped, magnitude), magnitude])

    def unbalanced(self, matrix: Floats) -> Floats:
        """A matrix that was computed from `balanced`, in the scaling of Σ as given."""
        return np.ldexp(matrix, -self._shifts)

    def select(self, indices: Iterable[int]) -> Self:
        """The parameter of a marginal distribution."""
        kept = np.fromiter(indices, np.intp)
        block = np.ix_(kept, kept)
        return replace(self, sigma=self.sigma[block], magnitude=self.magnitude[block])

    @contextmanager
    def restricted(self, group: Indices) -> Iterator[Self]:
        """Work on a sorted group of variables, with errors that speak of the whole."""
        try:
            yield self if len(group) == self.p else self.select(group)
        except NegativeStateError as error:
            event = np.full(self.p, MISSING, np.int8)
            event[group] = error.codes
            raise NegativeStateError(event, error.log_size) from None

    @cached_property
    def _on_a_cycle(self) -> NDArray[np.bool_]:
        labels = np.empty(self.p, int)
        for label, group in enumerate(self.groups):
            labels[group] = label
        return labels[:, None] == labels

    @cached_property
    def _shifts(self) -> NDArray[np.intc]:
        return balancing_shifts(self.sigma * self._on_a_cycle)

    def _rescaled(self, matrix: Floats) -> Floats:
        return np.ascontiguousarray(np.ldexp(matrix * self._on_a_cycle, self._shifts))


def common_groups(first: Parameter, second: Parameter) -> list[Indices]:
    """The smallest sets of variables that are independent of each other under both."""
    return strong_components((first.balanced != 0) | (second.balanced != 0))


def strong_components(matrix: NDArray[Any]) -> list[Indices]:
    """The strongly connected components of the graph of a matrix's nonzero entries."""
    if matrix.all():
        return [np.arange(len(matrix))] if len(matrix) else []
    from scipy.sparse.csgraph import connected_components

    count, labels = connected_components(matrix != 0, connection="strong")
    return sorted((np.flatnonzero(labels == label) for label in range(count)), key=min)


def balancing_shifts(matrix: Floats) -> NDArray[np.intc]:
    """The power of two for each entry that turns a matrix into a balanced D⁻¹·matrix·D."""
    from scipy.linalg.lapack import dgebal

    exponents = np.zeros(len(matrix), np.intc)
    if len(matrix) > 1:
        off_diagonal = matrix - np.diag(matrix.diagonal())
        exponents = np.frexp(dgebal(off_diagonal, scale=1, permute=0)[3])[1]
    return exponents - exponents[:, None]


@np.errstate(over="ignore", invalid="ignore")
def product_magnitude(left: Floats, right: Floats) -> Floats:
    """The root sum of squares of the terms of left @ right, as rounding errors add up."""
    squares = np.square(left) @ np.square(right)
    in_range = (squares > 1e-280) & (squares < 1e280)
    if in_range.all():
        return np.sqrt(squares)
    return np.where(in_range, np.sqrt(squares), np.abs(left) @ np.abs(right))


def square_matrix(values: Any, symbol: str = "Σ") -> Floats:
    """A checked copy of a square matrix of finite real numbers."""
    try:
        given = np.asarray(values)
    except ValueError:
        raise InputError(
            f"{symbol} must be a square matrix, but its rows differ in length"
        ) from None
    if not given.ndim and given.dtype.kind in "OU":
        hint = "; pass its .sigma" if hasattr(values, "sigma") else ""
        hint = "; read_matrix reads a file" if isinstance(values, str | PathLike) else hint
        raise InputError(f"{symbol} must be a square matrix, not a {type(values).__name__}{hint}")
    if given.ndim != 2 or given.shape[0] != given.shape[1]:
        raise InputError(f"{symbol} must be a square matrix, but its shape is {given.shape}")
    if given.dtype.kind in "biuf":
        matrix = np.array(given, float, order="C")
    else:
        matrix = np.empty(given.shape)
        for (i, j), entry in np.ndenumerate(np.asarray(values, object)):
            matrix[i, j] = _real(entry, f"{symbol}[{i}, {j}]")
    if np.ma.is_masked(values):
        matrix[values.mask] = np.nan
    if not np.isfinite(matrix).all():
        i, j = np.argwhere(~np.isfinite(matrix))[0]
        entry = "NaN" if np.isnan(matrix[i, j]) else matrix[i, j]
        raise InputError(f"{symbol}[{i}, {j}] is {entry}, but every entry must be finite")
    return matrix


def _real(entry: Any, place: str) -> float:
    try:
        if not isinstance(entry, str | bytes) and complex(entry).imag == 0:
            return complex(entry).real
    except OverflowError:
        return np.inf
    except (TypeError, ValueError):
        pass
    raise InputTypeError(f"{place} must be a real number, not {entry!r}")
