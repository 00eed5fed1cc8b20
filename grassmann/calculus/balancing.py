"""Scale the rows and columns of a matrix of floats, ahead of its determinant.

LAPACK takes the largest entry of a column for its pivot, which is a poor choice when that entry is
large only through the units of its row. Along a chain that hops more one way than the other, such
choices add up until the last pivot underflows.
"""

import numpy as np
from numpy.typing import NDArray

from grassmann.algebra.storage.deferred import Matrix, matrix_like, nonzero_entries
from grassmann.calculus.unbounded import times_power_of_two

# Scales that differ by fewer bits are not worth applying.
_EVEN_BITS = 5
_SAFE_SCALE = 1e100
_MOST_ROUNDS = 100
# Logarithms are whole numbers of these parts of a bit, so that their sums are exact.
_PARTS = 256


def balanced(matrix: Matrix) -> tuple[Matrix, int] | None:
    """B and e with det(matrix) = 2^e·det B. None if every term of the determinant has a zero."""
    if (scales := _by_sums(matrix)) is None:
        return _by_largest_term(matrix)
    rows, columns = scales
    if np.ptp(rows) < _EVEN_BITS and np.ptp(columns) < _EVEN_BITS:
        return matrix, 0
    lost = -int(rows.sum() + columns.sum())
    if isinstance(matrix, np.ndarray):
        return times_power_of_two(matrix, rows[:, None] + columns), lost
    i, j, values = nonzero_entries(matrix)
    return matrix_like(matrix, i, j, times_power_of_two(values, rows[i] + columns[j])), lost


def _by_sums(matrix: Matrix) -> tuple[NDArray, NDArray] | None:
    """Powers of 2 that bring each row and column to a sum near 1, if Sinkhorn's iteration can."""
    with np.errstate(all="ignore"):
        size = abs(matrix)
        rows = 1 / (size @ np.ones(size.shape[0]))
        for _ in range(_MOST_ROUNDS):
            columns = 1 / (rows @ size)
            if not all(1 / _SAFE_SCALE < x.min() <= x.max() < _SAFE_SCALE for x in (rows, columns)):
                break
            sums = rows * (size @ columns)
            if np.abs(sums - 1).max() < 0.5 / len(rows):
                return np.frexp(rows)[1], np.frexp(columns)[1]
            rows = rows / sums
    return None


def _by_largest_term(matrix: Matrix) -> tuple[Matrix, int] | None:
    """Scaled so that the entries of the determinant's largest term are near 1, and none is more.

    Those entries match each column with a row. Any other entry is then a link between two rows,
    and every other term of the determinant differs from the largest by cycles of links.
    """
    from scipy.sparse import csgraph, csr_array

    i, j, values = nonzero_entries(matrix)
    i, j, n = i.astype(np.int32), j.astype(np.int32), matrix.shape[0]
    bits = np.log2(np.maximum(abs(values.real), abs(values.imag)))
    costs = -np.rint(bits * _PARTS)
    if (row_of := _cheapest_matching(i, j, costs, n)) is None:
        return None
    ends, matched_cost = row_of[j], np.empty(n)
    matched_cost[j[i == ends]] = costs[i == ends]

    links = csr_array((np.ones(len(i)), (i, ends)), matrix.shape)
    _, block = csgraph.connected_components(links, connection="strong")
    on_a_cycle = block[i] == block[ends]
    i, j, ends, values, costs = (each[on_a_cycle] for each in (i, j, ends, values, costs))
    lengths, roots = costs - matched_cost[j], np.unique(block, return_index=True)[1]
    # The distances from a root would do, and so would those to it. Their mean favours no direction.
    middle = (_distances(roots, i, ends, lengths, n) - _distances(roots, ends, i, lengths, n)) / 2
    rows, columns = (
        np.rint(each / _PARTS).astype(np.int64) for each in (-middle, matched_cost + middle[row_of])
    )
    scaled = times_power_of_two(values, rows[i] + columns[j])
    return matrix_like(matrix, i, j, scaled), -int(rows.sum() + columns.sum())


def _cheapest_matching(i: NDArray, j: NDArray, costs: NDArray, n: int) -> NDArray | None:
    """A different row for each column, among the entries (i, j)."""
    from scipy.sparse import csgraph, csr_array

    # SciPy begins by searching for any matching, which can take minutes on a shuffled lattice.
    # So a flow finds one, and its entries are stored first, where that search looks first.
    every, source, sink = np.arange(n, dtype=np.int32), 2 * n, 2 * n + 1
    starts = np.r_[j, every + n, np.full_like(every, source)]
    ends = np.r_[i + n, np.full_like(every, sink), every]
    pipes = csr_array((np.ones_like(starts), (starts, ends)), (sink + 1, sink + 1))
    found = csgraph.maximum_flow(pipes, source, sink)
    if found.flow_value < n:
        return None
    order = np.lexsort((found.flow[j, i + n] == 0, j))
    stops = np.searchsorted(j[order], np.arange(n + 1)).astype(np.int32)
    by_column = csr_array((costs[order] - costs.min() + 1, i[order], stops), (n, n))
    return csgraph.min_weight_full_bipartite_matching(by_column)[1]


def _distances(roots: NDArray, starts: NDArray, ends: NDArray, lengths: NDArray, n: int) -> NDArray:
    """By Bellman and Ford, from just the nodes that have changed. SciPy's always takes n rounds."""
    order = np.argsort(starts, kind="stable")
    starts, ends, lengths = starts[order], ends[order], lengths[order]
    counts = np.bincount(starts, minlength=n)
    stops = np.cumsum(counts)
    distance, changed = np.full(n, np.inf), roots
    distance[roots] = 0
    while len(changed):
        each = counts[changed]
        links = np.repeat(stops[changed] - each.cumsum(), each) + np.arange(each.sum())
        reached, offered = ends[links], distance[starts[links]] + lengths[links]
        changed = np.unique(reached[offered < distance[reached]])
        np.minimum.at(distance, reached, offered)
    return distance
