"""Determinants of plain numbers. One of floats may be past the range of a float."""

import sys
from collections.abc import Iterable

import mpmath
import numpy as np
from flint import fmpq_mat
from numpy.typing import NDArray

from grassmann.algebra.limits import check_steps
from grassmann.algebra.rings import RATIONALS
from grassmann.algebra.terms import ONE, ZERO, Terms

# Scales that differ by fewer bits are not worth applying.
_EVEN_BITS = 5
_SAFE_SUM = 1e100
_MOST_ROUNDS = 100
_NO_EXPONENT = -(2**20)

# mpmath's own precision is shared by all threads, and is the user's to set.
UNBOUNDED = mpmath.MPContext()
UNBOUNDED.prec = sys.float_info.mant_dig


def determinant(matrix: NDArray) -> Terms:
    """Of floats, or of rationals in an array of objects."""
    if not len(matrix):
        return ONE
    if matrix.dtype == object:
        check_steps(len(matrix) ** 4 // 1000)
        return Terms.settled(RATIONALS, {0: fmpq_mat(matrix.tolist()).det()})
    scaled, exponent = _equilibrated(matrix)
    sign, logarithm = np.linalg.slogdet(scaled)
    return float_product([sign.item(), UNBOUNDED.exp(logarithm)], exponent) if sign else ZERO


def float_product(factors: Iterable[complex], exponent: int = 0) -> Terms:
    """2^exponent·∏factors, which is a SymPy Float if it is past the range of a float."""
    return Terms.scalar(UNBOUNDED.fprod([UNBOUNDED.ldexp(1, exponent), *factors]))


def times_power_of_two(values: NDArray, exponents: NDArray | int) -> NDArray:
    with np.errstate(under="ignore"):
        if np.iscomplexobj(values):
            return np.ldexp(values.real, exponents) + 1j * np.ldexp(values.imag, exponents)
        return np.ldexp(values, exponents)


def _equilibrated(matrix: NDArray) -> tuple[NDArray, int]:
    """Rows and columns scaled to a like size, and the power of 2 that the determinant lost.

    LAPACK takes the largest entry of a column for its pivot, which is a poor choice when that
    entry is large only through the units of its row.
    """
    size, lost = np.abs(matrix), 0
    with np.errstate(over="ignore"):
        sums = np.concatenate([size.sum(axis=0), size.sum(axis=1)])
    if not sums.all():
        return matrix, 0
    if not 1 / _SAFE_SUM < sums.min() <= sums.max() < _SAFE_SUM:
        exponents = np.where(size > 0, np.frexp(size)[1], _NO_EXPONENT)
        rows = exponents.max(axis=1, keepdims=True)
        columns = (exponents - rows).max(axis=0)
        matrix, lost = times_power_of_two(matrix, -rows - columns), int(rows.sum() + columns.sum())
        size = np.abs(matrix)
    rows, columns = _balance(size)
    if np.ptp(rows) < _EVEN_BITS and np.ptp(columns) < _EVEN_BITS:
        return matrix, lost
    scaled = times_power_of_two(matrix, rows[:, None] + columns)
    return scaled, lost - int(rows.sum() + columns.sum())


def _balance(size: NDArray) -> tuple[NDArray, NDArray]:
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
