"""Determinants of plain numbers. One of floats may be past the range of a float."""

import numpy as np
from flint import fmpq_mat

from grassmann.algebra.bounds.limits import check_steps
from grassmann.algebra.rings import RATIONALS
from grassmann.algebra.storage.deferred import Matrix
from grassmann.algebra.storage.monomials import reordering_sign
from grassmann.algebra.storage.terms import ONE, ZERO, Terms
from grassmann.calculus.balancing import balanced
from grassmann.calculus.unbounded import UNBOUNDED, float_product, times_power_of_two

# So many numbers between ½ and 1 can be multiplied with no underflow.
_SAFE_FACTORS = 512


def determinant(matrix: Matrix) -> Terms:
    """Of floats, dense or sparse, or of rationals in an array of objects."""
    if not matrix.shape[0]:
        return ONE
    if matrix.dtype == object:
        check_steps(len(matrix) ** 4 // 1000)
        return Terms.settled(RATIONALS, {0: fmpq_mat(matrix.tolist()).det()})
    if (found := balanced(matrix)) is None:
        return ZERO
    scaled, exponent = found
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
