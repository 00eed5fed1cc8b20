"""Determinants of plain numbers. One of floats may be past the range of a float."""

import numpy as np
from flint import fmpq_mat
from numpy.typing import NDArray

from grassmann.algebra.bounds.limits import check_steps
from grassmann.algebra.rings import RATIONALS
from grassmann.algebra.storage.deferred import Matrix, nonzero_entries
from grassmann.algebra.storage.monomials import reordering_sign
from grassmann.algebra.storage.terms import ONE, ZERO, Terms
from grassmann.calculus.unbounded import UNBOUNDED, float_product, times_power_of_two

# Scales that differ by fewer bits are not worth applying.
_EVEN_BITS = 5
_SAFE_SUM = 1e100
_MOST_ROUNDS = 100
_NO_EXPONENT = -(2**20)
# So many numbers between ½ and 1 can be multiplied with no underflow.
_SAFE_FACTORS = 512


def determinant(matrix: Matrix) -> Terms:
    """Of floats, dense or sparse, or of rationals in an array of objects."""
    if not matrix.shape[0]:
        return ONE
    if matrix.dtype == object:
        check_steps(len(matrix) ** 4 // 1000)
        return Terms.settled(RATIONALS, {0: fmpq_mat(matrix.tolist()).det()})
    scaled, exponent = _equilibrated(matrix)
    if not isinstance(scaled, np.ndarray):
        return _sparse_determinant(scaled, exponent)
    sign, logarithm = np.linalg.slogdet(scaled)
    return float_product([sign.item(), UNBOUNDED.exp(logarithm)], exponent) if sign else ZERO


def _sparse_determinant(matrix: Matrix, exponent: int) -> Terms:
    from scipy.sparse.linalg import splu

    try:
        factors = splu(matrix.tocsc())
    except RuntimeError as error:
        if "singular" in str(error):
            return ZERO
        raise
    pivots = factors.U.diagonal()
    exponents = np.frexp(np.abs(pivots))[1]
    mantissas = times_power_of_two(pivots, -exponents)
    blocks = np.multiply.reduceat(mantissas, np.arange(0, len(pivots), _SAFE_FACTORS)).tolist()
    sign = reordering_sign(factors.perm_r.tolist(), factors.perm_c.tolist())
    return float_product([sign, *blocks], exponent + int(exponents.sum()))


def _equilibrated(matrix: Matrix) -> tuple[Matrix, int]:
    """Rows and columns scaled to a like size, and the power of 2 that the determinant lost.

    LAPACK takes the largest entry of a column for its pivot, which is a poor choice when that
    entry is large only through the units of its row.
    """
    size, lost = abs(matrix), 0
    with np.errstate(over="ignore"):
        sums = np.concatenate([size.sum(axis=0), size.sum(axis=1)])
    if not sums.all():
        return matrix, 0
    if not 1 / _SAFE_SUM < sums.min() <= sums.max() < _SAFE_SUM:
        rows, columns = _largest_exponents(size)
        matrix, lost = _rescaled(matrix, -rows, -columns), int(rows.sum() + columns.sum())
        size = abs(matrix)
    rows, columns = _balance(size)
    if np.ptp(rows) < _EVEN_BITS and np.ptp(columns) < _EVEN_BITS:
        return matrix, lost
    return _rescaled(matrix, rows, columns), lost - int(rows.sum() + columns.sum())


def _largest_exponents(size: Matrix) -> tuple[NDArray, NDArray]:
    """Of each row, and then of each column once the rows are scaled. Nothing here can overflow."""
    i, j, values = nonzero_entries(size)
    exponents = np.frexp(np.minimum(values, np.finfo(float).max))[1].astype(np.int64)
    rows, columns = np.full((2, size.shape[0]), _NO_EXPONENT)
    np.maximum.at(rows, i, exponents)
    np.maximum.at(columns, j, exponents - rows[i])
    return rows, columns


def _rescaled(matrix: Matrix, rows: NDArray, columns: NDArray) -> Matrix:
    if isinstance(matrix, np.ndarray):
        return times_power_of_two(matrix, rows[:, None] + columns)
    i, j, values = nonzero_entries(matrix)
    return type(matrix)((times_power_of_two(values, rows[i] + columns[j]), (i, j)), matrix.shape)


def _balance(size: Matrix) -> tuple[NDArray, NDArray]:
    """Powers of 2 that bring each row and each column to a sum near 1, by Sinkhorn's iteration."""
    rows = 1 / (size @ np.ones(size.shape[0]))
    for _ in range(_MOST_ROUNDS):
        columns = 1 / (rows @ size)
        sums = rows * (size @ columns)
        rows = rows / sums
        is_running_off = max(rows.max(), columns.max()) > _SAFE_SUM**2
        if is_running_off or np.abs(sums - 1).max() < 0.5 / len(rows):
            break
    return np.frexp(rows)[1], np.frexp(columns)[1]
