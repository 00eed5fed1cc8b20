"""`branch` and `merge` of `compiled_gradient` in plain NumPy, for when Numba is switched off."""

import numpy as np

from binarydist.numeric.inputs.parameter import Floats


def branch(M: Floats, complements: Floats, reciprocals: Floats, table: Floats) -> bool:
    """Eliminate one variable, both ways. It is False if some chance is not positive."""
    mean = M[0, 0]
    if not ((mean > 0) & (mean < 1)).all():
        return False
    reciprocals[:] = 1 / (mean - 1), 1 / mean
    table[:] = table[0] * (1 - mean), table[0] * mean
    complements[:] = M[1:, 1:, None] - (M[1:, None, 0] * M[0, 1:])[:, :, None] * reciprocals
    return True


def merge(M: Floats, G: Floats, reciprocals: Floats, weights: Floats) -> None:
    """`branch`, differentiated backwards: overwrite M with the gradient in it."""
    column, row = M[1:, 0].copy(), M[0, 1:].copy()
    through = G * reciprocals
    by_column = np.einsum("ijbx,jx->ibx", through, row)
    M[0, 0] = ((weights + np.einsum("ibx,ix->bx", by_column, column)) * reciprocals).sum(axis=0)
    M[1:, 0] = -by_column.sum(axis=1)
    M[0, 1:] = -np.einsum("ijbx,ix->jx", through, column)
    M[1:, 1:] = G.sum(axis=2)
    weights[0] += weights[1]
