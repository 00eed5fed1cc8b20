"""The Pfaffian of polynomials in a few symbols, from Pfaffians of integers. Nothing divides."""

from functools import partial
from math import lcm

import numpy as np
from flint import fmpq, fmpq_mat
from numpy.typing import NDArray

from grassmann.algebra.bounds.limits import check_steps
from grassmann.algebra.rings import Polynomials, common_ring
from grassmann.algebra.storage.monomials import ordered_product
from grassmann.algebra.storage.terms import ZERO, Terms
from grassmann.calculus import interpolation
from grassmann.calculus.interpolation import Listing, Point
from grassmann.calculus.pivoting import number_pfaffian, two_colouring

MOST_SYMBOLS = 3
_MOST_POINTS = 20_000
# Fewer steps than this are not worth handing out as jobs.
_LONG_WORK = 1_000_000

_Entries = dict[tuple[int, int], Listing]


def polynomial_pfaffian(matrix: NDArray) -> Terms | None:
    """For an antisymmetric matrix of `Terms`. None unless they are such polynomials."""
    size = len(matrix)
    linked = matrix != ZERO  # by identity, which is quick
    upper = {(a, b): matrix[a, b] for a, b in np.argwhere(np.triu(linked)).tolist()}
    ring = common_ring(entry.ring for entry in upper.values())
    if not isinstance(ring, Polynomials) or len(ring.variables) > MOST_SYMBOLS:
        return None
    if not all(entry.is_scalar() for entry in upper.values()):
        return None
    if size % 2:
        return ZERO
    entries = {ends: interpolation.listing(ring, e.within(ring)[0]) for ends, e in upper.items()}
    totals = {sum(powers) for terms in entries.values() for powers, _ in terms}
    # In m + tΔ every term has one degree, so that of the last symbol follows from the others.
    is_homogeneous = len(totals) == 1
    if is_homogeneous:
        entries = {ends: [(p[:-1], n) for p, n in terms] for ends, terms in entries.items()}
    coefficients = _coefficients(entries, linked, len(ring.variables) - is_homogeneous)
    if coefficients is None:
        return None
    total = totals.pop() * size // 2
    by_powers = {
        (*powers, total - sum(powers)) if is_homogeneous else powers: number
        for powers, number in np.ndenumerate(coefficients)
        if number
    }
    return Terms.settled(ring, {0: ring.context.from_dict(by_powers)})


def _coefficients(entries: _Entries, linked: NDArray, symbols: int) -> NDArray | None:
    """Those of the Pfaffian, with an axis for each symbol, unless it takes too many points."""
    size = len(linked)
    highest = np.zeros((size, symbols), dtype=object)
    for ends, terms in entries.items():
        for powers, _ in terms:
            highest[[*ends]] = np.maximum(highest[[*ends]], powers)
    degrees = (highest.sum(axis=0) // 2).tolist()
    if interpolation.point_count(degrees) > min(_MOST_POINTS, size**3):
        return None
    side = two_colouring(linked)
    is_linear = symbols == 1 == highest.max()
    if is_linear and side is not None and (coefficients := _pencil(entries, side)) is not None:
        return coefficients

    scale = lcm(*map(interpolation.common_denominator, entries.values()))
    whole = {ends: [(p, int(n * scale)) for p, n in terms] for ends, terms in entries.items()}
    jobs = [partial(_pfaffian_at, whole, size, point) for point in interpolation.grid(degrees)]
    steps = len(jobs) * size**3 // (100 if side is not None else 2)
    check_steps(steps)
    if steps < _LONG_WORK:
        values = [job() for job in jobs]
    else:
        from grassmann.calculus.jobs import Progress, run_jobs

        with Progress("integrating", len(jobs)) as progress:
            values = run_jobs(jobs, progress, most_threads=1)  # FLINT holds the GIL.
    on_grid = np.array(values, dtype=object).reshape(*(degree + 1 for degree in degrees), 1)
    return (interpolation.interpolate(on_grid) * fmpq(1, scale ** (size // 2)))[..., 0]


def _pencil(entries: _Entries, side: NDArray) -> NDArray | None:
    """The coefficients of det(A + xB) = det B · det(x + B⁻¹A), unless B is singular."""
    rows, columns = np.flatnonzero(side).tolist(), np.flatnonzero(~side).tolist()
    if len(rows) != len(columns):
        return None
    check_steps(len(rows) ** 4 // 1000)
    place = {index: i for each in (rows, columns) for i, index in enumerate(each)}
    A, B = matrices = [fmpq_mat(len(rows), len(rows)) for _ in range(2)]
    for (a, b), terms in entries.items():
        for (power,), number in terms:
            if side[a]:
                matrices[power][place[a], place[b]] = number
            else:
                matrices[power][place[b], place[a]] = -number
    if not (leading := B.det()):
        return None
    _, sign = ordered_product(index for pair in zip(rows, columns, strict=True) for index in pair)
    return np.array((B.solve(-A).charpoly() * leading * sign).coeffs(), dtype=object)


def _pfaffian_at(entries: _Entries, size: int, point: Point) -> int:
    matrix = np.zeros((size, size), dtype=object)
    for (a, b), terms in entries.items():
        matrix[a, b] = interpolation.value_at(terms, point)
        matrix[b, a] = -matrix[a, b]
    return int(number_pfaffian(matrix).by_mask.get(0, 0))
