"""The integral of a large θ̄Aθ in floats, as a determinant that never writes out the terms."""

from collections import defaultdict
from math import prod

import numpy as np

from grassmann.algebra.rings import FLOATS, Coefficients
from grassmann.algebra.storage.deferred import Bilinear
from grassmann.algebra.storage.forms import Factored, Form, Sum
from grassmann.algebra.storage.monomials import mask_of, positions, reordering_sign
from grassmann.algebra.storage.terms import Terms
from grassmann.calculus.determinants import determinant
from grassmann.calculus.unbounded import scaled

# Each inserted term costs a determinant, which the closed form can spare for many factors.
_MOST_INSERTED = 64
# With this many generators, an action that was typed term by term is read as a sparse matrix.
_MANY_GENERATORS = 1000


def as_determinants(f: Factored, measure: list[int]) -> Form | None:
    """None unless the action is such a matrix, in just the generators of the measure."""
    action: Terms | None = f.exponent
    if not isinstance(action, Bilinear):
        action = _as_sparse_matrix(f.exponent) if len(measure) >= _MANY_GENERATORS else None
    if not (isinstance(action, Bilinear) and action.is_inexact):
        return None
    generators = {*action.rows.tolist(), *action.columns.tolist()}
    if generators != set(measure) or prod(map(len, f.factors)) > _MOST_INSERTED:
        return None

    inside = mask_of(generators.intersection(positions(f.prefactor.support())))
    groups: dict[int, Coefficients] = defaultdict(dict)
    for mask, value in f.prefactor.by_mask.items():
        groups[mask & inside][mask] = value
    summands = []
    for monomial, group in groups.items():
        taken = list(positions(monomial))
        rows, columns = (~np.isin(side, taken) for side in (action.rows, action.columns))
        if rows.sum() == columns.sum():
            minor = action.matrix[rows][:, columns] if taken else action.matrix
            pairs = np.column_stack([action.rows[rows], action.columns[columns]]).ravel().tolist()
            g = Terms(f.prefactor.ring, group).strip(monomial)
            sign = reordering_sign(taken + pairs, measure[::-1])
            summands.append(scaled(determinant(minor), g if sign > 0 else -g))
    return Sum.of(*summands)


def _as_sparse_matrix(action: Terms) -> Bilinear | None:
    """If each term is a float times two generators, one from each of two sets."""
    if action.ring is not FLOATS or any(mask.bit_count() != 2 for mask in action.by_mask):
        return None
    ends = np.array([list(positions(mask)) for mask in action.by_mask])
    generators, ends = np.unique(ends, return_inverse=True)
    low, high = ends.reshape(-1, 2).T
    if 8 * len(low) > len(generators) ** 2 // 4:
        return None
    from scipy.sparse import coo_array, csc_array
    from scipy.sparse.csgraph import connected_components

    # With two copies of each generator and links that change the copy, the sets come apart.
    n = len(generators)
    links = np.ones(2 * len(low)), (np.r_[low, low + n], np.r_[high + n, high])
    _, part = connected_components(coo_array(links, shape=(2 * n, 2 * n)), directed=False)
    if (part[:n] == part[n:]).any():
        return None
    is_row = part[:n] < part[n:]
    place = np.where(is_row, np.cumsum(is_row), np.cumsum(~is_row)) - 1
    values = np.array([value * 1.0 for value in action.by_mask.values()])
    is_ordered = is_row[low]
    entries = place[np.where(is_ordered, low, high)], place[np.where(is_ordered, high, low)]
    shape = is_row.sum(), n - is_row.sum()
    matrix = csc_array((np.where(is_ordered, values, -values), entries), shape=shape)
    return Bilinear(generators[is_row], matrix, generators[~is_row])
