"""The careful path: one pivoted LAPACK determinant for each state.

The faster paths hand it every state that they doubt, so it alone decides between a tiny
probability, zero, and a negative one. It does so by asking how far the matrix is from a singular
one, which the size of the determinant cannot tell: 1e-300 may be exact, and 1e-17 pure rounding.
"""

from typing import Any

import numpy as np

from binarydist.numeric.inputs.parameter import ROUNDING, Floats, Parameter
from binarydist.numeric.inputs.rows import MISSING, Codes, NegativeStateError, states_at
from binarydist.numeric.kernels.threads import spans

_ENTRIES_AT_ONCE = 2**17


def state_matrices(sigma: Floats, codes: Codes) -> Floats:
    """Σ − diag(1 − x) for each row, with the identity in the place of missing variables."""
    matrices = _observed_part(sigma, codes)
    diagonal = np.arange(len(sigma))
    matrices[:, diagonal, diagonal] += (codes == MISSING).astype(float) - (codes == 0)
    return matrices


def logpmf(parameter: Parameter, codes: Codes) -> Floats:
    """log p(x) for each row; −inf if it is impossible, and an error if it is negative."""
    result = np.zeros(len(codes))
    if parameter.p:
        for start, stop in spans(len(codes), _ENTRIES_AT_ONCE // parameter.p**2):
            result[start:stop] = _decide(parameter, codes[start:stop])
    return result


def table(parameter: Parameter, out: Floats, first: int) -> None:
    """Fill `out` with the table's entries from position `first` on."""
    out[:] = np.exp(logpmf(parameter, states_at(first + np.arange(len(out)), parameter.p)))


def sample(parameter: Parameter, uniforms: Floats, begun: Codes | None = None) -> Codes:
    """Draw each variable after those `begun`, from the determinants of both of its values."""
    codes = np.full(uniforms.shape, MISSING, np.int8)
    first = 0
    if begun is not None:
        first = begun.shape[1]
        codes[:, :first] = begun
    for k in range(first, parameter.p):
        codes[:, k] = 0
        log_zero = logpmf(parameter, codes)
        codes[:, k] = 1
        log_one = logpmf(parameter, codes)
        codes[:, k] = uniforms[:, k] < np.exp(log_one - np.logaddexp(log_zero, log_one))
    return codes


def _observed_part(matrix: Floats, codes: Codes) -> Floats:
    seen = codes != MISSING
    return matrix * (seen[:, :, None] & seen[:, None, :])


@np.errstate(all="ignore")
def _decide(parameter: Parameter, all_codes: Codes) -> Floats:
    used = np.flatnonzero((all_codes != MISSING).any(axis=0))
    codes, block = all_codes[:, used], np.ix_(used, used)
    matrices = state_matrices(parameter.balanced[block], codes)
    shifts = _equilibrating_shifts(matrices)
    matrices = np.ldexp(matrices, shifts)
    sign, log_size = np.linalg.slogdet(matrices)
    log_size -= np.log(2) * np.trace(shifts, axis1=1, axis2=2)
    negative = sign * (-1) ** np.count_nonzero(codes == 0, axis=1) < 0

    zero = sign == 0
    regular = np.flatnonzero(~zero)
    inverses, shifts = np.abs(np.linalg.inv(matrices[regular])), shifts[regular]
    magnitudes = _observed_part(parameter.balanced_magnitude[block], codes[regular])
    diagonal = np.arange(len(used))
    means = parameter.mean_magnitudes[codes[regular], used]
    magnitudes[:, diagonal, diagonal] = np.where(codes[regular] == MISSING, 0, means)
    # The spectral radius of |M⁻¹||Σ| is the reciprocal of the relative change in Σ's entries
    # that makes M singular (Bauer and Skeel).
    zero[regular] = ~(_spectral_radius(inverses @ np.ldexp(magnitudes, shifts)) < 1 / ROUNDING)
    # A negative value gets more benefit of the doubt: an absolute change may cancel it.
    inverse_norm = np.linalg.norm(np.ldexp(inverses, shifts.transpose(0, 2, 1)), axis=(1, 2))
    zero[regular] |= negative[regular] & ~(inverse_norm * parameter.slack < 1)

    log_size[zero] = -np.inf
    if (negative & ~zero).any():
        worst = np.argmax(np.where(negative, log_size, -np.inf))
        raise NegativeStateError(all_codes[worst].copy(), float(log_size[worst]))
    return log_size


def _equilibrating_shifts(matrices: Floats) -> Any:
    """Powers of two that bring the largest entry of each row and column near 1."""
    sizes = np.abs(matrices)
    # Half of the rows' scale first, so that a graded symmetric matrix is scaled symmetrically.
    half = -(np.frexp(sizes.max(axis=2, initial=0))[1] // 2)[:, None, :]
    sizes = np.ldexp(sizes, half)
    rows = -np.frexp(sizes.max(axis=2, initial=0))[1][:, :, None]
    columns = -np.frexp(np.ldexp(sizes, rows).max(axis=1, initial=0))[1][:, None, :]
    return half + rows + columns


def _spectral_radius(matrices: Floats) -> Floats:
    """The fourth root of tr N⁴: close to the radius of a nonnegative N, and blind to scaling."""
    squares = matrices @ matrices
    return np.einsum("nij,nji->n", squares, squares) ** 0.25
