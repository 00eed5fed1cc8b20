"""Terms that are written out only when they are asked for.

A generator then takes no bit until it is used, and `bar @ A @ theta` stays a matrix for an
integral to read. To all other code these are `Terms`.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from grassmann.algebra.bounds.limits import check_memory
from grassmann.algebra.rings import FLOATS, RATIONALS
from grassmann.algebra.storage.monomials import position_of
from grassmann.algebra.storage.names import Name
from grassmann.algebra.storage.terms import ZERO, Deferred, Terms
from grassmann.algebra.storage.wide import bytes_per_term, table, would_collide

# A smaller matrix is written out at once.
_FEWEST_ENTRIES = 64

Matrix = Any  # NumPy's array, or SciPy's `csc_array`


class Generator(Deferred):
    __slots__ = ("name",)

    def __init__(self, name: Name) -> None:
        self.name = name

    def written_out(self) -> Terms:
        return Terms(RATIONALS, {1 << position_of(self.name): 1})


class _Lines(NamedTuple):
    """The product of a vector of generators and a matrix."""

    generators: NDArray
    matrix: Matrix


class _Line(Deferred):
    """One entry of that product."""

    __slots__ = ("column", "lines")

    def __init__(self, lines: _Lines, column: int) -> None:
        self.lines, self.column = lines, column

    def written_out(self) -> Terms:
        rows, _, values = nonzero_entries(self.lines.matrix[:, [self.column]])
        masks = (1 << position for position in self.lines.generators[rows].tolist())
        return _numbers(dict(zip(masks, values.tolist(), strict=True)), values)


class Bilinear(Deferred):
    """Σ matrix[i, j]·uᵢvⱼ, where the generators u (`rows`) and v (`columns`) are all different."""

    def __init__(
        self, rows: NDArray, matrix: Matrix, columns: NDArray, summands: Sequence[Terms] = ()
    ) -> None:
        """`summands` are what the matrix was added up from. Their exact terms stay exact."""
        self.rows, self.matrix, self.columns, self.summands = rows, matrix, columns, summands
        self._is_written = False

    def written_out(self) -> Terms:
        terms = Terms.sum(self.summands or [_bilinear_terms(self.rows, self.matrix, self.columns)])
        self._is_written = True
        return terms

    @cached_property
    def _count(self) -> int:
        return int(np.count_nonzero(_stored(self.matrix)))

    @property
    def is_inexact(self) -> bool:
        return self.matrix.dtype.kind != "i"

    def __len__(self) -> int:
        return len(self.by_mask) if self._is_written else self._count

    def __neg__(self) -> Terms:
        return Bilinear(self.rows, -self.matrix, self.columns, [-each for each in self.summands])

    def __mul__(self, other: Terms) -> Terms:
        return self._scaled(other) or Terms.__mul__(self, other)

    def __rmul__(self, other: Terms) -> Terms:
        return self._scaled(other) or Terms.__mul__(other, self)

    def parity(self) -> int:
        return 0

    def coefficient(self, mask: int) -> sp.Expr:
        return super().coefficient(mask) if mask else sp.S.Zero

    def body(self) -> Terms:
        return ZERO

    def soul(self) -> Terms:
        return self

    def up_to_grade(self, grade: int) -> Terms:
        return self if grade >= 2 else ZERO

    def _scaled(self, factor: Terms) -> Terms | None:
        if isinstance(factor, Bilinear) or not (factor.is_numeric() and factor.is_scalar()):
            return None
        matrix = _times(self.matrix, [factor.within(FLOATS).get(0, 0)])
        if matrix is None:
            return None
        return Bilinear(self.rows, matrix, self.columns, [each * factor for each in self.summands])

    def as_matrix(self, terms: Terms) -> Matrix | None:
        """Other terms on the same rows and columns, if they fit there."""
        if isinstance(terms, Bilinear):
            same = map(np.array_equal, (self.rows, self.columns), (terms.rows, terms.columns))
            return terms.matrix if all(same) else None
        if not terms.is_numeric():
            return None
        row_of, column_of = (
            {position: i for i, position in enumerate(side.tolist())}
            for side in (self.rows, self.columns)
        )
        rows, columns, values = [], [], []
        for mask, value in terms.within(FLOATS).items():
            u, v = (mask & -mask).bit_length() - 1, mask.bit_length() - 1
            if u in column_of:
                u, v, value = v, u, -value
            if mask.bit_count() != 2 or u not in row_of or v not in column_of or abs(value) > 1e300:
                return None
            rows.append(row_of[u])
            columns.append(column_of[v])
            values.append(value * 1.0)
        return matrix_like(self.matrix, rows, columns, np.array(values))


def add_up(summands: Sequence[Terms]) -> Terms:
    """`Terms.sum`, which stays a matrix if all that is added to one fits into it."""
    base = next((each for each in summands if type(each) is Bilinear), None)
    if base is None:
        return Terms.sum(summands)
    matrices = [each for each in summands if type(each) is Bilinear]
    if rest := Terms.sum([each for each in summands if type(each) is not Bilinear]):
        summands = [*matrices, rest]
    elif len(summands := matrices) == 1:
        return base
    is_inexact = rest.ring is FLOATS or any(each.is_inexact for each in matrices)
    parts: list[Matrix] = [base.as_matrix(each) for each in summands] if is_inexact else [None]
    if any(part is None for part in parts):
        return Terms.sum(summands)
    with np.errstate(over="ignore"):
        total = _as_numbers(sum(parts[1:], parts[0] * 1.0))
    if total is None:
        return Terms.sum(summands)
    flat = [part for each in summands for part in getattr(each, "summands", ()) or [each]]
    return Bilinear(base.rows, total, base.columns, flat)


def times_matrix(vector: Sequence[Any], matrix: Any, *, on_left: bool) -> list[Terms] | None:
    """The entries of vector @ matrix, or of matrix @ vector, for generators and many numbers."""
    shape: Any = getattr(matrix, "shape", ())
    if len(shape) != 2 or shape[0] * shape[1] < _FEWEST_ENTRIES:
        return None
    if shape[0 if on_left else 1] != len(vector) or not (read := _read_generators(vector)):
        return None
    numbers = _as_numbers(matrix if on_left else matrix.T)
    if numbers is None or (numbers := _times(numbers, read[1])) is None:
        return None
    lines = _Lines(read[0], numbers)
    return [_Line(lines, column) for column in range(numbers.shape[1])]


def dot(left: Sequence[Any], right: Sequence[Any]) -> Terms | None:
    """left @ right, if one is all that `times_matrix` gave and the other holds generators."""
    on_left = bool(left) and type(left[0]) is _Line
    entries, vector = (left, right) if on_left else (right, left)
    if not entries or type(entries[0]) is not _Line:
        return None
    inner, matrix = lines = entries[0].lines
    is_whole = len(entries) == len(vector) == matrix.shape[1] and all(
        type(entry) is _Line and entry.lines is lines and entry.column == column
        for column, entry in enumerate(entries)
    )
    if not (is_whole and (read := _read_generators(vector))):
        return None
    outer, weights = read
    if (matrix := _times(matrix.T, weights)) is None:
        return None
    rows, matrix, columns = (inner, matrix.T, outer) if on_left else (outer, matrix, inner)
    if np.isin(rows, columns).any():
        return _bilinear_terms(rows, matrix, columns)
    return Bilinear(rows, matrix, columns)


def nonzero_entries(matrix: Matrix) -> tuple[NDArray, NDArray, NDArray]:
    """Their rows, columns and values."""
    if isinstance(matrix, np.ndarray):
        rows, columns = np.nonzero(matrix)
        return rows, columns, matrix[rows, columns]
    listed = matrix.tocoo()
    kept = listed.data != 0
    return listed.row[kept], listed.col[kept], listed.data[kept]


def matrix_like(model: Matrix, rows: Any, columns: Any, values: NDArray) -> Matrix:
    """With these entries, and dense or sparse as the model is."""
    if not isinstance(model, np.ndarray):
        return type(model)((values, (rows, columns)), shape=model.shape)
    matrix = np.zeros(model.shape, values.dtype)
    matrix[rows, columns] = values
    return matrix


def _bilinear_terms(rows: NDArray, matrix: Matrix, columns: NDArray) -> Terms:
    highest = int(max(rows.max(), columns.max()))
    check_memory(int(np.count_nonzero(_stored(matrix))), bytes_per_term(1 << highest))
    i, j, values = nonzero_entries(matrix)
    bits = {position: 1 << position for position in np.union1d(rows, columns).tolist()}
    by_mask = table(is_wide=would_collide(len(values), bits.values()))
    for u, v, value in zip(rows[i].tolist(), columns[j].tolist(), values.tolist(), strict=True):
        if u != v:
            mask = bits[u] | bits[v]
            by_mask[mask] = by_mask.get(mask, 0) + (value if u < v else -value)
    return _numbers(by_mask, values)


def _numbers(by_mask: dict, values: NDArray) -> Terms:
    return Terms.settled(RATIONALS if values.dtype.kind == "i" else FLOATS, by_mask)


def _read_generators(vector: Sequence[Any]) -> tuple[NDArray, list[Any]] | None:
    """The positions of different generators, and the number that multiplies each."""
    weights = {}
    for entry in vector:
        if type(entry) is Generator:
            weights[position_of(entry.name)] = 1
        elif type(entry) is Terms and entry.is_numeric() and len(entry) == 1:
            ((mask, weight),) = entry.within(FLOATS).items()
            if mask.bit_count() != 1:
                return None
            weights[mask.bit_length() - 1] = weight
        else:
            return None
    return (np.array([*weights]), [*weights.values()]) if len(weights) == len(vector) else None


def _as_numbers(matrix: Any) -> Matrix | None:
    """A copy in machine numbers, if they are finite and hold it as it is."""
    if hasattr(matrix, "tocsc"):
        from scipy.sparse import csc_array

        matrix = csc_array(matrix, copy=True)
        matrix.sum_duplicates()
    elif type(matrix) not in (np.ndarray, np.matrix):
        return None
    elif matrix.dtype == object and set(map(type, matrix.flat)) in ({float}, {complex}):
        matrix = np.array(matrix.tolist())
    kind = {"b": np.int64, "i": np.int64, "f": float, "c": complex}.get(matrix.dtype.kind)
    if kind is None or not np.can_cast(matrix.dtype, kind):
        return None
    matrix = np.array(matrix, kind) if isinstance(matrix, np.ndarray) else matrix.astype(kind)
    stored = _stored(matrix)
    fits = stored > np.iinfo(kind).min if kind is np.int64 else np.isfinite(stored)
    return matrix if fits.all() else None


def _times(matrix: Matrix, weights: list[Any]) -> Matrix | None:
    """Each row times its weight, or all times one, unless machine numbers would spoil that."""
    kinds = set(map(type, weights))
    if kinds == {int} and set(weights) <= {1, -1}:
        if -1 not in weights:
            return matrix
        column = np.array(weights)[:, None]
    elif matrix.dtype.kind == "i" and not kinds <= {float, complex}:
        return None
    elif all(1e-100 < abs(weight) < 1e100 for weight in weights):
        column = np.array([weight * 1.0 for weight in weights])[:, None]
    else:
        return None
    with np.errstate(over="ignore", invalid="ignore"):
        product = matrix * (column.item() if len(column) == 1 else column)
    if not np.isfinite(_stored(product)).all():
        return None
    return product if isinstance(product, np.ndarray) else product.tocsc()


def _stored(matrix: Matrix) -> NDArray:
    return matrix if isinstance(matrix, np.ndarray) else matrix.data
